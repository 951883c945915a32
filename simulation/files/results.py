"""The outcome of some runs as text, JSON and JUnit XML."""

from collections.abc import Iterator, Sequence
from typing import Any

from etcs.model.units import to_kmh
from etcs.simulation.braking.formats import printable
from etcs.simulation.files.batch import RunOutcome
from etcs.simulation.files.juridical import entry_json
from etcs.simulation.record import Entry, Failure, Intervention, Record, SvlMargin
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
        if outcome.errors:
            lines.append(f"ERROR  {outcome.file}: not run: {outcome.errors[0].message}")
            continue
        if verbose or len(outcomes) == 1:
            lines += (_line(e) for e in record.entries if verbose or e.kind in _TOLD)
        lines.append(f"{'ok' if record.ok else 'FAILED':<6} {outcome.file}: {_summary(record)}")
        lines += (f"  {line}" for line in (*_listed(record.failures, ""), *_remarks(record)))
    if len(outcomes) > 1:
        passed = sum(outcome.record.ok for outcome in outcomes)
        warned = sum(each.record.ok and bool(each.record.warnings) for each in outcomes)
        but = f", {warned} of them with warnings" if warned else ""
        bad = sum(bool(outcome.errors) for outcome in outcomes)
        but += f"; {bad} could not be read" if bad else ""
        lines.append(f"{passed} of {len(outcomes)} scenarios passed{but}")
    return "\n".join(map(printable, lines))


def _line(entry: Entry) -> str:
    clause = "" if entry.clause in entry.text else f" ({entry.clause})"
    return f"{entry.time:8.1f} s {entry.position:8.0f} m  {entry.kind:<9} {entry.text}{clause}"


def _summary(record: Record) -> str:
    missed = sum(failure.kind in ("expect", "until") for failure in record.failures)
    met = f"{record.expectations - missed} of {record.expectations} expectations met"
    parts = [met, f"modes {' '.join(record.modes[:20])}{' ...' * (len(record.modes) > 20)}"]
    counts = {"intervention": len(record.interventions), "warning": len(record.warnings)}
    parts += (f"{count} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count)
    if (least := min((each.margin for each in record.margins), default=0.0)) <= -0.05:
        parts.append(f"an SvL is PASSED by {-least:.1f} m")
    return "; ".join(parts)


def _listed(failures: Sequence[Failure], label: str) -> Iterator[str]:
    """The first few. A passed SvL comes first, so that it is never among those left out."""
    for failure in sorted(failures, key=lambda each: each.kind != "overrun")[:_MOST_FAILURES]:
        first, *reasons = _explained(failure)
        yield from (label + first, *reasons)
    if (more := len(failures) - _MOST_FAILURES) > 0:
        yield f"and {more} more; --format json has them all"


def _remarks(record: Record) -> Iterator[str]:
    """The warnings, and the least margins to the SvLs in rear of which the train has stopped."""
    yield from _listed(record.warnings, "warning: ")
    stops = [each for each in record.margins if each.margin >= 0 and each.time and not each.speed]
    for each in sorted(sorted(stops, key=lambda each: each.margin)[:_MOST_FAILURES]):
        yield f"margin: the train stands {each.margin:.1f} m short of the SvL at {each.svl:.0f} m"


def _explained(failure: Failure) -> Iterator[str]:
    if failure.kind == "unused" and not failure.step:
        yield failure.text
        return
    step = f"step {failure.step}" if failure.step else "the initial state"
    where = f"{step}, at {failure.position:.0f} m and {failure.time:.1f} s: "
    yield where * (failure.kind not in ("unused", "unchecked")) + failure.text
    yield from (f"  {reason}" for reason in failure.reasons)


def as_json(outcomes: Sequence[RunOutcome], srs: str) -> dict[str, Any]:
    """The outcomes as `results.json` holds them."""
    ok = all(outcome.record.ok for outcome in outcomes)
    return {"format": FORMAT, "srs": srs, "ok": ok, "scenarios": list(map(_scenario, outcomes))}


def _scenario(outcome: RunOutcome) -> dict[str, Any]:
    record = outcome.record
    return {
        "file": str(outcome.file),
        "title": record.title,
        "ok": record.ok,
        "expectations": record.expectations,
        "cycles": record.cycles,
        "modes": record.modes,
        "errors": [error.as_json() for error in outcome.errors],
        "failures": list(map(_failure_json, record.failures)),
        "warnings": list(map(_failure_json, record.warnings)),
        "interventions": list(map(_intervention_json, record.interventions)),
        "margins": list(map(_margin_json, record.margins)),
        "events": [entry_json(entry) for entry in record.entries],
    }


def _moment(each: Failure | Intervention | SvlMargin) -> dict[str, Any]:
    return {"time_s": round(each.time, 3), "position_m": round(each.position, 2)}


def _failure_json(failure: Failure) -> dict[str, Any]:
    told = {"text": failure.text, "reasons": list(failure.reasons)}
    return {"kind": failure.kind, "step": failure.step} | _moment(failure) | told


def _intervention_json(each: Intervention) -> dict[str, Any]:
    return _moment(each) | {
        "speed_kmh": round(to_kmh(each.speed), 2),
        "brake": "emergency" if each.emergency else "service",
        "reason": each.reason,
        "text": each.text,
        "clause": each.clause,
        "expected": each.expected,
    }


def _margin_json(each: SvlMargin) -> dict[str, Any]:
    margin = {"svl_m": round(each.svl, 2), "margin_m": round(each.margin, 2)}
    return margin | _moment(each) | {"speed_kmh": round(to_kmh(each.speed), 2)}


def as_junit(outcomes: Sequence[RunOutcome]) -> str:
    """The outcomes as JUnit XML, with a test case for each scenario."""
    return junit_xml("etcs run", [_case(outcome) for outcome in outcomes])


def _case(outcome: RunOutcome) -> JunitCase:
    group, name, failures = str(outcome.file.parent), outcome.file.name, outcome.record.failures
    if errors := outcome.errors:
        return JunitCase(group, name, "error", errors[0].message, "\n".join(map(str, errors)))
    remarks = "\n".join(_remarks(outcome.record))
    if not failures:
        return JunitCase(group, name, output=remarks)
    text = "\n".join(line for failure in failures for line in _explained(failure))
    return JunitCase(group, name, "failure", failures[0].text, text, remarks)
