"""Asking the RBC for a movement authority (3.8.2)."""

import math

from etcs.model.authority.authority import Authority
from etcs.model.authority.shortening import DataShortening
from etcs.model.codec.records import Packet
from etcs.model.contract import (
    Data,
    Information,
    Level,
    Mode,
    StartOfMission,
    Task,
    Trip,
    codes,
    or_infinite,
    packets,
)
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import GroupId
from etcs.model.kernel.messages import Message
from etcs.model.radio.session_state import MessageDraft
from etcs.model.radio.sessions import Sessions
from etcs.model.radio.train_packets import identity
from etcs.model.supervision.speed_monitoring import SpeedMonitoring

_Reason = codes.Q_MARQSTREASON
_ASKING = (StartOfMission.S21, Trip.S150)


class AuthorityRequests(Function):
    """Sends MA requests to the RBC, and repeats them for as long as a reason applies."""

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        authority: Authority,
        shortening: DataShortening,
        monitoring: SpeedMonitoring,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._authority, self._monitoring = sessions, authority, monitoring
        self._shortening = shortening
        self._period: float = self.standard.values.T_CYCRQSTD
        self._timer_margin = -math.inf
        self._started = self._deleted = False
        self._reported: list[_Reason] = []
        self._sent_at = -math.inf

    def _reasons(self) -> list[_Reason]:
        """Give the reasons for a request that apply now (3.8.2.1.1). Only level 2 has any."""
        state, reasons = self.state, list[_Reason]()
        if state.level != Level.L2:
            return reasons
        if self._started and state.active(Task.request_ma_on_start):
            reasons.append(_Reason.driver_selected_start)
        if self._deleted and state.active(Task.request_ma_on_deletion):
            reasons.append(_Reason.track_description_deleted)
        return reasons + self._reasons_ahead()

    def _reasons_ahead(self) -> list[_Reason]:
        """Give the reasons that come from nearing a perturbation location or an MA timer's end.

        Each applies for as long as its criterion is met (3.8.2.2.2, 3.8.2.2.3, 3.8.2.2.4).
        """
        state = self.state
        met = {
            _Reason.near_perturbation: self._monitoring.ma_request_due
            and self._monitoring.T_MAR is not None,
            _Reason.timer_runs_out: self._authority.next_timeout - state.time <= self._timer_margin,
        }
        return [r for r, holds in met.items() if holds and state.active(Task.request_ma_ahead)]

    def is_watching(self) -> bool:
        return self.state.level == Level.L2

    def update(self) -> None:
        state = self.state
        if self._shortening.pop_track_deleted():  # 3.8.2.5.1
            self._deleted = state.level == Level.L2
        timer = self._authority.next_timeout - state.time <= self._timer_margin
        ahead = timer or self._monitoring.ma_request_due
        if self._started or self._deleted or ahead or self._reported:
            self._ask_if_due()

    def _ask_if_due(self) -> None:
        """A new reason is sent at once (3.8.2.1.6), and the others are repeated (3.8.2.1.5)."""
        reasons = self._reasons() if self._sessions.serving else []
        waited = round(self.state.time - self._sent_at, 6)
        new = any(reason not in self._reported for reason in reasons)
        self._reported = reasons
        if new or (reasons and waited > 0 and waited >= self._period):
            self._ask(reasons)

    def _ask(self, reasons: list[_Reason], *extra: Packet) -> None:
        """Send one request that names all the reasons that apply (3.8.2.1.7, 6.6.3.4.1.4)."""
        bits = sum(map(self.standard.encode.Q_MARQSTREASON, reasons))
        if session := self._sessions.serving:
            layout = self.standard.messages.AuthorityRequest
            session.send(MessageDraft(layout, {"Q_MARQSTREASON": bits}, extra))
            self._sent_at = self.state.time

    def take(self, message: Message) -> None:
        """An authority ends the reasons that it answers (3.8.2.3.2, 3.8.2.5.2)."""
        for parameters in message.taken(packets.AuthorityRequestParameters):
            self._store(parameters)
        for border in message.taken(packets.TrackAheadFreeToBorder):
            self._ask_at_border(border, message)
        if message.accepted(Information.ma) or message.accepted(Information.sm_ma):
            self._shortening.pop_track_deleted()
            self._started = self._deleted = False
        if message.accepted(Information.sr_authorisation):
            self._started = False

    def _store(self, parameters: packets.AuthorityRequestParameters) -> None:
        """Store the parameters, which hold until new ones come (3.8.2.1.2, 3.8.2.1.4)."""
        period = self.standard.read.T_CYCRQST(parameters)
        margin = self.standard.read.T_TIMEOUTRQST(parameters)
        self._period = or_infinite(period)
        self._timer_margin = -math.inf if margin is None else margin
        self._monitoring.watch_perturbation(self.standard.read.T_MAR(parameters))

    def _ask_at_border(self, border: packets.TrackAheadFreeToBorder, message: Message) -> None:
        """Ask for an MA because the track is free up to the border of level 2.

        The request is sent once (3.8.2.4.1, 3.8.2.4.3), and names the balise group at the border
        (3.8.2.4.2).
        """
        standard = self.standard
        if message.group and self.state.active(Task.request_ma_on_taf):
            country = message.group.nid_c if border.NID_C is None else border.NID_C
            group = identity(standard, GroupId(country, border.NID_BG))
            transition = standard.packets.Level2Transition(NID_LTRBG=group)
            self._ask([*self._reasons(), _Reason.track_ahead_free], transition)

    def forget(self, data: Data) -> None:
        if data == Data.ma_request_parameters:
            self._period, self._timer_margin = self.standard.values.T_CYCRQSTD, -math.inf
            self._monitoring.watch_perturbation(None)

    def react(self) -> None:
        """Ask for an MA when the driver selects Start (3.8.2.3.1), in SR too (4.4.11.1.6)."""
        state, signals = self.state, self.state.signals
        waits = any(move.target in _ASKING for move in state.moves.values())
        in_sr = signals.selects_start and state.mode == Mode.SR and self._sessions.serving
        if state.level == Level.L2 and (waits or in_sr):
            self._started, self._reported = True, []
            self._ask_if_due()
        elif not signals.desk_open or state.mode == Mode.NP:  # 3.8.2.3.2
            self._started = self._deleted = False
