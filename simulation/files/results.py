"""The outcome of some runs as text, JSON and JUnit XML."""

from collections.abc import Iterator, Sequence
from typing import Any

from etcs.simulation.braking.formats import printable
from etcs.simulation.files.batch import RunOutcome
from etcs.simulation.files.juridical import entry_json
from etcs.simulation.record import Entry, Failure, Record
from etcs.support.documents import FORMAT
from etcs.support.junit import JunitCase, junit_xml

# What tells the story of a run. The rest is shown on request.
_TOLD = (
    *("mode", "level", "brake", "release", "rejected", "buffered", "ignored", "refused", "deleted"),
    *("inconsistent", "notice", "fault", "finding", "violation", "drive"),
)
_MOST_FAILURES = 10


def as_text(outcomes: Sequence[RunOutcome], verbose: bool) -> str:
    """The outcomes as text. A single scenario shows its main events; several show failures."""
    lines: list[str] = []
    for outcome in outcomes:
        record = outcome.record
        if verbose or len(outcomes) == 1:
            lines += (_line(e) for e in record.entries if verbose or e.kind in _TOLD)
        lines.append(f"{'ok' if record.ok else 'FAILED':<6} {outcome.file}: {_summary(record)}")
        for failure in record.failures[:_MOST_FAILURES]:
            lines += (f"  {line}" for line in _explained(failure))
        if (more := len(record.failures) - _MOST_FAILURES) > 0:
            lines.append(f"  and {more} more; --format json has them all")
    if len(outcomes) > 1:
        passed = sum(outcome.record.ok for outcome in outcomes)
        lines.append(f"{passed} of {len(outcomes)} scenarios passed")
    return "\n".join(map(printable, lines))


def _line(entry: Entry) -> str:
    clause = "" if entry.clause in entry.text else f" ({entry.clause})"
    return f"{entry.time:8.1f} s {entry.position:8.0f} m  {entry.kind:<9} {entry.text}{clause}"


def _summary(record: Record) -> str:
    missed = sum(failure.kind in ("expect", "until") for failure in record.failures)
    met = f"{record.expectations - missed} of {record.expectations} expectations met"
    return f"{met}; modes {' '.join(record.modes[:20])}{' ...' * (len(record.modes) > 20)}"


def _explained(failure: Failure) -> Iterator[str]:
    step = f"step {failure.step}" if failure.step else "the initial state"
    yield f"{step}, at {failure.position:.0f} m and {failure.time:.1f} s: {failure.text}"
    yield from (f"  {reason}" for reason in failure.reasons)


def as_json(outcomes: Sequence[RunOutcome], srs: str) -> dict[str, Any]:
    """The outcomes as `results.json` holds them."""
    ok = all(outcome.record.ok for outcome in outcomes)
    return {"format": FORMAT, "srs": srs, "ok": ok, "scenarios": list(map(_scenario, outcomes))}


def _scenario(outcome: RunOutcome) -> dict[str, Any]:
    record = outcome.record
    failures = [
        {
            "kind": failure.kind,
            "step": failure.step,
            "time_s": round(failure.time, 3),
            "position_m": round(failure.position, 2),
            "text": failure.text,
            "reasons": list(failure.reasons),
        }
        for failure in record.failures
    ]
    return {
        "file": str(outcome.file),
        "title": record.title,
        "ok": record.ok,
        "expectations": record.expectations,
        "cycles": record.cycles,
        "modes": record.modes,
        "failures": failures,
        "events": [entry_json(entry) for entry in record.entries],
    }


def as_junit(outcomes: Sequence[RunOutcome]) -> str:
    """The outcomes as JUnit XML, with a test case for each scenario."""
    return junit_xml("etcs run", [_case(outcome) for outcome in outcomes])


def _case(outcome: RunOutcome) -> JunitCase:
    group, name, failures = str(outcome.file.parent), outcome.file.name, outcome.record.failures
    if not failures:
        return JunitCase(group, name)
    text = "\n".join(line for failure in failures for line in _explained(failure))
    return JunitCase(group, name, "failure", failures[0].text, text)
