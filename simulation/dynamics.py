"""How a train answers its driver and its on-board. It runs forwards only, and never rolls back."""

from typing import Any

from etcs.model.data.braking import engine_train
from etcs.simulation.line import value_at
from etcs.simulation.world import World


class Dynamics:
    """A commanded brake gives nothing for its equivalent build-up time, and then all of its force.

    Traction goes on for the cut-off time. The driver's own handle acts at once.
    """

    def __init__(self, world: World) -> None:
        self.world, equipment = world, world.scenario.equipment
        self._physics, self._gradients = world.scenario.physics, world.scenario.line.gradients
        self._train: Any = engine_train(
            world.standard.braking, equipment.train, equipment.brakes, national_values={}
        )
        self._length, self._cut_off = equipment.train.length, equipment.train.T_traction_cut_off
        self._build_up = self._train.T_brake_emergency(True), self._train.T_brake_service(True)
        self._emergency_for = self._service_for = self._cut_off_for = 0.0

    def run(self, wanted: float, duration: float) -> None:
        """One cycle, in which the driver asks for an acceleration."""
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
        """Of traction and brakes, as an acceleration."""
        out, speed, share = self.world.out, self.world.speed, self._physics.brake_force
        cuts_off = out.emergency_brake or out.service_brake or out.traction_cut_off
        self._emergency_for = self._emergency_for + duration if out.emergency_brake else 0.0
        self._service_for = self._service_for + duration if out.service_brake else 0.0
        self._cut_off_for = self._cut_off_for + duration if cuts_off else 0.0
        if self._emergency_for > self._build_up[0]:
            return -share * float(self._train.A_brake_emergency(speed, 0))
        if self._service_for > self._build_up[1] and not self.world.inputs.service_brake_failed:
            return -share * float(self._train.A_brake_service(speed, 0))
        if wanted < 0:
            return max(wanted, -share * float(self._train.A_brake_service(speed, 0)))
        return min(wanted, 0.0 if self._cut_off_for > self._cut_off else self._physics.acceleration)

    def _slope(self) -> float:
        """The deceleration by the gradient, as the mean of three points of the train."""
        if not self._gradients:
            return 0.0
        front, length = self.world.position, self._length
        points = (value_at(self._gradients, front - length * part) or 0.0 for part in (0, 0.5, 1))
        return float(self._train.A_gradient(sum(points) / 3))
