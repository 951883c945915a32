"""The radio side of Start of Mission (5.4)."""

from typing import Any

from etcs.model.contract import (
    Dmi,
    Information,
    Mission,
    Mode,
    Move,
    Sensed,
    StartOfMission,
)
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.start import Start
from etcs.model.radio.contacts import Contacts
from etcs.model.radio.network_entry import NetworkEntry
from etcs.model.radio.networks import Networks
from etcs.model.radio.notices import notify
from etcs.model.radio.session import Link, Phase, Session
from etcs.model.radio.sessions import Sessions
from etcs.model.radio.train_data import TrainDataReports

_STEP = StartOfMission


class MissionStart(Function):
    """Start of Mission in level 2 (5.4.3.2)."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._sessions = board[Sessions]
        self._rejected_by: Session | None = None
        self._desk_was_open = True

    def start(self, start: Start) -> None:
        if start.rbc and start.mode == Mode.SB:
            self.board.signals.start_of_mission = _STEP.S10

    def update(self) -> None:
        if self._rejected_by and self._rejected_by.phase == Phase.ended:
            self._rejected_by = None
            notify(self.board, Dmi.show_train_rejected, "the train is rejected", "5.4.3.2")

    def sense(self, sensed: Sensed) -> None:
        step = self.board.signals.start_of_mission
        if step == _STEP.S0 and self.board.mode == Mode.SB:
            sensed.session_opening = any(s.phase == Phase.opening for s in self._sessions.all)
        elif step == _STEP.A31:
            session = self._sessions.supervisor
            sensed.session_fails = session is None or self._is_hopeless(session)
            sensed.session_open &= not sensed.session_fails

    def _is_hopeless(self, session: Session) -> bool:
        """Its version is incompatible, or no attempt can be made for want of a network."""
        stuck = session.link == Link.down and not (session.is_open or self.board[Networks].ready)
        return stuck or session.phase == Phase.closing

    def take(self, message: Message) -> None:
        if message.accepted(Information.train_rejected) and (session := self._sessions.serving):
            self._rejected_by = session
            self._sessions.terminate(session, "5.4.3.2")

    def react(self) -> None:
        board, signals = self.board, self.board.signals
        if move := board.moves.get("start_of_mission"):
            self._follow(move)
        opened, self._desk_was_open = not self._desk_was_open, signals.desk_open
        held_up = (
            board.mode == Mode.SB and signals.desk_open and signals.start_of_mission == _STEP.S0
        )
        if held_up and (opened or signals.mission != Mission.ending):
            for session in self._sessions.open_rbcs():
                self._sessions.terminate(session, "5.4.1.4")

    def _follow(self, move: Move[Any]) -> None:
        board = self.board
        if move.source == _STEP.S4 and move.target in (_STEP.S5, _STEP.S10):
            board[NetworkEntry].tell_failure()
        if move.target == _STEP.A31:
            self._open_session()
        elif move.target == _STEP.S0 and not board.signals.desk_open:
            self._sessions.terminate_all("5.4.3.2.2")
        elif move.source == _STEP.A31 and move.target != _STEP.S0:
            self._session_decided()

    def _open_session(self) -> None:
        """A31, with a limited number of attempts (3.5.3.4, 3.5.3.7)."""
        contacts, attempts = self.board[Contacts], self.board.standard.values.N_connect
        if contact := contacts.chosen or contacts.contact:
            self._sessions.establish(contact, "5.4.3.2", attempts=attempts, timed=False)
            if session := self._sessions.supervisor:
                session.attempts = attempts
        contacts.chosen = None

    def _session_decided(self) -> None:
        board = self.board
        if session := self._sessions.serving:
            board[TrainDataReports].report_start_of_mission(session)
        else:
            self._sessions.terminate_all("5.4.3.2")
            notify(board, Dmi.show_radio_connection, "no session with the RBC", "5.4.3.2")
