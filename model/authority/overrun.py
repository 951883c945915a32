"""Passing the EOA or LOA (3.13.10.2.6, 3.13.10.2.7)."""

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
    """The spec's conditions say in which level each of these signals trips the train."""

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
        """By the min safe front end (3.13.10.2.6), and by the min safe antenna (3.13.10.2.7)."""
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
        """A temporary EOA trips too (3.13.1.5). The max safe front end gets there first, and may
        lift it, so that must have had a cycle of its own.
        """
        limit = math.inf if end is None or end.kind == "SR_end" else end.trip_location
        for each in temporary:
            if each.location < self._front_max_before:
                limit = min(limit, each.trip_location)
        return limit

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Linking may put a group at the EOA, or too close to it (3.13.10.2.6)."""
        first, monitor = message.notes.first_possible, self._monitoring.monitor
        if first is not None and monitor and (ma := self._authority.ma):
            now = replace(monitor.now, trips_by_antenna=False)
            sensed.group_at_eoa = monitor.train.trips_at_balise(now, first, ma.end.max)
