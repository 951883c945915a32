"""The MRSP and the targets of one train on one track (3.13.7, 3.13.8.2, 3.11.11, 3.13.11)."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

from etcs.model.braking.contract import BrakingError, Moment, Rules
from etcs.model.braking.decelerations import Brakes, Terrain
from etcs.model.braking.profiles import Stretch, lowest
from etcs.model.braking.targets import Aim
from etcs.model.braking.track import BrakingDistance, Track
from etcs.model.units import from_kmh, to_round_kmh

TOP_SPEED = from_kmh(600.0)  # A.3.11


def highest_speed(fits: Callable[[float], bool], step: float) -> float:
    """Find the highest multiple of `step` that fits, or zero. Speeds below a fitting one fit."""
    multiples = range(1, round(TOP_SPEED / step) + 1)
    speed = step * bisect_left(multiples, True, key=lambda n: not fits(n * step))
    return from_kmh(to_round_kmh(speed))  # the very float that the same km/h gives elsewhere


class Route:
    """The MRSP and the targets of one train on one track.

    `steps` are the targets of the MRSP, in their order. `ends` are the EOA and the SvL, or else an
    LOA or the end of the Staff Responsible distance.
    """

    def __init__(self, rules: Rules, brakes: Brakes, track: Track) -> None:
        self.rules, self.brakes, self.track, self.train = rules, brakes, track, brakes.train
        self.terrain = Terrain(brakes, track)
        self.mrsp = lowest(self._restrictions(), TOP_SPEED)
        self.ends = tuple(aim.connect() for aim in self._ends())
        self.steps = [aim.connect() for aim in self._steps() if aim.rules.is_target]

    def _restrictions(self) -> Iterator[Stretch]:
        """The elements of the MRSP (3.13.7.2)."""
        # 3.11.8.1, 3.13.2.2.13.1
        top = self.train.V_MAXTRAIN if self.track.train_speed_counts else TOP_SPEED
        yield Stretch(-math.inf, math.inf, top)
        # 3.13.2.3.2.1, 3.13.2.2.11.1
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
        """List the MRSP's targets, but none in advance of where the train must stop anyway."""
        stop = max((a.location for a in self.ends if a.kind != "LOA"), default=math.inf)
        temporary = {(r.start, r.speed) for r in self.track.restrictions if r.temporary}
        values = self.mrsp.values
        for place, before, speed in zip(self.mrsp.edges, values, values[1:], strict=False):
            if place <= stop and not self.track.ceiling_only:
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

    def target_like(self, key: tuple[str, float, float], within: float = 0.0) -> Aim | None:
        """The nearest target of the same kind and speed as an `Aim.key`, if it is near enough."""
        kind, location, speed = key
        alike = (a for a in (*self.steps, *self.ends) if (a.kind, a.speed) == (kind, speed))
        aim = min(alike, key=lambda aim: abs(aim.location - location), default=None)
        return aim if aim and abs(aim.location - location) <= within + 1e-6 else None

    def is_indicated(self, now: Moment) -> bool:
        """Whether the train is in advance of the I limit of the route's end (3.8.6.1)."""
        return any(aim.rules.D_to_indication(now) < 0 for aim in self.ends)

    def crossing_limit(self, now: Moment, speed: float) -> tuple[float, float]:
        """The P limit of a level crossing for its speed, and the front end that is to reach it.

        It is that of the EOA or the SvL, by whose SBI comes first (3.13.9.3.5.11, 3.13.9.3.5.12).
        """
        at_speed = replace(now, V_est=speed)
        found = [(aim.rules.limits(at_speed), aim.rules.d_front(now)) for aim in self.ends]
        limits, front = min(found, key=lambda pair: pair[0].d_SBI - pair[1])
        return limits.d_P, front

    @cached_property
    def _perturbations(self) -> list[tuple[Aim, float]]:
        return [(a, self.indication_on_mrsp(a)[0]) for a in self.ends if a.kind != "SR_end"]

    def request_is_due(self, now: Moment, time: float) -> bool:
        """Whether a new authority is to be asked for, `time` being T_MAR (3.13.11.8)."""
        for aim, location in self._perturbations:
            if aim.rules.d_front(now) > self.train.d_MAR(now, location, time):
                return True
        return False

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
