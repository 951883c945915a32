"""The whole result of comparing two specifications."""

from dataclasses import asdict, dataclass
from typing import Any

from etcs.proofs.difference.findings import Findings
from etcs.proofs.difference.pair import SIDE_NAMES, SpecPair
from etcs.proofs.difference.results import Divergence, RuleChange
from etcs.proofs.difference.rewordings import Rewording, rewordings
from etcs.proofs.difference.wording import texts_of
from etcs.spec.language.specification import Spec

FORMAT = 1


@dataclass(frozen=True)
class Difference:
    """Everything that differs between two specifications.

    `names` are what to call the two sides. `findings` is None if the proofs were not run. `limits`
    are the braking limits that move, to the millimetre. `runs` has an entry for each scenario that
    was run on both sides, as in diff.json.
    """

    old: Spec
    new: Spec
    names: tuple[str, str]
    changes: tuple[RuleChange, ...]
    divergences: tuple[Divergence, ...]
    findings: Findings | None
    limits: tuple[dict[str, Any], ...]
    runs: tuple[dict[str, Any], ...] = ()

    @property
    def differs(self) -> bool:
        """Whether behaviour differs, or could not be shown to be the same."""
        shown = self.divergences or self.limits or any(run["differs"] for run in self.runs)
        return bool(shown or any(change.behaviour for change in self.changes))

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
            "changes": [self._change_json(change) for change in self.changes],
            "divergences": [divergence.as_json() for divergence in self.divergences],
            "findings": self.findings and self.findings.as_json(),
            "limits": list(self.limits),
            "runs": list(self.runs),
            "reworded": [
                asdict(each) | {"conditions": list(each.conditions)} for each in reworded(self)
            ],
        }

    def _change_json(self, change: RuleChange) -> dict[str, Any]:
        texts = zip(SIDE_NAMES, texts_of(SpecPair(self.old, self.new), change), strict=True)
        return change.as_json() | {"text": {side: text or None for side, text in texts}}


def reworded(difference: Difference) -> list[Rewording]:
    """The conditions that the two versions of the standard word differently, to no effect here."""
    return list(rewordings(difference.old, difference.new, difference.changes))
