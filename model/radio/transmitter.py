"""Sends what the functions have drafted, once the cycle has run."""

import string
from typing import Any

from etcs.model.codec.bits import FaultError
from etcs.model.codec.encoder import write_telegram
from etcs.model.codec.records import Telegram
from etcs.model.codec.translation import to_older
from etcs.model.contract import IntegrityEvent, Level, is_a, messages, packets
from etcs.model.interface.cycle import Outputs
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.radio.session_state import MessageDraft, SafeConnection, Session
from etcs.model.radio.sessions import Sessions
from etcs.model.radio.time_stamps import RadioClock
from etcs.model.radio.train_integrity import TrainIntegrity
from etcs.model.radio.train_packets import TrainPackets

_LEVEL_2, _FORMER_LEVEL_3 = 3, 4  # M_LEVEL and M_LEVELTR before version 3.0
_NO_NUMBER = -1  # NID_RADIO cannot hold it, so the message that needs it is refused.


class RadioTransmitter(Function):
    """Completes, encodes and sends the drafted messages, and asks for missing connections."""

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        train_packets: TrainPackets,
        integrity: TrainIntegrity,
        levels: LevelTransitions,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._train_packets, self._levels = sessions, train_packets, levels
        self._integrity, self._clock = integrity, RadioClock(self.standard)

    def is_watching(self) -> bool:
        return bool(self._sessions.all)

    def show(self, outputs: Outputs) -> None:
        """Send the messages at the end of the cycle.

        A position report thus shows the consequences of what caused it (3.6.5.1.4.1, 3.6.5.1.6).
        """
        sessions = self._sessions
        for session in sessions.all:
            if session.outbox:
                for draft in session.outbox:
                    self._send(session, draft)
                session.outbox.clear()
            if session.link is SafeConnection.down:
                sessions.call(session)
        outputs.radio = sessions.pop_requests()

    def _send(self, session: Session, draft: MessageDraft) -> None:
        """While the connection is lost, a message counts as sent (3.5.4.5)."""
        try:
            if (message := self._compose(session, draft)) is None:
                return
            data = write_telegram(self.standard.language, message, allow_spare=True).user_data
        except FaultError as error:  # Equipment or Train Data has a value that does not fit.
            fault = error.fault
            why = f"{fault.variable}: {fault.message}"
            self.log(
                "violation",
                f"message {draft.layout.LAYOUT.number} is not sent: {why}",
                fault.clause,
            )
            return
        layout = message.header.LAYOUT
        text = f"message {layout.number} to {session.contact}: {layout.title}"
        if session.link == SafeConnection.up:
            self._sessions.transmit(session, data)
        else:
            text += " (lost, for want of a connection)"
        self.log("sent", text, layout.clause, message=layout.number, hex=data.hex())

    def _compose(self, session: Session, draft: MessageDraft) -> Telegram | None:
        """Add the time stamp and any position report, and translate into the peer's version
        (6.6.3.4.4, 6.6.5.3.6, 6.6.5.4.5, 6.6.5.5.5, 6.6.5.6.2).
        """
        language = self.standard.language
        session.stamps.pop(draft.layout, None)
        session.stamps[draft.layout] = stamp = self._clock.stamp(self.state.time)
        values = {"T_TRAIN": stamp, "NID_ENGINE": self.equipment.nid_engine, **draft.values}
        header, contents = draft.layout.of(values), draft.packets
        if any(packets.PositionReport.LAYOUT.number in choice for choice in header.LAYOUT.required):
            if why := self._train_packets.unreportable(session):
                text = f"message {header.LAYOUT.number} is not sent, as {why}"
                self.log("violation", text, "3.6.5.1.2")
                return None
            consist = is_a(header, messages.ManoeuvreRequest)
            contents = (self._train_packets.position_report(session, consist), *contents)
            self._integrity.note(session, IntegrityEvent.confirmation_sent)
        message = Telegram(header, contents, language.newest.version)
        version = (language.dialect(session.version or "") or language.newest).version
        if version == message.version:
            return message
        return to_older(language, message, version, self._translation_inputs())

    def _translation_inputs(self) -> dict[str, Any]:
        """Give what the translations of chapter 6 take from the on-board's own state."""
        state, standard = self.state, self.standard
        numbers = [
            _NO_NUMBER
            if each.strip(string.digits)
            else standard.variables.NID_RADIO.from_digits(each)
            for each in self.equipment.telephone_numbers
        ]
        known: dict[str, Any] = {
            "NID_OPERATIONAL": self._train_packets.running_number(),
            "numbers": numbers,
        }
        order = self._levels.last_order
        if state.level == Level.L2 and order and _prefers_former_level_3(order):
            known["M_LEVEL"] = _FORMER_LEVEL_3
        return known


def _prefers_former_level_3(order: Message) -> bool:
    """Whether a level order ranked level 3 above level 2, for translation [1b] of 6.6.3.4.5."""
    tables = (packet.values().get("levels", ()) for packet in order.notes.untranslated)
    levels = (entry["M_LEVELTR"] for table in tables for entry in table)
    return next((raw for raw in levels if raw >= _LEVEL_2), None) == _FORMER_LEVEL_3
