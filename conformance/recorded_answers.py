"""Reads answers that a test rig has recorded, as JSON Lines, as CSV or in a workbook."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from etcs.conformance.cases import FORMAT, Case
from etcs.conformance.judging import Judge, SuiteRun
from etcs.conformance.protocol import ProtocolError, Reply, is_declaration, parse, printable
from etcs.conformance.suite import Suite
from etcs.spec.editing.input_files import is_workbook
from etcs.support.diagnostics import FilePlace, InputError, input_error
from etcs.support.text_files import decode_text, read_bytes

MOST_BYTES = 100_000_000

_SAME_OPTIONS = "give the same --srs, --table, --inputs and --sequences as to `etcs suite`"
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d{1,2})?")
_MOST_TITLE_LINES = 10
_MOST_ROWS = 100_000
_COLUMNS = ("id", "name", "format", "answer")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}

# Each answer with the line that it stands on, and the worksheet if the file is a workbook.
Replies = Iterator[tuple[int, str, dict[str, Any]]]


def judge_file(suite: Suite, path: Path) -> SuiteRun:
    """Judge a file of answers in any order. Each gives its case's `name`, or else its `id`."""
    judge, names = Judge(suite), {case.name: index for index, case in enumerate(suite.cases)}
    replies, in_cells = _replies(path)
    places: dict[int, str] = {}
    for line, worksheet, reply in replies:
        place = f"row {line} of {worksheet}" if worksheet else f"line {line}"
        try:
            if is_declaration(reply):
                judge.declare(reply)
                continue
            index = _index(reply, names)
            if places.setdefault(index, place) != place:
                raise ProtocolError(f"{places[index]} has answered this case already")
            judge.take(index, _typed(reply, suite.cases[index], in_cells))
        except ProtocolError as error:
            hint = _SAME_OPTIONS if "the suite" in str(error) else ""
            message = f"{place}: {error}" if worksheet else str(error)
            raise input_error(FilePlace(str(path), line), "results", message, hint) from None
    if not places:
        raise input_error(path, "results", "the file holds no answer")
    return judge.finish()


def _replies(path: Path) -> tuple[Replies, bool]:
    """The answers in a file, and whether they come from the cells of a table."""
    data = read_bytes(path, MOST_BYTES)
    if is_workbook(data, str(path)):
        return _workbook_replies(data, path), True
    text = decode_text(data, str(path))
    if text.lstrip().startswith("{"):
        return _json_replies(text, path), False
    return _csv_replies(text, path), True


def _index(reply: dict[str, Any], names: dict[str, int]) -> int:
    if not re.fullmatch(f"{FORMAT}([.,]0+)?", str(reply.get("format", FORMAT))):
        raise ProtocolError(f"unknown format {printable(str(reply['format']))}; expected {FORMAT}")
    if "expected" in reply:
        raise ProtocolError("this line is a case, not an answer")
    if name := reply.get("name"):
        if str(name) not in names:
            raise ProtocolError(f"the suite has no case `{printable(str(name))}`")
        return names[str(name)]
    number = re.sub(r"[.,]0+$", "", str(reply.get("id", "")))
    if not number:
        raise ProtocolError("the answer has neither `name` nor `id`")
    if not (re.fullmatch(r"[0-9]{1,9}", number) and 0 < int(number) <= len(names)):
        raise ProtocolError(f"the suite has ids 1 to {len(names)}, not `{printable(number)}`")
    return int(number) - 1


def _json_replies(text: str, path: Path) -> Replies:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            try:
                yield number, "", parse(line)
            except ProtocolError as error:
                hint = "write one JSON object a line"
                raise input_error(
                    FilePlace(str(path), number), "results", str(error), hint
                ) from None


def _csv_replies(text: str, path: Path) -> Replies:
    """The rows whose `answer` is filled in."""
    start, separator, header = _header(text, path)
    rows = csv.reader(io.StringIO(text.split("\n", start)[-1]), delimiter=separator, strict=True)
    try:
        next(rows)
        for row in rows:
            if any(cell.strip() for cell in row[len(header) :]):
                raise csv.Error("the row has more cells than the header")
            if reply := _row_reply(header, row):
                yield start + rows.line_num, "", reply
    except csv.Error as error:
        place = FilePlace(str(path), start + rows.line_num)
        raise input_error(place, "results", f"this is not valid CSV: {error}") from None


def _workbook_replies(data: bytes, path: Path) -> Replies:
    """The rows whose `answer` is filled in, of each worksheet that has such a column."""
    from etcs.spec.editing.workbooks import workbook_pages

    found = False
    for page in workbook_pages(data, str(path), _MOST_ROWS, MOST_BYTES, decimals=True):
        titles = ([cell.text.lower() for cell in row] for row in page.lines[:_MOST_TITLE_LINES])
        for start, header in enumerate(titles):
            if not _is_header(header):
                continue
            found = True
            page.finish()
            for row in page.lines[start + 1 :]:
                texts = [
                    page.read(row.at(n)) if key in _COLUMNS else "" for n, key in enumerate(header)
                ]
                if reply := _row_reply(header, texts):
                    yield row[0].row + 1, page.worksheet, reply
            break
    if not found:
        message = "no worksheet has the columns `answer` and `name` or `id`"
        raise input_error(path, "results", message, "start from `etcs suite --format csv`")


def _is_header(names: list[str]) -> bool:
    return names.count("answer") == 1 and ("id" in names or "name" in names)


def _row_reply(header: list[str], row: list[str]) -> Reply | None:
    cells = zip(header, (cell.strip().lstrip("'") for cell in row), strict=False)
    reply = Reply([(key, text) for key, text in cells if key in _COLUMNS and text])
    return reply if "answer" in reply else None


def _header(text: str, path: Path) -> tuple[int, str, list[str]]:
    for start, line in enumerate(text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]):
        for separator in ",;\t|":
            header = [cell.strip().strip('"').strip().lower() for cell in line.split(separator)]
            if _is_header(header):
                return start, separator, header
    raise _no_header(path)


def _no_header(path: Path) -> InputError:
    message = "this is neither JSON Lines nor CSV with the columns `answer` and `name` or `id`"
    hint = (
        "write one JSON object a line, or fill in the column `answer` of `etcs suite --format csv`"
    )
    return input_error(FilePlace(str(path), 1), "results", message, hint)


def _typed(reply: dict[str, Any], case: Case, in_cells: bool) -> dict[str, Any]:
    """Turn an answer that was recorded as a text into the kind of value that the case expects."""
    if in_cells:
        reply[case.answer_key] = reply.pop("answer")
        if reply[case.answer_key].lower() == "unsupported":
            return {"unsupported": True}
    if isinstance(text := reply.get(case.answer_key), str):
        if isinstance(case.expected[0], bool):
            reply[case.answer_key] = _TRUTH.get(text.strip().lower(), text)
        elif case.tolerance and _NUMBER.fullmatch(text.strip()):
            reply[case.answer_key] = float(text.replace(",", "."))
    return reply
