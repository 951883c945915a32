"""Looks at a cycle's inputs before any function does: can they be true, and is anything new?

A measurement that is not a number exceeds no limit, so it would never cause braking.
"""

from collections.abc import Iterator
from dataclasses import fields
from math import isfinite
from operator import attrgetter

from etcs.model.interface.cycle import Inputs

_UNSIGNED = ("over_reading", "under_reading", "speed", "speed_error")
_NUMBERS = ("time", "odometer", *_UNSIGNED, "acceleration", "brake_pressure")
_EVENTS = ("balises", "radio", "driver", "stm_speeds", "loop")
_OTHERS = (*_NUMBERS, *_EVENTS, "train_data", "national_systems")
_lasting = attrgetter(*(each.name for each in fields(Inputs) if each.name not in _OTHERS))


GROWING = ("time", "over_reading", "under_reading")
"""The inputs that only grow."""
Totals = tuple[float, float, float]


def checked(inputs: Inputs, before: Totals) -> Totals:
    """Give the totals of this cycle, or raise a ValueError that names the input at fault."""
    now = time, over, under = inputs.time, inputs.over_reading, inputs.under_reading
    speed, error, pressure = inputs.speed, inputs.speed_error, inputs.brake_pressure or 0
    numbers = time, inputs.odometer, over, under, speed, error, inputs.acceleration, pressure
    growing = time >= before[0] and over >= before[1] and under >= before[2]
    plainly_true = growing and speed >= 0 <= error and isfinite(sum(numbers)) and not inputs.balises
    if not plainly_true and (fault := next(_faults(inputs, numbers, before), None)):
        raise ValueError(fault)
    return now


def _faults(inputs: Inputs, numbers: tuple[float, ...], before: Totals) -> Iterator[str]:
    named = dict(zip(_NUMBERS, numbers, strict=True))
    for name, value in named.items():
        if not isfinite(value):
            yield f"`{name}` is {value}, and must be a finite number"
    for balise in inputs.balises:
        if not isfinite(balise.odometer):
            yield f"a balise's `odometer` is {balise.odometer}"
    for name in _UNSIGNED:
        if named[name] < 0:
            yield f"`{name}` is {named[name]}, and must not be negative"
    for name, old in zip(GROWING, before, strict=True):
        if named[name] < old:
            yield f"`{name}` goes back from {old} to {named[name]}"


def circumstances(inputs: Inputs) -> tuple[object, ...] | None:
    """Give what must stay the same for a cycle to be quiet, or None if the inputs hold an event."""
    if inputs.balises or inputs.radio or inputs.driver or inputs.stm_speeds:
        return None
    if inputs.loop is not None:
        return None
    mappings = {**inputs.train_data}, {**inputs.national_systems}  # The caller may reuse its own.
    return inputs.speed == 0, _lasting(inputs), mappings
