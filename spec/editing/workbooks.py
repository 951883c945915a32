"""Reads and writes Excel workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, range_boundaries

from etcs.spec.editing.cells import (
    MOST_CELL,
    MOST_COLUMNS,
    MOST_ROWS,
    InputSheet,
    SheetCell,
    SheetRow,
    clean,
)
from etcs.spec.editing.sheets import Sheet
from etcs.support.diagnostics import InputError, input_error

MOST_UNPACKED = 20_000_000
MOST_MERGED = 200_000
# Enough for the whole conformance suite, in ten columns.
MOST_CELLS = 250_000

_RULE = Side("thin", color="BFC5CC")
_RANGE = re.compile(rb"""<(?:\w+:)?(?:mergeCell|hyperlink)\b[^>]*?\bref\s*=\s*["']([^"']*)""")
_ELEMENT = re.compile(rb"<(?:\w+:)?(c|row|si|f)[\s/>]")


def as_xlsx(sheet: Sheet) -> bytes:
    """The table as a workbook.

    Every cell is formatted as text, so that Excel makes no formula, number or date of it.
    """
    book = openpyxl.Workbook()
    page = book.worksheets[0]
    page.title = sheet.clause[:31] or "table"
    rows = (sheet.columns, *sheet.rows)
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            heading = row == column if sheet.is_matrix else row == 0
            _write(page.cell(row + 1, column + 1), text, heading, sheet.is_matrix)
    for column, texts in enumerate(zip(*rows, strict=True), 1):
        dimension = page.column_dimensions[get_column_letter(column)]
        dimension.width = 9 if sheet.is_matrix else min(max(map(len, texts)) + 3, 70)
        dimension.number_format = "@"
    page.freeze_panes = None if sheet.is_matrix else "A2"
    book.save(data := io.BytesIO())
    return data.getvalue()


def _write(cell: Any, text: str, heading: bool, centred: bool) -> None:
    if text:
        text = text.replace(",", ", ").replace(" -p", "\n-p") if centred else text
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", text)
        cell.data_type = "s"
        cell.quotePrefix = text.lstrip()[:1] in ("=", "+", "-", "@")
    cell.number_format = "@"
    cell.alignment = Alignment("center" if centred else "left", "center", wrap_text=True)
    cell.border = Border(left=_RULE, right=_RULE, top=_RULE, bottom=_RULE)
    if heading:
        cell.font = Font(name=cell.font.name, size=cell.font.sz, bold=True)
        cell.fill = PatternFill("solid", fgColor="E4E8ED")


def workbook_pages(
    data: bytes,
    name: str,
    most_rows: int = MOST_ROWS,
    most_unpacked: int = MOST_UNPACKED,
    decimals: bool = False,
) -> list[InputSheet]:
    """Read each worksheet of a workbook. With `decimals`, a number such as 4.1 is not doubted."""
    try:
        has_formulas = _check_archive(data, name, most_unpacked)["f"]
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), rich_text=True, keep_links=False)
            results = book
            if has_formulas:
                results = openpyxl.load_workbook(io.BytesIO(data), data_only=True, keep_links=False)
    except InputError:
        raise
    except Exception:  # A damaged workbook can make openpyxl raise anything.
        hint = "save it again as xlsx or CSV"
        raise input_error(name, "unreadable", "this is not a sound xlsx workbook", hint) from None
    return [_page(s, results[s.title], name, most_rows, decimals) for s in book.worksheets]


