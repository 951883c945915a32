"""The time stamps of radio messages, which wrap around and keep their order (3.16.3.2.3)."""

import math

from etcs.model.contract import Standard


class RadioClock:
    """Converts between the on-board's time in seconds and the time stamps of T_TRAIN."""

    def __init__(self, standard: Standard) -> None:
        variable = standard.variables.T_TRAIN
        self._tick, self._period = variable.step, variable.largest + 1
        self._last = -math.inf

    def _ticks(self, time: float) -> int:
        return math.floor(round(time / self._tick, 6))

    def stamp(self, time: float) -> int:
        """Give the next message its stamp, later than that of the one before (3.16.3.3.2)."""
        self._last = ticks = int(max(self._ticks(time), self._last + 1))
        return ticks % self._period

    def is_time(self, stamp: int) -> bool:
        """Whether a stamp stands for a time, rather than for "unknown"."""
        return stamp < self._period

    def _between(self, earlier: int, later: int) -> int:
        """Count the ticks between two stamps, the shorter way round the clock (3.16.3.2.3)."""
        half = self._period // 2
        return (later - earlier + half) % self._period - half

    def follows(self, stamp: int, earlier: int) -> bool:
        """Whether a stamp is later than another."""
        return self._between(earlier, stamp) > 0

    def time_of(self, stamp: int, now: float) -> float:
        """Give the time that a stamp stands for. One ahead of the train's clock counts as now."""
        return now - max(0, self._between(stamp, self._ticks(now))) * self._tick
