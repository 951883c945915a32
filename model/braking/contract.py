"""What the engine expects of the generated `braking` module. Units are metres and seconds."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Protocol, TypeVar, cast

T = TypeVar("T")


class BrakingError(Exception):
    """The standard gives no number for these inputs. The message names the value and the clause."""


class TrainDataError(BrakingError):
    """The Train Data is at fault. `item` names the item, or the special brake."""

    def __init__(self, item: str, message: str) -> None:
        super().__init__(message)
        self.item = item


def with_declared(kind: Callable[..., T], values: Mapping[str, Any]) -> T:
    """Build a generated class from those values that its spec declares as inputs.

    The baselines differ in their inputs: 3.3.0, for one, knows no brake reaction times.
    """
    declared = {field.name for field in dataclasses.fields(cast(Any, kind))}
    return kind(**{name: value for name, value in values.items() if name in declared})


class Moment(Protocol):
    """The inputs of the formulas that change from cycle to cycle, such as speed and position."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    V_est: float
    V_ura: float
    A_est: float
    d_estfront: float
    d_maxsafefront: float
    d_minsafefront: float
    V_MRSP: float
    V_release: float
    d_trip: float
    trips_by_antenna: bool
    d_reference: float
    Q_locacc_refBG: float
    L_train_doubt: float
    p_pipe: float
    p_reference: float
    Q_feedback_active: bool
    Q_Tbslocked: bool
    passed_I: bool
    passed_P: bool
    passed_W: bool
    passed_SBI: bool
    passed_EBI: bool
    left_TSM: bool
    indication_reached: bool
    release_start_reached: bool
    MRDT_removed: bool
    targets_updated: bool
    V_MRSP_updated: bool
    V_MRDT: float
    selected_before: bool


class TargetLimits(Protocol):
    """The locations of a target's supervision limits, for the present speed (3.13.9.3)."""

    d_EBI_or_SBD: float
    d_SBI: float
    d_W: float
    d_P: float
    d_I: float


class Sight(Protocol):
    """Which limits of one target the train has passed, and the speeds to display for it."""

    beyond_I: bool
    beyond_P: bool
    beyond_W: bool
    beyond_SBI: bool
    beyond_EBI: bool
    target_starts_TSM: bool
    may_be_displayed: bool
    V_P_shown: float
    V_SBI_shown: float
    V_EBI_plotted: float


class CommandRow(Protocol):
    """Which commands the conditions of a table of 3.13.10 trigger and revoke in this cycle."""

    triggers_TCO: bool
    triggers_SB: bool
    triggers_EB: bool
    revokes_TCO: bool
    revokes_SB: bool
    revokes_EB: bool


