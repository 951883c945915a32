"""Profile data: values that hold from one location to another."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from etcs.model.onboard.places import Place

V = TypeVar("V")

ROUNDING = 1e-6
"""Two sums of distances that differ by less than this, in metres, name the same location."""


@dataclass(frozen=True, slots=True)
class Element(Generic[V]):
    """With `until_rear_passes`, a speed holds until the whole train has left the element."""

    start: Place
    end: Place
    value: V
    until_rear_passes: bool = False
    shortened: bool = False

    @property
    def until(self) -> float:
        """The "min" item of the end. A shortening deletes nothing in rear of its "max" item."""
        return max(self.end.min, self.end.max) if self.shortened else self.end.min

    @property
    def extent(self) -> tuple[float, float]:
        """Where a restriction holds (3.6.4.2.4)."""
        return at_least_a_point(self.start.max, self.until)


class Elements(Generic[V]):
    """The stored elements of one profile, in the order of their start locations."""

    def __init__(self, elements: Iterable[Element[V]] = ()) -> None:
        self.store(elements)

    def __iter__(self) -> Iterator[Element[V]]:
        return iter(self.elements)

    def store(self, elements: Iterable[Element[V]]) -> None:
        self.elements = tuple(elements)
        self._first_end = min((e.end for e in self.elements), key=_min_item, default=None)

    def replace(self, start: Place, new: Sequence[Element[V]] = ()) -> None:
        """New information replaces all that is stored from its start on (3.7.3.1).

        What is stored lasts up to the "min" item of that start, and what is new begins at the "max"
        item. Where relocation has parted the two, both count and the lower prevails (3.7.3.1.1,
        3.7.3.1.2, 3.7.3.1.3, 3.7.3.1.4).
        """
        kept = [
            replace(e, end=start, shortened=False) if e.until > start.min - ROUNDING else e
            for e in self.elements
            if e.start.max < start.min - ROUNDING
        ]
        self.store([*kept, *new])

    def reaches_beyond(self, place: Place) -> bool:
        return any(e.end.max > place.max + ROUNDING for e in self.elements)

    def cut(self, beyond: Place | None) -> None:
        """Delete what lies beyond a location, or everything (3.7.3.3)."""
        if beyond is None:
            self.store(())
        elif self.reaches_beyond(beyond):
            kept = (e for e in self.elements if e.start.max <= beyond.max + ROUNDING)
            self.store(
                replace(e, end=beyond, shortened=True) if e.end.max > beyond.max else e
                for e in kept
            )

    def drop_in_rear(self, location: float) -> None:
        """Free the elements that are of no more use (A.3.6.1.1)."""
        if self._first_end is not None and self._first_end.min < location:
            self.store([e for e in self.elements if e.end.min >= location])


def _min_item(place: Place) -> float:
    return place.min


def at_least_a_point(start: float, end: float) -> tuple[float, float]:
    """An element without length still counts (3.6.3.2.2)."""
    return start, max(end, math.nextafter(start, math.inf), start + ROUNDING)
