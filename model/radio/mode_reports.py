"""What the RBC is told when the mode changes (5.5, 5.11)."""

from typing import Any

from etcs.model.contract import (
    Information,
    Level,
    Mission,
    Mode,
    Move,
    Sensed,
    Stage,
    Task,
    Trip,
    codes,
)
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.radio.position_reports import PositionReports
from etcs.model.radio.rbc_contacts import RbcContacts
from etcs.model.radio.session_state import Awaited, MessageDraft, SessionPhase
from etcs.model.radio.sessions import Sessions


class ModeReports(Function):
    """Reports changes of mode, End of Mission and the exit from Trip to the RBC."""

    def __init__(
        self, kernel: Kernel, sessions: Sessions, contacts: RbcContacts, reports: PositionReports
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._contacts, self._reports = sessions, contacts, reports
        self._recognised_at = self.state.time

    def update(self) -> None:
        if self._sessions.established:
            self._await_recognition()

    def describe(self, message: Message, sensed: Sensed) -> None:
        if self.state.mode == Mode.PT and message.medium == "rbc":
            sensed.newer_than_recognition = message.time >= self._recognised_at

    def sense(self, sensed: Sensed) -> None:
        if self.state.signals.mission == Mission.ending:
            sensed.session_ends = self._sessions.serving is None

    def take(self, message: Message) -> None:
        if message.accepted(Information.trip_exit_recognition):
            self._recognised_at = message.time

    def react(self) -> None:
        state = self.state
        mission = state.moves.get(Stage.mission)
        if mission and mission.source == Mission.ongoing:
            self._end_mission()
        elif move := state.moves.get(Stage.mode):
            self._report_mode(move)
        if Stage.trip in state.moves:
            self._await_recognition()

    def _end_mission(self) -> None:
        """Report End of Mission to each RBC in session (5.5.3.1.3, 3.15.1.3.4.1).

        No other RBC is called for it (5.5.4.1.2). Sessions with an RIU end (5.5.3.1.2), and those
        that are still being established are given up (3.5.3.8).
        """
        desk = codes.Q_DESK.open if self.state.signals.desk_open else codes.Q_DESK.closed
        report = MessageDraft(
            self.standard.messages.EndOfMission, {"Q_DESK": self.standard.encode.Q_DESK(desk)}
        )
        for session in self._sessions.all[:]:
            if session.contact.medium == "riu" or not session.is_open:
                self._sessions.terminate(session, "5.5.3.1.2" if session.is_open else "3.5.3.8")
                continue
            session.send(report)
            # The RBC is then to order the termination (5.5.3.1.4, 6.6.2.3.3, 6.6.2.3.5).
            if desk == codes.Q_DESK.open or session.older_than("2.3"):
                self._sessions.expect(session, Awaited.termination_order, report, "5.5.4.1.1")

    def _report_mode(self, move: Move[Any]) -> None:
        """Report the new mode. In Shunting, then await the order to end the session (5.6.4.2)."""
        state = self.state
        if not state.active(Task.report_mode_change):
            return
        self._reports.send(Task.report_mode_change)
        if state.level != Level.L2:
            return
        if not any(session.phase != SessionPhase.closing for session in self._sessions.of("rbc")):
            self._call(move)
        elif move.target == Mode.SH and (session := self._sessions.serving):
            self._sessions.await_termination_order(session, "5.6.4.2")

    def _call(self, move: Move[Any]) -> None:
        """Call the RBC in order to report a change of mode, by items c and g of 3.5.3.4.

        A sleeping engine does so too (4.4.6.1.10, 5.12.3.3.3).
        """
        if Stage.start_of_mission not in self.state.moves:
            self._contacts.call("3.5.3.4", attempts=self.standard.values.N_connect)
        elif move.source == Mode.SB:
            self._contacts.call("3.5.3.4", timed=False)

    def _await_recognition(self) -> None:
        """The report of Post Trip is repeated until it is recognised (5.11.4.1.1)."""
        if session := self._sessions.serving:
            if self.state.signals.trip == Trip.S120:
                self._sessions.expect(
                    session, Awaited.trip_exit, session.plain_report, "5.11.4.1.1"
                )
            else:
                session.stop_awaiting(Awaited.trip_exit)
