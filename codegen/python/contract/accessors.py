"""Generates the functions that turn the raw value of a variable into its meaning, and back."""

from dataclasses import dataclass
from decimal import Decimal
from math import lcm

from etcs.codegen.python.contract.records import newest_records
from etcs.codegen.python.logic.printer import MEMBER_TAKEN, Printer
from etcs.codegen.python.syntax import cited, docstring, identifier
from etcs.spec.baselines import DEFAULT
from etcs.spec.contract.coded_values import CONVERSIONS, newest_variables, unit_of, with_names
from etcs.spec.contract.needs import Needs, is_infinite
from etcs.spec.language.layout_tree import Code, Values, WireVariable
from etcs.spec.language.specification import Spec
from etcs.spec.language.types import Enumeration

_HEAD = f'''"""Reads and writes the variables of the newest system version (7.5)."""

import math
from collections.abc import Mapping
from typing import Protocol

from etcs.model.codec.coding import Coding, no_meaning
from etcs.model.codec.variables import Variable
from etcs.model.generated.v{DEFAULT.replace(".", "_")}.contract import codes

from .. import enums, values
'''


def module(spec: Spec, baseline: Spec, needs: Needs) -> str:
    """The accessors of each needed variable that the spec has."""
    ours, theirs = newest_variables(baseline), newest_variables(spec)
    records = list(newest_records(baseline))
    each = [
        _Accessors(with_names(theirs[name], ours[name]), ours[name])
        for name in needs.variable
        if name in theirs
    ]
    scales = theirs["Q_SCALE"].values if "Q_SCALE" in theirs else ()
    metres = {
        raw: (run.origin + run.step * (raw - run.low)).as_integer_ratio()
        for run in scales
        if run.origin is not None
        for raw in range(run.low, min(run.high, 255) + 1)
    }
    text = f"{_HEAD}\n# The metres that each Q_SCALE stands for, as a fraction.\n"
    text += f"_SCALES: dict[int | None, tuple[int, int]] = {metres}\n"
    text += "# The baseline's mode that each added mode is like.\n"
    text += f"LIKE: dict[str, str] = {_like(spec, baseline)}\n"
    text += "".join(one.protocol() + one.decoder() for one in each)
    classes = {
        ("Read", "Gives the meaning of a variable in a header, packet or repeated element."): [
            one.reader(records) for one in each
        ],
        ("Decode", "Gives the meaning of a raw value."): [
            f"    {one.name} = staticmethod(_decode_{one.name})\n" for one in each
        ],
        ("Encode", "Gives the raw value of a coded value, or the bit of a flag."): [
            one.encoder() for one in each if one.name in needs.encode
        ],
        ("Versioned", "The raw value of each code, by system version and name."): [
            _versioned(spec, baseline, name) for name in needs.versioned
        ],
        ("National", "The default national values, in SI units (A.3.2)."): [
            _national(spec, name) for name in needs.national
        ],
        ("Variables", "Tells how each variable is laid out."): [
            "    def __init__(self, variables: Mapping[str, Variable]) -> None:\n",
            *(one.coding() for one in each),
            "        pass\n" * (not each),
        ],
    }
    for (name, about), lines in classes.items():
        text += f"\n\nclass {name}:\n{docstring(about, 4)}\n{''.join(lines)}"
    return text


def _like(spec: Spec, baseline: Spec) -> dict[str, str]:
    """A mode may be like another added mode, which is followed in turn."""
    modes, usual = spec.enums.get("Mode"), baseline.enums["Mode"].by_name
    like = {m.name: m.like for m in modes.members if m.name not in usual} if modes else {}
    for _ in range(len(like)):
        like = {name: like.get(other, other) for name, other in like.items()}
    return {name: other for name, other in like.items() if other in usual}


