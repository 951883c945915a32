"""Splits text into cells: CSV and TSV as Excel saves them, a paste from Word, or Markdown."""

import csv
import io
import re
from collections.abc import Iterator

from etcs.spec.editing.cells import MOST_CELL, MOST_COLUMNS, MOST_ROWS, Field, Line, Page, clean
from etcs.support.diagnostics import InputError, Place, input_error
from etcs.support.text_files import decode_text

SEPARATORS = "\t;,|"
# What Excel's plain, Macintosh and MS-DOS formats write in Europe. A wrong one cannot pass
# unseen: no text is taken from the file, it is only matched with the spec's own.
CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251")

Rows = Iterator[tuple[int, list[str]]]


def text_pages(data: bytes, name: str) -> Iterator[Page]:
    """Each way to read the text, the likeliest first."""
    for text, code_page in _decodings(
        data.replace(b"\x1e", b"-") if b"\0" not in data else data, name
    ):
        for separator in (s for s in SEPARATORS if s in text):
            page = Page(name, [], separator=separator, code_page=code_page)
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
    raise input_error(Place(name, line), "syntax", "a quoted cell of this row is never closed")


def _markdown(text: str) -> Rows:
    for number, line in enumerate(text.split("\n"), 1):
        cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
        rule = "---" in line and not line.strip("|-: ")
        plain = (re.sub(r"\\(.)|<br ?/?>|\*\*", lambda m: m[1] or " ", cell) for cell in cells)
        yield number, [] if rule else list(plain)


def _lines(rows: Rows, name: str) -> Iterator[Line]:
    filled = ((row, line, cells) for row, (line, cells) in enumerate(rows) if any(cells))
    for count, (row, line, cells) in enumerate(filled):
        if count >= MOST_ROWS or any(cells[MOST_COLUMNS:]) or max(map(len, cells)) > MOST_CELL:
            limit = f"{MOST_ROWS:,} rows, {MOST_COLUMNS} columns or {MOST_CELL:,} characters a cell"
            raise input_error(Place(name, line), "too-large", f"this passes the limit of {limit}")
        yield Line(Field(clean(text), row, n, line) for n, text in enumerate(cells[:MOST_COLUMNS]))
