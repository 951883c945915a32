"""Between plain JSON and the on-board's own types. Bits are hex, and quantities are in SI units."""

import dataclasses
import functools
import json
import math
import re
import sys
import typing
from collections.abc import Collection, Mapping
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import Consist, Train
from etcs.model.codec.bits import Bits
from etcs.model.contract import Level
from etcs.model.interface.speeds import Planning
from etcs.model.interface.track_conditions import ConditionKind
from etcs.model.units import from_kmh, from_percent
from etcs.simulation.keys import code_of
from etcs.simulation.telegrams.notation import parse
from etcs.support.diagnostics import InputError, suggestion
from etcs.support.documents import KeyPath
from etcs.support.typed_values import TypedValueError, in_unit, level_named

_HOLDS_BITS = ("data", "loop")
_LONGEST_TRAIN = 4095
_TOP_SPEED = from_kmh(600.0)
_RANGES = {
    "time": (0, 1e9),
    "odometer": (-1e8, 1e8),
    "over_reading": (0, 1e8),
    "under_reading": (0, 1e8),
    "speed": (0, _TOP_SPEED),
    "speed_error": (0, _TOP_SPEED),
    "acceleration": (-100, 100),
    "nid_ntc": (0, 255),
    "nid_engine": (0, 2**24 - 1),
    "gsmr_terminals": (0, 16),
    "antenna_to_front": (0, _LONGEST_TRAIN),
    "antenna_to_rear": (0, _LONGEST_TRAIN),
    "balise_error": (0, 100),
    "line_speed": (0, _TOP_SPEED),
    "set_speed": (0, _TOP_SPEED),
    "integrity_delay": (0, 1e6),
    "condition_lead": (0, 1e6),
    "inactive_brakes": (0, sum(SpecialBrake)),
}
_NAMES = {
    "automatic_conditions": tuple(ConditionKind.__members__),
    "validated_items": tuple(Train.__dataclass_fields__),
    "radio": ("connected", "failed", "data", "lost"),
}
# The units of the fields that may also be given as a text with a unit, such as "40 km/h".
_UNITS = {
    **dict.fromkeys(("time", "integrity_delay", "epoch", "utc_offset", "condition_lead"), "s"),
    **dict.fromkeys(("T_traction_cut_off", "T_brake_basic_sb"), "s"),
    **dict.fromkeys(("odometer", "over_reading", "under_reading", "eoa", "svl", "length"), "m"),
    **dict.fromkeys(("antenna_to_front", "antenna_to_rear", "balise_error", "distance"), "m"),
    **dict.fromkeys(("consist", *Consist._fields), "m"),
    **dict.fromkeys(("speed", "speed_error", "set_speed", "line_speed", "max_speed"), "m/s"),
    "acceleration": "m/s2",
    "brake_pressure": "kPa",
    "brake_percentage": "%",
}
CATEGORIES = ("NC_CDTRAIN", "NC_TRAIN", "M_AXLELOADCAT", "M_LOADINGGAUGE", "M_AIRTIGHT")
_DEEPEST = 100
_ABOUT_A_KEY = {
    **dict.fromkeys(("missing", "missing_argument"), "it is missing"),
    "unexpected_keyword_argument": "there is no such key",
}
_STRICT = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class BadValueError(Exception):
    """A value has the wrong type or range. `path` leads to its key."""

    def __init__(self, path: KeyPath, message: str, hint: str = "") -> None:
        super().__init__(message)
        self.path, self.message, self.hint = path, message, hint


def check_plain(value: object, path: KeyPath = ()) -> None:
    """Refuse what a parser lets through, but no computation or output could work with."""
    if len(path) > _DEEPEST:
        raise BadValueError(path[:1], "it nests too deeply")
    if isinstance(value, Mapping):
        for key, each in value.items():
            check_plain(key, path)
            check_plain(each, (*path, key))
    elif isinstance(value, list):
        for index, each in enumerate(value):
            check_plain(each, (*path, index))
    elif isinstance(value, int) and abs(value) > sys.float_info.max:
        raise BadValueError(path, "the number is too large")
    elif isinstance(value, str) and (half := re.search("[\ud800-\udfff]", value)):
        raise BadValueError(path, f"\\u{ord(half[0]):x} is only half of a character")


