"""From the packets of telegrams to the messages that the filters judge (3.6.3.1, 8.4.1.3.1)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from etcs.model.balises.telegram import of_layout
from etcs.model.codec.records import Packet, UnknownPacket, number_of
from etcs.model.codec.translation import directions, to_newest
from etcs.model.onboard.board import Board
from etcs.model.onboard.message import Message
from etcs.model.onboard.names import Origin, packets
from etcs.model.onboard.notes import Notes
from etcs.model.position.groups import named_groups

NATIONAL_SYSTEM = 102  # 7.4.2.11

Versioned = tuple[Packet, str]


def valid(packet: Packet, nominal: bool | None) -> bool:
    """Only what is valid for the train's direction counts (3.6.3.1.3); if that is unknown, only
    what is valid for both (3.6.3.1.4).
    """
    return len(directions(packet)) == 2 if nominal is None else nominal in directions(packet)


def translated(board: Board, received: Sequence[Versioned]) -> list[Packet]:
    """In the newest version. Unknown packets of a later one are left out (3.17.3.11)."""
    results = (each.result for each in to_newest(board.standard.language, received, {}))
    return [p for p in results if isinstance(p, Packet) and not isinstance(p, UnknownPacket)]


def for_national_system(found: Sequence[Packet]) -> list[Packet]:
    return [p for p in of_layout(found, packets.OutsideData) if p.NID_XUSER == NATIONAL_SYSTEM]


class Content:
    """What the telegrams of one message say to a train that passes them in some direction."""

    def __init__(self, board: Board, nominal: bool | None) -> None:
        self._board, self._nominal = board, nominal
        self._plain: list[Versioned] = []
        self._infill: list[Versioned] = []
        self.ignored: list[Packet] = []

    def add(self, found: Iterable[Packet], version: str) -> None:
        """What follows packet 136 is infill, to the end of its telegram (8.4.1.3.1)."""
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
        """Of the earlier of two duplicates, only data for a National System (3.16.2.4.8.2.1)."""
        newest = translated(self._board, [(packet, version) for packet in found])
        self.add(for_national_system(newest), self._board.standard.language.newest.version)

    def _forwarded(self, packet: Packet, version: str) -> bool:
        """A National System may know a direction that the on-board does not (3.6.3.1.4.1)."""
        if self._nominal is not None:
            return False
        return bool(for_national_system(translated(self._board, [(packet, version)])))

    def _packets(self, part: list[Versioned]) -> tuple[Packet, ...]:
        found = translated(self._board, part)
        return tuple(p for p in found if self._nominal is None or valid(p, self._nominal))

    def plain(self) -> tuple[Packet, ...]:
        return self._packets(self._plain)

    def received(self) -> tuple[Packet, ...]:
        """The non-infill packets as they were before translation."""
        return tuple(packet for packet, _ in self._plain)

    def infill(self, plain: Message) -> Message | None:
        """It has no anchor before `refer_to_main_signal`."""
        if not self._infill:
            return None
        found = self._packets(self._infill)
        return replace(
            plain,
            origin=Origin.infill,
            packets=found,
            notes=Notes(),
            items=[],
            passed=[],
            waiting=[],
        )

    def log_ignored(self, source: object) -> None:
        if numbers := ", ".join(map(str, dict.fromkeys(map(number_of, self.ignored)))):
            why, clause = "not valid for this direction", "3.6.3.1.3"
            if self._nominal is None:
                why, clause = "valid for one direction, which is unknown", "3.6.3.1.4"
            self._board.log("ignored", f"packet {numbers} of {source}: {why}", clause)


def refer_to_main_signal(board: Board, message: Message) -> bool:
    """Infill counts from the group that it names (3.6.2.3.1). It is of no use unless linking places
    that group ahead of the train (3.8.4.6.4, 3.9.2.11).
    """
    references = message.find(packets.InfillLocationReference)
    group, *others = (next(named_groups([each], message)) for each in references)
    agreed = all(other == group for other in others)
    message.anchor = board.position.announced(group) if agreed else None
    message.notes.infill_reference = group
    if message.anchor is None:
        text = f"infill of {message}: linking does not place its reference, group {group}, ahead"
        board.log("ignored", text, "3.6.2.3.1")
    return message.anchor is not None
