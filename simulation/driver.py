"""A simulated driver, who knows the line and sees its signals."""

import math

from etcs.model.contract import Level, Mode, Request, StartOfMission
from etcs.model.interface.cycle import Action
from etcs.simulation.careful import CarefulDriving
from etcs.simulation.dynamics import Dynamics
from etcs.simulation.scenario import Style

_DRIVEN = (Mode.FS, Mode.AD, Mode.LS, Mode.OS, Mode.SR, Mode.SH, Mode.UN, Mode.SN, Mode.SM, Mode.NL)
_REACTION_TIME = 1.0


class Driver:
    """A careful or a reckless driver. Both start the mission and acknowledge all but a trip.

    A careful driver keeps below the permitted speed and stops short of a signal at stop. A reckless
    one asks for full traction all the time, and leaves the braking to the on-board.
    """

    def __init__(self, dynamics: Dynamics, style: Style) -> None:
        self.world = dynamics.world
        self._careful = CarefulDriving(dynamics) if style == "careful" else None
        self._acts_at: float | None = None

    def acceleration(self) -> float:
        """The acceleration that the driver asks for. Infinity stands for the handle's end stop."""
        if self.world.mode not in _DRIVEN:
            return -math.inf
        return math.inf if self._careful is None else self._careful.acceleration()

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
