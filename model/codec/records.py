"""What the generated packets and messages have in common."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Protocol, Self

from etcs.model.codec.bits import Bits
from etcs.model.codec.writer import Writer

REVERSE, NOMINAL = 0, 1


class Source(Protocol):
    """Where a record's values come from, in the order of transmission."""

    def read(self, name: str) -> int:
        """Return the value of the next variable, which has this name."""

    def length(self, name: str) -> None:
        """Pass over L_PACKET or L_MESSAGE."""

    def times(self, count: str, name: str, once: bool = False) -> Iterator[None]:
        """Read a count and yield for each element. With `once`, one comes before the count."""

    def rest(self, name: str) -> Bits:
        """Return the bits that remain of the packet."""


class Guard(NamedTuple):
    """A test that a field has one of some values or, if it is negated, none of them."""

    field: str
    values: tuple[int, ...]
    negated: bool = False

    def holds(self, value: object) -> bool:
        """Return whether a value passes the test. A field that was not sent never does."""
        return value is not None and (value in self.values) != self.negated


class Slot(NamedTuple):
    """An attribute of a record: a variable, free bits, or a tuple that `counter` counts."""

    name: str
    variable: str = ""
    counter: str = ""
    once: bool = False
    element: "type[Record] | None" = None
    guards: tuple[Guard, ...] = ()


class Layout(NamedTuple):
    """The heading of a packet, message or telegram, and the packets that a message holds."""

    kind: str
    number: int
    title: str
    clause: str
    media: tuple[str, ...]
    versions: tuple[str, ...]
    to_track: bool = False
    marks: tuple[str, ...] = ()
    required: tuple[tuple[int, ...], ...] = ()
    optional: tuple[tuple[tuple[int, ...], tuple[str, ...]], ...] = ()

    def holds(self, number: int, version: str) -> bool:
        """Return whether this message may hold a packet in a system version (8.4.4.4)."""
        optional = any(number in numbers and version in span for numbers, span in self.optional)
        return optional or any(number in choice for choice in self.required)


class Record:
    """A header, packet or repeated element, with raw values under the standard's names.

    It holds no lengths or counts, since the codec works those out.
    """

    __slots__ = ()
    SLOTS: ClassVar[tuple[Slot, ...]] = ()

    def _members(self) -> tuple[Any, ...]:
        """Return the attributes in the order of `SLOTS`."""
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record) or type(other) is not type(self):
            return NotImplemented
        return self._members() == other._members()

    def __hash__(self) -> int:
        return hash(self._members())

    def __repr__(self) -> str:
        pairs = zip(self.SLOTS, self._members(), strict=True)
        return f"{type(self).__qualname__}({', '.join(f'{s.name}={v!r}' for s, v in pairs)})"

    def values(self) -> dict[str, Any]:
        """Return the attributes that are there, by name, with a list for each repetition."""
        found: dict[str, Any] = {}
        for slot, value in zip(self.SLOTS, self._members(), strict=True):
            if slot.counter and (value or not slot.guards):
                found[slot.name] = [each.values() if slot.element else each for each in value]
            elif not slot.counter and value is not None:
                found[slot.name] = value
        return found

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Build a record from what `values` returns. Names that the record lacks are left out."""
        found: dict[str, Any] = {}
        for slot in cls.SLOTS:
            value = values.get(slot.name)
            if slot.counter:
                value = tuple(map(slot.element.of, value or ()) if slot.element else value or ())
            found[slot.name] = value
        return cls(**found)


class Unit(Record):
    """A header or a packet, which unlike a repeated element has a number of its own."""

    __slots__ = ()
    LAYOUT: ClassVar[Layout]

    def _direction(self) -> int | None:
        """Return Q_DIR, if the layout has it."""
        return None

    @classmethod
    def read(cls, r: Source) -> Self:
        """Build the record from values that come in the order of transmission."""
        raise NotImplementedError

    def write(self, w: Writer) -> None:
        """Write the variables that follow NID_PACKET or NID_MESSAGE."""
        raise NotImplementedError


class Packet(Unit):
    """A packet of any number, in either direction (7.3.3)."""

    __slots__ = ()


class Header(Unit):
    """What a telegram or radio message holds before its packets (8.4.1.1)."""

    __slots__ = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class UnknownPacket(Packet):
    """A packet of a later compatible version, which the on-board skips (3.17.3.11)."""

    NID_PACKET: int
    Q_DIR: int
    OTHER_DATA: Bits

    LAYOUT = Layout("packet", -1, "Unknown, and skipped", "3.17.3.11", (), (), marks=("repeat",))
    SLOTS = (Slot("NID_PACKET", "NID_PACKET"), Slot("Q_DIR", "Q_DIR"), Slot("OTHER_DATA"))

    def _members(self) -> tuple[object, ...]:
        return self.NID_PACKET, self.Q_DIR, self.OTHER_DATA

    def _direction(self) -> int:
        return self.Q_DIR

    @classmethod
    def read_numbered(cls, r: Source, number: int) -> Self:
        """Build the packet from the values that follow its NID_PACKET."""
        direction = r.read("Q_DIR")
        r.length("L_PACKET")
        return cls(NID_PACKET=number, Q_DIR=direction, OTHER_DATA=r.rest("OTHER_DATA"))

    def write(self, w: Writer) -> None:
        w.write("Q_DIR", self.Q_DIR)
        w.length("L_PACKET")
        w.rest(self.OTHER_DATA)


def directions(unit: Unit) -> frozenset[int]:
    """Return the directions in which a packet is valid (7.5.1.103)."""
    direction = unit._direction()
    return frozenset((direction,) if direction in (REVERSE, NOMINAL) else (REVERSE, NOMINAL))


def number_of(packet: Packet) -> int:
    """Return the NID_PACKET of a packet, whether it is known or not."""
    return packet.NID_PACKET if isinstance(packet, UnknownPacket) else packet.LAYOUT.number


@dataclass(frozen=True, slots=True)
class Telegram:
    """A balise telegram, loop message or radio message. `fill` follows its last packet."""

    header: Header
    packets: tuple[Packet, ...]
    version: str
    fill: Bits | None = field(default=None, compare=False)
