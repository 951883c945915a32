"""Writes the names, types and expressions of the logic. The signals are always called `s`."""

import builtins
from collections.abc import Sequence
from enum import StrEnum
from fractions import Fraction

from etcs.codegen.python.expressions import ATOM, COMPARE, SIGN, SUM, Code, ExpressionPrinter
from etcs.codegen.python.syntax import cited, docstring, identifier
from etcs.spec.language.expressions import Expression, Literal, Local, Quantified, SignalRead, Use
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Parameters, Rule, Value
from etcs.spec.language.types import BOOL, Enumeration, Type

# Names that generated modules use for themselves.
TAKEN = frozenset(
    {
        *("s", "self", "answer", "math", "rules", "tables", "steps", "assign", "at_most_one"),
        *("field", "dataclass", "replace", "from_values", "values", "Any", "Mapping", "Self"),
        *("Signals", "Inputs", "Cycle", "Move", "Answer", "Grid", "Exemption", "Layout"),
        *("Condition", "Transition", "PriorityMachine", "UnsettledTieError", "StrEnum"),
        *("EXITS", "LAYOUTS", "ASSUMPTIONS", "INVARIANTS", "Callable"),
        *("all", "any", "abs", "min", "max", "set", "dict", "bool", "float", "tuple", "str"),
        *(name for name in vars(builtins) if name[0].isupper()),
    }
)
MEMBER_TAKEN = frozenset({*dir(str), *dir(StrEnum), "name", "value", "mro"})


class Printer(ExpressionPrinter):
    """Prints for one module: `home` is the module whose functions need no prefix."""

    def __init__(self, spec: Spec, home: str = "") -> None:
        self.spec = spec
        self.home = home
        self._taken = TAKEN | spec.enums.keys()

    def name(self, name: str) -> str:
        """The Python name of a field, function or local variable."""
        return identifier(name, self._taken)

    def field(self, name: str, previous: bool = False) -> str:
        """The field of `Signals` that holds a signal, or its previous value."""
        return f"previous_{name}" if previous else self.name(name)

    def type(self, kind: Type) -> str:
        """The Python type of a type of the spec."""
        if isinstance(kind, Enumeration):
            return identifier(kind.name, TAKEN)
        return "bool" if kind == BOOL else "float"

    def constant(self, kind: Type, value: Value | Fraction) -> str:
        """A member, truth value or number as Python."""
        if isinstance(kind, Enumeration):
            return f"{self.type(kind)}.{identifier(str(value), MEMBER_TAKEN)}"
        return repr(value if kind == BOOL else float(value))

    def imports(self, dots: str = ".") -> str:
        """The imports that any expression may need. ruff drops the unused ones from a file."""
        others = ", ".join(m for m in ("rules", "steps", "tables") if m != self.home)
        enums = ", ".join(map(self.type, self.spec.enums.values()))
        return (
            f"import math\n\nfrom {dots} import {others}\n"
            + (f"from {dots}enums import {enums}\n" if enums else "")
            + f"from {dots}runtime import assign, at_most_one\nfrom {dots}signals import Signals\n"
        )

    def signature(self, name: str, parameters: Parameters, result: str) -> str:
        """The `def` line of a function that takes the signals and these parameters."""
        listed = "".join(f", {self.name(n)}: {self.type(kind)}" for n, kind in parameters)
        return f"\n\ndef {name}(s: Signals{listed}) -> {result}:\n"

    def function(
        self, name: str, rule: Rule, body: Expression, parameters: Parameters = (), prefix: str = ""
    ) -> str:
        """A function that returns `body`, with the rule's description and clauses as docstring."""
        head = self.signature(name, parameters, self.type(body.type))
        return f"{head}{docstring(cited(rule, prefix), 4)}    return {self.text(body)}\n"

    def index(self, arguments: Sequence[Expression]) -> str:
        """The key of one member of a family of signals. Several arguments make a tuple."""
        return f"({self.listed(arguments)})" if len(arguments) > 1 else self.text(arguments[0], SUM)

    def call(self, use: Use) -> str:
        """A call of a definition, or of a table or filter, which then gives an Answer."""
        module = "tables" if self.answers(use) else "rules"
        prefix = "" if module == self.home else f"{module}."
        return f"{prefix}{self.name(use.name)}({', '.join(['s', *map(self.text, use.arguments)])})"

    def answers(self, use: Use) -> bool:
        """Whether a use is of a table or filter, whose function gives an `Answer`."""
        return use.name in self.spec.tables or bool(self.spec.definitions[use.name].stages)

    def _operand(self, expression: Expression) -> Code:
        match expression:
            case Literal():
                return self.constant(expression.type, expression.value), SIGN
            case Local():
                return self.name(expression.name), ATOM
            case SignalRead():
                return self._signal(expression, "in")
            case Use():
                return self.call(expression) + (".result" if self.answers(expression) else ""), ATOM
        assert isinstance(expression, Quantified)
        loop = f"for {self.name(expression.name)} in {self.type(expression.over)}"
        return f"{expression.operator}({self.text(expression.body)} {loop})", ATOM

    def _signal(self, signal: SignalRead, test: str) -> Code:
        held = f"s.{self.field(signal.name, signal.previous)}"
        if not signal.arguments:
            return held, ATOM
        if signal.type == BOOL:
            return f"{self.index(signal.arguments)} {test} {held}", COMPARE
        return f"{held}[{self.index(signal.arguments)}]", ATOM

    def _negation(self, inner: Expression) -> Code:
        if isinstance(inner, SignalRead) and inner.arguments:
            return self._signal(inner, "not in")
        return super()._negation(inner)
