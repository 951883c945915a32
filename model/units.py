"""Conversions between the SI units of the model and the units that people read and write.

The model holds speeds in m/s, and gradients and shares as plain ratios. Each function takes a
number or a numpy array.
"""

from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Number = TypeVar("Number", float, "NDArray[np.float64]")


def from_kmh(speed: Number) -> Number:
    """Convert km/h to m/s.

    The result is rounded only once, so it is the very float that generated code has for the same
    speed. Dividing by 3.6 can differ in the last bit, which shows at an exact limit.
    """
    return speed * 5 / 18


def to_kmh(speed: Number) -> Number:
    """Convert m/s to km/h."""
    return speed * 3.6


def to_round_kmh(speed: float) -> float:
    """Convert m/s to km/h without rounding noise, so that `from_kmh(60)` gives exactly 60."""
    return round(to_kmh(speed), 9)


def from_permille(gradient: Number) -> Number:
    """Convert per mille to a ratio."""
    return gradient / 1000


def to_permille(gradient: Number) -> Number:
    """Convert a ratio to per mille."""
    return gradient * 1000


def from_percent(share: Number) -> Number:
    """Convert per cent to a ratio."""
    return share / 100


def to_percent(share: Number) -> Number:
    """Convert a ratio to per cent."""
    return share * 100
