"""The air gap, which on request loses, delays, repeats and corrupts messages."""

import heapq
import math
from dataclasses import dataclass
from random import Random

from etcs.model.codec.bits import Bits
from etcs.model.interface.cycle import RadioEvent

Periods = tuple[tuple[float, float], ...]


@dataclass(frozen=True, kw_only=True)
class Faults:
    """The faults of the radio link.

    The chances are for each message, in either direction. One seed gives one run.
    """

    loss: float = 0.0
    delay: float = 0.0
    repetition: float = 0.0
    corruption: float = 0.0
    """One to three bits are inverted, or the message is cut short."""
    max_delay: float = 5.0
    """The most seconds by which a message or its repetition is late. Others may overtake it."""
    seed: int = 0
    silences: Periods = ()
    """From and until when every message is lost, while the connection seems sound."""
    outages: Periods = ()
    """From and until when connections are lost, and none can be set up."""

    def __post_init__(self) -> None:
        chances = {"loss": self.loss, "delay": self.delay, "repetition": self.repetition}
        for name, chance in (chances | {"corruption": self.corruption}).items():
            if not 0 <= chance <= 1:
                raise ValueError(f"{name} is a chance, from 0 to 1")
        if not 0 <= self.max_delay < math.inf:
            raise ValueError("max_delay is a finite time, and not negative")
        if not all(start <= end for start, end in (*self.silences, *self.outages)):
            raise ValueError("a silence or an outage ends before it starts")


def within(periods: Periods, time: float) -> bool:
    """Whether a time lies in one of some periods."""
    return any(start <= time < end for start, end in periods)


class Channel:
    """One direction of the air gap."""

    def __init__(self, faults: Faults, direction: str) -> None:
        self._faults = faults
        self._random = Random(f"{faults.seed} {direction}")
        self._count = 0
        self._under_way: list[tuple[float, int, RadioEvent]] = []

    def send(self, time: float, event: RadioEvent) -> None:
        """Send a message, which the faults may lose, corrupt, delay or repeat."""
        faults = self._faults
        if within(faults.silences, time) or self._happens(faults.loss):
            return
        if event.data and self._happens(faults.corruption):
            event = event._replace(data=self._corrupted(event.data))
        time += self._lateness() if self._happens(faults.delay) else 0.0
        self.schedule(time, event)
        if self._happens(faults.repetition):
            self.schedule(time + self._lateness(), event)

    def schedule(self, time: float, event: RadioEvent) -> None:
        """Let an event arrive at a time, untouched by the faults."""
        self._count += 1
        heapq.heappush(self._under_way, (time, self._count, event))

    def arrivals(self, time: float) -> tuple[RadioEvent, ...]:
        """Take out the events that have arrived by a time."""
        arrived: tuple[RadioEvent, ...] = ()
        while self._under_way and self._under_way[0][0] <= time:
            arrived += (heapq.heappop(self._under_way)[2],)
        return arrived

    def clear(self, peer: tuple[int, int]) -> None:
        """Drop what is under way on a connection that has ended."""
        self._under_way = sorted(each for each in self._under_way if each[2].peer != peer)

    def _happens(self, chance: float) -> bool:
        return chance > 0 and self._random.random() < chance

    def _lateness(self) -> float:
        return self._random.uniform(0, self._faults.max_delay)

    def _corrupted(self, data: Bits) -> Bits:
        random = self._random
        if random.random() < 0.2:
            return data.resized(random.randrange(data.size), 0)
        places = random.sample(range(data.size), min(random.randint(1, 3), data.size))
        return Bits(data.value ^ sum(1 << place for place in places), data.size)
