"""Located errors: one record, rendered as text or as JSON.

A message is short and in lower case, and says what is wrong. A hint says what to do about it.
"""

import difflib
import re
import shlex
import sys
from collections.abc import Iterable
from dataclasses import asdict, dataclass

MOST_SHOWN = 50
EXCERPT_WIDTH = 110


@dataclass(frozen=True, order=True)
class FilePlace:
    """A stretch of one line of a file. Line 0 stands for the file as a whole."""

    file: str
    line: int = 0
    column: int = 0
    width: int = 1

    def __str__(self) -> str:
        return ":".join([self.file, *(str(n) for n in (self.line, self.column) if n)])


@dataclass(frozen=True, order=True)
class Diagnostic:
    """One error. `code` is stable; `source` is the line that `place` points into."""

    place: FilePlace
    code: str
    message: str
    hint: str = ""
    source: str = ""

    def __str__(self) -> str:
        lines = [f"{self.place}: error: {self.message} [{self.code}]", *self._excerpt()]
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)

    def _excerpt(self) -> list[str]:
        if not self.source.strip():
            return []
        column = max(self.place.column - 1, 0)
        start = max(0, column - EXCERPT_WIDTH // 2) if len(self.source) > EXCERPT_WIDTH else 0
        shown = self.source[start : start + EXCERPT_WIDTH]
        carets = "^" * max(1, min(self.place.width, len(shown) - (column - start)))
        number = f"{self.place.line:>6}"
        return [f"{number} | {shown}", f"{'':>{len(number)}} | {' ' * (column - start)}{carets}"]

    def as_json(self) -> dict[str, object]:
        """Give the error as the JSON outputs list it."""
        return {**asdict(self.place), "code": self.code, "message": self.message, "hint": self.hint}


class InputError(Exception):
    """Something that the user supplied is wrong. Holds every error that was found."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(sorted(set(diagnostics)))
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        shown = [str(diagnostic) for diagnostic in self.diagnostics[:MOST_SHOWN]]
        if (hidden := len(self.diagnostics) - len(shown)) > 0:
            shown.append(f"and {hidden} more errors")
        return "\n".join(shown)


def input_error(where: object, code: str, message: str, hint: str = "") -> InputError:
    """Build an error with one diagnostic, about a `FilePlace`, a whole file or an option."""
    place = where if isinstance(where, FilePlace) else FilePlace(str(where))
    return InputError([Diagnostic(place, code, message, hint)])


def shell_word(path: object) -> str:
    """Quote a path for a command that a hint suggests. cmd.exe knows only double quotes."""
    text, windows = str(path), sys.platform == "win32"
    if re.fullmatch(r"[\w./:\\-]+" if windows else r"[\w./:-]+", text):
        return text
    return f'"{text}"' if windows or not re.search(r'["$`\\!]', text) else shlex.quote(text)


def suggestion(word: str, known: Iterable[str]) -> str:
    """Suggest the known word nearest to `word`, or else list all of them if they are few."""
    words = list(known)
    by_lower = {candidate.lower(): candidate for candidate in words}
    if near := difflib.get_close_matches(word.lower()[:80], by_lower, n=1):
        return f"did you mean `{by_lower[near[0]]}`?"
    return f"expected one of {', '.join(words)}" if 0 < len(words) <= 20 else ""
