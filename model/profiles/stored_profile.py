"""Profile data: values that hold from one location to another, and their storage (3.6.3.2)."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Generic, TypeVar

from etcs.model.braking.profiles import Stretch
from etcs.model.contract import Data, Sensed
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Anchor, Place
from etcs.model.position.train_position import TrainPosition

V = TypeVar("V")

ROUNDING = 1e-6
"""Two sums of distances that differ by less than this, in metres, name the same location."""


@dataclass(frozen=True, slots=True)
class ProfileElement(Generic[V]):
    """One value of a profile, such as a speed or a gradient, between two locations.

    With `until_rear_passes`, a speed holds until the whole train has left the element. `shortened`
    says that the end was set by a shortening of the authority, not by trackside.
    """

    start: Place
    end: Place
    value: V
    until_rear_passes: bool = False
    shortened: bool = False

    @property
    def until(self) -> float:
        """The location up to which the element holds, which is the "min" item of its end.

        A shortened element holds at least up to the "max" item, as nothing in rear of that is
        deleted.
        """
        return max(self.end.min, self.end.max) if self.shortened else self.end.min

    @property
    def extent(self) -> tuple[float, float]:
        """The locations between which the element applies as a speed restriction (3.6.4.2.4)."""
        return at_least_a_point(self.start.max, self.until)


ProfilePart = tuple[Place, list[ProfileElement[V]]]
"""Where new information starts, and its elements."""


class StoredProfile(Generic[V]):
    """The stored elements of one profile, in the order of their start locations."""

    def __init__(self, elements: Iterable[ProfileElement[V]] = ()) -> None:
        self.store(elements)

    def __iter__(self) -> Iterator[ProfileElement[V]]:
        return iter(self.elements)

    def store(self, elements: Iterable[ProfileElement[V]]) -> None:
        """Make these elements the whole content of the profile."""
        self.elements = tuple(elements)
        self._first_end = min((e.end for e in self.elements), key=lambda p: p.min, default=None)

    def replace(self, start: Place, new: Sequence[ProfileElement[V]] = ()) -> None:
        """Replace all that is stored from `start` onwards with the new elements (3.7.3.1).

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
        """Whether any element ends beyond a location."""
        return any(e.end.max > place.max + ROUNDING for e in self.elements)

    def cut(self, beyond: Place | None) -> None:
        """Delete what lies beyond a location, or everything if none is given (3.7.3.3)."""
        if beyond is None:
            self.store(())
        elif self.reaches_beyond(beyond):
            kept = (e for e in self.elements if e.start.max <= beyond.max + ROUNDING)
            self.store(
                replace(e, end=beyond, shortened=True) if e.end.max > beyond.max else e
                for e in kept
            )

    def drop_in_rear(self, location: float) -> None:
        """Delete the elements that end in rear of a location, to free their memory (A.3.6.1.1)."""
        if self._first_end is not None and self._first_end.min < location:
            self.store([e for e in self.elements if e.end.min >= location])


def at_least_a_point(start: float, end: float) -> tuple[float, float]:
    """Widen a stretch of no length slightly, so that its element still counts (3.6.3.2.2)."""
    return start, max(end, math.nextafter(start, math.inf), start + ROUNDING)


