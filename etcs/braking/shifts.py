"""How far the limits of the example trains move from one spec to another."""

import numpy as np

from etcs.braking import Curves
from etcs.codegen.python.braking.interface import has_braking
from etcs.model.braking.arrays import Floats
from etcs.simulation.braking.documents import example_trains
from etcs.simulation.braking.tabulation import LIMITS
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import InputError

SPEEDS_KMH = (20, 40, 80, 120, 160, 200, 300)
# The search for the largest move tries this many speeds in each km/h.
STEPS_PER_KMH = 100
# An EOA on level track, with its SvL 100 m further on.
TRACK = {"target": {"location_m": 20_000, "svl_location_m": 20_100, "release_speed_kmh": 20}}


def limit_shifts(old: Spec, new: Spec) -> list[dict[str, object]]:
    """For each example train and limit, the metres in rear of the EOA under both specs.

    There is a row for each of `SPEEDS_KMH`, and one marked `largest` for the speed at which the
    limit moves most. A distance is None where a spec lacks the limit, or gives no curves for that
    train.
    """
    if not (has_braking(old) and has_braking(new)):
        return []
    rows: list[dict[str, object]] = []
    for train in example_trains():
        (was, before), (now, after) = _distances(old, train), _distances(new, train)
        largest = {name: _peak(was[name], now[name]) for name in was if name in now}
        for name, step in largest.items():
            if step is not None:
                key = step / STEPS_PER_KMH, name
                before[key], after[key] = was[name][step], now[name][step]
        rows += [
            {"train": train, "speed_kmh": speed, "limit": name}
            | {"old_m": _rounded(before, speed, name), "new_m": _rounded(after, speed, name)}
            | {"largest": largest.get(name) == round(speed * STEPS_PER_KMH)}
            for speed, name in before | after
        ]
    return rows


def _peak(old: Floats, new: Floats) -> int | None:
    """The first step at which a limit moves most, or None if it moves by less than 1 mm."""
    steps = min(len(old), len(new))
    moves = np.abs(new[:steps] - old[:steps]).round(6)
    return int(moves.argmax()) if moves.max() >= 0.001 else None


def _rounded(distances: dict[tuple[float, str], float], speed: float, name: str) -> float | None:
    return round(float(distances[speed, name]), 3) if (speed, name) in distances else None


def _distances(spec: Spec, train: str) -> tuple[dict[str, Floats], dict[tuple[float, str], float]]:
    """Each limit at every step of speed, and the distances that always get a row."""
    try:
        curves = Curves({"train": train, "track": TRACK}, spec)
        top = curves.targets[-1].approach_speed_kmh
        limits = curves.limits(np.arange(int(top * STEPS_PER_KMH) + 1) / STEPS_PER_KMH)
        locations = curves.locations
    except InputError as error:
        if any(diagnostic.code == "engine" for diagnostic in error.diagnostics):
            raise
        return {}, {}
    found: dict[tuple[float, str], float] = {
        (speed, name): limits[name][speed * STEPS_PER_KMH]
        for speed in SPEEDS_KMH
        for name in LIMITS
        if name in limits and speed <= top
    }
    for name, distance in locations.items():
        found[(curves.release_speed_kmh or 0) if name == "RSM_START" else top, name] = distance
    return limits, found
