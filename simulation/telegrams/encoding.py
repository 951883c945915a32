"""What `etcs encode` does: from a file of JSON or TOML to bits, one telegram at a time."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

from etcs.model.codec.bits import Bits
from etcs.model.codec.language import Language
from etcs.model.codec.records import Packet, Telegram
from etcs.simulation.telegrams.codec import Kind, LanguageCodec, balise_coding, used_bits
from etcs.simulation.telegrams.draft import DraftError, TelegramDraft
from etcs.simulation.telegrams.from_json import from_json
from etcs.simulation.telegrams.from_toml import from_toml
from etcs.simulation.telegrams.input_lines import MOST_LINE, lines, shown
from etcs.simulation.telegrams.json_output import kind_of
from etcs.simulation.telegrams.unused_keys import (
    beside_user_data,
    described_keys,
    json_keys,
    other_user_data,
)
from etcs.support.diagnostics import Diagnostic, FilePlace, InputError, input_error
from etcs.support.text_files import parse_data, unique_keys


class Encoded(NamedTuple):
    """The bits of one telegram, with its place in the input and the warnings about it."""

    place: FilePlace
    bits: Bits
    warnings: list[str]


@dataclass
class Encoding:
    """The options of `etcs encode`.

    `shaped` overrides what the input says, and `version` stands in where it names none.
    """

    language: Language
    version: str | None = None
    shaped: bool | None = None
    long: bool = False
    allow_spare: bool = False

    def __post_init__(self) -> None:
        self.codec = LanguageCodec(self.language)

    def file(self, name: str) -> Iterator[Encoded | InputError]:
        """Yield the bits or the error for each telegram. A bad line of JSON stops no other."""
        numbered = lines(name)
        first = next((pair for pair in numbered if pair[1].strip()), None)
        if first is None:
            raise input_error(shown(name), "empty", "there is nothing to encode")
        if re.fullmatch(r"\{.*\}", first[1].strip()):
            for number, line in chain([first], numbered):
                yield from self._json(FilePlace(shown(name), number), line) if line.strip() else ()
            return
        text = "\n" * (first[0] - 1) + _whole(shown(name), chain([first], numbered))
        if re.match(r"\s*(\[\s*)?\{", text) or name.lower().endswith((".json", ".jsonl")):
            yield from self._json(FilePlace(shown(name), 1), text)
        else:
            yield self._toml(shown(name), text)

    def _json(self, place: FilePlace, text: str) -> Iterator[Encoded | InputError]:
        try:
            documents = list(_json_objects(text))
        except (ValueError, RecursionError) as error:
            place = replace(place, line=place.line + getattr(error, "lineno", 1) - 1)
            twice = str(error)[:100] if str(error).endswith("is given twice") else ""
            cause = getattr(error, "msg", twice or "a number or the nesting is too large")
            yield input_error(place, "syntax", f"this is not JSON: {cause}")
            return
        for offset, document in documents:
            at = replace(place, line=place.line + offset)
            try:
                if not isinstance(document, dict):
                    raise DraftError("expected an object with `header` and `packets`")
                draft = from_json(self.language, document, self.version)
                draft.warnings += described_keys(document)
                yield self._encoded(at, draft, document)
            except DraftError as error:
                yield input_error(at, "telegram", error.message, error.hint)
            except InputError as error:
                yield placed(error, at)

    def _toml(self, name: str, text: str) -> Encoded:
        document = parse_data(name, text, Decimal)
        try:
            draft = from_toml(self.language, document, self.version, self.allow_spare)
            draft.warnings += described_keys(document)
            return self._encoded(FilePlace(name), draft, {})
        except DraftError as error:
            raise _located(name, text, error) from None
        except InputError as error:
            raise placed(error, FilePlace(name)) from None

    def _encoded(self, place: FilePlace, draft: TelegramDraft, given: dict[str, Any]) -> Encoded:
        content, warnings = draft.content, list(draft.warnings)
        kind: Kind
        shaped = self.long or (draft.shaped if self.shaped is None else self.shaped)
        if isinstance(content, Packet):
            bits = self.codec.encode_packet(content, draft.version, allow_spare=self.allow_spare)
            alone = self.codec.read(bits, kind_of(content.LAYOUT), version=draft.version)
            warnings += json_keys(given, alone)
            bits, kind = bits + draft.fill, "packet"
        elif isinstance(content, Telegram):
            bits = self.codec.encode(content, allow_spare=self.allow_spare)
            kind = kind_of(content.header.LAYOUT)
            warnings += self._read_back(bits, kind, draft.version, given)
        else:
            bits, kind = content, "balise"
            warnings += beside_user_data(given, self.codec.read(bits, kind, shaped=False))
        if shaped and kind != "balise":
            raise DraftError("only a balise telegram is shaped")
        if draft.size and kind == "balise":
            bits = self._as_it_came(bits, draft.size)
        if not isinstance(content, Bits):
            warnings += other_user_data(given, bits)
        if shaped:
            bits = self.codec.shape(bits, long=self.long, prefer=draft.prefer)
        return Encoded(place, bits, warnings)

    def _as_it_came(self, bits: Bits, size: int) -> Bits:
        """User data filled for the format that it came in, if it still fits that."""
        form = balise_coding(self.language).format_of(size)
        fits = form and used_bits(self.language, bits) <= form.user_bits
        return bits.resized(form.user_bits, 1) if form and fits else bits

    def _read_back(self, bits: Bits, kind: Kind, version: str, given: dict[str, Any]) -> list[str]:
        """The warnings about the bits, and about keys of a JSON object that they do not follow."""
        reading = self.codec.read(bits, kind, version=version, shaped=False)
        return [
            *map(str, self.codec.warnings(reading)),
            *(json_keys(given, reading) if given else ()),
        ]


def placed(error: InputError, place: FilePlace) -> InputError:
    """Return the same errors, at another place."""
    return InputError(replace(each, place=place) for each in error.diagnostics)


def _whole(name: str, numbered: Iterator[tuple[int, str]]) -> str:
    kept, size = [], 0
    for number, line in numbered:
        if "\ufffd" in line:
            hint = "save the file as UTF-8"
            raise input_error(FilePlace(name, number), "encoding", "this is not UTF-8 text", hint)
        if (size := size + len(line) + 1) > MOST_LINE:
            message = f"the file is larger than the limit of {MOST_LINE:,} characters"
            raise input_error(
                FilePlace(name, number), "too-large", message, "write one object a line"
            )
        kept.append(line)
    return "\n".join(kept)


def _json_objects(text: str) -> Iterator[tuple[int, object]]:
    """The objects of a text, alone, in a row or in a list, each with the line that it starts on."""
    decoder, position = json.JSONDecoder(object_pairs_hook=unique_keys), 0
    while start := re.compile(r"\S").search(text, position):
        found, position = decoder.raw_decode(text, start.start())
        line = text.count("\n", 0, start.start())
        yield from ((line, each) for each in (found if isinstance(found, list) else [found]))


def _located(name: str, text: str, error: DraftError) -> InputError:
    """tomllib keeps no places, so the key is looked for in the text of its packet."""
    starts = [found.start() for found in re.finditer(r"(?m)^[ \t]*\[\[ *packets *\]\]", text)]
    ends = [*starts, len(text)]
    start, end = 0, len(text) if error.packet is not None or not starts else starts[0]
    if error.packet is not None and error.packet < len(starts):
        start, end = starts[error.packet], ends[error.packet + 1]
    key = re.compile(rf"(?<!\w){re.escape(error.key)}(?=[ \t]*[=\]])")
    found = list(key.finditer(text, start, end)) if error.key else []
    value = re.search(r" cannot be '?([^'(]+?)'? \(", error.message)
    holding = [
        f for f in found if value and re.match(rf"\W*{re.escape(value[1])}", text[f.end() :])
    ]
    offset = next((each.start() for each in (*holding, *found)), start)
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    place = FilePlace(name, line, column, len(error.key) if found else 1)
    source = text.split("\n")[line - 1]
    return InputError([Diagnostic(place, "telegram", error.message, error.hint, source)])
