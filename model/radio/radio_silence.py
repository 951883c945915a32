"""Supervision of the safe radio connection by T_NVCONTACT (3.16.3.4)."""

import math

from etcs.model.conditions.track_conditions import TrackConditions
from etcs.model.contract import BrakeReason, Dmi, Level, Reaction, Sensed, Situation, Task, codes
from etcs.model.data.national_values import NationalValues
from etcs.model.kernel.function import Function, Kernel
from etcs.model.radio.session_state import SafeConnection
from etcs.model.radio.sessions import Sessions


class RadioSilence(Function):
    """Times the silence of the supervising RBC, and reacts when it exceeds T_NVCONTACT."""

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        national: NationalValues,
        conditions: TrackConditions,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._national, self._conditions = sessions, national, conditions
        self._since = self.state.time
        self._heard: tuple[object, int | None] = (None, None)
        self._level = self.state.level
        self._expired = self._braking = self._unreported = False
        self._renewal = math.inf

    def is_watching(self) -> bool:
        return self.state.level == Level.L2 or self._conditions.in_radio_hole

    def update(self) -> None:
        state, session = self.state, self._sessions.supervisor
        # The latest stamp of the supervising RBC counts (3.16.3.4.1.2, 3.16.3.4.1.2.1).
        if session and session.heard is not None and (session, session.last_stamp) != self._heard:
            self._heard, self._since = (session, session.last_stamp), session.heard
            self._hear()
        if self._conditions.in_radio_hole:  # 3.16.3.4.1.3
            self._since = state.time
        limit = self._since + self._national.T_NVCONTACT
        if state.time <= limit or state.level != Level.L2:
            self._expired, self._renewal = False, math.inf
        elif not state.active(Task.check_radio_connection):
            self._expired = False
        elif not self._expired:
            self._react_to_silence(limit)
        if state.time > self._renewal:
            self._renew_connection()
        if self._braking and state.standstill:
            self._stand()

    def _hear(self) -> None:
        """A new message releases the brake (3.14.1.7), and shows that errors can be reported."""
        if self._braking:
            self.brakes.release(BrakeReason.radio_silence)
        if self._unreported:
            self.errors.append(codes.M_ERROR.safe_radio_connection_error)
        self._expired = self._braking = self._unreported = False
        self._renewal = math.inf

    def _react_to_silence(self, limit: float) -> None:
        """The national value chooses the reaction (3.16.3.4.1, 3.16.3.4.2)."""
        reaction = self._national.M_NVCONTACT
        self._expired = self._unreported = True
        self._renewal = limit + self.standard.values.T_disconnect
        why = f"no radio message for {self._national.T_NVCONTACT:g} s"
        self.log("radio", why, "3.16.3.4.1")
        if reaction == Reaction.apply_brake:
            self.brakes.trigger(BrakeReason.radio_silence, why, "3.16.3.4.1")
            self._braking = True
        if reaction != Reaction.no_reaction:
            self.log.notify(Dmi.show_brake_reason, f"communication error: {why}", "3.16.3.4.4")

    def _renew_connection(self) -> None:
        """Renew the connection, whatever the reaction was, and so in Trip too (3.16.3.4.3)."""
        self._renewal = math.inf
        if (session := self._sessions.serving) and session.link == SafeConnection.up:
            self._sessions.reconnect(session, "3.16.3.4.3")

    def _stand(self) -> None:
        """At standstill the brake is released, and the authority ends at the train (3.16.3.4.5)."""
        if BrakeReason.radio_silence in self.state.signals.braking:
            self.brakes.release(BrakeReason.radio_silence)
            self.shortenings.report(Situation.radio_brake)
        self._braking = BrakeReason.radio_silence in self.brakes.triggered

    def sense(self, sensed: Sensed) -> None:
        if self._expired:
            sensed.radio_silent = True
            sensed.radio_reaction = Reaction(self._national.M_NVCONTACT)

    def react(self) -> None:
        """With no session, the time counts from the change to level 2 (3.16.3.4.1.1)."""
        state = self.state
        if state.level != self._level:
            self._level = state.level
            if not state.signals.session_open:
                self._since = state.time
