"""The outputs of speed and distance monitoring. None means that a value is absent or not shown."""

import math
from typing import NamedTuple

from etcs.model.braking.profiles import Profile, Stretch, lowest
from etcs.model.braking.track import End


class Speeds(NamedTuple):
    """What the driver sees of the speed and of the target."""

    speed: float
    monitoring: str | None = None
    status: str | None = None
    permitted: float | None = None
    sbi: float | None = None
    target_speed: float | None = None
    target_distance: float | None = None
    release_speed: float | None = None
    time_to_indication: float | None = None


class Limits(NamedTuple):
    """The supervision limits, whether or not they are shown. Distances count from the front end."""

    monitoring: str
    status: str
    mrsp: float
    permitted: float
    sbi: float | None
    ebi: float
    release_speed: float | None
    to_end: float | None
    """The distance to the EOA, the LOA or the end of the SR distance."""
    to_svl: float | None


class Ahead(NamedTuple):
    """The MRSP, the gradients and the end of the authority, as locations on the train's axis."""

    mrsp: Profile
    gradients: tuple[Stretch, ...]
    end: End


class Planning(NamedTuple):
    """The overview of the route ahead that the driver sees in the planning area (3.15.10.1)."""

    ahead: Ahead
    front_min: float
    front: float
    front_max: float
    indication: float | None
    """The distance to the first Indication location."""

    @property
    def end(self) -> tuple[float, float]:
        """The distance to the end of the authority, and the speed there.

        An EOA counts from the estimated front end, and an LOA from the max safe one (3.15.10.2).
        """
        end = self.ahead.end
        front = self.front if end.kind == "EOA" else self.front_max
        return max(end.location - front, 0.0), end.speed

    @property
    def length(self) -> float:
        """The overview's length: to the end of the authority or the first stop (3.15.10.4)."""
        stops = (distance for distance, speed in self._speeds() if speed == 0)
        return min([self.end[0], *stops])

    @property
    def speeds(self) -> list[tuple[float, float]]:
        """Each change of the MRSP within the overview, as its distance and the new speed."""
        length = self.length
        return [change for change in self._speeds() if change[0] <= length]

    def _speeds(self) -> list[tuple[float, float]]:
        """The max safe front end meets a decrease, and the min safe one an increase (3.15.10.2)."""
        seen = (
            Stretch(start - self.front_max, end - self.front_min, speed)
            for start, end, speed in self.ahead.mrsp.stretches()
            if start < self.ahead.end.location
        )
        return _changes(lowest(seen, math.inf))

    @property
    def gradients(self) -> list[tuple[float, float]]:
        """Each change of gradient, as its distance and the new gradient.

        The gradients are as received, and count from the estimated front end (3.15.10.3).
        """
        seen = (Stretch(a - self.front, b - self.front, g) for a, b, g in self.ahead.gradients)
        length = self.length
        return [change for change in _changes(lowest(seen, math.inf)) if change[0] < length]


def _changes(profile: Profile) -> list[tuple[float, float]]:
    ahead = (s for s in profile.stretches() if s.end > 0 and s.value < math.inf)
    return [(max(stretch.start, 0.0), stretch.value) for stretch in ahead]
