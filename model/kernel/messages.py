"""A set of trackside information on its way through the filters of 4.8."""

from collections import deque
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar

from etcs.model.codec.records import Header, Packet, Unit
from etcs.model.contract import Information, Origin, Sender, of_layout
from etcs.model.interface.desk import StmSpeed
from etcs.model.kernel.locations import Anchor, GroupId


@dataclass(slots=True, kw_only=True)
class MessageNotes:
    """What the functions have found out about a message, each field written by one function.

    The notes stay with the message while it waits in the transition buffer.
    """

    # On reception
    untranslated: tuple[Packet, ...] = ()
    """The packets in the system version in which they came."""
    infill_reference: GroupId | None = None
    """The balise group at the main signal, to which infill information refers."""
    stm_speed: StmSpeed | None = None

    # Of a balise group
    tells_position: bool = False
    """Whether its group counts as passed, and the train position has yet to take note."""
    first_possible: float | None = None
    """Where linking has put the group at the earliest."""
    repositioning: bool = False
    """Linking has announced the group as one with repositioning."""
    country_checked: bool = False

    # Of an MA
    turns_train: bool = False
    """Whether the message is an SM authorisation that opposes the train orientation."""
    front_after_turn: float = 0.0
    """The distance from its reference to the new estimated front end, along the new orientation."""
    gaps: list[str] | None = None
    """What the track description lacks to cover the MA. None if the message holds no MA."""
    granted: bool = False
    """Whether the train can keep to the shortened MA that the message proposes."""

    # Of a conditional emergency stop
    stop_passed: bool | None = None
    """Whether the train had passed the stop location when the message came."""
    eoa_changed: bool = False


U = TypeVar("U", bound=Unit)


class InformationItem(NamedTuple):
    """One kind of information in one header or packet."""

    kind: Information
    unit: Unit | None


@dataclass(eq=False, kw_only=True)
class Message:
    """A message from a balise group, a loop, an RBC, an RIU or an STM, ready for the filters.

    It has passed the checks of A.3.3, and is translated to the newest system version. `packets`
    holds those that are valid for the train's direction. Their distances count from `anchor`.
    """

    medium: Literal["balise", "loop", "rbc", "riu", "stm"]
    origin: Origin
    time: float
    """When it was received or stamped, and so when its timers start."""
    header: Header | None = None
    packets: tuple[Packet, ...] = ()
    anchor: Anchor | None = None
    group: GroupId | None = None
    """The group that sent it, or else the one that it refers to."""
    version: str = ""
    sender: Sender = Sender.supervising
    peer: tuple[int, int] | None = None
    """The RBC or RIU that sent it."""
    notes: MessageNotes = field(default_factory=MessageNotes)
    items: list[InformationItem] = field(default_factory=list)
    """What the filters judge. The cycle adds those of the header and the packets."""
    passed: list[InformationItem] = field(default_factory=list)
    """The items that the filters have accepted."""
    waiting: list[InformationItem] = field(default_factory=list)
    """What the filters have put into the transition buffer."""

    def __str__(self) -> str:
        if self.peer and self.header:
            return f"message {self.header.LAYOUT.number} from {self.medium.upper()} {self.peer[1]}"
        return f"balise group {self.group}" if self.medium == "balise" else self.medium

    def find(self, layout: type[U]) -> list[U]:
        """Give the header or the packets that have a layout, whatever the filters say of them."""
        return of_layout((self.header, *self.packets), layout)

    def has(self, *layouts: type[Unit]) -> bool:
        """Whether the header or any packet has one of these layouts."""
        return any(map(self.find, layouts))

    def taken(self, layout: type[U], kind: Information | None = None) -> list[U]:
        """Give the header or the packets that have a layout and that the filters have accepted.

        With `kind`, they must have been accepted as that kind of information.
        """
        units = [item.unit for item in self.passed if kind in (None, item.kind)]
        return [unit for unit in self.find(layout) if any(unit is each for each in units)]

    def holds(self, kind: Information) -> bool:
        """Whether the message carries this kind of information, accepted or not."""
        return any(item.kind == kind for item in self.items)

    def accepted(self, kind: Information) -> bool:
        """Whether the filters have accepted this kind of information from the message."""
        return any(item.kind == kind for item in self.passed)


class Inbox(deque[Message]):
    """The messages that wait for the filters of 4.8, which take one in each cycle."""

    group_unchecked = False
    """Whether a whole balise group is read, and its message has yet to be checked and queued."""

    def holds(self, medium: str) -> bool:
        """Whether a message that came by this medium is waiting."""
        return any(message.medium == medium for message in self)

    def balise_group_waits(self) -> bool:
        """Whether a group that is read has yet to be dealt with, which comes first (A.3.5.2)."""
        return self.group_unchecked or self.holds("balise")
