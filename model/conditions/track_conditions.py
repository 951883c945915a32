"""The stored track conditions (3.12.1): their replacement, deletion and effects."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from etcs.model.braking.track import SpecialBrake
from etcs.model.conditions.indications import indication, order, without_contradictions
from etcs.model.conditions.stopping_areas import StoppingAreas
from etcs.model.conditions.stored_condition import (
    LOCATIONS,
    StoredCondition,
    current_change,
    listed_conditions,
    station_platforms,
    traction_change,
    train_ends,
)
from etcs.model.contract import Data, Dmi, Information, Sensed, packets
from etcs.model.data.train_data import TrainData
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.interface.track_conditions import (
    ConditionKind,
    Conditions,
    ConditionSymbol,
    PlannedCondition,
)
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.locations import Anchor, Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.position.train_position import TrainPosition
from etcs.model.supervision.speed_monitoring import SpeedMonitoring

_DATA = (Data.track_conditions, Data.stopping_conditions)
_LISTED = frozenset(ConditionKind) - LOCATIONS - {ConditionKind.platform}
_NOT_PLANNED = frozenset(
    {ConditionKind.tunnel_stopping, ConditionKind.current, ConditionKind.platform}
)
_INHIBITS = {
    ConditionKind.pantograph: SpecialBrake.powerless,
    ConditionKind.main_switch: SpecialBrake.powerless,
    ConditionKind.regenerative_brake: SpecialBrake.regenerative,
    ConditionKind.eddy_current_service: SpecialBrake.eddy_current_service,
    ConditionKind.eddy_current_emergency: SpecialBrake.eddy_current_emergency,
    ConditionKind.magnetic_shoe_brake: SpecialBrake.magnetic_shoe,
}


class TrackConditions(Function):
    """Stores the track conditions, and tells the driver, the train and the curves about them.

    Where nothing is stored, the initial state holds (3.12.1.6).
    """

    def __init__(
        self, kernel: Kernel, position: TrainPosition, train: TrainData, monitoring: SpeedMonitoring
    ) -> None:
        super().__init__(kernel)
        self._position, self._monitoring = position, monitoring
        self._stored: list[StoredCondition] = []
        self._empty = frozenset(_DATA)
        self._planned: tuple[PlannedCondition, ...] = ()
        self._shows_tunnels = False
        self._stopping = StoppingAreas(kernel, position, train, monitoring)
        self.in_radio_hole = False
        """Whether the engine overlaps an announced radio hole."""
        self._logged: list[tuple[ConditionKind, str]] = []

    def start(self, start: Start) -> None:
        self.on_action("toggle_tunnel_stopping", self._toggle)

    def _toggle(self, values: Entered) -> None:
        """Switch the display of tunnel stopping areas on or off for the driver (5.18.8.2)."""
        self._shows_tunnels = not self._shows_tunnels

    # Storing

    def take(self, message: Message) -> None:
        standard, anchor = self.standard, message.anchor
        accepted = [data for data in _DATA if message.accepted(Information(data))]
        if not accepted or anchor is None:
            return
        for listed in message.taken(packets.TrackCondition):
            new = listed_conditions(standard, anchor, listed)
            self._renew(_LISTED, new, self._resumption(anchor, listed), accepted)
        for platforms in message.taken(packets.StationPlatforms):
            new = station_platforms(standard, anchor, platforms)
            self._renew(
                {ConditionKind.platform}, new, self._resumption(anchor, platforms), accepted
            )
        for traction in message.taken(packets.TractionChange):
            self._change(traction_change(standard, anchor, traction))
        for current in message.taken(packets.CurrentChange):
            self._change(current_change(standard, anchor, current))

    def _resumption(
        self, anchor: Anchor, packet: packets.TrackCondition | packets.StationPlatforms
    ) -> Place | None:
        read = self.standard.read
        return anchor.at(read.D_TRACKINIT(packet)) if read.Q_TRACKINIT(packet) else None

    def _renew(
        self,
        kinds: Collection[ConditionKind],
        new: list[StoredCondition],
        resume: Place | None,
        data: list[Data],
    ) -> None:
        before = self._stored
        if resume:  # 3.7.3.2
            kept = [c for c in before if c.kind not in kinds or c.shorten(resume, resume.min)]
        else:
            kept = [c for c in before if c.kind not in kinds or _precedes(c, new)]
        self._keep(kept + self._ahead([c for c in new if c.data in data], before, kept))

    def _change(self, new: StoredCondition) -> None:
        """Store a change of traction or current in place of all others of its kind (3.7.3.1)."""
        kept = [condition for condition in self._stored if condition.kind != new.kind]
        self._keep(kept + self._ahead([new], self._stored, kept))

    def _ahead(
        self, new: list[StoredCondition], before: list[StoredCondition], kept: list[StoredCondition]
    ) -> list[StoredCondition]:
        """Pick the new conditions that are to be stored.

        One that repeats a replaced condition keeps its progress. Any other is dropped if the train
        has already left it.
        """
        found, replaced = [], [old for old in before if old not in kept]
        for condition in new:
            if old := next(filter(condition.repeats, replaced), None):
                found.append(replace(old, start=condition.start, end=condition.end))
            elif condition.end.min > self._position.rear_min:
                found.append(condition)
        return found

    def forget(self, data: Data) -> None:
        """Delete track conditions.

        The train is then told no more about them (5.20.2.8, 5.20.3.8, 5.20.4.7, 5.20.5.8, 5.20.6.6,
        5.20.7.7, 5.20.8.9).
        """
        if data in _DATA and self._stored:
            self._keep([condition for condition in self._stored if condition.data != data])

    def cut(self, data: Data, beyond: Place | None) -> None:
        """The initial state is resumed beyond the new end of the authority (A.3.4.1.3)."""
        if beyond is None:
            self.forget(data)
        elif data in _DATA:
            self._keep([c for c in self._stored if c.data != data or c.shorten(beyond, beyond.max)])

    def _keep(self, conditions: list[StoredCondition]) -> None:
        self._stored = sorted(conditions, key=StoredCondition.starts)
        self._empty = frozenset(_DATA) - {condition.data for condition in conditions}
        self._advance()
        self.planner.replan()

    # Each cycle

    def is_watching(self) -> bool:
        return bool(self._stored)

    def update(self) -> None:
        if not self._stored:
            return
        if self._position.turned:
            self._keep([])
        self._advance()
        if any(condition.left and self._is_used_up(condition) for condition in self._stored):
            self._keep([c for c in self._stored if not self._is_used_up(c)])  # A.3.6.1.1

    def _advance(self) -> None:
        train, in_hole = train_ends(self._position, self.equipment), False
        lead = max(self.equipment.condition_lead, self.standard.values.T_horn)
        horizon = max(train) + self.state.speed * lead
        for condition in self._stored:
            if not condition.announced and condition.starts() > horizon:
                continue
            cleared = condition.cleared_at is not None
            condition.advance(train, self.state.time, self._lead(condition))
            if condition.cleared_at is not None and not cleared and condition.kind in _INHIBITS:
                self.planner.replan()
            if condition.kind == ConditionKind.radio_hole:
                in_hole |= condition.entered and not condition.left
        if in_hole != self.in_radio_hole:
            self.in_radio_hole = in_hole
            self.state.wake_all()

    def _lead(self, condition: StoredCondition) -> float:
        """Give the distance from point C, where a condition is announced, to its start.

        It is the distance that the train runs in a set time at its present speed (5.18.2.2.1,
        5.18.3.2.1, 5.18.6.2.1, 5.18.7.3.2, 5.18.9.2.1, 5.18.10.3, 5.20.7.3, 5.20.8.3).
        """
        horn = condition.kind == ConditionKind.horn
        return self.state.speed * (
            self.standard.values.T_horn if horn else self.equipment.condition_lead
        )

    def _lingers(self, condition: StoredCondition) -> bool:
        """Whether a condition's symbol may still be shown.

        It stays for a fixed time after the rear end has passed (5.18.2.6, 5.18.3.5, 5.18.6.5,
        5.18.10.6).
        """
        cleared_at, shown_for = condition.cleared_at, self.standard.values.T_condition_shown
        return cleared_at is None or self.state.time < cleared_at + shown_for

    def _is_used_up(self, condition: StoredCondition) -> bool:
        return condition.left and not self._lingers(condition)

    def sense(self, sensed: Sensed) -> None:
        sensed.expires |= self._empty

    def plan(self, plan: Plan) -> None:
        """Leave an inhibited brake out of the curves from its area on (3.13.2.3.4.1, 3.13.5.1)."""
        self._planned = tuple(c.planned for c in self._stored if c.kind not in _NOT_PLANNED)
        for condition in self._stored:
            if condition.kind in _INHIBITS and condition.cleared_at is None:
                plan.brakes_off.append((condition.start.max, _INHIBITS[condition.kind]))

    def show(self, outputs: Outputs) -> None:
        if not self._stored:
            self._logged = []
            return
        near = [condition for condition in self._stored if condition.announced]
        indications = without_contradictions(list(self._indications(near)))
        orders = tuple(filter(None, (order(self._position, condition) for condition in near)))
        planning = self._monitoring.planning
        overview = (
            (planning, train_ends(self._position, self.equipment), self._planned)
            if planning
            else None
        )
        outputs.conditions = Conditions(indications, orders, overview)
        self._log(indications)

    def _is_shown(self, data: Data) -> bool:
        stops = data == Data.stopping_conditions
        return self.state.offered(
            Dmi.show_stopping_conditions if stops else Dmi.show_track_conditions
        )

    def _indications(self, near: list[StoredCondition]) -> Iterator[ConditionSymbol]:
        shown = (condition for condition in near if self._is_shown(condition.data))
        yield from filter(None, (indication(c, self._lingers(c), self.equipment) for c in shown))
        if Data.stopping_conditions not in self._empty and self._is_shown(Data.stopping_conditions):
            yield from self._stopping.non_stopping(self._of(ConditionKind.non_stopping))
            if self._shows_tunnels:
                yield from self._stopping.tunnel_stopping(self._of(ConditionKind.tunnel_stopping))

    def _of(self, kind: ConditionKind) -> Iterator[StoredCondition]:
        return (condition for condition in self._stored if condition.kind == kind)

    def _log(self, indications: tuple[ConditionSymbol, ...]) -> None:
        now: list[tuple[ConditionKind, str]] = [(each.kind, each.stage) for each in indications]
        for kind, stage in now:
            if (kind, stage) not in self._logged:
                details = {"condition": kind.name, "stage": str(stage)}
                self.log("condition", f"{kind}: {stage}", "3.12.1.5", **details)
        self._logged = now


def _precedes(stored: StoredCondition, new: list[StoredCondition]) -> bool:
    """Cut a stored condition off at the first new one (3.7.3.1), and say whether any is left."""
    return not new or stored.shorten(new[0].start, stored.starts(new[0].start))
