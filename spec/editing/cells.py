"""The cells of a user's table, and how their text is matched with the names of a spec."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

from etcs.spec.language.types import Enumeration
from etcs.support.diagnostics import Diagnostic, FilePlace, InputError, suggestion

MOST_ROWS = 5_000
MOST_COLUMNS = 300
MOST_CELL = 2_000
MOST_ERRORS = 100

T = TypeVar("T", bound=Hashable)

# Word's hyphens and dashes, the marks that it hides in text, and full-width characters.
_TYPOGRAPHY = {
    **dict.fromkeys([*range(0x2010, 0x2016), 0x2212, 0x1E], "-"),
    **dict.fromkeys([0xAD, 0x1F, *range(0x200B, 0x2010), 0x2060, 0xFEFF], ""),
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
}


def clean(text: str) -> str:
    """A cell's text as one line of plain characters.

    The apostrophe that stops a spreadsheet from reading it as a formula is removed.
    """
    # Not NFKC, which would make 41 of a 4 with a footnote mark.
    text = unicodedata.normalize("NFC", text).translate(_TYPOGRAPHY)
    return re.sub(r"^'(?= ?[-=+@])", "", " ".join(text.split())).strip()


def fold(text: str) -> str:
    """A name without its letter case, spacing and quotation marks, for loose matching."""
    return re.sub("[ _'\"\u2018-\u201f]", "", clean(text).casefold().replace("\u2026", "..."))


@dataclass(frozen=True)
class SheetCell:
    """One cell of a user's file. `row` and `column` count from 0, and `line` is 0 in a workbook.

    A `merged` cell repeats the text of the first cell of its range. `doubt` says why the text
    cannot be relied on.
    """

    text: str
    row: int
    column: int
    line: int = 0
    merged: bool = False
    doubt: str = ""

    @property
    def name(self) -> str:
        """The name that a spreadsheet gives the cell, such as `D3`."""
        letters, number = "", self.column + 1
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row + 1}"

    @property
    def own(self) -> str:
        """The cell's text, or nothing if it only repeats the cell that it is merged with."""
        return "" if self.merged else self.text


class SheetRow(list[SheetCell]):
    """A row of cells. Those beyond its end are blank."""

    def at(self, column: int) -> SheetCell:
        """The cell in a column, which is blank if the row ends before it."""
        return (
            self[column] if column < len(self) else SheetCell("", self[0].row, column, self[0].line)
        )

    @property
    def filled(self) -> list[SheetCell]:
        """The cells that have a text of their own."""
        return [cell for cell in self if cell.own]


@dataclass
class InputSheet:
    """One reading of a user's file, with the notes and errors that it has given.

    It is a worksheet, or the file's text in one encoding and split at one separator.
    """

    file: str
    lines: list[SheetRow]
    worksheet: str = ""
    separator: str = ""
    code_page: str = ""
    notes: list[str] = field(default_factory=list)
    errors: list[Diagnostic] = field(default_factory=list)

    def fail(self, cell: SheetCell, code: str, message: str, hint: str = "") -> InputError:
        """An error that names a cell of this sheet."""
        name = f"{self.worksheet}!{cell.name}" if self.worksheet else cell.name
        place = FilePlace(self.file, cell.line)
        return InputError([Diagnostic(place, code, f"cell {name}: {message}", hint)])

    def read(self, cell: SheetCell) -> str:
        """The text of a cell that is part of the table. It is an error if the text is doubtful."""
        if cell.doubt:
            hint = "format the cell as text and type it again"
            raise self.fail(cell, "ambiguous", cell.doubt, hint)
        return cell.text

    def skip(self, cell: SheetCell, what: str) -> None:
        """Leave a note for the user that a cell is not read."""
        self.notes.append(f"cell {cell.name}: {what} {quoted(cell.text)} is not read")

    def body(self, header: SheetRow) -> list[SheetRow]:
        """The filled rows below a header, without the repeats of it that page breaks leave."""
        headings = [fold(cell.text) for cell in header.filled]
        below = (line for line in self.lines if line[0].row > header[0].row and line.filled)
        return [line for line in below if [fold(c.text) for c in line.filled] != headings]

    def refuse_strays(self, header: SheetRow, line: SheetRow, after: int) -> None:
        """Refuse a filled cell that stands right of column `after` and under no heading."""
        for cell in line.filled:
            if cell.column > after and not header.at(cell.column).text:
                hint = "in CSV, a cell that holds the separator is put in quotes"
                raise self.fail(cell, "extra-cell", f"{quoted(cell.text)} has no heading", hint)

    @contextmanager
    def checking(self) -> Iterator[None]:
        """Keep any error that the block raises, so that all errors are reported together."""
        try:
            yield
        except InputError as error:
            self.errors += error.diagnostics
            if len(self.errors) > MOST_ERRORS:
                self.finish()

    def finish(self) -> None:
        """Raise the errors that were kept, if there are any."""
        if self.errors and self.code_page:
            message = f"the file is not Unicode, and is read as {self.code_page}"
            hint = "if that garbles it, save it as UTF-8"
            self.errors.append(Diagnostic(FilePlace(self.file), "encoding", message, hint))
        if self.errors:
            raise InputError(self.errors)


