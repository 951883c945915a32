"""The curves of a target for numpy arrays. Each function mirrors one in `curves`."""

import functools
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from etcs.model.braking.contract import Moment, TargetLimits, with_declared
from etcs.model.braking.curves import Curve, Extreme
from etcs.model.braking.targets import Aim

Floats: TypeAlias = NDArray[np.float64]


class TargetArrays(Protocol):
    """The generated formulas of one target, for arrays of speeds and locations."""

    def limits(self, now: Moment) -> TargetLimits: ...
    def f41(self, speeds: Floats, /) -> Floats: ...


def _count_below(edges: list[float], values: Any) -> Any:
    """`bisect_left` for each value, or one number if that is the same for all."""
    first, last = np.searchsorted(edges, [np.min(values), np.max(values)])
    if last - first > 12:
        return np.searchsorted(edges, values)
    # For a few edges, comparing is several times as fast as searching.
    count = np.zeros(np.shape(values) if last > first else (), np.int8)
    for edge in edges[first:last]:
        count += values > edge
    return count.astype(np.intp) + first


def locations(curve: Curve, speeds: Any) -> Floats:
    """Give the location at which a curve has each of the speeds."""
    curve.location(max(float(np.max(speeds)), np.nextafter(curve.speeds[0], np.inf)))
    speeds = np.maximum(speeds, curve.speeds[0])
    arc = _count_below(curve.speeds[1:], speeds)
    low = np.take(curve.speeds, arc)
    found: Floats = -np.take(curve.rears, arc) - (speeds * speeds - low * low) / np.take(
        curve.twice, arc
    )
    return found


def speeds_at(curve: Curve, places: Any) -> Floats:
    """Give a curve's speed at each of the locations."""
    found: Floats = np.vectorize(curve.speed, otypes=[float])(places)
    return found


def extremes(extreme: Extreme, speeds: Any, places: Any) -> Floats:
    """Give `Extreme.between` for each pair of a speed and a location."""
    extreme.between(0.0, float(np.min(places)))
    back = np.maximum(extreme.segment - _count_below(extreme.field.places, places), 0)
    above = np.maximum(_count_below(extreme.field.speeds, speeds) - extreme.band, 0)
    found: Floats = np.take(extreme.rows, back * len(extreme.rows[0]) + above)
    return found


def with_arrays(make: Any, aim: Aim) -> TargetArrays:
    """Build the generated class `make`, which is `TargetArrays`, on the curves of a target."""
    curves: dict[str, Callable[..., Any]] = {
        "d_EBD": functools.partial(locations, aim.ebd),
        "V_EBD": functools.partial(speeds_at, aim.ebd),
        "d_SBD": functools.partial(locations, aim.sbd),
        "V_SBD": functools.partial(speeds_at, aim.sbd),
        "d_GUI": lambda speeds, foot: locations(aim.guidance(float(foot)), speeds),
        "V_GUI": lambda places, foot: speeds_at(aim.guidance(float(foot)), places),
        "slippery_from": aim.rules.slippery_from,
        **{name: functools.partial(extremes, e) for name, e in aim.extremes._asdict().items()},
    }
    arrays: TargetArrays = with_declared(
        make, {"train": aim.terrain.brakes.train, "target": aim.rules, **curves}
    )
    return arrays
