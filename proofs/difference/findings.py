"""What becomes of each finding from one specification to the other."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from etcs.proofs.difference.pair import SpecPair, matched
from etcs.proofs.difference.results import RuleChange
from etcs.proofs.report import jobs_of, prove
from etcs.proofs.results import Check, Verdict
from etcs.spec.language.specification import Spec

_OPEN = (Verdict.REFUTED, Verdict.UNKNOWN)
_TIES = ("priority", "overlap")
_STALE = "stale_finding"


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


class Fate(StrEnum):
    """What becomes of one check that is refuted or unknown on some side."""

    CLOSED = "closed"
    STILL_REFUTED = "still_refuted"
    NEWLY_REFUTED = "newly_refuted"
    UNDECIDED = "undecided"
    UNCHECKED = "unchecked"


class Status(StrEnum):
    """What becomes of a finding. It closes only if every one of its checks does."""

    CLOSES = "closes"
    SHRINKS = "shrinks"
    APPEARS = "appears"
    GROWS = "grows"
    UNDECIDED = "undecided"
    UNCHECKED = "unchecked"
    UNRECORDED = "unrecorded"


@dataclass(frozen=True)
class CheckFate:
    """One check on both sides. A side that does not have it is None."""

    fate: Fate
    old: Check | None
    new: Check | None

    @property
    def check(self) -> Check:
        """The check as the new side has it, or else as the old side does."""
        check = self.new or self.old
        assert check is not None
        return check

    @property
    def unrecorded(self) -> bool:
        """Whether it is still refuted, but the new side has no record that covers it."""
        still = self.fate is Fate.STILL_REFUTED
        return bool(still and self.old and self.old.known and not self.check.known)

    def as_json(self) -> dict[str, Any]:
        """The check as an entry of an outcome's `checks` in diff.json."""
        return {
            "name": self.check.name,
            "fate": str(self.fate),
            "old": self.old and str(self.old.verdict),
            "new": self.new and str(self.new.verdict),
            "assumptions": list(self.new.assumptions if self.new else ()),
        }


@dataclass(frozen=True)
class FindingOutcome:
    """A known finding, or a claim or tie that no record covers, and what becomes of it.

    `severity` is empty if no record covers it. With `stale`, the new side keeps a record that
    matches nothing any more.
    """

    name: str
    title: str
    severity: str
    status: Status
    checks: tuple[CheckFate, ...]
    stale: bool = False

    def as_json(self) -> dict[str, Any]:
        """The finding as an entry of `outcomes` in diff.json."""
        return {
            "name": self.name,
            "title": self.title,
            "severity": self.severity or None,
            "status": str(self.status),
            "stale_record": self.stale,
            "checks": [check.as_json() for check in self.checks],
        }


@dataclass(frozen=True)
class Findings:
    """The checks that are open on one side only, and the `outcomes` finding by finding."""

    appeared: tuple[FindingChange, ...] = ()
    disappeared: tuple[FindingChange, ...] = ()
    outcomes: tuple[FindingOutcome, ...] = ()

    def as_json(self) -> dict[str, Any]:
        """The `findings` of diff.json."""
        return {
            "appeared": [change.as_json() for change in self.appeared],
            "disappeared": [change.as_json() for change in self.disappeared],
            "outcomes": [outcome.as_json() for outcome in self.outcomes],
        }


def changed_findings(
    pair: SpecPair,
    changes: Iterable[RuleChange],
    workers: int,
    progress: Callable[[int, int], None] | None,
) -> Findings:
    """Prove both specs, and compare their findings."""
    if pair.old.digest == pair.new.digest:
        return Findings()
    counts = [len(jobs_of(spec)) for spec in (pair.old, pair.new)]

    def checks(spec: Spec, count: int, earlier: int) -> tuple[Check, ...]:
        def update(done: int, _: int) -> None:
            if progress is not None:
                progress(earlier + done, sum(counts))

        return prove(spec, workers=workers, progress=update).checks if count else ()

    old, new = checks(pair.old, counts[0], 0), checks(pair.new, counts[1], counts[0])
    return compare_findings(pair, old, new, {c.name for c in changes if c.subject == "claim"})


