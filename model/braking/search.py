"""Finds the few targets that matter in a cycle, so that a long route costs no more.

A target is passed over only if the spec's horizon shows that none of its limits can be reached.
"""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterator

from etcs.model.braking.contract import Moment
from etcs.model.braking.route import Route
from etcs.model.braking.targets import Aim

# The curves are built this far above the highest speed of the route, for a train that accelerates.
_HEADROOM = 1.15


class Search:
    """Picks out the targets of a route whose limits the train may be near."""

    def __init__(self, route: Route) -> None:
        self.train, self.steps, self.ends = route.train, route.steps, route.ends
        self._places = [aim.location for aim in self.steps]
        self._by_speed: dict[float, list[Aim]] = {}
        for aim in sorted(self.steps, key=lambda aim: aim.speed):
            self._by_speed.setdefault(aim.speed, []).append(aim)
        self._last_by_speed = [aims[-1] for aims in self._by_speed.values()]
        self._next_slower = _next_slower(self.steps)
        top = max(route.mrsp.values)
        self._prepare((top + self.train.dV_ebi(top) + self.train.f41(top)) * _HEADROOM)

    def _prepare(self, speed: float) -> None:
        """Build the curves up to a speed, and note the rearmost point of each and all after it."""
        self._top = speed
        firsts = [aim.first_at(speed) for aim in reversed(self.steps)]
        self._rearmost = list(itertools.accumulate(firsts, min))[::-1]
        self._rearmost_end = min((aim.first_at(speed) for aim in self.ends), default=math.inf)

    def horizon(self, now: Moment, speed: float) -> tuple[float, float]:
        """The speed to read the curves at, and how far ahead of the train to look."""
        top = self.train.V_horizon(now, speed)
        if top > self._top:
            self._prepare(top * _HEADROOM)
        return top, now.d_maxsafefront + top * self.train.T_horizon

    def first_indication(self, now: Moment, top: float, reach: float) -> tuple[float, Aim | None]:
        """The distance to the first I limit that counts, and its target (3.13.10.3.8)."""
        best, chosen = math.inf, None
        index, count = bisect_left(self._places, now.d_maxsafefront), len(self.steps)
        while index < count and self._rearmost[index] - reach <= (best if best > 0 else 0):
            aim = self.steps[index]
            if not aim.rules.gives_indication(now):
                too_fast = aim.speed >= now.V_est or not aim.rules.is_supervised(now)
                index = self._next_slower[index] if too_fast else index + 1
                continue
            counts = chosen is None or aim.first_at(top) - reach <= best
            if counts and (gap := aim.rules.D_to_indication(now)) < best:
                best, chosen = gap, aim
            index += 1
        for aim in self.ends if self._rearmost_end - reach <= best else ():
            counts = chosen is None or aim.first_at(top) - reach <= best
            if (
                counts
                and aim.rules.gives_indication(now)
                and (gap := aim.rules.D_to_indication(now)) < best
            ):
                best, chosen = gap, aim
        return best, chosen

    def ends_are_near(self, top: float, reach: float) -> bool:
        """Tell whether the curves of the route's end, read at speed `top`, begin within reach."""
        ends = self.ends
        if not ends or self._rearmost_end > reach:
            return False
        return ends[0].first_at(top) <= reach or ends[-1].first_at(top) <= reach

    def near(self, now: Moment, top: float, reach: float) -> list[tuple[Aim, ...]]:
        """The supervised targets within reach. The EOA and the SvL come as one."""
        found: list[tuple[Aim, ...]] = []
        index, count = bisect_left(self._places, now.d_maxsafefront), len(self.steps)
        while index < count and self._rearmost[index] <= reach:
            aim = self.steps[index]
            if aim.rules.is_supervised(now) and aim.first_at(max(top, aim.speed)) <= reach:
                found.append((aim,))
            index += 1
        if self.ends_are_near(top, reach) and self.ends[0].rules.is_supervised(now):
            found.append(self.ends)
        return found

    def slowest_far(self, now: Moment, near: list[tuple[Aim, ...]]) -> Aim | None:
        """Find the slowest target that is out of reach.

        Only the ceiling speeds bear on such targets, so this one stands for them all.
        """
        last = self._last_by_speed
        if self.ends and self.ends not in near:
            if self.ends[0].speed == 0:
                return self.ends[0]
            last = sorted([*last, self.ends[0]], key=lambda aim: aim.speed)
        for aim in last:
            if self.holds(now, aim) and (aim,) not in near:
                return aim
        return None

    def holds(self, now: Moment, aim: Aim) -> bool:
        """Whether a target of this route is on the list now (3.13.8.2.1, 3.13.8.2.3)."""
        ahead = aim.kind != "MRSP" or aim.location >= now.d_maxsafefront
        return ahead and aim.rules.is_supervised(now)

    def most_reduced(self, now: Moment) -> Iterator[Aim]:
        """List the targets whose build-up times may be the first to shrink (A.3.12).

        A nearer and faster target always has times that are at least as short.
        """
        nearest = math.inf
        for aims in reversed(self._by_speed.values()):
            index = bisect_left(aims, now.d_maxsafefront, key=lambda aim: aim.location)
            for aim in aims[index : index + 1]:
                if (aim.location < nearest or not aim.speed) and aim.rules.is_supervised(now):
                    nearest = aim.location
                    yield aim
        yield from (aim for aim in self.ends if aim.rules.is_supervised(now))


def _next_slower(aims: list[Aim]) -> list[int]:
    """For each target, the index of the next with a lower speed."""
    following = [len(aims)] * len(aims)
    waiting: list[int] = []
    for index, aim in enumerate(aims):
        while waiting and aim.speed < aims[waiting[-1]].speed:
            following[waiting.pop()] = index
        waiting.append(index)
    return following
