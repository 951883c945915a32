"""Reads what `expect.sent` says of a radio message: its number, a packet and some variables."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from etcs.model.codec.language import Dialect, Language
from etcs.model.codec.records import Record, Unit
from etcs.model.codec.variables import Variable
from etcs.simulation.files.documents import exact
from etcs.simulation.scenario import Between, Sent
from etcs.simulation.telegrams.amounts import raw_of
from etcs.simulation.telegrams.draft import DraftError
from etcs.support.diagnostics import suggestion
from etcs.support.typed_values import TypedValueError, in_unit

_NOT_VARIABLES = ("message", "packet", "count")
_SCALES = Decimal(1), Decimal("0.1"), Decimal(10)
_LARGEST = 1e300


def between(given: list[Any]) -> Between:
    """Read a range such as [70, 80]."""
    numbers = all(type(end) in (int, float) and abs(end) < _LARGEST for end in given)
    if len(given) != 2 or not numbers:
        raise ValueError("it must be a number, or a range such as [70, 80]")
    if given[0] > given[1]:
        raise ValueError("the range ends before it starts")
    return Between(*map(float, given))


def sent_message(language: Language, given: object) -> Sent:
    """Read a message's number, or a table about it. What no train could send is refused."""
    if type(given := _whole(given)) is int:
        return Sent(given)
    table = given if isinstance(given, dict) else {"message": given}
    if (count := table.get("count")) is not None and (type(count) is not int or count < 0):
        raise ValueError("`count` must be a whole number, and not negative")
    dialects = list(filter(None, map(language.dialect, reversed(language.versions))))
    headers = [(d, kind) for d in dialects for kind in d.messages.values() if kind.LAYOUT.to_track]
    headers = _chosen(headers, "message", table.get("message"), "the train sends no such message")
    packets = [
        (dialect, kind)
        for dialect, header in headers
        for number, kind in dialect.to_track.items()
        if header.LAYOUT.holds(number, dialect.version)
    ]
    if "packet" in table:
        packets = _chosen(packets, "packet", table["packet"], "this message has no such packet")
    known = [each for dialect, kind in (*headers, *packets) for each in _variables(dialect, kind)]
    values = {
        key: _value(known, key, each) for key, each in table.items() if key not in _NOT_VARIABLES
    }
    packet = packets[0][1].LAYOUT.number if "packet" in table else None
    return Sent(headers[0][1].LAYOUT.number, packet, values, count)


def _whole(given: object) -> object:
    """A spreadsheet may have turned 146 into "146" or 146.0."""
    is_number = isinstance(given, str | float) and re.fullmatch(r"[0-9]{1,3}(\.0)?", str(given))
    return int(float(str(given))) if is_number else given


def _chosen(kinds: list[Any], key: str, given: object, refusal: str) -> list[Any]:
    """Of some pairs of a dialect and a layout, those that a number or a name means."""
    if type(given := _whole(given)) not in (int, str):
        raise ValueError(f"`{key}` must be given as its number or its name")
    if found := [each for each in kinds if given in (each[1].LAYOUT.number, each[1].__name__)]:
        return found
    units: Mapping[str, type[Unit]] = {kind.__name__: kind for _, kind in kinds}
    hint = suggestion(given, units) if isinstance(given, str) else ""
    raise TypedValueError(f"{key} = {given!r:.60}: {refusal}", hint)


def _variables(dialect: Dialect, kind: type[Record]) -> Iterator[tuple[str, Variable]]:
    for slot in kind.SLOTS:
        if slot.element:
            yield from _variables(dialect, slot.element)
        elif slot.variable:
            yield slot.name, dialect.variables[slot.variable]


def _value(known: list[tuple[str, Variable]], key: str, given: object) -> object:
    """A range, or a value that the variable can have in some system version and at some scale."""
    variables = [variable for name, variable in known if name == key]
    if not variables:
        hint = suggestion(key, [*_NOT_VARIABLES, *dict(known)])
        raise TypedValueError(f"`{key:.60}` is not in this message", hint)
    amounts = [run for run in variables[0].runs if run.origin]
    if amounts and isinstance(given, list):
        ends = in_unit(given, amounts[0].unit)
        assert isinstance(ends, list)
        return between(ends)
    refusals = []
    for variable, scale in ((variable, scale) for variable in variables for scale in _SCALES):
        try:
            if variable.unsigned(raw_of(variable, exact(given), scale)) is not None:
                return exact(given)
            refusals.append(TypedValueError(f"{key} does not fit in {variable.width} bits"))
        except DraftError as error:
            refusals.append(TypedValueError(error.message, error.hint))
    raise refusals[0]
