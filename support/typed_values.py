"""Reads quantities and names as people type them, the same way in every file and option.

Each function raises `TypedValueError`, to which its caller adds the file and line, or the option.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction

from etcs.support.diagnostics import input_error, suggestion

# The units of each dimension, with their size in the first of them.
_DIMENSIONS: dict[str, dict[str, Fraction | int]] = {
    "a distance": {"m": 1, "km": 1000, "cm": Fraction(1, 100), "mm": Fraction(1, 1000)},
    "a speed": {"km/h": 1, "m/s": Fraction(18, 5), "mph": Fraction("1.609344")},
    "a time": {"s": 1, "ms": Fraction(1, 1000), "min": 60, "h": 3600, "days": 86400},
    "an acceleration": {"m/s2": 1},
    "a ratio": {"%": 1, "permille": Fraction(1, 10)},
}
_UNITS = {
    unit: (dimension, Fraction(size))
    for dimension, units in _DIMENSIONS.items()
    for unit, size in units.items()
}
_SUFFIXES = {
    "m": "m",
    "kmh": "km/h",
    "s": "s",
    "ms2": "m/s2",
    "percent": "%",
    "percentage": "%",
    "permille": "permille",
}
_SPELLINGS = _SUFFIXES | {"kph": "km/h", "sec": "s", "m/s²": "m/s2", "m/s^2": "m/s2"}
_SPELLINGS |= {"‰": "permille", "day": "days"}
_QUANTITY = re.compile(r"([-+]?(?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(?:e[-+]?\d{1,2})?)\s*(\S*)")
_STARTS_AS_NUMBER = re.compile(r"\s*[-+\u2212]?\.?\d")
_UNKNOWN = "it is unknown"
_GROUPED = re.compile(r"\d[,'\s]\d")


class TypedValueError(ValueError):
    """A value cannot be read. The hint says what to write instead."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(f"{message}; {hint}" if hint else message)
        self.message, self.hint = message, hint


@contextmanager
def in_option(option: str, given: object) -> Iterator[None]:
    """Turn a `TypedValueError` into an error about a command-line option."""
    try:
        yield
    except TypedValueError as error:
        message = f"cannot read `{given!s:.60}`: {error.message}"
        if error.message == _UNKNOWN:
            message = f"unknown {option.lstrip('-')} `{given!s:.60}`"
        raise input_error(option, "option", message, error.hint) from None


def unit_of_key(key: str) -> str | None:
    """Give the unit that a key ends in, such as km/h for `speed_kmh`, if there is one."""
    return _SUFFIXES.get(key.rpartition("_")[2])


def exact_quantity(text: str, unit: str) -> Fraction:
    """Read a text such as "1.2 km" as an amount of `unit`. A bare number is in that unit."""
    text = text.strip().lower().replace("\u2212", "-")
    if _GROUPED.search(text):
        hint = "write a decimal point and no separator of thousands, as in 1200.5"
        raise TypedValueError("the number is ambiguous", hint)
    if not (found := _QUANTITY.fullmatch(text)):
        raise TypedValueError("it must be a number", f'write 40, or "40 {unit}"' if unit else "")
    amount, written = Fraction(Decimal(found[1])), _SPELLINGS.get(found[2], found[2])
    if written in ("", unit.lower()):
        return amount
    if unit not in _UNITS:
        raise TypedValueError(f"it must be in {unit}" if unit else "it takes no unit")
    dimension, size = _UNITS[unit]
    hint = f"{dimension} is in {', '.join(_DIMENSIONS[dimension])}"
    if written not in _UNITS:
        raise TypedValueError(f"the unit `{written:.20}` is unknown", hint)
    if _UNITS[written][0] != dimension:
        raise TypedValueError(f"it is {_UNITS[written][0]}, not {dimension}", hint)
    return amount * _UNITS[written][1] / size


def quantity(text: str, unit: str) -> float:
    """Do as `exact_quantity`, and give the nearest float."""
    return float(exact_quantity(text, unit))


def in_unit(given: object, unit: str | tuple[str, ...] | None) -> object:
    """Convert each text that starts as a number, in a value or in its lists, to a plain number.

    A tuple gives the units of a row such as [position, speed]. A word such as "never" stays.
    """
    if unit is None:
        return given
    if isinstance(given, list):
        if isinstance(unit, tuple) and len(given) == len(unit) and not isinstance(given[0], list):
            return list(map(in_unit, given, unit))
        return [in_unit(each, unit) for each in given]
    if isinstance(given, str) and isinstance(unit, str) and _STARTS_AS_NUMBER.match(given):
        amount = exact_quantity(given, unit)
        return int(amount) if amount.denominator == 1 else float(amount)
    return given


def plain_name(text: str) -> str:
    """Reduce a name to its words in lower case, so that `On-Sight` equals `on sight`."""
    return re.sub(r"[\W_]+", " ", text).strip().lower()


def name_among(given: object, names: Mapping[str, Iterable[str]] | Iterable[str]) -> str:
    """Find a name in any letter case, or by one of the other spellings that it is mapped to.

    Spaces, hyphens and underscores between words do not count.
    """
    others = names if isinstance(names, Mapping) else dict.fromkeys(map(str, names), ())
    if isinstance(given, str) and given in others:
        return given
    word = _joined(str(given)) if type(given) in (str, int) else ""
    found = [name for name in others if word and word in map(_joined, (name, *others[name]))]
    if len(found) == 1:
        return found[0]
    if found:
        raise TypedValueError("it is ambiguous", f"it could be {', '.join(found)}")
    raise TypedValueError(_UNKNOWN, suggestion(str(given), others))


def _joined(text: str) -> str:
    """A sign, a point or a space between digits counts: `-1` is not `1`, nor `2.2` `22`."""
    return re.sub(r"(?<=[^\W\d])[\s_-]+|[\s_-]+(?=[^\W\d])", "", text.strip()).lower()


def level_spellings(name: str) -> tuple[str, ...]:
    """List the ways to write a level: `L2` is also `2` and `Level 2`, and `NTC` `Level NTC`."""
    short = re.sub(r"(?i)^(level\s*|L(?=\d))", "", name)
    return short, f"L{short}", f"level {short}"


def level_named(given: object, levels: Iterable[str]) -> str:
    """Find a level that is written as `2`, `"2"`, `"L2"` or `"Level 2"`."""
    return name_among(given, {str(name): level_spellings(name) for name in levels})


def mode_named(given: object, modes: Iterable[str], full_names: Mapping[str, str]) -> str:
    """Find a mode that is written as `SR`, `sr` or `Staff Responsible`."""
    return name_among(given, {str(name): (full_names.get(name, name),) for name in modes})
