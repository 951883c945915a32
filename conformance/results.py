"""Writes the result of a conformance run as text, JSON or JUnit XML."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from etcs.conformance.cases import FORMAT, Case
from etcs.conformance.diagnosis import Fault, expectation, faults, shown
from etcs.conformance.judging import CaseOutcome, CaseStatus, SuiteRun
from etcs.support import junit

_MOST_FAULTS = 20
_MOST_TIES = 8
_JUNIT = {
    CaseStatus.FAILED: "failure",
    CaseStatus.UNSUPPORTED: "skipped",
    CaseStatus.NOT_RUN: "error",
}


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def headline(run: SuiteRun, found: Sequence[Fault]) -> str:
    """The verdict, with the first faulty cell or the reason why the run broke off."""
    counts = run.counts
    if run.problem:
        said = run.problem.partition("\n")[0]
    elif found:
        others = [fault.title for fault in found[1:]]
        listed = ", ".join(others[:3] + ["..."] * (len(others) > 3))
        more = f" (and {_counted(len(others), 'more cell')}: {listed})" if others else ""
        said = f"{found[0].title}: {found[0].cause}{more}"
    elif run.verdict == "failed":
        said = run.objection
    elif run.verdict == "passed":
        warned = f", with {_counted(len(run.warnings), 'warning')}" * bool(run.warnings)
        said = f"all {_counted(len(run.outcomes), 'case')}{warned}"
    else:
        said = tally(counts)
    return f"{run.verdict.upper()}: {said}"


def tally(counts: Counter[CaseStatus]) -> str:
    """The counts in words, such as `12 passed, 1 failed`."""
    return ", ".join(f"{counts[status]:,} {status}" for status in CaseStatus if counts[status])


def counts_by_table(run: SuiteRun) -> dict[str, Counter[CaseStatus]]:
    """How many cases of each table have each status."""
    counts: dict[str, Counter[CaseStatus]] = {}
    for outcome in run.outcomes:
        counts.setdefault(outcome.case.table, Counter())[outcome.status] += 1
    return counts


def plain_input(case: Case) -> str:
    """The request in words, without the signals that are at their defaults."""
    parts = [] if "formula" in case.request else [" / ".join(case.place)]
    if "conditions" in case.request:
        parts.append(
            f"conditions {' '.join(f'[{c}]' for c in case.request['conditions']) or 'none'}"
        )
    else:
        signals = [f"{key} = {shown(value)}" for key, value in case.unusual.items()]
        parts += signals or ["all signals at their defaults"] * bool(case.request["signals"])
    return "; ".join(parts)


def mismatch(outcome: CaseOutcome) -> str:
    """The expected and the given answer of a failed case, in words."""
    return f"expected {expectation(outcome.case)}, got {shown(outcome.answer)}"


def tie_lines(run: SuiteRun) -> list[str]:
    """A line for each tie that the standard leaves open, with what the program chose."""
    return [
        f"{table} from {state}, {' or '.join(map(shown, tied))}: took {', '.join(map(shown, took))}"
        for (table, state, tied), took in run.ties().items()
    ]


def _fault_lines(fault: Fault) -> Iterator[str]:
    case, excerpt = fault.smallest.case, fault.source.excerpt
    yield f"\n{fault.title}: {_counted(len(fault.failures), 'failed case')}"
    yield f"  likely cause    {fault.cause}"
    yield f"  smallest input  {plain_input(case)}"
    yield f"  answer          {mismatch(fault.smallest)}"
    yield f"  case            {case.name}"
    yield f"  spec            {excerpt.file}:{excerpt.line}"


def _cut(title: str, lines: Sequence[str], most: int) -> list[str]:
    rest = [f"  and {len(lines) - most:,} more: see --out"] * (len(lines) > most)
    return [f"\n{title}", *(f"  {line}" for line in lines[:most]), *rest] if lines else []


def run_text(run: SuiteRun) -> str:
    """The result as text for a terminal. Its first line is the verdict."""
    found, spec = faults(run), run.suite.spec
    lines = [headline(run, found), *(f"  {line}" for line in run.problem.split("\n")[1:])]
    lines += [line for fault in found[:_MOST_FAULTS] for line in _fault_lines(fault)]
    if len(found) > _MOST_FAULTS:
        lines.append(f"\nand {_counted(len(found) - _MOST_FAULTS, 'more faulty cell')}: see --out")
    left_out = [f"{t}: {why} ({_counted(n, 'case')})" for (t, why), n in run.unsupported().items()]
    lines += _cut("Warnings", run.warnings, _MOST_FAULTS)
    lines += _cut("Unsupported, and so not tested", left_out, _MOST_FAULTS)
    lines += _cut("Ties that the standard leaves open", tie_lines(run), _MOST_TIES)
    lines += _cut("Not covered by the suite", run.suite.gaps, _MOST_FAULTS)
    tables = counts_by_table(run)
    lines.append(f"\n{spec.standard} {spec.version}: {tally(run.counts)}")
    width = max(map(len, tables))
    lines += [f"  {t:<{width}}  {tally(counts)}" for t, counts in tables.items() if len(tables) > 1]
    return "\n".join(lines) + "\n"


def _fault_json(fault: Fault) -> dict[str, Any]:
    case = fault.smallest.case
    smallest = {"name": case.name, "request": case.request, "expected": list(case.expected)}
    return {
        "table": case.table,
        "cell": list(fault.cell),
        "title": fault.title,
        "cause": fault.cause,
        "smallest": smallest | {"answer": fault.smallest.answer},
        "cases": [outcome.case.name for outcome in fault.failures],
    }


def run_json(run: SuiteRun) -> dict[str, Any]:
    """Everything about a run, ready for `json.dumps`."""

    def numbers(counts: Counter[CaseStatus]) -> dict[str, int]:
        return {status.name.lower(): counts[status] for status in CaseStatus}

    spec, found = run.suite.spec, faults(run)
    return {
        "format": FORMAT,
        "spec": {"standard": spec.standard, "version": spec.version, "digest": spec.digest},
        "verdict": run.verdict,
        "summary": headline(run, found),
        "problem": run.problem or None,
        "warnings": list(run.warnings),
        "counts": numbers(run.counts),
        "tables": {table: numbers(counts) for table, counts in counts_by_table(run).items()},
        "faults": [_fault_json(fault) for fault in found],
        "unsupported": [
            {"table": table, "reason": reason, "cases": count}
            for (table, reason), count in run.unsupported().items()
        ],
        "ties": [
            {"table": table, "from": state, "allowed": list(tied), "taken": taken}
            for (table, state, tied), taken in run.ties().items()
        ],
        "gaps": list(run.suite.gaps),
        "results": {outcome.case.name: outcome.status.name.lower() for outcome in run.outcomes},
    }


def run_junit(run: SuiteRun) -> str:
    """The result as JUnit XML. An unsupported case is skipped, and one not run is an error."""
    blame = {o.case.name: fault for fault in faults(run) for o in fault.failures}
    tests = [junit.JunitCase("protocol", "the run ends well", "error", run.problem)] * bool(
        run.problem
    )
    if run.warnings or run.objection:
        name, said = "nothing is left unjudged", "\n".join(f"warning: {w}" for w in run.warnings)
        failure = "failure" if run.objection else ""
        tests.append(junit.JunitCase("protocol", name, failure, run.objection, output=said))
    for outcome in run.outcomes:
        case, message, text = outcome.case, outcome.reason, ""
        if fault := blame.get(case.name):
            message = f"{fault.title}: {mismatch(outcome)}"
            text = f"likely cause: {fault.cause}\nrequest: {json.dumps(case.request)}"
        tests.append(
            junit.JunitCase(case.table, case.name, _JUNIT.get(outcome.status, ""), message, text)
        )
    return junit.junit_xml(f"{run.suite.spec.standard} {run.suite.spec.version}", tests)
