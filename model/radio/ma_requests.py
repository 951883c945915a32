"""Asking the RBC for a movement authority (3.8.2)."""

import math

from etcs.model.codec.records import Packet
from etcs.model.contract import (
    Data,
    Information,
    Level,
    Mode,
    StartOfMission,
    Task,
    Trip,
    packets,
)
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import GroupId
from etcs.model.radio import contents
from etcs.model.radio.session import Draft
from etcs.model.radio.sessions import Sessions

_START, _DELETION = "driver selected start", "track description deleted"
_PERTURBATION, _TIMER = "near the perturbation location", "a timer runs out"
_TRACK_AHEAD_FREE = "track ahead free"
_ASKING = (StartOfMission.S21, Trip.S150)


class AuthorityRequests(Function):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._sessions = board[Sessions]
        self._period: float = board.standard.values.T_CYCRQSTD
        self._timer_margin = -math.inf
        self._started = self._deleted = False
        self._reported: list[str] = []
        self._sent_at = -math.inf

    def _reasons(self) -> list[str]:
        """Those that apply now (3.8.2.1.1), in level 2."""
        board, reasons = self.board, list[str]()
        if board.level != Level.L2:
            return reasons
        if self._started and board.active(Task.request_ma_on_start):
            reasons.append(_START)
        if self._deleted and board.active(Task.request_ma_on_deletion):
            reasons.append(_DELETION)
        return reasons + self._reasons_ahead()

    def _reasons_ahead(self) -> list[str]:
        """Each applies for as long as its criterion is met (3.8.2.2.2, 3.8.2.2.3, 3.8.2.2.4)."""
        board = self.board
        met = {
            _PERTURBATION: board.ma_request_due and board.T_MAR is not None,
            _TIMER: board.ma_timeout - board.time <= self._timer_margin,
        }
        return [r for r, holds in met.items() if holds and board.active(Task.request_ma_ahead)]

    def update(self) -> None:
        board = self.board
        if board.track_deleted:  # 3.8.2.5.1
            self._deleted, board.track_deleted = board.level == Level.L2, False
        timer = board.ma_timeout - board.time <= self._timer_margin
        if self._started or self._deleted or board.ma_request_due or timer or self._reported:
            self._ask_if_due()

    def _ask_if_due(self) -> None:
        """A new reason is sent at once (3.8.2.1.6), and the others are repeated (3.8.2.1.5)."""
        reasons = self._reasons() if self._sessions.serving else []
        waited = round(self.board.time - self._sent_at, 6)
        new = any(reason not in self._reported for reason in reasons)
        self._reported = reasons
        if new or (reasons and waited > 0 and waited >= self._period):
            self._ask(reasons)

    def _ask(self, reasons: list[str], *extra: Packet) -> None:
        """With all the reasons that apply (3.8.2.1.7, 6.6.3.4.1.4)."""
        bits = sum(contents.code(self.board.standard, "Q_MARQSTREASON", each) for each in reasons)
        if session := self._sessions.serving:
            session.send(Draft("AuthorityRequest", {"Q_MARQSTREASON": bits}, extra))
            self._sent_at = self.board.time

    def take(self, message: Message) -> None:
        """An authority ends the reasons that it answers (3.8.2.3.2, 3.8.2.5.2)."""
        for parameters in message.taken(packets.AuthorityRequestParameters):
            self._store(parameters)
        for border in message.taken(packets.TrackAheadFreeToBorder):
            self._ask_at_border(border, message)
        if message.accepted(Information.ma) or message.accepted(Information.sm_ma):
            self._started = self._deleted = self.board.track_deleted = False
        if message.accepted(Information.sr_authorisation):
            self._started = False

    def _store(self, parameters: packets.AuthorityRequestParameters) -> None:
        """They hold until new ones come (3.8.2.1.2, 3.8.2.1.4)."""
        amount = self.board.standard.amount
        period = amount("T_CYCRQST", parameters.T_CYCRQST)
        margin = amount("T_TIMEOUTRQST", parameters.T_TIMEOUTRQST)
        self._period = math.inf if period is None else period
        self._timer_margin = -math.inf if margin is None else margin
        self.board.T_MAR = amount("T_MAR", parameters.T_MAR)

    def _ask_at_border(self, border: packets.TrackAheadFreeToBorder, message: Message) -> None:
        """Once (3.8.2.4.1, 3.8.2.4.3), and with the group at the border (3.8.2.4.2)."""
        board, standard = self.board, self.board.standard
        if message.group and board.active(Task.request_ma_on_taf):
            country = message.group.nid_c if border.NID_C is None else border.NID_C
            group = contents.identity(standard, GroupId(country, border.NID_BG))
            transition = standard.packets.Level2Transition(NID_LTRBG=group)
            self._ask([*self._reasons(), _TRACK_AHEAD_FREE], transition)

    def forget(self, data: Data) -> None:
        if data == Data.ma_request_parameters:
            self._period, self._timer_margin = self.board.standard.values.T_CYCRQSTD, -math.inf
            self.board.T_MAR = None

    def react(self) -> None:
        """Start asks for an MA (3.8.2.3.1), in Staff Responsible too (4.4.11.1.6)."""
        board, signals = self.board, self.board.signals
        waits = any(move.target in _ASKING for move in board.moves.values())
        in_sr = signals.selects_start and board.mode == Mode.SR and self._sessions.serving
        if board.level == Level.L2 and (waits or in_sr):
            self._started, self._reported = True, []
            self._ask_if_due()
        elif not signals.desk_open or board.mode == Mode.NP:  # 3.8.2.3.2
            self._started = self._deleted = False
