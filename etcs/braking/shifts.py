"""How far the limits of the example trains move from one spec to another."""

from etcs.braking import Curves
from etcs.codegen.python.braking.interface import has_braking
from etcs.simulation.braking.documents import example_trains
from etcs.simulation.braking.tabulation import LIMITS
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import InputError

SPEEDS_KMH = (20, 40, 80, 120, 160, 200, 300)
# An EOA on level track, with its SvL 100 m further on.
TRACK = {"target": {"location_m": 20_000, "svl_location_m": 20_100, "release_speed_kmh": 20}}


def limit_shifts(old: Spec, new: Spec) -> list[dict[str, object]]:
    """For each example train, speed and limit, the metres in rear of the EOA under both specs.

    A distance is None where a spec lacks the limit, or gives no curves for that train.
    """
    if not (has_braking(old) and has_braking(new)):
        return []
    rows: list[dict[str, object]] = []
    for train in example_trains():
        before, after = _distances(old, train), _distances(new, train)
        rows += [
            {"train": train, "speed_kmh": key[0], "limit": key[1]}
            | {"old_m": before.get(key), "new_m": after.get(key)}
            for key in before | after
        ]
    return rows


def _distances(spec: Spec, train: str) -> dict[tuple[float, str], float]:
    try:
        curves = Curves({"train": train, "track": TRACK}, spec)
        top = curves.targets[-1].approach_speed_kmh
        speeds = [speed for speed in SPEEDS_KMH if speed <= top]
        limits, locations = curves.limits(speeds), curves.locations
    except InputError as error:
        if any(diagnostic.code == "engine" for diagnostic in error.diagnostics):
            raise
        return {}
    found: dict[tuple[float, str], float] = {
        (speed, name): float(limits[name][index])
        for index, speed in enumerate(speeds)
        for name in LIMITS
        if name in limits
    }
    for name, distance in locations.items():
        found[(curves.release_speed_kmh or 0) if name == "RSM_START" else top, name] = distance
    return {key: round(distance, 3) for key, distance in found.items()}
