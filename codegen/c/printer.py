"""Writes expressions as C. The signals are always behind the pointer `s`."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property, reduce

from etcs.codegen.c.syntax import Names, statement, unused
from etcs.spec.language import analysis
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
from etcs.spec.language.testable import testable_formulas
from etcs.spec.language.tree import Definition, LogicVariable, Parameters, Value
from etcs.spec.language.types import BOOL, Enumeration, Type

SIGNALS = "const etcs_signals *s"

_INFIX = {"and": "&&", "or": "||"}


def is_function(variable: LogicVariable) -> bool:
    """Whether a signal takes a quantity as an argument, and so is a function pointer in C."""
    return not all(isinstance(kind, Enumeration) for _, kind in variable.parameters)


class CPrinter:
    """Writes the names and expressions of one spec, and notes the helpers that they need."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.names = Names()
        self.needs_math = False
        self.helpers: set[str] = set()

    @cached_property
    def exported(self) -> list[Definition]:
        """The filters, and the formulas that the conformance suite asks about."""
        filters = [rule for rule in self.spec.definitions.values() if rule.stages]
        return [*filters, *testable_formulas(self.spec)]

    @cached_property
    def parts(self) -> list[Expression]:
        """Every part of every expression that becomes code."""
        spec = self.spec
        roots: list[Expression] = [SignalRead(m.type, m.name) for m in spec.machines.values()]
        roots += [e for m in spec.machines.values() for e in analysis.machine_expressions(m)]
        roots += [e for table in spec.tables.values() for e in analysis.table_expressions(table)]
        return list(analysis.reached(spec, [*roots, *(rule.body for rule in self.exported)]))

    @cached_property
    def fields(self) -> list[tuple[LogicVariable, bool]]:
        """Each signal that is read, and whether it is the previous value."""
        read = {(part.name, part.previous) for part in self.parts if isinstance(part, SignalRead)}
        every = ((v, previous) for previous in (False, True) for v in self.spec.variables.values())
        return [(v, previous) for v, previous in every if (v.name, previous) in read]

    def type(self, kind: Type) -> str:
        """The C type of a type of the spec."""
        if isinstance(kind, Enumeration):
            return self.names("type", "etcs", kind.name)
        return "bool" if kind == BOOL else "double"

    def constant(self, kind: Type, value: Value | Fraction) -> str:
        """A member, truth value or number as C."""
        if isinstance(kind, Enumeration):
            return self.names("member", "ETCS", kind.name, str(value))
        return str(value).lower() if kind == BOOL else repr(float(value))

    def field(self, name: str, previous: bool = False) -> str:
        """The field of `etcs_signals` that holds a signal, or its previous value."""
        return self.names("value", *["previous"] * previous, name)

    def local(self, name: str) -> str:
        """The C name of a parameter."""
        return self.names("value", name)

    def function(self, *words: str) -> str:
        """The name of a C function, made of these words."""
        return self.names("function", "etcs", *words)

    def head(self, name: str, parameters: Parameters, result: Type) -> str:
        """The head of a C function that takes the signals and these parameters."""
        listed = "".join(f", {self.type(kind)} {self.local(n)}" for n, kind in parameters)
        return f"{self.type(result)} {name}({SIGNALS}{listed})"

    def returning(self, body: Expression, parameters: Parameters = ()) -> str:
        """The body of a C function that returns an expression."""
        code = statement(f"return {self.text(body)};")
        return unused(["s", *(self.local(name) for name, _ in parameters)], code) + code

    def text(self, expression: Expression, bound: Mapping[str, str] | None = None) -> str:
        """An expression as C. `bound` gives the text of variables that `any` or `all` bind."""
        bound = bound or {}
        match expression:
            case Literal():
                return self.constant(expression.type, expression.value)
            case Local():
                return bound.get(expression.name) or self.local(expression.name)
            case Quantified(name=name, over=over, body=body):
                each = (
                    self._operand(body, {**bound, name: self.constant(over, m)}) for m in over.names
                )
                return (" || " if expression.operator == "any" else " && ").join(each)
            case Apply():
                parts = [self._operand(part, bound) for part in expression.arguments]
                return self._apply(expression.operator, parts)
        arguments = [self.text(part, bound) for part in expression.arguments]
        if isinstance(expression, Use):
            return f"{self.function(expression.name)}({', '.join(['s', *arguments])})"
        held = f"s->{self.field(expression.name, expression.previous)}"
        if is_function(self.spec.variables[expression.name]):
            return f"{held}({', '.join(arguments)})"
        return held + "".join(f"[{argument}]" for argument in arguments)

    def _operand(self, expression: Expression, bound: Mapping[str, str]) -> str:
        text = self.text(expression, bound)
        is_compound = isinstance(expression, Apply | Quantified) or text.startswith("-")
        return f"({text})" if is_compound else text

    def _helper(self, name: str, *arguments: str) -> str:
        self.helpers.add(f"etcs_{name}")
        return f"etcs_{name}({', '.join(arguments)})"

    def _apply(self, operator: str, parts: Sequence[str]) -> str:
        first, *rest = parts
        match operator:
            case "not" | "neg":
                return f"{'!' if operator == 'not' else '-'}{first}"
            case "implies":
                return f"!{first} || {rest[0]}"
            case "if":
                return f"{first} ? {rest[0]} : {rest[1]}"
            case "in":
                return " || ".join(f"{first} == {member}" for member in rest)
            case "at_most_one":
                return f"{' + '.join(f'(int){part}' for part in parts)} <= 1"
            case "min" | "max":
                return reduce(lambda a, b: self._helper(operator, a, b), parts)
            case "abs" | "sqrt":
                return self._helper(operator, first)
            case "steps":
                stairs = zip(rest[:-1:2], rest[1::2], strict=True)
                return "".join(f"{first} <= {end} ? {value} : " for value, end in stairs) + rest[-1]
            case "^" if re.fullmatch(r"\d\.0", rest[0]):
                return self._helper("power", first, rest[0][0])
            case "^":
                self.needs_math = True
                return f"pow({first}, {rest[0]})"
        return f" {_INFIX.get(operator, operator)} ".join(parts)
