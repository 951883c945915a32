"""Whether a run kept to its targets, judged by the true position and speed alone."""

import math
from itertools import pairwise, takewhile
from typing import NamedTuple

KMH = 5 / 18
# The most that a train gains in a cycle of 0.1 s: 1 m/s² of traction, and a fall of 2 %.
ONE_CYCLE = 0.12


class Target(NamedTuple):
    """Until some time, a train must not pass `position` faster than `speed`."""

    position: float
    speed: float = 0.0
    until: float = math.inf


def speed_target(position, kmh, doubt):
    """The EBD meets the ceiling EBI there (3.13.8.3.1, A.3.1), which goes by the measured speed."""
    margin = min(max(7.5 + (kmh - 110) * 0.075, 7.5), 15)
    return Target(position, (kmh + margin) * KMH / (1 - doubt))


def supervised_locations(line):
    for signal in line.signals:
        until = math.inf if signal is line.signals[-1] else signal.clears_at
        yield Target(signal.position + signal.danger_point, until=until)


def passes(samples, target):
    """`kept`, `overrun` or `excused`; None if the train did not get there while it was a target.

    Tables 8 and 9 brake no train that is at or below the target's EBI speed, which for an SvL
    is a train at standstill. One that speeds up from there, already beyond the EBI, may not be
    held. That is excused only if the emergency brake was commanded in the first cycle above that
    speed, and from then on.
    """
    for index, (before, after) in enumerate(pairwise(samples), 1):
        if before.position <= target.position < after.position:
            if before.time >= target.until:
                return None
            share = (target.position - before.position) / (after.position - before.position)
            square = before.speed**2 + share * (after.speed**2 - before.speed**2)
            if target.speed and square <= target.speed**2:
                return "kept"
            return "excused" if _braked_at_once(samples[: index + 1], target) else "overrun"
    return None


def _braked_at_once(samples, target):
    """There is a sample at each change of a brake command."""
    backwards = samples[::-1] if samples[-1].speed else samples[-2::-1]
    braked = list(takewhile(lambda sample: sample.outputs.emergency_brake, backwards))
    return bool(braked) and braked[-1].speed <= target.speed + ONE_CYCLE
