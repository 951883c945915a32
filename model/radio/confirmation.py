"""Where the rear end was when the train was last known to be whole."""

from typing import NamedTuple

from etcs.model.position.odometry import Mark
from etcs.model.position.position import Position


class Confirmation(NamedTuple):
    mark: Mark
    behind: float
    """From the estimated front end back to the min safe rear end, without the odometer's doubt."""

    @classmethod
    def at(cls, position: Position, mark: Mark) -> "Confirmation":
        shortest, nominal, _ = position.frame.consist
        return cls(mark, nominal - shortest + position.front_min - position.rear_min)

    def length(self, position: Position) -> float:
        """From the min safe rear end of then to the estimated front end of now (3.6.5.2.4).

        Both refer to the present LRBG, which may have been passed in between.
        """
        frame, sign = position.frame, position.sign
        lrbg = position.groups.find(position.lrbg) if position.lrbg else None
        reference = lrbg or frame.solr
        accuracy, _ = frame.doubt(reference, reference.mark)
        over_since, _ = self.mark.doubt_since(reference.mark, sign)
        _, under_until = reference.mark.doubt_since(self.mark, sign)
        run = sign * (frame.odometry.way - self.mark.way)
        return self.behind + accuracy + max(over_since, under_until) + run
