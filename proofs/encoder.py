"""Turns expressions and tables into z3 terms. It mirrors the evaluator."""

import functools
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import z3

from etcs.proofs.symbols import Symbolic, choose, constant, equal
from etcs.proofs.terms import Term, all_of, any_of, at_most_one, implication, negation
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
from etcs.spec.language.tree import Assignment, Cell, Table, bind, combinations, signal_key
from etcs.spec.language.types import BOOL, Enumeration, Type

Bindings = Mapping[str, Symbolic]


class UnsupportedError(Exception):
    """The expression has no exact form in z3, so a check that needs it is `unknown`."""


def fixed_value(term: Any) -> Fraction | None:
    """The value of a real term that depends on no signal."""
    simple = z3.simplify(term)
    return simple.as_fraction() if z3.is_rational_value(simple) else None


def _power(base: Any, exponent: Any) -> Any:
    if (count := fixed_value(exponent)) is None or count not in range(1, 9):
        raise UnsupportedError("a power other than 1 to 8")
    return functools.reduce(operator.mul, [base] * int(count))


def _quotient(dividend: Any, divisor: Any) -> Any:
    """z3 gives x / 0 a value, where the evaluator and the generated code fail."""
    if not (value := fixed_value(divisor)):
        raise UnsupportedError("a division by something that may be zero")
    return dividend * z3.RealVal(1 / value)


def _square_root(_: Any) -> Any:
    raise UnsupportedError("a square root")


def _steps(argument: Any, *parts: Symbolic) -> Symbolic:
    result = parts[-1]
    for value, end in reversed(list(zip(parts[:-1:2], parts[1::2], strict=True))):
        result = choose(argument <= end, value, result)
    return result


OPERATORS: dict[str, Callable[..., Symbolic]] = {
    "not": negation,
    "implies": implication,
    "==": equal,
    "!=": lambda left, right: negation(equal(left, right)),
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "^": _power,
    "neg": operator.neg,
    "in": lambda value, *members: any_of(equal(member, value) for member in members),
    "min": lambda *values: functools.reduce(lambda a, b: z3.If(a <= b, a, b), values),
    "max": lambda *values: functools.reduce(lambda a, b: z3.If(a >= b, a, b), values),
    "abs": z3.Abs,
    "sqrt": _square_root,
    "steps": _steps,
    "at_most_one": lambda *flags: at_most_one(flags),
}


def cases(arguments: Sequence[Symbolic]) -> Iterator[tuple[tuple[str, ...], Term]]:
    """Each combination of members that enumerated arguments may be, with the term for when they
    are.
    """
    for combination in itertools.product(*(argument.items() for argument in arguments)):
        yield tuple(m for m, _ in combination), all_of(term for _, term in combination)


def as_members(members: Mapping[str, str]) -> dict[str, Symbolic]:
    """Bindings of parameters to fixed members, in symbolic form."""
    return {name: {member: True} for name, member in members.items()}


def assigned(
    assignment: Assignment,
    read: Callable[[Expression, Bindings], Symbolic],
    before: Callable[[str], Symbolic],
    runs: Term = True,
) -> dict[str, Symbolic]:
    """The new value of each state that an assignment may change, by its key.

    `read` gives the value of an expression, `before` gives the old value of a state, and `runs`
    says whether the assignment's step runs at all.
    """
    guard = all_of([runs, assignment.guard is None or read(assignment.guard, {})])
    changes: dict[str, Symbolic] = {}
    for members in combinations(assignment.each) if guard is not False else ():
        bound = as_members(bind(assignment.each, members))
        applies = all_of([guard, assignment.selector is None or read(assignment.selector, bound)])
        if applies is False:
            continue
        value = read(assignment.value, bound)
        for indices, chosen in cases([read(index, bound) for index in assignment.indices]):
            key = signal_key(assignment.name, indices)
            old = changes[key] if key in changes else before(key)
            changes[key] = choose(all_of([applies, chosen]), value, old)
    return changes


