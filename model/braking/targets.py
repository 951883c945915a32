"""A target, joined to its curves."""

import functools
import operator
from typing import NamedTuple

from etcs.model.braking.contract import Rules, TargetFormulas
from etcs.model.braking.curves import Curve, Extreme, foot_of
from etcs.model.braking.decelerations import Terrain


class Extremes(NamedTuple):
    """The least and greatest decelerations on the way to a target, which A.3.12 needs."""

    least_A_brake_safe: Extreme
    most_A_safe: Extreme
    least_A_brake_service: Extreme
    most_A_expected: Extreme


class Aim:
    """The geometry of one target. `rules` holds its formulas, which read the curves from here."""

    def __init__(
        self,
        rules: Rules,
        terrain: Terrain,
        kind: str,
        location: float,
        speed: float = 0.0,
        speed_decrease: bool = True,
    ) -> None:
        self.kind, self.location, self.speed = kind, location, speed
        self.key = (kind, location, speed)
        self.terrain = terrain
        self.rules: TargetFormulas = rules.Target(
            train=terrain.brakes.train,
            target_kind=kind,
            d_target=location,
            V_target=speed,
            speed_decrease=speed_decrease,
        )
        self._guidance: dict[float, Curve] = {}

    def connect(self) -> "Aim":
        """Anchor the curves (3.13.8.1.2), and hand them to the formulas."""
        terrain, target, at = self.terrain, self.rules, (self.location, self.speed)
        foot = foot_of(terrain.safe, self.location, target.V_EBD_at_target, self.speed)
        self.ebd = Curve(terrain.safe, foot, self.speed)
        self.sbd = Curve(terrain.expected, *at)
        self.curve = self.sbd if self.kind == "EOA" else self.ebd
        self.extremes = Extremes(
            Extreme(terrain.brake_safe, min, *at),
            Extreme(terrain.safe, max, *at),
            Extreme(terrain.brake_service, min, *at),
            Extreme(terrain.expected, max, *at),
        )
        target.least_A_brake_safe = self.extremes.least_A_brake_safe.between
        target.most_A_safe = self.extremes.most_A_safe.between
        target.least_A_brake_service = self.extremes.least_A_brake_service.between
        target.most_A_expected = self.extremes.most_A_expected.between
        target.d_EBD, target.V_EBD = self.ebd.location, self.ebd.speed
        target.d_SBD, target.V_SBD = self.sbd.location, self.sbd.speed
        target.d_GUI = lambda speed, foot: self.guidance(foot).location(speed)
        target.V_GUI = lambda location, foot: self.guidance(foot).speed(location)
        # True wherever the train is in rear of that end; a NaN, for none, compares false.
        target.slippery_from = functools.partial(operator.ge, terrain.slippery_until(self.location))
        return self

    def guidance(self, foot: float) -> Curve:
        """The GUI curve. Service brake feedback keeps moving its foot, so few are kept."""
        if foot not in self._guidance:
            if len(self._guidance) > 8:
                self._guidance.clear()
            self._guidance[foot] = Curve(self.terrain.normal, foot, self.speed)
        return self._guidance[foot]

    def first_at(self, speed: float) -> float:
        """The rearmost of the target's location and its curves' locations for a speed."""
        location = self.curve.location(speed)
        if self.terrain.brakes.train.Q_NVGUIPERM:
            location = min(location, self.guidance(self.rules.d_GUI_foot_plain).location(speed))
        return location if location < self.location else self.location