class TrainFormulas(Protocol):
    """The generated formulas of a train under some national values.

    Each member is a formula or an input of the same name in the spec, and is described there.
    """

    L_TRAIN: float
    V_MAXTRAIN: float
    V_NVREL: float
    Q_NVGUIPERM: bool
    Q_NVLOCACC: float
    Q_NVSBTSMPERM: bool
    Q_NVEMRRLS: bool
    Q_NVSBFBPERM: bool
    Q_NVINHSMICPERM: bool
    M_NVAVADH: float
    M_NVEBCL: float
    A_NVP12: float
    A_NVP23: float
    Kt_int: float
    A_NVMAXREDADH1: float
    A_NVMAXREDADH2: float
    A_NVMAXREDADH3: float
    service_brake_interface: bool
    traction_cut_off_interface: bool
    speed_steps: tuple[float, ...]
    L_conversion_max: float
    T_reference_sb: float
    feedback_available: bool
    service_brake_available: bool
    adhesion_rule: str
    T_horizon: float
    T_brake_emergency_react: float
    T_brake_service_react: float

    def Kr_int(self, length: float, /) -> float: ...
    def Kv_int_freight(self, speed: float, /) -> float: ...
    def Kv_int_passenger_a(self, speed: float, /) -> float: ...
    def Kv_int_passenger_b(self, speed: float, /) -> float: ...
    def A_brake_safe(self, speed: float, brakes: float, /) -> float: ...
    def A_brake_service(self, speed: float, brakes: float, /) -> float: ...
    def A_brake_normal_service(self, speed: float, brakes: float, /) -> float: ...
    def A_safe(self, brake: float, gradient: float, slippery: bool, /) -> float: ...
    def A_expected(self, brake: float, gradient: float, /) -> float: ...
    def A_normal_service(self, speed: float, brake: float, gradient: float, /) -> float: ...
    def T_brake_emergency(self, to_stop: bool, /) -> float: ...
    def T_brake_service(self, to_stop: bool, /) -> float: ...
    def f41(self, speed: float, /) -> float: ...
    def dV_ebi(self, speed: float, /) -> float: ...
    def dV_sbi(self, speed: float, /) -> float: ...
    def dV_warning(self, speed: float, /) -> float: ...
    def interface_allowed(self, brake: str, interface: str, /) -> bool: ...
    def status_selects(
        self, brake: str, interface: str, emergency: bool, time: bool, /
    ) -> bool: ...
    def d_tripEOA(self, now: Moment, eoa: float, /) -> float: ...
    def D_release_area(self, now: Moment) -> float: ...
    def d_MAR(self, now: Moment, perturbation: float, time: float, /) -> float: ...
    def d_preindication(self, indication: float, speed: float, /) -> float: ...
    def p_main(self, read: float, /) -> float: ...
    def p_is_stable(self, low: float, high: float, /) -> bool: ...
    def p_adapted(self, pressure: float, reference: float, /) -> float: ...
    def feedback_locks(self, now: Moment) -> bool: ...
    def feedback_starts(self, now: Moment) -> bool: ...
    def feedback_share(self, now: Moment) -> float: ...
    def V_horizon(self, now: Moment, speed: float, /) -> float: ...
    def V_SBI_ceiling(self, now: Moment) -> float: ...
    def shows_time_to_indication(self, now: Moment, distance: float, /) -> bool: ...
    def overruns(self, now: Moment, end: float, /) -> bool: ...
    def trips_at_balise(self, now: Moment, balise: float, eoa: float, /) -> bool: ...
    def ceiling_row(self, now: Moment) -> CommandRow: ...
    def release_row(self, now: Moment) -> CommandRow: ...
    def monitoring_row(self, now: Moment) -> object: ...


class TargetFormulas(Protocol):
    """The generated formulas of one target. The engine hands them the target's curves."""

    target_kind: str
    d_target: float
    V_target: float
    is_target: bool
    V_EBD_at_target: float
    d_GUI_foot_plain: float
    d_EBD: Callable[[float], float]
    V_EBD: Callable[[float], float]
    d_SBD: Callable[[float], float]
    V_SBD: Callable[[float], float]
    d_GUI: Callable[[float, float], float]
    V_GUI: Callable[[float, float], float]
    least_A_brake_safe: Callable[[float, float], float]
    most_A_safe: Callable[[float, float], float]
    least_A_brake_service: Callable[[float, float], float]
    most_A_expected: Callable[[float, float], float]
    slippery_from: Callable[[float], bool]

    def d_I_steady(self, speed: float, /) -> float: ...
    def PBD_fits(self, speed: float, by_service_brake: bool, /) -> bool: ...
    def d_front(self, now: Moment) -> float: ...
    def release_speed_fits(self, now: Moment, speed: float, trip: float, /) -> bool: ...
    def is_supervised(self, now: Moment) -> bool: ...
    def gives_indication(self, now: Moment) -> bool: ...
    def starts_TSM(self, now: Moment, passed: bool, /) -> bool: ...
    def replaces_MRDT(self, now: Moment) -> bool: ...
    def holds_display(self, now: Moment) -> bool: ...
    def D_to_indication(self, now: Moment) -> float: ...
    def D_target_shown(self, now: Moment) -> float: ...
    def d_P_target(self, now: Moment) -> float: ...
    def limits(self, now: Moment) -> TargetLimits: ...
    def sight(self, now: Moment) -> Sight: ...
    def target_row(self, now: Moment) -> CommandRow: ...


class Rules(Protocol):
    """The generated module. `PARTS` names the groups of formulas that its spec has."""

    PARTS: tuple[str, ...]
    V_conversion_max: float
    lambda_min: float
    lambda_max: float
    V_PBD_step: float
    T_driver: float
    T_p_stable: float
    T_p_adapt: float
    Moment: Callable[..., Moment]
    Train: Callable[..., TrainFormulas]
    Target: Callable[..., TargetFormulas]

    def next_ceiling_status(self, state: str, row: CommandRow) -> str: ...
    def next_target_status(self, state: str, rows: Sequence[CommandRow]) -> str: ...
    def next_release_status(self, state: str, row: CommandRow) -> str: ...
    def next_monitoring(self, state: str, row: object) -> str: ...
