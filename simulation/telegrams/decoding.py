"""What `etcs decode` does: it reads an argument or a file, one telegram at a time."""

import json
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass

from etcs.model.codec.language import Language
from etcs.model.codec.reader import Reading
from etcs.model.codec.remarks import remarks
from etcs.model.codec.translation import to_newest
from etcs.simulation.telegrams.acceptance import InformationFilters
from etcs.simulation.telegrams.codec import Kind, LanguageCodec, known_version
from etcs.simulation.telegrams.input_lines import STANDARD_INPUT, lines, shown
from etcs.simulation.telegrams.json_output import DecodedLine, Json, report_json, translated_json
from etcs.simulation.telegrams.notation import parse
from etcs.simulation.telegrams.text_output import TextOutput, complaints
from etcs.support.diagnostics import InputError, input_error

# The telegrams of a file are printed so many at a time. Those of a pipe are printed as they come.
BATCH = 50


@dataclass
class Decoding:
    """The options of `etcs decode`. With `filters`, it also says what an on-board would accept."""

    language: Language
    kind: Kind = "telegram"
    version: str | None = None
    shaped: bool | None = None
    notation: str | None = None
    translate: bool = False
    filters: InformationFilters | None = None

    def __post_init__(self) -> None:
        self._codec = LanguageCodec(self.language)

    def argument(self, given: str) -> Iterator[DecodedLine]:
        """Decode one telegram, or a file of them in which `#` starts a comment."""
        known_version(self.language, self.version)
        if given != STANDARD_INPUT and not os.path.exists(given):  # noqa: PTH110 (it may be long)
            if re.search(r"\.[A-Za-z]\w*$|^[.~]", given):
                raise input_error(given, "unreadable", "there is no such file")
            yield self._decoded("telegram", 0, given)
            return
        file, empty = shown(given), True
        for number, line in lines(given):
            if text := line.partition("#")[0].strip():
                empty = False
                yield self._decoded(file, number, text)
        if empty:
            raise input_error(file, "empty", "there is no telegram in it")

    def _decoded(self, file: str, line: int, text: str) -> DecodedLine:
        try:
            bits = parse(text, self.notation)
        except InputError as error:
            errors = [
                {"code": d.code, "message": d.message, "hint": d.hint} for d in error.diagnostics
            ]
            return DecodedLine(file, line, None, errors, [])
        reading = self._codec.read(bits, self.kind, version=self.version, shaped=self.shaped)
        decoded = DecodedLine(file, line, reading, [], remarks(self.language, reading))
        if reading.reader.faults:
            decoded.errors = list(map(asdict, reading.faults))
            if hint := self._hint(reading):
                decoded.errors[-1]["hint"] = hint
        elif self.translate or self.filters:
            self._interpret(reading, decoded)
        return decoded

    def _hint(self, reading: Reading) -> str:
        """Name the option that was most likely forgotten."""
        if self.kind == "telegram" and not reading.packets and not reading.shaped:
            wrong_start = reading.faults[-1].code == "unknown-version"
            return "a radio message needs --radio, and a lone packet --packet" * wrong_start
        if self.kind not in ("telegram", "balise", "loop") and self.version is None:
            return (
                f"it was read as system version {reading.version}; --system-version names another"
            )
        return ""

    def _interpret(self, reading: Reading, decoded: DecodedLine) -> None:
        """Add what received data means in the newest version, and what the filters make of it."""
        units = [reading.header, *reading.packets] if reading.header else [*reading.packets]
        if units[0].LAYOUT.to_track:
            return
        steps = to_newest(self.language, [(unit, reading.version) for unit in units], {})
        verdicts = self.filters.verdicts(steps) if self.filters else []
        decoded.notes = notes = [Json() for _ in units]
        for unit, note in zip(units, notes, strict=True):
            own = [index for index, step in enumerate(steps) if step.source is unit]
            if self.translate and (changed := [steps[i] for i in own if steps[i].clause]):
                variables = self.language.newest.variables
                note["translated"] = [translated_json(step, variables) for step in changed]
            if self.filters:
                note["acceptance"] = [verdict for index in own for verdict in verdicts[index]]
        decoded.assumed = self.filters.state if self.filters else None


def print_decoded(decoding: Decoding, given: str, as_json: bool) -> bool:
    """Print each telegram, and then its warnings and errors. Return whether there is an error."""
    text, faulty, waiting = TextOutput(decoding.language).text, False, list[str]()
    batch = BATCH if given != STANDARD_INPUT and os.path.isfile(given) else 1  # noqa: PTH113
    for decoded in decoding.argument(given):
        waiting.append(json.dumps(report_json(decoded)) + "\n" if as_json else text(decoded))
        complained = bool(decoded.warnings or decoded.errors)
        if complained or len(waiting) == batch:
            print("".join(waiting), end="", flush=complained)
            waiting.clear()
        if complained:
            print(*complaints(decoded), sep="\n", file=sys.stderr)
            faulty |= bool(decoded.errors)
    print("".join(waiting), end="")
    return faulty