def fields_of(kind: type, given: Mapping[str, Any], barred: Collection[str] = ()) -> dict[str, Any]:
    """Check some fields of a dataclass against their types, and convert them."""
    known = [field.name for field in dataclasses.fields(kind) if field.name not in barred]
    known = [name for name in known if name != "computed_inputs"]  # Only Python can give these.
    found = {}
    for name, value in given.items():
        if name not in known:
            raise BadValueError((name,), "there is no such key", suggestion(name, known))
        try:
            text = json.dumps([_as_json(name, value)], default=repr)
            found[name] = _adapter(kind, name).validate_json(text)[0]
        except ValidationError as error:
            raise _refusal(name, error.errors()[0]) from None
        except TypedValueError as error:
            raise BadValueError((name,), error.message, error.hint) from None
        except InputError as error:
            raise BadValueError((name,), error.diagnostics[0].message) from None
        _check_range(name, found[name])
        _check_names(name, found[name])
        if name == "train_data":
            found[name] = fields_in(name, Train, value)
    return found


def fields_in(key: str, kind: type, given: object) -> dict[str, Any]:
    """Do as `fields_of` for the object under a key, and name that key in any error."""
    if not isinstance(given, dict):
        raise BadValueError((key,), "expected an object")
    try:
        return fields_of(kind, given)
    except BadValueError as error:
        raise BadValueError((key, *error.path), error.message, error.hint) from None


def _refusal(name: str, error: Mapping[str, Any]) -> BadValueError:
    """A key that is missing or unknown is named, however deep it lies."""
    if reason := _ABOUT_A_KEY.get(error["type"]):
        return BadValueError((name, *error["loc"][1:]), reason)
    reason = error["msg"].replace("Input should", "it must").removeprefix("Value error, ")
    return BadValueError((name,), reason[:1].lower() + reason[1:])


def _check_names(name: str, value: Any) -> None:
    """The on-board would pass over a misspelt one in silence."""
    if known := _NAMES.get(name):
        for word in (getattr(each, "kind", each) for each in value):
            if word not in known:
                raise BadValueError((name,), f"`{word:.60}` is unknown", suggestion(word, known))


def _check_range(name: str, value: Any) -> None:
    low, high = _RANGES.get(name, (0, 0))
    if name in _RANGES and value is not None and not low <= value <= high:
        raise BadValueError((name,), f"it must be from {low:.10g} to {high:.10g}")
    if name in ("lrbg", "rbc") and value and not (0 <= value[0] < 2**10 and 0 <= value[1] < 2**14):
        raise BadValueError((name,), "NID_C must be from 0 to 1023, and the identity to 16383")
    if name == "radio_network" and not re.fullmatch("[0-9A-Fa-f]*", value[1]):
        raise BadValueError((name,), "the identity of a GSM-R network has up to 6 digits")
    if isinstance(value, Consist):
        for nominal, least, most in (value[:3], value[3:]):
            if not 0 <= least <= nominal <= most <= _LONGEST_TRAIN:
                message = f"each end needs 0 <= min <= nominal <= max <= {_LONGEST_TRAIN}"
                raise BadValueError((name,), message)


@functools.cache
def _adapter(kind: type, name: str) -> TypeAdapter[Any]:
    """In a list, because pydantic takes a configuration only for a type that has none."""
    annotation = typing.get_type_hints(kind)[name]
    return TypeAdapter(list[annotation], config=_STRICT)  # type: ignore[valid-type]


def _as_json(key: str, value: Any) -> Any:
    """Turn hex, units, categories and levels, as people type them, into the JSON of their types."""
    if key in _HOLDS_BITS and isinstance(value, str):
        return dataclasses.asdict(parse(value, "hex"))
    if key in CATEGORIES:
        return code_of(key, value)
    if key == "levels" and isinstance(value, list):
        return [level_named(each, Level) for each in value]
    if isinstance(value, dict):
        return {name: _as_json(name, each) for name, each in value.items()}
    value = in_unit(value, _UNITS.get(key))
    return [_as_json("", each) for each in value] if isinstance(value, list) else value


def in_si(given: Mapping[str, Any]) -> dict[str, Any]:
    """Convert values to SI units. A key that ends in a unit, as `speed_kmh` does, loses it."""
    found = {}
    for key, value in given.items():
        name, _, unit = key.rpartition("_")
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if unit == "kmh" and is_number:
            found[name] = from_kmh(value)
        elif unit == "percent" and is_number:
            found[name] = from_percent(value)
        else:
            found[name if unit in ("m", "s", "ms2") else key] = value
    return found


def plain(value: Any) -> Any:
    """Convert a value of the on-board to plain JSON. An infinite number becomes null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Bits):
        return value.hex()
    names: tuple[str, ...]
    if isinstance(value, Planning):
        names = ("end", "length", "speeds", "gradients", "indication")
    elif dataclasses.is_dataclass(value):
        names = tuple(field.name for field in dataclasses.fields(value))
    else:
        names = getattr(value, "_fields", ())
    if names:
        return {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    return [
        plain(each) for each in (sorted(value) if isinstance(value, set | frozenset) else value)
    ]
