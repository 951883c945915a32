"""Finds where two runs of one scenario first go differently."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import fields
from itertools import zip_longest
from typing import Any, NamedTuple

from etcs.model.units import to_kmh
from etcs.simulation.files.json_values import plain
from etcs.simulation.record import Entry, Record, Sample

_NOTHING = "nothing"
_COMMANDS = ("emergency_brake", "service_brake", "traction_cut_off")


class FirstDifference(NamedTuple):
    """The moment at which two runs part. `what` is `event`, or the name of a value."""

    time: float
    position: float
    what: str
    old: str
    new: str

    def as_json(self) -> dict[str, Any]:
        """The `first_difference` of a run in diff.json."""
        where = {"time_s": round(self.time, 3), "position_m": round(self.position, 2)}
        return where | {"what": self.what, "old": self.old, "new": self.new}


def first_difference(old: Record, new: Record, wording: Collection[str]) -> FirstDifference | None:
    """The first event or sampled value that differs. At the same moment, an event comes first.

    `wording` are the descriptions that only one spec has. They are for people, and are ignored.
    """
    longest_first = sorted(filter(None, wording), key=len, reverse=True)
    pattern = re.compile("|".join(rf"(?<!\w){re.escape(text)}(?!\w)" for text in longest_first))

    def bare(text: str) -> str:
        return pattern.sub("", text).strip()

    found = (next(search(old, new, bare), None) for search in (_events, _values))
    return min(filter(None, found), key=lambda each: each.time, default=None)


def _events(old: Record, new: Record, bare: Callable[[str], str]) -> Iterator[FirstDifference]:
    def gist(entry: Entry | None) -> object:
        return entry and (entry.time, entry.kind, bare(entry.text))

    for pair in zip_longest(old.entries, new.entries):
        if gist(pair[0]) != gist(pair[1]):
            first = min(filter(None, pair), key=lambda entry: entry.time)
            was, now = (
                f"{e.kind}: {e.text}" if e and e.time == first.time else _NOTHING for e in pair
            )
            yield FirstDifference(first.time, first.position, "event", was, now)


def _values(old: Record, new: Record, bare: Callable[[str], str]) -> Iterator[FirstDifference]:
    """The sampled values that differ, until the two runs are sampled at different times.

    A run is sampled whenever its brake commands change. At a sample that only one run has, the
    other therefore still gives the commands of its last.
    """
    last: list[Sample] = []
    for pair in zip(old.samples, new.samples, strict=False):
        first = min(pair, key=lambda sample: sample.time)
        if pair[0].time == pair[1].time:
            values = [_state(sample) for sample in pair]
        else:
            held = [now if now is first else was for was, now in zip(last, pair, strict=True)]
            values = [{name: getattr(each.outputs, name) for name in _COMMANDS} for each in held]
        for name, was, now in _unequal("", *values):
            if bare(str(was)) != bare(str(now)):
                yield FirstDifference(first.time, first.position, name, *_texts(was, now))
        if pair[0].time != pair[1].time:
            return
        last = list(pair)


def _state(sample: Sample) -> dict[str, Any]:
    names = (field.name for field in fields(sample.outputs) if field.name != "events")
    outputs = {name: plain(getattr(sample.outputs, name)) for name in names}
    return outputs | {"position_m": sample.position, "speed_kmh": to_kmh(sample.speed)}


def _unequal(name: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    """The innermost values that differ, each with its path. Numbers may differ by rounding."""
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _unequal(f"{name}.{key}".lstrip("."), old.get(key), new.get(key))
    elif isinstance(old, float) and isinstance(new, float):
        yield from [(name, old, new)] * (abs(old - new) > 1e-6)
    elif old != new:
        yield name, old, new


def _texts(old: Any, new: Any) -> tuple[str, str]:
    def text(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.6f}".rstrip("0").rstrip(".")
        return str(value).lower() if value is None or isinstance(value, bool) else str(value)

    return text(old), text(new)
