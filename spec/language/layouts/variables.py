"""Checks `variable` declarations."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from etcs.spec.language.checker.scope import Declaration, unquote
from etcs.spec.language.layout_tree import Code, Values, WireVariable
from etcs.spec.language.layouts.rows import NUMBER, LayoutRow, LayoutScope, bounds, number

MOST_WIDTH = 64

_RANGE = rf"(-?{NUMBER}(?:\.\.-?{NUMBER})?)"
_AMOUNT = r"([0-9]{1,9}(?:\.[0-9]{1,9})?)"
_UNIT = r"(?: ([A-Za-z][A-Za-z0-9/]*))??"
_LABEL = r'(".+")'
_NAME = r"(?: ([A-Za-z](?:[A-Za-z0-9_]{0,60}[A-Za-z0-9])?))?"
_FORMS = {
    '127 standstill "standstill"': rf"{_RANGE}{_NAME} {_LABEL}",
    '1 likely "90 %" is 90 %': rf"({NUMBER}){_NAME} {_LABEL} is {_AMOUNT}(?: (%))?",
    "0..32766 scaled": rf"{_RANGE} scaled",
    "0..120 step 5 km/h": rf"{_RANGE} step {_AMOUNT}{_UNIT}(?: from {_AMOUNT})?",
    "0..253": _RANGE,
    "2 is 10 m": rf"({NUMBER}) is {_AMOUNT}{_UNIT}",
    'bit 0 G1 "G1"': rf"bit ([0-9]{{1,2}}){_NAME} {_LABEL}",
    "spare 15": rf"spare ({NUMBER})",
    "joins NID_C NID_BG": r"joins (\w+(?: \w+)+)",
    "digits": "digits",
    "character": "character",
}


@dataclass
class _Parts:
    """What the rows of one variable have said so far."""

    context: LayoutScope
    width: int
    form: str = "number"
    values: list[Values] = field(default_factory=list)
    flags: dict[int, str] = field(default_factory=dict)
    spare: list[int] = field(default_factory=list)
    joins: tuple[str, ...] = ()
    codes: list[Code] = field(default_factory=list)

    def add(self, row: LayoutRow) -> None:
        self.context.leaf(row)
        example, groups = self.context.match(row, _FORMS)
        match example.split()[0]:
            case "bit":
                self._flag(row, int(groups[0]), unquote(groups[2]))
                self._code(row, 1 << int(groups[0]), *groups[1:])
            case "spare":
                self.spare.append(number(groups[0]))
            case "joins":
                self.joins = tuple(groups[0].split())
            case "digits" | "character":
                self._take_form(row, example)
            case _:
                self._run(row, _values(example, groups))
                if '"' in example:
                    self._code(row, self.values[-1].low, *groups[1:])

    def _code(
        self, row: LayoutRow, raw: int, name: str, label: str, amount: str = "", unit: str = ""
    ) -> None:
        if name and any(name == other.name for other in self.codes):
            message = f"an earlier row already has the name `{name}`"
            raise self.context.fail(row, "duplicate", message, word=name)
        worth = (Decimal(amount), unit) if amount else None
        self.codes.append(Code(raw, name, unquote(label), worth))

    def _take_form(self, row: LayoutRow, form: str) -> None:
        fits = {"digits": self.width % 4 == 0, "character": self.width == 8}.get(form, True)
        if self.form not in ("number", form) or not fits:
            raise self.context.fail(row, "wrong-type", f"this variable cannot hold {form}")
        self.form = form

    def _flag(self, row: LayoutRow, bit: int, label: str) -> None:
        self._take_form(row, "bits")
        if bit >= self.width or bit in self.flags:
            raise self.context.fail(row, "out-of-range", f"there is no free bit {bit}")
        self.flags[bit] = label

    def _run(self, row: LayoutRow, run: Values) -> None:
        signed = any(other.low < 0 for other in (*self.values, run))
        least = -(1 << self.width - 1) if signed else 0
        if not all(
            least <= v.low <= v.high < least + (1 << self.width) for v in (*self.values, run)
        ):
            message = f"these values do not fit in {self.width} bits"
            raise self.context.fail(row, "out-of-range", message)
        if any(run.low <= other.high and other.low <= run.high for other in self.values):
            raise self.context.fail(row, "duplicate", "an earlier row lists one of these values")
        if run.origin is not None and run.low < run.high and not run.step:
            raise self.context.fail(row, "out-of-range", "a step cannot be zero")
        self.values.append(run)


def _values(example: str, groups: tuple[str, ...]) -> Values:
    low, high = bounds(groups[0])
    if '"' in example:
        return Values(low, high, unquote(groups[2]))
    if "scaled" in example:
        return Values(low, high, origin=Decimal(low), step=Decimal(1), unit="m", scaled=True)
    if "step" in example:
        step = Decimal(groups[1])
        origin = Decimal(groups[3]) if groups[3] else low * step
        return Values(low, high, origin=origin, step=step, unit=groups[2])
    if "is" in example:
        return Values(low, high, origin=Decimal(groups[1]), unit=groups[2])
    return Values(low, high)


def check_name(context: LayoutScope, declaration: Declaration, pattern: str, hint: str) -> str:
    """Check the declared name against a pattern, because generated code uses it as it is."""
    token = next(part for part in declaration.parts if getattr(part, "type", "") == "NAME")
    if not re.fullmatch(pattern, token):
        raise context.scope.fail(token, "reserved-name", f"`{token}` cannot be a name", hint)
    return str(token)


def check_variable(context: LayoutScope, declaration: Declaration) -> None:
    """Check a variable and the meanings of its values, and enter it in the scope."""
    token, width, _, about, _ = declaration.parts
    scope = context.scope
    name = check_name(context, declaration, r"[A-Z]+(_[A-Z0-9]+)+", "write it like D_LINK")
    if not 1 <= int(width) <= MOST_WIDTH:
        raise scope.fail(width, "out-of-range", f"a variable has 1 to {MOST_WIDTH} bits")
    versions = context.heading_span(declaration)
    for version in versions:
        scope.declare(token, "wire variable", f"{name} of version {version}")
    parts = _Parts(context, int(width))
    for row in context.rows(declaration):
        parts.add(row)
    variable = WireVariable(
        **scope.about(about, token),
        name=name,
        width=parts.width,
        versions=versions,
        form=parts.form,
        values=tuple(sorted(parts.values, key=lambda run: run.low)),
        flags=tuple(sorted(parts.flags.items())),
        spare=tuple(parts.spare),
        joins=parts.joins,
        codes=tuple(sorted(parts.codes, key=lambda code: code.raw)),
    )
    context.variables.setdefault(name, []).append(variable)


def check_joins(context: LayoutScope, declaration: Declaration) -> None:
    """Check that a variable which joins others is as wide as they are together."""
    token = declaration.parts[0]
    for variable in (v for v in context.variables.get(token, ()) if v.joins):
        for version in variable.versions:
            parts = [context.variable(name, version) for name in variable.joins]
            if None in parts or sum(part.width for part in parts if part) != variable.width:
                message = f"{' and '.join(variable.joins)} do not make up `{token}`"
                raise context.scope.fail(token, "wrong-type", message)
