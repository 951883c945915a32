"""Prints the operators of the spec's language as Python, with no more brackets than they need."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from etcs.codegen.rewriting import spelt_out
from etcs.spec.language.expressions import Apply, Expression, Literal
from etcs.spec.language.types import BOOL

# How tightly Python binds each kind of expression, from the weakest.
CHOICE, OR, AND, NOT, COMPARE, SUM, PRODUCT, SIGN, POWER, ATOM = range(10)
Code: TypeAlias = tuple[str, int]  # the text of an expression, and how tightly it binds

_BINARY = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT} | dict.fromkeys(
    ("==", "!=", "<", "<=", ">", ">="), COMPARE
)
_OPPOSITE = {"==": "!=", "!=": "==", "in": "not in"}
_FUNCTIONS = {"^": "math.pow", "sqrt": "math.sqrt"}


def number(value: float | Fraction) -> Code:
    """A number as a float."""
    return repr(float(value)), ATOM if value >= 0 else SIGN


class ExpressionPrinter(ABC):
    """Prints operators. A subclass says how literals, signals and other names are written."""

    def text(self, expression: Expression, binding: int = CHOICE) -> str:
        """The expression, in brackets if it binds more weakly than `binding`."""
        text, strength = self._code(expression)
        return f"({text})" if strength < binding else text

    def listed(self, expressions: Iterable[Expression]) -> str:
        """The expressions, with commas between them."""
        return ", ".join(map(self.text, expressions))

    @abstractmethod
    def _operand(self, expression: Expression) -> Code:
        """An expression that is not the application of an operator."""

    def _code(self, expression: Expression) -> Code:
        if isinstance(expression, Apply):
            return self._apply(expression)
        return self._operand(expression)

    def _negation(self, inner: Expression) -> Code:
        if isinstance(inner, Apply) and inner.operator == "not":
            return self._code(inner.arguments[0])
        if isinstance(inner, Apply) and inner.operator in _OPPOSITE:
            return self._apply(Apply(BOOL, _OPPOSITE[inner.operator], inner.arguments))
        return f"not {self.text(inner, ATOM)}", NOT

    def _apply(self, expression: Apply) -> Code:
        operator, parts = expression.operator, expression.arguments
        first, last = parts[0], parts[-1]
        match operator:
            case "not":
                return self._negation(first)
            case "==" if isinstance(last, Literal) and last.type == BOOL:
                return self._code(first if last.value else Apply(BOOL, "not", (first,)))
            case "implies" | "steps":
                return self._code(spelt_out(expression))
            case "and" | "or":
                binding = AND if operator == "and" else OR
                return f" {operator} ".join(self.text(part, NOT) for part in parts), binding
            case "in" | "not in":
                return f"{self.text(first, SUM)} {operator} {{{self.listed(parts[1:])}}}", COMPARE
            case "neg":
                return f"-{self.text(first, ATOM)}", SIGN
            case "if":
                test, then = self.text(first, OR), self.text(parts[1], OR)
                return f"{then} if {test} else {self.text(last)}", CHOICE
            case _ if operator in _BINARY:
                binding = _BINARY[operator]
                left = self.text(first, binding + (binding == COMPARE))
                return f"{left} {operator} {self.text(last, binding + 1)}", binding
        return f"{_FUNCTIONS.get(operator, operator)}({self.listed(parts)})", ATOM
