"""What trackside says about the line, as it is sent. Gradients are ratios, uphill positive."""

import math
from dataclasses import dataclass

from etcs.model.braking.profiles import Stretch


@dataclass(frozen=True)
class Restriction:
    """A speed restriction. With `until_rear_passes`, it is lengthened by the train (3.13.7.2)."""

    start: float
    end: float
    speed: float
    until_rear_passes: bool = False
    temporary: bool = False


@dataclass(frozen=True)
class BrakingDistance:
    """An order to keep a permitted braking distance (3.11.11.2)."""

    start: float
    end: float
    distance: float
    gradient: float
    by_service_brake: bool


@dataclass(frozen=True)
class End:
    """An `EOA`, `LOA` or `SR_end`. The release speed is a value, or else it may be calculated."""

    kind: str
    location: float
    speed: float = 0.0
    svl: float | None = None
    release_speed: float | None = None
    calculates_release_speed: bool = False
    passed_at: float | None = None


@dataclass(frozen=True)
class Track:
    """`brakes_off` holds (location, bits): from there on, those special brakes do not count."""

    start: float = -math.inf
    gradients: tuple[Stretch, ...] = ()
    tsr_gradient: float | None = None
    restrictions: tuple[Restriction, ...] = ()
    braking_distances: tuple[BrakingDistance, ...] = ()
    reduced_adhesion: tuple[tuple[float, float], ...] = ()
    brakes_off: tuple[tuple[float, int], ...] = ()
    end: End | None = None
