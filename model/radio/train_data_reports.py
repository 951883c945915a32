"""Train Data, the running number and the consist length on their way to the RBC (3.18.3)."""

from etcs.model.codec.records import Packet
from etcs.model.contract import (
    Data,
    Information,
    Level,
    Mode,
    RadioRequest,
    Sensed,
    StartOfMission,
    Status,
    codes,
    packets,
)
from etcs.model.data.driver_data import DriverData
from etcs.model.data.radio_networks import Contact
from etcs.model.data.train_data import TrainData
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.session_state import MessageDraft, Session
from etcs.model.radio.sessions import Sessions
from etcs.model.radio.train_packets import TrainPackets

_ENTERING = (StartOfMission.S12, StartOfMission.S13)
_POSITION_STATUS = {
    Status.valid: codes.Q_STATUSLRBG.valid,
    Status.invalid: codes.Q_STATUSLRBG.invalid,
    Status.unknown: codes.Q_STATUSLRBG.no_LRBG,
}


class TrainDataReports(Function):
    """Sends the RBC the Train Data, the running number and the consist length when they change.

    It is called before the messages of a cycle are read, so that an acknowledgement of former data
    cannot pass for that of the new data.
    """

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        train_packets: TrainPackets,
        position: TrainPosition,
        train: TrainData,
        driver_data: DriverData,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._train_packets, self._position = sessions, train_packets, position
        self._train, self._driver_data = train, driver_data
        self._changes = self._number_changes = 0
        self._consist = self.state.inputs.consist
        self._sends_consist = False

    def start(self, start: Start) -> None:
        self._changes = self._train.changes

    def update(self) -> None:
        state, sessions = self.state, self._sessions
        self._sends_consist = False
        for session in sessions.reconnected:
            self._send_again(session)
        if state.inputs.consist != self._consist:
            self._consist = state.inputs.consist
            self._consist_changed()
        if self._train.changes != self._changes and state.stored(Data.train_data):
            self.react()

    def introduce(self, session: Session) -> None:
        """Send a new RBC the valid data about the train (3.18.3.4, 3.18.4.5.4, 3.15.1.3.3)."""
        if session.contact.medium != "rbc":
            return
        if self.state.mode == Mode.SM:
            self._send_consist(session)
        self._send_data(session)
        if not session.older_than("2.0"):
            self._send_number(session)

    def _send_again(self, session: Session) -> None:
        """Resend what was unacknowledged when the connection was lost (3.18.3.4.2, 3.18.3.10.2)."""
        if session.train_data_sent:
            self._send_data(session)
        if self.state.signals.consist_length_unacknowledged:
            self._send_consist(session)

    def _valid_data(self) -> packets.TrainData | None:
        """Give the valid Train Data, if this engine leads (5.10.3.1.3, 5.10.3.2.2, 5.10.3.7.2)."""
        if self.state.mode in (Mode.SL, Mode.NL) or not self.state.stored(Data.train_data):
            return None
        return self._train_packets.train_data()

    def _send_data(self, session: Session) -> None:
        if (data := self._valid_data()) and session.is_open:
            layout = self.standard.messages.ValidatedTrainData
            session.outbox[:] = [draft for draft in session.outbox if draft.layout is not layout]
            session.send(MessageDraft(layout, packets=(data,)))
            session.train_data_sent = data

    def _number(self) -> Packet | None:
        valid = self.state.stored(Data.train_running_number)
        if not valid or self._driver_data.running_number is None:
            return None
        number = self._train_packets.running_number()
        return self.standard.packets.RunningNumber(NID_OPERATIONAL=number)

    def _send_number(self, session: Session) -> None:
        """Send the running number, which version 1 carries in the Train Data (6.6.3.4.2)."""
        if session.older_than("2.0"):
            self._send_data(session)
        elif number := self._number():
            session.report(number)

    def _consist_changed(self) -> None:
        """Send a new consist length in Stand By, and from a request for SM on (3.18.3.10)."""
        state = self.state
        asked = self._train.manoeuvring or state.signals.manoeuvre_request == RadioRequest.waiting
        if asked or (state.mode == Mode.SB and state.level == Level.L2):
            for session in self._sessions.open_rbcs():
                self._send_consist(session)

    def _send_consist(self, session: Session) -> None:
        """Send the consist length, which no RBC before version 2.3 knows (6.6.3.4.1.6)."""
        if session.is_open and session.contact.medium == "rbc" and not session.older_than("2.3"):
            contents = (self._train_packets.consist_length(),)
            session.send(MessageDraft(self.standard.messages.ConsistLengthReport, packets=contents))
            self._sends_consist = True

    def report_start_of_mission(self, session: Session) -> None:
        """Send the Start of Mission position report (steps A33 and A34 of 5.4.3.2).

        Before version 2.2, the Train Data follows in a message of its own (6.6.3.4.3.1).
        """
        state, data = self.state, self._valid_data()
        status = (
            state.signals.status[Data.train_position] if self._position.lrbg else Status.unknown
        )
        consist = None
        if not state.stored(Data.train_data) and state.inputs.consist is not None:
            consist = self._train_packets.consist_length()
        values = {"Q_STATUSLRBG": self.standard.encode.Q_STATUSLRBG(_POSITION_STATUS[status])}
        contents = tuple(filter(None, (self._number(), consist, data)))
        session.send(MessageDraft(self.standard.messages.StartOfMissionReport, values, contents))
        session.train_data_sent = data
        if session.older_than("2.2"):
            self._send_data(session)

    def sense(self, sensed: Sensed) -> None:
        """Say whether Train Data is unacknowledged, as Start of Mission asks at D15 of 5.4.3.2."""
        sensed.sends_consist_length = self._sends_consist
        if (session := self._sessions.supervisor) is None:
            return
        if self.state.signals.start_of_mission in _ENTERING:
            outstanding = sensed.validates_train_data or bool(session.train_data_sent)
            sensed.train_data_unacknowledged = outstanding
        elif session.train_data_sent:
            sensed.train_data_unacknowledged = _bears_on_route(session)

    def take(self, message: Message) -> None:
        if message.peer and message.accepted(Information.train_data_ack):
            session = self._sessions.find(Contact(message.peer))
            if session and session.train_data_sent:
                session.train_data_acknowledged = session.train_data_sent
                session.train_data_sent = None

    def react(self) -> None:
        """Send Train Data that has been validated or changed (3.18.3.4).

        A new running number is sent too (3.18.4.5.4), unless it came from the RBC (3.18.4.5.4.1,
        6.6.3.4.3).
        """
        changes, number_changes = self._train.changes, self._driver_data.running_number_changes
        for session in self._sessions.open_rbcs():
            if changes != self._changes:
                self._send_data(session)
            if number_changes != self._number_changes:
                self._send_number(session)
        self._changes, self._number_changes = changes, number_changes


class RbcIntroductions(Function):
    """Has the data about the train sent in each new session with an RBC.

    A session opened by Start of Mission is left out, as that procedure has its own message.
    """

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        train_packets: TrainPackets,
        train_data_reports: TrainDataReports,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._train_packets = sessions, train_packets
        self._train_data_reports = train_data_reports

    def start(self, start: Start) -> None:
        if (session := self._sessions.supervisor) and start.train_data_valid:
            session.train_data_acknowledged = self._train_packets.train_data()

    def update(self) -> None:
        for session in self._sessions.established:
            if self.state.signals.start_of_mission != StartOfMission.A31:
                self._train_data_reports.introduce(session)


def _bears_on_route(session: Session) -> bool:
    """Whether unacknowledged Train Data differs in what the route depends on.

    This is exception [3] of 4.8.3.
    """
    sent, agreed = session.train_data_sent, session.train_data_acknowledged
    return sent is None or agreed is None or _route_data(sent) != _route_data(agreed)


def _route_data(data: packets.TrainData) -> tuple[object, ...]:
    categories = data.NC_CDTRAIN, data.NC_TRAIN, data.M_AXLELOADCAT
    return *categories, data.M_LOADINGGAUGE, data.traction_systems
