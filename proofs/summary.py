"""Writes a proof report as text for the terminal, and as JUnit cases."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from etcs.proofs.report import Report
from etcs.proofs.results import Check, TraceStep, Verdict
from etcs.spec.language.tree import Value
from etcs.support.junit import JunitCase

MOST_FAILURES = 10


def signals_text(values: Mapping[str, Value]) -> str:
    """Signal values in short, such as `standstill, not desk_open, level = L1`."""

    def told(key: str, value: Value) -> str:
        return f"{key} = {value}" if not isinstance(value, bool) else key if value else f"not {key}"

    return ", ".join(told(key, value) for key, value in values.items())


def trace_lines(trace: Sequence[TraceStep], main: str) -> Iterator[str]:
    """A line for each cycle: what came in, and what the main machine and the level did."""
    for number, step in enumerate(trace, 1):
        effects = [
            " ".join([f"{source} -> {target}", *(f"[{label}]" for label in labels)])
            for machine, source, target, labels in step.moves
            if machine == main
        ]
        effects += [f"level {step.changes['level']}"] if "level" in step.changes else []
        then = f"  => {', '.join(effects)}" if effects else ""
        yield f"cycle {number}: {signals_text(step.inputs) or 'no input'}{then}"


def check_lines(report: Report, check: Check) -> Iterator[str]:
    """Why a check has its verdict."""
    if check.reason:
        yield check.reason
    if check.witness:
        yield f"witness: {signals_text(check.witness)}"
    main = report.spec.main_machine
    yield from trace_lines(check.trace or (), main.name if main else "")
    yield from (f"at {excerpt.file}:{excerpt.line}" for excerpt in check.excerpts)


def headline(report: Report) -> str:
    """The sentence that sums up a report."""
    if not report.passed:
        count = len(report.failures)
        return f"{count} {'check fails' if count == 1 else 'checks fail'}"
    count = len(report.findings)
    if not count:
        return "Every check holds"
    return (
        f"Nothing new fails; {count} known {'finding stands' if count == 1 else 'findings stand'}"
    )


def summary(report: Report) -> str:
    """The whole text that `etcs prove` prints."""
    spec = report.spec
    only = f", table {report.only} only" if report.only else ""
    counts = ", ".join(f"{count} {verdict}" for verdict, count in report.counts.items())
    lines = [f"{spec.standard} {spec.version}{only}: {len(report.checks)} checks: {counts}"]
    main = spec.main_machine
    pairs = [
        c.verdict for c in report.checks if main and (c.kind, c.table) == ("priority", main.clause)
    ]
    if pairs:
        told = ", ".join(f"{count} {v}" for v in Verdict if (count := Counter(pairs)[v]))
        lines.append(f"{len(pairs)} pairs of equal priority: {told}")
    if report.findings:
        lines += ["", "Known findings:"]
        lines += [f"  {k.severity:<6}  {k.description or k.name}" for k, _ in report.findings]
    for check in report.failures[:MOST_FAILURES]:
        lines += ["", f"{check.verdict.upper()} {check.name}: {check.title}"]
        lines += [f"  {line}" for line in check_lines(report, check)]
    if (more := len(report.failures) - MOST_FAILURES) > 0:
        lines += ["", f"and {more} more"]
    lines += ["", f"{'PASS' if report.passed else 'FAIL'}: {headline(report).lower()}"]
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)


def junit_cases(report: Report) -> list[JunitCase]:
    """A JUnit case for each check.

    A known finding is skipped, and an unknown verdict is an error.
    """

    def case(check: Check) -> JunitCase:
        outcomes = {
            Verdict.UNKNOWN: "error",
            Verdict.REFUTED: "skipped" if check.known else "failure",
        }
        known = f" (known finding {check.known})" if check.known else ""
        message = f"{check.verdict}{known}: {check.title}"
        text = "\n".join(check_lines(report, check))
        return JunitCase(
            f"{check.kind} {check.table}",
            check.name,
            outcomes.get(check.verdict, ""),
            message,
            text,
        )

    return [case(check) for check in report.checks]
