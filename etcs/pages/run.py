"""The page of `etcs run`: the speed and its limits, the log, and a replay of the display."""

import html
import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from etcs.pages import render
from etcs.pages.replay import frames, kmh, metres
from etcs.simulation.record import Record, Sample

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
    """A long run is thinned out, but keeps every change of mode, level and brake command."""
    samples = _thinned(record.samples)
    entries = record.entries
    if len(entries) > MOST_ENTRIES:
        entries = [entry for entry in entries if entry.kind not in ROUTINE][:MOST_ENTRIES]
    positions = [sample.position for sample in record.samples]
    run = {**_plot(record, samples), **frames(samples)}
    return render(
        "run.html",
        record=record,
        failures=record.failures[:MOST_FAILURES],
        entries=entries,
        kinds=sorted(Counter(entry.kind for entry in entries).items()),
        routine=ROUTINE,
        duration=samples[-1].time - samples[0].time if samples else 0,
        distance=sum(abs(b - a) for a, b in itertools.pairwise(positions)),
        run=run,
        data=htmlsafe_json_dumps(run, separators=(",", ":")),
        plotly=Markup(get_plotlyjs()) if samples else "",
    )


def _thinned(samples: Sequence[Sample]) -> Sequence[Sample]:
    stride = -(-len(samples) // MOST_FRAMES)
    if stride <= 1:
        return samples
    states = [[band(sample.outputs) for band in _BANDS.values()] for sample in samples]
    changes = {n for n in range(1, len(samples)) if states[n] != states[n - 1]}
    kept = {*range(0, len(samples), stride), *changes, len(samples) - 1}
    return [samples[n] for n in sorted(kept)]


def _plot(record: Record, samples: Sequence[Sample]) -> dict[str, object]:
    """Columns, with a value for each sample. plotly reads a text as markup."""
    limits = [sample.outputs.limits for sample in samples]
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
