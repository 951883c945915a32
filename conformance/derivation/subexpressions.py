"""Takes expressions apart: the signals and comparisons that a case must show to matter."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from etcs.codegen.rewriting import lowered, spelt_out
from etcs.spec.language.expressions import (
    Apply,
    Expression,
    Literal,
    Local,
    Quantified,
    SignalRead,
    Use,
    children,
)
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import signal_key
from etcs.spec.language.types import BOOL, UNITS, Quantity

Rebuild: TypeAlias = Callable[[Expression], Expression]

TRUE, FALSE = Literal(BOOL, True), Literal(BOOL, False)
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=", "in")


def inline(
    spec: Spec, expression: Expression, bound: Mapping[str, Expression] | None = None
) -> Expression:
    """The expression without definitions or quantifiers, and with `if` for min, max and steps."""

    def rewrite(part: Expression) -> Expression:
        if isinstance(part, Use) and (rule := spec.definitions.get(part.name)):
            arguments = dict(zip(dict(rule.parameters), part.arguments, strict=True))
            return lowered(rule.body, arguments, rewrite)
        return _as_choices(part) if isinstance(part, Apply) else part

    return lowered(expression, bound or {}, rewrite)


def _as_choices(expression: Apply) -> Expression:
    def choice(a: Expression, b: Expression) -> Expression:
        test = Apply(BOOL, "<=" if expression.operator == "min" else ">=", (a, b))
        return Apply(expression.type, "if", (test, a, b))

    if expression.operator in ("min", "max"):
        return reduce(choice, expression.arguments)
    return spelt_out(expression) if expression.operator == "steps" else expression


def with_children(expression: Expression, parts: tuple[Expression, ...]) -> Expression:
    """A copy of an expression with other operands."""
    if isinstance(expression, Quantified):
        return replace(expression, body=parts[0])
    assert isinstance(expression, SignalRead | Use | Apply)
    return replace(expression, arguments=parts)


def sites(expression: Expression) -> Iterator[tuple[Expression, Rebuild]]:
    """Each part, with a function that gives the whole with something else in the part's place."""
    yield expression, lambda other: other
    parts = children(expression)
    for index, part in enumerate(parts):
        for site, rebuild in sites(part):

            def whole(other: Expression, at: int = index, inner: Rebuild = rebuild) -> Expression:
                return with_children(expression, (*parts[:at], inner(other), *parts[at + 1 :]))

            yield site, whole


def is_atom(expression: Expression) -> bool:
    """Whether an expression is a truth value that is not made of other truth values."""
    if isinstance(expression, Apply):
        return expression.operator in _COMPARISONS and expression.arguments[0].type != BOOL
    return isinstance(expression, SignalRead) and expression.type == BOOL


def compares_quantities(expression: Expression) -> bool:
    """Whether an expression compares quantities, as `V_est > V_MRSP` does."""
    return is_atom(expression) and any(
        isinstance(part.type, Quantity) for part in children(expression)
    )


def branches(expression: Expression) -> list[tuple[Expression, ...]]:
    """For each piece of a piecewise expression, the tests that select it."""
    if isinstance(expression, Apply) and expression.operator == "if":
        test, then, otherwise = expression.arguments
        return [(test, *tests) for tests in branches(then)] + [
            (Apply(BOOL, "not", (test,)), *tests) for tests in branches(otherwise)
        ]
    found: list[tuple[Expression, ...]] = [()]
    for part in children(expression):
        found = [(*earlier, *tests) for earlier in found for tests in branches(part)]
    return found


def show(expression: Expression, depth: int = 3) -> str:
    """A short text of the expression, for the name of a case or a mutant."""
    match expression:
        case Literal(value=Fraction() as value, unit=unit):
            return f"{float(value / UNITS[unit][0] if unit else value):g} {unit}".strip()
        case Literal(value=value):
            return str(value).lower() if isinstance(value, bool) else str(value)
        case Local():
            return expression.name
        case SignalRead() | Use():
            arguments = tuple(show(part, depth) for part in expression.arguments)
            return signal_key(expression.name, arguments, getattr(expression, "previous", False))
        case Apply(operator=operator) if depth and operator != "if":
            first, *rest = (_operand(part, depth - 1) for part in expression.arguments)
            if operator == "in":
                return f"{first} in {{{', '.join(rest)}}}"
            return f" {operator} ".join([first, *rest]) if rest else f"{operator} {first}"
    return "..."


def _operand(expression: Expression, depth: int) -> str:
    text = show(expression, depth)
    return f"({text})" if isinstance(expression, Apply) and text != "..." else text
