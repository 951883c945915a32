"""The MRSP and the targets of one train on one track (3.13.7, 3.13.8.2, 3.11.11, 3.13.11)."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import cached_property

from etcs.model.braking.contract import BrakingError, Rules
from etcs.model.braking.decelerations import Brakes, Terrain
from etcs.model.braking.profiles import Stretch, lowest
from etcs.model.braking.targets import Aim
from etcs.model.braking.track import BrakingDistance, Track

TOP_SPEED = 600 * 5 / 18  # A.3.11


def highest_speed(fits: Callable[[float], bool], step: float) -> float:
    """The highest multiple of `step` that fits, or zero. Whatever is below one that fits, fits."""
    multiples = range(1, round(TOP_SPEED / step) + 1)
    speed = step * bisect_left(multiples, True, key=lambda n: not fits(n * step))
    return round(speed * 18 / 5, 9) * 5 / 18  # the very float that the same km/h gives elsewhere


class Route:
    """`steps` are the MRSP's targets, in order. `ends` are the EOA and SvL, or one other end."""

    def __init__(self, rules: Rules, brakes: Brakes, track: Track) -> None:
        self.rules, self.brakes, self.track, self.train = rules, brakes, track, brakes.train
        self.terrain = Terrain(brakes, track)
        self.mrsp = lowest(self._restrictions(), self.train.V_MAXTRAIN)
        self.ends = tuple(aim.connect() for aim in self._ends())
        self.steps = [aim.connect() for aim in self._steps() if aim.rules.is_target]

    def _restrictions(self) -> Iterator[Stretch]:
        """The elements of the MRSP (3.13.7.2)."""
        yield Stretch(-math.inf, math.inf, self.train.V_MAXTRAIN)
        for r in self.track.restrictions:
            yield Stretch(r.start, r.end + self.train.L_TRAIN * r.until_rear_passes, r.speed)
        for order in self.track.braking_distances:
            yield Stretch(order.start, order.end, self.speed_for(order))

    def _ends(self) -> Iterator[Aim]:
        if (end := self.track.end) is not None:
            yield Aim(self.rules, self.terrain, end.kind, end.location, end.speed)
            if end.kind == "EOA":
                svl = end.location if end.svl is None else end.svl
                yield Aim(self.rules, self.terrain, "SvL", svl)

    def _steps(self) -> Iterator[Aim]:
        """None in advance of where the train must stop: its curve would lie beyond that one's."""
        stop = max((a.location for a in self.ends if a.kind != "LOA"), default=math.inf)
        temporary = {(r.start, r.speed) for r in self.track.restrictions if r.temporary}
        values = self.mrsp.values
        for place, before, speed in zip(self.mrsp.edges, values, values[1:], strict=False):
            if place <= stop:
                terrain = self._tsr_terrain if (place, speed) in temporary else self.terrain
                yield Aim(self.rules, terrain, "MRSP", place, speed, speed < before)

    @cached_property
    def _tsr_terrain(self) -> Terrain:
        gradient = self.track.tsr_gradient
        return self.terrain if gradient is None else Terrain(self.brakes, self.track, gradient)

    def speed_for(self, order: BrakingDistance) -> float:
        """The restriction that keeps a permitted braking distance (3.11.11.4)."""
        if "permitted_braking_distance" not in self.rules.PARTS:
            raise BrakingError("this spec has no permitted braking distance (3.11.11)")
        switched_off = tuple(entry for entry in self.track.brakes_off if entry[0] == -math.inf)
        terrain = Terrain(self.brakes, Track(brakes_off=switched_off), order.gradient)
        stop = Aim(self.rules, terrain, "SvL", order.distance).connect().rules
        step = self.rules.V_PBD_step
        return highest_speed(lambda speed: stop.PBD_fits(speed, order.by_service_brake), step)

    def indication_on_mrsp(self, aim: Aim) -> tuple[float, float]:
        """Where a train that runs at the MRSP meets the I limit, and its speed up to there.

        This is the perturbation location (3.13.11.2, 3.13.11.3). If the limit lies in rear of the
        track description, it is the start of that (3.13.11.9).
        """
        before: float | None = self.mrsp.at(self.track.start)
        for start, end, speed in self.mrsp.stretches():
            if end <= self.track.start:
                continue
            if start >= aim.location:
                break
            if speed < aim.speed:  # 3.13.11.7.1
                before = None
                continue
            start, limit = max(start, self.track.start), aim.rules.d_I_steady(speed)
            if start < limit <= end:  # 3.13.11.5
                return min(limit, aim.location), speed  # 3.13.11.7.1.2
            if limit <= start and before is not None:  # 3.13.11.6
                return start, before
            before = speed
        return aim.location, aim.speed  # 3.13.11.7.1.1
