"""Gathers the changed rules, the findings and the braking limits of two specifications."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from etcs.proofs.difference import compare
from etcs.proofs.difference.findings import Findings, compare_findings
from etcs.proofs.difference.results import Change, Divergence
from etcs.proofs.jobs import jobs_of
from etcs.proofs.report import prove
from etcs.proofs.results import Check
from etcs.simulation.braking.shifts import limit_shifts
from etcs.spec.baselines import load
from etcs.spec.language.specification import Spec

FORMAT = 1


@dataclass(frozen=True)
class Difference:
    """`names` are what to call the two sides. `findings` is None if the proofs were not run."""

    old: Spec
    new: Spec
    names: tuple[str, str]
    changes: tuple[Change, ...]
    divergences: tuple[Divergence, ...]
    findings: Findings | None
    limits: tuple[dict[str, Any], ...]

    @property
    def differs(self) -> bool:
        """Behaviour differs, or could not be shown to be the same."""
        return bool(self.divergences or self.limits or any(c.behaviour for c in self.changes))

    def as_json(self) -> dict[str, Any]:
        sides = zip(("old", "new"), self.names, (self.old, self.new), strict=True)
        return {
            "format": FORMAT,
            **{
                side: {"name": name, "version": spec.version, "spec_sha256": spec.digest}
                for side, name, spec in sides
            },
            "differs": self.differs,
            "changes": [change.as_json() for change in self.changes],
            "divergences": [divergence.as_json() for divergence in self.divergences],
            "findings": self.findings and self.findings.as_json(),
            "limits": list(self.limits),
        }


def diff(
    old: Spec | str | Path,
    new: Spec | str | Path,
    *,
    findings: bool = True,
    workers: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Difference:
    """Compare two baselines, folders or loaded specs. `findings` proves both, which is slow."""
    before, after = (side if isinstance(side, Spec) else load(side) for side in (old, new))
    names = [side.version if isinstance(side, Spec) else str(side) for side in (old, new)]
    changes, divergences = compare(before, after)
    return Difference(
        old=before,
        new=after,
        names=(names[0], names[1]) if names[0] != names[1] else ("old", "new"),
        changes=tuple(changes),
        divergences=tuple(divergences),
        findings=_findings(before, after, workers, progress) if findings else None,
        limits=_limits(before, after),
    )


def _limits(old: Spec, new: Spec) -> tuple[dict[str, Any], ...]:
    """The braking limits that move. They are given to the millimetre."""
    rows = limit_shifts(old, new) if old.digest != new.digest else []
    return tuple(row for row in rows if row["old_m"] != row["new_m"])


def _findings(
    old: Spec, new: Spec, workers: int, progress: Callable[[int, int], None] | None
) -> Findings:
    if old.digest == new.digest:
        return Findings()
    counts = [len(jobs_of(spec)) for spec in (old, new)]

    def checks(spec: Spec, count: int, earlier: int) -> tuple[Check, ...]:
        def update(done: int, _: int) -> None:
            if progress is not None:
                progress(earlier + done, sum(counts))

        return prove(spec, workers=workers, progress=update).checks if count else ()

    return compare_findings(checks(old, counts[0], 0), checks(new, counts[1], counts[0]))
