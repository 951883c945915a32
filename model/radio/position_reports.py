"""When the train reports its position, and errors with it (3.6.5.1, 3.16.4)."""

from dataclasses import dataclass, field

from etcs.model.contract import Data, Level, Mode, StartOfMission, Task, codes, or_infinite, packets
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.rbc_contacts import RbcContacts
from etcs.model.radio.session_state import SafeConnection
from etcs.model.radio.sessions import Sessions


@dataclass
class ReportParameters:
    """The RBC's position report parameters, and the progress towards the next report.

    The period and the spacing both count from the reception of the parameters.
    """

    period: float
    spacing: float
    at_groups: bool
    since: float
    run: float = 0.0
    fronts: list[Place] = field(default_factory=list)
    """The locations at which the max safe front end's passage is to be reported."""
    rears: list[Place] = field(default_factory=list)
    """The locations at which the min safe rear end's passage is to be reported."""


class PositionReports(Function):
    """Decides when a position report is due, and has errors reported with one."""

    def __init__(
        self, kernel: Kernel, sessions: Sessions, contacts: RbcContacts, position: TrainPosition
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._contacts, self._position = sessions, contacts, position
        self._parameters: ReportParameters | None = None
        self._standing, self._passages, self._faulty = True, 0, False

    def send(self, task: Task) -> None:
        """Report the position, if the mode has this reason to report (3.6.5.1.4, 4.4.15.1.4).

        During a handover the report goes to both RBCs (3.15.1.3.4).
        """
        if self._sessions.all and self.state.active(task):
            for session in self._sessions.open_rbcs():
                session.report()

    def is_watching(self) -> bool:
        return self._parameters is not None

    def update(self) -> None:
        state = self.state
        if state.standstill != self._standing:
            self._standing = state.standstill
            self.send(Task.report_standstill)
        if self._sessions.established:
            self._report_sessions()
        if self._parameters and self._is_due(self._parameters):
            self.send(Task.report_as_requested)
        if state.inputs.safety_fault != self._faulty:
            self._faulty = state.inputs.safety_fault
            self._report_fault()
        if self.errors:
            self._note_errors()
        for session in self._sessions.all:
            # Errors wait for the connection (3.16.4.1).
            while session.errors and session.is_open and session.link == SafeConnection.up:
                error = self.standard.encode.M_ERROR(session.errors.popleft())
                session.report(self.standard.packets.ErrorReport(M_ERROR=error))

    def _report_sessions(self) -> None:
        """Report in each new session, unless Start of Mission sends its own report (3.6.5.1.4)."""
        starting = self.state.signals.start_of_mission == StartOfMission.A31
        for session in self._sessions.established:
            rbc = session.contact.medium == "rbc"
            if rbc and not starting and self.state.active(Task.report_session):
                session.report()

    def _is_due(self, parameters: ReportParameters) -> bool:
        """Whether a report is due by time, by distance or at a location (3.6.5.1.5).

        This applies in Non Leading too (4.4.15.1.4).
        """
        time, position, due = self.state.time, self._position, False
        parameters.run += abs(position.moved)
        if time > parameters.since and round(time - parameters.since, 6) >= parameters.period:
            parameters.since, due = time, True
        if parameters.run and parameters.run >= parameters.spacing:
            parameters.run, due = parameters.run % (parameters.spacing or parameters.run), True
        while parameters.fronts and position.front_beyond(parameters.fronts[0]):
            parameters.fronts, due = parameters.fronts[1:], True
        while parameters.rears and position.rear_beyond(parameters.rears[0]):
            parameters.rears, due = parameters.rears[1:], True
        return due

    def _report_fault(self) -> None:
        """Report a safety-critical fault of a sleeping or non-leading engine, which runs on
        (4.4.6.1.6, 4.4.6.1.10, 4.4.15.1.5).
        """
        state = self.state
        if self._faulty and state.mode in (Mode.SL, Mode.NL) and state.level == Level.L2:
            if state.mode == Mode.SL and not self._sessions.serving:
                self._contacts.call("4.4.6.1.10", timed=False)
            if session := self._sessions.supervisor:
                session.errors.append(codes.M_ERROR.safety_critical_fault)

    def _note_errors(self) -> None:
        """Queue new errors in each open level 2 session until it has a connection (3.16.4.1)."""
        state = self.state
        if state.level == Level.L2 and state.active(Task.report_error):
            for session in self._sessions.open_rbcs():
                session.errors += self.errors
        self.errors.clear()

    def take(self, message: Message) -> None:
        for packet in message.taken(packets.PositionReportParameters):
            self._store(packet, message)

    def _store(self, packet: packets.PositionReportParameters, message: Message) -> None:
        """Store the position report parameters, which hold until new ones come (3.6.5.1.7)."""
        standard = self.standard
        period = standard.read.T_CYCLOC(packet)
        spacing = standard.read.D_CYCLOC(packet)
        when = standard.read.M_LOC(packet)
        self._parameters = parameters = ReportParameters(
            period=or_infinite(period),
            spacing=or_infinite(spacing),
            at_groups=when == codes.M_LOC.at_every_group,
            since=self.state.time,
        )
        if message.anchor:
            place = message.anchor.at(0)
            for each in packet.locations:
                place += standard.read.D_LOC(each, packet)
                front = standard.read.Q_LGTLOC(each) == codes.Q_LGTLOC.max_safe_front_end
                (parameters.fronts if front else parameters.rears).append(place)
        if when == codes.M_LOC.now:
            self.send(Task.report_as_requested)

    def forget(self, data: Data) -> None:
        if data == Data.position_report_parameters:
            self._parameters = None

    def react(self) -> None:
        """A new LRBG is reported unless parameters say otherwise (3.6.5.1.4, 3.6.5.1.5)."""
        position, parameters = self._position, self._parameters
        if position.passages != self._passages:
            self._passages = position.passages
            if parameters is None:
                self.send(Task.report_every_lrbg)
            elif parameters.at_groups:
                self.send(Task.report_as_requested)
        if position.turned and parameters:
            parameters.fronts, parameters.rears = [], []
