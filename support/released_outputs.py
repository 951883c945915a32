"""Recognises the results that the first release wrote, since it kept no record of them.

These are reports that nobody is meant to edit, and suites in which no answer is filled in. An
exported table is made to be edited, so it is never recognised.
"""

import csv
import io
import json
import re
from pathlib import Path

_PAGE = (
    r'<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n<meta name="viewport".*\n'
    r'<link rel="icon" href="data:,">\n<title>(?s:.*)</html>\n?'
)
_JUNIT = (
    r"<\?xml version='1.0' encoding='utf-8'\?>\n"
    r'<testsuites failures="\d+" errors="\d+" skipped="\d+" name=(?s:.*)</testsuites>\n'
)
_OBLIGATION = r"; .*\n\(set-info :status \w+\)\n(?s:.*)\(check-sat\)\n?"
_JSON_KEYS = {
    "report.json": {"spec_sha256", "passed", "checks"},
    "results.json": {"srs", "ok", "scenarios"},
    "curves.json": {"srs", "limits", "runs"},
    "diff.json": {"old", "new"},
    "conformance.json": {"verdict", "faults"},
    "trace.json": {"clauses", "functional_requirements"},
}
_CSV_HEADERS = {
    "suite.csv": "id,name,clause,kind,purpose,request,expected,tolerance,answer,format",
    "curves.csv": r"run,target,target_location_m,target_speed_kmh,speed_kmh(,[A-Z12]{1,4})+",
    "trace.csv": "id,label,status,category,says_shall,clauses,note(,[a-z]+)+,format",
}


def is_released_result(path: Path, content: bytes) -> bool:
    """Whether a file has the name and the layout of a result of the first release."""
    try:
        text = content.decode("utf-8-sig")
        if path.suffix == ".jsonl":
            return _is_record_or_suite([json.loads(line) for line in text.rstrip().split("\n")])
        if path.name in _JSON_KEYS:
            return bool(json.loads(text).keys() >= {"format", *_JSON_KEYS[path.name]})
        if path.name in _CSV_HEADERS:
            return _is_plain_csv(text, _CSV_HEADERS[path.name])
    except (ValueError, LookupError, AttributeError, TypeError, RecursionError, csv.Error):
        return False
    if re.fullmatch(r"\d{4,}-[\w-]*\.smt2", path.name):
        return bool(re.fullmatch(_OBLIGATION, text))
    return bool(re.fullmatch(_PAGE if path.suffix == ".html" else _JUNIT, text))


def is_json_result(path: Path) -> bool:
    """Whether a file is one of our JSON results, such as results.json, and therefore no input."""
    return path.name in _JSON_KEYS and is_released_result(path, path.read_bytes())


def _is_record_or_suite(lines: list[dict[str, object]]) -> bool:
    if list(lines[0]) == ["format", "kind", "title", "srs"]:
        return True
    last_keys = ["format", "name", "clause", "kind", "purpose", "expected", "tolerance"]
    return all(list(case)[-7:] == last_keys and "answer" not in case for case in lines)


def _is_plain_csv(text: str, columns: str) -> bool:
    """A spreadsheet that has saved the file has left CRLF, or a column more."""
    header, *rows = csv.reader(io.StringIO(text))
    if "\r" in text or not re.fullmatch(columns, ",".join(header)):
        return False
    if any(len(row) != len(header) for row in rows):
        return False
    return "answer" not in header or not any(row[header.index("answer")] for row in rows)
