"""Checks that the track is described for the whole of a new movement authority."""

import math

from etcs.model.authority.movement_authority import MovementAuthority
from etcs.model.contract import Information, Origin, packets
from etcs.model.kernel.function import Component, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.profile_packets import gradients, static_speeds
from etcs.model.profiles.stored_profile import ContinuousProfile
from etcs.model.profiles.track_description import TrackDescription


class CompletenessCheck(Component):
    """Compares a new movement authority with the stored and the new track description."""

    def __init__(self, kernel: Kernel, position: TrainPosition, track: TrackDescription) -> None:
        super().__init__(kernel)
        self._position, self._track = position, track

    def gaps(self, message: Message, ma: MovementAuthority) -> list[str]:
        """List where the SSP and the gradient, stored and new, fail to cover an MA (3.7.2.3)."""
        reference = ma.sections[0].start
        start, end = self._start(message, reference.est), _end(ma)
        found = []
        for name, known in self._known_until(message, start).items():
            if max(start, known) < end:
                first, last = max(start, known) - reference.est, end - reference.est
                found.append(f"no {name} from {first:.1f} m to {last:.1f} m beyond its reference")
        return found

    def _start(self, message: Message, reference: float) -> float:
        # 3.7.2.3.2
        if message.notes.turns_train:
            return reference + message.notes.front_after_turn
        # 3.7.2.3.1
        return reference if message.origin == Origin.infill else self._position.front

    def _known_until(self, message: Message, start: float) -> dict[str, float]:
        """Say how far the SSP and the gradient would reach once the message is stored.

        A train that is turned keeps no stored profile. Packets that will be rejected do not count.
        """
        stored, standard, anchor = self._track, self.standard, message.anchor
        ssp, gradient = stored.ssp, stored.gradient
        if message.notes.turns_train:
            ssp, gradient = ContinuousProfile(), ContinuousProfile()
        held_back = (
            message.origin == Origin.rbc and self.state.signals.consist_length_unacknowledged
        )
        if anchor and not held_back and message.holds(Information.ssp):
            for speeds in message.find(packets.StaticSpeedProfile):
                ssp = ssp.with_new(*static_speeds(standard, speeds, anchor))
        if anchor and not held_back and message.holds(Information.gradient):
            for slopes in message.find(packets.GradientProfile):
                gradient = gradient.with_new(*gradients(standard, slopes, anchor))
        return {"SSP": ssp.known_until(start), "gradient": gradient.known_until(start)}


def _end(ma: MovementAuthority) -> float:
    """Give the location up to which the track must be described, which is the SvL (3.7.2.3.1).

    An LOA needs cover up to the SvL that it would get if its speed can time out.
    """
    may_get_svl = not ma.target_speed or ma.speed_deadline < math.inf
    ends = [ma.end, ma.svl_without_loa] if may_get_svl else [ma.end]
    if ma.overlap and ma.danger_point:
        ends.append(ma.danger_point.place)
    return max(place.max for place in ends)
