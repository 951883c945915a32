"""Relocation of all location based information at once (3.6.4.2.5).

The axis is tied to the track through linking. A relocation by linking distance therefore moves the
train and no anchor; one by travelled distance moves each item as the train's end of its type moves.
"""

from dataclasses import dataclass
from enum import Enum, auto
from weakref import WeakSet

from etcs.model.onboard.places import Anchor
from etcs.model.position.groups import Reference

Ends = tuple[float, float, float]
"""A min, an estimated and a max location, or the changes of those."""


class Last(Enum):
    """How an anchor was last relocated."""

    linking = auto()
    onwards = auto()
    """By travelled distance, to a group not received earlier than its former one."""
    backwards = auto()
    virtual = auto()
    """It refers to no group at all."""


@dataclass(eq=False)
class Tracked(Anchor):
    """An anchor that is relocated. It began `shift` in advance of `reference`, if it has one."""

    last: Last = Last.linking
    reference: Reference | None = None
    shift: float = 0.0

    def move(self, by: Ends) -> None:
        self.min, self.est, self.max = self.min + by[0], self.est + by[1], self.max + by[2]

    def relocate(self, train: Ends, accuracy: float | None, onwards: bool) -> None:
        """Apply 3.6.4.2.5. `accuracy` is the former SOLR's, if linking gives the distance to it."""
        if self.last is Last.virtual:
            self.move(train)
        elif accuracy is None or self.last is Last.backwards:
            self.move(train)
            self.last = Last.onwards if onwards else Last.backwards
        elif self.last is Last.onwards:
            self.move((2 * accuracy, 0.0, -2 * accuracy))
            self.last = Last.linking

    def mirror(self) -> None:
        """Stay at the same place on the track while the axis is reversed."""
        self.min, self.est, self.max = -self.max, -self.est, -self.min
        self.direction, self.shift = -self.direction, -self.shift


class Anchors:
    """Those that some function still holds. The others are dropped by themselves."""

    def __init__(self) -> None:
        self._all: WeakSet[Tracked] = WeakSet()

    def __getstate__(self) -> tuple[list[Tracked]]:
        return (self.all(),)

    def __setstate__(self, state: tuple[list[Tracked]]) -> None:
        self._all = WeakSet(state[0])

    def add(self, anchor: Tracked) -> Tracked:
        """It is followed only for as long as its supervision holds it (3.6.7.4)."""
        self._all.add(anchor)
        return anchor

    def all(self) -> list[Tracked]:
        return list(self._all)