def _versioned(spec: Spec, baseline: Spec, name: str) -> str:
    ours, theirs = _forms(baseline, name), _forms(spec, name)
    newest = newest_variables(baseline)[name]
    raws = {
        version: {code.name: code.raw for code in with_names(form, ours.get(version, newest)).codes}
        for version, form in theirs.items()
    }
    return f"    {name}: Mapping[str, Mapping[str, int]] = {raws}\n"


def _forms(spec: Spec, name: str) -> dict[str, WireVariable]:
    forms = (each for each in spec.layouts.variables if each.name == name) if spec.layouts else ()
    return {version: form for form in forms for version in form.versions}


def _national(spec: Spec, name: str) -> str:
    if is_infinite(spec, name):
        return f"    {name}: float = math.inf\n"
    if (constant := spec.definitions.get(name)) is None or constant.kind != "constant":
        return ""
    kind = Printer(spec).type(constant.type)
    if isinstance(constant.type, Enumeration):
        return f"    {name}: enums.{kind} = enums.{kind}(values.{name})\n"
    return f"    {name}: {kind} = values.{name}\n"


def _in_si(amount: str, unit: str) -> str:
    _, times, per = CONVERSIONS.get(unit, (unit, 1, 1))
    return amount + f" * {times}" * (times != 1) + f" / {per}" * (per != 1)


def _amount(run: Values, origin: Decimal) -> str:
    """Whole numbers are divided last, so that the float is the nearest to the exact decimal."""
    if run.scaled:
        return "raw * scale[0] / scale[1]"
    start = origin - run.step * run.low
    per = lcm(start.as_integer_ratio()[1], run.step.as_integer_ratio()[1])
    whole = "raw" + f" * {int(run.step * per)}" * (run.step * per != 1)
    whole += f" + {int(start * per)}" * bool(start)
    if per == 1:
        return _in_si(f"float({whole})", run.unit)
    return _in_si(f"({whole}) / {per}" if start else f"{whole} / {per}", run.unit)


def _within(low: int, high: int | None) -> str:
    if high is None:
        return f"raw >= {low}"
    return f"raw == {low}" if low == high else f"{low} <= raw <= {high}"


