"""From the packets of telegrams to the messages that the filters judge (3.6.3.1, 8.4.1.3.1)."""

from collections.abc import Iterable, Sequence

from etcs.model.codec.records import Packet, number_of
from etcs.model.codec.translation import directions
from etcs.model.contract import Origin, of_layout, packets
from etcs.model.kernel.messages import Message, MessageNotes
from etcs.model.position.passed_groups import named_groups
from etcs.model.reception.translation import Translator

NATIONAL_SYSTEM = 102  # 7.4.2.11

Versioned = tuple[Packet, str]


def valid(packet: Packet, nominal: bool | None) -> bool:
    """Whether a packet is valid for the train's direction (3.6.3.1.3).

    If that direction is unknown, the packet must be valid for both (3.6.3.1.4).
    """
    return len(directions(packet)) == 2 if nominal is None else nominal in directions(packet)


def for_national_system(found: Sequence[Packet]) -> list[Packet]:
    """Give those of some packets that carry data for a National System."""
    return [p for p in of_layout(found, packets.OutsideData) if p.NID_XUSER == NATIONAL_SYSTEM]


class MessageContent:
    """The packets of one balise or loop message that are valid for the train's direction.

    It keeps the infill information apart from the rest, which it calls plain.
    """

    def __init__(self, translator: Translator, nominal: bool | None) -> None:
        self._translator, self._log, self._nominal = translator, translator.log, nominal
        self._plain: list[Versioned] = []
        self._infill: list[Versioned] = []
        self.ignored: list[Packet] = []

    def add(self, found: Iterable[Packet], version: str) -> None:
        """Add a telegram's packets. Those from packet 136 to its end are infill (8.4.1.3.1)."""
        part = self._plain
        for packet in found:
            fits = valid(packet, self._nominal)
            if of_layout([packet], packets.InfillLocationReference):
                part = self._infill if fits else [] if self._nominal is None else part
            if fits or self._forwarded(packet, version):
                part.append((packet, version))
            else:
                self.ignored.append(packet)

    def add_forwarded(self, found: Iterable[Packet], version: str) -> None:
        """Add the earlier of two duplicates: only its National System data (3.16.2.4.8.2.1)."""
        newest = self._translator.packets([(packet, version) for packet in found])
        self.add(for_national_system(newest), self._translator.standard.language.newest.version)

    def _forwarded(self, packet: Packet, version: str) -> bool:
        """A National System may know a direction that the on-board does not (3.6.3.1.4.1)."""
        if self._nominal is not None:
            return False
        return bool(for_national_system(self._translator.packets([(packet, version)])))

    def _packets(self, part: list[Versioned]) -> tuple[Packet, ...]:
        found = self._translator.packets(part)
        return tuple(p for p in found if self._nominal is None or valid(p, self._nominal))

    def plain(self) -> tuple[Packet, ...]:
        """Give the non-infill packets, translated into the newest system version."""
        return self._packets(self._plain)

    def received(self) -> tuple[Packet, ...]:
        """Give the non-infill packets as they were before translation."""
        return tuple(packet for packet, _ in self._plain)

    def infill(self, plain: Message) -> Message | None:
        """Give the infill information as a message of its own, if there is any.

        Its distances count from the group that it names (3.6.2.3.1), which the train position looks
        up when the filters judge it. All its telegrams must name the same group (8.4.1.4.4).
        """
        if not self._infill:
            return None
        found = self._packets(self._infill)
        references = of_layout(found, packets.InfillLocationReference)
        group, *others = {next(named_groups([each], plain)) for each in references}
        if others:
            self._log("ignored", f"infill of {plain}: its references differ", "8.4.1.4.4")
            return None
        return Message(
            medium=plain.medium,
            origin=Origin.infill,
            time=plain.time,
            header=plain.header,
            packets=found,
            group=plain.group,
            version=plain.version,
            notes=MessageNotes(infill_reference=group),
        )

    def log_ignored(self, source: object) -> None:
        """Log the packets of a group or loop that were left out because of their direction."""
        if numbers := ", ".join(map(str, dict.fromkeys(map(number_of, self.ignored)))):
            why, clause = "not valid for this direction", "3.6.3.1.3"
            if self._nominal is None:
                why, clause = "valid for one direction, which is unknown", "3.6.3.1.4"
            self._log("ignored", f"packet {numbers} of {source}: {why}", clause)
