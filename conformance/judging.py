"""Compares answers with a suite."""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

from etcs.conformance.cases import Case, CaseKind
from etcs.conformance.protocol import ProtocolError, Reply, Unsupported, printable
from etcs.conformance.suite import Suite
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Value
from etcs.spec.language.types import Enumeration

# The keys that say which case an answer belongs to.
_LABELS = {"id", "name", "format", "clause", "kind", "purpose", "tolerance"}
_MOST_WARNINGS = 100
_MEANT_AS_FALSE = {"false", "no", "0", "null", "none", "nil"}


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
    warnings: tuple[str, ...] = ()
    strict: bool = False

    @cached_property
    def counts(self) -> Counter[CaseStatus]:
        """How many cases have each status."""
        return Counter(outcome.status for outcome in self.outcomes)

    @property
    def verdict(self) -> str:
        """The verdict: `passed`, `partial`, `failed`, `incomplete` or `aborted`.

        `passed` needs every case to pass. `partial` means that some passed and the rest are
        unsupported. A strict run fails on an unsupported case or a warning.
        """
        if self.problem:
            return "aborted"
        if self.counts[CaseStatus.FAILED]:
            return "failed"
        if self.counts[CaseStatus.NOT_RUN] or not self.counts[CaseStatus.PASSED]:
            return "incomplete"
        if self.objection:
            return "failed"
        return "partial" if self.counts[CaseStatus.UNSUPPORTED] else "passed"

    @property
    def objection(self) -> str:
        """Why a strict run fails even if no answer is wrong."""
        counts = {
            "unsupported case": self.counts[CaseStatus.UNSUPPORTED],
            "warning": len(self.warnings),
        }
        found = [f"{n:,} {noun}{'s' * (n != 1)}" for noun, n in counts.items() if n]
        return f"a strict run does not allow {' or '.join(found)}" if self.strict and found else ""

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
    full = {m.description.lower(): m.name for m in enum.members if enum.name == "Mode"}
    return full | clear | exact


def _declarable(spec: Spec) -> dict[str, set[str]]:
    """The names that a program may declare unsupported."""
    machines, rules = spec.machines.values(), {**spec.machines, **spec.tables, **spec.definitions}
    return {
        "tables": {*rules, *(clause for rule in rules.values() for clause in rule.clauses)},
        "modes": {name for enum in spec.enums.values() for name in enum.names},
        "conditions": {label for machine in machines for label in machine.conditions},
    }


class Judge:
    """Collects the answers to a suite, in any order."""

    def __init__(self, suite: Suite) -> None:
        self.suite = suite
        self.unsupported = Unsupported()
        self.outcomes: dict[int, CaseOutcome] = {}
        # Each warning, with the names of the cases whose answers drew it.
        self._warnings: dict[str, list[str]] = {}
        self._spellings = {
            name: _spellings(rule.type)
            for rules in (suite.spec.machines, suite.spec.tables)
            for name, rule in rules.items()
        }

    def warn(self, message: str, case: Case | None = None) -> None:
        """Note that something in the answers is not read as its author may have meant it."""
        if len(self._warnings) < _MOST_WARNINGS or message in self._warnings:
            self._warnings.setdefault(message, []).extend([case.name] if case else [])

    def declare(self, line: Mapping[str, Any]) -> None:
        """Take a line that lists the tables, modes and conditions that are not supported."""
        self._check_keys(line, None)
        self._check_keys(line["unsupported"], None, self.unsupported.declared)
        self.unsupported.add(line["unsupported"])
        spec, declared = self.suite.spec, self.unsupported.declared
        modes = self._spellings.get("mode", {})
        declared["modes"] = {modes.get(name.lower(), name) for name in declared["modes"]}
        for kind, known in _declarable(spec).items():
            for name in sorted(declared[kind] - known):
                self.warn(f"`unsupported` lists `{printable(name)}`, which is none of the {kind}")
        for outcome in self.outcomes.values():
            if outcome.status == CaseStatus.FAILED and self.unsupported.reason(outcome.case):
                self.warn("a wrong answer was declared unsupported afterwards", outcome.case)

    def _check_keys(
        self, reply: Mapping[str, Any], case: Case | None, known: Collection[str] = _LABELS
    ) -> None:
        """Warn of a key that is repeated or not read. A request may be echoed."""
        for key in reply.repeated if isinstance(reply, Reply) else ():
            self.warn(f"`{printable(key)}` is given twice, and only the last counts", case)
        for key in reply.keys() - {*known, "unsupported", case.answer_key if case else ""}:
            if not (case and key in case.request and case.request[key] == reply[key]):
                self.warn(f"nothing reads the key `{printable(str(key))}`", case)

    def _unsupported_reason(self, reply: Mapping[str, Any], case: Case) -> str:
        """Why the reply leaves its case out, or nothing if it does not."""
        why = reply.get("unsupported")
        if isinstance(why, str) and why.strip().lower() in _MEANT_AS_FALSE:
            self.warn(f'`"unsupported": "{why.strip()}"` is taken as false: write no quotes', case)
            return ""
        answer = reply.get(case.answer_key)
        if why and answer not in (None, "", case.request.get(case.answer_key)):
            self.warn("an answer beside `unsupported` is not judged", case)
        if why and not isinstance(why, str | int):
            self.warn("`unsupported` beside an `id` is for that case only: give a reason", case)
        return (isinstance(why, str) and printable(why)) or "no reason given" if why else ""

    def take(self, index: int, reply: Mapping[str, Any]) -> None:
        """Judge the reply to one case. A member may be spelt as the standard's table prints it."""
        case = self.suite.cases[index]
        self._check_keys(reply, case)
        if reason := self._unsupported_reason(reply, case) or self.unsupported.reason(case):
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
        warnings = tuple(
            f"{message} ({names[0]}{f' and {len(names) - 1:,} more' * (len(names) > 1)})"
            if names
            else message
            for message, names in sorted(self._warnings.items())
        )
        return SuiteRun(self.suite, tuple(self._in_order()), problem, warnings)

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
