"""Decelerations over speed and location. Each is constant in the cells of one grid (3.13.8.1.3)."""

import functools
import math
import operator
from bisect import bisect_left
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

from etcs.model.braking.contract import BrakingError, TrainFormulas
from etcs.model.braking.profiles import Stretch, lowest, under_train
from etcs.model.braking.track import Track

BySpeed = list[float]
# Two conversions of one speed from km/h may differ in their last bit.
_SAME_SPEED = 1e-9


class Ground(NamedTuple):
    """What a segment of the line means for braking."""

    gradient: float
    slippery: bool
    brakes: int
    estimated_gradient: float


class Brakes:
    """A train's brake decelerations, in bands of speed that each include their upper end.

    `given_steps` are the speeds at which the train's own step functions change.
    """

    def __init__(self, train: TrainFormulas, given_steps: Iterable[float]) -> None:
        self.train = train
        steps = sorted({0.0, *(v for v in (*train.speed_steps, *given_steps) if v > 0)})
        self.speeds = [high for low, high in pairwise(steps) if high - low > _SAME_SPEED]
        bands = list(zip([0.0, *self.speeds], [*self.speeds, None], strict=True))
        self._spans = [(low, (high or low + 30) - low) for low, high in bands]
        self.samples = [low + width / 3 for low, width in self._spans]
        self.safe = self._sampled(train.A_brake_safe, "A_brake_safe")
        self.service = self._sampled(train.A_brake_service, "A_brake_service")
        self.normal = self._sampled(train.A_brake_normal_service, "A_brake_normal_service")

    def _sampled(
        self, formula: Callable[[float, float], float], name: str
    ) -> Callable[[int], BySpeed]:
        @functools.cache
        def row(brakes: int) -> BySpeed:
            values = [formula(speed, brakes) for speed in self.samples]
            if values != [formula(low + width * 2 / 3, brakes) for low, width in self._spans]:
                raise BrakingError(f"{name} is not a step function of the speed (3.13.8.1.3)")
            return values

        return row


class DecelerationField:
    """One deceleration, such as A_safe, over the segments of the line and the bands of speed.

    A segment includes its far end. Its values are computed when they are first read.
    """

    def __init__(self, terrain: "Terrain", name: str, row_for: Callable[[Ground], BySpeed]) -> None:
        self.name = name
        self.speeds = terrain.brakes.speeds
        self.places = terrain.places
        self.grounds = terrain.grounds
        self._row_for = functools.cache(row_for)

    def row(self, segment: int) -> BySpeed:
        """Give the deceleration in a segment, for each band of speed."""
        return self._row_for(self.grounds[segment])


class Terrain:
    """The line as it acts on a braking train: gradients, adhesion and inhibited brakes.

    `uncovered` is the gradient that is taken where trackside has given none (3.13.4.1.3).
    """

    def __init__(self, brakes: Brakes, track: Track, uncovered: float = 0.0) -> None:
        self.brakes = brakes
        train = brakes.train
        self.gradient = under_train(lowest(track.gradients, uncovered), train.L_TRAIN)
        estimated = self.gradient
        if track.estimated_gradients is not None:
            estimated = under_train(lowest(track.estimated_gradients, uncovered), train.L_TRAIN)
        # 3.13.5.3
        wet = lowest((Stretch(a, b + train.L_TRAIN, 1) for a, b in track.reduced_adhesion), 0)
        inhibited = (place for place, _ in track.brakes_off if place > -math.inf)
        self.places = sorted({*self.gradient.edges, *estimated.edges, *wet.edges, *inhibited})
        self.grounds = [
            Ground(self.gradient.at(d), bool(wet.at(d)), _brakes_off(track, d), estimated.at(d))
            for d in (-math.inf, *self.places)
        ]
        self.brake_safe = DecelerationField(self, "A_brake_safe", lambda g: brakes.safe(g.brakes))
        self.brake_service = DecelerationField(
            self, "A_brake_service", lambda g: brakes.service(g.brakes)
        )
        self.safe = DecelerationField(self, "A_safe (3.13.6.2.1.3)", self._safe)
        self.expected = DecelerationField(self, "A_expected (3.13.6.3.1.3)", self._expected)
        self.normal = DecelerationField(self, "A_normal_service (3.13.6.4.3)", self._normal)
        self._slippery = [s for s in wet.stretches() if s.value]
        self._slippery_starts = [stretch.start for stretch in self._slippery]

    def ground_at(self, location: float) -> Ground:
        """Give the gradient, adhesion and inhibited brakes at a location."""
        return self.grounds[bisect_left(self.places, location)]

    def slippery_until(self, location: float) -> float:
        """Where the last reduced adhesion that starts in rear of a location ends."""
        count = bisect_left(self._slippery_starts, location)
        return self._slippery[count - 1].end if count else math.nan

    def _safe(self, ground: Ground) -> BySpeed:
        formula, (gradient, slippery, brakes, _) = self.brakes.train.A_safe, ground
        return [formula(brake, gradient, slippery) for brake in self.brakes.safe(brakes)]

    def _expected(self, ground: Ground) -> BySpeed:
        formula, gradient = self.brakes.train.A_expected, ground.estimated_gradient
        return [formula(brake, gradient) for brake in self.brakes.service(ground.brakes)]

    def _normal(self, ground: Ground) -> BySpeed:
        pairs = zip(self.brakes.samples, self.brakes.normal(ground.brakes), strict=True)
        formula = self.brakes.train.A_normal_service
        return [formula(v, a, ground.estimated_gradient) for v, a in pairs]


def _brakes_off(track: Track, location: float) -> int:
    """An inhibition reaches from its start to the foot of any curve (3.13.5.1)."""
    bits = (brakes for start, brakes in track.brakes_off if start <= location)
    return functools.reduce(operator.or_, bits, 0)
