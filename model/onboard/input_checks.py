"""Looks at a cycle's inputs before any function does: can they be true, and is anything new?

A measurement that is not a number exceeds no limit, so it would never cause braking.
"""

from dataclasses import fields
from math import isfinite
from operator import attrgetter, lt
from typing import NamedTuple

from etcs.model.interface.cycle import Inputs

_UNSIGNED = ("over_reading", "under_reading", "speed", "speed_error")
_NUMBERS = ("time", "odometer", *_UNSIGNED, "acceleration", "brake_pressure")
_EVENTS = ("balises", "radio", "driver", "stm_speeds", "loop")
_OTHERS = (*_NUMBERS, *_EVENTS, "train_data", "national_systems")
_lasting = attrgetter(*(each.name for each in fields(Inputs) if each.name not in _OTHERS))


class Totals(NamedTuple):
    """The inputs that only grow."""

    time: float
    over_reading: float
    under_reading: float


def checked(inputs: Inputs, before: Totals) -> Totals:
    """Give the totals of this cycle, or raise a ValueError that names the input at fault."""
    now = Totals(inputs.time, inputs.over_reading, inputs.under_reading)
    unsigned = now.over_reading, now.under_reading, inputs.speed, inputs.speed_error
    numbers = now.time, inputs.odometer, *unsigned, inputs.acceleration, inputs.brake_pressure or 0
    if not all(map(isfinite, numbers)):
        name, value = next(
            each for each in zip(_NUMBERS, numbers, strict=True) if not isfinite(each[1])
        )
        raise ValueError(f"`{name}` is {value}, and must be a finite number")
    for balise in inputs.balises:
        if not isfinite(balise.odometer):
            raise ValueError(f"a balise's `odometer` is {balise.odometer}")
    if min(unsigned) < 0:
        name, value = next(each for each in zip(_UNSIGNED, unsigned, strict=True) if each[1] < 0)
        raise ValueError(f"`{name}` is {value}, and must not be negative")
    if any(map(lt, now, before)):
        named = zip(Totals._fields, before, now, strict=True)
        name, old, new = next(each for each in named if each[2] < each[1])
        raise ValueError(f"`{name}` goes back from {old} to {new}")
    return now


def circumstances(inputs: Inputs) -> tuple[object, ...] | None:
    """Give what must stay the same for a cycle to be quiet, or None if the inputs hold an event."""
    if inputs.balises or inputs.radio or inputs.driver or inputs.stm_speeds:
        return None
    if inputs.loop is not None:
        return None
    mappings = {**inputs.train_data}, {**inputs.national_systems}  # The caller may reuse its own.
    return inputs.speed == 0, _lasting(inputs), mappings
