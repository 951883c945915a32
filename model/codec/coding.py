"""How a variable is laid out, for code that builds a packet or checks what the driver enters."""

import math
import re

from etcs.model.codec.variables import NO_DIGIT, Variable


class Coding:
    """The size and range of one variable (7.5)."""

    def __init__(self, variable: Variable, step: float = 1.0) -> None:
        self._variable = variable
        self.width = variable.width
        """The number of bits."""
        self.mask = variable.mask
        """The largest raw value that fits in the bits."""
        self.largest = variable.runs[0].high if variable.runs else variable.mask
        """The last raw value of the first row, which for an amount is the largest amount."""
        self.step = step
        """What one raw step of an amount is worth in SI units, unless Q_SCALE decides that."""

    def allows(self, raw: int) -> bool:
        """Whether a raw value is anything but spare."""
        return self._variable.allows(raw)

    def at_most(self, amount: float) -> int:
        """The raw value of the greatest amount that does not exceed one in SI units."""
        run = next(run for run in self._variable.runs if run.origin)
        steps = amount / self.step - float(run.origin) / float(run.step)
        return run.low + math.floor(min(max(steps + 1e-6, 0), run.high - run.low))

    def valid_values(self) -> list[int]:
        """The raw values that the rows of a variable list, such as the three of Q_SCALE."""
        return [raw for run in self._variable.runs for raw in range(run.low, run.high + 1)]

    def label(self, raw: int) -> str:
        """A value in the words of the spec. They are for people: never decide anything by them."""
        return self._variable.meaning(raw).text

    def usual_label(self, raw: int) -> str:
        """The label that 4.0.0 gives a coded value, even where an edited spec has reworded it."""
        former = (label for label, each in self._variable.former_labels.items() if each == raw)
        return next(former, None) or self.label(raw)

    def digits(self, raw: int) -> str:
        """The decimal digits that a raw value holds, such as a telephone number."""
        return self._variable.digits(raw)

    def holds_digits(self, digits: str) -> bool:
        """Whether a text is one or more decimal digits, and few enough for the variable."""
        return re.fullmatch(f"[0-9]{{1,{self.width // 4}}}", digits) is not None

    def from_digits(self, digits: str) -> int:
        """The raw value that holds some decimal digits."""
        return int(digits.ljust(self.width // 4, NO_DIGIT), 16)


def no_meaning(name: str, raw: int | None) -> ValueError:
    """The error for reading a variable that is absent or has a spare value."""
    return ValueError(f"{name} is absent" if raw is None else f"{name} = {raw} has no meaning")
