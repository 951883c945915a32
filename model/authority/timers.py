"""The timers of a movement authority."""

import math
from typing import NamedTuple

from etcs.model.authority.ma import MovementAuthority, Section, SectionTimer, Timer
from etcs.model.contract import Situation
from etcs.model.onboard.board import Board


class Expiry(NamedTuple):
    """A timer has run out, and stored data is to be shortened."""

    situation: Situation
    clause: str


def take_over(board: Board, new: MovementAuthority, former: MovementAuthority | None) -> None:
    """Settle the timers of a new MA whose locations the train has already passed."""
    position = board.position
    for section in new.sections:
        # 3.8.4.2.5
        if (timer := section.timer) and position.front_min > timer.stop.min:
            timer.state = "stopped"
    # 3.8.4.1.3, 3.8.4.1.4
    _carry_on(new.end_timer, former.end_timer if former else None, position.front_max)
    # 3.8.4.4.4, 3.8.4.4.5
    _carry_on(new.overlap_timer, former.overlap_timer if former else None, position.front_max)


def _carry_on(new: Timer | None, former: Timer | None, front_max: float) -> None:
    """Without a running timer to go by, it may have started any time ago."""
    if new and front_max > new.start.max:
        new.started = former.started if former and former.started is not None else -math.inf


def run(board: Board, ma: MovementAuthority, elapsed: float) -> Expiry | None:
    """Advance the timers by a cycle, up to the first that runs out, and apply that to the MA."""
    for timer in (ma.end_timer, ma.overlap_timer):
        if timer and timer.started is None:
            _start(board, timer, elapsed)
    # 3.8.4.1.2
    if ma.end_timer and ma.end_timer.is_over(board.time):
        return Expiry(Situation.end_section_timeout, "3.8.4.1.2")
    for section in ma.sections:
        if section.timer and _section_is_over(board, section.timer):
            return _revoke(ma, section)
    if ma.overlap_timer and _overlap_is_over(board, ma.overlap_timer):
        return _release_overlap(ma)
    # 3.8.4.3.2
    if board.time > ma.speed_deadline:
        ma.stop_at_end()
        return Expiry(Situation.loa_timeout, "3.8.4.3.2")
    return None


def _overlap_is_over(board: Board, timer: Timer) -> bool:
    """A standstill ends it early (3.8.4.4.3)."""
    return timer.is_over(board.time) or (timer.started is not None and board.position.standstill)


def _start(board: Board, timer: Timer, elapsed: float) -> None:
    """It runs from the moment within the cycle at which the max safe front end passed its location
    (3.8.4.1.1, 3.8.4.4.1), and goes on if the train moves back (A.3.5.1).
    """
    position = board.position
    if (beyond := position.front_max - timer.start.max) > 0:
        timer.started = board.time - elapsed * beyond / max(position.moved, beyond)


def _section_is_over(board: Board, timer: SectionTimer) -> bool:
    position = board.position
    if timer.state == "running":
        if board.time > timer.deadline:
            return True
        # 3.8.4.2.3
        if position.front_min > timer.stop.min:
            timer.state = "stopped"
        return False
    # 3.8.4.2.4
    if position.moved < 0 and position.front_min < timer.stop.min:
        timer.state = "undone"
    return timer.state == "undone" and position.standstill


def _revoke(ma: MovementAuthority, section: Section) -> Expiry:
    """The MA ends at the entry of the section, with the national release speed (3.8.4.2.2)."""
    ma.withdraw(section.start, "national")
    return Expiry(Situation.section_timeout, "3.8.4.2.2")


def _release_overlap(ma: MovementAuthority) -> Expiry:
    """The overlap goes, with its release speed and any speed at the end (3.8.4.4.2)."""
    ma.overlap = ma.overlap_timer = None
    ma.stop_at_end()
    return Expiry(Situation.overlap_timeout, "3.8.4.4.2")
