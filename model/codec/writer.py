"""Puts variables into a string of bits."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from etcs.model.codec.bits import Bits, FaultError
from etcs.model.codec.variables import Variable

T = TypeVar("T")


class Writer:
    """Writes one header or packet, which starts at the offset `start` of its telegram."""

    def __init__(self, variables: dict[str, Variable], start: int = 0) -> None:
        self.variables = variables
        self.start = start
        self.value = self.size = 0
        self.gap: tuple[Variable, int] | None = None

    def _refuse(self, variable: Variable, message: str, end: int | None = None) -> FaultError:
        offset = self.start + (self.size if end is None else end - variable.width)
        return FaultError("unwritable-value", offset, variable.name, message, variable.clause)

    def write(self, name: str, value: int | None) -> None:
        """Append one variable. Raise `FaultError` if the value is missing or does not fit."""
        variable = self.variables[name]
        if not isinstance(value, int):
            found = "has none" if value is None else f"is a {type(value).__name__}"
            raise self._refuse(variable, f"it needs a whole number as its raw value, but {found}")
        if (raw := variable.unsigned(value)) is None:
            shown = value if value.bit_length() < 80 else "the value"
            raise self._refuse(variable, f"{shown} does not fit in {variable.width} bits")
        self.value = self.value << variable.width | raw
        self.size += variable.width

    def length(self, name: str) -> None:
        """Leave room for a length, which `finish` fills in."""
        self.write(name, 0)
        self.gap = self.variables[name], self.size

    def times(self, count: str, elements: Sequence[T], once: bool = False) -> Iterator[T]:
        """Write a count and yield each element. With `once`, one comes before the count."""
        variable = self.variables[count]
        if not once <= len(elements) <= variable.mask + once:
            limits = f"{int(once)} to {variable.mask + once}"
            raise self._refuse(variable, f"there are {len(elements)} elements, not {limits}")
        yield from elements[:once]
        self.write(count, len(elements) - once)
        yield from elements[once:]

    def rest(self, bits: Bits) -> None:
        """Append bits that no layout describes."""
        self.value = self.value << bits.size | bits.value
        self.size += bits.size

    def finish(self, length: int) -> Bits:
        """Fill in the length, if room was left for one, and return all the bits."""
        if self.gap is not None:
            variable, end = self.gap
            if length > variable.mask:
                raise self._refuse(variable, f"{length} is more than it can hold", end)
            self.value |= length << self.size - end
        return Bits(self.value, self.size)
