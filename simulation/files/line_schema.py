"""The keys of a line, in a file of its own or under `[line]` in a scenario."""

import itertools
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from etcs.simulation.braking.schema import Distance, Location, Permille, Speed
from etcs.simulation.keys import Keys, a_level, a_mode

Duration = Annotated[float, Field(ge=0, le=1e6)]
Country = Annotated[int, Field(ge=0, le=1023)]
GroupNumber = Annotated[int, Field(ge=0, le=16382)]
Table = dict[str, Any]


def _pair(given: object) -> object:
    """TOML has no null, so a profile ends with "end" there."""
    if not isinstance(given, list) or len(given) != 2:
        raise ValueError("it must be a pair such as [1200, 80]")
    return given[0], None if given[1] == "end" else given[1]


def _rising(pairs: list[tuple[float, Any]]) -> list[tuple[float, Any]]:
    for (before, value), (start, _) in itertools.pairwise(pairs):
        if start <= before:
            raise ValueError(f"{start:g} follows {before:g}, but the positions must rise")
        if value is None:
            raise ValueError(f"the profile goes on after its end at {before:g}")
    return pairs


def _version(given: object) -> object:
    if isinstance(given, int | float):
        raise ValueError('it must be a text in quotes, such as "2.1"')
    return given


def _time_or_never(given: object) -> object:
    return None if given == "never" else given


Version = Annotated[str, BeforeValidator(_version)]
SpeedChange = Annotated[tuple[Location, Speed | None], BeforeValidator(_pair)]
GradientChange = Annotated[tuple[Location, Permille | None], BeforeValidator(_pair)]


class BaliseKeys(Keys):
    """One balise, whose telegram is given in hex."""

    position_m: Location
    hex: str
    id: str = ""


class GroupContent(Keys):
    """What a balise group says, on a line or in a step."""

    nid_c: Country | None = None
    nid_bg: GroupNumber | None = None
    passed: Literal["nominal", "reverse"] = "nominal"
    linked: bool = True
    packets: list[Table] = []


class GroupKeys(GroupContent):
    """A balise group of a line, given either by its packets or by its balises."""

    position_m: Location
    balises: Annotated[list[BaliseKeys], Field(max_length=8)] = []
    route: str = ""
    chainage_m: float | None = None


class SignalKeys(Keys):
    """A signal, with its danger point and the time at which it clears."""

    position_m: Location
    clears_at_s: Annotated[Duration | None, BeforeValidator(_time_or_never)] = 0
    danger_point_m: Annotated[float, Field(ge=0, le=30000)] = 0
    release_speed_kmh: Speed | None = None


class ModeAreaKeys(Keys):
    """A stretch of the line that is passed in OS, LS or SH."""

    mode: Annotated[Literal["OS", "LS", "SH"], a_mode(("OS", "LS", "SH"))]
    from_m: Location
    to_m: Location
    speed_kmh: Speed | None = None
    ack_length_m: Distance = 200


class RecordedMessageKeys(Keys):
    """A radio message in hex, and where the train was when it was sent."""

    train_position_m: Location
    hex: str
    repaired_hex: str | None = None
    repairs: list[str] = []
    nid_message: int | None = None
    id: str = ""


class LineKeys(Keys):
    """The keys at the top of a line."""

    UNITS = {
        "speed_profile_kmh": ("m", "km/h"),
        "gradient_permille": ("m", "permille"),
    }

    system_version: Version | None = None
    level: Annotated[Literal["L1", "L2"], a_level(("L1", "L2"))] | None = None
    speed_profile_kmh: Annotated[list[SpeedChange], AfterValidator(_rising)] = []
    gradient_permille: Annotated[list[GradientChange], AfterValidator(_rising)] = []
    balise_groups: list[GroupKeys] = []
    signals: list[SignalKeys] = []
    mode_areas: list[ModeAreaKeys] = []
    rbc_borders_m: list[Location] = []
    radio_messages: list[RecordedMessageKeys] = []
    # A digest of the radio messages, for a reader.
    movement_authorities: list[Table] = []
