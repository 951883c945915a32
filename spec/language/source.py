"""Cuts a spec file into declarations."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from etcs.support.diagnostics import Diagnostic, FilePlace

_DECLARATION_START = re.compile(r"^[^\s#}|)]", re.MULTILINE)


@dataclass(frozen=True)
class SpecFile:
    """One spec file. `name` is its path within the spec's folder."""

    path: Path
    name: str
    text: str

    @cached_property
    def lines(self) -> list[str]:
        """The lines of the file, without their line ends."""
        return self.text.split("\n")

    @property
    def real_files(self) -> list["SpecFile"]:
        """The files that the text came from. Only an amended file has others than itself."""
        return [self]

    def offset(self, line: int) -> int:
        """The offset in the text at which a line starts."""
        return self._offsets[line - 1]

    @cached_property
    def _offsets(self) -> list[int]:
        return [0, *itertools.accumulate(len(line) + 1 for line in self.lines)]

    def origin(self, line: int, count: int = 0) -> tuple[str, int]:
        """The real file, and the line in it, that `count` lines from `line` came from."""
        return self.name, line

    def diagnostic(
        self, line: int, column: int, width: int, code: str, message: str, hint: str = ""
    ) -> Diagnostic:
        """An error that points at a stretch of one line of this file."""
        place = FilePlace(str(self.path), line, column, width)
        return Diagnostic(place, code, message, hint, self.lines[line - 1])

    def chunks(self) -> Iterator["Chunk"]:
        """Cut the file into declarations.

        Each starts in column 1 and runs on through the indented lines below it.
        """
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

    source: SpecFile
    line: int
    text: str

    @property
    def keyword(self) -> str:
        """The first word of the declaration, such as `machine`."""
        return self.text.split(None, 1)[0]
