"""A movement authority, and the ways in which it changes on board."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from etcs.model.kernel.locations import Place
from etcs.model.profiles.stored_profile import ROUNDING

Release = float | Literal["calculated", "national"] | None


class Margin(NamedTuple):
    """A danger point or the end of an overlap, with its release speed."""

    place: Place
    release: Release = None


@dataclass
class SectionTimer:
    """The timer within which the train must pass a stop location, or lose a section of its MA.

    Passing `stop` before the `deadline` stops the timer. It is "undone" if the train then moves
    back over that location.
    """

    deadline: float
    stop: Place
    state: Literal["running", "stopped", "undone"] = "running"


@dataclass
class MaSection:
    """One section of a movement authority, with its timer if it has one."""

    start: Place
    end: Place
    timer: SectionTimer | None = None


@dataclass
class LocationTimer:
    """The timer of the end section or of the overlap, which the train starts at a location."""

    start: Place
    timeout: float
    started: float | None = None

    def is_over(self, time: float) -> bool:
        """Whether the timer has been started and has run out by the given time."""
        return self.started is not None and (
            self.started == -math.inf or time - self.started > self.timeout
        )


@dataclass
class MovementAuthority:
    """The permission to run up to a location, with its sections, margins and timers.

    `end` is the end of authority (EOA). While `target_speed` is above zero it is a limit of
    authority (LOA) instead, which the train may pass at that speed.
    """

    end: Place
    sections: list[MaSection] = field(default_factory=list)
    target_speed: float = 0.0
    speed_deadline: float = math.inf
    danger_point: Margin | None = None
    overlap: Margin | None = None
    end_timer: LocationTimer | None = None
    overlap_timer: LocationTimer | None = None
    leeway: float = 0.0
    """For an end at the train: from the min safe front end to the estimated one."""
    emergency_stopped: bool = False
    """A conditional emergency stop was accepted, and only a new MA may move the end again."""

    @property
    def passed_at(self) -> float:
        """The location beyond which the train has overrun the end: the "min" item of the end."""
        return self.end.min + self.leeway

    @property
    def margin(self) -> Margin:
        """The end of the overlap, or else the danger point, or else the end itself (3.8.4.5.1)."""
        return self.overlap or self.danger_point or Margin(self.end)

    @property
    def svl(self) -> Place | None:
        """The supervised location (SvL), or None for an LOA, which has none (3.8.4.5.2)."""
        return None if self.target_speed else self.margin.place

    @property
    def svl_without_loa(self) -> Place:
        """The supervised location that the MA has, or would have if its LOA became an EOA."""
        return self.margin.place

    @property
    def deadline(self) -> float:
        """The time at which the first running section timer or the LOA speed timer runs out."""
        timers = (s.timer for s in self.sections if s.timer and s.timer.state == "running")
        return min([self.speed_deadline, *(timer.deadline for timer in timers)])

    def stop_at_end(self) -> None:
        """Turn an LOA into an EOA."""
        self.target_speed, self.speed_deadline = 0.0, math.inf

    def withdraw(self, place: Place, release: Release = None) -> None:
        """Move both the EOA and the SvL back to a location, which must not be beyond the end."""
        if self.sections and self.sections[-1].start.min > place.min - ROUNDING:
            self.end_timer = None
        self.sections, self.leeway = self.sections_until(place), 0.0
        self.end, self.danger_point = place, Margin(place, release)
        self.overlap = self.overlap_timer = None
        self.stop_at_end()

    def withdraw_svl(self, place: Place) -> None:
        """Move the SvL back to a location, and leave the EOA where it is.

        No release speed is left, even once the overlap timer has run out.
        """
        danger_point = self.danger_point.place if self.danger_point else self.end
        if self.overlap and danger_point.max < place.max:
            self.overlap, self.danger_point = Margin(place), Margin(danger_point)
        else:
            self.overlap, self.overlap_timer, self.danger_point = None, None, Margin(place)

    def sections_until(self, place: Place) -> list[MaSection]:
        """Give the sections that start in rear of a location, with the last made to end there."""
        kept = [s for s in self.sections if s.start.min < place.min - ROUNDING]
        return [*kept[:-1], *(MaSection(last.start, place, last.timer) for last in kept[-1:])]

    def continue_from(self, stored: "MovementAuthority") -> None:
        """Put the stored MA's sections in front of those of this infill MA.

        Infill replaces only what lies beyond its reference location (3.8.5.1), and a new section
        starts there (3.8.5.1.2).
        """
        reference = self.sections[0].start
        kept = stored.sections_until(reference)
        if kept and (timer := kept[-1].timer) and timer.stop.min > reference.min:
            kept[-1].timer = SectionTimer(timer.deadline, reference, timer.state)
        self.sections[:0] = kept

    def reposition(self, front: float, end: Place) -> bool:
        """Give the section that the train is in a new end, and move all that follows with it.

        This is repositioning (3.8.5.2, 3.8.5.2.2). The result is False, and nothing changes, after
        an emergency stop or if the train is in no section: the one meant may have been revoked.
        """
        ahead = [s for s in self.sections if s.end.est >= front]
        if not ahead or self.emergency_stopped:
            return False
        current, *later = ahead
        former, current.end = current.end.est, end

        def moved(place: Place) -> Place:
            return end + (place.est - former)

        for section in later:
            section.start, section.end = moved(section.start), moved(section.end)
            if section.timer:
                section.timer.stop = moved(section.timer.stop)
        for timer in filter(None, (self.end_timer, self.overlap_timer)):
            timer.start = moved(timer.start)
        self.end = moved(self.end)
        self.danger_point, self.overlap = (
            margin and Margin(moved(margin.place), margin.release)
            for margin in (self.danger_point, self.overlap)
        )
        return True

    def may_reach(self, place: Place) -> bool:
        """Whether the SvL can lie at or beyond a location, given the uncertainty of both."""
        svl = self.svl_without_loa
        return max(svl.min, svl.max) > min(place.min, place.max) - ROUNDING

    def is_shorter_than(self, former: "MovementAuthority") -> bool:
        """Whether this MA shortens a former one: its SvL is closer, or the former had an LOA."""
        # 3.8.5.2.4
        if self.svl is None:
            return False
        # 3.8.5.1.4
        if former.svl is None:
            return True
        # 3.8.5.1.3
        return self.svl.max < former.svl.max - ROUNDING
