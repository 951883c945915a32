"""The symbols for non-stopping areas and tunnel stopping areas (5.18)."""

from collections.abc import Iterable, Iterator
from typing import Any

from etcs.model.braking.contract import BrakingError
from etcs.model.braking.monitor import RouteMonitor
from etcs.model.braking.targets import Aim
from etcs.model.conditions.stored_condition import StoredCondition
from etcs.model.data.train_data import TrainData
from etcs.model.interface.track_conditions import ConditionKind, ConditionSymbol, SymbolStage
from etcs.model.kernel.function import Component, Kernel
from etcs.model.position.train_position import TrainPosition
from etcs.model.supervision.speed_monitoring import SpeedMonitoring


class StoppingAreas(Component):
    """Works out where the service brake would stop the train, to decide which areas are shown.

    It uses service brake deceleration (SBD) curves that nothing supervises. They are cached for as
    long as the track stays the same.
    """

    def __init__(
        self, kernel: Kernel, position: TrainPosition, train: TrainData, monitoring: SpeedMonitoring
    ) -> None:
        super().__init__(kernel)
        self._position, self._train, self._monitoring = position, train, monitoring
        self._terrain: object = None
        self._aims: dict[float, Aim] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave the curves out of a copy, as they hold functions. The copy builds its own."""
        return vars(self) | {"_terrain": None, "_aims": {}}

    def non_stopping(self, areas: Iterable[StoredCondition]) -> Iterator[ConditionSymbol]:
        """Show each area in which a full service brake would stop part of the train (5.18.4.2)."""
        position, length = self._position, self._train.length
        for area in areas:
            first = self._sbi(area.start.max)
            if first is not None and position.front_max < first:
                return
            second = self._sbi(area.end.min + length)
            if second is None or position.front_min < second:
                inside = position.front_max >= area.start.max  # 5.18.4.3, 5.18.4.4
                yield ConditionSymbol(
                    ConditionKind.non_stopping,
                    SymbolStage.active if inside else SymbolStage.announced,
                )

    def tunnel_stopping(self, areas: Iterable[StoredCondition]) -> Iterator[ConditionSymbol]:
        """Show the closest tunnel stopping area in which the driver can still stop (5.18.8.3)."""
        reaction = self.state.speed * self.standard.braking.T_driver
        for area in areas:
            sbi = self._sbi(area.end.est)
            front = max(self._position.front, area.start.est + area.furthest)  # A.3.5.1
            if sbi is None or front >= sbi - reaction:
                continue
            if area.entered:  # 5.18.8.5
                yield ConditionSymbol(ConditionKind.tunnel_stopping, SymbolStage.active)
            else:  # 5.18.8.4
                distance = area.start.est - self._position.front
                yield ConditionSymbol(
                    ConditionKind.tunnel_stopping, SymbolStage.announced, distance=distance
                )
            return

    def _sbi(self, foot: float) -> float | None:
        """Give the SBI limit for a stop at `foot`, or None if the brakes give no such curve."""
        monitor = self._monitoring.monitor
        if monitor is None:
            return None
        try:
            return self._aim(monitor, foot).rules.limits(monitor.now).d_SBI
        except BrakingError:
            return None

    def _aim(self, monitor: RouteMonitor, foot: float) -> Aim:
        terrain = monitor.route.terrain
        if terrain is not self._terrain or len(self._aims) > 64:
            self._terrain, self._aims = terrain, {}
        if foot not in self._aims:
            self._aims[foot] = Aim(monitor.rules, terrain, "EOA", foot).connect()
        return self._aims[foot]
