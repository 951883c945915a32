"""What `etcs decode` does: from an argument or a file to reports, one telegram at a time."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from etcs.model.codec.reader import DecodedSection, Reading
from etcs.model.codec.translation import to_newest
from etcs.model.codec.variables import Variable
from etcs.simulation.telegrams.acceptance import Filters
from etcs.simulation.telegrams.codec import Codec, Kind
from etcs.simulation.telegrams.lines import STANDARD_INPUT, lines, shown
from etcs.simulation.telegrams.notation import parse
from etcs.simulation.telegrams.report import FORMAT, Json, reading_json, translated_json
from etcs.support.diagnostics import InputError, Place, input_error


class Decoded(NamedTuple):
    place: Place
    report: Json
    variables: dict[str, Variable]


@dataclass
class Decoding:
    codec: Codec
    kind: Kind = "telegram"
    version: str | None = None
    shaped: bool | None = None
    notation: str | None = None
    translate: bool = False
    filters: Filters | None = None

    def argument(self, given: str) -> Iterator[Decoded]:
        """One telegram, or a file of them in which `#` starts a comment."""
        self.codec._version(self.version)
        if given != STANDARD_INPUT and not os.path.exists(given):  # noqa: PTH110 (it may be long)
            if re.search(r"\.[A-Za-z]\w*$|^[.~]", given):
                raise input_error(given, "unreadable", "there is no such file")
            yield self._one(Place("telegram"), given)
            return
        empty = True
        for number, line in lines(given):
            if text := line.partition("#")[0].strip():
                empty = False
                yield self._one(Place(shown(given), number), text)
        if empty:
            raise input_error(shown(given), "empty", "there is no telegram in it")

    def _one(self, place: Place, text: str) -> Decoded:
        line = {"line": place.line} if place.line else {}
        language = self.codec._language
        try:
            bits = parse(text, self.notation)
        except InputError as error:
            errors = [
                {"code": d.code, "message": d.message, "hint": d.hint} for d in error.diagnostics
            ]
            report: Json = {
                "format": FORMAT,
                "header": [],
                "packets": [],
                "errors": errors,
                "warnings": [],
            }
            return Decoded(place, line | report, {})
        reading = self.codec.read(bits, self.kind, version=self.version, shaped=self.shaped)
        sections = list(reading.sections())
        report = reading_json(reading, sections, self.codec.warnings(reading))
        if reading.faults and (hint := self._hint(reading)):
            report["errors"][-1]["hint"] = hint
        variables = (language.dialect(reading.version) or language.newest).variables
        if (self.translate or self.filters) and not reading.faults:
            self._interpret(reading, sections, report)
            variables = language.newest.variables | variables
        return Decoded(place, line | report, variables)

    def _hint(self, reading: Reading) -> str:
        """The option that was most likely forgotten."""
        if self.kind == "telegram" and not reading.packets and not reading.shaped:
            wrong_start = reading.faults[-1].code == "unknown-version"
            return "a radio message needs --radio, and a lone packet --packet" * wrong_start
        if self.kind not in ("telegram", "balise", "loop") and self.version is None:
            return (
                f"it was read as system version {reading.version}; --system-version names another"
            )
        return ""

    def _interpret(self, reading: Reading, sections: list[DecodedSection], report: Json) -> None:
        """Add what received data means today, and what the filters make of it."""
        units = [section.record for section in sections if section.record]
        if units[0].LAYOUT.to_track:
            return
        language = self.codec._language
        steps = to_newest(language, [(unit, reading.version) for unit in units], {})
        verdicts = self.filters.verdicts(steps) if self.filters else []
        for unit, part in zip(units, _parts(report), strict=True):
            own = [index for index, step in enumerate(steps) if step.source is unit]
            if self.translate and (changed := [steps[i] for i in own if steps[i].clause]):
                variables = language.newest.variables
                part["translated"] = [translated_json(step, variables) for step in changed]
            if self.filters:
                part["acceptance"] = [verdict for index in own for verdict in verdicts[index]]
        if self.filters:
            report["assumed"] = self.filters.state


def _parts(report: Json) -> list[Json]:
    """The object for the header, if there is one, and for each packet."""
    return [report] * bool(report["header"]) + list(report["packets"])
