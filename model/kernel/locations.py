"""Locations (3.6.4.2.3), on an axis that points the way of the train orientation."""

from dataclasses import dataclass
from typing import NamedTuple


class GroupId(NamedTuple):
    """The identity of a balise group."""

    nid_c: int
    nid_bg: int

    def __str__(self) -> str:
        return f"{self.nid_c}/{self.nid_bg}"


@dataclass(eq=False)
class Anchor:
    """Where the reference location of some information lies, for each type of location item.

    Only the train position makes anchors. It moves them when it relocates without linking.
    """

    min: float
    est: float
    max: float
    direction: int = 1
    """-1 if distances count against the axis: after a turn, or for a train that shunts back."""

    def at(self, distance: float) -> "Place":
        return Place(self, distance)


@dataclass(frozen=True, slots=True)
class Place:
    """A location. Table 2a says which of its three items a clause uses (3.6.4.2.4)."""

    anchor: Anchor
    distance: float

    @property
    def min(self) -> float:
        return self.anchor.min + self.distance * self.anchor.direction

    @property
    def est(self) -> float:
        return self.anchor.est + self.distance * self.anchor.direction

    @property
    def max(self) -> float:
        return self.anchor.max + self.distance * self.anchor.direction

    def __add__(self, distance: float) -> "Place":
        return Place(self.anchor, self.distance + distance)
