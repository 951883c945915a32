"""Train Data as values, and how the on-board is joined to the brakes. Units are SI."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal, NamedTuple

from etcs.model.braking.track import SpecialBrake
from etcs.model.units import from_kmh

BrakePosition = Literal["passenger_P", "freight_P", "freight_G"]
Interface = Literal["no_interface", "emergency_only", "service_only", "both_models"]
ALL_WORKING = SpecialBrake(0)


@dataclass(frozen=True)
class Steps:
    """A step function. `values[i]` holds up to and including `edges[i]`; the last has no edge."""

    values: tuple[float, ...]
    edges: tuple[float, ...] = ()

    def __call__(self, argument: float) -> float:
        """A step function (3.13.2.2.3.1.1, 3.13.2.2.9.1.3, 3.13.2.3.7.11, 3.13.2.3.7.12) whose
        last step has no end (3.13.2.2.3.1.4, 3.13.2.2.9.2.6, 3.13.2.3.7.13), and which may have
        any number of steps (3.13.2.2.3.1.2, 3.13.2.2.9.2.2, 3.13.2.3.7.11.1, 3.13.2.3.7.12.1).
        """
        return self.values[bisect_left(self.edges, argument)]


@dataclass(frozen=True, kw_only=True)
class BrakeModel:
    """The brakes of a gamma train, for one combination of special brakes."""

    without: SpecialBrake = ALL_WORKING
    emergency: Steps
    service: Steps
    Kdry: Steps | tuple[tuple[float, Steps], ...]
    """For every confidence level, or else by level, given as a ratio."""
    Kwet: Steps
    T_emergency: float
    T_service: float
    T_emergency_react: float | None = None
    """Without a reaction time there is no ramp, and no build-up time is reduced."""
    T_service_react: float | None = None


@dataclass(frozen=True)
class NormalService:
    """Three models of the normal service brake, and the pivots A_SB01 and A_SB12 between them."""

    models: tuple[Steps, Steps, Steps]
    pivots: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True, kw_only=True)
class Train:
    """The Train Data of 3.18.3.2. Categories and gauges are the raw values of their variables."""

    length: float = 200.0
    max_speed: float = from_kmh(160)
    NC_CDTRAIN: int = 2
    NC_TRAIN: int = 4
    M_AXLELOADCAT: int = 0
    M_LOADINGGAUGE: int = 1
    M_AIRTIGHT: int = 0
    N_AXLE: int = 32
    traction: tuple[tuple[int, int | None], ...] = ((1, 0),)
    """Pairs of M_VOLTAGE and NID_CTRACTION."""
    brake_position: BrakePosition = "passenger_P"
    brake_percentage: float | None = 150.0
    """Where the conversion model applies, this is used and `brake_models` are not."""
    brake_models: tuple[BrakeModel, ...] = ()
    rotating_mass: float | None = None
    """As a share of the weight."""
    T_traction_cut_off: float = 0.0
    T_brake_basic_sb: float | None = None
    """A lambda train's own, shorter service build-up time. It needs every special brake."""
    normal_service: NormalService | None = None
    normal_service_G: NormalService | None = None
    Kn_plus: Steps = Steps((0.0,))
    Kn_minus: Steps = Steps((0.0,))


@dataclass(frozen=True, kw_only=True)
class BrakeInterfaces:
    """What the on-board can command and read. A special brake's entry is its column in Table 3."""

    service_brake: bool = True
    traction_cut_off: bool = False
    feedback: bool = False
    k1_cylinder: float | None = None
    """Given if the feedback is the cylinder pressure, and not that of the pipe."""
    regenerative: Interface = "no_interface"
    eddy_current: Interface = "no_interface"
    magnetic_shoe: Interface = "no_interface"
    ep: Interface = "no_interface"
    regenerative_needs_line: bool = True
    adhesion_free: SpecialBrake = ALL_WORKING
    """The brakes that may count under reduced adhesion."""


class Consist(NamedTuple):
    """The safe consist length: nominal, min and max, before and behind the active cab's engine."""

    front: float
    front_min: float
    front_max: float
    rear: float
    rear_min: float
    rear_max: float
