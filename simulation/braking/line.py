"""Turns the `track` of a file into the engine's Track, and builds the route."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from etcs.model.braking.contract import BrakingError, Train
from etcs.model.braking.profiles import Stretch
from etcs.model.braking.track import BrakingDistance, End, Restriction, Track
from etcs.simulation.braking import schema
from etcs.simulation.braking.documents import Document
from etcs.simulation.braking.rolling_stock import INHIBITED, RollingStock, bits, from_kmh

_KINDS = {"EOA_SvL": "EOA", "LOA_MRSP": "LOA", "SR_distance": "SR_end"}


@contextmanager
def refusals(document: Document) -> Iterator[None]:
    """Turn whatever keeps the engine from giving a number into an error about the file."""
    try:
        yield
    except (BrakingError, ArithmeticError, ValueError) as error:
        raise refusal(document, error) from None


def refusal(document: Document, error: Exception) -> Exception:
    if isinstance(error, BrakingError):
        return document.error(("track", "gradient"), str(error))
    return document.error((), f"a formula of the spec has no value for this case: {error}")


def track_of(stock: RollingStock) -> Track:
    given = stock.case.track
    tsr = given.tsr_gradient_permille
    slippery = [(area.from_m, area.to_m) for area in given.reduced_adhesion]
    return Track(
        start=given.mrsp[0].from_m if given.mrsp else -math.inf,
        gradients=tuple(_gradients(stock.document, given)),
        tsr_gradient=None if tsr is None else tsr / 1000,
        restrictions=tuple(_restrictions(given)),
        braking_distances=tuple(
            BrakingDistance(d.from_m, d.to_m, d.distance_m, d.permille / 1000, d.brake == "service")
            for d in given.braking_distances
        ),
        reduced_adhesion=((-math.inf, math.inf),) if given.slippery_rail else tuple(slippery),
        brakes_off=tuple(_brakes_off(stock)),
        end=_end(stock.document, given, stock.brakes.train),
    )


def _gradients(document: Document, given: schema.Track) -> Iterator[Stretch]:
    last = math.inf if given.gradient_end_m is None else given.gradient_end_m
    if given.gradient and last <= given.gradient[-1].from_m:
        message = f"`gradient_end_m` = {last:g} is not beyond the last gradient's start (3.11.12.4)"
        raise document.error(("track", "gradient_end_m"), message)
    ends = [*(step.from_m for step in given.gradient[1:]), last]
    for step, end in zip(given.gradient, ends, strict=False):
        yield Stretch(step.from_m, end, step.permille / 1000)


def _restrictions(given: schema.Track) -> Iterator[Restriction]:
    """The first step of `mrsp` holds in rear of its start too, so that the start is no target."""
    edges = [-math.inf, *(step.from_m for step in given.mrsp[1:]), math.inf]
    for step, start, end in zip(given.mrsp, edges, edges[1:], strict=False):
        yield Restriction(start, end, from_kmh(step.speed_kmh))
    for r in given.speed_restrictions:
        yield Restriction(
            r.from_m, r.to_m, from_kmh(r.speed_kmh), r.train_length_delay, r.temporary
        )


def _brakes_off(stock: RollingStock) -> Iterator[tuple[float, int]]:
    given = stock.case.track
    yield -math.inf, stock.inactive
    if given.special_brake_inhibited_from_m is not None:
        yield given.special_brake_inhibited_from_m, INHIBITED
    for entry in given.brake_inhibitions:
        # With no power on the line, the regenerative brake has nothing to feed.
        brake = "regenerative" if entry.brake == "powerless_section" else entry.brake
        yield entry.from_m, INHIBITED if stock.given.brake_model_inhibited else bits([brake])


def _end(document: Document, given: schema.Track, train: Train) -> End | None:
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
    release = train.V_NVREL if mode == "national" else release
    return End(kind, target.location_m, from_kmh(target.speed_kmh), svl, release, mode == "onboard")
