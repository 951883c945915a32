"""Reads a user's file, in TOML or JSON, and says where in it a mistake lies."""

import os
import re
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, ValidationError

from etcs.support.diagnostics import (
    MOST_SHOWN,
    Diagnostic,
    FilePlace,
    InputError,
    input_error,
    suggestion,
)
from etcs.support.text_files import is_json, parse_data, read_text

FORMAT = 1
KeyPath = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)

# Keys at the top of a file that only describe it.
_DESCRIBING = re.compile(
    r"format|name|id|title|description|source|notes?|comments?|author|date|\$schema"
    r"|expectations_from|v4_conditions"
)
# Keys that reference data carries. They are allowed, but they look as if they did something.
_UNREAD = re.compile(r"baseline|expected\w*|tolerance\w*")
# Locating a key takes time in proportion to the file.
_MOST_LOCATED = 100
_MARK = "--at--"
_JSON_KEY = re.compile(r'(?<=")[\w$]+(?="\s*:)')
_TOML_KEY = re.compile(r"""(?<![\w\\])\w+(?=["']?[ \t]*=)""")
_TOML_HEADING = re.compile(r"(?m)^[ \t]*\[\[? *(?:\w+\.)*([A-Za-z_]\w*) *\]\]?[ \t]*(?:#.*)?$")


@dataclass(frozen=True)
class Document:
    """The data of a file, with its text. A subclass names the code of its errors."""

    data: Mapping[str, Any]
    name: str = "<case>"
    text: str | None = field(default=None, repr=False)

    CODE: ClassVar[str]
    HOLDS: ClassVar[str]
    # The clause that an error about a key cites. The innermost key that is listed decides.
    CLAUSES: ClassVar[Mapping[str, str]] = {}
    # The keys at the top that the subclass reads itself, outside the model.
    OWN_KEYS: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a file. It must hold a table of keys, in a format that this release knows."""
        text, name = read_text(path), str(path)
        data = parse_data(name, text)
        if not isinstance(data, dict):
            raise input_error(
                FilePlace(name, 1, 1), "syntax", f"expected an object with {cls.HOLDS}"
            )
        document = cls(data, name, text)
        document.check_format()
        return document

    def check_format(self) -> None:
        """Refuse a file whose `format` key names another version than this release reads."""
        if (version := self.data.get("format", FORMAT)) != FORMAT or version is True:
            hint = f"this release reads format {FORMAT}"
            raise self.error(("format",), f"unknown format {version!r:.40}", hint)

    def validated(self, model: type[Model], context: object = None) -> Model:
        """Check the whole file against a model, leaving out the keys that only describe it."""
        self.check_format()
        self._refuse_swallowed(model)
        data = {k: v for k, v in self.data.items() if not is_describing(k)}
        return self.part((), model, {k: v for k, v in data.items() if v is not None}, context)

    def _refuse_swallowed(self, model: type[BaseModel]) -> None:
        """In TOML, a key that is written below `[notes]` belongs to the notes."""
        for key in self.data if "expect" in model.model_fields else ():
            if str(key).startswith("expected"):
                raise self.error((key,), f"unknown key `{key}`", "did you mean `expect`?")
        for path, value in self._described():
            is_table = isinstance(value, dict) or _is_list_of_tables(value)
            if is_table and path[-1] in model.model_fields:
                message = f"`{path[-1]}` stands within `{path[0]}`, which only describes the file"
                raise self.error(path, message, f"move it above the heading [{path[0]}]")

    def _described(self) -> Iterator[tuple[KeyPath, Any]]:
        """The keys within the tables that only describe the file, with their values."""
        for key, value in self.data.items():
            if _DESCRIBING.fullmatch(str(key)):
                yield from keys_within((key,), value)

    def unread_keys(self, model: type[BaseModel]) -> list[str]:
        """Warn of each key that `validated` leaves out, but that seems meant to have an effect."""
        unread = [k for k in map(str, self.data) if _UNREAD.fullmatch(k) and k not in self.OWN_KEYS]
        found = []
        if unread := [key for key in unread if self.data[key] is not None]:
            listed = ", ".join(f"`{key:.60}`" for key in unread)
            found.append(self.warning((unread[0],), f"nothing reads {listed}"))
        known = {*_all_keys(model), *self.OWN_KEYS}
        for path in [path for path, _ in self._described() if path[-1] in known][:MOST_SHOWN]:
            message = f"{self.key_name(path)} has no effect: `{path[0]}` only describes the file"
            found.append(self.warning(path, message))
        return found

    def warning(self, path: KeyPath, message: str) -> str:
        """Put the file and the line of a key before a message."""
        place = self.diagnostic(path, message).place
        return f"{FilePlace(place.file, place.line)}: {message}"

    def part(self, at: KeyPath, model: type[Model], data: object, context: object = None) -> Model:
        """Check the data that stands at a path. `context` is handed to the model's validators."""
        try:
            return model.model_validate(data, context=context)
        except ValidationError as error:
            errors = error.errors(include_url=False)
        first = {_key_path(e["loc"]): e for e in reversed(errors[:_MOST_LOCATED])}
        found = [self._explained(model, at, *each) for each in first.items()]
        if len(errors) > _MOST_LOCATED:
            found.append(self.diagnostic(at, f"there are {len(errors):,} mistakes in all"))
        raise InputError(found)

    def named_file(self, key: str, path: Path) -> Path:
        """Return the path of the file that a key names, or raise an error if there is none."""
        if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise)
            hint = "the name is relative to the folder of the file that gives it"
            raise self.error((key,), f"`{key}`: there is no file {path}", hint)
        return path

    def error(self, path: KeyPath, message: str, hint: str = "") -> InputError:
        """Build an error that points at a key."""
        return InputError([self.diagnostic(path, message, hint)])

    def diagnostic(self, path: KeyPath, message: str, hint: str = "") -> Diagnostic:
        """Build a diagnostic with the line and column of a key, if the text is known."""
        if (text := self.text) is None:
            return Diagnostic(FilePlace(self.name), self.CODE, message, hint)
        start = _offset(_marked(self.name, text), path)
        line, column = text.count("\n", 0, start), start - text.rfind("\n", 0, start)
        word = re.compile(r"\w+").match(text, start)
        place = FilePlace(self.name, line + 1, column, len(word[0]) if word and start else 1)
        return Diagnostic(place, self.CODE, message, hint, text.split("\n")[line])

    def key_name(self, path: KeyPath) -> str:
        """Spell a path as messages show it, such as `steps[2].wait_s`."""
        name = "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in path).lstrip(".")
        return f"`{name}`"

    def _explained(
        self, model: type[BaseModel], at: KeyPath, inner: KeyPath, error: Mapping[str, Any]
    ) -> Diagnostic:
        path = (*at, *inner)
        name, clauses = self.key_name(path), self.CLAUSES
        clause = next((f" ({clauses[k]})" for k in map(str, reversed(path)) if k in clauses), "")
        if error["type"] == "extra_forbidden":
            known = _keys_at(model, inner[:-1]) + ([] if path[1:] else ["title", "description"])
            within, tick, key = name.partition("`")
            message = f"{within}unknown key {tick}{key}"
            return self.diagnostic(path, message, suggestion(str(path[-1]), known))
        if error["type"] == "missing":
            return self.diagnostic(path[:-1], f"{name} is missing{clause}")
        reason = re.sub(r"^Input should", "it must", error["msg"]).removeprefix("Value error, ")
        reason = re.sub(r"a valid dictionary.*", "a table of keys", reason)
        value = "" if isinstance(error["input"], dict | list) else f" = {error['input']!r:.60}"
        return self.diagnostic(path, f"{name}{value}: {reason}{clause}")


