"""The whole result of comparing two specifications, and how their findings differ."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from etcs.proofs.difference.pair import matched
from etcs.proofs.difference.results import Divergence, RuleChange
from etcs.proofs.report import jobs_of, prove
from etcs.proofs.results import Check, Verdict
from etcs.spec.language.specification import Spec

_OPEN = (Verdict.REFUTED, Verdict.UNKNOWN)


@dataclass(frozen=True)
class FindingChange:
    """A check that is refuted or unknown on one side.

    `other` is the other side's verdict, or None if that side has no such check.
    """

    check: Check
    other: Verdict | None

    def as_json(self) -> dict[str, Any]:
        """The check as in report.json, with the other side's verdict."""
        return self.check.as_json() | {"other_verdict": self.other and str(self.other)}


@dataclass(frozen=True)
class Findings:
    """The findings that only the new side has, and those that only the old side has."""

    appeared: tuple[FindingChange, ...] = ()
    disappeared: tuple[FindingChange, ...] = ()

    def as_json(self) -> dict[str, Any]:
        """The `findings` of diff.json."""
        return {
            "appeared": [change.as_json() for change in self.appeared],
            "disappeared": [change.as_json() for change in self.disappeared],
        }


def _key(check: Check) -> str:
    """A name such as `priority OS FS/UN` follows the order of the modes, which may differ."""
    head, _, targets = check.name.rpartition(" ")
    return f"{head} {sorted(targets.split('/'))}"


def compare_findings(old: Sequence[Check], new: Sequence[Check]) -> Findings:
    """Compare the checks of two proofs. A finding that has become unknown has not disappeared."""
    appeared, disappeared = [], []
    for _, was, now in matched({_key(c): c for c in old}, {_key(c): c for c in new}):
        before, after = (check.verdict if check else None for check in (was, now))
        if now and after in _OPEN and after != before:
            appeared.append(FindingChange(now, before))
        elif was and before in _OPEN and after not in _OPEN:
            disappeared.append(FindingChange(was, after))
    return Findings(tuple(appeared), tuple(disappeared))


FORMAT = 1


@dataclass(frozen=True)
class Difference:
    """Everything that differs between two specifications.

    `names` are what to call the two sides. `findings` is None if the proofs were not run. `limits`
    are the braking limits that move, to the millimetre.
    """

    old: Spec
    new: Spec
    names: tuple[str, str]
    changes: tuple[RuleChange, ...]
    divergences: tuple[Divergence, ...]
    findings: Findings | None
    limits: tuple[dict[str, Any], ...]

    @property
    def differs(self) -> bool:
        """Whether behaviour differs, or could not be shown to be the same."""
        return bool(self.divergences or self.limits or any(c.behaviour for c in self.changes))

    def as_json(self) -> dict[str, Any]:
        """The content of diff.json."""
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


def changed_findings(
    old: Spec, new: Spec, workers: int, progress: Callable[[int, int], None] | None
) -> Findings:
    """Prove both specs, and give the findings that appear and those that disappear."""
    if old.digest == new.digest:
        return Findings()
    counts = [len(jobs_of(spec)) for spec in (old, new)]

    def checks(spec: Spec, count: int, earlier: int) -> tuple[Check, ...]:
        def update(done: int, _: int) -> None:
            if progress is not None:
                progress(earlier + done, sum(counts))

        return prove(spec, workers=workers, progress=update).checks if count else ()

    return compare_findings(checks(old, counts[0], 0), checks(new, counts[1], counts[0]))