@dataclass
class _Accessors:
    """Writes the code for one variable. Its form in the `baseline` decides the signatures."""

    variable: WireVariable
    baseline: WireVariable

    def __post_init__(self) -> None:
        baseline = self.baseline
        self.name = baseline.name
        self.unit = unit_of(baseline)
        self.scaled = any(run.scaled for run in baseline.values)
        self.known = {code.name for code in baseline.codes if not code.worth}
        plain = baseline.joins or baseline.form == "digits" or not baseline.codes
        plain = plain or any(not run.label for run in baseline.values)
        self.number = "float" if self.unit is not None else "int" if plain else ""
        self.optional = bool(self.number) and len(self.known) == 1
        self.yes_or_no = self.known == {"no", "yes"}

    def result(self) -> str:
        """The type of the variable's meaning."""
        if self.baseline.form == "bits":
            return f"frozenset[codes.{self.name}]"
        coded = "None" if self.optional else "bool" if self.yes_or_no else f"codes.{self.name}"
        return " | ".join(filter(None, [self.number, coded * bool(self.known)]))

    def protocol(self) -> str:
        """The type of any record that has the variable."""
        field = "    @property\n    def {}(self) -> int | None: ...\n".format
        text = f"\n\nclass _Has_{self.name}(Protocol):\n{field(self.name)}"
        if self.scaled:
            text += (
                f"\n\nclass _Scaled_{self.name}(_Has_{self.name}, Protocol):\n{field('Q_SCALE')}"
            )
        return text

    def reader(self, records: list[dict[str, str]]) -> str:
        """The method of `Read`. An element without a Q_SCALE takes that of its packet."""
        name, holders = self.name, [record for record in records if self.name in record]
        parameters, arguments = f"record: _Has_{name}", f"record.{name}"
        if self.scaled and all("Q_SCALE" in record for record in holders):
            parameters, arguments = f"record: _Scaled_{name}", f"{arguments}, record.Q_SCALE"
        elif self.scaled:
            parameters += ", packet: _Has_Q_SCALE"
            arguments += ", packet.Q_SCALE"
        about = cited(self.baseline) + f" The unit is {self.unit}." * bool(self.unit)
        if self.optional:
            about += f" None stands for `{next(iter(self.known))}`."
        head = f"    def {name}(self, {parameters}) -> {self.result()}:\n{docstring(about, 8)}"
        return f"{head}        return _decode_{name}({arguments})\n\n"

    def decoder(self) -> str:
        """The function that gives the meaning of a raw value."""
        parameters = "raw: int | None" + ", q_scale: int | None" * self.scaled
        fail = "return None" if self.optional else f"raise no_meaning({self.name!r}, raw)"
        absent = "raw is None" + "".join(f" or raw == {raw}" for raw in self.variable.spare)
        lines = [f"if {absent}: {fail}", *self._cases()]
        lines += [] if lines[-1].startswith("return") else [fail]
        head = f"\n\ndef _decode_{self.name}({parameters}) -> {self.result()}:\n"
        return head + "".join(f"    {line}\n" for line in lines)

    def _cases(self) -> list[str]:
        variable, mask = self.variable, (1 << self.variable.width) - 1
        if self.baseline.form == "bits":
            flags = "".join(f"({c.raw}, {self._member(c)}), " for c in variable.codes if c.raw)
            return [f"return frozenset(flag for bit, flag in ({flags}) if raw & bit)"]
        lines = ["scale = _SCALES.get(q_scale)"] if self.scaled else []
        if variable.values and variable.values[0].low < 0:
            lines.append(f"if raw > {mask >> 1}: raw -= {mask + 1}")
        codes = {code.raw: code for code in variable.codes}
        for run in variable.values:
            test = _within(run.low, run.high)
            if run.origin is not None and self.number == "float":
                # An amount goes on beyond its bits, since a translation may add increments up.
                test = _within(run.low, None if run.high == mask else run.high)
                if self.scaled or not run.scaled:
                    test += " and scale" * run.scaled
                    lines.append(f"if {test}: return {_amount(run, run.origin)}")
            elif run.low in codes and (meaning := self._meaning(codes[run.low])):
                lines.append(f"if {test}: return {meaning}")
            elif self.number == "int" and not run.label:
                lines.append(f"if {test}: return raw")
        unlisted = variable.joins or variable.form == "digits" or not variable.values
        return lines + ["return raw"] * bool(self.number == "int" and unlisted)

    def _meaning(self, code: Code) -> str:
        if code.worth and self.number == "float":
            return _in_si(repr(float(code.worth[0])), code.worth[1])
        if self.optional or not self.known:
            return "None" * self.optional
        return str(code.name != "no") if self.yes_or_no else self._member(code)

    def _member(self, code: Code) -> str:
        """A value that only an edited spec has is given as its name."""
        if code.name not in self.known:
            return repr(code.name)
        return f"codes.{self.name}.{identifier(code.name, MEMBER_TAKEN)}"

    def encoder(self) -> str:
        """The method of `Encode`."""
        raws = {code.name: code.raw for code in self.variable.codes}
        kind, key = f"codes.{self.name}", "code"
        if self.yes_or_no:
            kind, key = "bool", "'yes' if code else 'no'"
        head = f"    def {self.name}(self, code: {kind}) -> int:\n"
        return f"{head}{docstring(cited(self.baseline), 8)}        return {raws}[{key}]\n\n"

    def coding(self) -> str:
        """The attribute of `Variables`."""
        run = next((run for run in self.variable.values if run.step and not run.scaled), None)
        step = f", {_in_si(repr(float(run.step)), run.unit)}" if run else ""
        return f"        self.{self.name} = Coding(variables[{self.name!r}]{step})\n"
