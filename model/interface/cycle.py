"""What goes into a cycle and what comes out. Quantities are in metres and seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from etcs.model.braking.train_data import Consist, Train
from etcs.model.codec.bits import Bits
from etcs.model.contract import BrakeReason, Level, Mode, Request
from etcs.model.interface.desk import DeskView, StmData, StmSpeed, TrainStatus
from etcs.model.interface.speeds import Limits, Planning, Speeds
from etcs.model.interface.track_conditions import Conditions, OutsideData, ShownText

Cab = Literal["A", "B"]
SystemState = Literal["standby", "active", "tripped", "failed"]


class Balise(NamedTuple):
    """A balise that the antenna has passed. `data` is None if it was detected but not decoded."""

    data: Bits | None
    odometer: float


class Action(NamedTuple):
    """Something that the driver does on the DMI, with what is entered."""

    name: str
    values: Mapping[str, Any] = {}


class RadioEvent(NamedTuple):
    """A primitive of the safe connection with the RBC or RIU `peer` (NID_C, identity).

    The on-board sends the kinds `connect`, `data` and `disconnect`. It receives `connected`,
    `failed`, `data` and `lost`. A call by the short number names no known peer, and `connected`
    then says who has answered.
    """

    kind: str
    peer: tuple[int, int]
    data: Bits | None = None
    medium: Literal["rbc", "riu"] = "rbc"
    system: str = ""
    """For `connect`: GSM-R or FRMCS."""
    number: str = ""
    """For `connect` by GSM-R: the telephone number, or `short`."""


class RadioDisplay(NamedTuple):
    """What the driver sees of the radio. None stands for not shown."""

    connection: str | None = None
    network: tuple[str, str] | None = None
    """The type of network and the identity of the GSM-R network."""
    contact: tuple[tuple[int, int], str] | None = None
    """The RBC and its telephone number."""
    track_ahead_free: bool = False
    """The driver is asked whether the track ahead is free."""
    networks: tuple[str, ...] | None = None
    """The GSM-R networks from which the driver is to choose."""


@dataclass(slots=True, kw_only=True)
class Inputs:
    """The state of the train, the track and the driver's desk at one moment.

    `balises`, `radio`, `driver` and `stm_speeds` hold only what is new since the last cycle.
    """

    time: float
    odometer: float = 0.0
    """The odometer reading of the engine. It grows as the engine moves towards cab A."""
    over_reading: float = 0.0
    """By how much the odometer may have counted too far, in all. It never decreases."""
    under_reading: float = 0.0
    """By how much the odometer may have counted short, in all. It never decreases."""
    speed: float = 0.0
    """The measured speed, never negative."""
    speed_error: float = 0.0
    """By how much the speed may be under-read."""
    acceleration: float = 0.0
    balises: tuple[Balise, ...] = ()
    btm_alarm: bool = False
    """The balise antenna fails its integrity check, as it may over a big metal mass."""
    cold_detector_failed: bool = False
    """The cold movement detector is out of order, for instance for want of a battery."""
    loop: Bits | None = None
    radio: tuple[RadioEvent, ...] = ()
    mobiles: tuple[str | None, ...] | None = None
    """The network that each working GSM-R terminal is registered with. By default, as ordered."""
    gsmr_networks: tuple[str, ...] | None = None
    """The networks that the terminals find and may use. By default, any."""
    frmcs: Literal["registered", "unregistered", "failed"] = "registered"
    integrity: Literal["confirmed", "lost", "unknown"] | None = None
    """What a train integrity device reports in this cycle."""
    driver: tuple[Action, ...] = ()
    powered: bool = True
    cab: Cab | None = "A"
    """The cab whose desk is open."""
    controller: Literal["forward", "neutral", "backward"] | None = "forward"
    """The position of the open desk's direction controller, if it can be read."""
    brake_pressure: float | None = None
    """The brake pressure in kPa, for service brake feedback."""
    inactive_brakes: int = 0
    """The `SpecialBrake`s whose status is "not active"."""
    service_brake_failed: bool = False
    consist: Consist | None = None
    """The safe consist length, while it is available."""
    train_data: Mapping[str, Any] = field(default_factory=dict)
    """The items of `Train` that a source other than the driver gives."""
    running_number: int | None = None
    """The train running number, while a source other than the driver or the RBC gives one."""
    set_speed: float | None = None
    """The speed that a cruise control is set to."""
    sleeping_requested: bool = False
    non_leading_permitted: bool = False
    passive_shunting_permitted: bool = False
    safety_fault: bool = False
    ato_requests_ad: bool = False
    """The ATO is ready to drive, or is driving."""
    national_systems: Mapping[int, SystemState] = field(default_factory=dict)
    """The state of each national system, by NID_NTC. By default it stands by."""
    stm_speeds: tuple[StmSpeed, ...] = ()
    extensions: Mapping[str, bool | str] | None = None
    """The inputs that an edited or amended spec adds, by name. Any other has its default."""

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Inputs that release 0.1.0 pickled have no `extensions`."""
        for name, value in ({"extensions": None} | state[1]).items():
            setattr(self, name, value)


class Event(NamedTuple):
    """One entry of the record: what happened and by which clause. `details` are plain JSON."""

    time: float
    kind: str
    text: str
    clause: str
    details: Mapping[str, Any]


@dataclass(slots=True, kw_only=True)
class Outputs:
    """The result of a cycle: commands to the train, what the driver sees, and the record.

    A value of None means that the item is not shown.
    """

    mode: Mode
    level: Level
    emergency_brake: bool
    service_brake: bool
    requests: tuple[Request, ...]
    """What the driver is asked to acknowledge."""
    events: tuple[Event, ...]
    radio: tuple[RadioEvent, ...] = ()
    mobiles: tuple[str, ...] = ()
    """The network that each GSM-R terminal is to register with."""
    radio_display: RadioDisplay = RadioDisplay()  # noqa: RUF009 (it is immutable)
    geographical_position: int | None = None
    """The track kilometre of the front end, in metres."""
    odometer_impaired: bool = False
    btm_alarm_inhibited: bool = False
    system_version: str | None = None
    covers: tuple[tuple[int, int], ...] = ()
    """The virtual balise covers, as NID_C and marker."""
    traction_cut_off: bool = False
    brake_reasons: tuple[BrakeReason, ...] = ()
    brake_acknowledgement: bool = False
    """The driver is asked to acknowledge a brake command."""
    speed: Speeds | None = None
    limits: Limits | None = None
    planning: Planning | None = None
    slippery_rail: bool = False
    train_data: Train | None = None
    train_data_requested: bool = False
    """The driver is asked to validate Train Data that another source has changed."""
    desk: DeskView = DeskView()  # noqa: RUF009 (it is immutable)
    train_status: TrainStatus = TrainStatus()  # noqa: RUF009
    set_speed: float | None = None
    reversing_distance: float | None = None
    """How far the train may still back in Reversing."""
    lssma: float | None = None
    """The lowest supervised speed within the MA."""
    stm_data: tuple[StmData, ...] = ()
    conditions: Conditions = Conditions()  # noqa: RUF009
    open_crossing: bool = False
    """The driver is shown that a level crossing is not protected."""
    track_texts: tuple[ShownText, ...] = ()
    outside_data: tuple[OutsideData, ...] = ()
    utc: float = 0.0
    """The time in UTC, as seconds since 1970."""
    local_time: float | None = None
    texts: list[str] = field(default_factory=list)
    """The messages on display."""
