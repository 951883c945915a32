"""Override: how long it lasts, its speed, and the former EOA (5.8)."""

import math

from etcs.model.braking.track import Restriction
from etcs.model.contract import Data, Dmi, Level, Mode, Sensed, Task, packets
from etcs.model.modes.desk import Desk, Values
from etcs.model.modes.staff import StaffResponsible, says_stop_if_in_sr
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Place
from etcs.model.onboard.plan import Plan
from etcs.model.onboard.start import Start
from etcs.model.profiles.elements import ROUNDING


class OverrideFunction(Function):
    """Passing the former EOA happens in one cycle. If Override ends by it, no trip follows."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.active = False
        self._since, self._way = 0.0, 0.0
        self._selected_in = Level.L0
        self._former_eoa: Place | None = None
        self._former_sr_end: Place | None = None
        self._beyond = self._passes = False

    def start(self, start: Start) -> None:
        self.board[Desk].handle(Dmi.select_override, self._select)

    @property
    def shown(self) -> bool:
        """5.8.3.7, 5.8.3.7.2"""
        return self.active and (self.board.level != Level.NTC or self._selected_in == Level.NTC)

    def _select(self, values: Values) -> None:
        """Each selection starts time and distance anew (5.8.3.9)."""
        board, staff = self.board, self.board[StaffResponsible]
        self._since, self._way, self._selected_in = board.time, 0.0, board.level
        self._former_sr_end = staff.end if board.mode == Mode.SR else None
        staff.override()
        if board.mode != Mode.SR:
            self._former_eoa = eoa = self._eoa_to_pass()
            self._beyond = eoa is not None and board.position.antenna_min > eoa.min + ROUNDING

    def _eoa_to_pass(self) -> Place | None:
        """5.8.3.1.1, on a virtual position if need be (4.4.11.1.8). Only "min" is ever used."""
        board, position = self.board, self.board.position
        if board.mode in (Mode.SB, Mode.PT):
            known = board.stored(Data.train_position)
            return self._place(position.front) if known else position.virtual().at(0)
        if (ma := board.authority.ma) is None or not board.active(Task.monitor_ma):
            return None
        board.call("plan", plan := Plan())
        ends = (end.trip_location for end in plan.temporary_ends)
        if (temporary := min(ends, default=math.inf)) < ma.passed_at:
            return self._place(temporary)  # 5.8.1.9
        return ma.end + (ma.passed_at - ma.end.min)

    def _place(self, location: float) -> Place:
        here = self.board.position.here()
        return here.at(location - here.min)

    def update(self) -> None:
        if self.active and self.board.time > self._since:
            self._way += self.board.position.moved  # 3.6.7.2
        if self._former_eoa:
            self._follow_antenna(self._former_eoa)

    def _follow_antenna(self, eoa: Place) -> None:
        """A group that was read in rear of the former EOA is dealt with first (A.3.5.2)."""
        board, inputs, self._passes = self.board, self.board.inputs, False
        if board.position.reading_group or any(m.medium == "balise" for m in board.inbox):
            return
        since = abs(inputs.odometer - inputs.balises[-1].odometer) if inputs.balises else 0.0
        beyond = board.position.antenna_min - since > eoa.min + ROUNDING
        self._passes, self._beyond = (
            beyond and not self._beyond,
            beyond or (self._beyond and since > 0),
        )

    def sense(self, sensed: Sensed) -> None:
        """5.8.4.1"""
        sensed.passes_former_eoa = self._passes
        if self.active:
            board, national = self.board, self.board.national
            late = board.time - self._since >= national.T_NVOVTRP
            sensed.override_expires = late or abs(self._way) > national.D_NVOVTRP
            if self._former_sr_end:
                sensed.passes_sr_distance |= board.position.front > self._former_sr_end.est

    def take(self, message: Message) -> None:
        if says_stop_if_in_sr(self.board, message.taken(packets.StopIfInStaffResponsible)):
            self._delete_former_eoa()

    def react(self) -> None:
        board = self.board
        self.active = board.standard.rules.override_active(board.signals)
        if board.mode != Mode.SR:
            self._delete_former_eoa()
            self._former_sr_end = None

    def _delete_former_eoa(self) -> None:
        """5.8.3.1.3"""
        self._former_eoa, self._passes = None, False

    def plan(self, plan: Plan) -> None:
        """3.11.10.1, 5.8.3.6"""
        board = self.board
        active = board.standard.rules.override_active(board.signals)
        if active and board.level != Level.NTC and board.active(Task.mrsp_override):
            plan.restrictions.append(Restriction(-math.inf, math.inf, board.national.V_NVSUPOVTRP))
