"""Finds a table in a user's file, whichever worksheet, separator or encoding holds it.

A text file may be CSV or TSV as Excel saves them, a paste from Word, or Markdown.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, TypeVar

from etcs.spec.editing.cells import (
    MOST_CELL,
    MOST_COLUMNS,
    MOST_ROWS,
    InputSheet,
    SheetCell,
    SheetRow,
    clean,
)
from etcs.support.diagnostics import FilePlace, InputError, input_error, suggestion
from etcs.support.text_files import decode_text

MOST_BYTES = 5_000_000
MOST_TEXT = 1_000_000

T = TypeVar("T")

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read_bytes(file: Path | BinaryIO) -> tuple[bytes, str]:
    """The content of a file or stream, and what to call it."""
    if not isinstance(file, Path):
        return file.read(MOST_BYTES + 1), "<stdin>"
    try:
        with file.open("rb") as stream:
            return stream.read(MOST_BYTES + 1), str(file)
    except OSError as error:
        raise input_error(file, "unreadable", f"cannot read it: {error.strerror}") from None


def is_workbook(data: bytes, name: str) -> bool:
    """Tell an xlsx workbook from text. A workbook in Excel's old format is refused."""
    if data.startswith(_COMPOUND_FILE):
        message = "this is an old or password-protected Office file"
        raise input_error(name, "unreadable", message, "save it as xlsx or CSV, with no password")
    return data.startswith(b"PK\x03\x04")


def find(
    data: bytes, name: str, worksheet: str | None, read: Callable[[InputSheet], T | None]
) -> tuple[T, list[str]] | None:
    """Try `read` on each reading of the file, and give its result and its notes.

    The result is None if the table is not in the file.
    """
    in_workbook = is_workbook(data, name)
    if len(data) > (limit := MOST_BYTES if in_workbook else MOST_TEXT):
        raise input_error(
            name, "too-large", f"the file is larger than the limit of {limit:,} bytes"
        )
    if in_workbook:
        return _in_workbook(data, name, worksheet, read)
    if worksheet is not None:
        raise input_error(name, "option", "a text file has no worksheets", "leave out --sheet")
    return _in_text(text_pages(data, name), read)


def _attempt(page: InputSheet, read: Callable[[InputSheet], T | None]) -> T | None:
    """The table if it is there; what is wrong with it is left in `page.errors`."""
    try:
        return read(page)
    except InputError as error:
        page.errors += error.diagnostics
        return None


def _in_text(
    pages: Iterable[InputSheet], read: Callable[[InputSheet], T | None]
) -> tuple[T, list[str]] | None:
    """The first reading without a fault. Failing that, the faults of one that found the table."""
    faulty: list[InputSheet] = []
    unsplit: list[InputSheet] = []
    for page in pages:
        is_whole = not page.errors
        found = _attempt(page, read)
        if found is not None and not page.errors:
            return found, page.notes
        if page.errors:
            (faulty if is_whole or found is not None else unsplit).append(page)
    for page in (*faulty, *unsplit):
        page.finish()
    return None


def _in_workbook(
    data: bytes, name: str, worksheet: str | None, read: Callable[[InputSheet], T | None]
) -> tuple[T, list[str]] | None:
    from etcs.spec.editing.workbooks import workbook_pages

    pages = workbook_pages(data, name)
    if worksheet is not None:
        titles = [page.worksheet for page in pages]
        pages = [page for page in pages if page.worksheet.casefold() == worksheet.casefold()]
        if not pages:
            message = f"there is no worksheet `{worksheet}`"
            raise input_error(name, "option", message, suggestion(worksheet, titles))
    attempts = [(page, _attempt(page, read)) for page in pages]
    holding = [(page, found) for page, found in attempts if found is not None or page.errors]
    if len(holding) > 1:
        hint = f"choose with --sheet: {', '.join(page.worksheet for page, _ in holding)}"
        raise input_error(name, "ambiguous", "several worksheets hold such a table", hint)
    for page, found in holding:
        page.finish()
        assert found is not None
        return found, page.notes
    return None


SEPARATORS = "\t;,|"
# What Excel's plain, Macintosh and MS-DOS formats write in Europe. A wrong one cannot pass
# unseen: no text is taken from the file, it is only matched with the spec's own.
CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251")

Rows = Iterator[tuple[int, list[str]]]


def text_pages(data: bytes, name: str, also: str = "") -> Iterator[InputSheet]:
    """Each way to decode a text file and to split it into cells, the likeliest first.

    The separator `also` is tried even if the text lacks it, as a single column does.
    """
    for text, code_page in _decodings(
        data.replace(b"\x1e", b"-") if b"\0" not in data else data, name
    ):
        for separator in (s for s in SEPARATORS if s in text or s == also):
            page = InputSheet(name, [], separator=separator, code_page=code_page)
            with page.checking():
                rows = _markdown(text) if separator == "|" else _delimited(text, separator, name)
                page.lines.extend(_lines(rows, name))
            yield page


def _decodings(data: bytes, name: str) -> Iterator[tuple[str, str]]:
    try:
        yield decode_text(data, name), ""
    except InputError as error:
        if error.diagnostics[0].code != "encoding" or b"\0" in data:
            raise
        for page in CODE_PAGES:
            text = decode_text(data.decode(page, "replace").encode(), name)
            yield text, page


def _delimited(text: str, separator: str, name: str) -> Rows:
    # A space before an opening quote would make the quote part of the cell.
    stream = io.StringIO(text + "\n\0\n")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == ["\0"]:
                return
            if row and "\0" in row[-1]:
                break
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise input_error(FilePlace(name, line), "syntax", "a quoted cell of this row is never closed")


def _markdown(text: str) -> Rows:
    for number, line in enumerate(text.split("\n"), 1):
        cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
        rule = "---" in line and not line.strip("|-: ")
        plain = (re.sub(r"\\(.)|<br ?/?>|\*\*", lambda m: m[1] or " ", cell) for cell in cells)
        yield number, [] if rule else list(plain)


def _lines(rows: Rows, name: str) -> Iterator[SheetRow]:
    filled = ((row, line, cells) for row, (line, cells) in enumerate(rows) if any(cells))
    for count, (row, line, cells) in enumerate(filled):
        if count >= MOST_ROWS or any(cells[MOST_COLUMNS:]) or max(map(len, cells)) > MOST_CELL:
            limit = f"{MOST_ROWS:,} rows, {MOST_COLUMNS} columns or {MOST_CELL:,} characters a cell"
            raise input_error(
                FilePlace(name, line), "too-large", f"this passes the limit of {limit}"
            )
        yield SheetRow(
            SheetCell(clean(text), row, n, line) for n, text in enumerate(cells[:MOST_COLUMNS])
        )
