"""Checks the messages that come in, and hands them to the filters (3.16.3)."""

from collections.abc import Iterator

from etcs.model.codec.bits import Bits, Fault
from etcs.model.codec.decoder import read_message
from etcs.model.codec.language import version_name
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Header, Telegram
from etcs.model.codec.remarks import remarks
from etcs.model.contract import Sender, Task, codes, held, is_a, messages
from etcs.model.data.train_data import TrainData
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.message_reader import RadioMessageReader
from etcs.model.radio.session_state import Awaited, MessageDraft, Session, SessionPhase
from etcs.model.radio.sessions import Sessions
from etcs.model.radio.time_stamps import RadioClock
from etcs.model.reception.translation import Translator

_ONLY_IN: dict[SessionPhase, type[Header]] = {
    SessionPhase.opening: messages.SystemVersion,
    SessionPhase.closing: messages.TerminationAcknowledgement,
}


class RadioReceiver(Function):
    """Decodes, checks and acknowledges each radio message, and queues it for the filters.

    A message is read only once the inbox is empty, so that it is checked against the state that the
    messages before it have left.
    """

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        position: TrainPosition,
        train: TrainData,
        translator: Translator,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._clock = sessions, RadioClock(self.standard)
        self._reader = RadioMessageReader(kernel, position, train, translator)

    def update(self) -> None:
        received = self._sessions.received
        while received and not self.inbox:
            session, data = received.pop(0)
            self.state.wake_all()
            if session.phase not in (SessionPhase.ended, SessionPhase.waiting):
                self._receive(session, data)

    def _receive(self, session: Session, data: Bits) -> None:
        language = self.standard.language
        reading = read_message(language, data, session.version or language.newest.version)
        if fault := next(self._faults(session, reading), None):
            if fault.clause == "3.17.3.11":  # A later version may add messages (3.17.3.11).
                self._ignore(session, reading.header, fault.message, fault.clause)
            else:
                error = codes.M_ERROR.inconsistent_radio_message
                self._reject(session, reading, str(fault), "3.16.3.1.1", error)
        elif (telegram := reading.telegram) and self._is_expected(session, telegram.header):
            if self._in_sequence(session, telegram.header):
                self._use(session, telegram)
            else:
                why = "its time stamp is not later than that of the message before"
                error = codes.M_ERROR.radio_sequence_error
                self._reject(session, reading, why, "3.16.3.3.3", error)

    def _faults(self, session: Session, reading: Reading) -> Iterator[Fault]:
        """Find spare values, bad lengths and stray packets (3.16.1.1, 3.16.3.1.1, 3.9.3.14)."""
        yield from reading.faults
        yield from remarks(self.standard.language, reading)
        medium = session.contact.medium.upper()
        for unit in filter(None, (reading.header, *reading.packets)):
            layout = unit.LAYOUT
            if layout.to_track or (layout.media and medium not in layout.media):
                text = f"an {medium} does not send {layout.kind} {layout.number}"
                yield Fault("misplaced", 0, f"NID_{layout.kind.upper()}", text, layout.clause)

    def _is_expected(self, session: Session, header: Header) -> bool:
        """Whether the session's phase admits a message.

        An opening session admits only the system version, and a closing one only the
        acknowledgement of its termination (3.5.5.6).
        """
        if session.phase not in _ONLY_IN or is_a(header, _ONLY_IN[session.phase]):
            return True
        if session.phase == SessionPhase.opening:
            self._ignore(session, header, "the session is not yet established", "3.5.3.7")
        else:
            self._ignore(session, header, "the session is being terminated", "3.5.5.6")
        return False

    def _in_sequence(self, session: Session, header: Header) -> bool:
        """Whether a message's time stamp is later than the one before (3.16.3.3.3).

        If so, the session notes it. The first stamp may be unknown.
        """
        stamp, last = held.T_TRAIN(header), session.last_stamp
        if stamp is None or not self._clock.is_time(stamp):
            return last is None
        if last is not None and not self._clock.follows(stamp, last):
            return False
        session.last_stamp, session.heard = stamp, self._clock.time_of(stamp, self.state.time)
        return True

    def _ignore(self, session: Session, header: Header | None, why: str, clause: str) -> None:
        what = f"message {header.LAYOUT.number}" if header else "a message"
        self.log("ignored", f"{what} from {session.contact}: {why}", clause)

    def _reject(
        self, session: Session, reading: Reading, why: str, clause: str, error: codes.M_ERROR
    ) -> None:
        """An inconsistent message is rejected (3.16.1.4), and its sender told (3.16.3.1.1.2)."""
        self._ignore(session, reading.header, why, clause)
        if session.contact.medium == "rbc" and self.state.active(Task.report_error):
            session.errors.append(error)

    def _use(self, session: Session, telegram: Telegram) -> None:
        header, sessions = telegram.header, self._sessions
        if is_a(header, messages.SystemVersion):
            sessions.accept_version(session, version_name(header.M_VERSION))
        self._acknowledge(session, header)
        if is_a(header, messages.SessionAcknowledgement):
            session.stop_awaiting(Awaited.session_ack)
        elif is_a(header, messages.TerminationAcknowledgement):
            if session.phase == SessionPhase.closing:
                sessions.end(session, "the session is terminated", "3.5.5.2")
        elif self._acknowledges_older_data(session, header):
            self._ignore(session, header, "it does not answer what was last sent", "4.8.3")
        elif not is_a(header, messages.SystemVersion):
            for message in self._reader.sets_of(session, telegram):
                self._deliver(session, message)

    def _acknowledges_older_data(self, session: Session, header: Header) -> bool:
        """Whether a message acknowledges Train Data or a consist length other than the latest."""
        layouts, requests = self.standard.messages, list[type[Header]]()
        if is_a(header, messages.TrainDataAcknowledgement):
            requests += layouts.ValidatedTrainData, layouts.StartOfMissionReport
        elif is_a(header, messages.ConsistLengthAcknowledgement):
            requests.append(layouts.ConsistLengthReport)
        if any(draft.layout in requests for draft in session.outbox):
            return True
        stamps = [stamp for layout, stamp in session.stamps.items() if layout in requests]
        return bool(requests) and stamps[-1:] != [held.T_TRAIN_request(header)]

    def _acknowledge(self, session: Session, header: Header) -> None:
        """Acknowledge a message that asks for it, whatever the filters then make of it (3.16.3.5.1,
        3.16.3.5.3, 3.10.3.2).
        """
        if self.standard.decode.M_ACK(held.M_ACK(header)):
            values = {"T_TRAIN_request": held.T_TRAIN(header)}
            session.send(MessageDraft(self.standard.messages.Acknowledgement, values))

    def _deliver(self, session: Session, message: Message) -> None:
        """Queue a message. One from the accepting RBC is marked to be held back (3.15.1.3.6)."""
        sessions = self._sessions
        if session is sessions.accepting:
            message.sender = Sender.accepting
        elif message.medium == "rbc" and session is not sessions.supervisor:
            self._keep_disconnection(session, message)
            if not message.packets:
                return
        self.inbox.append(message)

    def _keep_disconnection(self, session: Session, message: Message) -> None:
        """An RBC that no longer supervises can only end its session (3.15.1.3.5)."""
        terminate = self.standard.encode.Q_RBC(codes.Q_RBC.terminate)
        orders = tuple(packet for packet in message.packets if held.Q_RBC(packet) == terminate)
        if not orders or orders != message.packets:
            self._ignore(session, message.header, "that RBC does not supervise", "3.15.1.3.5")
        values = message.header.values() if message.header else {}
        message.header = self.standard.messages.GeneralMessage.of(values)
        message.packets = orders
