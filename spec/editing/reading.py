"""Finds a table in a user's file, whichever worksheet, separator or encoding holds it."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO, TypeVar

from etcs.spec.editing.cells import Page
from etcs.spec.editing.text_files import text_pages
from etcs.support.diagnostics import InputError, input_error, suggestion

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


def find(
    data: bytes, name: str, worksheet: str | None, read: Callable[[Page], T | None]
) -> tuple[T, list[str]] | None:
    """What `read` makes of the one page that holds its table, and the notes that it left."""
    is_workbook = data.startswith(b"PK\x03\x04")
    if len(data) > (limit := MOST_BYTES if is_workbook else MOST_TEXT):
        raise input_error(
            name, "too-large", f"the file is larger than the limit of {limit:,} bytes"
        )
    if data.startswith(_COMPOUND_FILE):
        message = "this is an old or password-protected Office file"
        raise input_error(name, "unreadable", message, "save it as xlsx or CSV, with no password")
    if is_workbook:
        return _in_workbook(data, name, worksheet, read)
    if worksheet is not None:
        raise input_error(name, "option", "a text file has no worksheets", "leave out --sheet")
    return _in_text(text_pages(data, name), read)


def _attempt(page: Page, read: Callable[[Page], T | None]) -> T | None:
    """The table if it is there; what is wrong with it is left in `page.errors`."""
    try:
        return read(page)
    except InputError as error:
        page.errors += error.diagnostics
        return None


def _in_text(pages: Iterable[Page], read: Callable[[Page], T | None]) -> tuple[T, list[str]] | None:
    """The first reading without a fault. Failing that, the faults of one that found the table."""
    faulty: list[Page] = []
    unsplit: list[Page] = []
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
    data: bytes, name: str, worksheet: str | None, read: Callable[[Page], T | None]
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
