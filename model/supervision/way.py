"""Makes one track, for the braking engine, of what all the functions plan."""

import math
from dataclasses import dataclass, replace

from etcs.model.braking.track import End, Restriction, Track
from etcs.model.braking.train_model import read_as_inactive
from etcs.model.contract import Activity, Mode, Task
from etcs.model.onboard.board import Board
from etcs.model.onboard.plan import Plan

_CEILINGS = {
    Mode.SH: "V_NVSHUNT",
    Mode.SR: "V_NVSTFF",
    Mode.OS: "V_NVONSIGHT",
    Mode.LS: "V_NVLIMSUPERV",
    Mode.UN: "V_NVUNFIT",
}


@dataclass(frozen=True)
class Way:
    """`nearest` gives the closest EOA or LOA."""

    track: Track
    nearest: End | None = None


def way_of(board: Board, plan: Plan) -> Way:
    """3.13.2.3.3.1, 3.13.2.3.6.1"""
    cell = board.standard.tables.active_in_mode(board.signals, Task.monitor_mrsp, board.mode)
    restrictions = [*plan.restrictions, *_mode_restriction(board, plan)]
    estimated = plan.estimated_gradients
    track = Track(
        start=min((r.start for r in plan.restrictions if r.start > -math.inf), default=-math.inf),
        gradients=tuple(plan.gradients),
        estimated_gradients=tuple(estimated) if estimated and estimated != plan.gradients else None,
        tsr_gradient=plan.tsr_gradient,
        restrictions=tuple(restrictions),
        braking_distances=tuple(plan.braking_distances),
        reduced_adhesion=tuple(plan.reduced_adhesion),
        brakes_off=(*_inactive(board), *plan.brakes_off),
        train_speed_counts=board.active(Task.mrsp_train),
        ceiling_only=cell.result == Activity.ceiling_only,
    )
    if track.start > board.position.front_min:
        track = replace(track, start=board.position.front_min)
    return Way(track) if track.ceiling_only else _ended(track, plan)


def _mode_restriction(board: Board, plan: Plan) -> list[Restriction]:
    """The national value (3.11.7.1), unless trackside or the driver gives a speed (3.11.7.1.1,
    3.11.7.1.3).
    """
    name = _CEILINGS.get(board.mode)
    if name is None or plan.mode_speed is not None or not board.active(Task.mrsp_mode):
        return []
    return [Restriction(-math.inf, math.inf, board.national.values[name])]


def _inactive(board: Board) -> list[tuple[float, int]]:
    """A special brake that is not active counts nowhere (3.13.5.2)."""
    return [(-math.inf, read_as_inactive(board.equipment.brakes, board.inputs.inactive_brakes))]


def _ended(track: Track, plan: Plan) -> Way:
    """The closest of all EOAs and the closest of all SvLs (3.13.1.5). The release speed counts
    only if both are the MA's. An LOA is still a target beside them.
    """
    end, stops = plan.end, plan.temporary_ends
    if not stops:
        return Way(replace(track, end=end), end)
    guards = [stop for stop in stops if stop.svl is not None]
    if end and end.kind == "EOA":
        stops, guards = [*stops, end], [*guards, end]
    elif end:
        beyond = Restriction(end.location, math.inf, end.speed)
        track = replace(track, restrictions=(*track.restrictions, beyond))
    eoa = min(stops, key=lambda stop: stop.location)
    guarded = min(guards, key=_svl, default=eoa)
    closest = eoa
    if guarded is not eoa:
        closest = End("EOA", eoa.location, svl=_svl(guarded), passed_at=eoa.passed_at)
    nearest = end if end and end.location < eoa.location else eoa
    return Way(replace(track, end=closest), nearest)


def _svl(end: End) -> float:
    return end.location if end.svl is None else end.svl
