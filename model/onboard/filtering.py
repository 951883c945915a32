"""Puts a message to the spec's filters, and keeps the contents of the transition buffer."""

from etcs.model.codec.information import kinds, told
from etcs.model.codec.records import Unit
from etcs.model.contract import Acceptance, Information, Level, Origin, Sensed, Slot
from etcs.model.kernel.function import Component
from etcs.model.kernel.messages import InformationItem, Message
from etcs.model.onboard.decision_log import cell_of

_VERDICTS = {Acceptance.accept: "accepted", Acceptance.buffer: "buffered"}
# This input can differ between the packets of one message, each of which is then judged alone.
_PER_PACKET = "tsr_is_revocable"


class MessageFilter(Component):
    """Describes a message to the filters of 4.8, and notes what they make of each part."""

    def itemise(self, message: Message) -> None:
        """List in `message.items` each kind of information that the header and packets carry.

        The header of infill is left out, because infill does not tell where the train is.
        """
        header = message.header if message.origin != Origin.infill else None
        for unit in filter(None, (header, *message.packets)):
            rows = kinds(self.standard.language, unit, message.header)
            message.items += [
                InformationItem(Information(r.information), unit) for r in rows if not r.reason
            ]

    def _facts(self, unit: Unit | None) -> dict[str, bool]:
        found = told(self.standard.language, unit) if unit else {}
        return {name: bool(values) for name, values in found.items() if name != "ordered_level"}

    def described(self, message: Message) -> Sensed:
        """Give the spec's inputs about a message, as far as its packets alone decide them."""
        sensed = self.standard.Inputs()
        sensed.received = {item.kind for item in message.items}
        sensed.received_from, sensed.received_by = message.origin, message.sender
        facts: dict[str, list[bool]] = {}
        for unit in filter(None, (message.header, *message.packets)):
            for name, value in self._facts(unit).items():
                facts.setdefault(name, []).append(value)
            if levels := told(self.standard.language, unit).get("ordered_level"):
                sensed.ordered_level = Level(str(levels[0]))
                sensed.order_lists_level = self.state.level in levels
        for name, values in facts.items():
            setattr(sensed, name, all(values) if name == _PER_PACKET else any(values))
        return sensed

    def judge(self, message: Message, items: list[InformationItem]) -> None:
        """Note and record what the filters have just said of some items."""
        signals = self.state.signals
        for item in items:
            shared = signals.tsr_is_revocable
            signals.tsr_is_revocable = own = self._facts(item.unit).get(_PER_PACKET, shared)
            answer = self.standard.tables.acceptance(signals, item.kind)
            signals.tsr_is_revocable = shared
            passes = item.kind in signals.passed and (
                own == shared or answer.result == Acceptance.accept
            )
            if passes:
                message.passed.append(item)
            elif answer.result == Acceptance.buffer:
                message.waiting.append(item)
            verdict = "accepted" if passes else _VERDICTS.get(answer.result, "rejected")
            if verdict == "accepted" and item.kind == Information.location_identity:
                continue
            layout = item.unit.LAYOUT if item.unit else None
            what = f" (packet {layout.number})" if layout and layout.kind == "packet" else ""
            text = f"{item.kind}{what} of {message}: {cell_of(answer)}"
            self.log(
                verdict,
                text,
                answer.clause,
                information=str(item.kind),
                cell=answer.cell,
                exception=answer.exception,
            )


class TransitionBuffer:
    """Holds the message for each slot of the spec's transition buffer (4.8.5.1)."""

    def __init__(self) -> None:
        self._places: list[Message | None] = [None] * len(Slot)

    def push(self, message: Message) -> None:
        """Add a message as the newest. The oldest slot drops out."""
        self._places = [*self._places[1:], message]

    def pop(self, used: bool) -> Message | None:
        """Take out the oldest message, with only the items that waited.

        `used` is whether the spec counts that slot as filled. If it does not, None is given.
        """
        oldest, *self._places = *self._places, None
        if oldest is None or not used:
            return None
        oldest.items, oldest.passed, oldest.waiting = oldest.waiting, [], []
        return oldest