class ContinuousProfile(StoredProfile[V]):
    """A profile that must cover the whole authority: the static speed profile or the gradient.

    It can still have gaps, where a new part starts beyond the end of the stored one.
    """

    _kept_from = -math.inf

    def store(self, elements: Iterable[ProfileElement[V]]) -> None:
        super().store(elements)
        self._spans = _spans(self.elements)
        if not self.elements:
            self._kept_from = -math.inf

    def replace(self, start: Place, new: Sequence[ProfileElement[V]] = ()) -> None:
        super().replace(start, new)
        self._kept_from = min(self._kept_from, start.est)

    def drop_in_rear(self, location: float) -> None:
        """Move the start of the profile up to a location, even within an element (A.3.6.2.1)."""
        if self.elements and location > self._kept_from:
            self._kept_from = location
            super().drop_in_rear(location)

    def starts_beyond(self, location: float) -> bool:
        """Whether a profile is stored and a location lies in rear of its start."""
        if not self._spans:
            return False
        return location + ROUNDING < self._spans[0][0].est or location < self._kept_from

    def known_until(self, location: float) -> float:
        """Give the location up to which the profile runs from `location` without a gap.

        The result is minus infinity if the profile does not cover `location` itself.
        """
        if location >= self._kept_from:
            for start, end in self._spans:
                if start.est - ROUNDING <= location <= end.max + ROUNDING:
                    return end.max + ROUNDING
        return -math.inf

    def with_new(self, start: Place, new: Sequence[ProfileElement[V]]) -> "ContinuousProfile[V]":
        """Give a copy of the profile as it would be if new information were accepted."""
        trial = ContinuousProfile(self.elements)
        trial._kept_from = self._kept_from
        trial.replace(start, new)
        return trial


def _spans(elements: Sequence[ProfileElement[V]]) -> list[tuple[Place, Place]]:
    """Join the elements that touch, and give the stretches that have no gap."""
    spans: list[tuple[Place, Place]] = []
    for element in elements:
        start = element.start
        if spans and start.max <= spans[-1][1].max + ROUNDING:
            start = spans.pop()[0]
        spans.append((start, element.end))
    return spans


def chained(anchor: Anchor, changes: Iterable[tuple[float, V | None, bool]]) -> ProfilePart[V]:
    """Build a profile from its changes of value, and give its start and elements (3.6.3.2.2).

    Each change has its distance from the one before, its value and `until_rear_passes`. A value of
    None ends the profile. Without such a change, the last value has no end.
    """
    places: list[Place] = []
    values: list[tuple[V, bool]] = []
    for increment, value, until_rear_passes in changes:
        places.append((places[-1] if places else anchor.at(0)) + increment)
        if value is None:
            break
        values.append((value, until_rear_passes))
    else:
        places.append(anchor.at(math.inf))
    pairs = zip(pairwise(places), values, strict=True)
    return places[0], [ProfileElement(start, end, *value) for (start, end), value in pairs]


def safe_stretches(
    elements: Sequence[ProfileElement[V]], values: Sequence[float]
) -> Iterator[Stretch]:
    """Give each element the stretch over which its value is safely assumed to hold.

    A change to a lower value is a "max" item, and one to a higher value a "min" item (3.6.4.2.4).
    Where stretches overlap, the lowest value counts (3.6.4.2.6). Relocation can put two changes out
    of order, and the element between them then runs backwards.
    """
    for index, (element, value) in enumerate(zip(elements, values, strict=True)):
        start, end = element.start.max, element.until
        if index and elements[index - 1].end == element.start and values[index - 1] < value:
            start = min(start, element.start.min)
        followed = index + 1 < len(elements) and elements[index + 1].start == element.end
        if followed and values[index + 1] <= value:
            end = max(end, element.end.max)
        yield Stretch(*at_least_a_point(min(start, end), max(start, end)), value)


class ProfileHolder(Function):
    """The base of the functions that store profiles, which a subclass lists in `held`.

    It deletes from them when the spec says so, when the authority is shortened, and as the train
    moves on.
    """

    held: dict[Data, StoredProfile[Any]]

    def __init__(self, kernel: Kernel, position: TrainPosition) -> None:
        super().__init__(kernel)
        self._position = position

    def is_watching(self) -> bool:
        return any(profile.elements for profile in self.held.values())

    def update(self) -> None:
        """Delete what lies more than a fixed distance behind the train (A.3.6.2.1)."""
        if self._position.moved > 0:
            limit = self._position.rear_min - self.standard.values.D_keep
            for profile in self.held.values():
                if profile.elements:
                    profile.drop_in_rear(limit)

    def sense(self, sensed: Sensed) -> None:
        for data, profile in self.held.items():
            if not profile.elements:
                sensed.expires.add(data)

    def forget(self, data: Data) -> None:
        self.cut(data, None)

    def cut(self, data: Data, beyond: Place | None) -> None:
        if data in self.held:
            self.held[data].cut(beyond)
