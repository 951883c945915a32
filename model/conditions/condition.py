"""One stored track condition, and how far the train has got with it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from etcs.model.onboard.board import Board
from etcs.model.onboard.lineside import Details, Kind
from etcs.model.onboard.names import Data
from etcs.model.onboard.places import Place

STOPPING = frozenset({Kind.non_stopping, Kind.tunnel_stopping, Kind.horn})
POWERLESS = frozenset({Kind.pantograph, Kind.main_switch})
LOCATIONS = frozenset({Kind.traction, Kind.current})
_ESTIMATED = frozenset({Kind.tunnel_stopping, Kind.horn, Kind.radio_hole})
_SAME_PLACE = 1.0


class Ends(NamedTuple):
    """The ends of the train that decide on the start and on the end of a condition."""

    start: float
    end: float


def deciding_ends(board: Board, kind: Kind) -> Ends:
    position = board.position
    if kind == Kind.radio_hole:
        return _engine(board)
    if kind in _ESTIMATED:
        return Ends(position.front, position.front)  # 3.12.1.2.1.4
    if kind in POWERLESS or kind == Kind.platform:
        return Ends(position.front_max, position.front_min)  # 3.12.1.2.1.3
    return Ends(position.front_max, position.rear_min)  # 3.12.1.2.1


def _engine(board: Board) -> Ends:
    """Its estimated ends, the leading one first, whichever cab is active (3.12.1.2.1.5)."""
    equipment, leading = board.equipment, board.position.antenna + board.position.overhang
    return Ends(leading, leading - equipment.antenna_to_front - equipment.antenna_to_rear)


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

    def advance(self, board: Board) -> None:
        """No point is passed twice, even if the train rolls back or is relocated (A.3.5.1)."""
        train, position = deciding_ends(board, self.kind), board.position
        beyond = train.start - self.starts()
        self.furthest = max(self.furthest, beyond)
        self.announced |= beyond + position.speed * self._lead(board) >= 0
        self.entered |= beyond >= 0
        if self.entered:
            self.left |= train.end >= self.ends()
            self.rear_entered |= position.rear_min >= self.start.min
            if self.cleared_at is None and position.rear_min >= self.end.min:
                self.cleared_at = board.time

    def _lead(self, board: Board) -> float:
        """The time from point C to the start (5.18.2.2.1, 5.18.3.2.1, 5.18.6.2.1, 5.18.7.3.2,
        5.18.10.3, 5.20.7.3, 5.20.8.3).
        """
        if self.kind == Kind.horn:
            return board.standard.values.T_horn  # 5.18.9.2.1
        return board.equipment.condition_lead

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
