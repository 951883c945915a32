"""What trackside says about the line, as it is sent. Gradients are ratios, uphill positive."""

import math
from dataclasses import dataclass, field
from enum import IntFlag

from etcs.model.braking.profiles import Stretch


class SpecialBrake(IntFlag):
    """Brakes that may not count. `powerless` is a section in which the line gives no power."""

    regenerative = 1
    eddy_current_service = 2
    eddy_current_emergency = 4
    eddy_current = 6
    magnetic_shoe = 8
    ep = 16
    powerless = 32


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
    """The location that trips the train, if it differs: the "min" item of Table 2a."""
    estimated: float | None = field(default=None, compare=False)
    """Its "estimated" item, if `location` is the "max" one. Reported distances go by this."""

    @property
    def trip_location(self) -> float:
        """The location whose passing trips the train."""
        return self.location if self.passed_at is None else self.passed_at


@dataclass(frozen=True)
class Track:
    """All that the braking curves need to know of the line.

    `brakes_off` holds pairs of a location and `SpecialBrake` bits: from there on, those brakes do
    not count.
    """

    start: float = -math.inf
    gradients: tuple[Stretch, ...] = ()
    estimated_gradients: tuple[Stretch, ...] | None = None
    """Those for the service brake, if a relocation has set them apart (Table 2a)."""
    tsr_gradient: float | None = None
    restrictions: tuple[Restriction, ...] = ()
    braking_distances: tuple[BrakingDistance, ...] = ()
    reduced_adhesion: tuple[tuple[float, float], ...] = ()
    brakes_off: tuple[tuple[float, int], ...] = ()
    end: End | None = None
    train_speed_counts: bool = True
    ceiling_only: bool = False
