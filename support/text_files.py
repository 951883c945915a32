"""Reads text as users save it, in any Unicode encoding, and parses it as TOML or JSON."""

import codecs
import io
import json
import re
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from etcs.support.diagnostics import Diagnostic, FilePlace, InputError, input_error

MOST_BYTES = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    """Read the text of a UTF-8, UTF-16 or UTF-32 file, with plain newlines."""
    return decode_text(read_bytes(path, most_bytes), str(path))


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """Read a regular file, unless it is larger than the limit."""
    try:
        if path.exists() and not path.is_file():
            raise input_error(path, "unreadable", "this is not a regular file")
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise input_error(path, "unreadable", f"cannot read it: {error.strerror}") from None
    if len(data) > most_bytes:
        message = f"the file is larger than the limit of {most_bytes:,} bytes"
        raise input_error(FilePlace(str(path), 1, 1), "too-large", message, "split it")
    return data


def decode_text(data: bytes, name: str) -> str:
    """Decode by the byte-order mark. A legacy code page is refused, never guessed."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        place = _end_of(data[: error.start].decode(encoding, "replace"), name)
        message = f"this is not UTF-8 or UTF-16 text (byte 0x{error.object[error.start]:02x})"
        raise input_error(place, "encoding", message, "save the file as UTF-8") from None
    text = re.sub(r"\r*\n|\r", "\n", text).lstrip("\ufeff").removesuffix("\x1a")
    if control := _CONTROL.search(text):
        place = _end_of(text[: control.start()], name)
        raise input_error(place, "binary", "this is a binary file, not text")
    return text


def utf8_lines(stream: Any) -> Iterator[bytes]:
    """Give each line of a binary stream as it arrives, in UTF-8 even if it came in UTF-16."""
    encoding = _encoding(stream.peek(4)[:4]) if hasattr(stream, "peek") else "utf-8"
    if encoding.startswith("utf-8"):
        return (line for line in stream)
    return (line.encode() for line in io.TextIOWrapper(stream, encoding, errors="replace"))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 4 and data[0] and data[2] and not (data[1] or data[3]):
        return "utf-16-le"
    if len(data) >= 4 and data[1] and data[3] and not (data[0] or data[2]):
        return "utf-16-be"
    return "utf-8"


def _end_of(text: str, name: str) -> FilePlace:
    return FilePlace(name, text.count("\n") + 1, len(text) - text.rfind("\n"))


def is_json(name: str, text: str) -> bool:
    """Tell JSON from TOML, by the name of the file or by its first character."""
    return name.lower().endswith(".json") or text.lstrip().startswith("{")


def parse_data(name: str, text: str, parse_float: Callable[[str], Any] = float) -> Any:
    """Parse TOML or JSON. A syntax error, or a key that is given twice, is a located error."""
    language = "JSON" if is_json(name, text) else "TOML"
    try:
        if language == "JSON":
            return json.loads(text, object_pairs_hook=unique_keys, parse_float=parse_float)
        return tomllib.loads(text, parse_float=parse_float)
    except (ValueError, RecursionError) as error:
        raise _syntax_error(name, text, language, error) from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Build a JSON object. A key that is given twice raises ValueError."""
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
    return InputError([Diagnostic(FilePlace(name, line, column), "syntax", message, "", source)])
