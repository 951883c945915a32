"""The mode profile: where the train is in it, and what it gives to supervise (3.12.4)."""

import math
from dataclasses import dataclass

from etcs.model.authority.authority import Authority
from etcs.model.braking.track import End, Restriction
from etcs.model.contract import (
    Area,
    Data,
    Information,
    Mode,
    Origin,
    Request,
    Sensed,
    Stage,
    Standard,
    Task,
    packets,
)
from etcs.model.data.national_values import NationalValues
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.modes.mode_speed import supervise_ceiling
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.stored_profile import ROUNDING


@dataclass(eq=False)
class ModeArea:
    """One area of a mode profile: On Sight, Limited Supervision or Shunting.

    If `end` is None the area is endless. If `speed` is None the national value applies.
    """

    kind: Area
    start: Place
    end: Place | None
    ack_start: Place
    speed: float | None
    starts_with_svl: bool
    entered: bool = False
    """The max safe front end has reached it. Moving back does not undo that (A.3.5.1)."""
    neared: bool = False
    """The train has been in or beyond its acknowledgement area."""

    @property
    def end_min(self) -> float:
        """The "min" location item of the area's end, or infinity if it has no end."""
        return self.end.min if self.end else math.inf

    def reached(self, position: TrainPosition) -> bool:
        """Whether the max safe front end has reached the start of the area (3.12.4.5)."""
        return self.entered or position.front_max >= self.start.max

    def left(self, position: TrainPosition) -> bool:
        """Whether the min safe front end has passed the area's end (3.12.4.6, 5.9.6.1.1,
        5.19.6.1.1).
        """
        return position.front_min > self.end_min

    def is_near(self, position: TrainPosition) -> bool:
        """Whether the estimated front end has ever passed the acknowledgement area's start."""
        return self.neared or position.front > self.ack_start.est

    def approached(self, position: TrainPosition) -> bool:
        """Whether the estimated front end is in the acknowledgement area (5.7.3.2, 5.9.3.2,
        5.19.3.2).
        """
        return self.ack_start.est < position.front < self.start.est

    def limit(self, national: NationalValues) -> float:
        """Give the area's speed limit from trackside, or else the national one (3.11.7.1.1)."""
        if self.speed is not None:
            return self.speed
        if self.kind == Area.SH:
            return national.V_NVSHUNT
        return national.V_NVONSIGHT if self.kind == Area.OS else national.V_NVLIMSUPERV


def areas_in(standard: Standard, message: Message) -> list[ModeArea]:
    """Read the areas of the mode profile in a message.

    Each start counts from the one before (3.6.3.2.4). A Shunting area has no length (3.12.4.2).
    """
    found = []
    for packet in message.find(packets.ModeProfile) if message.anchor else ():
        distance = 0.0
        for each in packet.areas:
            assert message.anchor is not None
            distance += standard.read.D_MAMODE(each, packet)
            kind = Area(standard.read.M_MAMODE(each))
            length = None if kind == Area.SH else standard.read.L_MAMODE(each, packet)
            start = message.anchor.at(distance)
            area = ModeArea(
                kind=kind,
                start=start,
                end=None if length is None else start + length,
                ack_start=start + -standard.read.L_ACKMAMODE(each, packet),
                speed=standard.read.V_MAMODE(each),
                starts_with_svl=standard.read.Q_MAMODE(each),
            )
            found.append(area)
    return found


