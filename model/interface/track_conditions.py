"""What the driver and the train are told of the line. Distances are the metres that remain."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from etcs.model.codec.bits import Bits
from etcs.model.interface.speeds import Planning


class ConditionKind(StrEnum):
    """The types of track condition, but for big metal masses. Most are meanings of M_TRACKCOND."""

    non_stopping = "non-stopping area"
    tunnel_stopping = "tunnel stopping area"
    horn = "sound the horn"
    pantograph = "lower the pantograph"
    radio_hole = "radio hole"
    air_tightness = "air tightness"
    regenerative_brake = "no regenerative brake"
    eddy_current_service = "no eddy current service brake"
    magnetic_shoe_brake = "no magnetic shoe brake"
    main_switch = "open the main switch"
    eddy_current_emergency = "no eddy current emergency brake"
    traction = "change of traction system"
    current = "change of allowed current"
    platform = "station platform"


class SymbolStage(StrEnum):
    announced = "announced"
    active = "active"
    ended = "ended"
    """Raise the pantograph, close the main switch, or open the air intake."""


ConditionDetails = Mapping[str, str | int | float | None]


class ConditionSymbol(NamedTuple):
    """A symbol on the DMI (5.18). `automatic` is None unless it calls for an action."""

    kind: ConditionKind
    stage: SymbolStage
    automatic: bool | None = None
    distance: float | None = None
    details: ConditionDetails | None = None


class ConditionOrder(NamedTuple):
    """What the train is told (5.20). A distance is None once it is no longer generated."""

    kind: ConditionKind
    to_start: float | None
    to_end: float | None
    details: ConditionDetails | None = None


class ConditionAhead(NamedTuple):
    """A track condition in the planning area (3.15.10)."""

    kind: ConditionKind
    to_start: float
    to_end: float | None


class TrainEnds(NamedTuple):
    """The ends of the train that track conditions go by. The engine's are estimated."""

    front_max: float
    front: float
    front_min: float
    rear_min: float
    engine_front: float
    engine_rear: float


class PlannedCondition(NamedTuple):
    """A track condition on the train's axis, with the names of the `TrainEnds` that meet it."""

    kind: ConditionKind
    start: float
    end: float | None
    met_by: tuple[str, str]


class Conditions(NamedTuple):
    indications: tuple[ConditionSymbol, ...] = ()
    orders: tuple[ConditionOrder, ...] = ()
    overview: tuple[Planning, TrainEnds, tuple[PlannedCondition, ...]] | None = None
    """What `ahead` is worked out from, if it is read."""

    @property
    def ahead(self) -> list[ConditionAhead]:
        """Each from the end of the train that supervises it (3.15.10.1, 3.15.10.2)."""
        if self.overview is None:
            return []
        planning, train, planned = self.overview
        limit, found = planning.front + planning.length, []
        for kind, start, end, (first, last) in planned:
            to_end = None if end is None else end - getattr(train, last)
            passed = start <= train.rear_min if to_end is None else to_end <= 0
            if start <= limit and not passed:  # 3.15.10.4
                found.append(ConditionAhead(kind, start - getattr(train, first), to_end))
        return found


class ShownText(NamedTuple):
    """A text from trackside on the DMI."""

    text: str
    fixed: bool
    important: bool
    awaits_acknowledgement: bool


class OutsideData(NamedTuple):
    """Data that is passed on. `nid_ntc` names the national system that it is for, if any."""

    nid_xuser: int
    nid_ntc: int | None
    data: Bits
