"""The base of every table in a user's file, and the types of the names that such files share."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, ClassVar, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, field_validator

from etcs.model.generated.v4_0_0.enums import FULL_MODE_NAMES, Level, Mode
from etcs.support import typed_values
from etcs.support.typed_values import TypedValueError


class Keys(BaseModel):
    """A table of a user's file. Unknown keys, and values of the wrong type, are refused.

    A key that ends in a unit also takes a text with a unit of that dimension, such as "1.2 km".
    A key that takes one of some words takes it in any letter case.
    """

    model_config = ConfigDict(
        extra="forbid", strict=True, allow_inf_nan=False, frozen=True, defer_build=True
    )
    # The unit of each key whose name does not give it. A tuple is for a list of pairs.
    UNITS: ClassVar[Mapping[str, str | tuple[str, ...]]] = {}

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, given: object, info: ValidationInfo) -> object:
        if not isinstance(given, str | list):
            return given
        key = info.field_name or ""
        given = typed_values.in_unit(given, cls.UNITS.get(key) or typed_values.unit_of_key(key))
        return _respelt(given, words) if (words := _words_of(cls, key)) else given


@cache
def _words_of(model: type[Keys], key: str) -> tuple[str, ...]:
    """List the words that the `Literal` types of a key allow."""
    words, pending = [], [model.model_fields[key].annotation]
    for kind in pending:
        if get_origin(kind) is Literal:
            words += [word for word in get_args(kind) if isinstance(word, str)]
        else:
            pending += get_args(kind)
    return tuple(words)


def _respelt(given: object, words: tuple[str, ...]) -> object:
    if isinstance(given, list):
        return [_respelt(each, words) for each in given]
    try:
        return typed_values.name_among(given, words) if isinstance(given, str) else given
    except TypedValueError:
        return given  # The type of the key refuses it, and lists what it takes.


def _unless_null(read: Callable[[Any], object]) -> BeforeValidator:
    return BeforeValidator(lambda given: None if given is None else read(given))


def one_of(names: Iterable[str]) -> BeforeValidator:
    """Take one of some names, in any letter case: `Annotated[str, one_of(Request)]`."""
    known = [str(name) for name in names]
    return _unless_null(lambda given: typed_values.name_among(given, known))


def a_mode(modes: Iterable[str] = Mode) -> BeforeValidator:
    """Take a mode as `SR`, `sr` or `Staff Responsible`, and give `SR`."""
    return _unless_null(lambda given: typed_values.mode_named(given, modes, FULL_MODE_NAMES))


def a_level(levels: Iterable[str] = Level) -> BeforeValidator:
    """Take a level as `2`, `"2"`, `"L2"` or `"Level 2"`, and give `L2`."""
    return _unless_null(lambda given: typed_values.level_named(given, levels))


def a_code(variable: str) -> BeforeValidator:
    """Take a variable's code, or its meaning as a telegram file does: "C2" for M_AXLELOADCAT."""
    return _unless_null(lambda given: code_of(variable, given))


def code_of(variable: str, given: object) -> object:
    """Give the code for a meaning such as "C2", "130 mm" or ["freight P"]. A number is a code."""
    if not isinstance(given, str | list):
        return given
    from etcs.model.generated.v4_0_0.codec import LANGUAGE
    from etcs.simulation.telegrams.amounts import raw_of
    from etcs.simulation.telegrams.draft import DraftError

    newest = [each for each in LANGUAGE.variables if each.name == variable]
    try:
        return raw_of(max(newest, key=lambda each: each.versions), given, None)
    except DraftError as error:
        raise TypedValueError(error.message, error.hint) from None