def is_describing(key: object) -> bool:
    """Tell whether a key at the top of a file is one that its model does not see."""
    return bool(_DESCRIBING.fullmatch(str(key)) or _UNREAD.fullmatch(str(key)))


def _is_list_of_tables(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value)


def keys_within(path: KeyPath, value: object) -> Iterator[tuple[KeyPath, Any]]:
    """List every key within a value, however deep, with its path and its own value."""
    pending = [(path, value)]
    for at, held in pending:
        if isinstance(held, dict):
            inner = [((*at, key), each) for key, each in held.items()]
            yield from inner
            pending += inner
        elif isinstance(held, list):
            pending += [((*at, n), each) for n, each in enumerate(held)]


@cache
def _all_keys(model: type[BaseModel]) -> set[str]:
    """The keys of a model and of every table within it, except those that may describe."""
    keys: set[str] = set()
    kinds: list[Any] = [model]
    for kind in kinds:
        inner = list(typing.get_args(kind))
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            keys |= kind.model_fields.keys()
            inner = [field.annotation for field in kind.model_fields.values()]
        kinds += [each for each in inner if each not in kinds]
    return {key for key in keys if not is_describing(key)} - {"kind", "type", "text", "ref"}


@lru_cache(maxsize=4)
def _marked(name: str, text: str) -> Any:
    """Neither parser keeps places, so the text is parsed again with an offset in each key."""
    in_json = is_json(name, text)
    keys = (_JSON_KEY if in_json else _TOML_KEY).finditer(text)
    marks = [(key.end(), f"{_MARK}{key.start()}") for key in keys]
    if not in_json:
        headings = _TOML_HEADING.finditer(text)
        marks += [(each.end(), f"\n{_MARK}{each.start(1)} = 0") for each in headings]
    marks.sort()
    starts = [0, *(end for end, _ in marks)]
    parts = [text[start:end] + mark for start, (end, mark) in zip(starts, marks, strict=False)]
    try:
        return parse_data(name, "".join(parts) + text[starts[-1] :])
    except InputError:
        return {}


def _key_path(location: tuple[str | int, ...]) -> KeyPath:
    """pydantic's path, without the labels that it gives to the members of a union."""
    labels = ("literal[", "constrained-", "function-", "[key]")
    return tuple(key for key in location if not str(key).startswith(labels))


def _keys_at(model: Any, path: KeyPath) -> list[str]:
    for key in path:
        if key not in model.model_fields:  # It is an index, or a key of the user's own choice.
            continue
        pending = [model.model_fields[key].annotation]
        while not (isinstance(model := pending.pop(0), type) and issubclass(model, BaseModel)):
            pending += typing.get_args(model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _offset(marked: Any, path: KeyPath) -> int:
    """Where the innermost key of a path stands that the text spells out."""
    offset = 0
    for key in path:
        if isinstance(marked, list) and isinstance(key, int) and key < len(marked):
            marked = marked[key]
            offset = next(_offsets(marked), offset)
        elif isinstance(marked, dict) and (found := [k for k in marked if _bare(k) == key]):
            own, marked = next(_offsets({found[0]: 0}), None), marked[found[0]]
            offset = next(_offsets(marked), offset) if own is None else own
        else:
            break
    return offset


def _bare(key: str) -> str:
    return key.partition(_MARK)[0]


def _offsets(marked: Any) -> Iterator[int]:
    if isinstance(marked, dict):
        for key, value in marked.items():
            if (offset := key.rpartition(_MARK)[2]).isdecimal() and _MARK in key:
                yield int(offset)
            yield from _offsets(value)
    elif isinstance(marked, list):
        for value in marked:
            yield from _offsets(value)
