"""The checks that fail on one side and not on the other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from etcs.proofs.difference.pair import matched
from etcs.proofs.results import Check, Verdict

_OPEN = (Verdict.REFUTED, Verdict.UNKNOWN)


@dataclass(frozen=True)
class FindingChange:
    """`check` is refuted or unknown. `other` is the other side's verdict, if it has the check."""

    check: Check
    other: Verdict | None

    def as_json(self) -> dict[str, Any]:
        return self.check.as_json() | {"other_verdict": self.other and str(self.other)}


@dataclass(frozen=True)
class Findings:
    appeared: tuple[FindingChange, ...] = ()
    disappeared: tuple[FindingChange, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return {
            "appeared": [change.as_json() for change in self.appeared],
            "disappeared": [change.as_json() for change in self.disappeared],
        }


def _key(check: Check) -> str:
    """A name such as `priority OS FS/UN` follows the order of the modes, which may differ."""
    head, _, targets = check.name.rpartition(" ")
    return f"{head} {sorted(targets.split('/'))}"


def compare_findings(old: Sequence[Check], new: Sequence[Check]) -> Findings:
    """A finding that has become unknown has not disappeared."""
    appeared, disappeared = [], []
    for _, was, now in matched({_key(c): c for c in old}, {_key(c): c for c in new}):
        before, after = (check.verdict if check else None for check in (was, now))
        if now and after in _OPEN and after != before:
            appeared.append(FindingChange(now, before))
        elif was and before in _OPEN and after not in _OPEN:
            disappeared.append(FindingChange(was, after))
    return Findings(tuple(appeared), tuple(disappeared))
