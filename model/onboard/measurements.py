"""Refuses measurements that cannot be true. A NaN exceeds no limit, so it would never brake."""

from math import isfinite
from typing import NamedTuple

from etcs.model.onboard.interface import Inputs

_UNSIGNED = ("over_reading", "under_reading", "speed", "speed_error")
_NUMBERS = ("time", "odometer", *_UNSIGNED, "acceleration", "brake_pressure")


class Totals(NamedTuple):
    """The inputs that only grow."""

    time: float
    over_reading: float
    under_reading: float


def checked(inputs: Inputs, before: Totals) -> Totals:
    """The totals of this cycle. Raises ValueError, which names the input at fault."""
    for name in _NUMBERS:
        if (value := getattr(inputs, name)) is not None and not isfinite(value):
            raise ValueError(f"`{name}` is {value}, and must be a finite number")
    for balise in inputs.balises:
        if not isfinite(balise.odometer):
            raise ValueError(f"a balise's `odometer` is {balise.odometer}")
    for name in _UNSIGNED:
        if (value := getattr(inputs, name)) < 0:
            raise ValueError(f"`{name}` is {value}, and must not be negative")
    now = Totals(inputs.time, inputs.over_reading, inputs.under_reading)
    for name, old, new in zip(Totals._fields, before, now, strict=True):
        if new < old:
            raise ValueError(f"`{name}` goes back from {old} to {new}")
    return now