class ModeProfile(Function):
    """Stores the mode profile, tells the spec where the train is in it, and has it supervised.

    `areas` are in the order of their starts. An area that the train has left is deleted (A.3.5.1).
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        national: NationalValues,
        authority: Authority,
    ) -> None:
        super().__init__(kernel)
        self._position, self._national, self._authority = position, national, authority
        self.areas: list[ModeArea] = []
        self.replaced = False
        """Whether the message last taken has brought the profile that now applies further on."""
        self.used_for_shunting: ModeArea | None = None
        """The area whose order has led to the current Shunting."""
        self._proposed: list[ModeArea] | None = None
        self._emptied = False
        self._just_left: list[ModeArea] = []
        """The areas that the train has left in this cycle, before the mode is decided."""

    @property
    def shunting_area(self) -> ModeArea | None:
        """The Shunting area of the stored profile, if it has one."""
        return next((area for area in self.areas if area.kind == Area.SH), None)

    def is_watching(self) -> bool:
        return bool(self.areas or self._proposed)

    def update(self) -> None:
        if self.areas:
            self._follow_train()

    def _follow_train(self) -> None:
        for area in self.areas:
            area.neared = area.is_near(self._position)
            if not area.entered and area.reached(self._position):
                area.entered = True
                self.planner.replan()
        if left := [area for area in self.areas if area.left(self._position)]:
            self._just_left = left
            self._keep([area for area in self.areas if area not in left])

    def react(self) -> None:
        if self._just_left:
            self._just_left = []
            self.planner.replan()

    def _keep(self, areas: list[ModeArea]) -> None:
        self.areas, self._emptied = areas, not areas
        self.planner.replan()

    def describe(self, message: Message, sensed: Sensed) -> None:
        """An LSSMA order is filtered by the profile that comes with it."""
        if message.holds(Information.lssma_on):
            self._proposed = areas_in(self.standard, message)

    def sense(self, sensed: Sensed) -> None:
        if self._emptied:
            sensed.expires.add(Data.mode_profile)
        for area in self.areas if self._proposed is None else self._proposed:
            self._locate_in(area, sensed)
        if self.areas and self.state.signals.requested:
            near = {area.kind for area in self.areas if area.is_near(self._position)}
            sensed.area_withdrawn = set(Area) - near

    def _locate_in(self, area: ModeArea, sensed: Sensed) -> None:
        state = self.state
        if area.reached(self._position) and not area.left(self._position):
            sensed.overlaps.add(area.kind)
            sensed.furthest_area = area.kind  # 5.9.2.2, 5.19.2.2
            sensed.beyond_sh_entry |= area.kind == Area.SH  # 5.7.2.2
        if area.approached(self._position) and area.kind not in sensed.in_ack_area:
            sensed.in_ack_area.add(area.kind)
            if not state.standstill and state.speed > area.limit(self._national):
                sensed.slow_for.discard(area.kind)

    # Storing and deleting

    def take(self, message: Message) -> None:
        """Replace the stored profile when a new MA is accepted, even by none (3.12.4.3)."""
        self._proposed, self.replaced = None, False
        if not self.standard.rules.new_ma(self.state.signals):
            return
        self.replaced = message.origin != Origin.infill or self._make_room(message)
        kept = self.areas if message.origin == Origin.infill else []
        self._keep(kept + areas_in(self.standard, message) if self.replaced else kept)
        self._emptied &= self.state.stored(Data.mode_profile)

    def _make_room(self, infill: Message) -> bool:
        """Delete the profile beyond the reference location of infill (3.12.4.3.1).

        Give False if Shunting begins in rear of that location, so that the new profile is not used.
        """
        if infill.anchor is None:
            return False
        reference, shunting = infill.anchor.at(0), self.shunting_area
        self._delete_beyond(reference, from_start=True)
        return shunting not in self.areas

    def cut(self, data: Data, beyond: Place | None) -> None:
        if data == Data.mode_profile and self.areas:
            if beyond is None:
                self._keep([])
            else:
                self._delete_beyond(beyond, from_start=False)

    def _delete_beyond(self, place: Place, from_start: bool) -> None:
        """Cut the profile at a place. An area beyond goes with its acknowledgement area
        (A.3.4.1.3).
        """
        last = place.max - ROUNDING if from_start else place.max + ROUNDING
        kept = [area for area in self.areas if area.start.max <= last]
        # The end of an area is a "min" item, and must not fall short of a new SvL.
        end = place if from_start else place + max(0.0, place.max - place.min)
        for area in kept:
            if area.kind != Area.SH and area.end_min > end.min:
                area.end = end
        self._keep(kept)

    def forget(self, data: Data) -> None:
        if data != Data.mode_profile:
            return
        move = self.state.moves.get(Stage.mode)
        if move and move.target == Mode.SH:
            signals = self.state.signals
            ordered = signals.shunting_ordered or Request.SH in signals.acknowledges
            self.used_for_shunting = self.shunting_area if ordered else None
        self.areas, self._emptied = [], False

    # What is supervised

    def plan(self, plan: Plan) -> None:
        state = self.state
        own = [area for area in self.areas if str(area.kind) == str(state.mode)]
        if own and state.active(Task.mrsp_mode):
            plan.mode_speed = own[0].limit(self._national)
            plan.restrictions += [
                Restriction(
                    -math.inf if a is own[0] else a.start.max, a.end_min, a.limit(self._national)
                )
                for a in own
            ]
        elif left := [area for area in self._just_left if str(area.kind) == str(state.mode)]:
            # The mode ends in this cycle, so its national value must not return (3.11.7.1.1).
            supervise_ceiling(state, plan, left[-1].limit(self._national))
        if self.areas and state.active(Task.monitor_ma):
            ahead = (a for a in self.areas if a not in own and not a.reached(self._position))
            plan.temporary_ends += map(self._temporary_end, ahead)

    def _temporary_end(self, area: ModeArea) -> End:
        """Give the temporary EOA at the start of an area ahead, with its SvL (3.12.4.7)."""
        ma, start = self._authority.ma, area.start
        svl: float | None = start.max
        if ma and not area.starts_with_svl:
            if not ma.target_speed:
                svl = None
            elif ma.end.min >= start.max - ROUNDING:
                svl = ma.svl_without_loa.max
        return End("EOA", start.est, svl=svl, passed_at=start.min)
