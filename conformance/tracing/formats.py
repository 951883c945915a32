"""Writes a trace as text, CSV or JSON."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict

from etcs.conformance.tracing.citations import CitationKind
from etcs.conformance.tracing.matrix import Trace, TraceRow, TraceStatus
from etcs.spec.editing.sheets import Sheet


def counts(rows: Iterable[TraceRow]) -> dict[TraceStatus, int]:
    """How many of the rows have each status."""
    found = Counter(row.status for row in rows)
    return {status: found[status] for status in TraceStatus}


def sections(trace: Trace) -> dict[str, list[TraceRow]]:
    """The rows of a trace, grouped by section."""
    grouped: dict[str, list[TraceRow]] = {}
    for row in trace.rows:
        grouped.setdefault(row.section, []).append(row)
    return grouped


def as_text(trace: Trace, listed: bool) -> str:
    """The counts by section, after a line for each row if `listed`."""
    if not trace.rows:
        return "No requirement matches."
    lines = [*map(_listed, trace.rows), ""] if listed else []
    return "\n".join([*lines, *_summary(trace)])


def remark(row: TraceRow) -> str:
    """What explains a row's status, besides its references."""
    if row.status is TraceStatus.SUPERSEDED:
        return f"by {', '.join(row.clauses)}: {row.note}"
    if row.functional:
        return "; ".join(part for part in (", ".join(row.clauses), row.note) if part)
    if row.status is TraceStatus.NOT_ON_BOARD:
        return f"chapter 9: {row.category}"
    if row.status is TraceStatus.MISSING and row.cited(CitationKind.TEST):
        return "a test cites it, but neither the spec nor the code does"
    return ""


def _listed(row: TraceRow) -> str:
    firsts = [
        ("mentioned in " if kind is CitationKind.MENTION else "") + str(found[0])
        for kind in CitationKind
        if (found := row.cited(kind))
        and (kind is not CitationKind.MENTION or row.status is TraceStatus.MISSING)
    ]
    detail = "  ".join(part for part in (remark(row), *firsts) if part)
    return f"{row.id:<17} {row.status:<12} {row.label:<32} {detail}".rstrip()


def _summary(trace: Trace) -> Iterator[str]:
    def line(title: str, rows: Iterable[TraceRow]) -> str:
        cells = (f"{count or '.':>{len(status)}}" for status, count in counts(rows).items())
        return f"{title:<36}{'  '.join(cells)}"

    yield f"{'':<36}{'  '.join(TraceStatus)}"
    for section, rows in sections(trace).items():
        if not rows[0].functional:
            yield line(f"{section:<5} {trace.titles.get(section, '')}", rows)
    for title, functional in (("clauses", False), ("functional requirements", True)):
        if chosen := [row for row in trace.rows if row.functional is functional]:
            yield line(f"{len(chosen)} {title}", chosen)


def as_sheet(trace: Trace) -> Sheet:
    """The trace as a table, with a row for each requirement."""
    heads = ("id", "label", "status", "category", "says_shall", "clauses", "note")
    rows = tuple(map(_cells, trace.rows))
    return Sheet("", (*heads, *CitationKind, "format"), rows)


def _cells(row: TraceRow) -> tuple[str, ...]:
    places = ("; ".join(map(str, row.cited(kind))) for kind in CitationKind)
    shall, clauses = "yes" if row.says_shall else "no", "; ".join(row.clauses)
    return row.id, row.label, row.status, row.category, shall, clauses, row.note, *places, "1"


def as_json(trace: Trace) -> dict[str, object]:
    """The trace with its counts, ready for `json.dumps`."""
    parts = {
        "clauses": [row for row in trace.rows if not row.functional],
        "functional_requirements": [row for row in trace.rows if row.functional],
    }
    return {
        "format": 1,
        "counts": {name: counts(rows) for name, rows in parts.items()},
        **{name: [asdict(row) for row in rows] for name, rows in parts.items()},
    }