def compare_findings(
    pair: SpecPair, old: Sequence[Check], new: Sequence[Check], restated: Collection[str] = ()
) -> Findings:
    """Compare the checks of two proofs. `restated` names the claims whose meaning has changed."""
    appeared, disappeared, fates = [], [], []
    checked = {check.table for check in new}
    for _, was, now in matched({_key(c): c for c in old}, {_key(c): c for c in new}):
        before, after = (check.verdict if check else None for check in (was, now))
        if now and after in _OPEN and after != before:
            appeared.append(FindingChange(now, before))
        elif was and before in _OPEN and after not in _OPEN:
            disappeared.append(FindingChange(was, after))
        if after in _OPEN or before in _OPEN:
            fate = _fate(before, after) or _gone(pair, was, now, restated, checked)
            fates.append(CheckFate(fate, was, now))
    return Findings(tuple(appeared), tuple(disappeared), tuple(_outcomes(pair, fates)))


def _key(check: Check) -> str:
    """A name such as `priority OS FS/UN` follows the order of the modes, which may differ."""
    head, _, targets = check.name.rpartition(" ")
    return f"{head} {sorted(targets.split('/'))}"


def _fate(before: Verdict | None, after: Verdict | None) -> Fate | None:
    """The fate of a check, unless it was refuted and the new side does not refute it."""
    if Verdict.UNKNOWN in (before, after) and (before, after) != (Verdict.UNKNOWN, Verdict.REFUTED):
        return Fate.UNDECIDED
    if after is Verdict.REFUTED:
        return Fate.STILL_REFUTED if before is after else Fate.NEWLY_REFUTED
    return None


def _gone(
    pair: SpecPair,
    was: Check | None,
    now: Check | None,
    restated: Collection[str],
    checked: Collection[str],
) -> Fate:
    """To drop a claim, or to ask for something else in it, mends nothing.

    Ties have checks only where there is something to ask, so one without a check has closed, as
    long as its table is still checked.
    """
    assert was is not None
    if now is None:
        return Fate.CLOSED if was.kind in _TIES and was.table in checked else Fate.UNCHECKED
    other = was.details.get("claim") in restated
    other |= was.details.get("allowed") != now.details.get("allowed")
    if was.kind == "recover":
        rules = [spec.recoveries[was.name.split()[1]] for spec in (pair.old, pair.new)]
        other = len({(rule.goal, frozenset(rule.avoiding)) for rule in rules}) > 1
    return Fate.UNCHECKED if other else Fate.CLOSED


def _outcomes(pair: SpecPair, fates: Sequence[CheckFate]) -> Iterator[FindingOutcome]:
    """A check belongs to the record that covered it before, or else to the one that does now."""
    groups: dict[str, list[CheckFate]] = {}
    for each in fates:
        name = (each.old and each.old.known) or each.check.known or _subject(each.check)
        groups.setdefault(name, []).append(each)
    records = pair.old.known | pair.new.known
    for name, group in groups.items():
        # A record that has gone stale is told with its finding, and its removal is no news.
        told = group[0].new is None or name.removeprefix("stale ") in groups
        if (status := _status(group)) and not (group[0].check.kind == _STALE and told):
            known = records.get(name)
            title = (known.description or name) if known else _title(name, group)
            stale = any(each.new for each in groups.get(f"stale {name}", ()))
            severity = known.severity if known else ""
            yield FindingOutcome(name, title, severity, status, tuple(group), stale)


def _subject(check: Check) -> str:
    """Without a record, the checks of one claim or of one tie make one finding."""
    if check.kind in _TIES:
        return f"tie {check.name.partition(' ')[2]}"
    return f"claim {check.details['claim']}" if "claim" in check.details else check.name


def _title(name: str, group: Sequence[CheckFate]) -> str:
    check = group[-1].check
    return f"The {name}" if check.kind == "reach" and len(group) > 1 else check.title


def _status(group: Sequence[CheckFate]) -> Status | None:
    """The worst that happens to the checks of a finding, or None if nothing does."""
    fates = {each.fate for each in group}
    if Fate.NEWLY_REFUTED in fates:
        known_before = any(each.old and each.old.verdict is Verdict.REFUTED for each in group)
        return Status.GROWS if known_before else Status.APPEARS
    if Fate.CLOSED in fates:
        return Status.CLOSES if len(fates) == 1 else Status.SHRINKS
    if Fate.UNDECIDED in fates:
        return Status.UNDECIDED
    if Fate.UNCHECKED in fates:
        return Status.UNCHECKED
    return Status.UNRECORDED if any(each.unrecorded for each in group) else None
