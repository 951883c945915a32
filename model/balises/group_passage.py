"""The telegrams of one balise group, as the antenna passes them (3.4.2, 3.16.2.2)."""

from dataclasses import dataclass
from typing import cast

from etcs.model.balises.message_content import valid
from etcs.model.codec import decoder
from etcs.model.codec.bits import Bits
from etcs.model.codec.language import Language
from etcs.model.codec.records import Packet
from etcs.model.contract import Standard, codes, is_a, messages, of_layout, packets
from etcs.model.kernel.locations import GroupId
from etcs.model.position.odometry import OdometerMark

LARGEST_GROUP = 8  # 3.4.1.1


@dataclass(frozen=True)
class ReceivedTelegram:
    """The decoded telegram of one balise, and where it was read.

    `fault` says how the telegram breaks the standard, if it does (3.16.1.1).
    """

    header: messages.BaliseTelegram
    packets: tuple[Packet, ...]
    version: str
    mark: OdometerMark
    marker: int | None
    """Its marker for a virtual balise cover."""
    fault: str
    linked: bool
    duplicates: int
    """+1 if it duplicates the next balise, -1 if the previous one, and else 0."""
    counter: int | codes.M_MCOUNT

    @property
    def group(self) -> GroupId:
        """The identity of the balise group that the telegram belongs to."""
        return GroupId(self.header.NID_C, self.header.NID_BG)

    def has(self, layout: type[Packet]) -> bool:
        """Whether the telegram holds a packet of some kind."""
        return bool(of_layout(self.packets, layout))


def read_balise(
    standard: Standard, data: Bits | None, mark: OdometerMark
) -> ReceivedTelegram | None:
    """Decode user data or a shaped telegram. Give None if not even the header can be decoded."""
    if data is None:
        return None
    language = standard.language
    if language.shaping and language.shaping.resembles(data):
        reading = decoder.read_shaped(language, language.shaping, data)
    else:
        reading = decoder.read_telegram(language, data, "balise")
    if reading.header is None:
        return None
    header = cast(messages.BaliseTelegram, reading.header)
    # Spare values are among the faults of a reading (3.16.1.1.1).
    fault = str(reading.faults[0]) if reading.faults else _header_fault(standard, header)
    marker = _marker(language, reading.user_data, reading.version, reading.packets)
    code = standard.encode.M_DUP
    neighbours = {code(codes.M_DUP.duplicates_next): 1, code(codes.M_DUP.duplicates_previous): -1}
    linked = standard.read.Q_LINK(header) == codes.Q_LINK.linked
    facts = linked, neighbours.get(header.M_DUP, 0), standard.read.M_MCOUNT(header)
    return ReceivedTelegram(header, reading.packets, reading.version, mark, marker, fault, *facts)


def _header_fault(standard: Standard, header: messages.BaliseTelegram) -> str:
    if (
        standard.read.Q_UPDOWN(header) != codes.Q_UPDOWN.to_train
        or header.LAYOUT.number != header.Q_MEDIA
    ):
        return "its header is not that of a balise sending to the train"
    if header.N_PIG > header.N_TOTAL:
        return "N_PIG lies outside the group"
    return "its identity is unknown" if standard.read.NID_BG(header) is None else ""


def _marker(language: Language, data: Bits, version: str, read: tuple[Packet, ...]) -> int | None:
    """Give a telegram's marker for a virtual balise cover, if it has one.

    Even in a version that is not known, packet 0 follows the header (8.4.2.4).
    """
    if language.dialect(version) is None:
        size = data.size - language.end_of("Q_LINK")
        rest = Bits(data.value & (1 << size) - 1, size)
        read = decoder.read_packet(language, rest, language.newest.version).packets
    found = [
        each.NID_VBCMK
        for each in read
        if is_a(each, packets.VirtualBaliseCoverMarker)
        or is_a(each, packets.VirtualBaliseCoverMarkerV1)
    ]
    return found[0] if found else None


