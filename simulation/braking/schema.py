"""The keys of a braking file. A national value that is left out has the spec's default."""

import itertools
from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from etcs.simulation.keys import Keys
from etcs.support.typed_values import level_named

T = TypeVar("T")

Location = Annotated[float, Field(ge=-1e7, le=1e7)]
Distance = Annotated[float, Field(ge=0, le=1e6)]
Speed = Annotated[float, Field(ge=0, le=600)]
Time = Annotated[float, Field(ge=0, le=600)]
Deceleration = Annotated[float, Field(ge=0, le=10)]
Permille = Annotated[float, Field(ge=-254, le=254)]
Percent = Annotated[float, Field(ge=0, le=100)]
Brake = Literal["regenerative", "eddy_current", "magnetic_shoe", "ep"]
Interface = Literal["no_interface", "emergency_only", "service_only", "both_models"]
AdhesionRule = Literal["show_target", "show_time", "no_limit"]

# The clause that an error about a key cites. The innermost key that is listed decides.
CLAUSES = {
    "length_m": "A.3.11",
    "max_speed_kmh": "A.3.11",
    "speed_kmh": "A.3.11",
    "brake_percentage": "3.13.3.2.1",
    "brake_position": "3.13.2.2.4.1",
    "rotating_mass_percent": "3.13.2.2.10.1",
    "T_traction_cut_off_s": "3.13.2.2.2.1",
    "brake_model": "3.13.2.2.3",
    "brake_models": "3.13.2.2.3",
    "brake_model_inhibited": "3.13.2.2.3",
    "A_brake_emergency": "3.13.2.2.3.1",
    "A_brake_service": "3.13.2.2.3.1",
    "A_brake_normal_service": "3.13.2.2.3.1",
    "Kdry_rst": "3.13.2.2.9.1",
    "Kwet_rst": "3.13.2.2.9.1",
    "Kn_plus": "3.13.2.2.9.2",
    "Kn_minus": "3.13.2.2.9.2",
    "special_brakes": "3.13.2.2.6.1",
    "train": "3.13.2.2",
    "national_values": "3.13.2.3.7",
    "gradient": "3.11.12",
    "mrsp": "3.13.7",
    "speed_restrictions": "3.13.7",
    "braking_distances": "3.11.11",
    "reduced_adhesion": "3.13.5.3",
    "target": "3.13.8.2.1",
    "track": "3.13.2.3",
    "assumptions": "3.13.9.3.2",
}


def _rising(key: str, from_zero: bool = False) -> AfterValidator:
    def check(items: list[T]) -> list[T]:
        starts = [getattr(item, key) for item in items]
        if from_zero and starts[:1] != [0]:
            raise ValueError(f"the first step must have {key} = 0")
        for before, start in itertools.pairwise(starts):
            if start <= before:
                raise ValueError(f"{key} = {start:g} follows {before:g}, but the steps must rise")
        return items

    return AfterValidator(check)


def _level_number(given: object) -> int:
    return int(level_named(given, ("L1", "L2", "L3"))[1])


class DecelerationStep(Keys):
    """A deceleration that holds above a speed."""

    above_kmh: Speed
    ms2: Deceleration


class FactorStep(Keys):
    """A correction factor that holds above a speed."""

    above_kmh: Speed
    value: Annotated[float, Field(ge=0, le=2.54)]


class LengthStep(Keys):
    """A correction factor that holds above a train length."""

    above_m: Distance
    value: Annotated[float, Field(ge=0, le=1.55)]


Decelerations = Annotated[list[DecelerationStep], _rising("above_kmh", True), Field(max_length=50)]
Factors = Annotated[list[FactorStep], _rising("above_kmh", True), Field(max_length=50)]


class Confidence(Keys):
    """Kdry_rst for one confidence level."""

    percent: Percent
    steps: Factors


class BrakeModelKeys(Keys):
    """The brakes of a gamma train, for one combination of special brakes."""

    without: list[Brake] = []
    A_brake_emergency: Decelerations
    Kdry_rst: Factors | None = None
    Kdry_rst_by_confidence: list[Confidence] = []
    Kwet_rst: Factors
    A_brake_service: Decelerations
    T_brake_emergency_s: Time
    T_brake_service_s: Time
    T_brake_emergency_react_s: Time | None = None
    T_brake_service_react_s: Time | None = None


class NormalServiceSet(Keys):
    """Three models of the normal service brake, and the two pivots that choose among them."""

    A_SB01_ms2: Deceleration
    A_SB12_ms2: Deceleration
    models: Annotated[list[Decelerations], Field(min_length=3, max_length=3)]


class TrainKeys(Keys):
    """The `train` table, of a braking file or a scenario."""

    name: str = ""
    type: Literal["lambda", "gamma"] | None = None
    brake_position: Literal["passenger_P", "freight_P", "freight_G"]
    length_m: Annotated[float, Field(ge=0, le=4095)]
    max_speed_kmh: Annotated[float, Field(gt=0, le=600)] | None = None
    rotating_mass_percent: Percent | None = None
    antenna_to_front_m: Annotated[float, Field(ge=0, le=4095)] = 0
    consist_length_doubt_m: Annotated[float, Field(ge=0, le=4095)] = 0
    T_traction_cut_off_s: Time = 0
    traction_cut_off_interface: bool = False
    service_brake_interface: bool = True
    special_brake_independent_of_adhesion: bool = False
    brake_cylinder_k1: Annotated[float, Field(gt=0, le=100)] | None = None
    brake_percentage: Annotated[float, Field(ge=0)] | None = None
    T_brake_basic_sb_s: Annotated[float, Field(gt=0, le=600)] | None = None
    brake_model: BrakeModelKeys | None = None
    brake_model_inhibited: BrakeModelKeys | None = None
    brake_models: list[BrakeModelKeys] = []
    special_brakes: dict[Brake, Interface] = {}
    inactive_brakes: list[Brake] = []
    A_brake_normal_service: Decelerations | None = None
    normal_service_set: NormalServiceSet | None = None
    Kn_plus: Decelerations | None = None
    Kn_minus: Decelerations | None = None


