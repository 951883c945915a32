"""What the values of a variable mean (7.5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

NO_DIGIT = "F"


class ValueRange(NamedTuple):
    """Values that are not spare: labelled, or worth `origin + step * (raw - low)`."""

    low: int
    high: int
    label: str = ""
    origin: str = ""
    step: str = "0"
    unit: str = ""
    scaled: bool = False

    def amount(self, raw: int, scale: Decimal | None) -> Decimal | None:
        """Return what a raw value is worth, or None if that takes a scale and there is none."""
        amount = Decimal(self.origin) + Decimal(self.step) * (raw - self.low)
        if not self.scaled:
            return amount
        return None if scale is None else amount * scale


class ValueMeaning(NamedTuple):
    """A value in words, and as an amount if it is one. The text is empty for a plain number."""

    text: str
    value: Decimal | None = None
    unit: str = ""


@dataclass(slots=True, eq=False)
class Variable:
    """One variable as some system versions define it.

    `answers` holds the raw values of the codes that are named `no` and `yes`.
    """

    name: str
    width: int
    description: str = ""
    clause: str = ""
    runs: tuple[ValueRange, ...] = ()
    form: str = "number"
    flags: dict[int, str] = field(default_factory=dict)
    spare: tuple[int, ...] = ()
    answers: dict[bool, int] = field(default_factory=dict)
    former_labels: dict[str, int] = field(default_factory=dict)
    """The labels of 4.0.0 that an edited spec has reworded. Input files may still use them."""
    joins: tuple[tuple[str, int], ...] = ()
    versions: tuple[str, ...] = ()
    mask: int = field(init=False)

    def __post_init__(self) -> None:
        self.mask = (1 << self.width) - 1

    @property
    def _unrestricted(self) -> bool:
        return self.form not in ("bits", "digits") and (bool(self.joins) or not self.runs)

    def signed(self, raw: int) -> int:
        """Return the raw value as two's complement if the variable can be negative (7.3.2.7)."""
        negative = self.runs and self.runs[0].low < 0 and raw >> self.width - 1
        return raw - self.mask - 1 if negative else raw

    def unsigned(self, value: int) -> int | None:
        """Return the bits for a value, or None if it does not fit."""
        raw = value & self.mask
        return raw if self.signed(raw) == value else None

    def run(self, value: int) -> ValueRange | None:
        """Return the range that a value lies in, if there is one."""
        return next((run for run in self.runs if run.low <= value <= run.high), None)

    def digits(self, raw: int) -> str:
        """Return the decimal digits of a raw value, without those that stand for no digit."""
        return f"{raw:0{self.width // 4}X}".replace(NO_DIGIT, "")

    def allows(self, value: int) -> bool:
        """Return whether a value is anything but spare."""
        if value in self.spare:
            return False
        if self._unrestricted or self.run(value):
            return True
        if self.form == "bits":
            return value > 0 and not value & ~sum(1 << bit for bit in self.flags)
        return self.form == "digits" and (self.digits(value) or "0").isdigit()

    def meaning(self, value: int, scale: Decimal | None = None) -> ValueMeaning:
        """Return what a value stands for. `scale` is the metres of Q_SCALE, if that is known.

        An amount goes on beyond its bits, since a translation may add increments up.
        """
        if not self.runs and not self.spare and self._unrestricted:
            return ValueMeaning(self._spelt(value))
        run = self.run(min(value, self.mask))
        if not self.allows(value) and not (value > self.mask and run and run.origin):
            return ValueMeaning("spare")
        if run is None:
            return ValueMeaning(self._spelt(value))
        if not run.origin or (amount := run.amount(value, scale)) is None:
            return ValueMeaning(run.label)
        return ValueMeaning(f"{amount.normalize():f} {run.unit}".rstrip(), amount, run.unit)

    def _spelt(self, raw: int) -> str:
        if self.form == "bits":
            return ", ".join(label for bit, label in self.flags.items() if raw >> bit & 1)
        if self.form == "digits":
            return self.digits(raw)
        if self.form == "character":
            return chr(raw)
        parts, left = [], self.width
        for name, width in self.joins:
            left -= width
            parts.append(f"{name} {raw >> left & (1 << width) - 1}")
        return ", ".join(parts)


class VariableGroup:
    """Consecutive variables that are read as one number. `fields` has the shift of each in it.

    A `free` group holds bits that no layout describes, such as the data for another system.
    """

    __slots__ = ("fields", "free", "mask", "width")

    def __init__(self, variables: Sequence[Variable], free: bool = False) -> None:
        self.width = shift = sum(variable.width for variable in variables)
        self.mask, self.free = (1 << shift) - 1, free
        self.fields = tuple((variable, shift := shift - variable.width) for variable in variables)


class VariableGroups(dict[str, VariableGroup]):
    """The groups of one system version, by the names of their variables, as in "Q_DIR L_PACKET"."""

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        self.variables = variables

    def __missing__(self, names: str) -> VariableGroup:
        self[names] = group = VariableGroup([self.variables[name] for name in names.split()])
        return group
