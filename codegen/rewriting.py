"""Rewrites expressions into fewer kinds of operator, without changing their value."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from etcs.spec.language.expressions import Apply, Expression, Literal, Local, Quantified
from etcs.spec.language.types import BOOL


def spelt_out(expression: Expression) -> Expression:
    """Rewrite `implies` with `or`, and `steps` with `if`. Any other operator is left as it is."""
    if not isinstance(expression, Apply) or expression.operator not in ("implies", "steps"):
        return expression
    first, *rest = expression.arguments
    if expression.operator == "implies":
        return Apply(BOOL, "or", (Apply(BOOL, "not", (first,)), *rest))
    result = rest[-1]
    for value, end in reversed(list(zip(rest[:-1:2], rest[1::2], strict=True))):
        result = Apply(result.type, "if", (Apply(BOOL, "<=", (first, end)), value, result))
    return result


def lowered(
    expression: Expression,
    bound: Mapping[str, Expression],
    rewrite: Callable[[Expression], Expression] = spelt_out,
) -> Expression:
    """Put in the values of `bound`, and write `any` and `all` out with `or` and `and`.

    `rewrite` is then applied to each operator, signal and use, from the inside out.
    """
    match expression:
        case Literal():
            return expression
        case Local():
            return bound.get(expression.name, expression)
        case Quantified(name=name, over=over, body=body):
            each = (lowered(body, {**bound, name: Literal(over, m)}, rewrite) for m in over.names)
            return Apply(BOOL, "or" if expression.operator == "any" else "and", tuple(each))
    parts = tuple(lowered(part, bound, rewrite) for part in expression.arguments)
    return rewrite(replace(expression, arguments=parts))
