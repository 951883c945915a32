"""The `values` of each driver action.

Only their types are checked here. A value out of range is the on-board's to refuse (A.3.11).
"""

from collections.abc import Collection
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from etcs.model.braking.train_data import BrakePosition
from etcs.model.dmi.driver_actions import ACTION_NAMES
from etcs.simulation.files.json_values import in_si
from etcs.simulation.keys import Keys, a_code
from etcs.support.typed_values import TypedValueError, name_among, plain_name


def action_named(given: object) -> str:
    """Find a driver action. Initials get their hint too, as `ack_taf` for track ahead free."""
    try:
        return name_among(given, ACTION_NAMES)
    except TypedValueError as error:
        last = plain_name(str(given)).rpartition(" ")[2]
        meant = [name for name in ACTION_NAMES if len(last) > 2 and _initials(name) == last]
        hint = f"did you mean `{meant[0]}`?" if meant else error.hint
        raise TypedValueError(error.message, hint or "docs/running.md lists the actions") from None


def _initials(action: str) -> str:
    return "".join(word[0] for word in action.split("_")[1:])


def _characters(given: object) -> object:
    if isinstance(given, bool) or not isinstance(given, str | int):
        raise ValueError("it must be a text or a whole number")
    return str(given)


def _pair(given: list[int]) -> list[int]:
    if len(given) != 2:
        raise ValueError("it must be a pair [NID_C, NID_RBC]")
    return given


Characters = Annotated[str, BeforeValidator(_characters)]
Amount = Annotated[float, Field(ge=-1e9, le=1e9)]


class DriverId(Keys):
    """The values of `enter_driver_id`."""

    id: Characters = "1"


class RunningNumber(Keys):
    """The values of `enter_running_number`."""

    number: Characters = "1"


class LanguageEntry(Keys):
    """The values of `enter_language`."""

    language: str


class AdhesionEntry(Keys):
    """The values of `enter_adhesion`."""

    slippery: bool = True


class SrLimits(Keys):
    """The values of `enter_sr_limits`."""

    speed_kmh: Amount | None = None
    distance_m: Amount | None = None


class RbcContact(Keys):
    """The values of `enter_rbc_contact`."""

    rbc: Annotated[list[int], AfterValidator(_pair)] | None = None
    number: Characters | None = None
    short: bool | None = None


class RadioNetwork(Keys):
    """The values of `enter_radio_network`."""

    type: Literal["FRMCS", "GSM-R", "FRMCS+GSM-R"] | None = None
    network: Characters | None = None
    search: bool | None = None


class TrainDataEntry(Keys):
    """The values of `enter_train_data`. What is left out stays as the train has it."""

    length_m: Amount | None = None
    max_speed_kmh: Amount | None = None
    brake_percentage: Amount | None = None
    brake_position: BrakePosition | None = None
    NC_CDTRAIN: Annotated[int, a_code("NC_CDTRAIN")] | None = None
    NC_TRAIN: Annotated[int, a_code("NC_TRAIN")] | None = None
    M_AXLELOADCAT: Annotated[int, a_code("M_AXLELOADCAT")] | None = None
    M_LOADINGGAUGE: Annotated[int, a_code("M_LOADINGGAUGE")] | None = None
    M_AIRTIGHT: Annotated[int, a_code("M_AIRTIGHT")] | None = None


class AtoSelectorKeys(Keys):
    """The values of `set_ato_selector`."""

    on: bool = True


class Cover(Keys):
    """The values of `remove_vbc`, which name a virtual balise cover."""

    nid_c: int
    marker: int


class NewCover(Cover):
    """The values of `set_vbc`: a virtual balise cover, and how long it is valid."""

    days: int


ENTRIES: dict[str, type[Keys]] = {
    "enter_driver_id": DriverId,
    "enter_running_number": RunningNumber,
    "enter_language": LanguageEntry,
    "enter_adhesion": AdhesionEntry,
    "enter_sr_limits": SrLimits,
    "enter_rbc_contact": RbcContact,
    "enter_radio_network": RadioNetwork,
    "enter_train_data": TrainDataEntry,
    "set_ato_selector": AtoSelectorKeys,
    "set_vbc": NewCover,
    "remove_vbc": Cover,
}


def si_keys(action: str) -> Collection[str]:
    """List the values of an action as the on-board names them, as `speed` for `speed_kmh`."""
    if action == "enter_level":
        return "level", "nid_ntc"
    return in_si(dict.fromkeys(ENTRIES.get(action, Keys).model_fields, 0))
