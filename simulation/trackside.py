"""What a line tells a passing train: its fixed balises, and those of its level 1 signals."""

import itertools
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter

from etcs.model.codec.bits import Bits, FaultError
from etcs.model.contract import Level, Standard
from etcs.simulation.groups import SPACING, GroupMaker
from etcs.simulation.line import Group, InstalledBalise, Line, Signal
from etcs.simulation.rbc import authority_packets, end_of_authority

# A signal's group begins this far in rear of it, and has a balise for each packet at most.
SIGNAL_GROUP_OFFSET = 15.0
_SIGNAL_BALISES = 5
_position = attrgetter("position")


class Trackside:
    """The balises and signals of a line.

    `line` includes the groups of the signals. An authority goes `reach` ahead, if it can.
    """

    def __init__(self, standard: Standard, line: Line, reach: float) -> None:
        self._standard, self._reach = standard, reach
        self._maker = GroupMaker(standard.language, line.version)
        self._signals = dict(_signal_groups(line)) if line.level == Level.L1 else {}
        groups = sorted((*line.groups, *self._signals), key=_position)
        self.line = replace(line, groups=tuple(groups))
        self._top_speed = max((change.value or 0.0 for change in line.speeds), default=0.0)
        places = [(each.position, group, each) for group in line.groups for each in group.balises]
        self._places: list[tuple[float, Group, InstalledBalise | int]] = list(places)
        for group, pig in itertools.product(self._signals, range(_SIGNAL_BALISES)):
            self._places.append((group.position + pig * SPACING, group, pig))
        self._places.sort(key=lambda place: place[0])
        self._positions = [place[0] for place in self._places]
        self._signal_positions = [signal.position for signal in line.signals]
        self._latest: tuple[Group | None, float, list[Bits]] = None, 0.0, []

    def passed(self, start: float, end: float, time: float) -> list[InstalledBalise]:
        """The balises that an antenna crosses. It has just passed one that it stands on."""
        low, high = bisect_right(self._positions, start), bisect_right(self._positions, end)
        if low == high:
            return []
        places = self._places[low:high] if low < high else reversed(self._places[high:low])
        found = []
        for position, group, balise in places:
            if isinstance(balise, InstalledBalise):
                found.append(balise)
            elif balise < len(telegrams := self._aspect(group, time, fresh=balise == 0)):
                found.append(InstalledBalise(position, telegrams[balise]))
        return found

    def next_signal(self, position: float) -> Signal | None:
        """The first signal at a position or beyond it."""
        signals, index = self.line.signals, bisect_left(self._signal_positions, position)
        return signals[index] if index < len(signals) else None

    def shows_stop(self, signal: Signal, time: float) -> bool:
        """Whether a signal shows stop. The last one always does."""
        return time < signal.clears_at or signal is self.line.signals[-1]

    def check(self) -> None:
        """Raises `FaultError` or `ValueError` if a signal could not say what it has to."""
        for group, signal in self._signals.items():
            self._telegrams(group, signal.clears_at, 0.0)

    def _aspect(self, group: Group, time: float, fresh: bool) -> list[Bits]:
        """A group keeps its telegrams while a train passes it."""
        if self._latest[0] is not group or (fresh and self._latest[1] != time):
            self._latest = group, time, self._telegrams(group, time, self._reach)
        return self._latest[2]

    def _telegrams(self, group: Group, time: float, reach: float) -> list[Bits]:
        """The MA goes to the farthest signal whose way the balises can describe."""
        signal, signals = self._signals[group], self.line.signals
        if self.shows_stop(signal, time):
            return self._authority(group, signal, 0.0)
        farthest = end_of_authority(self.line, signal.position + 1e-6, time, reach) or signal
        first, last = (bisect_right(signals, s.position, key=_position) for s in (signal, farthest))
        for end in reversed(signals[first + 1 : last]):
            with suppress(FaultError):
                return self._authority(group, end, self._top_speed)
        return self._authority(group, signals[first], self._top_speed)

    def _authority(self, group: Group, end: Signal, speed: float) -> list[Bits]:
        packets = authority_packets(
            self._standard, self.line, group.position, end, main_speed=speed, country=group.nid_c
        )
        return self._maker.telegrams((group.nid_c, group.nid_bg), packets)


def _signal_groups(line: Line) -> Iterator[tuple[Group, Signal]]:
    taken = {group.nid_bg for group in line.groups}
    numbers = (number for number in itertools.count(1001) if number not in taken)
    country = line.groups[0].nid_c if line.groups else 1
    for signal, number in zip(line.signals, numbers, strict=False):
        yield Group(country, number, signal.position - SIGNAL_GROUP_OFFSET, ()), signal
