"""Locations along the track (3.6.4.2.3).

They lie on the train's axis: a scale of metres that grows in the direction of the train
orientation. Each has three values, which the standard calls its "min", "estimated" and "max"
location items.
"""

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
    """The reference location from which the distances of some trackside information count.

    It has a value for each type of location item. Only the train position makes anchors, and it
    moves them when it relocates without linking.
    """

    min: float
    est: float
    max: float
    direction: int = 1
    """-1 if distances count against the axis: after a turn, or for a train that shunts back."""

    def at(self, distance: float) -> "Place":
        """Give the location at a distance from this anchor."""
        return Place(self, distance)


@dataclass(frozen=True, slots=True)
class Place:
    """A location, held as a distance from an anchor so that it follows every relocation.

    Table 2a says which of its three items a clause uses (3.6.4.2.4).
    """

    anchor: Anchor
    distance: float

    @property
    def min(self) -> float:
        """The "min" location item, which is compared with a min safe end of the train."""
        return self.anchor.min + self.distance * self.anchor.direction

    @property
    def est(self) -> float:
        """The "estimated" location item, which is compared with the estimated front end."""
        return self.anchor.est + self.distance * self.anchor.direction

    @property
    def max(self) -> float:
        """The "max" location item, which is compared with the max safe front end."""
        return self.anchor.max + self.distance * self.anchor.direction

    def __add__(self, distance: float) -> "Place":
        return Place(self.anchor, self.distance + distance)
