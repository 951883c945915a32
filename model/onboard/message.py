"""A set of trackside information on its way through the filters of 4.8."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar, cast

from etcs.model.codec.records import Header, Packet, Unit
from etcs.model.contract import Information, Origin, Sender
from etcs.model.onboard.notes import Notes
from etcs.model.onboard.places import Anchor, GroupId

U = TypeVar("U", bound=Unit)


def of_layout(units: Iterable[Unit | None], layout: type[U]) -> list[U]:
    """They are told by their class's name, since an edited spec has classes of its own."""
    return [cast(U, unit) for unit in units if type(unit).__name__ == layout.__name__]


class Item(NamedTuple):
    """One kind of information in one header or packet."""

    kind: Information
    unit: Unit | None


@dataclass(eq=False, kw_only=True)
class Message:
    """It has passed the checks of A.3.3, and is translated to the newest system version.

    `packets` are those valid for the train's direction. Their distances count from `anchor`.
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
    notes: Notes = field(default_factory=Notes)
    items: list[Item] = field(default_factory=list)
    """What the filters judge. The cycle adds those of the header and the packets."""
    passed: list[Item] = field(default_factory=list)
    waiting: list[Item] = field(default_factory=list)
    """What the filters have put into the transition buffer."""

    def __str__(self) -> str:
        if self.peer and self.header:
            return f"message {self.header.LAYOUT.number} from {self.medium.upper()} {self.peer[1]}"
        return f"balise group {self.group}" if self.medium == "balise" else self.medium

    def find(self, layout: type[U]) -> list[U]:
        """The header or the packets of a layout, whatever the filters say."""
        return of_layout((self.header, *self.packets), layout)

    def taken(self, layout: type[U], kind: Information | None = None) -> list[U]:
        """Those of them that the filters have accepted, as a certain kind or as any."""
        units = [item.unit for item in self.passed if kind in (None, item.kind)]
        return [unit for unit in self.find(layout) if any(unit is each for each in units)]

    def holds(self, kind: Information) -> bool:
        return any(item.kind == kind for item in self.items)

    def accepted(self, kind: Information) -> bool:
        return any(item.kind == kind for item in self.passed)
