"""What a scenario can expect, and how each is compared with a run."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from etcs.model.contract import Status
from etcs.model.units import to_kmh
from etcs.simulation.record import Entry
from etcs.simulation.scenario import Between, Expectation, Logged
from etcs.simulation.sent_messages import unsent
from etcs.simulation.world import World

CLAUSE = re.compile(r"(?:\d|A)(?:\.\d+)+")
# A change of mode cites the table of transitions, and names the conditions of this clause.
_CONDITIONS = "4.6.3"


class Miss(NamedTuple):
    """One key of an expectation that does not hold, with a sentence that says so."""

    key: str
    text: str


def _kmh(speed: float | None) -> float | None:
    return None if speed is None else to_kmh(speed)


# These are compared with a value or a range.
_VALUES: dict[str, Callable[[World], Any]] = {
    "mode": lambda world: world.out.mode,
    "level": lambda world: world.out.level,
    "emergency_brake": lambda world: world.out.emergency_brake,
    "service_brake": lambda world: world.out.service_brake,
    "traction_cut_off": lambda world: world.out.traction_cut_off,
    "requests": lambda world: sorted(world.out.requests),
    "override": lambda world: world.out.desk.override,
    "procedure_step": lambda world: world.out.desk.step,
    "session": lambda world: world.onboard.signals.session_open,
    "monitoring": lambda world: world.out.limits and world.out.limits.monitoring,
    "status": lambda world: world.out.limits and world.out.limits.status,
    "permitted_kmh": lambda world: world.out.limits and _kmh(world.out.limits.permitted),
    "release_speed_kmh": lambda world: world.out.limits and _kmh(world.out.limits.release_speed),
    "to_end_m": lambda world: world.out.limits and world.out.limits.to_end,
    "to_svl_m": lambda world: world.out.limits and world.out.limits.to_svl,
    "speed_kmh": lambda world: to_kmh(world.speed),
    "position_m": lambda world: world.position,
    "time_s": lambda world: world.time,
}
CHECKS = (*_VALUES, "stored", "not_stored", "signals", "text", "not_text", "sent", "events")


def misses(world: World, expected: Expectation, entries: Sequence[Entry]) -> Iterator[Miss]:
    """Compare an expectation with the run.

    `entries` and `world.sent` hold what has happened since the last expectation.
    """
    for key, wanted in expected.items():
        if key in _VALUES:
            if not _matches(wanted, found := _VALUES[key](world)):
                yield Miss(key, f"expected {key} {_shown(wanted)}, but it is {_shown(found)}")
        else:
            yield from (Miss(key, text) for text in _others(world, key, wanted, entries))


def _others(world: World, key: str, wanted: Any, entries: Sequence[Entry]) -> Iterator[str]:
    if key in ("text", "not_text"):
        yield from _texts(wanted, world.out.texts, present=key == "text")
    elif key == "sent":
        yield from unsent(wanted, world)
    elif key == "signals":
        found = world.onboard.signals.values()
        for name in (name for name in wanted if wanted[name] != found[name]):
            yield f"expected {name} {_shown(wanted[name])}, but it is {_shown(found[name])}"
    elif key == "events":
        events = [entry for entry in entries if entry.kind != "failed"]
        yield from filter(None, (_missing(each, events) for each in wanted))
        if events and not wanted:
            yield f"expected no event, but the count is {len(events)}; the first: {events[0].text}"
    else:
        for data in wanted:
            status = world.onboard.signals.status[data]
            if (status == Status.valid) != (key == "stored"):
                yield f"expected {data} to be {key.replace('_', ' ')}, but it is {status}"


def _texts(wanted: Sequence[str], shown: list[str], present: bool) -> Iterator[str]:
    if shown and not wanted:
        yield f"expected no text, but shown is {_shown(shown)}"
    for part in wanted:
        if any(part in text for text in shown) != present:
            which = "the" if present else "no"
            yield f"expected {which} text {json.dumps(part)}, but shown is {_shown(shown)}"


def lies_within(clause: str, section: str) -> bool:
    """Whether a clause is a section or lies below it, as 4.8.3 does below 4.8."""
    return f"{clause}.".startswith(f"{section}.")


def _cites(entry: Entry, section: str) -> bool:
    clauses = CLAUSE.findall(entry.clause) + [_CONDITIONS] * (entry.kind == "mode")
    return any(lies_within(clause, section) for clause in clauses)


def _missing(wanted: Logged, entries: Sequence[Entry]) -> str | None:
    count = sum(
        wanted.kind in (None, entry.kind)
        and (wanted.clause is None or _cites(entry, wanted.clause))
        and (wanted.text or "") in entry.text
        for entry in entries
    )
    if count == wanted.count or (count and wanted.count is None):
        return None
    named = {"kind": wanted.kind, "clause": wanted.clause, "text": wanted.text}.items()
    what = " and ".join(f"{key} {json.dumps(value)}" for key, value in named if value is not None)
    many = "an event" if wanted.count is None else f"{wanted.count} of the events"
    return f"expected {many} with {what}, but the count is {count}"


def _matches(wanted: Any, found: Any) -> bool:
    if isinstance(wanted, Between):
        return found is not None and bool(wanted.low <= found <= wanted.high)
    return bool(wanted == found)


def _shown(value: Any) -> str:
    if isinstance(value, Between):
        return f"from {value.low:g} to {value.high:g}"
    if isinstance(value, list):
        return ", ".join(map(_shown, value)) or "none"
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return f"{value:.1f}" if isinstance(value, float) else str(value)
