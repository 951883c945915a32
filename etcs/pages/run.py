"""The page of `etcs run`: the speed and its limits, the log, and a replay of the display."""

import html
import itertools
import math
from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence

from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from etcs.model.braking.route import TOP_SPEED
from etcs.pages import render
from etcs.pages.replay import frames, in_words, kmh, metres
from etcs.simulation.record import Entry, Failure, Record, Sample

MOST_FRAMES = 5000
MOST_ENTRIES = 5000
MOST_FAILURES = 50
# These fill most of a log and seldom explain a run, so they start hidden and are the first to go.
ROUTINE = frozenset({"accepted", "balise", "deleted", "position", "procedure", "received", "sent"})


def page(record: Record) -> str:
    """Build the page. A long run is thinned out, but keeps each change of mode, level or brake."""
    states = list(_band_states(record.samples))
    kept = _thinned(states)
    samples = [record.samples[n] for n in kept]
    entries = [(entry, bisect_left(kept, n)) for entry, n in _with_samples(record)]
    logged = {(entry.time, entry.text): frame for entry, frame in entries}

    def frame_of(time: float, text: str = "") -> int:
        return logged.get((time, text), _first_at(samples, time))

    if len(entries) > MOST_ENTRIES:
        entries = [each for each in entries if each[0].kind not in ROUTINE][:MOST_ENTRIES]
    positions = [sample.position for sample in record.samples]
    bands = {name: _runs([states[n][name] for n in kept]) for name in ("Mode", "Level", "Brake")}
    run = {**_plot(record, samples), **frames(samples), "bands": bands}
    return render(
        "run.html",
        record=record,
        failures=_gravest(record.failures),
        warnings=_gravest(record.warnings),
        interventions=record.interventions[:MOST_FAILURES],
        margins=sorted(sorted(record.margins, key=lambda it: it.margin)[:MOST_FAILURES]),
        frame_of=frame_of,
        kmh=kmh,
        entries=entries,
        kinds=sorted(Counter(entry.kind for entry, _ in entries).items()),
        routine=ROUTINE,
        duration=samples[-1].time - samples[0].time if samples else 0,
        distance=sum(abs(b - a) for a, b in itertools.pairwise(positions)),
        run=run,
        data=htmlsafe_json_dumps(run, separators=(",", ":")),
        plotly=Markup(get_plotlyjs()) if samples else "",
    )


def _gravest(failures: Sequence[Failure]) -> list[Failure]:
    """The first few, after any passed SvL, which must never be among those left out."""
    return sorted(failures, key=lambda it: it.kind != "overrun")[:MOST_FAILURES]


def _band_states(samples: Sequence[Sample]) -> Iterator[dict[str, str]]:
    """What each band says at each sample. A brake has its reasons, shown to the driver or not."""
    reasons: dict[str, None] = {}
    for outputs in (sample.outputs for sample in samples):
        for event in outputs.events:
            if event.kind == "brake" and "reason" in event.details:
                reasons[event.details["reason"]] = None
            elif event.kind == "release":
                reasons.pop(event.details.get("reason", ""), None)
        brake = "EB" if outputs.emergency_brake else "SB" * outputs.service_brake
        if brake and reasons:
            brake += f": {', '.join(map(in_words, reasons))}"
        yield {"Mode": str(outputs.mode), "Level": str(outputs.level), "Brake": brake}


def _thinned(states: Sequence[object]) -> list[int]:
    stride = max(1, -(-len(states) // MOST_FRAMES))
    return [
        n
        for n in range(len(states))
        if n % stride == 0 or states[n] != states[n - 1] or n == len(states) - 1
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
        "end": list(_ends(samples, [each and each.to_end for each in limits])),
        "groups": [
            {
                "time": round(it.time, 2),
                "position": round(it.position, 1),
                "text": html.escape(name),
            }
            for name, passages in groups
            for it in itertools.islice(passages, 1)
        ],
        "passed_svls": [round(it.svl, 1) for it in record.margins if it.margin < 0],
        "failures": [
            {"time": it.time, "position": it.position, "text": html.escape(it.text[:100])}
            for it in record.failures[:MOST_FAILURES]
        ],
    }


def _ends(samples: Sequence[Sample], distances: Sequence[float | None]) -> Iterator[int | None]:
    """Where the on-board estimates its end of authority to lie, on the axis of the line.

    The record has only the distance to it. The way in which that changes as the train moves tells
    on which side it lies, which stays the same until the distance jumps.
    """
    stretches: list[list[tuple[float, float]]] = []
    for sample, distance in zip(samples, distances, strict=True):
        now = sample.position, math.inf if distance is None else distance
        before = stretches[-1][-1] if stretches else (0.0, math.inf)
        if not abs(now[1] - before[1]) <= 1.2 * abs(now[0] - before[0]) + 1:
            stretches.append([])
        stretches[-1].append(now)
    side = 1
    for stretch in stretches:
        if agreement := sum((b[0] - a[0]) * (a[1] - b[1]) for a, b in itertools.pairwise(stretch)):
            side = 1 if agreement > 0 else -1
        yield from (metres(position + side * distance) for position, distance in stretch)


def _runs(values: Sequence[str]) -> list[tuple[str, int, int]]:
    """Each stretch with one value: the value, its first sample, and the one that ends it."""
    runs, first = [], 0
    for value, alike in itertools.groupby(values):
        end = first + sum(1 for _ in alike)
        runs.append((value, first, min(end, len(values) - 1)))
        first = end
    return [run for run in runs if run[0]]
