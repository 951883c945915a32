"""The two ways in which a train gets along: moved by the scenario, or driven."""

import math
from collections.abc import Callable

from etcs.model.contract import Mode
from etcs.model.units import from_kmh
from etcs.simulation.careful import safe_speed
from etcs.simulation.driver import Driver
from etcs.simulation.dynamics import Dynamics
from etcs.simulation.scenario import Style
from etcs.simulation.world import World

Done = Callable[[], bool]
_LEAST_PACE = from_kmh(5.0)
_PICKS_UP = 1.0
_SLOWS_DOWN = 0.5
_PATIENCE = 30.0
_RUN_OUT = 500.0


class Mover:
    """Moves the train whatever its brakes do: at the speed that is `held`, or else at a pace just
    below the permitted speed.
    """

    def __init__(self, world: World) -> None:
        self.world = world
        self.held = 0.0
        self.heading = -1 if world.inputs.cab == "B" else 1

    def hold(self, speed: float) -> None:
        """Keep a speed from now on. Zero stops the train."""
        self.held = speed
        self.world.set_speed(speed)
        self.world.settle()

    def halt(self) -> None:
        """Stop the train, unless a speed is held."""
        if not self.held and self.world.speed:
            self.hold(0.0)

    def move(self, to: float, done: Done = bool, stopping: bool = False) -> None:
        """Move the train to a position, or until `done` holds. It may be `stopping` there."""
        world, cycle = self.world, self.world.scenario.cycle
        while (left := to - world.position) and not done():
            self.heading = 1 if left > 0 else -1
            pace = max(min(safe_speed(world), world.speed + _PICKS_UP * cycle), _LEAST_PACE)
            arrival = math.sqrt(2 * _SLOWS_DOWN * abs(left)) if stopping else math.inf
            world.set_speed(speed := min(self.held or pace, arrival))
            if abs(left) <= speed * cycle:
                world.advance(to, abs(left) / speed)
                if stopping:
                    self.hold(0.0)
            else:
                world.advance(world.position + self.heading * speed * cycle, cycle)

    def brake(self) -> None:
        """Brake evenly to a stand, from the present speed."""
        world, cycle = self.world, self.world.scenario.cycle
        while (speed := world.speed - _SLOWS_DOWN * cycle) > 0:
            world.set_speed(speed)
            world.advance(world.position + self.heading * speed * cycle, cycle)
        self.hold(0.0)

    def wait(self, duration: float, done: Done = bool) -> None:
        """Let time pass, or wait until `done` holds. The train goes on at a speed that is held."""
        world = self.world
        self.halt()
        end = round(world.time + duration, 9)
        while world.time < end and not done():
            passing = min(world.scenario.cycle, end - world.time)
            world.advance(world.position + self.heading * self.held * passing, passing)


def drive(dynamics: Dynamics, style: Style, to: float, duration: float, done: Done) -> None:
    """Let a driver drive up to a position, for a time, or until `done` holds.

    With neither limit, the drive ends when the train stands with nothing left to wait for, or when
    the line ends.
    """
    world = dynamics.world
    driver, cycle, end = Driver(dynamics, style), world.scenario.cycle, world.time + duration
    open_ended, moved_at = math.isinf(duration), world.time
    to = _end_of_line(world) if open_ended and math.isinf(to) else to
    while world.position < to and world.time < end - 1e-9 and not done():
        dynamics.run(driver.acceleration(), cycle)
        if action := driver.action():
            world.cycle(driver=(action,))
        if world.speed or _awaits_signal(world):
            moved_at = world.time
        elif open_ended and (world.mode == Mode.TR or world.time - moved_at > _PATIENCE):
            text = f"the drive ends, since the train stays at standstill in {world.out.mode}"
            world.recorder.note(world.now, "drive", text)
            return


def _awaits_signal(world: World) -> bool:
    signal = world.trackside.next_signal(world.position)
    waits = signal is not None and world.time < signal.clears_at < math.inf
    return waits and world.mode != Mode.TR


def _end_of_line(world: World) -> float:
    line = world.scenario.line
    places = [part[-1].position for part in (line.speeds, line.groups, line.messages) if part]
    if line.signals:
        places.append(line.signals[-1].position + line.signals[-1].danger_point + 10 * _RUN_OUT)
    return max(places, default=world.position) + _RUN_OUT
