"""Supervision of the safe radio connection by T_NVCONTACT (3.16.3.4)."""

import math

from etcs.model.contract import BrakeReason, Dmi, Level, Reaction, Sensed, Task
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.radio import contents
from etcs.model.radio.notices import notify
from etcs.model.radio.session import Link
from etcs.model.radio.sessions import Sessions


class Silence(Function):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._sessions = board[Sessions]
        self._since = board.time
        self._heard: tuple[object, int | None] = (None, None)
        self._level = board.level
        self._expired = self._braking = self._unreported = False
        self._renewal = math.inf

    def update(self) -> None:
        board, session = self.board, self._sessions.supervisor
        # The latest stamp of the supervising RBC counts (3.16.3.4.1.2, 3.16.3.4.1.2.1).
        if session and session.heard is not None and (session, session.last_stamp) != self._heard:
            self._heard, self._since = (session, session.last_stamp), session.heard
            self._hear()
        if board.in_radio_hole:  # 3.16.3.4.1.3
            self._since = board.time
        limit = self._since + board.national.T_NVCONTACT
        if board.time <= limit or board.level != Level.L2:
            self._expired, self._renewal = False, math.inf
        elif not board.active(Task.check_radio_connection):
            self._expired = False
        elif not self._expired:
            self._react_to_silence(limit)
        if board.time > self._renewal:
            self._renew_connection()
        if self._braking and board.position.standstill:
            self._stand()

    def _hear(self) -> None:
        """A new message releases the brake (3.14.1.7), and shows that errors can be reported."""
        board = self.board
        if self._braking:
            board.release(BrakeReason.radio_silence)
        if self._unreported:
            error = contents.code(board.standard, "M_ERROR", "safe radio connection error")
            board.errors.append(error)
        self._expired = self._braking = self._unreported = False
        self._renewal = math.inf

    def _react_to_silence(self, limit: float) -> None:
        """The national value chooses the reaction (3.16.3.4.1, 3.16.3.4.2)."""
        board, reaction = self.board, self.board.national.M_NVCONTACT
        self._expired = self._unreported = True
        self._renewal = limit + board.standard.values.T_disconnect
        why = f"no radio message for {board.national.T_NVCONTACT:g} s"
        board.log("radio", why, "3.16.3.4.1")
        if reaction == Reaction.apply_brake:
            board.brake(BrakeReason.radio_silence, why, "3.16.3.4.1")
            self._braking = True
        if reaction != Reaction.no_reaction:
            notify(board, Dmi.show_brake_reason, f"communication error: {why}", "3.16.3.4.4")

    def _renew_connection(self) -> None:
        """Whatever the reaction was, and so in Trip too (3.16.3.4.3)."""
        self._renewal = math.inf
        if (session := self._sessions.serving) and session.link == Link.up:
            self._sessions.reconnect(session, "3.16.3.4.3")

    def _stand(self) -> None:
        """At standstill the brake is released, and the authority ends at the train (3.16.3.4.5)."""
        board = self.board
        if BrakeReason.radio_silence in board.signals.braking:
            board.release(BrakeReason.radio_silence)
            board.shorten("i")
        self._braking = BrakeReason.radio_silence in board.triggered

    def sense(self, sensed: Sensed) -> None:
        if self._expired:
            sensed.radio_silent = True
            sensed.radio_reaction = Reaction(self.board.national.M_NVCONTACT)

    def react(self) -> None:
        """With no session, the time counts from the change to level 2 (3.16.3.4.1.1)."""
        board = self.board
        if board.level != self._level:
            self._level = board.level
            if not board.signals.session_open:
                self._since = board.time
