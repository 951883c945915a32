"""The reference semantics of expressions, tables and machines.

The generated code and the z3 encoding are tested against it, so it is written to be plain rather
than fast.
"""

import math
import operator
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from etcs.spec.language.expressions import (
    Apply,
    Expression,
    Literal,
    Local,
    Quantified,
    SignalRead,
    Use,
)
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Cell, Machine, MachineTransition, Table, Value, bind, signal_key

Bindings: TypeAlias = Mapping[str, Value]

OPERATORS: dict[str, Callable[..., Any]] = {
    "not": operator.not_,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "neg": operator.neg,
    "in": lambda value, *members: value in members,
    "min": min,
    "max": max,
    "abs": abs,
    "sqrt": math.sqrt,
    "at_most_one": lambda *flags: sum(flags) <= 1,
}


@dataclass(frozen=True)
class Lookup:
    """What a table answers, with the cell and the mark of the exception that decided, if any."""

    table: Table
    arguments: tuple[str, ...]
    cell: Cell | None
    mark: str
    result: str


@dataclass(frozen=True)
class Decision:
    """What a machine does in one cycle.

    `holding` are the labels of the conditions that hold, and `enabled` the transitions that have
    such a condition. `tied` are those of them with the highest priority. `taken` is None if nothing
    is enabled, or if no recorded choice settles the tie.
    """

    holding: frozenset[str]
    enabled: tuple[MachineTransition, ...]
    tied: tuple[MachineTransition, ...]
    taken: MachineTransition | None


def decide(machine: Machine, state: str, holding: Collection[str]) -> Decision:
    """The machine's decision, given the labels of the conditions that hold."""
    enabled = tuple(t for t in machine.exits[state] if any(c in holding for c in t.conditions))
    tied = tuple(t for t in enabled if t.priority == min(e.priority for e in enabled))
    winners = (
        t for t in tied if all(o is t or (state, t.target, o.target) in machine.beats for o in tied)
    )
    return Decision(frozenset(holding), enabled, tied, next(winners, None))


class Evaluator:
    """Evaluates over a valuation, keyed by `signal_key`. A signal left out has its default.

    An input whose parameters are quantities is given as a Python function under its name.
    """

    def __init__(self, spec: Spec, valuation: Mapping[str, Any]) -> None:
        self.spec = spec
        self.valuation = valuation

    def value(self, expression: Expression, bound: Bindings | None = None) -> Any:
        """The value of an expression. `bound` gives the values of its parameters."""
        match expression:
            case Apply():
                return self._apply(expression, bound)
            case SignalRead():
                return self._signal(expression, bound)
            case Literal(value=value):
                return float(value) if type(value) is Fraction else value
            case Local():
                return (bound or {})[expression.name]
            case Use():
                return self.use(
                    expression.name, *(self.value(a, bound) for a in expression.arguments)
                )
            case Quantified(name=name, body=body):
                results = (
                    self.value(body, {**(bound or {}), name: m}) for m in expression.over.names
                )
                return any(results) if expression.operator == "any" else all(results)

    def use(self, name: str, *arguments: Any) -> Any:
        """The value of a definition or table."""
        if name in self.spec.tables:
            return self.look_up(self.spec.tables[name], arguments).result
        definition = self.spec.definitions[name]
        return self.value(definition.body, bind(definition.parameters, arguments))

    def look_up(self, table: Table, arguments: tuple[str, ...]) -> Lookup:
        """Look up a cell. If one of its exceptions holds, the first that does gives the result."""
        if arguments not in table.entries:
            return Lookup(table, arguments, None, "", table.otherwise)
        _, cell = table.entries[arguments]
        bound = bind(table.parameters, arguments)
        for mark in cell.marks:
            rule = table.exceptions[mark]
            if rule.body is not None and self.value(rule.body, bound):
                return Lookup(table, arguments, cell, mark, rule.result)
        return Lookup(table, arguments, cell, "", cell.value)

    def decide(self, machine: Machine) -> Decision:
        """What a machine does from its present state."""
        state = self.valuation.get(machine.name, machine.initial)
        labels = {label for t in machine.exits[state] for label in t.conditions}
        return decide(machine, state, {c for c in labels if self.value(machine.conditions[c].body)})

    def _signal(self, signal: SignalRead, bound: Bindings | None) -> Any:
        arguments = tuple(self.value(argument, bound) for argument in signal.arguments)
        if arguments and callable(function := self.valuation.get(signal.name)):
            return function(*arguments)
        key = signal_key(signal.name, arguments, signal.previous)
        return self.valuation.get(key, self.spec.variables[signal.name].default)

    def _apply(self, expression: Apply, bound: Bindings | None) -> Any:
        parts = expression.arguments
        match expression.operator:
            case "and":
                return all(self.value(part, bound) for part in parts)
            case "or":
                return any(self.value(part, bound) for part in parts)
            case "implies":
                return not self.value(parts[0], bound) or self.value(parts[1], bound)
            case "if":
                return self.value(parts[1] if self.value(parts[0], bound) else parts[2], bound)
            case "steps":
                argument = self.value(parts[0], bound)
                stairs = zip(parts[1:-1:2], parts[2:-1:2], strict=True)
                below = (value for value, end in stairs if argument <= self.value(end, bound))
                return self.value(next(below, parts[-1]), bound)
        return OPERATORS[expression.operator](*[self.value(part, bound) for part in parts])
