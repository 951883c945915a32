"""Detects that the train passes its EOA or LOA (3.13.10.2.6, 3.13.10.2.7)."""

import math
from dataclasses import replace

from etcs.model.authority.authority import Authority
from etcs.model.braking.track import End
from etcs.model.contract import Sensed
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition
from etcs.model.supervision.speed_monitoring import SpeedMonitoring


class Overrun(Function):
    """Tells the spec when the front end or the antenna has passed the end of the authority.

    The spec's conditions say which of the two trips the train in each level.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        authority: Authority,
        monitoring: SpeedMonitoring,
    ) -> None:
        super().__init__(kernel)
        self._position, self._authority, self._monitoring = position, authority, monitoring
        self._front_max = self._front_max_before = -math.inf

    def is_watching(self) -> bool:
        return True

    def update(self) -> None:
        self._front_max_before, self._front_max = self._front_max, self._position.front_max

    def sense(self, sensed: Sensed) -> None:
        """Compare the min safe front end (3.13.10.2.6) and antenna (3.13.10.2.7) with the end."""
        position = self._position
        if (
            position.front_min > self._limit(*self._monitoring.ends)
            and not self.inbox.balise_group_waits()
        ):
            plan = self.planner.preview()  # This cycle may have brought a new MA.
            limit = self._limit(plan.end, plan.temporary_ends)
            sensed.front_passes_eoa = position.front_min > limit
            sensed.antenna_passes_eoa = position.antenna_min > limit

    def _limit(self, end: End | None, temporary: list[End]) -> float:
        """Give the closest location beyond which the train is tripped.

        A temporary EOA counts too (3.13.1.5), but only from the cycle after the max safe front end
        has reached it, because reaching it may be what lifts it.
        """
        limit = math.inf if end is None or end.kind == "SR_end" else end.trip_location
        for each in temporary:
            if each.location < self._front_max_before:
                limit = min(limit, each.trip_location)
        return limit

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Tell the spec if linking puts a group at the EOA, or too close to it (3.13.10.2.6)."""
        first, monitor = message.notes.first_possible, self._monitoring.monitor
        if first is not None and monitor and (ma := self._authority.ma):
            now = replace(monitor.now, trips_by_antenna=False)
            sensed.group_at_eoa = monitor.train.trips_at_balise(now, first, ma.end.max)
