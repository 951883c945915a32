"""One stored track condition, and the reading of track conditions from their packets."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from etcs.model.contract import Data, Standard, codes, packets
from etcs.model.interface.setup import Equipment
from etcs.model.interface.track_conditions import (
    BY_ESTIMATE,
    ConditionDetails,
    ConditionKind,
    PlannedCondition,
    TrainEnds,
)
from etcs.model.kernel.locations import Anchor, Place
from etcs.model.position.train_position import TrainPosition

STOPPING = frozenset(
    {ConditionKind.non_stopping, ConditionKind.tunnel_stopping, ConditionKind.horn}
)
LOCATIONS = frozenset({ConditionKind.traction, ConditionKind.current})
_KINDS = {
    codes.M_TRACKCOND.non_stopping_area: ConditionKind.non_stopping,
    codes.M_TRACKCOND.tunnel_stopping_area: ConditionKind.tunnel_stopping,
    codes.M_TRACKCOND.sound_horn: ConditionKind.horn,
    codes.M_TRACKCOND.lower_pantograph: ConditionKind.pantograph,
    codes.M_TRACKCOND.radio_hole: ConditionKind.radio_hole,
    codes.M_TRACKCOND.air_tightness: ConditionKind.air_tightness,
    codes.M_TRACKCOND.no_regenerative_brake: ConditionKind.regenerative_brake,
    codes.M_TRACKCOND.no_eddy_current_service_brake: ConditionKind.eddy_current_service,
    codes.M_TRACKCOND.no_magnetic_shoe_brake: ConditionKind.magnetic_shoe_brake,
    codes.M_TRACKCOND.open_main_switch: ConditionKind.main_switch,
    codes.M_TRACKCOND.no_eddy_current_emergency_brake: ConditionKind.eddy_current_emergency,
}
_SAME_PLACE = 1.0


def train_ends(position: TrainPosition, equipment: Equipment) -> TrainEnds:
    """Locate the ends of the train and of its engine, which pass the points of a condition.

    The front of the engine is the end that leads, whichever cab is active.
    """
    leading = position.antenna + position.overhang
    trailing = leading - equipment.antenna_to_front - equipment.antenna_to_rear
    fronts = position.front_max, position.front, position.front_min
    return TrainEnds(*fronts, position.rear_min, leading, trailing)


@dataclass(eq=False)
class StoredCondition:
    """One track condition, and how far the train has got with it.

    Points C to F are those of the figures in 5.18. A condition that is a single location, such as a
    change of traction system, has its `end` at its `start`.
    """

    kind: ConditionKind
    start: Place
    end: Place
    details: ConditionDetails = field(default_factory=dict)
    announced: bool = False
    """Point C is reached."""
    entered: bool = False
    """Point D or F is reached."""
    left: bool = False
    """Point E is reached."""
    rear_entered: bool = False
    cleared_at: float | None = None
    """When the min safe rear end reached the end."""
    furthest: float = -float("inf")
    """How far the deciding end has ever been beyond the start."""

    @property
    def data(self) -> Data:
        """The kind of stored data under which the spec's tables list this condition."""
        return Data.stopping_conditions if self.kind in STOPPING else Data.track_conditions

    def starts(self, place: Place | None = None) -> float:
        """Give the start, or another place in its role, as the item that Table 2a prescribes."""
        place = place or self.start
        return place.est if self.kind in BY_ESTIMATE else place.max

    def ends(self, place: Place | None = None) -> float:
        """Give the end, or another place in its role, as the item that Table 2a prescribes."""
        place = place or self.end
        return place.est if self.kind in BY_ESTIMATE else place.min

    @property
    def planned(self) -> PlannedCondition:
        """The condition as the planning area shows it."""
        end = None if self.kind in LOCATIONS else self.ends()
        return PlannedCondition(self.kind, self.starts(), end)

    def advance(self, train: TrainEnds, time: float, lead: float) -> None:
        """Note the points that the train has reached. Point C lies `lead` metres before the start.

        No point is passed twice, even if the train rolls back or is relocated (A.3.5.1).
        """
        first, last = train.deciding(self.kind)
        beyond = first - self.starts()
        self.furthest = max(self.furthest, beyond)
        self.announced |= beyond + lead >= 0
        self.entered |= beyond >= 0
        if self.entered:
            self.left |= last >= self.ends()
            self.rear_entered |= train.rear_min >= self.start.min
            if self.cleared_at is None and train.rear_min >= self.end.min:
                self.cleared_at = time

    def shorten(self, place: Place, limit: float) -> bool:
        """Keep the part in rear of `limit`, an item of `place`, and say whether any is left."""
        if self.starts() >= limit:
            return False
        if self.kind not in LOCATIONS and self.ends() > limit:
            self.end = place + max(limit - self.ends(place), 0.0)
        return True

    def repeats(self, other: "StoredCondition") -> bool:
        """Whether this is the same condition as another, to within a metre at each end."""
        apart = abs(self.start.est - other.start.est), abs(self.end.est - other.end.est)
        same = (self.kind, self.details) == (other.kind, other.details)
        return same and max(apart) <= _SAME_PLACE


