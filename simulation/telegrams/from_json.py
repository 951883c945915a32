"""Builds a telegram from its variables in wire order, as `etcs decode` lists them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from etcs.model.codec.bits import Bits
from etcs.model.codec.language import Dialect, Language, elsewhere, version_name
from etcs.model.codec.records import Header, Packet, Telegram, Unit, UnknownPacket
from etcs.simulation.telegrams.draft import DraftError, TelegramDraft, check_keys, dialect_of, whole

U = TypeVar("U", bound=Unit)

_KEYS = ("header", "packets", "system_version", "kind", "fill", "shaping", "user_hex")
_OF_DECODE = ("line", "bits", "clause", "errors", "warnings", "acceptance", "assumed", "translated")
_OF_REFERENCE_DATA = ("version", "hex", "ref")


class _Fields:
    """Hands a list of named values to the generated readers."""

    def __init__(self, listed: object, dialect: Dialect, where: str) -> None:
        if isinstance(listed, dict):
            listed = listed.get("fields")
        if not isinstance(listed, list):
            raise DraftError(f"{where} needs a list of fields")
        self.dialect, self.where = dialect, where
        self.left = [self._field(each) for each in reversed(listed)]

    def _field(self, each: object) -> dict[str, Any]:
        if isinstance(each, list) and len(each) == 2:
            each = {"name": each[0], "raw": each[1]}
        if not isinstance(each, dict) or not isinstance(each.get("name"), str):
            raise DraftError(f'in {self.where}, a field looks like {{"name": "Q_DIR", "raw": 1}}')
        return each

    def find(self, name: str) -> int | None:
        found = [each.get("raw") for each in self.left if each["name"] == name]
        return whole(found[-1], f"{name} in {self.where}") if found else None

    def _next_is(self, name: str) -> bool:
        return bool(self.left) and self.left[-1]["name"] == name

    def read(self, name: str) -> int:
        if not self._next_is(name):
            found = self.left[-1]["name"] if self.left else "nothing"
            hint = "counts and qualifiers must agree with the fields that follow them"
            raise DraftError(f"in {self.where}, expected {name} but found {found}", hint)
        raw = whole(self.left.pop().get("raw"), f"the raw value of {name} in {self.where}")
        variable = self.dialect.variables[name]
        return variable.signed(raw) if 0 <= raw <= variable.mask else raw

    def length(self, name: str) -> None:
        if self._next_is(name):
            self.left.pop()

    def times(self, count: str, name: str, once: bool = False) -> Iterator[None]:
        yield from [None] * once
        if not 0 <= (number := self.read(count)) <= self.dialect.variables[count].mask:
            raise DraftError(f"in {self.where}, {count} cannot be {number}")
        yield from [None] * number

    def rest(self, name: str) -> Bits:
        if not self._next_is(name):
            return Bits()
        field = self.left.pop()
        raw, size = whole(field.get("raw"), name), whole(field.get("bits"), f"`bits` of {name}")
        if not 0 <= size < 1 << 16 or raw >> size:
            raise DraftError(f"in {self.where}, {name} does not fit in {size} bits")
        return Bits(raw, size)

    def whole(self, unit: U) -> U:
        if self.left:
            hint = "counts and qualifiers must agree with the fields that follow them"
            raise DraftError(
                f"in {self.where}, {self.left[-1]['name']} is one field too many", hint
            )
        return unit


@dataclass
class _JsonBuilder:
    language: Language
    dialect: Dialect

    def header(self, listed: object) -> Header:
        fields = _Fields(listed, self.dialect, "the header")
        if fields.find("NID_MESSAGE") is None:
            names = [each["name"] for each in reversed(fields.left)]
            kinds = list(self.language.telegrams.values())
            if not kinds:
                raise DraftError("the spec has no telegrams")
            kind = max(kinds, key=lambda k: -len({slot.variable for slot in k.SLOTS} ^ set(names)))
        elif (number := fields.read("NID_MESSAGE")) in self.dialect.messages:
            kind = self.dialect.messages[number]
        else:
            others = elsewhere(self.language.headers, "message", number, None)
            raise DraftError(f"version {self.dialect.version} has no message {number}{others}")
        return fields.whole(kind.read(fields))

    def packet(self, index: int, listed: object, to_track: bool) -> Packet:
        fields = _Fields(listed, self.dialect, f"packets[{index}]")
        number = fields.read("NID_PACKET")
        if kind := self.dialect.packets(to_track).get(number):
            return fields.whole(kind.read(fields))
        if self.dialect.later and not to_track:
            return fields.whole(UnknownPacket.read_numbered(fields, number))
        others = elsewhere(self.language.packets, "packet", number, to_track)
        raise DraftError(f"version {self.dialect.version} has no packet {number}{others}")


def from_json(language: Language, document: dict[str, Any], version: str | None) -> TelegramDraft:
    """Build a draft from a JSON object. `version` is for a message or packet that names none."""
    check_keys(document, _KEYS, (*_OF_DECODE, *_OF_REFERENCE_DATA))
    header, packets = document.get("header") or [], document.get("packets", [])
    if not isinstance(packets, list):
        raise DraftError("`packets` must be a list")
    if "user_hex" in document and not packets:
        return _shaped(TelegramDraft(_user_data(document["user_hex"])), document)
    if document.get("errors") and not _only_spare(document["errors"]):
        hint = "mend the fields and remove `errors` to encode it all the same"
        raise DraftError("this telegram was not read whole", hint)
    named = document.get("system_version", document.get("version", version))
    fields = _Fields(header, language.newest, "the header")
    if fields.find("NID_MESSAGE") is None and (number := fields.find("M_VERSION")) is not None:
        named = version_name(number)
    name, dialect = dialect_of(language, named)
    builder, fill = _JsonBuilder(language, dialect), _fill(document.get("fill"))
    if not header:
        if len(packets) != 1:
            raise DraftError("expected a `header`, or else exactly one packet")
        packet = builder.packet(0, packets[0], document.get("kind") == "train-packet")
        return TelegramDraft(packet, name, fill=fill or Bits())
    head = builder.header(header)
    built = (builder.packet(*pair, head.LAYOUT.to_track) for pair in enumerate(packets))
    return _shaped(TelegramDraft(Telegram(head, tuple(built), name, fill), name), document)


def _only_spare(errors: object) -> bool:
    listed = errors if isinstance(errors, list) else [None]
    return all(isinstance(each, dict) and each.get("code") == "spare" for each in listed)


def _fill(text: object) -> Bits | None:
    if text is None:
        return None
    if not isinstance(text, str) or not re.fullmatch("[01]*", text):
        raise DraftError("`fill` must be a string of 0 and 1")
    return Bits(int(text or "0", 2), len(text))


def _user_data(text: object) -> Bits:
    if not isinstance(text, str) or not re.fullmatch("[0-9A-Fa-f]+", text):
        raise DraftError("`user_hex` must be a string of hex digits")
    return Bits(int(text, 16), 4 * len(text))


def _shaped(draft: TelegramDraft, document: dict[str, Any]) -> TelegramDraft:
    if (shaping := document.get("shaping")) is None:
        draft.shaped = "user_hex" in document
        return draft
    keys = ("bits", "scrambling_bits", "extra_shaping_bits")
    if not isinstance(shaping, dict):
        raise DraftError(f"`shaping` needs {', '.join(keys)}")
    size, scrambling, extra = (whole(shaping.get(key), f"`{key}` of `shaping`") for key in keys)
    draft.shaped, draft.size, draft.prefer = True, size, (scrambling, extra)
    return draft
