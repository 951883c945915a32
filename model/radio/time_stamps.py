"""Time stamps. The clock wraps around, without effect on their order or age (3.16.3.2.3)."""

import math

from etcs.model.contract import Standard


class RadioClock:
    def __init__(self, standard: Standard) -> None:
        variable = standard.variables.T_TRAIN
        self._tick, self._period = variable.step, variable.largest + 1
        self._last = -math.inf

    def _ticks(self, time: float) -> int:
        return math.floor(round(time / self._tick, 6))

    def stamp(self, time: float) -> int:
        """The stamp of the next message, later than that of the one before (3.16.3.3.2)."""
        self._last = ticks = int(max(self._ticks(time), self._last + 1))
        return ticks % self._period

    def is_time(self, stamp: int) -> bool:
        return stamp < self._period

    def _between(self, earlier: int, later: int) -> int:
        """The shorter way round the clock (3.16.3.2.3)."""
        half = self._period // 2
        return (later - earlier + half) % self._period - half

    def follows(self, stamp: int, earlier: int) -> bool:
        return self._between(earlier, stamp) > 0

    def time_of(self, stamp: int, now: float) -> float:
        """A stamp that runs ahead of the train's clock counts as now."""
        return now - max(0, self._between(stamp, self._ticks(now))) * self._tick
