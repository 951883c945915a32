"""The results of `etcs curves` as text, CSV and JSON."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from etcs.simulation.braking.curves import Target
from etcs.simulation.braking.setting import Intermediate
from etcs.simulation.braking.study import CurvesRun, LimitTable
from etcs.simulation.braking.tabulation import LIMITS
from etcs.support.documents import FORMAT

PLACES = {
    "RSM_START": "start of release speed monitoring (3.13.9.4.6)",
    "PERTURBATION": "perturbation location (3.13.11)",
    "PRE_INDICATION": "pre-indication location",
}


def as_json(
    runs: Sequence[CurvesRun], srs: str, values: Sequence[Intermediate] = ()
) -> dict[str, Any]:
    """Give the runs as a JSON object. Its `limits` repeat those of the first run's last target."""
    first = runs[0]
    document = {
        "format": FORMAT,
        "srs": srs,
        "limits": first.tables[-1].rows,
        "release_speed_kmh": first.release_speed_kmh,
        "locations": first.locations,
        "runs": [
            {
                "name": run.name,
                "release_speed_kmh": run.release_speed_kmh,
                "locations": run.locations,
                "warnings": run.warnings,
                "targets": [asdict(table.target) | {"limits": table.rows} for table in run.tables],
            }
            for run in runs
        ],
    }
    return document | ({"intermediates": [asdict(value) for value in values]} if values else {})


def as_csv(runs: Sequence[CurvesRun]) -> str:
    """Give the runs as CSV, with a row for each run, target and speed."""
    names = [n for n in LIMITS if any(n in table.rows[0] for run in runs for table in run.tables)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["run", "target", "target_location_m", "target_speed_kmh", "speed_kmh", *names])
    for run in runs:
        # A spreadsheet would take a name that starts like these for a formula.
        name = "'" * printable(run.name).lstrip().startswith(tuple("=+-@")) + printable(run.name)
        for table in run.tables:
            about = [name, table.target.type, table.target.location_m, table.target.speed_kmh]
            writer.writerows([*about, *map(row.get, ["speed_kmh", *names])] for row in table.rows)
    return text.getvalue()


def title_of(target: Target) -> str:
    """Name a target and its location, for the heading of its table."""
    kinds = {"EOA_SvL": "EOA", "SR_distance": "End of the Staff Responsible distance"}
    what = kinds.get(target.type, f"Target of {target.speed_kmh:g} km/h")
    return f"{what} at {target.location_m:.10g} m"


def facts_of(run: CurvesRun) -> Iterator[str]:
    """List a run's release speed, single locations and warnings, a line for each."""
    if run.release_speed_kmh is not None:
        yield f"release speed: {run.release_speed_kmh:g} km/h"
    yield from (f"{PLACES[name]}: {at:.1f} m in rear" for name, at in run.locations.items())
    yield from (f"warning: {printable(warning)}" for warning in run.warnings)


def as_text(runs: Sequence[CurvesRun], srs: str, values: Sequence[Intermediate] = ()) -> str:
    """Give the runs as tables for a terminal, followed by any intermediate values."""
    blocks = [f"SUBSET-026 {printable(srs)}: metres in rear of the target"]
    for run in runs:
        prefix = f"{printable(run.name)}: " * (len(runs) > 1)
        blocks += [f"{prefix}{title_of(t.target)}\n{_columns(t)}" for t in run.tables]
        blocks += filter(None, ["\n".join(facts_of(run))])
    if values:
        width = max(len(value.name) for value in values)
        lines = (
            f"{v.target:<6} {v.name:<{width}}  {shown(v):>14}  {', '.join(v.clauses)}"
            for v in values
        )
        blocks.append("\n".join(line.rstrip() for line in lines))
    return "\n\n".join(blocks)


def shown(value: Intermediate) -> str:
    """Write an intermediate value with its unit."""
    if isinstance(value.value, float):
        return f"{round(value.value, 3) + 0.0:.10g} {value.unit}".strip()
    return str(value.value).lower() if isinstance(value.value, bool) else value.value


def cells_of(table: LimitTable) -> list[list[str]]:
    """Give a table as rows of text, with the headings first."""
    _, *names = table.rows[0]
    rows = (
        [f"{row['speed_kmh']:g}", *("-" if row[n] is None else f"{row[n]:z.1f}" for n in names)]
        for row in table.rows
    )
    return [["km/h", *names], *rows]


def _columns(table: LimitTable) -> str:
    cells = cells_of(table)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in cells)


def printable(text: str) -> str:
    """Replace each character that cannot be printed by a space."""
    return "".join(c if c.isprintable() else " " for c in text)
