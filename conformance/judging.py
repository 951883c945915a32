"""Compares answers with a suite."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

from etcs.conformance.cases import Case, CaseKind
from etcs.conformance.protocol import ProtocolError, Unsupported, printable
from etcs.conformance.suite import Suite
from etcs.spec.language.tree import Value
from etcs.spec.language.types import Enumeration


class CaseStatus(StrEnum):
    """Whether a case passed, failed, was declared unsupported or was never answered."""

    PASSED = "passed"
    FAILED = "failed"
    UNSUPPORTED = "unsupported"
    NOT_RUN = "not run"


@dataclass(frozen=True)
class CaseOutcome:
    """What became of one case. `reason` says why it is unsupported or was not run."""

    case: Case
    status: CaseStatus
    answer: Value | None = None
    reason: str = ""


@dataclass(frozen=True)
class SuiteRun:
    """An outcome for each case of the suite. `problem` is why the run broke off, if it did."""

    suite: Suite
    outcomes: tuple[CaseOutcome, ...] = field(repr=False)
    problem: str = ""

    @cached_property
    def counts(self) -> Counter[CaseStatus]:
        """How many cases have each status."""
        return Counter(outcome.status for outcome in self.outcomes)

    @property
    def verdict(self) -> str:
        """The verdict: `passed`, `partial`, `failed`, `incomplete` or `aborted`.

        `passed` needs every case to pass. `partial` means that some passed and the rest are
        unsupported.
        """
        if self.problem:
            return "aborted"
        if self.counts[CaseStatus.FAILED]:
            return "failed"
        if self.counts[CaseStatus.NOT_RUN] or not self.counts[CaseStatus.PASSED]:
            return "incomplete"
        return "partial" if self.counts[CaseStatus.UNSUPPORTED] else "passed"

    @property
    def ok(self) -> bool:
        """Whether the verdict is `passed` or `partial`."""
        return self.verdict in ("passed", "partial")

    def unsupported(self) -> Counter[tuple[str, str]]:
        """How many cases of each table were left out, for each reason."""
        left_out = (o for o in self.outcomes if o.status == CaseStatus.UNSUPPORTED)
        return Counter((outcome.case.table, outcome.reason) for outcome in left_out)

    def ties(self) -> dict[tuple[str, str, tuple[Value, ...]], list[Value]]:
        """For each table, state and set of tied outcomes, those that the program took."""
        taken: dict[tuple[str, str, tuple[Value, ...]], list[Value]] = {}
        for o in self.outcomes:
            if o.status == CaseStatus.PASSED and len(o.case.expected) > 1 and o.answer is not None:
                choices = taken.setdefault((o.case.table, o.case.place[0], o.case.expected), [])
                choices += [o.answer] * (o.answer not in choices)
        return taken


def _spellings(enum: Enumeration) -> dict[str, str]:
    """The member that each text stands for. An exact name wins over any other reading."""
    exact = {m.printed[0]: m.name for m in enum.members} | {name: name for name in enum.names}
    folded = [(text.lower(), name) for text, name in exact.items()]
    clear = {text: name for text, name in folded if {n for t, n in folded if t == text} == {name}}
    return clear | exact


class Judge:
    """Collects the answers to a suite, in any order."""

    def __init__(self, suite: Suite) -> None:
        self.suite = suite
        self.unsupported = Unsupported()
        self.outcomes: dict[int, CaseOutcome] = {}
        self._spellings = {
            name: _spellings(rule.type)
            for rules in (suite.spec.machines, suite.spec.tables)
            for name, rule in rules.items()
        }

    def take(self, index: int, reply: Mapping[str, Any]) -> None:
        """Judge the reply to one case. A member may be spelt as the standard's table prints it."""
        case = self.suite.cases[index]
        if (why := reply.get("unsupported")) or self.unsupported.reason(case):
            reason = printable(why) if why and isinstance(why, str) else "no reason given"
            self.outcomes[index] = CaseOutcome(case, CaseStatus.UNSUPPORTED, reason=reason)
            return
        answer = reply.get(case.answer_key)
        if not isinstance(answer, str | int | float) or answer in (float("inf"), float("-inf")):
            shown = printable(json.dumps(reply, default=repr))
            raise ProtocolError(f"it gives no value for `{case.answer_key}`: `{shown}`")
        if isinstance(answer, str):
            known = self._spellings.get(case.rule, {})
            answer = known.get(answer) or known.get(answer.lower()) or printable(answer)
        status = CaseStatus.PASSED if case.accepts(answer) else CaseStatus.FAILED
        self.outcomes[index] = CaseOutcome(case, status, answer)

    def finish(self, problem: str = "") -> SuiteRun:
        """The result for the whole suite. `problem` says why the run broke off, if it did."""
        return SuiteRun(self.suite, tuple(self._in_order()), problem)

    def _in_order(self) -> Iterator[CaseOutcome]:
        """The outcome of each case. After a wrong step, the rest of a sequence is not run."""
        astray: CaseOutcome | None = None
        for index, case in enumerate(self.suite.cases):
            outcome = self.outcomes.get(index) or CaseOutcome(
                case, CaseStatus.NOT_RUN, reason="no answer"
            )
            if case.kind != CaseKind.STEP or case.request["reset"]:
                astray = None
            if reason := self.unsupported.reason(case):
                outcome = CaseOutcome(case, CaseStatus.UNSUPPORTED, reason=reason)
            elif astray and astray.status == CaseStatus.FAILED:
                outcome = CaseOutcome(case, CaseStatus.NOT_RUN, reason="an earlier step failed")
            elif astray:
                outcome = CaseOutcome(case, astray.status, reason=astray.reason)
            if astray is None and outcome.status != CaseStatus.PASSED:
                astray = outcome
            yield outcome
