"""What the functions tell speed and distance monitoring about the way ahead (3.13.2.3)."""

from dataclasses import dataclass, field

from etcs.model.braking.profiles import Stretch
from etcs.model.braking.track import BrakingDistance, End, Restriction


@dataclass
class Plan:
    """The speed limits, gradients and ends of authority that are to be supervised.

    Each function adds its own. Locations are on the train's axis, and each function picks the
    location item that Table 2a names.
    """

    restrictions: list[Restriction] = field(default_factory=list)
    gradients: list[Stretch] = field(default_factory=list)
    estimated_gradients: list[Stretch] = field(default_factory=list)
    tsr_gradient: float | None = None
    braking_distances: list[BrakingDistance] = field(default_factory=list)
    reduced_adhesion: list[tuple[float, float]] = field(default_factory=list)
    brakes_off: list[tuple[float, int]] = field(default_factory=list)
    mode_speed: float | None = None
    """If given, `restrictions` hold the mode's speed limit, and the national one does not apply."""
    end: End | None = None
    """The end of the MA, or of the SR distance."""
    temporary_ends: list[End] = field(default_factory=list)
    """Temporary EOAs. One whose `svl` is None keeps the SvL of the MA."""