class GroupPassage:
    """One passage of the antenna over a balise group, which collects the group's telegrams.

    `read` holds them by N_PIG, in the order of their reception.
    """

    def __init__(self, mark: OdometerMark, running: int, time: float = 0.0) -> None:
        self.time = time
        """When its first balise was passed."""
        self.read: dict[int, ReceivedTelegram] = {}
        self.undecoded = 0
        self.first = self.last = mark
        self.running = running
        """The direction of movement, +1 towards cab A."""
        self._undecoded_since = 0
        self.group: GroupId | None = None
        # A group of which nothing can be read counts as unlinked (3.16.2.2.1).
        self.linked = False
        self._size = 0

    def __str__(self) -> str:
        return f"balise group {self.group}" if self.group else "an unreadable balise group"

    def add(self, telegram: ReceivedTelegram | None, mark: OdometerMark, running: int) -> None:
        """Add the next balise. Its telegram is None if it could not be decoded."""
        self.last, self.running = mark, running
        if telegram is None:
            self.undecoded += 1
            self._undecoded_since += 1
            return
        header = telegram.header
        if not self.read:
            self.group, self._size = telegram.group, header.N_TOTAL + 1
            self.linked = telegram.linked
        self.read.pop(header.N_PIG, None)
        self.read[header.N_PIG], self._undecoded_since = telegram, 0

    def admits(self, telegram: ReceivedTelegram | None) -> bool:
        """Whether a balise can belong to this passage.

        It cannot if it is of another group (3.16.2.2.2), or of a group too small to hold the
        undecoded balises before it.
        """
        if telegram is None:
            return True
        if self.group is None:
            return self.undecoded <= telegram.header.N_TOTAL
        return telegram.group == self.group

    def to_come(self) -> int:
        """Give the greatest number of balises that may still follow in this group."""
        if not self.read:
            return int(self.undecoded < LARGEST_GROUP)
        *before, last = self.read
        up, down = self._size - 1 - last, last
        beyond = max(up, down) if not before else up if last > before[-1] else down
        return min(beyond - self._undecoded_since, self._size - len(self.read) - self.undecoded)

    @property
    def nominal(self) -> int | None:
        """The group's nominal direction, that of rising numbers (3.4.2.2.2): +1 towards cab A.

        It is None if fewer than two balises are read (3.4.2.4.1).
        """
        if len(self.read) < 2:
            return None
        *_, one, other = self.read.values()
        way = other.mark.way - one.mark.way or self.running
        return 1 if (way > 0) == (other.header.N_PIG > one.header.N_PIG) else -1

    @property
    def location(self) -> OdometerMark | None:
        """The place of the first balise, or else of its duplicate (3.4.2.2.1.1, 3.16.2.3.4)."""
        telegram = self.read.get(0) or self.duplicate(0)
        return telegram.mark if telegram else None

    def duplicate(self, number: int) -> ReceivedTelegram | None:
        """Give the telegram that declares itself the duplicate of a balise, if one was read."""
        for other in (number - 1, number + 1):
            if (telegram := self.read.get(other)) and other + telegram.duplicates == number:
                return telegram
        return None

    @property
    def lacking(self) -> list[int]:
        """The N_PIG of each balise that was missed (3.16.2.2.2) or not decoded."""
        return [n for n in range(self._size or 1) if n not in self.read]

    def used(self) -> list[ReceivedTelegram]:
        """Give the telegrams that make up the group's message, in the order of their numbers."""
        return [self.read[n] for n in sorted(self.read) if not self._superseded(self.read[n])]

    def holds(self, layout: type[Packet], nominal: bool | None) -> bool:
        """Whether the group's message has a packet of some kind that is valid for a direction."""
        found = [packet for telegram in self.used() for packet in telegram.packets]
        return any(valid(packet, nominal) for packet in of_layout(found, layout))

    def repeated(self) -> list[ReceivedTelegram]:
        """Give the telegrams that are left out only because their duplicate came later."""
        left_out = [telegram for telegram in self.read.values() if self._superseded(telegram)]
        return [telegram for telegram in left_out if not self._default_alone(telegram)]

    def defaulted(self) -> list[ReceivedTelegram]:
        """Give the telegrams of which only the default information counts (3.16.2.4.8.1)."""
        return [telegram for telegram in self.read.values() if self._default_alone(telegram)]

    def _twin(self, telegram: ReceivedTelegram) -> ReceivedTelegram | None:
        twin = self.duplicate(telegram.header.N_PIG)
        return twin if twin and self.duplicate(twin.header.N_PIG) is telegram else None

    def _default_alone(self, telegram: ReceivedTelegram) -> bool:
        """Whether a default telegram gives way to a duplicate that is not one (3.16.2.4.8.1)."""
        twin, default = self._twin(telegram), packets.DefaultInformation
        return twin is not None and telegram.has(default) and not twin.has(default)

    def _superseded(self, telegram: ReceivedTelegram) -> bool:
        """Whether a telegram gives way to its duplicate.

        Unless just one of them is a default telegram, the later counts (3.16.2.4.8.2).
        """
        if (twin := self._twin(telegram)) is None or self._default_alone(twin):
            return False
        order = list(self.read)
        earlier = order.index(telegram.header.N_PIG) < order.index(twin.header.N_PIG)
        return earlier or self._default_alone(telegram)

    def fault(self) -> str:
        """Say what makes the message inconsistent, lacking balises aside, or give "" (3.16.1.1)."""
        for number, telegram in self.read.items():
            if telegram.fault:
                return f"balise {number + 1}: {telegram.fault}"
        if len({(t.header.N_TOTAL, t.header.Q_LINK) for t in self.read.values()}) > 1:
            return "its headers disagree"
        return "" if self._counters_match() else "its message counters do not match"

    def _counters_match(self) -> bool:
        """Whether all counters fit one message (3.16.2.4.7), even a single one (3.16.2.4.7.1)."""
        counters = {telegram.counter for telegram in self.used()}
        counters.discard(codes.M_MCOUNT.fits_every_message)
        return len(counters) <= 1 and codes.M_MCOUNT.fits_no_message not in counters

    def gap(self) -> str:
        """Name the first lacking balise that no duplicate makes up for, or give "" (3.16.2.4.2)."""
        for number in self.lacking:
            if not self.duplicate(number):
                return (
                    f"balise {number + 1} is missed or not decoded" if self.read else "no telegram"
                )
        return ""
