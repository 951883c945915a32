"""Rules for the trackside whose breach leaves a telegram readable (3.16.1.1.1)."""

from etcs.model.codec.bits import Fault
from etcs.model.codec.language import Language
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Layout, Packet, UnknownPacket, directions

# The index of a packet, and the code, message and clause of the rule that it breaks.
_Breach = tuple[int, str, str, str]


def remarks(language: Language, reading: Reading) -> list[Fault]:
    """Return what a sender should not have done, although a receiver need not object."""
    coding, reader = language.shaping, reading.reader
    found = list(coding.remarks(reading.shaped)) if coding and reading.shaped else []
    if reading.header is None:
        return found
    holder, (offset, width) = reading.header.LAYOUT, language.media_place
    if holder.kind == "telegram" and reader.peek(offset + width, width) != holder.number:
        message = f"it names another medium, but this was read as a {holder.title.lower()}"
        found.append(Fault("wrong-medium", offset + width - 1, "Q_MEDIA", message, holder.clause))
    if coding and reader.offset > (most := coding.most_user_bits) and "balise" in holder.media:
        message = f"a balise holds {most} bits, not {reader.offset}"
        found.append(Fault("too-long", most, "user data", message, "SUBSET-036 4.3.1.2"))
    version = (language.dialect(reading.version) or language.newest).version
    breaches = _misplaced(holder, version, reading.packets)
    if len(reading.packets) > 1:
        breaches += _repeated(reading.packets)
    if breaches:
        offsets = [section.fields[0].offset for section in reading.sections()][1:]
        for index, code, message, clause in sorted(breaches):
            found.append(Fault(code, offsets[index], "NID_PACKET", message, clause))
    return found


def _misplaced(holder: Layout, version: str, packets: tuple[Packet, ...]) -> list[_Breach]:
    found = []
    for index, packet in enumerate(packets):
        layout = packet.LAYOUT
        if isinstance(packet, UnknownPacket):
            continue
        if holder.kind == "message" and not holder.holds(layout.number, version):
            message = f"message {holder.number} does not hold packet {layout.number}"
            found.append((index, "misplaced", message, "8.4.4.4"))
        elif set(holder.media).isdisjoint(layout.media):
            message = f"packet {layout.number} is only for {', '.join(layout.media)}"
            found.append((index, "misplaced", message, layout.clause))
        elif index and "first" in layout.marks:
            found.append((index, "misplaced", f"packet {layout.number} must come first", "8.4.2.3"))
    return found


def _repeated(packets: tuple[Packet, ...]) -> list[_Breach]:
    found: list[_Breach] = []
    if len({packet.LAYOUT.number for packet in packets}) == len(packets):
        return found
    seen: dict[int, frozenset[int]] = {}
    for index, packet in enumerate(packets):
        layout = packet.LAYOUT
        earlier = seen.get(layout.number, frozenset())
        if "repeat" not in layout.marks and earlier & directions(packet):
            message = f"packet {layout.number} is there twice for one direction"
            found.append((index, "repeated", message, "8.4.1.5" if layout.to_track else "8.4.1.4"))
        seen[layout.number] = earlier | directions(packet)
    return found
