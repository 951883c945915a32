"""What the values of a variable mean (7.5)."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

NO_DIGIT = "F"


class Run(NamedTuple):
    """Values that are not spare: labelled, or worth `origin + step * (raw - low)`."""

    low: int
    high: int
    label: str = ""
    origin: str = ""
    step: str = "0"
    unit: str = ""
    scaled: bool = False

    def amount(self, raw: int, scale: Decimal | None) -> Decimal | None:
        amount = Decimal(self.origin) + Decimal(self.step) * (raw - self.low)
        if not self.scaled:
            return amount
        return None if scale is None else amount * scale


class Meaning(NamedTuple):
    """A value in words, and as an amount if it is one. The text is empty for a plain number."""

    text: str
    value: Decimal | None = None
    unit: str = ""


@dataclass(slots=True, eq=False)
class Variable:
    """One variable as some system versions define it. Every raw value below `plain` is valid."""

    name: str
    width: int
    description: str = ""
    clause: str = ""
    runs: tuple[Run, ...] = ()
    form: str = "number"
    flags: dict[int, str] = field(default_factory=dict)
    spare: tuple[int, ...] = ()
    joins: tuple[tuple[str, int], ...] = ()
    versions: tuple[str, ...] = ()
    mask: int = field(init=False)
    plain: int = field(init=False)

    def __post_init__(self) -> None:
        self.mask = (1 << self.width) - 1
        self.plain = self.mask + 1 if self._unrestricted else 0
        for run in self.runs:
            if run.low <= self.plain <= run.high:
                self.plain = run.high + 1
        self.plain = min((self.plain, *self.spare))

    @property
    def _unrestricted(self) -> bool:
        return self.form not in ("bits", "digits") and (bool(self.joins) or not self.runs)

    def signed(self, raw: int) -> int:
        """The raw value, read as two's complement if the variable can be negative (7.3.2.7)."""
        negative = self.runs and self.runs[0].low < 0 and raw >> self.width - 1
        return raw - self.mask - 1 if negative else raw

    def unsigned(self, value: int) -> int | None:
        """The bits for a value, or None if it does not fit."""
        raw = value & self.mask
        return raw if self.signed(raw) == value else None

    def run(self, value: int) -> Run | None:
        return next((run for run in self.runs if run.low <= value <= run.high), None)

    def digits(self, raw: int) -> str:
        return f"{raw:0{self.width // 4}X}".replace(NO_DIGIT, "")

    def allows(self, value: int) -> bool:
        """Whether a value is anything but spare."""
        if value in self.spare:
            return False
        if self._unrestricted or self.run(value):
            return True
        if self.form == "bits":
            return value > 0 and not value & ~sum(1 << bit for bit in self.flags)
        return self.form == "digits" and (self.digits(value) or "0").isdigit()

    def meaning(self, value: int, scale: Decimal | None = None) -> Meaning:
        """`scale` is the metres that Q_SCALE stands for, if that is known.

        A quantity goes on beyond its bits, since a translation may add increments up.
        """
        run = self.run(min(value, self.mask))
        if not self.allows(value) and not (value > self.mask and run and run.origin):
            return Meaning("spare")
        if run is None:
            return Meaning(self._spelt(value))
        if not run.origin or (amount := run.amount(value, scale)) is None:
            return Meaning(run.label)
        return Meaning(f"{amount.normalize():f} {run.unit}".rstrip(), amount, run.unit)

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
