"""How a train answers its driver and its on-board. It runs forwards only, and never rolls back."""

from bisect import bisect_right
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from etcs.model.braking.train_model import engine_train
from etcs.simulation.line import value_at
from etcs.simulation.world import World


@dataclass
class _Brake:
    """A brake whose force rises evenly after its reaction time.

    It is half at the equivalent time.
    """

    reaction: float
    equivalent: float
    commanded_for: float = 0.0

    def share(self, commanded: bool, duration: float) -> float:
        """Let some time pass, and give the share of the full force that the brake then has."""
        self.commanded_for = self.commanded_for + duration if commanded else 0.0
        rising, rise = self.commanded_for - self.reaction, 2 * (self.equivalent - self.reaction)
        return 0.0 if rising <= 0 else rising / max(rise, rising)


class Dynamics:
    """Works out the train's motion from its traction, its brakes and the gradient.

    After a command, traction goes on for the cut-off time. The driver's handle acts at once.
    """

    def __init__(self, world: World) -> None:
        self.world, equipment = world, world.scenario.equipment
        self._physics, self._gradients = world.scenario.physics, world.scenario.line.gradients
        self._train: Any = engine_train(
            world.standard.braking, equipment.train, equipment.brakes, national_values={}
        )
        self._length, self._cut_off = equipment.train.length, equipment.train.T_traction_cut_off
        train, self._cut_off_for = self._train, 0.0
        self._emergency = _Brake(train.T_brake_emergency_react, train.T_brake_emergency(True))
        self._service = _Brake(train.T_brake_service_react, train.T_brake_service(True))
        self.build_up_time = self._emergency.equivalent + self._service.equivalent
        """The equivalent times of both brakes together, as the SBI allows for them."""

    def braking_up_to(self, position: float) -> float:
        """The deceleration by the full service brake on the steepest fall up to a position."""
        world, train, gradients = self.world, self._train, self._gradients
        ends = world.position - self._length, max(position, world.position)
        first, last = (bisect_right(gradients, end, key=itemgetter(0)) for end in ends)
        fall = min((value or 0.0 for _, value in gradients[max(first - 1, 0) : last]), default=0.0)
        brake = min(train.A_brake_service(world.speed, 0), train.A_brake_service(0.0, 0))
        return float(self._physics.brake_force * brake + train.A_gradient(min(fall, 0.0)))

    def run(self, wanted: float, duration: float) -> None:
        """Move the train through one cycle, in which the driver asks for an acceleration."""
        world = self.world
        slope = self._slope()
        acceleration = self._force(wanted + slope, duration) - slope
        speed = world.speed + acceleration * duration
        way = (world.speed + speed) / 2 * duration
        if speed <= 0:
            way = world.speed**2 / (-2 * acceleration) if acceleration < 0 else 0.0
            speed = acceleration = 0.0
        world.set_speed(speed, acceleration)
        world.advance(world.position + way, duration)

    def _force(self, wanted: float, duration: float) -> float:
        """The force of traction and brakes together, as an acceleration."""
        world, train, out = self.world, self._train, self.world.out
        cuts_off = out.emergency_brake or out.service_brake or out.traction_cut_off
        self._cut_off_for = self._cut_off_for + duration if cuts_off else 0.0
        emergency = self._emergency.share(out.emergency_brake, duration)
        service = self._service.share(
            out.service_brake and not world.inputs.service_brake_failed, duration
        )
        traction = 0.0 if self._cut_off_for > self._cut_off else self._physics.acceleration
        pulling = min(max(wanted, 0.0), traction)
        if wanted >= 0 and not (emergency or service):
            return pulling
        force = self._physics.brake_force
        by_service = force * float(train.A_brake_service(world.speed, 0))
        by_emergency = force * float(train.A_brake_emergency(world.speed, 0))
        by_driver = min(max(-wanted, 0.0), by_service)
        return pulling - max(emergency * by_emergency, service * by_service, by_driver)

    def _slope(self) -> float:
        """The deceleration by the gradient, as the mean of three points of the train."""
        if not self._gradients:
            return 0.0
        front, length, gradients = self.world.position, self._length, self._gradients
        total = value_at(gradients, front) or 0.0
        total += value_at(gradients, front - length / 2) or 0.0
        total += value_at(gradients, front - length) or 0.0
        return float(self._train.A_gradient(total / 3))
