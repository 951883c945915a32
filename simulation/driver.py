"""A simulated driver, who knows the line and sees its signals."""

import math
from bisect import bisect_right
from operator import attrgetter

from etcs.model.contract import Level, Mode, Request, StartOfMission
from etcs.model.interface.cycle import Action
from etcs.model.units import from_kmh
from etcs.simulation.line import value_at
from etcs.simulation.scenario import Style
from etcs.simulation.trackside import SIGNAL_GROUP_OFFSET
from etcs.simulation.world import World

UNKNOWN_LINE_SPEED = from_kmh(100.0)
_DRIVEN = (Mode.FS, Mode.AD, Mode.LS, Mode.OS, Mode.SR, Mode.SH, Mode.UN, Mode.SN, Mode.SM, Mode.NL)
_REACTION_TIME = 1.0
_RESPONSE_TIME = 0.5
_COMFORTABLE_BRAKING = 0.3
_STOPS_SHORT = SIGNAL_GROUP_OFFSET + 10
_LOOKS_AHEAD = 1000.0
_CRAWL = 0.05
_ENTRY_SPEED = from_kmh(20.0)


def safe_speed(world: World) -> float:
    """The speed that a careful driver keeps: a little below what the on-board permits.

    Where the on-board supervises nothing, the line's own speed counts.
    """
    limits, line = world.out.limits, world.scenario.line
    speed = min(UNKNOWN_LINE_SPEED, world.scenario.equipment.train.max_speed)
    if limits is not None and world.out.mode != Mode.SN:
        speed = limits.permitted
        if limits.monitoring == "RSM":
            speed = limits.release_speed or 0.0
        elif limits.release_speed:
            speed = min(max(speed, limits.release_speed), limits.mrsp)
    if line.speeds and world.out.mode not in (Mode.FS, Mode.AD):
        for offset in (-world.scenario.equipment.train.length, 0, _LOOKS_AHEAD):
            speed = min(speed, value_at(line.speeds, world.position + offset) or math.inf)
    return speed * 0.9


class Driver:
    """A careful or a reckless driver. Both start the mission and acknowledge all but a trip.

    A careful driver keeps below the permitted speed and stops short of a signal at stop. A reckless
    one asks for full traction all the time, and leaves the braking to the on-board.
    """

    def __init__(self, world: World, style: Style) -> None:
        self.world, self._reckless = world, style == "reckless"
        self._acts_at: float | None = None

    def acceleration(self) -> float:
        """The acceleration that the driver asks for. Infinity stands for the handle's end stop."""
        world = self.world
        if world.out.mode not in _DRIVEN:
            return -math.inf
        if self._reckless:
            return math.inf
        target = min(safe_speed(world), self._sighted_speed(), self._approach_speed())
        if target < _CRAWL or world.out.emergency_brake or world.out.service_brake:
            return -math.inf
        return (target - world.speed) / _RESPONSE_TIME

    def _sighted_speed(self) -> float:
        world = self.world
        signal = world.trackside.next_signal(world.position)
        if signal is None or not world.trackside.shows_stop(signal, world.time):
            return math.inf
        room = signal.position - _STOPS_SHORT - world.position
        return math.sqrt(2 * _COMFORTABLE_BRAKING * max(room, 0.0))

    def _approach_speed(self) -> float:
        """The release speed of the MA may be far above the speed of an area on the way."""
        world = self.world
        if not (areas := world.scenario.line.modes):
            return math.inf
        index = bisect_right(areas, world.position, key=attrgetter("start"))
        if index == len(areas) or (area := areas[index]).mode == world.out.mode:
            return math.inf
        room = max(area.start - area.ack_length / 2 - world.position, 0.0)
        entry = min(_ENTRY_SPEED, 0.9 * (area.speed or math.inf))
        return math.sqrt(entry**2 + 2 * _COMFORTABLE_BRAKING * room)

    def action(self) -> Action | None:
        """What the driver does on the DMI now, a moment after being asked."""
        if (due := self._due()) is None:
            self._acts_at = None
        elif self._acts_at is None:
            self._acts_at = self.world.time + _REACTION_TIME
        elif self.world.time >= self._acts_at:
            self._acts_at = None
            return due
        return None

    def _due(self) -> Action | None:
        out = self.world.out
        if out.requests and Request.train_trip not in out.requests:
            return Action("ack_level" if Request.level_change in out.requests else "ack_mode")
        if out.brake_acknowledgement:
            return Action("ack_brake")
        if out.radio_display.track_ahead_free:
            return Action("confirm_track_ahead_free")
        return self._starting(out.desk.step) if out.mode == Mode.SB else None

    def _starting(self, step: str | None) -> Action | None:
        """By the steps of 5.4.3.2."""
        world = self.world
        groups = world.trackside.line.groups
        known = world.scenario.start.level
        level = known if known in (Level.L0, Level.NTC) else world.scenario.line.level
        nid_ntc = {"nid_ntc": world.scenario.start.nid_ntc} if level == Level.NTC else {}
        actions: dict[str, Action] = {
            StartOfMission.S1: Action("enter_driver_id", {"id": "1"}),
            StartOfMission.S2: Action("enter_level", {"level": level} | nid_ntc),
            StartOfMission.S3: Action(
                "enter_rbc_contact", {"rbc": (groups[0].nid_c if groups else 1, 1), "number": "1"}
            ),
            StartOfMission.S10: Action("enter_train_data"),
            StartOfMission.S12: Action("enter_train_data"),
            StartOfMission.S13: Action("enter_running_number", {"number": 1}),
            StartOfMission.S20: Action("start"),
        }
        return actions.get(step or "")
