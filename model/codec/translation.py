"""Turns older data into today's, and today's into what an older RBC understands (6.6)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from etcs.model.codec.language import Language, Open, TranslationRow, TranslationRule
from etcs.model.codec.records import (
    NOMINAL,
    REVERSE,
    Header,
    Packet,
    Record,
    Telegram,
    Unit,
    directions,
)
from etcs.model.codec.variables import NO_DIGIT

__all__ = ["NOMINAL", "REVERSE", "Translated", "directions", "to_newest", "to_older"]

Values = dict[str, Any]


class Translated(NamedTuple):
    """What became of a header or packet. `result` is None if it is ignored or left out.

    `open` names the values that the standard takes from the on-board's own state; unless they were
    supplied as `known`, they are None in the result. `clause` is empty if nothing had to change.
    """

    source: Unit
    result: Unit | None
    clause: str = ""
    note: str = ""
    open: tuple[str, ...] = ()


@dataclass
class _Translator:
    """Applies one translation to one header or packet."""

    language: Language
    rule: TranslationRule
    partners: Mapping[str, Unit]
    known: Mapping[str, Any]
    open: dict[str, None] = field(default_factory=dict)

    def record(self, source: Values, target: type[Record]) -> Values | None:
        values = dict(source)
        for slot in target.SLOTS:
            if slot.element and source.get(slot.name):
                values[slot.name] = list(self._elements(source[slot.name], slot.element))
                if not values[slot.name]:
                    return None
        names = {slot.name for slot in target.SLOTS}
        kept = all(self._apply(edit, source, values, names) for edit in self.rule.edits)
        return values if kept else None

    def _elements(self, elements: list[Values], target: type[Record]) -> Iterator[Values]:
        """An incremental distance grows by those of the elements dropped before it."""
        names = [edit.source for edit in self.rule.edits if edit.verb == "incremental"]
        skipped = {name: 0 for name in names if name in elements[0]}
        for element in elements:
            skipped = {name: total + element.get(name, 0) for name, total in skipped.items()}
            if (values := self.record(element, target)) is not None:
                yield values | skipped
                skipped = dict.fromkeys(skipped, 0)

    def _apply(self, edit: TranslationRow, source: Values, values: Values, names: set[str]) -> bool:
        """False if the record is to be dropped."""
        if edit.guard and not edit.guard.holds(source.get(edit.guard.field)):
            return True
        here = [name for name in edit.targets if name in names]
        match edit.verb:
            case "drop" | "beside":
                return edit.verb == "beside" and edit.source not in self.partners
            case "merge" if edit.source in self.partners:
                supplied = self.partners[edit.source].values()
                values |= {name: supplied[name] for name in names & set(supplied) - {"Q_DIR"}}
            case "set" | "clear":
                values |= dict.fromkeys(here, edit.value if edit.verb == "set" else None)
            case "open":
                values |= {
                    name: self._supplied(name, Open()) for name in here if name not in values
                }
            case "map" | "add" | "copy" | "justify" if edit.source in source:
                return self._convert(edit, source[edit.source], values)
        return True

    def _convert(self, edit: TranslationRow, value: int, values: Values) -> bool:
        if edit.verb == "copy":
            values |= dict.fromkeys(edit.targets, value)
        elif edit.verb == "justify":
            variable = self.language.newest.variables[edit.source]
            digits = variable.digits(value).ljust(variable.width // 4, NO_DIGIT)
            values[edit.source] = int(digits, 16)
        elif value not in edit.table:
            return not edit.else_drop
        else:
            for name, outcome in zip(edit.targets, edit.table[value], strict=True):
                new = self._supplied(name, outcome) if isinstance(outcome, Open) else outcome
                values[name] = (values.get(name) or 0) + (new or 0) if edit.verb == "add" else new
        return True

    def _supplied(self, name: str, outcome: Open) -> Any:
        self.open[name] = None
        return self.known.get(name, outcome.default)


def _translate(
    language: Language, unit: Unit, version: str, others: Sequence[Unit], known: Mapping[str, Any]
) -> Iterator[Translated]:
    """A packet for both directions is split if what is beside it differs between them."""
    rules = (r for r in language.translations if r.source is type(unit) and version in r.versions)
    if (rule := next(rules, None)) is None:
        yield Translated(unit, unit)
        return
    wanted = {edit.source for edit in rule.edits if edit.verb in ("merge", "beside")}
    beside = [other for other in others if type(other).__name__ in wanted]
    cases = [
        ({"Q_DIR": side}, {type(p).__name__: p for p in beside if side in directions(p)})
        for side in sorted(directions(unit))
    ]
    for override, partners in cases if cases[0][1] != cases[-1][1] else [({}, cases[0][1])]:
        run = _Translator(language, rule, partners, known)
        values = run.record(unit.values() | override, rule.target) if rule.target else None
        result = rule.target.of(values) if rule.target and values is not None else None
        yield Translated(unit, result, rule.clause, rule.description, tuple(run.open))


def to_newest(
    language: Language, received: Sequence[tuple[Unit, str]], known: Mapping[str, Any]
) -> list[Translated]:
    """Translate the headers and packets of one message, such as a balise group's.

    Each comes with its own system version. `known` supplies the values that are left open.
    """
    units = [unit for unit, _ in received]
    return [
        translated
        for unit, version in received
        for translated in _translate(language, unit, version, units, known)
    ]


def to_older(
    language: Language, message: Telegram, version: str, known: Mapping[str, Any]
) -> Telegram | None:
    """Translate a train's message for a trackside of `version`, or return None if it has none."""
    header, *packets = (
        each.result
        for unit in (message.header, *message.packets)
        for each in _translate(language, unit, version, (), known)
    )
    if not isinstance(header, Header) or version not in header.LAYOUT.versions:
        return None
    kept = [p for p in packets if isinstance(p, Packet) and version in p.LAYOUT.versions]
    held = tuple(packet for packet in kept if header.LAYOUT.holds(packet.LAYOUT.number, version))
    return Telegram(header, held, version)
