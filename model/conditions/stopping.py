"""Where the service brake would stop the train: non-stopping and tunnel stopping areas (5.18)."""

from collections.abc import Iterable, Iterator

from etcs.model.braking.contract import BrakingError
from etcs.model.braking.monitor import RouteMonitor
from etcs.model.braking.targets import Aim
from etcs.model.conditions.condition import Condition
from etcs.model.onboard.board import Board
from etcs.model.onboard.lineside import Indication, Kind, Stage


class VirtualCurves:
    """SBD curves that nothing supervises. They are kept while the track stays the same."""

    def __init__(self, board: Board) -> None:
        self.board = board
        self._terrain: object = None
        self._aims: dict[float, Aim] = {}

    def __reduce__(self) -> tuple[type, tuple[Board]]:
        """Curves hold functions, which cannot be copied. A copy draws its own."""
        return type(self), (self.board,)

    def sbi(self, foot: float) -> float | None:
        """The SBI limit at the estimated speed. None if the brakes give no such curve."""
        monitor = self.board.monitoring.monitor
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


def non_stopping(curves: VirtualCurves, areas: Iterable[Condition]) -> Iterator[Indication]:
    """Those in which a full service brake would stop any part of the train (5.18.4.2)."""
    position, length = curves.board.position, curves.board.train.length
    for area in areas:
        first = curves.sbi(area.start.max)
        if first is not None and position.front_max < first:
            return
        second = curves.sbi(area.end.min + length)
        if second is None or position.front_min < second:
            inside = position.front_max >= area.start.max  # 5.18.4.3, 5.18.4.4
            yield Indication(Kind.non_stopping, Stage.active if inside else Stage.announced)


def tunnel_stopping(curves: VirtualCurves, areas: Iterable[Condition]) -> Iterator[Indication]:
    """The closest area in which the driver can still stop (5.18.8.3)."""
    board = curves.board
    reaction = board.position.speed * board.standard.braking.T_driver
    for area in areas:
        sbi = curves.sbi(area.end.est)
        front = max(board.position.front, area.start.est + area.furthest)  # A.3.5.1
        if sbi is None or front >= sbi - reaction:
            continue
        if area.entered:  # 5.18.8.5
            yield Indication(Kind.tunnel_stopping, Stage.active)
        else:  # 5.18.8.4
            distance = area.start.est - board.position.front
            yield Indication(Kind.tunnel_stopping, Stage.announced, distance=distance)
        return
