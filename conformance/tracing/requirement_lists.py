"""Reads the list of a project's requirements from a CSV or ReqIF file."""

import re
from collections.abc import Iterator
from pathlib import Path

from etcs.spec.editing.cells import InputSheet
from etcs.spec.editing.input_files import text_pages
from etcs.spec.language.clauses import is_identifier
from etcs.support.diagnostics import Diagnostic, FilePlace, InputError, input_error
from etcs.support.text_files import decode_text, read_bytes

MOST_BYTES = 50_000_000
# The names of the columns or attributes that are read, the preferred first.
ID_NAMES = (
    "id",
    "identifier",
    "requirementid",
    "reqid",
    "objectidentifier",
    "uid",
    "key",
    "reqifforeignid",
)
TEXT_NAMES = (
    "text",
    "reqiftext",
    "objecttext",
    "description",
    "requirement",
    "title",
    "summary",
    "name",
    "reqifname",
)

# A line number, an identifier and its text.
Listed = tuple[int, str, str]


def read_requirements(path: Path) -> dict[str, str]:
    """The text of each requirement by its identifier, in the order of the file."""
    data = read_bytes(path, MOST_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        hint = "save a workbook as CSV; unzip a .reqifz and give the .reqif in it"
        raise input_error(path, "unreadable", "this is neither a CSV nor a ReqIF file", hint)
    is_xml = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
    if is_xml or path.suffix.lower() == ".reqif":
        return _checked(path, list(_in_reqif(decode_text(data, str(path)), path)))
    return _checked(path, _in_csv(data, path))


def _checked(path: Path, listed: list[Listed]) -> dict[str, str]:
    if not listed:
        raise input_error(path, "empty", "this file lists no requirement")
    texts: dict[str, str] = {}
    errors = []
    for line, written, text in listed:
        name, place = written.removeprefix("@"), FilePlace(str(path), line)
        if not is_identifier(name):
            message = f"`{name:.60}` is not an identifier" if name else "this has no identifier"
            hint = "one starts with a letter, and has letters, digits, -, _ and . as in ACME-DM-1"
            errors.append(Diagnostic(place, "value", message, hint))
        elif name in texts:
            errors.append(Diagnostic(place, "duplicate", f"{name} is listed twice"))
        texts[name] = text
    if errors:
        raise InputError(errors)
    return texts


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def _first(values: dict[str, str], names: tuple[str, ...]) -> str:
    return next((values[name] for name in names if values.get(name)), "")


def _in_csv(data: bytes, path: Path) -> list[Listed]:
    """The first way to split the file that shows a heading such as `id`, or needs none."""
    if len(data) > MOST_BYTES // 10:
        message = f"the file is larger than the limit of {MOST_BYTES // 10:,} bytes"
        raise input_error(path, "too-large", message)
    pages = list(text_pages(data, str(path), also=","))
    for page in sorted(pages, key=lambda page: bool(page.errors)):
        if (listed := _in_sheet(page)) is not None:
            page.finish()
            return listed
    for page in pages:
        page.finish()
    hint = "head the column of identifiers with `id`, and that of their texts with `text`"
    raise input_error(FilePlace(str(path), 1), "no-table", "no column of identifiers", hint)


def _in_sheet(page: InputSheet) -> list[Listed] | None:
    rows = [row for row in page.lines if row.filled]
    for header in rows[:10]:
        if set(keys := [_key(cell.text) for cell in header]) & set(ID_NAMES):
            listed = []
            for row in page.body(header):
                with page.checking():
                    page.refuse_strays(header, row, 0)
                values = {key: row.at(n).text for n, key in enumerate(keys)}
                name = next(values[key] for key in ID_NAMES if key in values)
                listed.append((row[0].line, name, _first(values, TEXT_NAMES)))
            return listed
    first = rows[0][0].text.removeprefix("@") if rows else ""
    if is_identifier(first) and re.search(r"\d", first):
        return [(row[0].line, row[0].text, row.at(1).text) for row in rows]
    return None


def _in_reqif(text: str, path: Path) -> Iterator[Listed]:
    """Every object but the headings. DOORS gives a number, and a prefix to put before it."""
    from etcs.conformance.tracing.reqif_files import objects_in

    for line, attributes, fallback in objects_in(text, path):
        values = {_key(name): value for name, value in attributes.items()}
        if values.get("reqifchaptername") and not values.get("reqiftext"):
            continue
        name = _first(values, ID_NAMES) or fallback
        prefix = values.get("reqifprefix", "") if name.isdecimal() else ""
        yield line, prefix + name, _first(values, TEXT_NAMES)