def _check_archive(data: bytes, name: str, most_unpacked: int) -> Counter[str]:
    """Refuse a workbook that would cost too much to load, and count its kinds of XML element."""
    ranges, elements = [], Counter[str]()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "word/document.xml" in archive.namelist():
            hint = "copy the table, and paste it into Excel or a text file"
            raise input_error(name, "unreadable", "this is a Word document", hint)
        if sum(part.file_size for part in archive.infolist()) > most_unpacked:
            message = f"the workbook unpacks to more than the limit of {most_unpacked:,} bytes"
            raise input_error(name, "too-large", message)
        for part in map(archive.read, archive.namelist()):
            ranges += _RANGE.findall(part)
            elements.update(found[1].decode() for found in _ELEMENT.finditer(part))
    if max(elements.values(), default=0) > MOST_CELLS:
        message = f"the workbook has more than the limit of {MOST_CELLS:,} cells or rows"
        raise input_error(name, "too-large", message, "copy the table into a workbook of its own")
    corners = ([n or 1 for n in range_boundaries(text.decode())] for text in ranges)
    if sum(abs((c - a + 1) * (d - b + 1)) for a, b, c, d in corners) > MOST_MERGED:
        message = f"the workbook merges more than the limit of {MOST_MERGED:,} cells"
        raise input_error(name, "too-large", message)
    return elements


def _page(sheet: Any, results: Any, name: str, most_rows: int, decimals: bool) -> InputSheet:
    rows = defaultdict[int, dict[int, SheetCell]](dict)
    # iter_rows would make a cell of every place up to the last one that is merely formatted.
    for cell in sheet._cells.values():
        if cell.value is not None and cell.column <= MOST_COLUMNS:
            text, doubt = _content(cell, results.cell(cell.row, cell.column).value, decimals)
            if len(text) > MOST_CELL:
                text, doubt = text[:MOST_CELL], f"it passes the limit of {MOST_CELL:,} characters"
            row, column = cell.row - 1, cell.column - 1
            rows[row][column] = SheetCell(clean(text), row, column, doubt=doubt)
    for merged in sheet.merged_cells.ranges:
        first, *others = ((row - 1, column - 1) for row, column in merged.cells)
        if anchor := rows[first[0]].get(first[1]):
            for row, column in (place for place in others if place[1] < MOST_COLUMNS):
                rows[row][column] = replace(anchor, row=row, column=column, merged=True)
    page = InputSheet(name, [], worksheet=sheet.title)
    for row, cells in [item for item in sorted(rows.items()) if item[1]][: most_rows + 1]:
        page.lines.append(
            SheetRow(cells.get(n) or SheetCell("", row, n) for n in range(max(cells) + 1))
        )
    if len(page.lines) > most_rows:
        message = f"the worksheet passes the limit of {most_rows:,} rows"
        page.errors += page.fail(page.lines[-1][0], "too-large", message).diagnostics
    return page


def _content(cell: Any, result: object, decimals: bool) -> tuple[str, str]:
    """The text of a cell, and any reason to doubt that it is what its author meant."""
    if cell.data_type == "f":
        if re.fullmatch(r"=-P\d+-?", str(cell.value), re.IGNORECASE):
            return cell.value[1:], ""  # Excel takes the priority -p4 for minus the cell P4.
        if result is None:
            return "=", "it holds a formula whose result was not saved"
    if _is_marked_up(cell):
        return str(result), "it holds struck-out or raised text, which may or may not count"
    if isinstance(result, datetime.date | datetime.time | datetime.timedelta):
        return str(result), f"Excel has turned it into the date or time {result}"
    if isinstance(result, float) and not result.is_integer():
        doubt = f"Excel has turned it into the number {result}, which may have lost a 0"
        return str(result), "" if decimals else doubt
    return str(int(result) if isinstance(result, float) else "" if result is None else result), ""


def _is_marked_up(cell: Any) -> bool:
    runs = cell.value if isinstance(cell.value, CellRichText) else []
    blocks = [run for run in runs if isinstance(run, TextBlock) and run.text.strip()]
    # A raised 1 after a 4 would read as 41. A raised {1} is the mark of an exception.
    raised = (b for b in blocks if b.font.vertAlign == "superscript" and b.text[0].isdigit())
    return bool(cell.font.strike) or any(b.font.strike for b in blocks) or any(raised)
