"""One RBC's side of a communication session (3.5), and its answers in chapter 5's procedures."""

from dataclasses import dataclass

from etcs.model.codec.bits import Bits
from etcs.model.codec.language import version_number
from etcs.model.codec.records import Header
from etcs.model.contract import Mode, codes, held, messages
from etcs.simulation.rbc.dispatcher import Dispatcher
from etcs.simulation.rbc.link import RbcLink
from etcs.simulation.rbc.position_report import Surveyor


@dataclass(frozen=True, kw_only=True)
class Policy:
    """What the standard leaves to the RBC."""

    accepts_trains: bool = True
    """Even those whose position it cannot confirm at Start of Mission."""
    allows_shunting: bool = True
    allows_manoeuvres: bool = True
    keep_alive: float = 5.0
    """The most seconds between two messages."""
    reach: float = 8000.0
    """An authority ends at the first signal that is this many metres ahead, if not before."""

    def __post_init__(self) -> None:
        if not (self.keep_alive > 0 and self.reach >= 0):
            raise ValueError("keep_alive must be above zero, and reach not below")


class RbcSession:
    """A session, which outlasts the loss of its connection."""

    def __init__(
        self, link: RbcLink, dispatcher: Dispatcher, surveyor: Surveyor, policy: Policy
    ) -> None:
        self.link, self.dispatcher = link, dispatcher
        self._surveyor, self._policy = surveyor, policy
        self.initiated = self.established = False

    def tick(self) -> None:
        """Review the authority, and send a general message if the link has been silent too long."""
        link = self.link
        if self.established and link.connected:
            self.dispatcher.tick()
            if link.time >= link.last_sent + self._policy.keep_alive:
                link.send(messages.GeneralMessage, *self.dispatcher.reminders())

    def receive(self, data: Bits) -> None:
        """Answer a message from the train. A faulty one is ignored."""
        reading = self.link.words.read(data)
        if reading.faults or reading.header is None or not reading.header.LAYOUT.to_track:
            return
        header, number = reading.header, reading.header.LAYOUT.number
        self.link.requests[number] = stamp = held.T_TRAIN(header) or 0
        if number in (154, 155, 156, 159):
            self._manage(number)
        elif self.initiated:
            self.established = True  # Message 159 may have been lost.
            packets = {packet.LAYOUT.number: packet for packet in reading.packets}
            if position := packets.get(0) or packets.get(1):
                self.dispatcher.note(self._surveyor.read(position))
            if train_data := packets.get(11):
                self.link.requests[129] = stamp
                self.dispatcher.note_train(
                    self.link.words.standard.decode.L_TRAIN(held.L_TRAIN(train_data))
                )
                self.link.answer(messages.TrainDataAcknowledgement)
            self._answer(number, header)

    def _manage(self, number: int) -> None:
        link = self.link
        if number == 155:
            self.initiated, self.established = True, False
            self.dispatcher.reset()
            link.answer(
                messages.SystemVersion, M_VERSION=version_number(self.dispatcher.line.version)
            )
        elif number == 159 and self.initiated:
            self.established = True
            link.answer(messages.SessionAcknowledgement)
        elif number == 156:
            self.initiated = self.established = False
            link.answer(messages.TerminationAcknowledgement)

    def _answer(self, number: int, header: Header) -> None:
        link, dispatcher, policy = self.link, self.dispatcher, self._policy
        match number:
            case 130:
                link.answer(
                    messages.ShuntingAuthorised
                    if policy.allows_shunting
                    else messages.ShuntingRefused
                )
            case 131 if not (policy.allows_manoeuvres and dispatcher.authorise_manoeuvre()):
                link.answer(messages.ManoeuvreRefused)
            case 132:
                dispatcher.answer_request()
            case 133:
                link.answer(messages.ConsistLengthAcknowledgement)
            case 136 if dispatcher.report and dispatcher.report.mode == Mode.PT:
                link.answer(messages.TripExitRecognition)
            case 146:
                dispatcher.acknowledged(held.T_TRAIN_request(header))
            case 150:
                dispatcher.dismiss()
            case 157:
                self._start_mission(
                    link.words.standard.decode.Q_STATUSLRBG(held.Q_STATUSLRBG(header))
                )

    def _start_mission(self, status: codes.Q_STATUSLRBG) -> None:
        """Decide D33 and D22 of 5.4.3.2. Any position on the line is confirmed."""
        report = self.dispatcher.report
        if status == codes.Q_STATUSLRBG.valid:
            return
        if status == codes.Q_STATUSLRBG.invalid and report and report.location:
            self.link.answer(messages.StartOfMissionConfirmed)
        else:
            self.dispatcher.lose_position()
            self.link.answer(
                messages.TrainAccepted if self._policy.accepts_trains else messages.TrainRejected
            )
