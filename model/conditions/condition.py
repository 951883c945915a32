"""One stored track condition, and how far the train has got with it."""

from dataclasses import dataclass, field

from etcs.model.contract import Data
from etcs.model.onboard.board import Board
from etcs.model.onboard.lineside import Details, Kind, Planned, TrainEnds
from etcs.model.onboard.places import Place

STOPPING = frozenset({Kind.non_stopping, Kind.tunnel_stopping, Kind.horn})
POWERLESS = frozenset({Kind.pantograph, Kind.main_switch})
LOCATIONS = frozenset({Kind.traction, Kind.current})
_ESTIMATED = frozenset({Kind.tunnel_stopping, Kind.horn, Kind.radio_hole})
_SAME_PLACE = 1.0


def deciding_ends(kind: Kind) -> tuple[str, str]:
    """The ends of the train that decide on the start and on the end of a condition."""
    if kind == Kind.radio_hole:
        return "engine_front", "engine_rear"  # 3.12.1.2.1.5
    if kind in _ESTIMATED:
        return "front", "front"  # 3.12.1.2.1.4
    if kind in POWERLESS or kind == Kind.platform:
        return "front_max", "front_min"  # 3.12.1.2.1.3
    return "front_max", "rear_min"  # 3.12.1.2.1


def train_ends(board: Board) -> TrainEnds:
    """The engine's front is the end that leads, whichever cab is active."""
    p, equipment = board.position, board.equipment
    leading = p.antenna + p.overhang
    trailing = leading - equipment.antenna_to_front - equipment.antenna_to_rear
    return TrainEnds(p.front_max, p.front, p.front_min, p.rear_min, leading, trailing)


@dataclass(eq=False)
class Condition:
    """The points are those of the figures in 5.18. A location has its `end` at its `start`."""

    kind: Kind
    start: Place
    end: Place
    details: Details = field(default_factory=dict)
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
    def planned(self) -> Planned:
        end = None if self.kind in LOCATIONS else self.ends()
        return Planned(self.kind, self.starts(), end, deciding_ends(self.kind))

    def advance(self, board: Board, train: TrainEnds) -> None:
        """No point is passed twice, even if the train rolls back or is relocated (A.3.5.1)."""
        first, last = deciding_ends(self.kind)
        beyond = getattr(train, first) - self.starts()
        self.furthest = max(self.furthest, beyond)
        self.announced |= beyond + board.position.speed * self._lead(board) >= 0
        self.entered |= beyond >= 0
        if self.entered:
            self.left |= getattr(train, last) >= self.ends()
            self.rear_entered |= train.rear_min >= self.start.min
            if self.cleared_at is None and train.rear_min >= self.end.min:
                self.cleared_at = board.time

    def _lead(self, board: Board) -> float:
        """The time from point C to the start (5.18.2.2.1, 5.18.3.2.1, 5.18.6.2.1, 5.18.7.3.2,
        5.18.10.3, 5.20.7.3, 5.20.8.3).
        """
        horn: float = board.standard.values.T_horn  # 5.18.9.2.1
        return horn if self.kind == Kind.horn else board.equipment.condition_lead

    def shorten(self, place: Place, limit: float) -> bool:
        """Keep what lies in rear of `limit`, an item of `place`. False if nothing does."""
        if self.starts() >= limit:
            return False
        if self.kind not in LOCATIONS and self.ends() > limit:
            self.end = place + max(limit - self.ends(place), 0.0)
        return True

    def repeats(self, other: "Condition") -> bool:
        apart = abs(self.start.est - other.start.est), abs(self.end.est - other.end.est)
        same = (self.kind, self.details) == (other.kind, other.details)
        return same and max(apart) <= _SAME_PLACE
