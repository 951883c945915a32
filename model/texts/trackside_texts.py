"""The plain and fixed texts from trackside, their acknowledgement and its report (3.12.3)."""

from functools import partial

from etcs.model.contract import BrakeReason, Data, Dmi, Sensed, packets
from etcs.model.data.driver_data import DriverData
from etcs.model.data.system_version import OperatedVersion
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.sessions import Sessions
from etcs.model.texts.display_conditions import TextPacket, TracksideText

_SHOWN = {Data.plain_text: Dmi.show_plain_text, Data.fixed_text: Dmi.show_fixed_text}
# A text need never start or end, so only a limit keeps them from piling up.
MOST_TEXTS = 64


class TracksideTexts(Function):
    """Stores and displays texts from trackside, and brakes if an acknowledgement is overdue.

    The texts on display are listed in the order in which they appeared.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        version: OperatedVersion,
        levels: LevelTransitions,
        driver_data: DriverData,
        sessions: Sessions,
    ) -> None:
        super().__init__(kernel)
        self._sessions = sessions
        self._new_text = partial(TracksideText, kernel, position, version, levels, driver_data)
        self._texts: list[TracksideText] = []
        self._empty = frozenset(_SHOWN)
        self._brakes: set[str | None] = set()

    def start(self, start: Start) -> None:
        self.on_action("ack_plain_text", partial(self._acknowledge, Data.plain_text))
        self.on_action("ack_fixed_text", partial(self._acknowledge, Data.fixed_text))

    def describe(self, message: Message, sensed: Sensed) -> None:
        found: list[TextPacket] = [*message.find(packets.PlainText)]
        found += message.find(packets.FixedText)
        sensed.text_identifier_in_use = bool(found) and all(map(self._is_in_use, found))

    def _is_in_use(self, packet: TextPacket) -> bool:
        """Whether a text that awaits acknowledgement has this packet's identifier (3.12.3.5.3)."""
        awaited = {text.packet.NID_TEXTMESSAGE for text in self._texts if text.unacknowledged}
        return packet.NID_TEXTMESSAGE is not None and packet.NID_TEXTMESSAGE in awaited

    def take(self, message: Message) -> None:
        found: list[TextPacket] = [*message.taken(packets.PlainText)]
        for packet in found + message.taken(packets.FixedText):
            if self._is_in_use(packet):
                text = f"text {packet.NID_TEXTMESSAGE} of {message}: the identifier is in use"
                self.log("ignored", text, "3.12.3.5.3")
            else:
                self._store(self._new_text(message, packet))

    def _store(self, text: TracksideText) -> None:
        if len(self._texts) >= MOST_TEXTS:
            oldest = min(self._texts, key=lambda each: (bool(each.brake), each.unacknowledged))
            self._texts.remove(oldest)
            self.log("text", f"no room is left for {oldest.words!r}", "A.3.6.1.1")
        self._keep([*self._texts, text])
        self._advance()

    def forget(self, data: Data) -> None:
        if data in _SHOWN:
            self._keep([text for text in self._texts if text.data != data])

    def cut(self, data: Data, beyond: Place | None) -> None:
        """Delete, as a whole, each text that starts beyond the new end of authority (A.3.4.1.3)."""
        if beyond is None:
            self.forget(data)
        elif data in _SHOWN:
            far = [t for t in self._texts if t.location and t.location.est > beyond.max]
            self._keep([text for text in self._texts if text.data != data or text not in far])

    def _keep(self, texts: list[TracksideText]) -> None:
        self._texts = texts
        self._empty = frozenset(_SHOWN) - {text.data for text in texts}

    def is_watching(self) -> bool:
        return bool(self._texts or self._brakes)

    def update(self) -> None:
        if self._texts:
            self._advance()
        if self._texts or self._brakes:
            self._command_brake()

    def _advance(self) -> None:
        for text in self._texts:
            waiting = text.since is None
            text.advance()
            if waiting and text.since is not None and not text.over:
                self.log("text", f"{text.words!r} is displayed", "3.12.3.4.2", words=text.words)
        if any(text.over for text in self._texts):
            self._keep([text for text in self._texts if not text.over])

    def _command_brake(self) -> None:
        """Command the brake until every overdue text is acknowledged (3.14.1.7.5)."""
        reason = BrakeReason.text_unacknowledged
        overdue = [text for text in self._texts if text.brake]
        brakes = {text.brake for text in overdue}
        if "emergency" in self._brakes - brakes:
            self.brakes.use_emergency_brake(reason, False)
        for text in overdue:
            why = f"{text.words!r} is not acknowledged"
            self.brakes.trigger(reason, why, "3.12.3.4.7", emergency=text.brake == "emergency")
        if self._brakes and not overdue:
            self.brakes.release(reason)
        self._brakes = brakes

    def _displayed(self) -> list[TracksideText]:
        started = [text for text in self._texts if text.since is not None]
        offered = [text for text in started if self.state.offered(_SHOWN[text.data])]
        return sorted(offered, key=lambda text: text.since or 0.0)

    def _acknowledge(self, data: Data, _: Entered) -> str | None:
        """Acknowledge the text of this kind that has been asking for it the longest."""
        asked = (text for text in self._displayed() if text.unacknowledged and text.data == data)
        if (text := next(asked, None)) is None:
            return "no such text awaits acknowledgement"
        text.acknowledge()
        self._report(text.packet)
        return None

    def _report(self, packet: TextPacket) -> None:
        """Report the acknowledgement to the RBC that the text names, if any (3.12.3.5.2)."""
        if packet.NID_C is not None and packet.NID_RBC is not None:
            rbc, identifier = (packet.NID_C, packet.NID_RBC), packet.NID_TEXTMESSAGE
            self._sessions.send_to(
                rbc, self.standard.messages.TextAcknowledged, NID_TEXTMESSAGE=identifier
            )

    def sense(self, sensed: Sensed) -> None:
        sensed.expires |= self._empty

    def show(self, outputs: Outputs) -> None:
        if self._texts:
            outputs.track_texts = tuple(text.shown for text in self._displayed())
            outputs.texts += [shown.text for shown in outputs.track_texts]
