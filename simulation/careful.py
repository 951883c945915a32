"""How a careful driver chooses a speed, and works the handle so as to draw no intervention."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import attrgetter

from etcs.model.contract import Mode
from etcs.model.units import from_kmh
from etcs.simulation.dynamics import Dynamics
from etcs.simulation.line import value_at
from etcs.simulation.trackside import SIGNAL_GROUP_OFFSET
from etcs.simulation.world import World

UNKNOWN_LINE_SPEED = from_kmh(100.0)
_SHARE_OF_PERMITTED = 0.9
_SHARE_OF_BRAKES = 0.7
_COMFORTABLE_BRAKING = 0.3
_LEAST_BRAKING = 0.02
_RESPONSE_TIME = 0.5
_GENTLE_JERK = 0.1
_STOPS_SHORT = SIGNAL_GROUP_OFFSET + 10
_LOOKS_AHEAD = 1000.0
_KNOWS_AHEAD = 10_000.0
_TIME_IN_HAND = 8.0
_CRAWL = 0.05
_LEAST_WORTH_DRIVING = from_kmh(2.0)
_ENTRY_SPEED = from_kmh(20.0)
_WITH_AUTHORITY = (Mode.FS, Mode.AD, Mode.OS, Mode.LS, Mode.SM)
_position = attrgetter("position")


def safe_speed(world: World) -> float:
    """A speed a little below what the on-board permits.

    Where the on-board supervises nothing, the line's own speed counts.
    """
    limits, line = world.out.limits, world.scenario.line
    speed = min(UNKNOWN_LINE_SPEED, world.scenario.equipment.train.max_speed)
    if limits is not None and world.mode != Mode.SN:
        speed = limits.permitted
        if limits.monitoring == "RSM":
            speed = limits.release_speed or 0.0
        elif limits.release_speed:
            speed = min(max(speed, limits.release_speed), limits.mrsp)
    if line.speeds and world.mode not in (Mode.FS, Mode.AD):
        for offset in (-world.scenario.equipment.train.length, 0, _LOOKS_AHEAD):
            speed = min(speed, value_at(line.speeds, world.position + offset) or math.inf)
    return speed * _SHARE_OF_PERMITTED


class CarefulDriving:
    """Keeps below the permitted speed, and brakes in time for what lies ahead on the line.

    The driver knows the line, its signals, and how well this train really brakes.
    """

    def __init__(self, dynamics: Dynamics) -> None:
        self._dynamics, self._world = dynamics, dynamics.world

    def acceleration(self) -> float:
        """The acceleration that the driver asks for. Minus infinity is the full service brake.

        The handle is opened gently. The EBI, and with it the SBI and the permitted speed, draws
        nearer as the measured acceleration grows (3.13.9.3.2.8, 3.13.9.3.2.9). For a train whose
        brakes build up slowly, a sudden step would carry them past the train within one cycle.
        """
        world = self._world
        permitted, limits = safe_speed(world), world.out.limits
        if limits and not limits.release_speed and permitted < _LEAST_WORTH_DRIVING:
            return -math.inf  # A train that crept on would be braked where RSM starts.
        target = min(permitted, *self._approach_speeds())
        if target < _CRAWL or world.out.emergency_brake or world.out.service_brake:
            return -math.inf
        gentle = max(world.inputs.acceleration, 0.0) + _GENTLE_JERK * world.scenario.cycle
        return min((target - world.speed) / _RESPONSE_TIME, gentle)

    def _approach_speeds(self) -> Iterator[float]:
        """The speeds from which the train can still brake for each thing ahead."""
        world, line, here = self._world, self._world.scenario.line, self._world.position
        yield _SHARE_OF_PERMITTED * (value_at(line.speeds, here) or math.inf)
        first, last = (bisect_right(line.speeds, at, key=_position) for at in self._known())
        for position, speed in line.speeds[first:last]:
            if speed and _SHARE_OF_PERMITTED * speed < world.speed + 1:
                yield self._towards(position, _SHARE_OF_PERMITTED * speed)
        first, last = (bisect_left(line.signals, at, key=_position) for at in self._known())
        for signal in line.signals[first:last]:
            if world.trackside.shows_stop(signal, world.time):
                yield self._towards(signal.position - _STOPS_SHORT, 0.0, _COMFORTABLE_BRAKING)
                break
        # The release speed of the MA may be far above the speed of an area on the way.
        index = bisect_right(line.modes, here, key=attrgetter("start"))
        for area in line.modes[index : index + 1]:
            if area.mode != world.mode:
                entry = min(_ENTRY_SPEED, _SHARE_OF_PERMITTED * (area.speed or math.inf))
                yield self._towards(area.start - area.ack_length / 2, entry, _COMFORTABLE_BRAKING)
        if (limits := world.out.limits) and limits.to_svl is not None and limits.to_end is not None:
            release = _SHARE_OF_PERMITTED * (limits.release_speed or 0.0)
            yield max(self._towards(here + limits.to_end, 0.0), release)

    def _known(self) -> tuple[float, float]:
        return self._world.position, self._world.position + _KNOWS_AHEAD

    def _towards(self, position: float, speed: float, hardest: float = math.inf) -> float:
        """The speed from which the train brakes down to `speed` at a position.

        With no MA yet, the driver leaves room for the curves that one would bring at once.
        """
        world, dynamics = self._world, self._dynamics
        braking = _SHARE_OF_BRAKES * dynamics.braking_up_to(position)
        braking = max(min(braking, hardest), _LEAST_BRAKING)
        square = speed**2 + 2 * braking * max(position - world.position, 0.0)
        if world.mode in _WITH_AUTHORITY or not world.scenario.line.signals:
            return math.sqrt(square)
        lost = braking * (dynamics.build_up_time + _TIME_IN_HAND)
        gained = max(world.inputs.acceleration, 0.0) * dynamics.build_up_time
        return max(math.sqrt(square + lost**2) - lost - gained, min(speed, math.sqrt(square)))
