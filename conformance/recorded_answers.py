"""Reads answers that a test rig has recorded, as JSON Lines or as CSV."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from etcs.conformance.cases import FORMAT, Case
from etcs.conformance.judging import Judge, SuiteRun
from etcs.conformance.protocol import ProtocolError, is_declaration, parse, printable
from etcs.conformance.suite import Suite
from etcs.support.diagnostics import FilePlace, InputError, input_error
from etcs.support.text_files import read_text

MOST_BYTES = 100_000_000

_SAME_OPTIONS = "give the same --srs, --table, --inputs and --sequences as to `etcs suite`"
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d{1,2})?")
_MOST_TITLE_LINES = 10

Replies = Iterator[tuple[int, dict[str, Any]]]


def judge_file(suite: Suite, path: Path) -> SuiteRun:
    """Judge a file of answers in any order. Each gives its case's `name`, or else its `id`."""
    text = read_text(path, MOST_BYTES)
    is_json = text.lstrip().startswith("{")
    judge, names = Judge(suite), {case.name: index for index, case in enumerate(suite.cases)}
    lines: dict[int, int] = {}
    for line, reply in _json_replies(text, path) if is_json else _csv_replies(text, path):
        try:
            if is_declaration(reply):
                judge.unsupported.add(reply["unsupported"])
                continue
            index = _index(reply, names)
            if lines.setdefault(index, line) != line:
                raise ProtocolError(f"line {lines[index]} has answered this case already")
            judge.take(index, reply if is_json else _typed(reply["answer"], suite.cases[index]))
        except ProtocolError as error:
            hint = _SAME_OPTIONS if "the suite" in str(error) else ""
            raise input_error(FilePlace(str(path), line), "results", str(error), hint) from None
    if not lines:
        raise input_error(path, "results", "the file holds no answer")
    return judge.finish()


def _index(reply: dict[str, Any], names: dict[str, int]) -> int:
    if str(reply.get("format", FORMAT)) != str(FORMAT):
        raise ProtocolError(f"unknown format {printable(str(reply['format']))}; expected {FORMAT}")
    if "expected" in reply:
        raise ProtocolError("this line is a case, not an answer")
    if name := reply.get("name"):
        if str(name) not in names:
            raise ProtocolError(f"the suite has no case `{printable(str(name))}`")
        return names[name]
    number = str(reply.get("id", "")).removesuffix(".0")
    if not number:
        raise ProtocolError("the answer has neither `name` nor `id`")
    if not (re.fullmatch(r"[0-9]{1,9}", number) and 0 < int(number) <= len(names)):
        raise ProtocolError(f"the suite has ids 1 to {len(names)}, not `{printable(number)}`")
    return int(number) - 1


def _json_replies(text: str, path: Path) -> Replies:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            try:
                yield number, parse(line)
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
            cells = dict(zip(header, (cell.strip().lstrip("'") for cell in row), strict=False))
            if cells.get("answer"):
                wanted = (key for key in ("id", "name", "format", "answer") if cells.get(key))
                yield start + rows.line_num, {key: cells[key] for key in wanted}
    except csv.Error as error:
        place = FilePlace(str(path), start + rows.line_num)
        raise input_error(place, "results", f"this is not valid CSV: {error}") from None


def _header(text: str, path: Path) -> tuple[int, str, list[str]]:
    for start, line in enumerate(text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]):
        for separator in ",;\t|":
            header = [cell.strip().strip('"').strip().lower() for cell in line.split(separator)]
            if header.count("answer") == 1 and {"id", "name"} & set(header):
                return start, separator, header
    raise _no_header(path)


def _no_header(path: Path) -> InputError:
    message = "this is neither JSON Lines nor CSV with the columns `answer` and `name` or `id`"
    hint = (
        "write one JSON object a line, or fill in the column `answer` of `etcs suite --format csv`"
    )
    return input_error(FilePlace(str(path), 1), "results", message, hint)


def _typed(text: str, case: Case) -> dict[str, Any]:
    """A cell as the kind of value that the case expects."""
    if text.lower() == "unsupported":
        return {"unsupported": True}
    value: object = text
    if isinstance(case.expected[0], bool):
        with suppress(KeyError):
            value = {"true": True, "1": True, "false": False, "0": False}[text.lower()]
    elif case.tolerance and _NUMBER.fullmatch(text):
        value = float(text.replace(",", "."))
    return {case.answer_key: value}
