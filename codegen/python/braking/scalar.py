"""Writes the body of one method.

A formula that reads the present moment becomes a local variable, computed once and only on the
branches that need it. Any other is a cached property or a method of the train or the target.
"""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from etcs.codegen.python.braking.interface import SPLIT, Reads
from etcs.codegen.python.braking.program import Program, decided
from etcs.codegen.python.expressions import (
    ATOM,
    CHOICE,
    COMPARE,
    POWER,
    PRODUCT,
    SUM,
    Code,
    ExpressionPrinter,
    number,
)
from etcs.codegen.python.syntax import identifier
from etcs.spec.language.expressions import (
    Apply,
    Expression,
    Literal,
    Local,
    SignalRead,
    Use,
    children,
    walk,
)
from etcs.spec.language.types import BOOL

TAKEN = frozenset(
    re.findall(
        r"\w+",
        "self now train target math np field dataclass cached_property Callable Final Sequence "
        "Train Target Moment Limits Sight Values PARTS sum float bool str tuple limits sight "
        "speed_steps ceiling_row target_row release_row monitoring_row",
    )
)


def python_name(name: str) -> str:
    """The Python name of a formula or input, kept clear of the generated code's own names."""
    return identifier(name, TAKEN)


def literal(value: bool | str | float | Fraction, unit: str = "") -> Code:
    """A value as Python. A speed is written in km/h wherever that gives the very same float."""
    if isinstance(value, bool | str):
        return repr(value), ATOM
    if unit == "km/h" and value:
        kmh = float(Fraction(value) * 18 / 5)
        if kmh * 5 / 18 == float(value):
            return f"{kmh!r} * 5 / 18", PRODUCT
    return number(value)


def indented(lines: Iterable[str]) -> list[str]:
    """The lines, moved one level to the right."""
    return [f"    {line}" for line in lines]


