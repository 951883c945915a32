"""The timers of a movement authority."""

import math
from typing import NamedTuple

from etcs.model.authority.movement_authority import (
    LocationTimer,
    MaSection,
    MovementAuthority,
    SectionTimer,
)
from etcs.model.contract import Situation
from etcs.model.kernel.function import Component, Kernel
from etcs.model.position.train_position import TrainPosition


class TimerExpiry(NamedTuple):
    """The situation of A.3.4 that a timer causes by running out, and the clause that says so."""

    situation: Situation
    clause: str


class AuthorityTimers(Component):
    """Runs the section, end section, overlap and LOA timers of a movement authority."""

    def __init__(self, kernel: Kernel, position: TrainPosition) -> None:
        super().__init__(kernel)
        self._position = position

    def take_over(self, new: MovementAuthority, former: MovementAuthority | None) -> None:
        """Settle the timers of a new MA whose locations the train has already passed."""
        position = self._position
        for section in new.sections:
            # 3.8.4.2.5
            if (timer := section.timer) and position.front_min > timer.stop.min:
                timer.state = "stopped"
        # 3.8.4.1.3, 3.8.4.1.4
        _carry_on(new.end_timer, former.end_timer if former else None, position.front_max)
        # 3.8.4.4.4, 3.8.4.4.5
        _carry_on(new.overlap_timer, former.overlap_timer if former else None, position.front_max)

    def run(self, ma: MovementAuthority, elapsed: float) -> TimerExpiry | None:
        """Advance the timers by a cycle. If one runs out, change the MA and report which.

        Only the first expiry is reported, so the caller repeats the call until there is none.
        """
        for timer in (ma.end_timer, ma.overlap_timer):
            if timer and timer.started is None:
                self._start(timer, elapsed)
        # 3.8.4.1.2
        if ma.end_timer and ma.end_timer.is_over(self.state.time):
            return TimerExpiry(Situation.end_section_timeout, "3.8.4.1.2")
        for section in ma.sections:
            if section.timer and self._section_is_over(section.timer):
                return _revoke(ma, section)
        if ma.overlap_timer and self._overlap_is_over(ma.overlap_timer):
            return _release_overlap(ma)
        # 3.8.4.3.2
        if self.state.time > ma.speed_deadline:
            ma.stop_at_end()
            return TimerExpiry(Situation.loa_timeout, "3.8.4.3.2")
        return None

    def _overlap_is_over(self, timer: LocationTimer) -> bool:
        """Whether the overlap timer has run out, or a standstill has ended it early (3.8.4.4.3)."""
        return timer.is_over(self.state.time) or (
            timer.started is not None and self.state.standstill
        )

    def _start(self, timer: LocationTimer, elapsed: float) -> None:
        """Start a timer if the max safe front end has passed its location (3.8.4.1.1, 3.8.4.4.1).

        The time of passing is interpolated within the cycle. The timer keeps running if the train
        moves back (A.3.5.1).
        """
        position = self._position
        if (beyond := position.front_max - timer.start.max) > 0:
            timer.started = self.state.time - elapsed * beyond / max(position.moved, beyond)

    def _section_is_over(self, timer: SectionTimer) -> bool:
        position = self._position
        if timer.state == "running":
            if self.state.time > timer.deadline:
                return True
            # 3.8.4.2.3
            if position.front_min > timer.stop.min:
                timer.state = "stopped"
            return False
        # 3.8.4.2.4
        if position.moved < 0 and position.front_min < timer.stop.min:
            timer.state = "undone"
        return timer.state == "undone" and self.state.standstill


def _carry_on(new: LocationTimer | None, former: LocationTimer | None, front_max: float) -> None:
    """Let a new timer whose start location is already passed continue the former MA's timer.

    If no former timer is running, the new one may have started at any time and counts as run out.
    """
    if new and front_max > new.start.max:
        new.started = former.started if former and former.started is not None else -math.inf


def _revoke(ma: MovementAuthority, section: MaSection) -> TimerExpiry:
    """End the MA at the entry of a section, with the national release speed (3.8.4.2.2)."""
    ma.withdraw(section.start, "national")
    return TimerExpiry(Situation.section_timeout, "3.8.4.2.2")


def _release_overlap(ma: MovementAuthority) -> TimerExpiry:
    """Delete the overlap with its release speed, and turn any LOA into an EOA (3.8.4.4.2)."""
    ma.overlap = ma.overlap_timer = None
    ma.stop_at_end()
    return TimerExpiry(Situation.overlap_timeout, "3.8.4.4.2")
