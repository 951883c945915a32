"""Runs every check of a specification, and matches what is refuted with the known findings."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import z3

from etcs.proofs import braking, composed, machine, tables
from etcs.proofs.evidence import Obligation
from etcs.proofs.identifiers import with_identifiers
from etcs.proofs.jobs import Job, Result, run_jobs
from etcs.proofs.results import Check, Verdict
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import SEVERITIES, Known
from etcs.support.diagnostics import input_error, suggestion

FORMAT = 1


@dataclass(frozen=True)
class Report:
    """The checks of one run. `only` is the table that the run was limited to, if any."""

    spec: Spec
    checks: tuple[Check, ...]
    solver: str
    only: str = ""
    limits: tuple[str, ...] = ()
    obligations: tuple[Obligation, ...] = field(default=(), repr=False)

    @property
    def failures(self) -> list[Check]:
        """The checks that are unknown, or refuted without being a known finding."""
        return [check for check in self.checks if check.fails]

    @property
    def passed(self) -> bool:
        """Whether nothing is unknown, and all that is refuted is a known finding."""
        return not self.failures

    @property
    def counts(self) -> dict[str, int]:
        """How many checks have each verdict."""
        counted = Counter(check.verdict for check in self.checks)
        return {str(verdict): counted[verdict] for verdict in Verdict}

    @property
    def findings(self) -> list[tuple[Known, list[Check]]]:
        """The known findings with the checks that each covers, the gravest first."""
        ranked = sorted(self.spec.known.values(), key=lambda k: SEVERITIES.index(k.severity))
        grouped = [(k, [check for check in self.checks if check.known == k.name]) for k in ranked]
        return [(known, checks) for known, checks in grouped if checks]

    def resting_on(self, name: str) -> list[Check]:
        """The checks whose verdict needs an assumption, a fact, or the order of the `cycle`."""
        if name == "cycle" and name not in self.spec.claims:
            return [check for check in self.checks if check.details.get("composed") or check.facts]
        return [check for check in self.checks if name in (*check.assumptions, *check.facts)]

    def as_json(self) -> dict[str, Any]:
        """The content of report.json."""
        return {
            "format": FORMAT,
            "standard": self.spec.standard,
            "version": self.spec.version,
            "spec_sha256": self.spec.digest,
            "solver": self.solver,
            "only": self.only or None,
            "passed": self.passed,
            "counts": self.counts,
            "findings": [_finding_json(known, checks) for known, checks in self.findings],
            "assumptions": [
                {
                    "name": claim.name,
                    "description": claim.description,
                    "clauses": list(claim.clauses),
                    "belief": claim.belief,
                    "checks": [check.name for check in self.resting_on(claim.name)],
                }
                for claim in self.spec.claims_of("assume")
            ],
            "cycle": list(self.spec.order),
            "limits": list(self.limits),
            "checks": [check.as_json() for check in self.checks],
        }


def _finding_json(known: Known, checks: Sequence[Check]) -> dict[str, Any]:
    return {
        "name": known.name,
        "title": known.description,
        "severity": known.severity,
        "clauses": list(known.clauses),
        "cause": known.cause,
        "choice": known.choice,
        "checks": [check.name for check in checks],
    }


def jobs_of(spec: Spec) -> list[Job]:
    """Every job that proving a spec takes, in the order of the report."""
    return [*braking.jobs(spec), *composed.jobs(spec), *machine.jobs(spec), *tables.jobs(spec)]


def prove(
    spec: Spec,
    *,
    table: str = "",
    evidence: bool = False,
    workers: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Check a specification, or only one `table` of it. `evidence` keeps the SMT-LIB queries."""
    jobs = _selected(jobs_of(spec), table)
    results: dict[int, Result] = {}
    for index, result in run_jobs(spec, jobs, evidence, workers):
        results[index] = result
        if progress is not None:
            progress(len(results), len(jobs))
    covered = {name: known.name for known in spec.known.values() for name in known.covers}
    checks = [
        replace(check, known=covered[check.name])
        if check.verdict is Verdict.REFUTED and check.name in covered and check.kind != "priority"
        else check
        for index in sorted(results)
        for check in results[index][0]
    ]
    facts = {check.details["claim"]: check for check in checks if check.kind == "fact"}
    checks = with_identifiers(spec, [_resting_on_facts(check, facts) for check in checks])
    return Report(
        spec=spec,
        checks=(*checks, *_stale_records(spec, checks, table)),
        solver=f"z3 {z3.get_version_string()}",
        only=table,
        limits=tuple(dict.fromkeys(limit for job in jobs for limit in job.limits)),
        obligations=tuple(o for index in sorted(results) for o in results[index][1]),
    )


def _resting_on_facts(check: Check, facts: Mapping[str, Check]) -> Check:
    """A verdict that leans on a fact is only as good as the fact's own."""
    if check.verdict not in (Verdict.PROVED, Verdict.ASSUMED) or not check.facts:
        return check
    for name in check.facts:
        if name not in facts or facts[name].verdict not in (Verdict.PROVED, Verdict.ASSUMED):
            reason = f"It rests on the fact {name}, which is not proved."
            return replace(check, verdict=Verdict.UNKNOWN, reason=reason)
    inherited = (assumption for name in check.facts for assumption in facts[name].assumptions)
    assumptions = tuple(dict.fromkeys((*check.assumptions, *inherited)))
    return replace(
        check, assumptions=assumptions, verdict=Verdict.ASSUMED if assumptions else check.verdict
    )


def _selected(jobs: list[Job], table: str) -> list[Job]:
    chosen = [job for job in jobs if not table or table in job.tables]
    if table and not chosen:
        hint = suggestion(table, dict.fromkeys(clause for job in jobs for clause in job.tables))
        raise input_error("--table", "no-table", f"nothing is checked for `{table}`", hint)
    if not chosen:
        raise input_error("--srs", "no-spec", "the spec has no machine, table or claim to check")
    return chosen


def _stale_records(spec: Spec, checks: Sequence[Check], table: str) -> list[Check]:
    """A known finding that matches nothing fails. A run of one table judges only that table's."""
    matched = {check.known for check in checks}

    def in_scope(known: Known) -> bool:
        owner = spec.machines.get(known.machine)
        return not table or (owner is not None and owner.clause == table)

    return [
        Check(
            name=f"stale {known.name}",
            kind="stale_finding",
            table=known.clause,
            title=f"The known finding “{known.description or known.name}” still applies",
            verdict=Verdict.REFUTED,
            reason="It matches no refuted check. If the fault is mended, delete the record.",
            clauses=known.clauses,
            excerpts=(known.excerpt,),
        )
        for known in spec.known.values()
        if known.name not in matched and in_scope(known)
    ]
