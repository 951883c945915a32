"""The keys of a scenario file."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from etcs.model.contract import Status
from etcs.simulation.braking import schema as braking
from etcs.simulation.braking.schema import Distance, Location, Speed
from etcs.simulation.files.driver_values import action_named
from etcs.simulation.files.expectation_schema import Expect, LevelName, ModeName
from etcs.simulation.files.line_schema import Country, Duration, GroupNumber, Table, Version
from etcs.simulation.keys import Keys, one_of


def _tuple(given: object) -> object:
    return tuple(given) if isinstance(given, list) else given


def _ordered(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("the range ends before it starts")
    return pair


def _telegram(given: object) -> object:
    if not isinstance(given, str | dict):
        raise ValueError("it must be hex in quotes, or a table in engineering units")
    return given


def _group(given: object) -> object:
    if isinstance(given, list) and not 1 <= len(given) <= 8:
        raise ValueError("a group has 1 to 8 balises")
    for each in given if isinstance(given, list) else [given]:
        _telegram(each)
    return given


Period = Annotated[tuple[Duration, Duration], BeforeValidator(_tuple), AfterValidator(_ordered)]
Identity = Annotated[tuple[Country, GroupNumber], BeforeValidator(_tuple)]
NationalSystem = Annotated[int, Field(ge=0, le=255)]
Chance = Annotated[float, Field(ge=0, le=1)]
Telegram = Annotated[Any, AfterValidator(_telegram)]
Style = Literal["careful", "reckless"]


class ScenarioNationalValues(braking.BrakingValueKeys):
    """The national values that a scenario can start with."""

    V_NVSHUNT_kmh: Speed | None = None
    V_NVSTFF_kmh: Speed | None = None
    V_NVONSIGHT_kmh: Speed | None = None
    V_NVLIMSUPERV_kmh: Speed | None = None
    V_NVUNFIT_kmh: Speed | None = None
    V_NVALLOWOVTRP_kmh: Speed | None = None
    V_NVSUPOVTRP_kmh: Speed | None = None
    D_NVROLL_m: Distance | None = None
    D_NVOVTRP_m: Distance | None = None
    D_NVPOTRP_m: Distance | None = None
    D_NVSTFF_m: Distance | None = None
    T_NVOVTRP_s: Duration | None = None
    T_NVCONTACT_s: Duration | None = None
    M_NVCONTACT: Literal["trip", "service_brake", "no_reaction"] | None = None
    M_NVDERUN: bool | None = None
    Q_NVDRIVER_ADHES: bool | None = None


class Initial(Keys):
    """The state that the on-board and the train start in."""

    mode: ModeName = "SB"
    level: LevelName | None = None
    level_status: Annotated[str, one_of(Status)] | None = None
    nid_ntc: NationalSystem | None = None
    position_m: Location = 0
    speed_kmh: Speed | None = None
    train_data_valid: bool | None = None
    eoa_m: Location | None = None
    svl_m: Location | None = None
    ssp_and_gradient_stored: bool | None = None
    line_speed_kmh: Annotated[float, Field(gt=0, le=600)] | None = None
    sr_balise_list: list[Identity] | None = None
    national_values: ScenarioNationalValues = Field(default_factory=ScenarioNationalValues)
    lrbg: Identity | None = None
    session: bool | None = None
    inputs: Table = {}


class StepKeys(Keys):
    """One step: a movement, stimuli and an expectation, or other steps to repeat."""

    ref: str = ""
    drive: Style | None = None
    at_m: Location | None = None
    by_m: Location | None = None
    for_s: Annotated[float, Field(gt=0, le=1e6)] | None = None
    until: Expect | None = None
    stop: bool | None = None
    speed_kmh: Speed | None = None
    power: Literal["on", "off"] | None = None
    desk: Literal["open", "closed", "A", "B"] | None = None
    inputs: Table = {}
    balise_group: Annotated[Any, AfterValidator(_group)] | None = None
    balise_positions_m: list[Location] = []
    loop: Telegram | None = None
    radio: Telegram | None = None
    driver: Annotated[str, BeforeValidator(action_named)] | None = None
    level: LevelName | None = None
    nid_ntc: NationalSystem | None = None
    values: Table = {}
    together: bool = False
    wait_s: Duration = 0
    expect: Expect | None = None
    repeat: Annotated[int, Field(ge=1)] | None = None
    steps: list["StepKeys"] = []


class PhysicsKeys(Keys):
    """How the real train differs from what its on-board is told."""

    acceleration_ms2: Annotated[float, Field(gt=0, le=5)] = 0.5
    brake_force_percent: Annotated[float, Field(ge=0, le=200)] = 100
    odometer_error_percent: Annotated[float, Field(ge=-50, le=50)] = 0
    odometer_doubt_percent: Annotated[float, Field(ge=0, le=50)] | None = None


class RbcKeys(Keys):
    """The faults of the radio link, and the choices of the RBC."""

    loss: Chance = 0
    delay: Chance = 0
    repetition: Chance = 0
    corruption: Chance = 0
    max_delay_s: Duration = 5
    seed: int = 0
    silences_s: list[Period] = []
    outages_s: list[Period] = []
    accepts_trains: bool = True
    allows_shunting: bool = True
    allows_manoeuvres: bool = True
    keep_alive_s: Annotated[float, Field(gt=0, le=1e6)] = 5
    reach_m: Distance = 8000


class ScenarioKeys(Keys):
    """The keys at the top of a scenario."""

    ref: str = ""
    system_version: Version | None = None
    cycle_s: Annotated[float, Field(ge=0.01, le=1)] = 0.1
    time_limit_s: Annotated[float, Field(gt=0, le=1e9)] | None = None
    initial: Initial = Field(default_factory=Initial)
    train: braking.TrainKeys | None = None
    train_data: Table = {}
    equipment: Table = {}
    physics: PhysicsKeys = Field(default_factory=PhysicsKeys)
    rbc: RbcKeys = Field(default_factory=RbcKeys)
    line: Any = None
    repaired: bool = False
    driver: Style | None = None
    steps: list[StepKeys] = []
    expect: Expect | None = None
