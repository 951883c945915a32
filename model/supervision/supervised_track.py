"""Combines what all the functions plan into one track for the braking engine."""

import math
from dataclasses import dataclass, replace

from etcs.model.braking.track import End, Restriction, Track
from etcs.model.braking.train_model import read_as_inactive
from etcs.model.contract import Activity, Mode, Task
from etcs.model.data.national_values import NationalValues
from etcs.model.kernel.function import Component, Kernel
from etcs.model.kernel.plan import Plan
from etcs.model.position.train_position import TrainPosition


@dataclass(frozen=True)
class SupervisedTrack:
    """The track for the braking engine, and the closest EOA or LOA for the planning area."""

    track: Track
    nearest: End | None = None


class TrackBuilder(Component):
    """Adds the mode's speed to the plan, and picks the ends that are supervised."""

    def __init__(self, kernel: Kernel, position: TrainPosition, national: NationalValues) -> None:
        super().__init__(kernel)
        self._position, self._national = position, national

    def build(self, plan: Plan) -> SupervisedTrack:
        """Build the track from the planned restrictions and ends (3.13.2.3.3.1, 3.13.2.3.6.1)."""
        cell = self.standard.tables.active_in_mode(
            self.state.signals, Task.monitor_mrsp, self.state.mode
        )
        restrictions = [*plan.restrictions, *self._mode_restriction(plan)]
        estimated = plan.estimated_gradients
        track = Track(
            start=min(
                (r.start for r in plan.restrictions if r.start > -math.inf), default=-math.inf
            ),
            gradients=tuple(plan.gradients),
            estimated_gradients=tuple(estimated)
            if estimated and estimated != plan.gradients
            else None,
            tsr_gradient=plan.tsr_gradient,
            restrictions=tuple(restrictions),
            braking_distances=tuple(plan.braking_distances),
            reduced_adhesion=tuple(plan.reduced_adhesion),
            brakes_off=(*self._inactive(), *plan.brakes_off),
            train_speed_counts=self.state.active(Task.mrsp_train),
            ceiling_only=cell.result == Activity.ceiling_only,
        )
        if track.start > self._position.front_min:
            track = replace(track, start=self._position.front_min)
        return SupervisedTrack(track) if track.ceiling_only else _with_ends(track, plan)

    def _mode_restriction(self, plan: Plan) -> list[Restriction]:
        """Give the mode's speed limit from the national values (3.11.7.1).

        There is none if trackside or the driver has given a speed instead (3.11.7.1.1, 3.11.7.1.3).
        """
        national = self._national
        speed = {
            Mode.SH: national.V_NVSHUNT,
            Mode.SR: national.V_NVSTFF,
            Mode.OS: national.V_NVONSIGHT,
            Mode.LS: national.V_NVLIMSUPERV,
            Mode.UN: national.V_NVUNFIT,
        }.get(self.state.mode)
        if speed is None or plan.mode_speed is not None or not self.state.active(Task.mrsp_mode):
            return []
        return [Restriction(-math.inf, math.inf, speed)]

    def _inactive(self) -> list[tuple[float, int]]:
        """Switch off, along the whole track, the special brakes that are not active (3.13.5.2)."""
        return [
            (-math.inf, read_as_inactive(self.equipment.brakes, self.state.inputs.inactive_brakes))
        ]


def _with_ends(track: Track, plan: Plan) -> SupervisedTrack:
    """End the track at the closest of all EOAs and the closest of all SvLs (3.13.1.5).

    The release speed counts only if both belong to the MA. An LOA remains a target beside them.
    """
    end, stops = plan.end, plan.temporary_ends
    if not stops:
        return SupervisedTrack(replace(track, end=end), end)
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
    return SupervisedTrack(replace(track, end=closest), nearest)


def _svl(end: End) -> float:
    return end.location if end.svl is None else end.svl
