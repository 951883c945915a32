"""Strings of bits, and what can be wrong with them."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, repr=False)
class Bits:
    """A string of `size` bits. The one sent first is the most significant of `value` (7.3.2.10)."""

    value: int = 0
    size: int = 0

    def __post_init__(self) -> None:
        if self.size < 0 or self.value >> self.size:
            raise ValueError(f"{self.value} does not fit in {self.size} bits")

    def __len__(self) -> int:
        return self.size

    def __add__(self, other: "Bits") -> "Bits":
        return Bits(self.value << other.size | other.value, self.size + other.size)

    def __bytes__(self) -> bytes:
        """Return the bits, filled to a whole byte with zeros."""
        return (self.value << -self.size % 8).to_bytes((self.size + 7) // 8, "big")

    def __repr__(self) -> str:
        return f"Bits({self.value:#x}, {self.size})"

    def hex(self) -> str:
        """Return the bits as upper-case hex, filled to a whole digit with zeros."""
        return bytes(self).hex().upper()[: (self.size + 3) // 4]

    def binary(self) -> str:
        """Return the bits as a string of 0 and 1."""
        return f"{self.value:0{self.size}b}" if self.size else ""

    def resized(self, size: int, fill: int) -> "Bits":
        """Return the bits cut to `size`, or filled up to it with the bit `fill`."""
        if size <= self.size:
            return Bits(self.value >> self.size - size, size)
        return self + Bits(fill * ((1 << size - self.size) - 1), size - self.size)


@dataclass(frozen=True, slots=True)
class Fault:
    """A broken rule. `offset` counts from the first bit, 0, of the user data or shaped telegram."""

    code: str
    offset: int
    variable: str
    message: str
    clause: str

    def __str__(self) -> str:
        return f"bit {self.offset}, {self.variable}: {self.message} ({self.clause})"


class FaultError(Exception):
    """Raised when a fault keeps reading or writing from going on."""

    def __init__(self, code: str, offset: int, variable: str, message: str, clause: str) -> None:
        super().__init__(code, offset, variable, message, clause)
        self.fault = Fault(code, offset, variable, message, clause)