def listed_conditions(
    standard: Standard, anchor: Anchor, packet: packets.TrackCondition
) -> list[StoredCondition]:
    """Read the areas of a track condition packet, such as powerless sections and radio holes."""
    kinds = (_KINDS.get(standard.read.M_TRACKCOND(each)) for each in packet.conditions)
    areas = _areas(standard, packet.conditions, packet)
    return [
        StoredCondition(kind, anchor.at(start), anchor.at(end))
        for kind, (start, end) in zip(kinds, areas, strict=True)
        if kind
    ]


def station_platforms(
    standard: Standard, anchor: Anchor, packet: packets.StationPlatforms
) -> list[StoredCondition]:
    """Read the platforms of a packet, each with its height and side."""
    found = []
    for each, (start, end) in zip(
        packet.platforms, _areas(standard, packet.platforms, packet), strict=True
    ):
        details = {
            "height": standard.variables.M_PLATFORM.usual_label(each.M_PLATFORM),
            "side": standard.variables.Q_PLATFORM.usual_label(each.Q_PLATFORM),
        }
        found.append(
            StoredCondition(ConditionKind.platform, anchor.at(start), anchor.at(end), details)
        )
    return found


def _areas(
    standard: Standard,
    elements: Iterable[packets.TrackCondition.Condition | packets.StationPlatforms.Platform],
    packet: packets.TrackCondition | packets.StationPlatforms,
) -> Iterator[tuple[float, float]]:
    """Give the start and end of each area as distances from the reference location.

    Each increment counts from the start of the area before, so areas may overlap.
    """
    start = 0.0
    for element in elements:
        start += standard.read.D_TRACKCOND(element, packet)
        yield start, start + standard.read.L_TRACKCOND(element, packet)


def traction_change(
    standard: Standard, anchor: Anchor, packet: packets.TractionChange
) -> StoredCondition:
    """Read a change of traction system from its packet."""
    place = anchor.at(standard.read.D_TRACTION(packet))
    details: ConditionDetails = {
        "voltage": standard.variables.M_VOLTAGE.usual_label(packet.M_VOLTAGE),
        "NID_CTRACTION": packet.NID_CTRACTION,
    }
    return StoredCondition(ConditionKind.traction, place, place, details)


def current_change(
    standard: Standard, anchor: Anchor, packet: packets.CurrentChange
) -> StoredCondition:
    """Read a change of the allowed current. Its `amperes` are None if there is no restriction."""
    place = anchor.at(standard.read.D_CURRENT(packet))
    details = {"amperes": standard.read.M_CURRENT(packet)}
    return StoredCondition(ConditionKind.current, place, place, details)
