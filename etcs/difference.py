"""Compares two baselines or spec folders: their rules, findings and braking limits."""

from collections.abc import Callable
from pathlib import Path

from etcs.braking.shifts import limit_shifts
from etcs.proofs.difference import compare
from etcs.proofs.difference.comparison import Difference, changed_findings
from etcs.spec.baselines import load
from etcs.spec.language.specification import Spec
from etcs.support.progress import unshown

__all__ = ["Difference", "diff"]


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
    changes, divergences = compare(
        before, after, progress if progress and not findings else unshown
    )
    limits = limit_shifts(before, after) if before.digest != after.digest else []
    return Difference(
        old=before,
        new=after,
        names=(names[0], names[1]) if names[0] != names[1] else ("old", "new"),
        changes=tuple(changes),
        divergences=tuple(divergences),
        findings=changed_findings(before, after, workers, progress) if findings else None,
        limits=tuple(row for row in limits if row["old_m"] != row["new_m"]),
    )
