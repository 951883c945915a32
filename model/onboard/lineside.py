"""What the driver and the train are told of the line. Distances are the metres that remain."""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from etcs.model.codec.bits import Bits


class Kind(StrEnum):
    """The types of track condition, but for big metal masses. Most are meanings of M_TRACKCOND."""

    non_stopping = "non-stopping area"
    tunnel_stopping = "tunnel stopping area"
    horn = "sound the horn"
    pantograph = "lower the pantograph"
    radio_hole = "radio hole"
    air_tightness = "air tightness"
    regenerative_brake = "no regenerative brake"
    eddy_current_service = "no eddy current service brake"
    magnetic_shoe_brake = "no magnetic shoe brake"
    main_switch = "open the main switch"
    eddy_current_emergency = "no eddy current emergency brake"
    traction = "change of traction system"
    current = "change of allowed current"
    platform = "station platform"


class Stage(StrEnum):
    announced = "announced"
    active = "active"
    ended = "ended"
    """Raise the pantograph, close the main switch, or open the air intake."""


Details = Mapping[str, str | int | float | None]


class Indication(NamedTuple):
    """A symbol on the DMI (5.18). `automatic` is None unless it calls for an action."""

    kind: Kind
    stage: Stage
    automatic: bool | None = None
    distance: float | None = None
    details: Details | None = None


class Order(NamedTuple):
    """What the train is told (5.20). A distance is None once it is no longer generated."""

    kind: Kind
    to_start: float | None
    to_end: float | None
    details: Details | None = None


class Preview(NamedTuple):
    """A track condition in the planning area (3.15.10)."""

    kind: Kind
    to_start: float
    to_end: float | None


class Conditions(NamedTuple):
    indications: tuple[Indication, ...] = ()
    orders: tuple[Order, ...] = ()
    ahead: tuple[Preview, ...] = ()


class ShownText(NamedTuple):
    """A text from trackside on the DMI."""

    text: str
    fixed: bool
    important: bool
    awaits_acknowledgement: bool


class OutsideData(NamedTuple):
    """Data that is passed on. `nid_ntc` names the national system that it is for, if any."""

    nid_xuser: int
    nid_ntc: int | None
    data: Bits
