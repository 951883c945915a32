"""The mode profile: where the train is in it, and what it gives to supervise (3.12.4)."""

import math

from etcs.model.braking.track import End, Restriction
from etcs.model.contract import Area, Data, Information, Mode, Origin, Request, Sensed, Task
from etcs.model.modes.areas import ModeArea, areas_in
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Place
from etcs.model.onboard.plan import Plan
from etcs.model.profiles.elements import ROUNDING


class ModeProfile(Function):
    """`areas` are in the order of their starts. One that the train has left is gone (A.3.5.1)."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.areas: list[ModeArea] = []
        self.replaced = False
        """Whether the message last taken has brought the profile that now applies further on."""
        self.used_for_shunting: ModeArea | None = None
        """The area whose order has led to the current Shunting."""
        self._proposed: list[ModeArea] | None = None
        self._emptied = False

    @property
    def shunting_area(self) -> ModeArea | None:
        return next((area for area in self.areas if area.kind == Area.SH), None)

    def update(self) -> None:
        if self.areas:
            self._follow_train()

    def _follow_train(self) -> None:
        board = self.board
        for area in self.areas:
            area.neared = area.is_near(board)
            if not area.entered and area.reached(board):
                area.entered = True
                board.replan()
        if any(area.left(board) for area in self.areas):
            self._keep([area for area in self.areas if not area.left(board)])

    def _keep(self, areas: list[ModeArea]) -> None:
        self.areas, self._emptied = areas, not areas
        self.board.replan()

    def describe(self, message: Message, sensed: Sensed) -> None:
        """An LSSMA order is filtered by the profile that comes with it."""
        if message.holds(Information.lssma_on):
            self._proposed = areas_in(self.board, message)

    def sense(self, sensed: Sensed) -> None:
        if self._emptied:
            sensed.expires.add(Data.mode_profile)
        for area in self.areas if self._proposed is None else self._proposed:
            self._locate_in(area, sensed)
        if self.areas and self.board.signals.requested:
            near = {area.kind for area in self.areas if area.is_near(self.board)}
            sensed.area_withdrawn = set(Area) - near

    def _locate_in(self, area: ModeArea, sensed: Sensed) -> None:
        board = self.board
        if area.reached(board) and not area.left(board):
            sensed.overlaps.add(area.kind)
            sensed.furthest_area = area.kind  # 5.9.2.2, 5.19.2.2
            sensed.beyond_sh_entry |= area.kind == Area.SH  # 5.7.2.2
        if area.approached(board) and area.kind not in sensed.in_ack_area:
            sensed.in_ack_area.add(area.kind)
            if not board.position.standstill and board.position.speed > area.limit(board):
                sensed.slow_for.discard(area.kind)

    # Storing and deleting

    def take(self, message: Message) -> None:
        """A new MA deletes the profile (3.12.4.3)."""
        board = self.board
        self._proposed, self.replaced = None, False
        if not board.standard.rules.new_ma(board.signals):
            return
        self.replaced = message.origin != Origin.infill or self._make_room(message)
        kept = self.areas if message.origin == Origin.infill else []
        self._keep(kept + areas_in(board, message) if self.replaced else kept)
        self._emptied &= board.stored(Data.mode_profile)

    def _make_room(self, infill: Message) -> bool:
        """3.12.4.3.1. False if Shunting begins in rear of the infill's reference."""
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
        """An area that starts beyond it goes with its acknowledgement area (A.3.4.1.3)."""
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
        move = self.board.moves.get("mode")
        if move and move.target == Mode.SH:
            signals = self.board.signals
            ordered = signals.shunting_ordered or Request.SH in signals.acknowledges
            self.used_for_shunting = self.shunting_area if ordered else None
        self.areas, self._emptied = [], False

    # What is supervised

    def plan(self, plan: Plan) -> None:
        board = self.board
        own = [area for area in self.areas if str(area.kind) == str(board.mode)]
        if own and board.active(Task.mrsp_mode):
            plan.mode_speed = own[0].limit(board)
            plan.restrictions += [
                Restriction(-math.inf if a is own[0] else a.start.max, a.end_min, a.limit(board))
                for a in own
            ]
        if self.areas and board.active(Task.monitor_ma):
            ahead = (a for a in self.areas if a not in own and not a.reached(board))
            plan.temporary_ends += map(self._temporary_end, ahead)

    def _temporary_end(self, area: ModeArea) -> End:
        """3.12.4.7"""
        ma, start = self.board.authority.ma, area.start
        svl: float | None = start.max
        if ma and not area.starts_with_svl:
            if not ma.target_speed:
                svl = None
            elif ma.end.min >= start.max - ROUNDING:
                svl = ma.svl_without_loa.max
        return End("EOA", start.est, svl=svl, passed_at=start.min)
