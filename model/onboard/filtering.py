"""Puts a message to the spec's filters, and keeps the contents of the transition buffer."""

from etcs.model.codec.information import kinds, told
from etcs.model.codec.records import Unit
from etcs.model.contract import Acceptance, Information, Level, Origin, Sensed, Slot
from etcs.model.onboard.board import Board
from etcs.model.onboard.message import Item, Message
from etcs.model.onboard.record import cell_of

_VERDICTS = {Acceptance.accept: "accepted", Acceptance.buffer: "buffered"}
# Inputs that differ between the packets of one message, each of which is then judged alone.
_PER_PACKET = ("tsr_is_revocable",)


def itemise(board: Board, message: Message) -> None:
    """Infill does not tell where the train is, so its header counts for nothing."""
    header = message.header if message.origin != Origin.infill else None
    for unit in filter(None, (header, *message.packets)):
        rows = kinds(board.standard.language, unit, message.header)
        message.items += [Item(Information(r.information), unit) for r in rows if not r.reason]


def _facts(board: Board, unit: Unit | None) -> dict[str, bool]:
    found = told(board.standard.language, unit) if unit else {}
    return {name: bool(values) for name, values in found.items() if name != "ordered_level"}


def described(board: Board, message: Message | None) -> Sensed:
    """The inputs that speak of a message."""
    sensed = board.standard.Inputs()
    if message is None:
        return sensed
    sensed.received = {item.kind for item in message.items}
    sensed.received_from, sensed.received_by = message.origin, message.sender
    facts: dict[str, list[bool]] = {}
    for unit in filter(None, (message.header, *message.packets)):
        for name, value in _facts(board, unit).items():
            facts.setdefault(name, []).append(value)
        if levels := told(board.standard.language, unit).get("ordered_level"):
            sensed.ordered_level = Level(str(levels[0]))
            sensed.order_lists_level = board.level in levels
    for name, values in facts.items():
        setattr(sensed, name, all(values) if name in _PER_PACKET else any(values))
    board.call("describe", message, sensed)
    return sensed


def judge(board: Board, message: Message, items: list[Item]) -> None:
    """Note and record what the filters have just said of some items."""
    signals = board.signals
    for item in items:
        own = {k: v for k, v in _facts(board, item.unit).items() if k in _PER_PACKET}
        shared = {name: getattr(signals, name) for name in own}
        for name, value in own.items():
            setattr(signals, name, value)
        answer = board.standard.tables.acceptance(signals, item.kind)
        for name, value in shared.items():
            setattr(signals, name, value)
        passes = item.kind in signals.passed and (own == shared or answer.result == "accept")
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
        board.log(
            verdict,
            text,
            answer.clause,
            information=str(item.kind),
            cell=answer.cell,
            exception=answer.exception,
        )


class Buffer:
    """The messages behind the places of the spec's transition buffer (4.8.5.1)."""

    def __init__(self) -> None:
        self._places: list[Message | None] = [None] * len(Slot)

    def push(self, message: Message) -> None:
        self._places = [*self._places[1:], message]

    def pop(self, used: bool) -> Message | None:
        """The oldest set, with only the items that waited. `used` is what the spec says of it."""
        oldest, *self._places = *self._places, None
        if oldest is None or not used:
            return None
        oldest.items, oldest.passed, oldest.waiting = oldest.waiting, [], []
        return oldest
