"""Writes a suite as JSON, JSON Lines, CSV or a summary."""

import json
from collections import Counter
from typing import Any

from etcs.conformance.cases import FORMAT, Case
from etcs.conformance.suite import Suite
from etcs.spec.editing.exporting import as_csv
from etcs.spec.editing.sheets import Sheet

_COLUMNS = ("id", "name", "clause", "kind", "purpose", "request", "expected", "tolerance", "answer")


def record(number: int, case: Case) -> dict[str, Any]:
    """One exported case: its request, which can be sent as it is, and what is expected of it."""
    told = {"name": case.name, "clause": case.clause, "kind": case.kind, "purpose": case.purpose}
    expected = {"expected": list(case.expected), "tolerance": case.tolerance}
    own = {"requirements": list(case.requirements)} if case.requirements else {}
    return {"id": number, **case.request, "format": FORMAT, **told, **own, **expected}


def suite_jsonl(suite: Suite) -> str:
    """The suite as JSON Lines, with one case on each line."""
    return "".join(json.dumps(record(n, case)) + "\n" for n, case in enumerate(suite.cases, 1))


def suite_csv(suite: Suite) -> str:
    """The suite as CSV, with a row for each case and an empty `answer` for a test rig to fill."""
    has_own = any(case.requirements for case in suite.cases)
    rows = tuple(
        (
            *(str(number), case.name, case.clause, case.kind, case.purpose),
            json.dumps(case.request),
            " or ".join(e if isinstance(e, str) else json.dumps(e) for e in case.expected),
            *(str(case.tolerance or ""), "", str(FORMAT)),
            *[" ".join(case.requirements)] * has_own,
        )
        for number, case in enumerate(suite.cases, 1)
    )
    return as_csv(Sheet("", (*_COLUMNS, "format", *["requirements"] * has_own), rows))


def kinds_by_table(suite: Suite) -> dict[str, Counter[str]]:
    """How many cases of each kind each table has."""
    counts: dict[str, Counter[str]] = {}
    for case in suite.cases:
        counts.setdefault(case.table, Counter())[case.kind] += 1
    return counts


def suite_text(suite: Suite) -> str:
    """A summary of the suite: the number of cases by table and kind, and what is not covered."""
    counts = kinds_by_table(suite)
    width = max(map(len, counts))
    lines = [f"{suite.spec.standard} {suite.spec.version}: {len(suite.cases):,} cases"]
    for table, kinds in counts.items():
        listed = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items())
        lines.append(f"  {table:<{width}} {kinds.total():>6,}  {listed}")
    return "\n".join([*lines, *(f"not covered: {gap}" for gap in suite.gaps)]) + "\n"


def suite_json(suite: Suite) -> dict[str, Any]:
    """The suite with its gaps, ready for `json.dumps`."""
    cases = [record(number, case) for number, case in enumerate(suite.cases, 1)]
    return {"format": FORMAT, "gaps": list(suite.gaps), "cases": cases}
