"""One balise telegram, as far as it can be read."""

from dataclasses import dataclass
from typing import cast

from etcs.model.codec import decoder
from etcs.model.codec.bits import Bits
from etcs.model.codec.language import Language
from etcs.model.codec.records import Packet
from etcs.model.contract import messages, packets
from etcs.model.onboard.message import of_layout
from etcs.model.onboard.places import GroupId
from etcs.model.position.groups import UNKNOWN_GROUP
from etcs.model.position.odometry import Mark


def major(m_version: int) -> int:
    """X is the three high bits of M_VERSION (7.5.1.79)."""
    return m_version >> 4


@dataclass(frozen=True)
class Telegram:
    """`fault` says how it breaks the standard, if it does (3.16.1.1)."""

    header: messages.BaliseTelegram
    packets: tuple[Packet, ...]
    version: str
    mark: Mark
    marker: int | None
    """Its marker for a virtual balise cover."""
    fault: str

    @property
    def group(self) -> GroupId:
        return GroupId(self.header.NID_C, self.header.NID_BG)

    def has(self, layout: type[Packet]) -> bool:
        return bool(of_layout(self.packets, layout))


def read(language: Language, data: Bits | None, mark: Mark) -> Telegram | None:
    """User data or a shaped telegram. None if not even the header can be decoded."""
    if data is None:
        return None
    if language.shaping and language.shaping.resembles(data):
        reading = decoder.read_shaped(language, language.shaping, data)
    else:
        reading = decoder.read_telegram(language, data, "balise")
    if reading.header is None:
        return None
    header = cast(messages.BaliseTelegram, reading.header)
    # Spare values are among the faults of a reading (3.16.1.1.1).
    fault = str(reading.faults[0]) if reading.faults else _header_fault(header)
    marker = _marker(language, reading.user_data, reading.version, reading.packets)
    return Telegram(header, reading.packets, reading.version, mark, marker, fault)


def _header_fault(header: messages.BaliseTelegram) -> str:
    if header.Q_UPDOWN != 1 or header.LAYOUT.number != header.Q_MEDIA:
        return "its header is not that of a balise sending to the train"
    if header.N_PIG > header.N_TOTAL:
        return "N_PIG lies outside the group"
    return "its identity is unknown" if header.NID_BG == UNKNOWN_GROUP else ""


def _marker(language: Language, data: Bits, version: str, read: tuple[Packet, ...]) -> int | None:
    """In a version that is not known, packet 0 still follows the header (8.4.2.4)."""
    if language.dialect(version) is None:
        size = data.size - language.end_of("Q_LINK")
        rest = Bits(data.value & (1 << size) - 1, size)
        read = decoder.read_packet(language, rest, language.newest.version).packets
    markers = (
        packets.VirtualBaliseCoverMarker.__name__,
        packets.VirtualBaliseCoverMarkerV1.__name__,
    )
    found = (packet.values()["NID_VBCMK"] for packet in read if type(packet).__name__ in markers)
    return next(found, None)