class Body(ExpressionPrinter):
    """Writes the statements of one method of the train or, if `on_target`, of the target.

    `called` gathers the other methods that it relies on.
    """

    def __init__(self, program: Program, on_target: bool, called: set[str]) -> None:
        self.program = program
        self.on_target = on_target
        self.called = called
        self.bodies = program.bodies
        self.computed: set[str] = set()

    def returning(self, expression: Expression) -> list[str]:
        """The statements that compute an expression and return it."""
        return self._with_train(self._block(expression, "return", self._sure([expression])))

    def returning_record(self, name: str, fields: Sequence[Expression]) -> list[str]:
        """The statements that compute several fields and return them as the record `name`.

        An EOA shares few formulas with other targets, so each kind gets statements of its own.
        """
        split = Use(BOOL, SPLIT)
        plain = self._record(name, fields)
        if self.program.reads.get(SPLIT) != Reads.TARGET or not any(SPLIT in x for x in plain):
            return self._with_train(plain)
        cases = []
        for value in (True, False):
            self.bodies = {n: decided(b, split, value) for n, b in self.program.bodies.items()}
            cases.append(self._record(name, fields))
        return self._with_train([f"if {self.text(split)}:", *indented(cases[0]), *cases[1]])

    def _record(self, name: str, fields: Sequence[Expression]) -> list[str]:
        self.computed = set()
        return [*self._compute(self._sure(fields)), f"return {name}({self.listed(fields)})"]

    def _with_train(self, lines: list[str]) -> list[str]:
        used = any(re.search(r"(?<![\w.])train\.", line) for line in lines)
        return ["train = self.train", *lines] if used else lines

    def _is_local(self, part: Use) -> bool:
        return not part.arguments and Reads.MOMENT in self.program.reads[part.name]

    def _pending(self, expressions: Iterable[Expression]) -> bool:
        parts = (p for e in expressions for p in walk(e) if isinstance(p, Use))
        return any(self._is_local(p) and p.name not in self.computed for p in parts)

    def _sure(self, expressions: Iterable[Expression]) -> set[str]:
        """The locals that these expressions evaluate whichever branches they take."""
        found: set[str] = set()
        for part in expressions:
            if isinstance(part, Use) and self._is_local(part):
                if part.name not in self.computed and part.name not in found:
                    found |= {part.name} | self._sure([self.bodies[part.name]])
            elif isinstance(part, Apply) and part.operator == "if":
                test, then, otherwise = (self._sure([a]) for a in part.arguments)
                found |= test | (then & otherwise)
            elif isinstance(part, Apply) and part.operator in ("and", "or"):
                found |= self._sure(part.arguments[:1])
            else:
                found |= self._sure(children(part))
        return found

    def _compute(self, names: set[str]) -> list[str]:
        lines: list[str] = []
        for name in (name for name in self.program.bodies if name in names):
            block = self._block(self.bodies[name], f"{python_name(name)} =", set())
            lines += self._cited(name, block)
            self.computed.add(name)
        return lines

    def _cited(self, name: str, lines: list[str]) -> list[str]:
        rule = self.program.spec.definitions[name]
        clause = ", ".join(dict.fromkeys((rule.clause, *rule.requirements)))
        return [f"# {clause}", *lines] if clause else lines

    def _block(self, expression: Expression, action: str, needed: set[str]) -> list[str]:
        """Statements that end by returning or assigning the expression."""
        if action == "return" and isinstance(expression, Use) and expression.name in needed:
            body = self.bodies[expression.name]
            return self._cited(expression.name, self._block(body, action, self._sure([body])))
        lines = self._compute(needed)
        if not (isinstance(expression, Apply) and self._branches(expression, action)):
            return [*lines, f"{action} {self.text(expression)}"]
        test, *branches = expression.arguments
        lines.append(f"if {self.text(test)}:")
        then, otherwise = (self._branch(branch, action) for branch in branches)
        if action == "return":
            return [*lines, *indented(then), *otherwise]
        if otherwise[0].startswith("if ") and all(o.startswith((" ", "el")) for o in otherwise[1:]):
            return [*lines, *indented(then), f"el{otherwise[0]}", *otherwise[1:]]
        return [*lines, *indented(then), "else:", *indented(otherwise)]

    def _branch(self, expression: Expression, action: str) -> list[str]:
        outside = set(self.computed)
        lines = self._block(expression, action, self._sure([expression]))
        self.computed = outside
        return lines

    def _branches(self, choice: Apply, action: str) -> bool:
        """Whether to write an `if` statement, and not an expression."""
        if choice.operator != "if":
            return False
        chained = any(isinstance(b, Apply) and b.operator == "if" for b in choice.arguments[1:])
        return action == "return" or chained or self._pending(choice.arguments[1:])

    def _operand(self, expression: Expression) -> Code:
        match expression:
            case Literal():
                return literal(expression.value, expression.unit)
            case Local():
                return parameter_name(self.program, expression.name), ATOM
            case SignalRead():
                return self._signal(expression), ATOM
        assert isinstance(expression, Use)
        return self._use(expression), ATOM

    def _holder(self, name: str) -> str:
        is_trains = Reads.TARGET not in self.program.reads[name]
        return "train" if self.on_target and is_trains else "self"

    def _signal(self, signal: SignalRead) -> str:
        is_now = self.program.reads[signal.name] == Reads.MOMENT
        value = f"{'now' if is_now else self._holder(signal.name)}.{python_name(signal.name)}"
        return f"{value}({self.listed(signal.arguments)})" if signal.arguments else value

    def _use(self, use: Use) -> str:
        if use.name in self.computed or self.program.spec.definitions[use.name].kind == "constant":
            return python_name(use.name)
        self.called.add(use.name)
        return self._call(self._holder(use.name), use)

    def _call(self, holder: str, use: Use) -> str:
        moment = ["now"] * (Reads.MOMENT in self.program.reads[use.name])
        arguments = ", ".join([*moment, *map(self.text, use.arguments)])
        return f"{holder}.{python_name(use.name)}" + (f"({arguments})" if arguments else "")

    def _apply(self, expression: Apply) -> Code:
        operator, parts = expression.operator, expression.arguments
        match operator:
            case "^" if exponent := small_exponent(parts[1]):
                return f"{self.text(parts[0], ATOM)} ** {exponent}", POWER
            case "at_most_one":
                return f"sum([{self.listed(parts)}]) <= 1", COMPARE
            case "min" | "max" if len(parts) == 2 and all(map(self._is_at_hand, parts)):
                # Three times as fast as the built-in function.
                first, second = (self.text(part, SUM) for part in parts)
                sign = "<" if operator == "min" else ">"
                return f"{first} if {first} {sign} {second} else {second}", CHOICE
            case "min" | "max" if len(parts) == 2:
                return f"_{operator}({self.listed(parts)})", ATOM
        return super()._apply(expression)

    def _is_at_hand(self, part: Expression) -> bool:
        return not children(part) and not self._pending([part])


def small_exponent(exponent: Expression) -> str:
    """An exponent from 1 to 8 as it is written after `**`, or nothing for any other."""
    if isinstance(exponent, Literal) and exponent.value in range(1, 9):
        return str(exponent.value)
    return ""


def parameter_name(program: Program, name: str) -> str:
    """The Python name of a parameter, which must hide neither a constant nor a formula."""
    return f"{name}__" if name in program.bodies else python_name(name)
