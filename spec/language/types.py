"""The types of the language: truth values, enumerations and quantities."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias


@dataclass(frozen=True)
class Boolean:
    """The type `bool`."""

    def __str__(self) -> str:
        return "bool"


@dataclass(frozen=True)
class Member:
    """A value of an enumeration. `printed` is how the standard's tables spell it.

    `like` names another member, as which the on-board's written code treats an added mode.
    """

    name: str
    description: str
    printed: tuple[str, ...]
    like: str = ""


@dataclass(frozen=True)
class Enumeration:
    """A type with named members. Two enumerations are equal if their names are."""

    name: str
    members: tuple[Member, ...] = field(compare=False)
    description: str = field(default="", compare=False)
    clauses: tuple[str, ...] = field(default=(), compare=False)

    @cached_property
    def by_name(self) -> dict[str, Member]:
        """The members by their names."""
        return {member.name: member for member in self.members}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the members, in the order of their declaration."""
        return tuple(self.by_name)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Quantity:
    """The type of a real number with a dimension, such as a speed.

    `length` and `time` are the powers of metres and seconds. Values are held in SI units.
    """

    length: Fraction = Fraction(0)
    time: Fraction = Fraction(0)

    def __mul__(self, other: "Quantity") -> "Quantity":
        return Quantity(self.length + other.length, self.time + other.time)

    def __pow__(self, exponent: Fraction | int) -> "Quantity":
        return Quantity(self.length * exponent, self.time * exponent)

    def __str__(self) -> str:
        named = (name for name, quantity in QUANTITIES.items() if quantity == self)
        return next(named, f"m^{self.length} s^{self.time}")


Type: TypeAlias = Boolean | Enumeration | Quantity

BOOL = Boolean()
NUMBER = Quantity()
LENGTH = Quantity(length=Fraction(1))
TIME = Quantity(time=Fraction(1))
SPEED = LENGTH * TIME**-1
ACCELERATION = SPEED * TIME**-1

QUANTITIES = {
    "number": NUMBER,
    "length": LENGTH,
    "time": TIME,
    "speed": SPEED,
    "acceleration": ACCELERATION,
}

UNITS = {
    "m": (Fraction(1), LENGTH),
    "km": (Fraction(1000), LENGTH),
    "cm": (Fraction(1, 100), LENGTH),
    "s": (Fraction(1), TIME),
    "ms": (Fraction(1, 1000), TIME),
    "m/s": (Fraction(1), SPEED),
    "km/h": (Fraction(10, 36), SPEED),
    "m/s2": (Fraction(1), ACCELERATION),
    "%": (Fraction(1, 100), NUMBER),
    "permille": (Fraction(1, 1000), NUMBER),
}
