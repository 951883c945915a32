"""Writes the trace of a project's own requirements as text, a table or JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from etcs.conformance.tracing.citations import Citation, CitationKind
from etcs.conformance.tracing.requirements import (
    RequirementStatus,
    RequirementTrace,
    ScenarioTest,
    TracedRequirement,
)
from etcs.proofs.results import Check, Verdict
from etcs.simulation.braking.formats import printable
from etcs.spec.editing.sheets import Sheet

_KINDS = ("spec", "mention", "claims", "rule_checks", "scenarios")


def counts(trace: RequirementTrace) -> dict[str, int]:
    """How many requirements have each status."""
    found = Counter(row.status for row in trace.rows)
    return {status: found[status] for status in RequirementStatus}


def headline(trace: RequirementTrace) -> str:
    """The counts of the statuses and of the proofs, as a sentence."""
    proofs = Counter(row.proof for row in trace.rows)
    statuses = ", ".join(f"{count} {status}" for status, count in counts(trace).items())
    proved = f"{proofs[Verdict.PROVED]} proved, {proofs[Verdict.ASSUMED]} under assumptions"
    return f"{len(trace.rows)} requirement{'s' * (len(trace.rows) != 1)}: {statuses}; {proved}."


def proof_of(row: TracedRequirement) -> str:
    """The verdict on a requirement's claims, or that there is none."""
    return row.proof or "not proved"


def check_text(check: Check) -> str:
    """A check by its verdict and name, with the assumptions or the finding that it rests on."""
    under = f", under {', '.join(check.assumptions)}" if check.verdict is Verdict.ASSUMED else ""
    known = f", the known finding {check.known}" if check.known else ""
    return f"{check.verdict}: {check.name}{under}{known}"


def scenario_text(test: ScenarioTest) -> str:
    """A scenario by its outcome and place."""
    outcome = {"unchecked": "checks nothing"}.get(test.outcome, test.outcome)
    warned = f", with {test.warnings} warning{'s' * (test.warnings > 1)}" if test.warnings else ""
    return f"{outcome}: {test.place} ({test.place.within}){warned}"


def tally(checks: Sequence[Check]) -> str:
    """How many of some checks have each verdict."""
    found = Counter(check.verdict for check in checks)
    return ", ".join(f"{found[verdict]} {verdict}" for verdict in Verdict if found[verdict])


def evidence(row: TracedRequirement) -> dict[str, list[str]]:
    """A line for each piece of a requirement's evidence, by its kind."""

    def places(kind: CitationKind) -> list[str]:
        return [f"{it} ({it.within})" for it in row.references if it.kind is kind]

    checks = (list(map(check_text, each)) for each in (row.claims, row.rule_checks))
    lines = places(CitationKind.SPEC), places(CitationKind.MENTION), *checks
    return dict(zip(_KINDS, (*lines, list(map(scenario_text, row.scenarios))), strict=True))


def as_text(trace: RequirementTrace) -> str:
    """Each requirement with its evidence. Rule checks that hold are only counted."""
    lines = [line for row in trace.rows for line in _listed(row)]
    return "\n".join(map(printable, [*lines, *trace.notes, headline(trace)]))


def _listed(row: TracedRequirement) -> Iterator[str]:
    yield f"{row.id}  {row.status}, {proof_of(row)}  {row.text}".rstrip()
    doubtful = [c for c in row.rule_checks if c.verdict in (Verdict.REFUTED, Verdict.UNKNOWN)]
    brief = [tally(row.rule_checks), *map(check_text, doubtful)] if row.rule_checks else []
    for kind, lines in (evidence(row) | {"rule_checks": brief}).items():
        yield from (f"  {kind.replace('_', ' '):<12} {line}" for line in lines)
    yield ""


def as_sheet(trace: RequirementTrace) -> Sheet:
    """The trace as a table, with a row for each requirement."""
    rows = tuple(
        (row.id, row.text, row.status, proof_of(row), *map("; ".join, evidence(row).values()), "1")
        for row in trace.rows
    )
    return Sheet("", ("id", "text", "status", "proof", *_KINDS, "format"), rows)


def as_json(trace: RequirementTrace) -> dict[str, object]:
    """The trace with its counts, ready for `json.dumps`."""
    head = {"format": 1, "spec_sha256": trace.spec_sha256, "ok": trace.ok, "notes": trace.notes}
    return {**head, "counts": counts(trace), "requirements": list(map(_row_json, trace.rows))}


def _row_json(row: TracedRequirement) -> dict[str, object]:
    def place(it: Citation) -> dict[str, object]:
        return {key: value for key, value in asdict(it).items() if key != "clause"}

    def check(it: Check) -> dict[str, object]:
        keys = ("name", "title", "verdict", "reason", "assumptions", "finding")
        return {key: value for key, value in it.as_json().items() if key in keys}

    return {
        "id": row.id,
        "text": row.text,
        "status": row.status,
        "proof": row.proof,
        "references": list(map(place, row.references)),
        "claims": list(map(check, row.claims)),
        "rule_checks": list(map(check, row.rule_checks)),
        "scenarios": [
            place(it.place) | {"outcome": it.outcome, "warnings": it.warnings}
            for it in row.scenarios
        ],
    }
