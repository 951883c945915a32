"""Reads a braking file, in TOML or JSON, and says where in it a mistake lies."""

import json
import re
import tomllib
import typing
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from etcs.braking.schema import CLAUSES, Case
from etcs.spec.language.diagnostics import Diagnostic, InputError, Place, input_error, suggestion
from etcs.spec.language.source import read_text

FORMAT = 1
TRAINS = Path(__file__).with_name("trains")
KeyPath = tuple[str | int, ...]

# Keys at the top of a file that only describe it.
_DESCRIPTIVE = re.compile(
    r"format|name|id|title|description|source|notes?|comments?|author|date|baseline|\$schema"
    r"|expected\w*|tolerance\w*"
)


def example_trains() -> list[str]:
    """The names that `train = "NAME"` and `--train NAME` accept."""
    return sorted(path.stem for path in TRAINS.glob("*.toml"))


@dataclass(frozen=True)
class Document:
    """The data of a file, with its text. `train_from` is the file that supplied the train."""

    data: Mapping[str, Any]
    name: str = "<case>"
    text: str | None = field(default=None, repr=False)
    train_from: "Document | None" = None

    def with_train(self, reference: str, folder: Path = Path()) -> "Document":
        """The same case with an example train, or with the train of another file."""
        known = example_trains()
        path = TRAINS / f"{reference}.toml" if reference in known else folder / reference
        if path.suffix.lower() not in (".toml", ".json") or not reference.isprintable():
            hint = suggestion(reference, known) + " (or name a .toml or .json file)"
            message = f"there is no example train `{reference}`"
            raise InputError([self.diagnostic(("train",), message, hint)])
        other = read_document(path)
        if not isinstance(train := other.data.get("train"), dict):
            raise input_error(Place(other.name, 1, 1), "braking", "this file has no `train` table")
        named = {"name": path.stem, **train}
        return replace(self, data={**self.data, "train": named}, train_from=other)

    def with_value(self, path: KeyPath, value: float) -> "Document":
        return replace(self, data=_replaced(self.data, path, value))

    def resolved(self) -> "Document":
        """With a train that is given by name filled in."""
        train = self.data.get("train")
        return self.with_train(train, Path(self.name).parent) if isinstance(train, str) else self

    def case(self) -> Case:
        data = {k: v for k, v in self.data.items() if not _DESCRIPTIVE.fullmatch(str(k))}
        _check_format(self)
        try:
            return Case.model_validate({k: v for k, v in data.items() if v is not None})
        except ValidationError as error:
            found = {_key_path(e["loc"]): e for e in reversed(error.errors())}
            raise InputError(self._explained(*item) for item in found.items()) from None

    def error(self, path: KeyPath, message: str, hint: str = "") -> InputError:
        return InputError([self.diagnostic(path, message, hint)])

    def diagnostic(self, path: KeyPath, message: str, hint: str = "") -> Diagnostic:
        origin = self.train_from if self.train_from and path[:1] == ("train",) else self
        if origin.text is None:
            return Diagnostic(Place(origin.name), "braking", message, hint)
        start, width = _find(origin.text, path)
        line, column = origin.text.count("\n", 0, start), start - origin.text.rfind("\n", 0, start)
        place = Place(origin.name, line + 1, column, width)
        return Diagnostic(place, "braking", message, hint, origin.text.split("\n")[line])

    def _explained(self, path: KeyPath, error: Mapping[str, Any]) -> Diagnostic:
        name = "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in path).lstrip(".")
        clause = next((f" ({CLAUSES[k]})" for k in map(str, reversed(path)) if k in CLAUSES), "")
        if error["type"] == "extra_forbidden":
            hint = suggestion(str(path[-1]), _keys_at(path[:-1]))
            return self.diagnostic(path, f"unknown key `{name}`", hint)
        if error["type"] == "missing":
            return self.diagnostic(path[:-1], f"`{name}` is missing{clause}")
        reason = re.sub(r"^Input should", "it must", error["msg"]).removeprefix("Value error, ")
        reason = re.sub(r"a valid dictionary.*", "a table of keys", reason)
        value = "" if isinstance(error["input"], dict | list) else f" = {error['input']!r:.60}"
        return self.diagnostic(path, f"`{name}`{value}: {reason}{clause}")


def read_document(path: Path) -> Document:
    text, name = read_text(path), str(path)
    is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    try:
        data = json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _syntax_error(name, text, "JSON" if is_json else "TOML", error) from None
    if not isinstance(data, dict):
        raise input_error(
            Place(name, 1, 1), "syntax", "expected an object with `train` and `track`"
        )
    document = Document(data, name, text)
    _check_format(document)
    return document


def _check_format(document: Document) -> None:
    if (version := document.data.get("format", FORMAT)) != FORMAT or version is True:
        hint = f"this release reads format {FORMAT}"
        raise document.error(("format",), f"unknown format {version!r:.40}", hint)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key `{key}` is given twice")
        found[key] = value
    return found


def _syntax_error(name: str, text: str, language: str, error: Exception) -> InputError:
    reason = "it nests too deeply" if isinstance(error, RecursionError) else str(error)
    lines = text.split("\n")
    line, column = (len(text.rstrip().split("\n")) if "end of document" in reason else 1), 1
    if at := re.search(r":? \(?(?:at )?line (\d+),? column (\d+).*", reason):
        line, column, reason = int(at[1]), int(at[2]), reason[: at.start()]
    elif twice := re.match(r"the key `(.*)` is given twice", reason):
        line = text.count("\n", 0, max(text.rfind(f'"{twice[1]}"'), 0)) + 1
    message = f"this is not valid {language}: {reason[:1].lower()}{reason[1:200]}"
    source = lines[line - 1] if line <= len(lines) else ""
    return InputError([Diagnostic(Place(name, line, column), "syntax", message, "", source)])


def _key_path(location: tuple[str | int, ...]) -> KeyPath:
    """pydantic's path, without the labels that it gives to the members of a union."""
    labels = ("literal[", "constrained-", "function-", "[key]")
    return tuple(key for key in location if not str(key).startswith(labels))


def _keys_at(path: KeyPath) -> list[str]:
    model: Any = Case
    for key in (key for key in path if isinstance(key, str)):
        pending = [model.model_fields[key].annotation]
        while not (isinstance(model := pending.pop(0), type) and issubclass(model, BaseModel)):
            pending += typing.get_args(model)
    return list(model.model_fields)


def _find(text: str, path: KeyPath) -> tuple[int, int]:
    """The offset and width of the innermost key of a path that the text spells out."""
    text = re.sub(r"(?m)^\s*#.*", lambda comment: " " * len(comment[0]), text)
    start, width, skip = 0, 1, 0
    for key in path:
        if isinstance(key, int):
            skip = key
            continue
        pattern = re.compile(rf"(?<![\w]){re.escape(key)}(?=[\"']?\s*[=:.\]])")
        if not (matches := list(pattern.finditer(text, start))):
            break
        start, width, skip = matches[min(skip, len(matches) - 1)].start(), len(key), 0
    return start, width


def _replaced(data: Any, path: KeyPath, value: float) -> Any:
    if not path:
        return value
    key, rest = path[0], path[1:]
    if isinstance(data, list) and isinstance(key, int) and key < len(data):
        return [_replaced(item, rest, value) if n == key else item for n, item in enumerate(data)]
    if isinstance(key, str) and (data is None or isinstance(data, Mapping)):
        return {**(data or {}), key: _replaced((data or {}).get(key), rest, value)}
    raise input_error("--sweep", "option", f"the file has nothing at `{key}`")
