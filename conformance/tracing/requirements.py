"""Where each of a project's own requirements is specified, proved and tested."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from etcs.conformance.tracing.citations import Citation, CitationKind
from etcs.proofs.results import Check, Verdict
from etcs.simulation.record import Record
from etcs.support.diagnostics import Diagnostic, FilePlace, InputError, suggestion

_FROM_THE_WORST = (Verdict.REFUTED, Verdict.UNKNOWN, Verdict.ASSUMED, Verdict.PROVED)


class RequirementStatus(StrEnum):
    """How far a requirement is met. Whether it is proved is told apart from this."""

    TESTED = "tested"
    SPECIFIED = "specified"
    MISSING = "missing"
    FAILED = "failed"


@dataclass(frozen=True)
class ScenarioTest:
    """A scenario, or a step of one, that cites a requirement.

    `outcome` is `passed`, `failed` or `unchecked`, which means that it expects nothing there.
    """

    place: Citation
    outcome: str
    warnings: int

    @classmethod
    def of(cls, place: Citation, record: Record) -> "ScenarioTest":
        """Judge by the whole run: after one failure, no step of it is evidence."""
        checks = place.kind is CitationKind.TEST and record.expectations
        outcome = "failed" if not record.ok else "passed" if checks else "unchecked"
        return cls(place, outcome, len(record.warnings))


@dataclass(frozen=True)
class TracedRequirement:
    """One requirement with its evidence.

    `claims` are the checks of the claims that cite it, and only they can prove it. `rule_checks`
    show just that its rules are consistent, for example that a transition can be taken.
    """

    id: str
    text: str
    references: tuple[Citation, ...]
    claims: tuple[Check, ...]
    rule_checks: tuple[Check, ...]
    scenarios: tuple[ScenarioTest, ...]

    @property
    def proof(self) -> Verdict | None:
        """The worst verdict on its claims, or None if no claim has been checked."""
        return min((c.verdict for c in self.claims), key=_FROM_THE_WORST.index, default=None)

    @property
    def status(self) -> RequirementStatus:
        """Any failure outweighs all that has passed."""
        outcomes = {test.outcome for test in self.scenarios}
        unproved = self.proof in (Verdict.REFUTED, Verdict.UNKNOWN)
        if unproved or "failed" in outcomes or any(check.fails for check in self.rule_checks):
            return RequirementStatus.FAILED
        if not any(place.kind is CitationKind.SPEC for place in self.references):
            return RequirementStatus.MISSING
        return RequirementStatus.TESTED if "passed" in outcomes else RequirementStatus.SPECIFIED


@dataclass(frozen=True)
class RequirementTrace:
    """The requirements of one spec. `notes` say what else a reader of them has to know."""

    title: str
    spec_sha256: str
    rows: tuple[TracedRequirement, ...]
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        """Whether no requirement is missing or has failed."""
        return not self.select([RequirementStatus.MISSING, RequirementStatus.FAILED]).rows

    def select(self, statuses: Collection[str]) -> "RequirementTrace":
        """The trace narrowed to these statuses. An empty choice keeps all."""
        if not statuses:
            return self
        note = f"Only these are listed: {', '.join(statuses)}."
        rows = tuple(row for row in self.rows if row.status in statuses)
        return replace(self, rows=rows, notes=(*self.notes, note))


def refuse_unlisted(citations: Iterable[Citation], listed: Collection[str]) -> None:
    """Raise an error for each citation of an identifier that is not on the list."""
    errors = [
        Diagnostic(
            FilePlace(it.file, it.line),
            "unknown-requirement",
            f"there is no requirement {it.clause}",
            suggestion(it.clause, listed),
        )
        for it in citations
        if it.clause not in listed
    ]
    if errors:
        raise InputError(errors)


def traced(
    texts: Mapping[str, str],
    references: Sequence[Citation],
    checks: Sequence[Check],
    tests: Sequence[ScenarioTest],
) -> tuple[TracedRequirement, ...]:
    """A row for each identifier of `texts`."""
    cited = [check for check in _without_empty_promises(checks) if check.requirements]
    return tuple(
        TracedRequirement(
            name,
            text,
            tuple(place for place in references if place.clause == name),
            tuple(c for c in cited if name in c.clauses and c.of_a_claim),
            tuple(c for c in cited if name in c.clauses and not c.of_a_claim),
            tuple(test for test in tests if test.place.clause == name),
        )
        for name, text in texts.items()
    )


def _without_empty_promises(checks: Sequence[Check]) -> Sequence[Check]:
    """Anything holds under assumptions that contradict each other, or that end every run."""
    grounds = (c for c in checks if c.kind == "next_cycle" or c.name == "assumptions consistent")
    if not (broken := next((c.name for c in grounds if c.fails), "")):
        return checks
    reason = f"It rests on assumptions, and the check `{broken}` fails."
    return [
        replace(c, verdict=Verdict.UNKNOWN, reason=reason) if c.verdict is Verdict.ASSUMED else c
        for c in checks
    ]
