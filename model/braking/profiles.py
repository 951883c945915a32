"""Values that step along the track."""

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple


class Stretch(NamedTuple):
    """A value, such as a speed or a gradient, that holds between two locations."""

    start: float
    end: float
    value: float


@dataclass(frozen=True)
class Profile:
    """A value that changes in steps along the track.

    `values[i]` holds from `edges[i - 1]` up to `edges[i]`. The first and the last have no end.
    """

    edges: tuple[float, ...]
    values: tuple[float, ...]

    def at(self, location: float) -> float:
        """Give the value at a location."""
        return self.values[bisect_right(self.edges, location)]

    def least(self, start: float, end: float) -> float:
        """Give the lowest value between two locations, both included."""
        first, last = bisect_right(self.edges, start), bisect_right(self.edges, end)
        return self.values[first] if first >= last else min(self.values[first : last + 1])

    def stretches(self) -> Iterator[Stretch]:
        """List the steps of the profile in their order."""
        return map(Stretch, (-math.inf, *self.edges), (*self.edges, math.inf), self.values)


def lowest(stretches: Iterable[Stretch], elsewhere: float) -> Profile:
    """Build the profile that has, at each location, the lowest of the stretches that cover it."""
    waiting = sorted((s for s in stretches if s.start < s.end), reverse=True)
    places = {-math.inf, *(place for s in waiting for place in s[:2])} - {math.inf}
    covering: list[tuple[float, float]] = []
    edges: list[float] = []
    values: list[float] = []
    for place in sorted(places):
        while waiting and waiting[-1].start <= place:
            _, end, value = waiting.pop()
            heapq.heappush(covering, (value, end))
        while covering and covering[0][1] <= place:
            heapq.heappop(covering)
        value = covering[0][0] if covering else elsewhere
        if not values or value != values[-1]:
            edges.append(place)
            values.append(value)
    return Profile(tuple(edges[1:]), tuple(values))


def under_train(profile: Profile, length: float) -> Profile:
    """For each location of the front end, the lowest value under the train (3.13.4.2.1)."""
    return lowest((Stretch(s.start, s.end + length, s.value) for s in profile.stretches()), 0.0)
