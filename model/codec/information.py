"""What a header or packet of the newest version tells the filters of 4.8."""

from collections.abc import Iterator
from typing import Any

from etcs.model.codec.language import CarriedInformation, Language
from etcs.model.codec.records import Unit


def _elements(values: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The record, and then each of its repeated elements, in the order of transmission."""
    yield values
    for value in values.values():
        for each in value if isinstance(value, list) else ():
            yield from _elements(each) if isinstance(each, dict) else ()


def _matching(unit: Unit, rows: list[CarriedInformation]) -> list[CarriedInformation]:
    found = (
        row
        for values in _elements(unit.values())
        for row in rows
        if row.guard is None or row.guard.holds(values.get(row.guard.field))
    )
    return list(dict.fromkeys(found))


def kinds(language: Language, unit: Unit, holder: Unit | None) -> list[CarriedInformation]:
    """Return the kinds of information in a packet, or else the reason that it has none.

    `holder` is the header of the packet's message, since some messages change the kind.
    """
    rows = [row for row in language.carried.get(type(unit), ()) if row.information]
    special = [row for row in rows if row.within is type(holder)]
    found = _matching(unit, special or [row for row in rows if row.within is None])
    return list({row.information: row for row in found}.values())


def told(language: Language, unit: Unit) -> dict[str, list[bool | str]]:
    """Return the values that a packet gives each input of the filters, in the order of sending."""
    rows = [row for row in language.carried.get(type(unit), ()) if row.signal]
    found: dict[str, list[bool | str]] = {row.signal: [] for row in rows}
    for row in _matching(unit, rows):
        found[row.signal].append(row.value)
    return found
