"""One file under several trains, or several values of a parameter."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from etcs.simulation.braking.curves import CaseCurves, Target
from etcs.simulation.braking.documents import BrakingDocument
from etcs.simulation.braking.schema import Assumptions
from etcs.simulation.braking.setting import BrakingCode
from etcs.support.diagnostics import input_error
from etcs.support.documents import KeyPath
from etcs.support.progress import Progress, unshown
from etcs.support.typed_values import TypedValueError, in_option, quantity, unit_of_key
from etcs.support.workers import results_in_order

MOST_VALUES = 10_000
_LARGEST_BATCH = 50
# With fewer runs, starting processes takes longer than the work.
FEWEST_FOR_A_POOL = 64

Row = dict[str, float | None]


@dataclass(frozen=True)
class Variant:
    """The case with one of the trains, and one of the values of a sweep."""

    name: str
    document: BrakingDocument


@dataclass(frozen=True)
class LimitTable:
    """The limits of a target: one row for each speed, in metres in rear of it."""

    target: Target
    rows: list[Row]


@dataclass(frozen=True)
class CurvesRun:
    """The results for one variant: a table for each target, and the single locations."""

    name: str
    tables: list[LimitTable]
    release_speed_kmh: float | None
    locations: dict[str, float]
    warnings: list[str]


def numbers(option: str, text: str, unit: str) -> list[float]:
    """Read an option's quantities: `10,20.5`, or `FROM:TO:STEP` with both ends included.

    Each may have a unit, as in `800m,1.2km`. A bare number is in `unit`.
    """
    is_range = text.count(":") == 2
    items = text.split(":" if is_range else ",")
    with in_option(option, text):
        try:
            values = [quantity(item, unit) for item in items]
        except TypedValueError as error:
            hint = "write numbers such as 10,20.5 or a range such as 10:160:10"
            raise TypedValueError(error.message, hint) from None
        _check_one_unit(items, values, unit)
    if is_range:
        start, end, step = values
        if not (step > 0 and start <= end and (end - start) / step < MOST_VALUES):
            message = f"`{text[:60]}` must rise from start to end in at most {MOST_VALUES:,} steps"
            raise input_error(option, "option", message)
        values = [round(start + n * step, 9) for n in range(int((end - start) / step + 1e-9) + 1)]
    return values


def _check_one_unit(items: list[str], values: list[float], unit: str) -> None:
    """Refuse `1,2 km`, which could be 1 m and 2 km, 1 km and 2 km, or 1.2 km."""
    numerals = [re.sub(r"(?<=[\d.])\s*(?![eE][-+]?\d)[^\d.\s].*", "", item) for item in items]
    bare = [item for item, numeral in zip(items, numerals, strict=True) if item == numeral]
    if any(quantity(item, unit) for item in bare) and values != [quantity(n, "") for n in numerals]:
        raise TypedValueError("it is ambiguous", f"give each number its unit, or all in {unit}")


def variants(
    document: BrakingDocument, trains: Sequence[str] = (), sweep: str = ""
) -> list[Variant]:
    """List the cases to compute. `trains` replace the file's own, and `sweep` is `KEY=VALUES`."""
    documents = [document.with_train(train) for train in trains] or [document.resolved()]
    found = [Variant(_train_name(each), each) for each in documents]
    if not sweep:
        return found
    key, sign, text = sweep.partition("=")
    if not sign or not re.fullmatch(r"(train|national_values|track|assumptions)[.\w\[\]]+", key):
        hint = "write a key and its values, such as train.brake_percentage=60:160:20"
        raise input_error("--sweep", "option", f"cannot read `{sweep[:60]}`", hint)
    path: KeyPath = tuple(int(k) if k.isdecimal() else k for k in re.findall(r"\w+", key))
    unit = str(Assumptions.UNITS.get(str(path[-1])) or unit_of_key(str(path[-1])) or "")
    return [
        Variant(
            f"{base.name}, " * (len(found) > 1) + f"{path[-1]} = {value:.12g}",
            base.document.with_value(path, int(value) if value.is_integer() else value),
        )
        for base in found
        for value in numbers("--sweep", text, unit)
    ]


def _train_name(document: BrakingDocument) -> str:
    train = document.data.get("train")
    name = train.get("name") if isinstance(train, dict) else None
    return name if isinstance(name, str) and name else "train"


def run_all(
    all_variants: Sequence[Variant],
    load: Callable[[], BrakingCode],
    speeds: Sequence[float] | None = None,
    workers: int = 1,
    progress: Progress = unshown,
) -> list[CurvesRun]:
    """Compute the tables of each variant. Each worker process calls `load` for its braking code.

    Without `speeds`, each target gets every 10 km/h up to the MRSP in rear of it.
    """
    total = len(all_variants)
    if workers < 2 or total < FEWEST_FOR_A_POOL:
        return results_in_order(partial(_run, load(), speeds), all_variants, 1, progress)
    size = min(math.ceil(total / (workers * 8)), _LARGEST_BATCH)
    batches = [all_variants[n : n + size] for n in range(0, total, size)]
    work = _BatchWork(load, speeds)
    done = results_in_order(
        work, batches, workers, lambda n, _: progress(min(n * size, total), total)
    )
    return [run for batch in done for run in batch]


@dataclass
class _BatchWork:
    """Runs batches in a worker, which loads the code once. An edited spec takes seconds to load."""

    load: Callable[[], BrakingCode]
    speeds: Sequence[float] | None
    code: BrakingCode | None = None

    def __call__(self, batch: Sequence[Variant]) -> list[CurvesRun]:
        self.code = self.code or self.load()
        return [_run(self.code, self.speeds, variant) for variant in batch]


def _run(code: BrakingCode, speeds: Sequence[float] | None, variant: Variant) -> CurvesRun:
    curves = CaseCurves(variant.document, code)
    tables = [
        LimitTable(target, _rows(curves, index, speeds or _usual_speeds(target)))
        for index, target in enumerate(curves.targets)
    ]
    locations = {name: _rounded(distance) for name, distance in curves.locations.items()}
    warnings = curves.warnings + _warnings(curves, tables)
    return CurvesRun(variant.name, tables, curves.release_speed_kmh, locations, warnings)


def _warnings(curves: CaseCurves, tables: list[LimitTable]) -> list[str]:
    gradients = curves._setting.case.track.gradient
    places = [t.target.location_m - (row["I"] or 0) for t in tables for row in t.rows]
    if not gradients or gradients[0].permille >= 0 or min(places) >= gradients[0].from_m:
        return []
    start = gradients[0].from_m
    return [f"limits lie in rear of {start:g} m, where the descent is taken as level (3.13.4.1.3)"]


def _usual_speeds(target: Target) -> list[float]:
    low, high = target.speed_kmh, target.approach_speed_kmh
    return [*(float(v) for v in range(10, 600, 10) if low < v < high), max(high, low)]


def _rows(curves: CaseCurves, target: int, speeds: Sequence[float]) -> list[Row]:
    limits = {name: values.tolist() for name, values in curves.limits(speeds, target).items()}
    return [
        {"speed_kmh": int(speed) if speed.is_integer() else speed}
        | {name: None if math.isnan(v[n]) else _rounded(v[n]) for name, v in limits.items()}
        for n, speed in enumerate(speeds)
    ]


def _rounded(distance: float) -> float:
    return round(distance, 3) + 0.0  # never -0.0
