"""A reading as a JSON object: the one form from which `etcs decode` prints either output."""

from collections.abc import Sequence
from dataclasses import asdict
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


@lru_cache(maxsize=4096)
def explained(variable: Variable, value: int, scale: Decimal | None) -> Json:
    """The keys `meaning`, `value` and `unit`, as far as they apply."""
    text, amount, unit = variable.meaning(value, scale)
    found: Json = {"meaning": text} if text else {}
    if amount is not None:
        found |= {"value": int(amount) if amount % 1 == 0 else float(amount), "unit": unit}
    return found


def field_json(field: DecodedField) -> Json:
    variable, raw = field.variable, field.raw
    found = {"name": variable.name, "raw": raw, "offset": field.offset, "bits": variable.width}
    if field.path:
        found["in"] = ".".join(f"{name}[{index}]" for name, index in field.path)
    return found | explained(variable, variable.signed(raw), field.scale)


def kind_of(layout: Layout) -> Kind:
    if layout.kind == "packet":
        return "train-packet" if layout.to_track else "packet"
    return "radio" if layout.kind == "message" else "loop" if "loop" in layout.media else "balise"


def _heading(layout: Layout | None) -> Json:
    return {"title": layout.title, "clause": layout.clause} if layout else {}


def _packet(section: DecodedSection) -> Json:
    fields = list(map(field_json, section.fields))
    return {"number": section.fields[0].raw, **_heading(section.layout), "fields": fields}


def _fill(reading: Reading, kind: str) -> Json:
    """The bits after the last packet, unless they are those that the encoder would choose."""
    left, used = reading.reader.left, reading.reader.offset
    fill = Bits(reading.user_data.value & (1 << left) - 1, left)
    size = left if reading.shaped else -used % 8
    usual = Bits().resized(size, kind != "radio") if "packet" not in kind else Bits()
    return {"fill": fill.binary()} if reading.complete and fill != usual else {}


def reading_json(
    reading: Reading, sections: list[DecodedSection], warnings: Sequence[Fault]
) -> Json:
    first = sections[0] if sections else DecodedSection(None, None, [])
    alone = bool(first.fields) and first.fields[0].name == "NID_PACKET"
    found: Json = {"format": FORMAT}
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
    found["errors"] = list(map(asdict, reading.faults))
    found["warnings"] = list(map(asdict, warnings))
    return found


def _record_fields(
    record: Record, variables: dict[str, Variable], scale: Decimal | None, path: str = ""
) -> list[Json]:
    fields: list[Json] = []
    for slot in record.SLOTS:
        value = getattr(record, slot.name)
        for index, each in enumerate(value if slot.counter else [value] * (value is not None)):
            inner = f"{path}.{slot.name}[{index}]".lstrip(".") if slot.counter else path
            where = {"in": inner} if inner else {}
            if slot.element:
                fields += _record_fields(each, variables, scale, inner)
            elif isinstance(each, Bits):
                fields.append({"name": slot.name, "raw": each.value, "bits": each.size})
            else:
                variable = variables[slot.variable]
                scale = variable.meaning(each).value if slot.name == "Q_SCALE" else scale
                meaning = explained(variable, each, scale)
                fields.append({"name": variable.name, "raw": each, **where, **meaning})
    return fields


def translated_json(each: Translated, variables: dict[str, Variable]) -> Json:
    """One step of a translation. It has no lengths, counts or offsets, since it is never sent."""
    found: Json = {"clause": each.clause, "note": each.note, "open": list(each.open)}
    if each.result is None:
        return found | {"ignored": True}
    layout, fields = each.result.LAYOUT, _record_fields(each.result, variables, None)
    return found | {
        "ignored": False,
        "number": layout.number,
        "title": layout.title,
        "fields": fields,
    }
