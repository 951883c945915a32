"""Turns the `track` of a file into the engine's Track."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from etcs.model.braking.contract import BrakingError, TrainDataError
from etcs.model.braking.profiles import Stretch
from etcs.model.braking.track import BrakingDistance, End, Restriction, SpecialBrake, Track
from etcs.model.braking.train_model import read_as_inactive
from etcs.model.units import from_kmh, from_permille
from etcs.simulation.braking import schema
from etcs.simulation.braking.documents import BrakingDocument
from etcs.simulation.braking.rolling_stock import (
    ANY_INHIBITION,
    RollingStock,
    brake_bits,
    train_refusal,
)

_KINDS = {"EOA_SvL": "EOA", "LOA_MRSP": "LOA", "SR_distance": "SR_end"}


@contextmanager
def refusals(document: BrakingDocument) -> Iterator[None]:
    """Turn whatever keeps the engine from giving a number into an error about the file."""
    try:
        yield
    except (BrakingError, ArithmeticError, ValueError) as error:
        raise refusal(document, error) from None


def refusal(document: BrakingDocument, error: Exception) -> Exception:
    """Give the error about the file for an exception that the engine raised."""
    if isinstance(error, TrainDataError):
        return train_refusal(document, error)
    if isinstance(error, BrakingError):
        return document.error(("track", "gradient"), str(error))
    return document.error((), f"a formula of the spec has no value for this case: {error}")


def track_of(
    document: BrakingDocument, case: schema.CaseKeys, stock: RollingStock, national_release: float
) -> Track:
    """Read and check the `track` table of a file. `national_release` is V_NVREL."""
    given = case.track
    tsr = given.tsr_gradient_permille
    slippery = [(area.from_m, area.to_m) for area in given.reduced_adhesion]
    return Track(
        start=given.mrsp[0].from_m if given.mrsp else -math.inf,
        gradients=tuple(_gradients(document, given)),
        tsr_gradient=None if tsr is None else from_permille(tsr),
        restrictions=tuple(_restrictions(given)),
        braking_distances=tuple(
            BrakingDistance(
                d.from_m, d.to_m, d.distance_m, from_permille(d.permille), d.brake == "service"
            )
            for d in given.braking_distances
        ),
        reduced_adhesion=((-math.inf, math.inf),) if given.slippery_rail else tuple(slippery),
        brakes_off=tuple(_brakes_off(document, case, stock)),
        end=_end(document, given, national_release),
    )


def _gradients(document: BrakingDocument, given: schema.TrackKeys) -> Iterator[Stretch]:
    last = math.inf if given.gradient_end_m is None else given.gradient_end_m
    if given.gradient and last <= given.gradient[-1].from_m:
        message = f"`gradient_end_m` = {last:g} is not beyond the last gradient's start (3.11.12.4)"
        raise document.error(("track", "gradient_end_m"), message)
    ends = [*(step.from_m for step in given.gradient[1:]), last]
    for step, end in zip(given.gradient, ends, strict=False):
        yield Stretch(step.from_m, end, from_permille(step.permille))


def _restrictions(given: schema.TrackKeys) -> Iterator[Restriction]:
    """The first step of `mrsp` holds in rear of its start too, so that the start is no target."""
    edges = [-math.inf, *(step.from_m for step in given.mrsp[1:]), math.inf]
    for step, start, end in zip(given.mrsp, edges, edges[1:], strict=False):
        yield Restriction(start, end, from_kmh(step.speed_kmh))
    for r in given.speed_restrictions:
        yield Restriction(
            r.from_m, r.to_m, from_kmh(r.speed_kmh), r.train_length_delay, r.temporary
        )


def _brakes_off(
    document: BrakingDocument, case: schema.CaseKeys, stock: RollingStock
) -> Iterator[tuple[float, int]]:
    yield -math.inf, read_as_inactive(stock.interfaces, stock.inactive)
    has_one_model = case.train.brake_model_inhibited is not None
    start = case.track.special_brake_inhibited_from_m
    if start is not None and (
        has_one_model or not stock.train.brake_models or start <= _furthest_curve(case.track.target)
    ):
        if stock.train.brake_models and not has_one_model:
            message = "an inhibition needs `train.brake_model_inhibited` (3.13.5.1)"
            raise document.error(("track", "special_brake_inhibited_from_m"), message)
        yield start, int(ANY_INHIBITION)
    for entry in case.track.brake_inhibitions:
        powerless = entry.brake == "powerless_section"
        brake = SpecialBrake.powerless if powerless else brake_bits([entry.brake])
        yield entry.from_m, int(ANY_INHIBITION if has_one_model else brake)


def _end(document: BrakingDocument, given: schema.TrackKeys, national_release: float) -> End | None:
    if (target := given.target) is None:
        return None
    kind = _KINDS[target.type or ("LOA_MRSP" if target.speed_kmh else "EOA_SvL")]
    mode = target.release_speed_mode or (None if target.release_speed_kmh is None else "fixed")
    svl = target.svl_location_m
    mistakes = {
        "speed_kmh": kind != "LOA"
        and target.speed_kmh
        and f"= {target.speed_kmh:g}, but this type of target is a stop (3.13.8.2.1)",
        "svl_location_m": svl is not None
        and (kind != "EOA" or svl < target.location_m)
        and f"= {svl:g}, but an SvL lies at or beyond an EOA (3.8.1.1)",
        "release_speed_mode": mode and kind != "EOA" and "is only for an EOA (3.13.9.4.4)",
        "release_speed_kmh": (mode == "fixed") == (target.release_speed_kmh is None)
        and 'goes with release_speed_mode = "fixed", and only with that (3.13.9.4.3)',
    }
    for key, mistake in mistakes.items():
        if mistake:
            raise document.error(("track", "target", key), f"`{key}` {mistake}")
    if mode == "onboard" and (given.level is None or given.reference_balise_m is None):
        message = "a calculated release speed needs `level` and `reference_balise_m` (3.13.9.4.8.2)"
        raise document.error(("track", "target", "release_speed_mode"), message)
    release = None if target.release_speed_kmh is None else from_kmh(target.release_speed_kmh)
    release = national_release if mode == "national" else release
    return End(kind, target.location_m, from_kmh(target.speed_kmh), svl, release, mode == "onboard")


def _furthest_curve(target: schema.TargetKeys | None) -> float:
    """Give a location beyond which there is no braking curve."""
    if target is None or target.speed_kmh:
        return math.inf
    return max(target.location_m, target.svl_location_m or -math.inf)
