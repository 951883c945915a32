"""The page of `etcs run`: the speed and its limits, the log, and a replay of the display."""

import html
import itertools
from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from etcs.model.braking.route import TOP_SPEED
from etcs.pages import render
from etcs.pages.replay import frames, kmh, metres
from etcs.simulation.record import Entry, Record, Sample

MOST_FRAMES = 5000
MOST_ENTRIES = 5000
MOST_FAILURES = 50
# These fill most of a log and seldom explain a run, so they start hidden and are the first to go.
ROUTINE = frozenset({"accepted", "balise", "deleted", "position", "procedure", "received", "sent"})

_BANDS: dict[str, Callable[[Any], str]] = {
    "Mode": lambda outputs: str(outputs.mode),
    "Level": lambda outputs: str(outputs.level),
    "Brake": lambda outputs: "EB" if outputs.emergency_brake else "SB" * outputs.service_brake,
}


def page(record: Record) -> str:
    """Build the page. A long run is thinned out, but keeps each change of mode, level or brake."""
    kept = _thinned(record.samples)
    samples = [record.samples[n] for n in kept]
    entries = [(entry, bisect_left(kept, n)) for entry, n in _with_samples(record)]
    failed = {(entry.time, entry.text): frame for entry, frame in entries}
    failures = [
        (it, failed.get((it.time, it.text), _first_at(samples, it.time)))
        for it in record.failures[:MOST_FAILURES]
    ]
    if len(entries) > MOST_ENTRIES:
        entries = [each for each in entries if each[0].kind not in ROUTINE][:MOST_ENTRIES]
    positions = [sample.position for sample in record.samples]
    run = {**_plot(record, samples), **frames(samples)}
    return render(
        "run.html",
        record=record,
        failures=failures,
        entries=entries,
        kinds=sorted(Counter(entry.kind for entry, _ in entries).items()),
        routine=ROUTINE,
        duration=samples[-1].time - samples[0].time if samples else 0,
        distance=sum(abs(b - a) for a, b in itertools.pairwise(positions)),
        run=run,
        data=htmlsafe_json_dumps(run, separators=(",", ":")),
        plotly=Markup(get_plotlyjs()) if samples else "",
    )


def _thinned(samples: Sequence[Sample]) -> list[int]:
    stride = max(1, -(-len(samples) // MOST_FRAMES))
    states = [[band(sample.outputs) for band in _BANDS.values()] for sample in samples]
    return [
        n
        for n in range(len(samples))
        if n % stride == 0 or states[n] != states[n - 1] or n == len(samples) - 1
    ]


def _first_at(samples: Sequence[Sample], time: float) -> int:
    return min(bisect_left(samples, time, key=lambda sample: sample.time), len(samples) - 1)


def _with_samples(record: Record) -> Iterator[tuple[Entry, int]]:
    """Each entry with the sample of its cycle. Several cycles may have the same time."""
    cycles: dict[tuple[float, str], deque[int]] = defaultdict(deque)
    for n, sample in enumerate(record.samples):
        for event in sample.outputs.events:
            cycles[sample.time, event.text].append(n)
    latest = 0
    for entry in record.entries:
        own = cycles[entry.time, entry.text]
        latest = max(latest, own.popleft() if own else _first_at(record.samples, entry.time))
        yield entry, latest


def _plot(record: Record, samples: Sequence[Sample]) -> dict[str, object]:
    """Columns, with a value for each sample. plotly reads a text as markup."""
    supervised = (sample.outputs.limits for sample in samples)
    limits = [each if each and each.permitted < TOP_SPEED else None for each in supervised]
    groups = itertools.groupby(record.passages, lambda passage: passage.group)
    return {
        "time": [round(sample.time, 2) for sample in samples],
        "position": [round(sample.position, 1) for sample in samples],
        "speed": [kmh(abs(sample.speed)) for sample in samples],
        "limits": {
            name: [each and kmh(getattr(each, name)) for each in limits]
            for name in ("mrsp", "permitted", "sbi", "ebi", "release_speed")
        },
        "to_end": [each and metres(each.to_end) for each in limits],
        "bands": {name: _runs(samples, band) for name, band in _BANDS.items()},
        "groups": [
            {
                "time": round(it.time, 2),
                "position": round(it.position, 1),
                "text": html.escape(name),
            }
            for name, passages in groups
            for it in itertools.islice(passages, 1)
        ],
        "failures": [
            {"time": it.time, "position": it.position, "text": html.escape(it.text[:100])}
            for it in record.failures[:MOST_FAILURES]
        ],
    }


def _runs(samples: Sequence[Sample], band: Callable[[Any], str]) -> list[tuple[str, int, int]]:
    """Each stretch with one value: the value, its first sample, and the one that ends it."""
    runs, first = [], 0
    for value, alike in itertools.groupby(band(sample.outputs) for sample in samples):
        end = first + sum(1 for _ in alike)
        runs.append((value, first, min(end, len(samples) - 1)))
        first = end
    return [run for run in runs if run[0]]