def quoted(text: str) -> str:
    """A user's text as a message quotes it: printable, and cut short if it is long."""
    shown = "".join(c if c.isprintable() else " " for c in text[:60])
    return f"`{shown}{'...' * (len(text) > 60)}`"


class Spellings(Generic[T]):
    """Finds what a text stands for. A loose match counts only if there is no exact one.

    Of several exact matches, one from an earlier group is taken.
    """

    def __init__(self, what: str, *groups: Iterable[tuple[str, T]]) -> None:
        self.what = what
        self.groups = [[(clean(text), value) for text, value in group] for group in groups]

    @cached_property
    def _indexes(self) -> list[dict[str, set[T]]]:
        indexes = [defaultdict[str, set[T]](set) for _ in range(2 * len(self.groups))]
        for number, group in enumerate(self.groups):
            for text, value in group:
                indexes[number][text].add(value)
                indexes[len(self.groups) + number][fold(text)].add(value)
        return list(indexes)

    def matches(self, text: str) -> set[T]:
        """Everything that a text could stand for."""
        keys = [text] * len(self.groups) + [fold(text)] * len(self.groups)
        return next((i[key] for i, key in zip(self._indexes, keys, strict=True) if key in i), set())

    def find(self, page: InputSheet, cell: SheetCell, text: str | None = None) -> T:
        """The one thing that a cell, or a `text` within it, stands for.

        It is an error if there is none, or more than one.
        """
        whole = page.read(cell)
        text = whole if text is None else text
        if len(found := self.matches(text)) == 1:
            return next(iter(found))
        if found:
            message = f"{quoted(text)} could be more than one {self.what}"
            raise page.fail(cell, "ambiguous", message, "spell it exactly as the spec does")
        if not text:
            raise page.fail(cell, "missing-cell", f"the {self.what} is missing")
        known = dict.fromkeys(spelling for spelling, _ in self.groups[0] if spelling)
        hint = suggestion(text, known) or "a new one is first declared in the spec"
        raise page.fail(cell, "unknown-name", f"unknown {self.what} {quoted(text)}", hint)


def members(enum: Enumeration) -> Spellings[str]:
    """The spellings of an enumeration's members: as printed, by name, or by description."""
    return Spellings(
        enum.name,
        ((" | ".join(member.printed), member.name) for member in enum.members),
        ((name, name) for name in enum.names),
        ((member.description, member.name) for member in enum.members if member.description),
    )


def without_captions(
    page: InputSheet, lines: Sequence[SheetRow], is_key: Spellings[T]
) -> list[SheetRow]:
    """Drop the lone texts that end a page, such as a caption or footnotes."""
    kept = list(lines)
    while kept and len(kept[-1].filled) == 1 and not is_key.matches(kept[-1].filled[0].text):
        page.skip(kept.pop().filled[0], "the text")
    return kept
