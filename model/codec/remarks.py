"""Rules for the trackside whose breach leaves a telegram readable (3.16.1.1.1)."""

from collections.abc import Iterator

from etcs.model.codec.bits import Fault
from etcs.model.codec.language import Language
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Layout, Packet, UnknownPacket, directions


def remarks(language: Language, reading: Reading) -> Iterator[Fault]:
    """What a sender should not have done, although a receiver need not object."""
    coding = language.shaping
    if coding and reading.shaped:
        yield from coding.remarks(reading.shaped)
    if reading.header is None:
        return
    holder, reader = reading.header.LAYOUT, reading.reader
    end = sum(language.media_place)
    if holder.kind == "telegram" and reader.peek(end, language.media_place[1]) != holder.number:
        message = f"it names another medium, but this was read as a {holder.title.lower()}"
        yield Fault("wrong-medium", end - 1, "Q_MEDIA", message, holder.clause)
    if coding and "balise" in holder.media and reader.offset > coding.most_user_bits:
        message = f"a balise holds {coding.most_user_bits} bits, not {reader.offset}"
        yield Fault("too-long", coding.most_user_bits, "user data", message, "SUBSET-036 4.3.1.2")
    dialect = language.dialect(reading.version) or language.newest
    found = [*_misplaced(holder, dialect.version, reading.packets), *_repeated(reading.packets)]
    if found:
        offsets = [section.fields[0].offset for section in reading.sections()][1:]
        for index, code, message, clause in sorted(found):
            yield Fault(code, offsets[index], "NID_PACKET", message, clause)


def _misplaced(
    holder: Layout, version: str, packets: tuple[Packet, ...]
) -> Iterator[tuple[int, str, str, str]]:
    media = set(holder.media)
    for index, packet in enumerate(packets):
        layout = packet.LAYOUT
        if isinstance(packet, UnknownPacket):
            continue
        if holder.kind == "message" and not holder.holds(layout.number, version):
            message = f"message {holder.number} does not hold packet {layout.number}"
            yield index, "misplaced", message, "8.4.4.4"
        elif media.isdisjoint(layout.media):
            message = f"packet {layout.number} is only for {', '.join(layout.media)}"
            yield index, "misplaced", message, layout.clause
        elif index and "first" in layout.marks:
            yield index, "misplaced", f"packet {layout.number} must come first", "8.4.2.3"


def _repeated(packets: tuple[Packet, ...]) -> Iterator[tuple[int, str, str, str]]:
    if len({packet.LAYOUT.number for packet in packets}) == len(packets):
        return
    seen: dict[int, frozenset[int]] = {}
    for index, packet in enumerate(packets):
        layout = packet.LAYOUT
        earlier = seen.get(layout.number, frozenset())
        if "repeat" not in layout.marks and earlier & directions(packet):
            message = f"packet {layout.number} is there twice for one direction"
            yield index, "repeated", message, "8.4.1.5" if layout.to_track else "8.4.1.4"
        seen[layout.number] = earlier | directions(packet)