class BrakingValueKeys(Keys):
    """The national values that bear on braking."""

    V_NVREL_kmh: Speed | None = None
    Q_NVSBTSMPERM: bool | None = None
    Q_NVEMRRLS: bool | None = None
    Q_NVGUIPERM: bool | None = None
    Q_NVSBFBPERM: bool | None = None
    Q_NVINHSMICPERM: bool | None = None
    Q_NVLOCACC_m: Distance | None = None
    M_NVAVADH: Annotated[float, Field(ge=0, le=1)] | None = None
    M_NVEBCL_percent: Percent | None = None
    Kt_int: Annotated[float, Field(ge=0, le=1.55)] | None = None
    Kr_int: Annotated[list[LengthStep], _rising("above_m", True)] | None = None
    Kv_int_freight: Factors | None = None
    Kv_int_passenger_a: Factors | None = None
    Kv_int_passenger_b: Factors | None = None
    A_NVP12_ms2: Deceleration | None = None
    A_NVP23_ms2: Deceleration | None = None
    A_NVMAXREDADH1_ms2: Deceleration | AdhesionRule | None = None
    A_NVMAXREDADH2_ms2: Deceleration | AdhesionRule | None = None
    A_NVMAXREDADH3_ms2: Deceleration | AdhesionRule | None = None


class Gradient(Keys):
    """A gradient that holds from a location on. Uphill is positive."""

    from_m: Location
    permille: Permille


class SpeedStep(Keys):
    """A speed of the MRSP that holds from a location on."""

    from_m: Location
    speed_kmh: Speed


class AreaKeys(Keys):
    """A stretch of the line."""

    from_m: Location
    to_m: Location


def _forwards(area: AreaKeys) -> AreaKeys:
    if area.to_m <= area.from_m:
        raise ValueError(f"to_m = {area.to_m:g} is not beyond from_m = {area.from_m:g}")
    return area


class SpeedRestriction(AreaKeys):
    """A speed restriction over a stretch of the line."""

    speed_kmh: Speed
    train_length_delay: bool = True
    temporary: bool = False


class BrakingDistanceKeys(AreaKeys):
    """A stretch in which a permitted braking distance must be kept."""

    distance_m: Distance
    permille: Permille = 0
    brake: Literal["emergency", "service"] = "emergency"


class Inhibition(Keys):
    """A special brake that does not count from a location on."""

    from_m: Location
    brake: Literal["regenerative", "eddy_current", "magnetic_shoe", "powerless_section"]


class TargetKeys(Keys):
    """The end of the authority: an EOA with its SvL, an LOA, or a Staff Responsible distance."""

    type: Literal["EOA_SvL", "LOA_MRSP", "SR_distance"] | None = None
    location_m: Location
    speed_kmh: Speed = 0
    svl_location_m: Location | None = None
    release_speed_mode: Literal["fixed", "onboard", "national"] | None = None
    release_speed_kmh: Speed | None = None


class TrackKeys(Keys):
    """The `track` table."""

    gradient: Annotated[list[Gradient], _rising("from_m")] = []
    gradient_end_m: Location | None = None
    tsr_gradient_permille: Permille | None = None
    mrsp: Annotated[list[SpeedStep], _rising("from_m")] = []
    speed_restrictions: list[Annotated[SpeedRestriction, AfterValidator(_forwards)]] = []
    braking_distances: list[Annotated[BrakingDistanceKeys, AfterValidator(_forwards)]] = []
    target: TargetKeys | None = None
    reduced_adhesion: list[Annotated[AreaKeys, AfterValidator(_forwards)]] = []
    slippery_rail: bool = False
    special_brake_inhibited_from_m: Location | None = None
    brake_inhibitions: list[Inhibition] = []
    level: Annotated[int, BeforeValidator(_level_number)] | None = None
    reference_balise_m: Location | None = None
    location_accuracy_m: Distance | None = None


class Assumptions(Keys):
    """What the tables assume about the measurements of the train."""

    UNITS = {"V_ura": "km/h", "train_front": "m"}

    V_ura: Literal["f41", "not_compensated"] | Speed = "f41"
    position_inaccuracy_m: Distance = 0
    acceleration_ms2: Annotated[float, Field(ge=-10, le=10)] = 0
    service_brake_feedback: bool = False
    train_front: Literal["at_P_limit", "irrelevant"] | Location = "at_P_limit"


class CaseKeys(Keys):
    """A whole braking file."""

    train: TrainKeys
    national_values: BrakingValueKeys = Field(default_factory=BrakingValueKeys)
    track: TrackKeys
    assumptions: Assumptions = Field(default_factory=Assumptions)
