"""Writes the body of a method that takes arrays. What is the same for all elements stays scalar."""

import functools

from etcs.codegen.python.braking.interface import Reads
from etcs.codegen.python.braking.scalar import Body, python_name, small_exponent
from etcs.codegen.python.expressions import ATOM, Code
from etcs.spec.language.expressions import Apply, Expression, Local, SignalRead, Use, walk

_ELEMENTWISE = {
    "min": "minimum",
    "max": "maximum",
    "and": "logical_and",
    "or": "logical_or",
    "not": "logical_not",
    "sqrt": "sqrt",
}


class ArrayBody(Body):
    """Writes a method in which the values of the present moment are numpy arrays."""

    def _varies(self, expression: Expression) -> bool:
        return any(
            isinstance(part, Local)
            or (
                isinstance(part, SignalRead | Use) and Reads.MOMENT in self.program.reads[part.name]
            )
            for part in walk(expression)
        )

    def _branches(self, choice: Apply, action: str) -> bool:
        return super()._branches(choice, action) and not self._varies(choice.arguments[0])

    def _holder(self, name: str) -> str:
        return "self.target" if Reads.TARGET in self.program.reads[name] else "train"

    def _signal(self, signal: SignalRead) -> str:
        if not (signal.arguments and self._varies(signal)):
            return super()._signal(signal)
        name = python_name(signal.name)
        is_curve = self.program.reads[signal.name] == Reads.TARGET
        function = f"self.{name}" if is_curve else f"np.vectorize(train.{name})"
        return f"{function}({self.listed(signal.arguments)})"

    def _use(self, use: Use) -> str:
        if use.name in self.computed or self.program.spec.definitions[use.name].kind == "constant":
            return python_name(use.name)
        if not self._varies(use):
            return self._call(self._holder(use.name), use)
        self.called.add(use.name)
        return self._call("self", use)

    def _apply(self, expression: Apply) -> Code:
        operator, parts = expression.operator, expression.arguments
        if operator == "^" and not small_exponent(parts[1]):
            return f"np.power({self.listed(parts)})", ATOM
        if not self._varies(parts[0] if operator == "if" else expression):
            return super()._apply(expression)
        if operator == "if":
            test, then, otherwise = map(self.text, parts)
            return f"_choose({test}, lambda: {then}, lambda: {otherwise})", ATOM
        if operator == "in":
            return f"np.isin({self.text(parts[0])}, [{self.listed(parts[1:])}])", ATOM
        if operator not in _ELEMENTWISE:
            return super()._apply(expression)
        function, codes = f"np.{_ELEMENTWISE[operator]}", [self.text(part) for part in parts]
        if operator in ("not", "sqrt"):
            return f"{function}({codes[0]})", ATOM
        return functools.reduce(lambda a, b: f"{function}({a}, {b})", codes), ATOM
