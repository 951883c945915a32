"""The limit on a run's simulated time, and how far a long run has come."""

import math
from collections.abc import Iterator
from itertools import accumulate

from etcs.simulation.groups import SPACING
from etcs.simulation.record import Sample
from etcs.simulation.scenario import Scenario, ScenarioStep
from etcs.support.progress import Progress

DAY = 86_400.0
LONGEST_USUAL = 30 * DAY
_CYCLES_BETWEEN_REPORTS = 1000
_PARTS_OF_A_STEP = 100


class TimeLimitError(Exception):
    """The run has used up its simulated time."""


def time_limit(scenario: Scenario) -> float:
    """The seconds that a run may take.

    By default that is a day more than the times that the scenario names, and 30 days at most.
    """
    if scenario.time_limit is not None:
        return scenario.time_limit
    signals = (each.clears_at for each in scenario.line.signals if each.clears_at < math.inf)
    named = sum(step.wait + (step.duration or 0.0) for step in scenario.steps)
    return min(DAY + named + max(signals, default=0.0), LONGEST_USUAL)


def first_step_too_late(scenario: Scenario) -> tuple[ScenarioStep, float] | None:
    """The first step that cannot end within the limit, and the earliest time at which it could."""
    limit, ends = time_limit(scenario), accumulate(_least_durations(scenario))
    return next(
        ((s, end) for s, end in zip(scenario.steps, ends, strict=True) if end > limit), None
    )


def _least_durations(scenario: Scenario) -> Iterator[float]:
    """Waits and moves at a held speed are known beforehand, unless `until` may end them early."""
    held = scenario.speed or 0.0
    place: float | None = scenario.start.odometer
    overshoot = 0.0
    for step in scenario.steps:
        way = abs(step.by or 0.0)
        if step.to is not None:
            way = 0.0 if place is None else max(abs(step.to - place) - overshoot, 0.0)
            place, overshoot = step.to, 0.0
        elif place is not None:
            place += step.by or 0.0
        moving = way / held if held and not step.drive else 0.0
        yield 0.0 if step.until else moving + step.wait
        held = 0.0 if step.drive or step.stop else held
        if step.speed is not None:
            held = 0.0 if step.action else step.speed
        overshoot += SPACING * len(step.balises)
        if step.drive or step.until or step.balise_positions or (held and step.wait):
            place = None


class Timekeeper:
    """Ends a run at its time limit, and reports its progress every so many cycles."""

    def __init__(self, scenario: Scenario, progress: Progress) -> None:
        self._scenario, self._progress = scenario, progress
        self._limit = time_limit(scenario)
        self._cycles, self._steps_done = 0, -1
        self._step, self._began = ScenarioStep(number=0), (0.0, 0.0)

    def begin(self, step: ScenarioStep, now: Sample) -> None:
        """Note that the next step begins."""
        self._step, self._began = step, (now.time, now.position)
        self._steps_done += 1
        if not self._steps_done:
            self._progress(0, 1)

    def cycle(self, now: Sample) -> None:
        """Raises `TimeLimitError` once the limit is past."""
        if now.time - self._scenario.start.time > self._limit:
            raise TimeLimitError(
                f"the run ends at its limit of {self._limit:,.0f} s of simulated time;"
                " `time_limit_s` sets another"
            )
        self._cycles += 1
        if self._cycles % _CYCLES_BETWEEN_REPORTS == 0:
            done = int((self._steps_done + self._share_of_step(now)) * _PARTS_OF_A_STEP)
            self._progress(done, len(self._scenario.steps) * _PARTS_OF_A_STEP)

    def _share_of_step(self, now: Sample) -> float:
        """By its time or by its way. A drive with no end of its own goes to the last signal."""
        step, line, (time, start) = self._step, self._scenario.line, self._began
        end = step.to if step.by is None else start + step.by
        if end is None and step.drive:
            parts = (line.signals, line.messages, line.groups, line.speeds)
            end = next((part[-1].position for part in parts if part), None)
        by_way = 0.0 if end is None or end == start else (now.position - start) / (end - start)
        by_time = (now.time - time) / (step.duration or step.wait or math.inf)
        return min(max(by_way, by_time, 0.0), 1.0)
