"""The release speed, and where its monitoring starts (3.13.9.4)."""

import functools
from dataclasses import dataclass

from etcs.model.braking.contract import Moment
from etcs.model.braking.route import Route, highest_speed
from etcs.model.braking.targets import Aim
from etcs.model.units import from_kmh

# A calculated release speed is rounded down to this. The standard allows 1 km/h (3.13.9.4.8.2).
RESOLUTION = from_kmh(0.1)


@dataclass(slots=True)
class Release:
    """A release speed, and the location `start` at which its monitoring starts.

    `aim` is the target that sets the start, and `distance` is how far the train is in rear of it.
    """

    speed: float
    start: float
    distance: float
    aim: Aim


class ReleaseSpeed:
    """Works out the release speed of a route that ends at an EOA which has one."""

    def __init__(self, route: Route) -> None:
        assert route.track.end is not None
        self.route = route
        self.given = route.track.end.release_speed
        self.eoa, self.svl = route.ends
        self._later = route.track.end.trip_location - self.eoa.location
        self._beyond = [aim for aim in route.steps if aim.location >= self.eoa.location]
        self._calculated = 0.0

    @staticmethod
    def of(route: Route) -> "ReleaseSpeed | None":
        """Give a route's release speed, or None for an LOA or an MA that has none (3.13.9.4.4)."""
        end = route.track.end
        exists = end and (end.release_speed is not None or end.calculates_release_speed)
        return ReleaseSpeed(route) if exists else None

    @functools.cached_property
    def at_most(self) -> float:
        """A bound on the release speed wherever the train is: the given one, or the EBD's at the
        EOA.
        """
        first = self.eoa.location + min(self._later, 0.0)
        return self.svl.ebd.speed(first) if self.given is None else self.given

    def at(self, now: Moment) -> Release:
        """Give the release speed, and the start of its monitoring, as seen from the train."""
        train = self.route.train
        now.d_trip = trip = train.d_tripEOA(now, self.eoa.location) + self._later
        if self.given is None:  # 3.13.9.4.3
            aims = [self.svl, *(aim for aim in self._beyond if aim.location >= trip)]
            release = self._starting(now, self._calculate(now, aims), aims)
        else:
            release = self._starting(now, self.given, [self.svl])
        lowest = self.route.mrsp.least(release.start - train.D_release_area(now), trip)
        # 3.13.9.4.9
        return self._starting(now, lowest, [self.svl]) if lowest < release.speed else release

    def _calculate(self, now: Moment, aims: list[Aim]) -> float:
        """Calculate the release speed (3.13.9.4.8.2). Two trials may confirm the last one."""
        fits = functools.partial(self._fits, now, aims)
        if not fits(self._calculated) or fits(self._calculated + RESOLUTION):
            self._calculated = highest_speed(fits, RESOLUTION)
        return self._calculated

    def _fits(self, now: Moment, aims: list[Aim], speed: float) -> bool:
        return all(
            speed <= aim.speed + 1e-9 or aim.rules.release_speed_fits(now, speed, now.d_trip)
            for aim in aims
        )

    def _starting(self, now: Moment, speed: float, aims: list[Aim]) -> Release:
        """The first SBI that a train steady at this speed meets (3.13.9.4.6, 3.13.9.4.7).

        A target of a higher speed is passed over. The usual formula would brake for it from that
        speed (3.13.9.3.2.10), whereas that of 3.13.9.4.7 knows only the release speed.
        """
        measured = now.V_est, now.V_ura, now.A_est  # A copy of `now` costs as much as a limit.
        now.V_est, now.V_ura, now.A_est = speed, self.route.train.f41(speed), 0.0
        try:
            first = self._start_for(self.eoa, now)
            for aim in (aim for aim in aims if aim.speed <= speed + now.V_ura):
                if (other := self._start_for(aim, now)).distance < first.distance:
                    first = other
        finally:
            now.V_est, now.V_ura, now.A_est = measured
        return first

    @staticmethod
    def _start_for(aim: Aim, now: Moment) -> Release:
        start = aim.rules.limits(now).d_SBI
        return Release(now.V_est, start, start - aim.rules.d_front(now), aim)
