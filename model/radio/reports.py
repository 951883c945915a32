"""When the train reports its position, and errors with it (3.6.5.1, 3.16.4)."""

import math
from dataclasses import dataclass, field

from etcs.model.contract import Data, Level, Mode, StartOfMission, Task, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Place
from etcs.model.radio import contents
from etcs.model.radio.contacts import Contacts
from etcs.model.radio.passing import front_beyond, rear_beyond
from etcs.model.radio.session import Link
from etcs.model.radio.sessions import Sessions


@dataclass
class Parameters:
    """Both cycles count from their reception."""

    period: float
    spacing: float
    at_groups: bool
    since: float
    run: float = 0.0
    fronts: list[Place] = field(default_factory=list)
    rears: list[Place] = field(default_factory=list)


class Reports(Function):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._sessions = board[Sessions]
        self._parameters: Parameters | None = None
        self._standing, self._passages, self._faulty = True, 0, False

    def send(self, task: Task) -> None:
        """To both RBCs of a handover (3.15.1.3.4), if the mode does so (3.6.5.1.4, 4.4.15.1.4)."""
        if self._sessions.all and self.board.active(task):
            for session in self._sessions.open_rbcs():
                session.report()

    def update(self) -> None:
        board = self.board
        if board.position.standstill != self._standing:
            self._standing = board.position.standstill
            self.send(Task.report_standstill)
        if self._sessions.established:
            self._report_sessions()
        if self._parameters and self._is_due(self._parameters):
            self.send(Task.report_as_requested)
        if board.inputs.safety_fault != self._faulty:
            self._faulty = board.inputs.safety_fault
            self._report_fault()
        if board.errors:
            self._note_errors()
        for session in self._sessions.all:
            while session.errors and session.is_open and session.link == Link.up:  # 3.16.4.1
                session.report(board.standard.packets.ErrorReport(M_ERROR=session.errors.popleft()))

    def _report_sessions(self) -> None:
        """Start of Mission has a report of its own (3.6.5.1.4)."""
        starting = self.board.signals.start_of_mission == StartOfMission.A31
        for session in self._sessions.established:
            rbc = session.contact.medium == "rbc"
            if rbc and not starting and self.board.active(Task.report_session):
                session.report()

    def _is_due(self, parameters: Parameters) -> bool:
        """By time, by distance, or at a location (3.6.5.1.5); in Non Leading too (4.4.15.1.4)."""
        time, position, due = self.board.time, self.board.position, False
        parameters.run += abs(position.moved)
        if time > parameters.since and round(time - parameters.since, 6) >= parameters.period:
            parameters.since, due = time, True
        if parameters.run and parameters.run >= parameters.spacing:
            parameters.run, due = parameters.run % (parameters.spacing or parameters.run), True
        while parameters.fronts and front_beyond(position, parameters.fronts[0]):
            parameters.fronts, due = parameters.fronts[1:], True
        while parameters.rears and rear_beyond(position, parameters.rears[0]):
            parameters.rears, due = parameters.rears[1:], True
        return due

    def _report_fault(self) -> None:
        """A slave engine runs on, and tells the RBC (4.4.6.1.6, 4.4.6.1.10, 4.4.15.1.5)."""
        board = self.board
        if self._faulty and board.mode in (Mode.SL, Mode.NL) and board.level == Level.L2:
            if board.mode == Mode.SL and not self._sessions.serving:
                board[Contacts].call("4.4.6.1.10", timed=False)
            if session := self._sessions.supervisor:
                session.errors.append(
                    contents.code(board.standard, "M_ERROR", "safety critical fault")
                )

    def _note_errors(self) -> None:
        """In level 2 with a session, they wait for the connection (3.16.4.1)."""
        board = self.board
        if board.level == Level.L2 and board.active(Task.report_error):
            for session in self._sessions.open_rbcs():
                session.errors += board.errors
        board.errors.clear()

    def take(self, message: Message) -> None:
        for packet in message.taken(packets.PositionReportParameters):
            self._store(packet, message)

    def _store(self, packet: packets.PositionReportParameters, message: Message) -> None:
        """They hold until new ones come (3.6.5.1.7)."""
        standard = self.board.standard
        period = standard.amount("T_CYCLOC", packet.T_CYCLOC)
        spacing = standard.amount("D_CYCLOC", packet.D_CYCLOC, packet.Q_SCALE)
        when = standard.label("M_LOC", packet.M_LOC)
        self._parameters = parameters = Parameters(
            period=math.inf if period is None else period,
            spacing=math.inf if spacing is None else spacing,
            at_groups=when == "at every group",
            since=self.board.time,
        )
        if message.anchor:
            place = message.anchor.at(0)
            for each in packet.locations:
                place += standard.number("D_LOC", each.D_LOC, packet.Q_SCALE)
                (parameters.fronts if each.Q_LGTLOC else parameters.rears).append(place)
        if when == "now":
            self.send(Task.report_as_requested)

    def forget(self, data: Data) -> None:
        if data == Data.position_report_parameters:
            self._parameters = None

    def react(self) -> None:
        """A new LRBG is reported unless parameters say otherwise (3.6.5.1.4, 3.6.5.1.5)."""
        position, parameters = self.board.position, self._parameters
        if position.passages != self._passages:
            self._passages = position.passages
            if parameters is None:
                self.send(Task.report_every_lrbg)
            elif parameters.at_groups:
                self.send(Task.report_as_requested)
        if position.turned and parameters:
            parameters.fronts, parameters.rears = [], []
