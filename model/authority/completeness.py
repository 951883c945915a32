"""Whether the track is described for the whole of a new movement authority."""

import math

from etcs.model.authority.ma import MovementAuthority
from etcs.model.contract import Information, Origin, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.message import Message
from etcs.model.profiles import reading
from etcs.model.profiles.continuous import Continuous
from etcs.model.profiles.description import TrackDescription


def gaps(board: Board, message: Message, ma: MovementAuthority) -> list[str]:
    """What the SSP and the gradient lack, stored and new together, in words (3.7.2.3)."""
    reference = ma.sections[0].start
    start, end = _start(board, message, reference.est), _end(ma)
    found = []
    for name, known in _known_until(board, message, start).items():
        if max(start, known) < end:
            first, last = max(start, known) - reference.est, end - reference.est
            found.append(f"no {name} from {first:.1f} m to {last:.1f} m beyond its reference")
    return found


def _start(board: Board, message: Message, reference: float) -> float:
    # 3.7.2.3.2
    if message.notes.turns_train:
        return reference + message.notes.front_after_turn
    # 3.7.2.3.1
    return reference if message.origin == Origin.infill else board.position.front


def _end(ma: MovementAuthority) -> float:
    """The SvL (3.7.2.3.1). For an LOA, it is the one that a time-out could give it."""
    may_get_svl = not ma.target_speed or ma.speed_deadline < math.inf
    ends = [ma.end, ma.svl_without_loa] if may_get_svl else [ma.end]
    if ma.overlap and ma.danger_point:
        ends.append(ma.danger_point.place)
    return max(place.max for place in ends)


def _known_until(board: Board, message: Message, start: float) -> dict[str, float]:
    """A train that is turned round keeps nothing. Packets that will be rejected do not count."""
    stored, standard, anchor = board[TrackDescription], board.standard, message.anchor
    ssp, gradient = stored.ssp, stored.gradient
    if message.notes.turns_train:
        ssp, gradient = Continuous(), Continuous()
    held_back = message.origin == Origin.rbc and board.signals.consist_length_unacknowledged
    if anchor and not held_back and message.holds(Information.ssp):
        for speeds in message.find(packets.StaticSpeedProfile):
            ssp = ssp.with_new(*reading.static_speeds(standard, speeds, anchor))
    if anchor and not held_back and message.holds(Information.gradient):
        for slopes in message.find(packets.GradientProfile):
            gradient = gradient.with_new(*reading.gradients(standard, slopes, anchor))
    return {"SSP": ssp.known_until(start), "gradient": gradient.known_until(start)}
