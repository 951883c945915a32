"""Finds what a telegram file says, but the encoded bits do not follow."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from etcs.model.codec.bits import Bits
from etcs.model.codec.reader import DecodedField, DecodedSection, Reading
from etcs.simulation.telegrams.draft import DESCRIBING
from etcs.simulation.telegrams.json_output import field_json, kind_of, reading_json
from etcs.support.documents import keys_within

_OF_A_FIELD = {"name", "raw", "offset", "bits", "in", "meaning", "value", "unit"}
_OF_A_PACKET = {"fields", "number", "title", "clause", "translated", "acceptance", *DESCRIBING}
_OF_SHAPING = ("bits", "scrambling_bits", "extra_shaping_bits")
_LENGTHS = ("L_PACKET", "L_MESSAGE")
_MEANT_TO_COUNT = re.compile(
    r"system_version|balise|loop|radio|header|packets?|message|shaped|[ADGLMQTVX]_[A-Z_0-9]+|N\w*_[A-Z_]+"
)


def described_keys(document: Mapping[str, Any]) -> Iterator[str]:
    """Warn of `baseline`, and of a key of the telegram that stands below `[notes]` or the like."""
    if "baseline" in document:
        yield "`baseline` has no effect: --srs chooses it"
    for key in (key for key in DESCRIBING if key in document):
        for path, _ in keys_within((key,), document[key]):
            if _MEANT_TO_COUNT.fullmatch(str(path[-1])):
                yield f"`{path[-1]:.60}` has no effect: it stands within `{key}`"


def json_keys(given: Mapping[str, Any], reading: Reading) -> Iterator[str]:
    """Compare a JSON object with the reading of the bits that it gave."""
    sections = list(reading.sections())
    parts = [given["header"]] if given.get("header") else []
    for section, part in zip(sections, [*parts, *given.get("packets", ())], strict=False):
        yield from _section_keys(part, section)
    first = sections[0].layout if sections else None
    found = {"kind": first and kind_of(first), "system_version": reading.version}
    for key, real in (*found.items(), ("version", reading.version)):
        if real and given.get(key) is not None and str(given[key]) != real:
            yield f"`{key}` has no effect: the fields make it {real}"
    if given.get("shaping") is not None and not given.get("header") and "user_hex" not in given:
        yield "`shaping` has no effect: only a balise telegram is shaped"
    if isinstance(shaping := given.get("shaping"), dict):
        yield from (f"nothing reads `shaping.{k:.60}`" for k in shaping if k not in _OF_SHAPING)


def beside_user_data(given: Mapping[str, Any], reading: Reading) -> Iterator[str]:
    """Without packets, `user_hex` alone counts. Warn of the keys that say something else."""
    if keys := [key for key in ("header", "system_version", "kind") if given.get(key)]:
        real = reading_json(reading)
        for key in (key for key in keys if given[key] != real.get(key)):
            yield f"`{key}` has no effect: without packets, `user_hex` counts"


def other_user_data(given: Mapping[str, Any], bits: Bits) -> Iterator[str]:
    """With packets, the fields count. Warn if `user_hex` says something else."""
    if "user_hex" in given and not str(given["user_hex"]).upper().startswith(bits.hex()[:-2]):
        yield "`user_hex` has no effect: the fields count, and they give other bits"


def _section_keys(part: Any, section: DecodedSection) -> Iterator[str]:
    if isinstance(part, dict):
        where = section.layout.title if section.layout else "a packet"
        yield from (f"{where}: nothing reads `{k:.60}`" for k in part if k not in _OF_A_PACKET)
        if part.get("number", section.fields[0].raw) != section.fields[0].raw:
            yield f"{where}: `number` has no effect, since {section.fields[0].name} counts"
        part = part["fields"]
    listed = [
        each if isinstance(each, dict) else {"name": each[0], "raw": each[1]} for each in part
    ]
    names = {each["name"] for each in listed}
    fields = (f for f in section.fields if f.name in names or f.name not in _LENGTHS)
    for field, written in zip(fields, listed, strict=False):
        if written["name"] == field.name:
            place = f"bit {field.offset}, {field.name}"
            yield from (f"{place}: {said}" for said in _field_keys(written, field))


def _field_keys(written: Mapping[str, Any], field: DecodedField) -> Iterator[str]:
    yield from (f"nothing reads `{key:.60}`" for key in written if key not in _OF_A_FIELD)
    real = field_json(field)
    if field.name in _LENGTHS and written.get("raw") != field.raw:
        if written.get("raw"):
            yield f"the given length is replaced by the true one, {field.raw}"
    elif any(
        written[key] != real.get(key) for key in ("value", "unit", "meaning") if key in written
    ):
        yield f"`raw` counts, and means {field.meaning.text or field.raw}"