class Encoder:
    """Encodes over one set of signal values, which `signal(key, type)` supplies."""

    def __init__(self, spec: Spec, signal: Callable[[str, Type], Symbolic]) -> None:
        self.spec = spec
        self.signal = signal
        self._known: dict[tuple[object, ...], tuple[Symbolic, object]] = {}

    def value(self, expression: Expression, bound: Bindings | None = None) -> Symbolic:
        """The symbolic value of an expression. `bound` gives the values of its parameters."""
        match expression:
            case Apply():
                return self._apply(expression, bound)
            case SignalRead():
                return self._signal(
                    expression, [self.value(a, bound) for a in expression.arguments]
                )
            case Literal():
                return constant(expression.type, expression.value)
            case Local():
                return (bound or {})[expression.name]
            case Use():
                return self.use(
                    expression.name, *(self.value(a, bound) for a in expression.arguments)
                )
            case Quantified(name=name, body=body):
                each = ({**(bound or {}), name: {m: True}} for m in expression.over.names)
                join = any_of if expression.operator == "any" else all_of
                return join(self.value(body, bindings) for bindings in each)

    def use(self, name: str, *arguments: Symbolic) -> Symbolic:
        """The value of a definition or table."""
        key = (
            name,
            *(next(iter(a)) if isinstance(a, dict) and len(a) == 1 else id(a) for a in arguments),
        )
        if key not in self._known:
            rule = self.spec.tables.get(name) or self.spec.definitions[name]
            bound = bind(rule.parameters, arguments)
            found = (
                self._look_up(rule, bound)
                if isinstance(rule, Table)
                else self.value(rule.body, bound)
            )
            self._known[key] = found, arguments  # the arguments are kept so that their ids are too
        return self._known[key][0]

    def _look_up(self, table: Table, bound: Bindings) -> Symbolic:
        selected: dict[Cell, list[Term]] = {}
        for members, term in cases(list(bound.values())):
            cell = table.entries[members][1] if members in table.entries else Cell(table.otherwise)
            selected.setdefault(cell, []).append(term)
        results: dict[str, list[Term]] = {}
        raised: dict[str, Term] = {}
        for cell, terms in selected.items():
            undecided = any_of(terms)
            for rule in (table.exceptions[mark] for mark in cell.marks):
                if rule.body is not None:
                    if rule.mark not in raised:
                        raised[rule.mark] = self.value(rule.body, bound)
                    results.setdefault(rule.result, []).append(
                        all_of([undecided, raised[rule.mark]])
                    )
                    undecided = all_of([undecided, negation(raised[rule.mark])])
            results.setdefault(cell.value, []).append(undecided)
        return {member: any_of(terms) for member, terms in results.items()}

    def _signal(self, signal: SignalRead, arguments: Sequence[Symbolic]) -> Symbolic:
        if not all(isinstance(argument, dict) for argument in arguments):
            return self._function(signal, arguments)
        result = None
        for members, term in cases(arguments):
            value = self.signal(signal_key(signal.name, members, signal.previous), signal.type)
            result = value if result is None else choose(term, value, result)
        return result

    def _function(self, signal: SignalRead, arguments: Sequence[Symbolic]) -> Symbolic:
        """An input that is a function of quantities may be any function."""
        if not all(map(z3.is_arith, arguments)) or isinstance(signal.type, Enumeration):
            raise UnsupportedError(f"the parameters of {signal.name}")
        result = z3.BoolSort() if signal.type == BOOL else z3.RealSort()
        return z3.Function(f"${signal.name}", *[z3.RealSort()] * len(arguments), result)(*arguments)

    def _apply(self, expression: Apply, bound: Bindings | None) -> Symbolic:
        parts = (self.value(part, bound) for part in expression.arguments)
        match expression.operator:
            case "and":
                return all_of(parts)
            case "or":
                return any_of(parts)
            case "if":
                return choose(*parts)
        return self.operate(expression.operator, list(parts))

    def operate(self, operator: str, parts: Sequence[Symbolic]) -> Symbolic:
        """Apply an operator. Raises UnsupportedError if z3 has no exact form for it."""
        return OPERATORS[operator](*parts)
