"""Finds what a user has said of the line or the RBC that had no effect on the run."""

import math
from collections.abc import Iterator
from dataclasses import replace

from etcs.model.contract import Level
from etcs.simulation.line import Line
from etcs.simulation.rbc import Faults, Policy
from etcs.simulation.rbc.route import LOCATION_ACCURACY
from etcs.simulation.world import World


def unused_settings(world: World) -> Iterator[str]:
    """At the end of a run, a sentence for each key that has had no effect."""
    line = world.scenario.line
    yield from _of_the_signals(line)
    yield from _of_the_radio(world)
    if line.level == Level.L2 and line.signals and world.rbc.leaves_authorities_to_recording:
        yield "the RBC grants no MA for the `signals`, since a recorded message holds an authority"
    start = world.scenario.start
    for group in (each for each in line.groups if (each.nid_c, each.nid_bg) == start.lrbg):
        if abs(group.position - start.odometer) > LOCATION_ACCURACY:
            yield (
                f"`initial.lrbg` names the group at {group.position:g} m, but the on-board starts"
                f" as if it lay at the front end, at {start.odometer:g} m"
            )
    if count := world.unreached_messages:
        yield f"{count} of the `radio_messages` lie where the train did not pass, and were not sent"


def _of_the_signals(line: Line) -> Iterator[str]:
    if line.rbc_borders and not (line.level == Level.L2 and line.signals):
        yield "`rbc_borders_m` has no effect, since it needs a level 2 line with `signals`"
    if not line.signals:
        if line.modes:
            yield "`mode_areas` has no effect, since a line without `signals` gives no MA"
        return
    last = line.signals[-1]
    if 0 < last.clears_at < math.inf:
        yield f"`clears_at_s` has no effect at {last.position:g} m: the last signal never clears"
    beyond = {"mode_areas": [area.start for area in line.modes], "rbc_borders_m": line.rbc_borders}
    for key, places in beyond.items():
        for place in (place for place in places if place > last.position):
            yield f"`{key}` has no effect at {place:g} m, which lies beyond the last signal"


def _of_the_radio(world: World) -> Iterator[str]:
    faults, policy, usual = world.scenario.faults, world.scenario.policy, Policy()
    if policy.reach != usual.reach and not world.scenario.line.signals:
        yield "`rbc.reach_m` has no effect, since a line without `signals` gives no MA"
    if not world.rbc.was_called:
        if faults != Faults() or replace(policy, reach=usual.reach) != usual:
            yield "the settings of `rbc` have no effect, since the train never calls an RBC"
        return
    if faults.seed and not (faults.delay or faults.repetition or faults.loss or faults.corruption):
        yield "`rbc.seed` has no effect, since no fault has a chance"
    for key, periods in (("silences_s", faults.silences), ("outages_s", faults.outages)):
        for start, end in periods:
            if start == end or start > world.time:
                why = "is empty" if start == end else f"begins after the run's {world.time:.0f} s"
                yield f"`rbc.{key}` has no effect from {start:g} s, since that period {why}"
