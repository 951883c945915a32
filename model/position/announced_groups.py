"""The balise groups that linking announces, and where they are expected (3.4.4.2)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from etcs.model.contract import Reaction, Task
from etcs.model.kernel.function import Component, Kernel
from etcs.model.kernel.locations import Anchor, GroupId
from etcs.model.position.passed_groups import PassedGroup
from etcs.model.position.reference_frame import LastRelocation, ReferenceFrame, RelocatedAnchor


class GroupSpot(NamedTuple):
    """Where linking places a balise group: from `nearest` to `furthest` beyond an anchor.

    The two differ only from a repositioning group on, whose exact distance is not known. `chain`
    and `chainage` are as in `PassedGroup`, and `chain` is then None.
    """

    anchor: RelocatedAnchor
    nearest: float
    furthest: float
    chain: int | None
    chainage: float


@dataclass(eq=False)
class AnnouncedGroup:
    """A balise group that linking announces (3.4.4.2.1).

    If `group` is None, its identity is unknown and it holds repositioning information.
    """

    group: GroupId | None
    distance: float
    accuracy: float
    nominal: bool
    reaction: Reaction
    before: GroupSpot
    """Where the group before it is."""
    heard: bool = False
    """Whether any balise was detected since its expectation window began."""

    def __str__(self) -> str:
        return f"balise group {self.group}" if self.group else "the repositioning group"

    def spot(self, sign: int) -> GroupSpot:
        """Give where the group is. Its distance counts from the group before it (3.6.3.2.3)."""
        anchor, nearest, furthest, chain, chainage = self.before
        if self.group is None:
            return GroupSpot(anchor, nearest, furthest + self.distance, None, 0.0)
        distance = self.distance
        return GroupSpot(
            anchor, nearest + distance, furthest + distance, chain, chainage + sign * distance
        )

    @property
    def first(self) -> float:
        """Where its expectation window begins (3.4.4.4.3.1; for repositioning, 3.4.4.4.4)."""
        way = self.distance - self.accuracy if self.group else 0.0
        return self.before.anchor.max + self.before.nearest + way

    @property
    def last(self) -> float:
        """Where its expectation window ends (3.4.4.4.3.1)."""
        return self.before.anchor.min + self.before.furthest + self.distance + self.accuracy


class AnnouncedGroups(Component):
    """Holds the stored linking information, as the list of the groups that are still to come."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self.ahead: list[AnnouncedGroup] = []
        """The groups still to come. The first is the expected one (3.4.4.4.5)."""
        self.last_known: PassedGroup | None = None
        """The last group received that the linking refers to or announces."""

    @property
    def checked(self) -> bool:
        """Whether linking consistency is checked (3.4.4.2.1.1)."""
        return bool(self.ahead) and self.state.active(Task.check_linking)

    def find(self, group: GroupId | None) -> AnnouncedGroup | None:
        """Give the announcement of a group that is still to come."""
        return next((link for link in self.ahead if link.group == group), None)

    def anchor_of(self, frame: ReferenceFrame, group: GroupId, shift: float = 0.0) -> Anchor | None:
        """Make an anchor at an announced group, unless a repositioning group lies before it."""
        link = self.find(group)
        if link is None or (spot := link.spot(frame.sign)).chain is None:
            return None
        anchor = replace(spot.anchor, reference=None)
        if spot.chain == frame.solr.chain:
            anchor.min = anchor.est = anchor.max = frame.linked(spot.chainage - frame.solr.chainage)
            anchor.last = LastRelocation.linking
        else:
            anchor.move((spot.furthest,) * 3)
        anchor.move((shift,) * 3)
        return frame.anchors.add(anchor)

    def clear(self) -> None:
        """Delete the linking."""
        self.ahead, self.last_known = [], None
