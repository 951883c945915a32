"""Measures how near the train really comes to each supervised location (SvL, 3.8.4.5)."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from etcs.model.contract import Mode
from etcs.simulation.record import Sample, SvlMargin
from etcs.simulation.world import World

# An MA gives whole metres, so its SvL may lie a little short of the signal's danger point.
_SAME_PLACE = 3.0
# Without a new MA, a smaller jump of the on-board's SvL is only a relocation.
_RELOCATION = 50.0
_ROUNDING = 0.01
_MOVES_THE_SVL = ("authority", "shortened", "emergency")
_SUPERVISED = (Mode.FS, Mode.AD, Mode.OS, Mode.LS, Mode.SM, Mode.SR)
_STOPPING = (Mode.TR, Mode.SF, Mode.NP)


class MarginMeter:
    """Follows the SvL of the on-board's MA, and the danger point of the next signal at stop.

    Each counts until it is withdrawn. A trip deletes the MA, but both count until the train stands.
    """

    def __init__(self, world: World) -> None:
        self._world = world
        self._signals = world.scenario.line.signals
        self._danger_points = sorted(each.position + each.danger_point for each in self._signals)
        self._nearest: dict[float, SvlMargin] = {}
        self.passed: list[float] = []
        """The SvLs that the train is beyond in this cycle."""
        self._svl: float | None = None
        self._towards = 1
        self._seen: tuple[float, float] | None = None
        """The odometer's reading and the on-board's distance to its SvL, a cycle ago."""
        self._unpassed = bisect_left([each.position for each in self._signals], world.position)
        self._signal: int | None = None
        """The index of the signal at stop that the train approaches or has run past."""

    @property
    def margins(self) -> list[SvlMargin]:
        """The nearest approach to each SvL so far, in the order of the line."""
        return sorted(self._nearest.values())

    def cycle(self, now: Sample) -> None:
        """Measure the margins at the end of a cycle."""
        self.passed.clear()
        self._measure(now)  # The train has run up to here under the SvLs of the last cycle.
        if self._world.mode in _STOPPING and now.speed:
            self._seen = None
            return
        before = self._svl, self._signal
        self._follow_authority(now)
        self._follow_signals(now)
        if before != (self._svl, self._signal):
            self._measure(now)

    def _measure(self, now: Sample) -> None:
        for svl, towards in self._in_force():
            margin, known = towards * (svl - now.position), self._nearest.get(svl)
            if known is None or (margin, now.speed) < (known.margin, known.speed):
                self._nearest[svl] = SvlMargin(svl, margin, now.time, now.position, now.speed)
            if margin < -_ROUNDING:
                self.passed.append(svl)

    def _in_force(self) -> Iterator[tuple[float, int]]:
        if self._svl is not None:
            yield self._svl, self._towards
        if self._signal is not None:
            signal = self._signals[self._signal]
            yield signal.position + signal.danger_point, 1

    def _follow_authority(self, now: Sample) -> None:
        world, limits, seen = self._world, now.outputs.limits, self._seen
        if limits is None or limits.to_svl is None:
            self._svl = self._seen = None
            return
        reading, to_svl = self._seen = world.inputs.odometer, limits.to_svl
        if seen is None:
            self._towards = -1 if world.inputs.cab == "B" else 1
        elif not any(event.kind in _MOVES_THE_SVL for event in now.outputs.events):
            moved, nearer = self._towards * (reading - seen[0]), seen[1] - to_svl
            if abs(moved) > 1e-4 and math.isclose(moved, -nearer, abs_tol=1e-6):
                # A Supervised Manoeuvre can lead away from the open desk.
                self._towards = -self._towards
                self._nearest.pop(self._svl or 0.0, None)
            elif abs(moved - nearer) < _RELOCATION:
                return
        self._svl = self._on_the_line(to_svl)

    def _on_the_line(self, to_svl: float) -> float:
        """Where the on-board's SvL really is. Its odometer has drifted since the last balise."""
        world = self._world
        passages, scenario = world.recorder.record.passages, world.scenario
        since = world.antenna - passages[-1].position if passages else None
        way = world.position - scenario.start.odometer if since is None else since
        svl = world.position + way * scenario.physics.odometer_error + self._towards * to_svl
        known = (*self._danger_points, *self._nearest)
        return next((each for each in known if abs(each - svl) < _SAME_PLACE), round(svl, 2))

    def _follow_signals(self, now: Sample) -> None:
        """A signal at stop is passed lawfully with Override, or in a mode that heeds no signal."""
        signals, out = self._signals, now.outputs
        heeded = self._world.mode in _SUPERVISED and not out.desk.override
        self._signal = None
        while self._unpassed < len(signals):
            signal = signals[self._unpassed]
            if heeded and self._world.trackside.shows_stop(signal, now.time):
                self._signal = self._unpassed
                return
            if signal.position >= now.position:
                return
            self._unpassed += 1
