"""The page of `etcs curves`: a speed-distance plot, the tables, and each intermediate value."""

import html
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from markupsafe import Markup
from plotly.offline import get_plotlyjs

from etcs.pages import render
from etcs.simulation.braking import formats
from etcs.simulation.braking.curves import CaseCurves
from etcs.simulation.braking.setting import BrakingCode
from etcs.simulation.braking.study import CurvesRun, Variant

MOST_RUNS = 10
MOST_EXPLAINED = 40


def page(
    variants: Sequence[Variant],
    runs: Sequence[CurvesRun],
    srs: str,
    code: BrakingCode,
    speed: float | None,
) -> str:
    """Build the page. Of a long sweep it shows ten runs, spread evenly; CSV and JSON hold all."""
    last = len(runs) - 1
    picked = sorted({round(n * last / (MOST_RUNS - 1)) for n in range(MOST_RUNS)})
    shown = [(runs[n], CaseCurves(variants[n].document, code)) for n in picked]
    document = variants[0].document
    title = document.data.get("title") or document.data.get("name")
    each = MOST_EXPLAINED // len(shown)
    return render(
        "curves.html",
        title=formats.printable(title if isinstance(title, str) else Path(document.name).name),
        srs=srs,
        total=len(runs),
        runs=[_section(run, curves, speed, each) for run, curves in shown],
        # plotly reads a trace's name as markup.
        drawings=[
            {"name": html.escape(run.name, False)} | asdict(c._drawing()) for run, c in shown
        ],
        plotly=Markup(get_plotlyjs()),
        shown=formats.shown,
    )


def _section(
    run: CurvesRun, curves: CaseCurves, speed: float | None, explained: int
) -> dict[str, Any]:
    targets = []
    for index, table in enumerate(run.tables):
        target = table.target
        at = max(target.approach_speed_kmh if speed is None else speed, target.speed_kmh)
        values = curves.explain(at, index) if index >= len(run.tables) - explained else []
        cells = formats.cells_of(table)
        targets.append(
            {"title": formats.title_of(target), "cells": cells, "at": at, "steps": values}
        )
    return {"name": run.name, "facts": list(formats.facts_of(run)), "targets": targets}
