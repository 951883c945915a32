"""Writes a table of a spec as TSV, CSV, Markdown, JSON or an Excel workbook."""

import csv
import io
import json
import re

from etcs.spec.editing.sheets import Sheet


def inert(cell: str) -> str:
    """The cell, with a leading apostrophe if a spreadsheet would read it as a formula."""
    return f"'{cell}" if cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def as_tsv(sheet: Sheet) -> str:
    """The table as tab-separated text."""

    def field(cell: str) -> str:
        text = inert(cell.replace("\t", " "))
        return '"' + text.replace('"', '""') + '"' if text.startswith('"') else text

    return "".join("\t".join(map(field, row)) + "\n" for row in (sheet.columns, *sheet.rows))


def as_csv(sheet: Sheet) -> str:
    """The table as comma-separated text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        map(inert, row) for row in (sheet.columns, *sheet.rows)
    )
    return text.getvalue()


def as_markdown(sheet: Sheet) -> str:
    """The table as aligned Markdown, with any markup in its cells escaped."""

    def escaped(cell: str) -> str:
        return re.sub(r"[\\|<>*`&]|(?<=\])\(", r"\\\g<0>", cell)

    rows = [[escaped(cell) for cell in row] for row in (sheet.columns, *sheet.rows)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in rows)


def as_json(sheet: Sheet) -> str:
    """The table as JSON, with an object for each row."""
    rows = [dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows]
    document = {"format": 1, "table": sheet.clause, "columns": sheet.columns, "rows": rows}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


WRITERS = {"markdown": as_markdown, "tsv": as_tsv, "csv": as_csv, "json": as_json}


def file_content(sheet: Sheet, kind: str) -> str | bytes:
    """The content of a file in one of the `WRITERS`' formats, or in `xlsx`."""
    if kind == "xlsx":
        from etcs.spec.editing.workbooks import as_xlsx

        return as_xlsx(sheet)
    text = WRITERS[kind](sheet)
    # Without the mark, Excel reads CSV in the code page of the machine.
    return f"\ufeff{text}" if kind == "csv" and not text.isascii() else text
