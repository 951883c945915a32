"""The braking curves of one case."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from etcs.model.braking.release import Release, ReleaseSpeed
from etcs.model.braking.targets import Aim
from etcs.model.units import from_kmh, to_round_kmh
from etcs.simulation.braking.documents import Source, document_of
from etcs.simulation.braking.drawing import Drawing, draw
from etcs.simulation.braking.setting import BrakingCode, Intermediate, Setting
from etcs.simulation.braking.tabulation import FAR_IN_REAR, MOST_ROUNDS, Tabulation
from etcs.simulation.braking.track import refusals
from etcs.simulation.braking.unused_keys import unused_keys
from etcs.support.diagnostics import input_error

_TYPES = {"EOA": "EOA_SvL", "LOA": "LOA_MRSP", "MRSP": "LOA_MRSP", "SR_end": "SR_distance"}


@dataclass(frozen=True)
class Target:
    """A target, and the MRSP speed just in rear of it."""

    type: str
    location_m: float
    speed_kmh: float
    approach_speed_kmh: float


class CaseCurves:
    """The limits of one train on one track, computed by the braking code that is handed in."""

    def __init__(self, case: Source, code: BrakingCode) -> None:
        self._setting = setting = Setting(code, document_of(case))
        route = setting.route
        decreases = (aim for aim in route.steps if aim.speed < self._speed_before(aim))
        self._aims: list[tuple[Aim, ...]] = [(aim,) for aim in decreases]
        self._aims += [route.ends] if route.ends else []
        if not self._aims:
            message = "there is no target: give `track.target`, or a speed decrease (3.13.8.2.1)"
            raise setting.document.error(("track",), message)

    def _drawing(self) -> Drawing:
        with refusals(self._setting.document):
            return draw(self._setting, self._aims)

    def _speed_before(self, aim: Aim) -> float:
        return self._setting.route.mrsp.at(math.nextafter(aim.location, -math.inf))

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        """The speed decreases in their order, and last the `track.target`."""
        return tuple(
            Target(
                _TYPES[aim.kind],
                aim.location,
                to_round_kmh(aim.speed),
                to_round_kmh(self._speed_before(aim)),
            )
            for aim, *_ in self._aims
        )

    @cached_property
    def warnings(self) -> list[str]:
        """A sentence for each key of the case that has no effect, with its file and line."""
        return unused_keys(self._setting, monitoring=False)

    def limits(self, speeds_kmh: ArrayLike, target: int = -1) -> dict[str, NDArray[np.float64]]:
        """For each limit that `targets[target]` has, how many metres in rear of it that lies.

        Each array has the shape of the speeds, and is NaN below the target speed.
        """
        speeds, aims = _checked(speeds_kmh), self._aims[target]
        with refusals(self._setting.document):
            found = Tabulation(self._setting, aims).locations(from_kmh(speeds.ravel()))
        location = aims[0].location
        return {k: np.subtract(location, v, out=v).reshape(speeds.shape) for k, v in found.items()}

    def explain(self, speed_kmh: float, target: int = -1) -> list[Intermediate]:
        """List each value on the way to the limits for one speed. Locations are along the track."""
        setting, aims = self._setting, self._aims[target]
        speed = max(from_kmh(float(_checked(speed_kmh))), aims[0].speed)
        with refusals(setting.document), np.errstate(all="ignore"):
            front = float(Tabulation(setting, aims).settled(np.array([speed]))["front"][0])
            now = setting.moment(speed, front, setting.under_reading(speed, setting.train.f41))
            return [value for aim in aims for value in setting.code.explain(aim, now)]

    @property
    def release_speed_kmh(self) -> float | None:
        """The given, national or calculated release speed, limited by the MRSP (3.13.9.4.9)."""
        return to_round_kmh(self._release.speed) if self._release else None

    @cached_property
    def locations(self) -> dict[str, float]:
        """RSM_START, PERTURBATION and PRE_INDICATION, if they exist, in rear of `track.target`."""
        setting, found = self._setting, {}
        route, parts = setting.route, setting.code.rules.PARTS
        if self._release:
            found["RSM_START"] = self._for_front(self._release.aim, self._release.start)
        with refusals(setting.document):
            met = [(a, *route.indication_on_mrsp(a)) for a in route.ends if a.kind != "SR_end"]
            if met and "perturbation" in parts:
                found["PERTURBATION"] = min(self._for_front(aim, at) for aim, at, _ in met)
            if met and "preindication" in parts:
                ahead = ((aim, setting.train.d_preindication(at, speed)) for aim, at, speed in met)
                found["PRE_INDICATION"] = min(self._for_front(*pair) for pair in ahead)
        return {name: route.ends[0].location - at for name, at in found.items()}

    def _for_front(self, aim: Aim, location: float) -> float:
        """Where the estimated front is when the one that a target goes by is at a location."""
        return location - self._setting.case.assumptions.position_inaccuracy_m * (aim.kind != "EOA")

    @cached_property
    def _release(self) -> Release | None:
        """The release speed as seen from where its monitoring starts, or from `train_front`."""
        setting = self._setting
        if (source := ReleaseSpeed.of(setting.route)) is None:
            return None
        given = setting.case.assumptions.train_front
        front = FAR_IN_REAR if isinstance(given, str) else given
        with refusals(setting.document):
            for _ in range(MOST_ROUNDS):
                release = source.at(setting.moment(0.0, front, setting.under_reading(0.0, float)))
                if not isinstance(given, str) or release.distance < 1e-6:
                    break
                front += release.distance
        return release


def _checked(speeds_kmh: ArrayLike) -> NDArray[np.float64]:
    try:
        speeds = np.asarray(speeds_kmh, dtype=np.float64)
    except (TypeError, ValueError):
        raise input_error("speeds", "braking", f"{speeds_kmh!r:.60} is not a speed") from None
    if speeds.size and not (speeds.min() >= 0 and speeds.max() <= 600):
        wrong = speeds[~((speeds >= 0) & (speeds <= 600))][0]
        raise input_error("speeds", "braking", f"{wrong:g} is not within 0 to 600 km/h (A.3.11)")
    return speeds
