"""The page of `etcs trace`: the counts by section, and every requirement with its references."""

from collections.abc import Sequence

from etcs.conformance.tracing import CitationKind, Trace, TraceStatus, formats
from etcs.pages import render

_TONES = {
    TraceStatus.TESTED: "good",
    TraceStatus.IMPLEMENTED: "note",
    TraceStatus.SPECIFIED: "open",
    TraceStatus.MISSING: "bad",
    TraceStatus.NOT_ON_BOARD: "aside",
    TraceStatus.SUPERSEDED: "warn",
}


def trace_page(trace: Trace, selection: Sequence[str] = ()) -> str:
    """Build the page. `selection` names the sections and statuses that it was narrowed to."""
    return render(
        "trace.html",
        selection=selection,
        titles=trace.titles,
        sections=formats.sections(trace),
        clauses=formats.counts(row for row in trace.rows if not row.functional),
        lines=formats.counts(row for row in trace.rows if row.functional),
        statuses={row.id: row.status for row in trace.rows},
        counts=formats.counts,
        remark=formats.remark,
        tones=_TONES,
        kinds=list(CitationKind),
    )
