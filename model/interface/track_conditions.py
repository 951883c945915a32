"""What the driver and the train are told of track conditions, texts and forwarded data.

Distances are the metres that remain to be run.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from etcs.model.codec.bits import Bits
from etcs.model.interface.speeds import Planning


class ConditionKind(StrEnum):
    """The types of track condition, except big metal masses."""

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


POWERLESS = frozenset({ConditionKind.pantograph, ConditionKind.main_switch})
BY_ESTIMATE = frozenset(
    {ConditionKind.tunnel_stopping, ConditionKind.horn, ConditionKind.radio_hole}
)


class SymbolStage(StrEnum):
    """How far the train has come through a track condition, as its symbol shows it."""

    announced = "announced"
    active = "active"
    ended = "ended"
    """Raise the pantograph, close the main switch, or open the air intake."""


ConditionDetails = Mapping[str, str | int | float | None]


class ConditionSymbol(NamedTuple):
    """The symbol of a track condition on the DMI (5.18).

    `automatic` says whether the train acts without the driver. It is None if no action is needed.
    """

    kind: ConditionKind
    stage: SymbolStage
    automatic: bool | None = None
    distance: float | None = None
    details: ConditionDetails | None = None


class ConditionOrder(NamedTuple):
    """What the train interface is told of a track condition (5.20).

    A distance is None once the on-board no longer generates it.
    """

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
    """The locations of the train's ends, against which track conditions are supervised.

    The two ends of the engine are estimated locations.
    """

    front_max: float
    front: float
    front_min: float
    rear_min: float
    engine_front: float
    engine_rear: float

    def deciding(self, kind: ConditionKind) -> tuple[float, float]:
        """Give the ends of the train that decide on the start and on the end of a condition."""
        if kind == ConditionKind.radio_hole:
            return self.engine_front, self.engine_rear  # 3.12.1.2.1.5
        if kind in BY_ESTIMATE:
            return self.front, self.front  # 3.12.1.2.1.4
        if kind in POWERLESS or kind == ConditionKind.platform:
            return self.front_max, self.front_min  # 3.12.1.2.1.3
        return self.front_max, self.rear_min  # 3.12.1.2.1


class PlannedCondition(NamedTuple):
    """A track condition on the train's axis."""

    kind: ConditionKind
    start: float
    end: float | None


class Conditions(NamedTuple):
    """The track conditions of one cycle: symbols for the driver, and orders for the train."""

    indications: tuple[ConditionSymbol, ...] = ()
    orders: tuple[ConditionOrder, ...] = ()
    overview: tuple[Planning, TrainEnds, tuple[PlannedCondition, ...]] | None = None
    """The data from which `ahead` is computed when it is asked for."""

    @property
    def ahead(self) -> list[ConditionAhead]:
        """The track conditions in the planning area (3.15.10.1).

        Each distance counts from the end of the train that supervises the condition (3.15.10.2).
        """
        if self.overview is None:
            return []
        planning, train, planned = self.overview
        limit, found = planning.front + planning.length, []
        for kind, start, end in planned:
            first, last = train.deciding(kind)
            to_end = None if end is None else end - last
            passed = start <= train.rear_min if to_end is None else to_end <= 0
            if start <= limit and not passed:  # 3.15.10.4
                found.append(ConditionAhead(kind, start - first, to_end))
        return found


class ShownText(NamedTuple):
    """A text from trackside on the DMI."""

    text: str
    fixed: bool
    important: bool
    awaits_acknowledgement: bool


class OutsideData(NamedTuple):
    """Trackside data that is forwarded to an application outside ETCS.

    `nid_ntc` names the national system that it is for, if any.
    """

    nid_xuser: int
    nid_ntc: int | None
    data: Bits
