"""The pages of `etcs trace`: of the standard's clauses, and of a project's own requirements."""

from collections.abc import Sequence

from etcs.conformance.tracing import CitationKind, Trace, TraceStatus, formats, requirement_formats
from etcs.conformance.tracing.requirements import RequirementTrace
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


def requirements_page(trace: RequirementTrace) -> str:
    """Build the page of a project's own requirements, each with its evidence."""
    verdicts = {"proved": "good", "assumed": "note", "unknown": "open", "refuted": "bad"}
    tones = {str(status): tone for status, tone in _TONES.items()} | verdicts | {"failed": "bad"}
    return render("requirements.html", trace=trace, formats=requirement_formats, tones=tones)
