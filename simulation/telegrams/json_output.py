"""The JSON object that `etcs decode` prints for a telegram, and that `etcs encode` reads."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

from etcs.model.codec.bits import Bits, Fault
from etcs.model.codec.reader import DecodedField, DecodedSection, Reading
from etcs.model.codec.records import Layout, Record
from etcs.model.codec.translation import Translated
from etcs.model.codec.variables import Variable
from etcs.simulation.telegrams.codec import Kind

FORMAT = 1

Json = dict[str, Any]


@dataclass(slots=True)
class DecodedLine:
    """One telegram of the input. It has no `reading` if its text is not hex, base64 or bits.

    `notes` holds the keys `translated` and `acceptance` for the header and each packet, and
    `assumed` the signals that the acceptance took for granted.
    """

    file: str
    line: int
    reading: Reading | None
    errors: list[Json]
    warnings: list[Fault]
    notes: Sequence[Json] = ()
    assumed: Json | None = None


@lru_cache(maxsize=4096)
def explained(variable: Variable, value: int, scale: Decimal | None) -> Json:
    """Return the keys `meaning`, `value` and `unit`, as far as they apply."""
    text, amount, unit = variable.meaning(value, scale)
    found: Json = {"meaning": text} if text else {}
    if amount is not None:
        found |= {"value": int(amount) if amount % 1 == 0 else float(amount), "unit": unit}
    return found


def field_json(field: DecodedField) -> Json:
    """Return one variable with its raw value, its place and its meaning."""
    variable, raw = field.variable, field.raw
    found = {"name": variable.name, "raw": raw, "offset": field.offset, "bits": variable.width}
    if field.path:
        found["in"] = ".".join(f"{name}[{index}]" for name, index in field.path)
    return found | explained(variable, variable.signed(raw), field.scale)


def kind_of(layout: Layout) -> Kind:
    """Return the kind of data that starts with this header or packet."""
    if layout.kind == "packet":
        return "train-packet" if layout.to_track else "packet"
    return "radio" if layout.kind == "message" else "loop" if "loop" in layout.media else "balise"


def _heading(layout: Layout | None) -> Json:
    return {"title": layout.title, "clause": layout.clause} if layout else {}


def _packet(section: DecodedSection) -> Json:
    fields = list(map(field_json, section.fields))
    return {"number": section.fields[0].raw, **_heading(section.layout), "fields": fields}


def _fill(reading: Reading, kind: str) -> Json:
    """Return the bits after the last packet, unless the encoder would choose the same."""
    fill = reading.fill
    size = fill.size if reading.shaped else -reading.reader.offset % 8
    usual = Bits().resized(size, kind != "radio") if "packet" not in kind else Bits()
    return {"fill": fill.binary()} if reading.complete and fill != usual else {}


def report_json(decoded: DecodedLine) -> Json:
    """Return the whole object for one telegram."""
    found: Json = {"line": decoded.line} if decoded.line else {}
    found["format"] = FORMAT
    found |= reading_json(decoded.reading) if decoded.reading else {"header": [], "packets": []}
    found |= {"errors": decoded.errors, "warnings": list(map(asdict, decoded.warnings))}
    parts = [found] * bool(found["header"]) + found["packets"]
    for part, note in zip(parts, decoded.notes, strict=False):
        part.update(note)
    return found | {"assumed": decoded.assumed} if decoded.assumed else found


def reading_json(reading: Reading) -> Json:
    """Return the keys that say what the bits hold."""
    sections = list(reading.sections())
    first = sections[0] if sections else DecodedSection(None, None, [])
    alone = bool(first.fields) and first.fields[0].name == "NID_PACKET"
    found: Json = {}
    if first.layout:
        found |= {"kind": kind_of(first.layout), **({} if alone else _heading(first.layout))}
    if reading.version:
        found["system_version"] = reading.version
    found["bits"] = reading.reader.offset
    if shaped := reading.shaped:
        found["user_hex"] = shaped.user_data.hex()
        found["shaping"] = {
            "bits": shaped.format.size,
            "scrambling_bits": shaped.scrambling_bits,
            "extra_shaping_bits": shaped.extra_shaping_bits,
        }
    found["header"] = [] if alone else list(map(field_json, first.fields))
    found["packets"] = list(map(_packet, sections[0 if alone else 1 :]))
    found |= _fill(reading, found.get("kind", ""))
    return found


def _record_fields(
    kind: type[Record],
    values: Json,
    variables: dict[str, Variable],
    scale: Decimal | None,
    path: str,
) -> list[Json]:
    fields: list[Json] = []
    for slot in (slot for slot in kind.SLOTS if slot.name in values):
        for index, each in enumerate(values[slot.name] if slot.counter else [values[slot.name]]):
            inner = f"{path}.{slot.name}[{index}]".lstrip(".") if slot.counter else path
            where = {"in": inner} if inner else {}
            if slot.element:
                fields += _record_fields(slot.element, each, variables, scale, inner)
            elif isinstance(each, Bits):
                fields.append({"name": slot.name, "raw": each.value, "bits": each.size})
            else:
                variable = variables[slot.variable]
                scale = variable.meaning(each).value if slot.name == "Q_SCALE" else scale
                meaning = explained(variable, each, scale)
                fields.append({"name": variable.name, "raw": each, **where, **meaning})
    return fields


def translated_json(each: Translated, variables: dict[str, Variable]) -> Json:
    """Return one step of a translation. It is never sent, so it has no lengths or offsets."""
    found: Json = {"clause": each.clause, "note": each.note, "open": list(each.open)}
    if each.result is None:
        return found | {"ignored": True}
    layout = each.result.LAYOUT
    fields = _record_fields(type(each.result), each.result.values(), variables, None, "")
    return found | {
        "ignored": False,
        "number": layout.number,
        "title": layout.title,
        "fields": fields,
    }
