"""What the RBC is told when the level changes (5.10)."""

from etcs.model.contract import Dmi, Level, Mode, Task
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.position_reports import PositionReports
from etcs.model.radio.rbc_contacts import RbcContacts
from etcs.model.radio.session_state import Awaited, Session
from etcs.model.radio.sessions import Sessions


class LevelReports(Function):
    """Reports changes of level, and sees the session ended on leaving level 2 (5.10.3)."""

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        contacts: RbcContacts,
        reports: PositionReports,
        position: TrainPosition,
        levels: LevelTransitions,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._contacts, self._reports = sessions, contacts, reports
        self._position, self._levels = position, levels
        self._level = self.state.level
        self._border: Place | None = None
        self._left_behind: list[Session] = []

    def is_watching(self) -> bool:
        return self._border is not None

    def update(self) -> None:
        if self._border and self._position.rear_beyond(self._border):
            self._border = None
            self._leave_area()

    def _leave_area(self) -> None:
        """Report that the rear end has left the level 2 area (5.10.3.3.3, 5.10.3.6.2, 5.10.3.10.3).

        The report is repeated until the RBC ends the session (5.10.3.3.5, 5.10.3.6.5, 5.10.3.10.6).
        """
        clause = {Level.L1: "5.10.3.3.5", Level.L0: "5.10.3.6.5"}.get(self._level, "5.10.3.10.6")
        for session in self._sessions.of("rbc"):
            if not any(session.contact == each.contact for each in self._left_behind):
                continue
            if not session.is_open:
                self._sessions.terminate(session, "3.5.3.8")
            elif self.state.active(Task.report_level_border):
                session.report()
                self._sessions.await_termination_order(session, clause)
        self._left_behind = []

    def react(self) -> None:
        """Report each change of level (5.10.3.1.5, 5.10.3.2.5, 5.10.3.7.5, 5.10.3.15.3)."""
        state, before = self.state, self._level
        if self._position.turned or state.mode == Mode.NP:
            self._border = None
        if state.level == before:
            return
        self._level, ordered = state.level, state.signals.level_by_order
        self._reports.send(Task.report_ordered_level if ordered else Task.report_selected_level)
        if state.level == Level.L2:
            self._enter_level_2(ordered)
        elif before == Level.L2 and ordered:
            self._border = self._levels.last_border or self._position.here().at(0)
            self._left_behind = self._sessions.of("rbc")
        elif before == Level.L2:
            self._leave_by_hand()

    def _enter_level_2(self, ordered: bool) -> None:
        """If the driver chose level 2, call the stored RBC or ask for radio data (5.10.3.15.2)."""
        self._border, self._left_behind = None, []
        if session := self._sessions.serving:
            session.stop_awaiting(Awaited.termination_order)
        if not ordered and self.state.mode != Mode.SB and not self._contacts.call("5.10.3.15.2"):
            self.log.notify(Dmi.show_rbc_contact, "radio data is needed", "5.10.3.15.2")

    def _leave_by_hand(self) -> None:
        for session in self._sessions.open_rbcs():
            session.report()
            self._sessions.await_termination_order(session, "5.10.3.15.4")
