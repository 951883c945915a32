"""What the RBC is told when the level changes (5.10)."""

from etcs.model.contract import (
    Dmi,
    Level,
    Mode,
    Task,
)
from etcs.model.modes.levels import Levels
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.places import Place
from etcs.model.radio.contacts import Contacts
from etcs.model.radio.notices import notify
from etcs.model.radio.passing import rear_beyond
from etcs.model.radio.reports import Reports
from etcs.model.radio.session import REPORT, Awaited, Session
from etcs.model.radio.sessions import Sessions


class LevelReports(Function):
    """Changes of level, and the end of the session beyond level 2 (5.10.3)."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._sessions, self._level = board[Sessions], board.level
        self._border: Place | None = None
        self._left_behind: list[Session] = []

    def update(self) -> None:
        if self._border and rear_beyond(self.board.position, self._border):
            self._border = None
            self._leave_area()

    def _leave_area(self) -> None:
        """The rear end's passage is reported (5.10.3.3.3, 5.10.3.6.2, 5.10.3.10.3) until the RBC
        ends the session (5.10.3.3.5, 5.10.3.6.5, 5.10.3.10.6).
        """
        clause = {Level.L1: "5.10.3.3.5", Level.L0: "5.10.3.6.5"}.get(self._level, "5.10.3.10.6")
        for session in self._sessions.of("rbc"):
            if not any(session.contact == each.contact for each in self._left_behind):
                continue
            if not session.is_open:
                self._sessions.terminate(session, "3.5.3.8")
            elif self.board.active(Task.report_level_border):
                session.report()
                self._sessions.expect(session, Awaited.termination_order, REPORT, clause)
        self._left_behind = []

    def react(self) -> None:
        """Each change is reported (5.10.3.1.5, 5.10.3.2.5, 5.10.3.7.5, 5.10.3.15.3)."""
        board, before = self.board, self._level
        if board.position.turned or board.mode == Mode.NP:
            self._border = None
        if board.level == before:
            return
        self._level, ordered = board.level, board.signals.level_by_order
        board[Reports].send(Task.report_ordered_level if ordered else Task.report_selected_level)
        if board.level == Level.L2:
            self._enter_level_2(ordered)
        elif before == Level.L2 and ordered:
            self._border = board[Levels].last_border or board.position.here().at(0)
            self._left_behind = self._sessions.of("rbc")
        elif before == Level.L2:
            self._leave_by_hand()

    def _enter_level_2(self, ordered: bool) -> None:
        """The driver's change calls the stored RBC, or else waits for radio data (5.10.3.15.2)."""
        board = self.board
        self._border, self._left_behind = None, []
        if session := self._sessions.serving:
            session.awaited.pop(Awaited.termination_order, None)
        if not ordered and board.mode != Mode.SB and not board[Contacts].call("5.10.3.15.2"):
            notify(board, Dmi.show_rbc_contact, "radio data is needed", "5.10.3.15.2")

    def _leave_by_hand(self) -> None:
        for session in self._sessions.open_rbcs():
            session.report()
            self._sessions.expect(session, Awaited.termination_order, REPORT, "5.10.3.15.4")
