"""Reads text as users save it, and cuts a spec file into declarations."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from etcs.support.diagnostics import Diagnostic, Place, input_error

MOST_BYTES = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_DECLARATION_START = re.compile(r"^[^\s#}|)]", re.MULTILINE)


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with plain newlines."""
    try:
        if path.exists() and not path.is_file():
            raise input_error(path, "unreadable", "this is not a regular file")
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise input_error(path, "unreadable", f"cannot read it: {error.strerror}") from None
    if len(data) > most_bytes:
        message = f"the file is larger than the limit of {most_bytes:,} bytes"
        raise input_error(Place(str(path), 1, 1), "too-large", message, "split it")
    return decode_text(data, str(path))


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


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 4 and data[0] and data[2] and not (data[1] or data[3]):
        return "utf-16-le"
    if len(data) >= 4 and data[1] and data[3] and not (data[0] or data[2]):
        return "utf-16-be"
    return "utf-8"


def _end_of(text: str, name: str) -> Place:
    return Place(name, text.count("\n") + 1, len(text) - text.rfind("\n"))


@dataclass(frozen=True)
class Source:
    """One spec file. `name` is its path within the spec's folder."""

    path: Path
    name: str
    text: str

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def diagnostic(
        self, line: int, column: int, width: int, code: str, message: str, hint: str = ""
    ) -> Diagnostic:
        place = Place(str(self.path), line, column, width)
        return Diagnostic(place, code, message, hint, self.lines[line - 1])

    def chunks(self) -> Iterator["Chunk"]:
        """A declaration starts in column 1 and runs on through the indented lines below it."""
        starts = sorted({0, *(match.start() for match in _DECLARATION_START.finditer(self.text))})
        line = 1
        for start, end in zip(starts, [*starts[1:], len(self.text)], strict=True):
            lines = self.text[start:end].split("\n")
            used = [n for n, text in enumerate(lines) if text.strip()[:1] not in ("", "#")]
            if used:
                yield Chunk(self, line + used[0], "\n".join(lines[used[0] : used[-1] + 1]))
            line += len(lines) - 1


@dataclass(frozen=True)
class Chunk:
    """The text of one declaration, which starts on `line` of its file."""

    source: Source
    line: int
    text: str

    @property
    def keyword(self) -> str:
        return self.text.split(None, 1)[0]
