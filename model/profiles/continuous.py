"""Continuous profiles: how far they reach, and where their values change."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from etcs.model.braking.profiles import Stretch
from etcs.model.onboard.places import Anchor, Place
from etcs.model.profiles.elements import ROUNDING, Element, Elements, V, at_least_a_point


class Continuous(Elements[V]):
    """A profile may still have gaps, where a new part starts beyond the end of the stored one."""

    _kept_from = -math.inf

    def store(self, elements: Iterable[Element[V]]) -> None:
        super().store(elements)
        self._spans = _spans(self.elements)
        if not self.elements:
            self._kept_from = -math.inf

    def replace(self, start: Place, new: Sequence[Element[V]] = ()) -> None:
        super().replace(start, new)
        self._kept_from = min(self._kept_from, start.est)

    def drop_in_rear(self, location: float) -> None:
        """The start of the profile follows the train, within an element too (A.3.6.2.1)."""
        if self.elements and location > self._kept_from:
            self._kept_from = location
            super().drop_in_rear(location)

    def starts_beyond(self, location: float) -> bool:
        if not self._spans:
            return False
        return location + ROUNDING < self._spans[0][0].est or location < self._kept_from

    def known_until(self, location: float) -> float:
        """How far the profile runs from a location without a gap, or else minus infinity."""
        if location >= self._kept_from:
            for start, end in self._spans:
                if start.est - ROUNDING <= location <= end.max + ROUNDING:
                    return end.max + ROUNDING
        return -math.inf

    def with_new(self, start: Place, new: Sequence[Element[V]]) -> "Continuous[V]":
        """What the profile would be if new information were accepted."""
        trial = Continuous(self.elements)
        trial._kept_from = self._kept_from
        trial.replace(start, new)
        return trial


def _spans(elements: Sequence[Element[V]]) -> list[tuple[Place, Place]]:
    spans: list[tuple[Place, Place]] = []
    for element in elements:
        start = element.start
        if spans and start.max <= spans[-1][1].max + ROUNDING:
            start = spans.pop()[0]
        spans.append((start, element.end))
    return spans


def chained(
    anchor: Anchor, changes: Iterable[tuple[float, V | None, bool]]
) -> tuple[Place, list[Element[V]]]:
    """The start and the elements, from increments with a value each (3.6.3.2.2).

    None ends the profile. Without it, the last value has no end.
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
    return places[0], [Element(start, end, *value) for (start, end), value in pairs]


def safe_stretches(elements: Sequence[Element[V]], values: Sequence[float]) -> Iterator[Stretch]:
    """One for each element. Where they overlap, the lowest counts (3.6.4.2.6).

    A change to a lower value is a "max" item, and one to a higher value a "min" item (3.6.4.2.4).
    Relocation can put two changes out of order. The element between them then runs backwards.
    """
    for index, (element, value) in enumerate(zip(elements, values, strict=True)):
        start, end = element.start.max, element.until
        if index and elements[index - 1].end == element.start and values[index - 1] < value:
            start = min(start, element.start.min)
        followed = index + 1 < len(elements) and elements[index + 1].start == element.end
        if followed and values[index + 1] <= value:
            end = max(end, element.end.max)
        yield Stretch(*at_least_a_point(min(start, end), max(start, end)), value)
