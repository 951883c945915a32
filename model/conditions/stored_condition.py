"""One stored track condition, how it is read from its packet, and how far the train has got with
it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from etcs.model.contract import Data, Standard, packets
from etcs.model.interface.setup import Equipment
from etcs.model.interface.track_conditions import (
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
POWERLESS = frozenset({ConditionKind.pantograph, ConditionKind.main_switch})
LOCATIONS = frozenset({ConditionKind.traction, ConditionKind.current})
_ESTIMATED = frozenset(
    {ConditionKind.tunnel_stopping, ConditionKind.horn, ConditionKind.radio_hole}
)
_SAME_PLACE = 1.0


def deciding_ends(kind: ConditionKind) -> tuple[str, str]:
    """The ends of the train that decide on the start and on the end of a condition."""
    if kind == ConditionKind.radio_hole:
        return "engine_front", "engine_rear"  # 3.12.1.2.1.5
    if kind in _ESTIMATED:
        return "front", "front"  # 3.12.1.2.1.4
    if kind in POWERLESS or kind == ConditionKind.platform:
        return "front_max", "front_min"  # 3.12.1.2.1.3
    return "front_max", "rear_min"  # 3.12.1.2.1


def train_ends(p: TrainPosition, equipment: Equipment) -> TrainEnds:
    """The engine's front is the end that leads, whichever cab is active."""
    leading = p.antenna + p.overhang
    trailing = leading - equipment.antenna_to_front - equipment.antenna_to_rear
    return TrainEnds(p.front_max, p.front, p.front_min, p.rear_min, leading, trailing)


@dataclass(eq=False)
class StoredCondition:
    """The points are those of the figures in 5.18. A location has its `end` at its `start`."""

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
        return Data.stopping_conditions if self.kind in STOPPING else Data.track_conditions

    def starts(self, place: Place | None = None) -> float:
        """The item that Table 2a gives the start, or another place in that role."""
        place = place or self.start
        return place.est if self.kind in _ESTIMATED else place.max

    def ends(self, place: Place | None = None) -> float:
        place = place or self.end
        return place.est if self.kind in _ESTIMATED else place.min

    @property
    def planned(self) -> PlannedCondition:
        end = None if self.kind in LOCATIONS else self.ends()
        return PlannedCondition(self.kind, self.starts(), end, deciding_ends(self.kind))

    def advance(self, train: TrainEnds, time: float, lead: float) -> None:
        """No point is passed twice, even if the train rolls back or is relocated (A.3.5.1)."""
        first, last = deciding_ends(self.kind)
        beyond = getattr(train, first) - self.starts()
        self.furthest = max(self.furthest, beyond)
        self.announced |= beyond + lead >= 0
        self.entered |= beyond >= 0
        if self.entered:
            self.left |= getattr(train, last) >= self.ends()
            self.rear_entered |= train.rear_min >= self.start.min
            if self.cleared_at is None and train.rear_min >= self.end.min:
                self.cleared_at = time

    def shorten(self, place: Place, limit: float) -> bool:
        """Keep what lies in rear of `limit`, an item of `place`. False if nothing does."""
        if self.starts() >= limit:
            return False
        if self.kind not in LOCATIONS and self.ends() > limit:
            self.end = place + max(limit - self.ends(place), 0.0)
        return True

    def repeats(self, other: "StoredCondition") -> bool:
        apart = abs(self.start.est - other.start.est), abs(self.end.est - other.end.est)
        same = (self.kind, self.details) == (other.kind, other.details)
        return same and max(apart) <= _SAME_PLACE


def listed_conditions(
    standard: Standard, anchor: Anchor, packet: packets.TrackCondition
) -> list[StoredCondition]:
    labels = (standard.label("M_TRACKCOND", each.M_TRACKCOND) for each in packet.conditions)
    areas = _areas(standard, packet)
    return [
        StoredCondition(ConditionKind(label), anchor.at(start), anchor.at(end))
        for label, (start, end) in zip(labels, areas, strict=True)
        if label in set(ConditionKind)
    ]


def station_platforms(
    standard: Standard, anchor: Anchor, packet: packets.StationPlatforms
) -> list[StoredCondition]:
    found = []
    for each, (start, end) in zip(packet.platforms, _areas(standard, packet), strict=True):
        details = {
            "height": standard.label("M_PLATFORM", each.M_PLATFORM),
            "side": standard.label("Q_PLATFORM", each.Q_PLATFORM),
        }
        found.append(
            StoredCondition(ConditionKind.platform, anchor.at(start), anchor.at(end), details)
        )
    return found


def _areas(
    standard: Standard, packet: packets.TrackCondition | packets.StationPlatforms
) -> Iterator[tuple[float, float]]:
    """Each increment counts from the start of the element before, so areas may overlap."""
    values, start = packet.values(), 0.0
    for element in values.get("conditions") or values.get("platforms") or ():
        start += standard.number("D_TRACKCOND", element["D_TRACKCOND"], packet.Q_SCALE)
        yield start, start + standard.number("L_TRACKCOND", element["L_TRACKCOND"], packet.Q_SCALE)


def traction_change(
    standard: Standard, anchor: Anchor, packet: packets.TractionChange
) -> StoredCondition:
    place = anchor.at(standard.number("D_TRACTION", packet.D_TRACTION, packet.Q_SCALE))
    details: ConditionDetails = {
        "voltage": standard.label("M_VOLTAGE", packet.M_VOLTAGE),
        "NID_CTRACTION": packet.NID_CTRACTION,
    }
    return StoredCondition(ConditionKind.traction, place, place, details)


def current_change(
    standard: Standard, anchor: Anchor, packet: packets.CurrentChange
) -> StoredCondition:
    """`amperes` is None if there is no restriction."""
    place = anchor.at(standard.number("D_CURRENT", packet.D_CURRENT, packet.Q_SCALE))
    details = {"amperes": standard.amount("M_CURRENT", packet.M_CURRENT)}
    return StoredCondition(ConditionKind.current, place, place, details)
