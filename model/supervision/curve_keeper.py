"""Feeds the braking engine with the on-board's train, track and position."""

from dataclasses import replace
from typing import Any, NamedTuple

from etcs.model.braking.contract import Moment
from etcs.model.braking.decelerations import Brakes
from etcs.model.braking.monitor import RouteMonitor
from etcs.model.braking.route import Route
from etcs.model.braking.track import End, Track
from etcs.model.braking.train_data import Train
from etcs.model.braking.train_model import brakes_of, engine_train
from etcs.model.contract import Level
from etcs.model.data.national_values import NationalValues
from etcs.model.data.train_data import TrainData
from etcs.model.kernel.function import Component, Kernel
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.position.train_position import TrainPosition


class _Stock(NamedTuple):
    """All that the train's decelerations and brake build-up times depend on."""

    train: Train
    national_values: Any
    inactive: int
    antenna_to_front: float


class CurveKeeper(Component):
    """Holds the braking curves, and builds them anew when the track or the train changes.

    A copy of the on-board carries only the data behind the curves, and builds its own when needed.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        train: TrainData,
        national: NationalValues,
        levels: LevelTransitions,
    ) -> None:
        super().__init__(kernel)
        self._position, self._train, self._national = position, train, national
        self._levels = levels
        self.now: Moment = self.standard.braking.Moment()
        self.track = Track()
        self._stock: _Stock | None = None
        self._monitor: RouteMonitor | None = None
        self._brakes: Brakes | None = None
        self._routes: dict[End, Route] = {}
        self._copied = False

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_brakes": None, "_routes": {}, "_copied": True}

    @property
    def monitor(self) -> RouteMonitor | None:
        """The engine's monitor of the present route, or None while speed is not monitored."""
        if self._copied:
            self._copied = False
            if self._monitor:
                self._monitor.resume(self._route(self.track))
        return self._monitor

    def follow(self, track: Track, active: bool, moved: float) -> None:
        """Take a new track. The curves are rebuilt only if it or the train differs (3.11.11.3).

        `active` says whether the mode monitors speed, and `moved` how far a relocation may have
        moved the targets.
        """
        monitor, stock = self.monitor, self._present_stock()
        same = monitor is not None and (track, stock) == (self.track, self._stock)
        if stock != self._stock:
            self._stock, self._brakes = stock, None
        self.track, self._routes = track, {}
        self._set_reference(track.end)
        if not active:
            self.stop()
        elif monitor is None:
            self._monitor = RouteMonitor(self._route(track), self.now)
        elif not same:
            monitor.follow(self._route(track), moved)

    def stop(self) -> None:
        """Stop monitoring, and reset the service brake feedback."""
        if self._monitor:
            self._monitor.feedback.reset(self.now)
        self._monitor = None

    def route_to(self, end: End) -> Route:
        """Give the curves that the present track would have with `end` as its only target."""
        if end not in self._routes:
            alone = replace(self.track, end=end, restrictions=(), braking_distances=())
            self._routes[end] = self._route(alone)
        return self._routes[end]

    def _route(self, track: Track) -> Route:
        rules = self.standard.braking
        if self._brakes is None:
            train, national, inactive, antenna = self._stock or self._present_stock()
            interfaces = self.equipment.brakes
            built = engine_train(rules, train, interfaces, national, inactive, antenna)
            self._brakes = brakes_of(built, train, national)
        return Route(rules, self._brakes, track)

    def _present_stock(self) -> _Stock:
        train, position = self._train.data, self._position
        if train.length != self._train.length:
            train = replace(train, length=self._train.length)
        antenna = position.overhang + position.frame.consist[1]
        return _Stock(train, self._national.values, self.state.inputs.inactive_brakes, antenna)

    def _set_reference(self, end: End | None) -> None:
        """Set the SOLR, alpha and beta from which a release speed is calculated (3.13.9.4.8.2)."""
        now, frame = self.now, self._position.frame
        now.d_reference, now.Q_locacc_refBG = frame.place(frame.solr.mark), frame.solr.accuracy
        now.L_train_doubt = frame.consist[2] - frame.consist[0] if self._train.manoeuvring else 0.0
        border, ordered, level = self._levels.border, self._levels.announced, self.state.level
        if end and border and ordered and border.est < end.location:
            level = ordered.level if ordered.level in (Level.L1, Level.L2) else level
        now.trips_by_antenna = level == Level.L1

    def measure(self) -> None:
        """Hand the train's present speed, acceleration and position to the engine."""
        now, inputs, position = self.now, self.state.inputs, self._position
        now.V_est, now.V_ura, now.A_est = inputs.speed, inputs.speed_error, inputs.acceleration
        now.d_estfront = position.front
        now.d_minsafefront, now.d_maxsafefront = position.front_min, position.front_max
