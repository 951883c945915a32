"""Builds a telegram from TOML tables in engineering units."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

from etcs.model.codec.bits import Bits
from etcs.model.codec.language import Dialect, Language, elsewhere, version_number
from etcs.model.codec.records import Header, Packet, Record, Slot, Telegram, Unit
from etcs.simulation.telegrams.amounts import ScaleError, raw_of
from etcs.simulation.telegrams.draft import (
    DraftError,
    TelegramDraft,
    check_keys,
    dialect_of,
    unknown_key,
)
from etcs.support.diagnostics import suggestion

U = TypeVar("U", bound=Unit)
Table = dict[str, Any]

_KEYS = ("system_version", "balise", "loop", "radio", "packets", "shaped")
# Header values that may be left out: a lone balise that fits any message, or an unstamped message.
_USUAL = {"Q_UPDOWN": 1, "N_PIG": 0, "N_TOTAL": 0, "M_DUP": 0, "M_MCOUNT": 255, "M_ACK": 0}


@dataclass
class _TomlBuilder:
    dialect: Dialect
    allow_spare: bool
    warnings: list[str] = field(default_factory=list)

    def unit(self, kind: type[U], table: Table, usual: Mapping[str, int]) -> U:
        """With no Q_SCALE given, it is the one nearest to a metre that fits every distance."""
        usual = {slot.name: usual[slot.name] for slot in kind.SLOTS if slot.name in usual}
        table = {name: {"raw": raw} for name, raw in usual.items()} | table
        if "Q_SCALE" in table or not any(slot.name == "Q_SCALE" for slot in kind.SLOTS):
            return kind.of(self._values(kind, table, {}))
        errors = []
        scales = [run for run in self.dialect.variables["Q_SCALE"].runs if run.origin]
        for run in sorted(scales, key=lambda run: Decimal(run.origin) != 1):
            try:
                return kind.of(self._values(kind, table | {"Q_SCALE": {"raw": run.low}}, {}))
            except ScaleError as error:
                errors.append(error)
        first = errors[0] if errors else DraftError("Q_SCALE is missing")
        raise DraftError(first.message, f"no Q_SCALE fits every distance; {first.hint}", first.key)

    def _values(self, kind: type[Record], table: object, outer: Table) -> Table:
        if not isinstance(table, dict):
            raise DraftError(f"expected a table of {', '.join(slot.name for slot in kind.SLOTS)}")
        names = [slot.name for slot in kind.SLOTS]
        for key in table:
            if key not in names:
                raise unknown_key(key, names)
        values: Table = {}
        for slot in kind.SLOTS:
            try:
                self._add(kind, slot, table, values, outer | values)
            except DraftError as error:
                error.key = error.key or slot.name
                raise
        return values

    def _add(
        self, kind: type[Record], slot: Slot, table: Table, values: Table, seen: Table
    ) -> None:
        if closed := [guard for guard in slot.guards if not guard.holds(seen.get(guard.field))]:
            if slot.name in table:
                wanted = f"{'not ' * closed[0].negated}{' or '.join(map(str, closed[0].values))}"
                raise DraftError(f"{slot.name} is sent only if {closed[0].field} is {wanted}")
        elif slot.counter:
            values[slot.name] = elements = self._elements(slot, table.get(slot.name, []), seen)
            most = self.dialect.variables[slot.counter].mask + slot.once
            if not slot.once <= len(elements) <= most:
                raise DraftError(f"{slot.name} needs {int(slot.once)} to {most} elements")
        elif not slot.variable:
            values[slot.name] = _free_bits(slot.name, table.get(slot.name, ""))
        elif slot.name in table:
            values[slot.name] = self._raw(slot, table[slot.name], seen)
        else:
            values[slot.name] = self._implied(kind, slot, table)

    def _raw(self, slot: Slot, given: object, seen: Table) -> int:
        variables = self.dialect.variables
        scale = variables["Q_SCALE"].meaning(seen["Q_SCALE"]).value if "Q_SCALE" in seen else None
        variable = variables[slot.variable]
        raw = raw_of(variable, given, scale)
        if variable.unsigned(raw) is None:
            raise DraftError(
                f"{slot.name} does not fit in {variable.width} bits ({variable.clause})"
            )
        if not (self.allow_spare or variable.allows(raw)):
            message = f"{raw} is a spare value of {slot.name} ({variable.clause})"
            raise DraftError(message, "--allow-spare writes it all the same")
        meant = variable.meaning(raw).text if type(given) is int else ""
        if meant.startswith("level ") and meant != f"level {given}":
            self.warnings.append(f'{slot.name} = {given} is the code of "{meant}": write that')
        return raw

    def _elements(self, slot: Slot, given: object, seen: Table) -> list[Any]:
        if isinstance(given, str) and not slot.element:
            if self.dialect.variables[slot.variable].form != "character":
                raise DraftError(f"{slot.name} must be a list")
            given = unicodedata.normalize("NFC", given)
            if stranger := re.search(r"[^\x00-\xff]", given):
                raise DraftError(f"ISO 8859-1 has no character {stranger[0]!r}")
            return list(map(ord, given))
        if not isinstance(given, list):
            raise DraftError(f"{slot.name} must be a list")
        if slot.element:
            return [self._values(slot.element, each, seen) for each in given]
        return [self._raw(slot, each, seen) for each in given]

    def _implied(self, kind: type[Record], slot: Slot, table: Table) -> int:
        """A missing one-bit qualifier lets through just those of its fields that are given."""
        governed = [(s.name, g) for s in kind.SLOTS for g in s.guards if g.field == slot.name]
        variable = self.dialect.variables[slot.variable]
        if governed and len(variable.answers) == len(variable.runs) == 2:
            given = any(name in table for name, _ in governed)
            for raw in (0, 1):
                if (
                    any(g.holds(raw) and (name in table or not given) for name, g in governed)
                    == given
                ):
                    return raw
        raise DraftError(f"{slot.name} is missing: {variable.description} ({variable.clause})")


def _free_bits(name: str, given: object) -> Bits:
    if isinstance(given, str) and re.fullmatch("0x[0-9A-Fa-f]+", given):
        return Bits(int(given, 16), 4 * (len(given) - 2))
    if isinstance(given, str) and re.fullmatch("[01]*", given):
        return Bits(int(given or "0", 2), len(given))
    raise DraftError(f'{name} is written like "0x1F" or "0001111"')


def _chosen(kinds: Mapping[int, type[U]], table: Table, key: str, missing: str) -> type[U]:
    """Take the number or name of a packet or message out of its table."""
    given, by_name = table.pop(key, None), {kind.__name__: kind for kind in kinds.values()}
    if given is None:
        raise DraftError(f"`{key}` is missing", f"give the {key}'s number or name")
    kind = kinds.get(given) if type(given) is int else by_name.get(str(given))
    if kind is None:
        hint = suggestion(given, by_name) if isinstance(given, str) else ""
        raise DraftError(missing, hint, key)
    return kind


def _header(language: Language, builder: _TomlBuilder, document: Table, version: str) -> Header:
    media = [key for key in ("balise", "loop", "radio") if key in document]
    if len(media) != 1 or not isinstance(document[media[0]], dict):
        raise DraftError("expected one table [balise], [loop] or [radio]")
    table = dict(document[media[0]])
    if media == ["radio"]:
        given = table.get("message")
        missing = f"version {version} has no message {given}"
        missing += elsewhere(language.headers, "message", given, None) if type(given) is int else ""
        return builder.unit(
            _chosen(builder.dialect.messages, table, "message", missing), table, _USUAL
        )
    for number, kind in language.telegrams.items():
        if media[0] in kind.LAYOUT.media:
            own = {"M_VERSION": version_number(version) or 0, "Q_MEDIA": number}
            return builder.unit(kind, table, _USUAL | own)
    raise DraftError(f"the spec has no {media[0]} telegram")


def _packet(language: Language, builder: _TomlBuilder, table: Table, to_track: bool) -> Packet:
    dialect, given = builder.dialect, table.get("packet")
    missing = f"version {dialect.version} has no packet {given}"
    missing += elsewhere(language.packets, "packet", given, to_track) if type(given) is int else ""
    kind = _chosen(dialect.packets(to_track), table, "packet", missing)
    return builder.unit(kind, table, {})


def from_toml(
    language: Language, document: Table, version: str | None, allow_spare: bool
) -> TelegramDraft:
    """Build a draft from a TOML document. `version` is for a document that names none."""
    check_keys(document, _KEYS, ())
    name, dialect = dialect_of(language, document.get("system_version", version))
    builder = _TomlBuilder(dialect, allow_spare)
    header, tables = _header(language, builder, document, name), document.get("packets", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise DraftError("each packet is a table that starts with [[packets]]", key="packets")
    if not isinstance(shaped := document.get("shaped", False), bool):
        raise DraftError("`shaped` is true or false", key="shaped")
    packets = []
    for index, table in enumerate(tables):
        try:
            packets.append(_packet(language, builder, dict(table), header.LAYOUT.to_track))
        except DraftError as error:
            error.packet = index
            raise
    telegram, warnings = Telegram(header, tuple(packets), name), dict.fromkeys(builder.warnings)
    return TelegramDraft(telegram, name, shaped=shaped, warnings=list(warnings))
