"""Typed expressions. `becomes`, `changes` and `not in` are spelt out by the checker."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from etcs.spec.language.types import BOOL, Enumeration, Type


@dataclass(frozen=True)
class Literal:
    """A truth value, the name of a member, or an exact number in SI units."""

    type: Type
    value: bool | str | Fraction
    unit: str = ""


@dataclass(frozen=True)
class Local:
    """A parameter, or the variable of `each`, `any` or `all`."""

    type: Type
    name: str


@dataclass(frozen=True)
class SignalRead:
    """The value of an input or a state, either now or as the previous cycle left it."""

    type: Type
    name: str
    arguments: tuple["Expression", ...] = ()
    previous: bool = False


@dataclass(frozen=True)
class Use:
    """The value of a constant, definition, formula, filter or table."""

    type: Type
    name: str
    arguments: tuple["Expression", ...] = ()


@dataclass(frozen=True)
class Apply:
    """An operator or a built-in function, named as it is written.

    `and` and `or` take any number of arguments; `neg` is the minus sign; `if` takes three;
    `in` takes a value and then members; `steps` takes the argument, then each value with its
    upper end, then the last value.
    """

    type: Type
    operator: str
    arguments: tuple["Expression", ...]


@dataclass(frozen=True)
class Quantified:
    """`any` or `all` over the members of an enumeration."""

    type: Type
    operator: str
    name: str
    over: Enumeration
    body: "Expression"


Expression: TypeAlias = Literal | Local | SignalRead | Use | Apply | Quantified


def children(expression: Expression) -> tuple[Expression, ...]:
    """The direct parts of an expression."""
    if isinstance(expression, SignalRead | Use | Apply):
        return expression.arguments
    return (expression.body,) if isinstance(expression, Quantified) else ()


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and all its parts, from left to right. Definitions are not entered."""
    pending = [expression]
    while pending:
        yield (part := pending.pop())
        pending.extend(reversed(children(part)))


def locals_in(expression: Expression) -> set[str]:
    """The names of the parameters and bound variables that the expression reads."""
    return {part.name for part in walk(expression) if isinstance(part, Local)}


def both(*parts: Expression) -> Expression:
    """The expression that all of the parts hold."""
    return Apply(BOOL, "and", parts)


def either(*parts: Expression) -> Expression:
    """The expression that at least one of the parts holds."""
    return Apply(BOOL, "or", parts)


def negated(part: Expression) -> Expression:
    """The expression that `part` does not hold."""
    return Apply(BOOL, "not", (part,))


def premise_of(expression: Expression) -> Expression | None:
    """The `a` of `a implies b`, or None if the expression is not an implication."""
    if isinstance(expression, Apply) and expression.operator == "implies":
        return expression.arguments[0]
    return None
