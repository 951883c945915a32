"""Plays the steps of a scenario, and says why an expectation was not met."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import fields, replace
from functools import cached_property

from etcs.model.contract import Signals, Standard, StartOfMission
from etcs.model.interface.cycle import Action
from etcs.simulation.dynamics import Dynamics
from etcs.simulation.expectations import Miss, misses
from etcs.simulation.groups import SPACING
from etcs.simulation.motion import Done, Mover, drive
from etcs.simulation.record import Entry, Record
from etcs.simulation.recorder import Listener, RunRecorder
from etcs.simulation.scenario import PASSING, Expectation, Scenario, ScenarioStep
from etcs.simulation.time_limit import Timekeeper, TimeLimitError
from etcs.simulation.verdict import Verdict
from etcs.simulation.world import World
from etcs.support.progress import Progress, unshown

# Given the expected mode, and the signals at each decision of the mode machine.
WhyNot = Callable[[str, Sequence[Signals]], Iterable[str]]
_SETBACKS = ("rejected", "buffered", "ignored", "refused", "inconsistent")
_CAUSES = {
    "mode": ("mode",),
    "level": ("level",),
    "emergency_brake": ("brake", "release", "mode"),
    "service_brake": ("brake", "release"),
    "stored": ("deleted",),
}
_MOST_CAUSES = 8
_MOST_DECISIONS = 40
_DONE_ON_THE_MOVE = ("ack_level", "ack_level_if_requested", "ack_mode", "ack_os", "ack_ls")


def play(
    scenario: Scenario,
    standard: Standard,
    *,
    srs: str = "4.0.0",
    listener: Listener | None = None,
    sampling: bool = True,
    why_not: WhyNot | None = None,
    strict: bool = False,
    progress: Progress = unshown,
) -> Record:
    """Run a scenario and give its record. A failed expectation does not end the run.

    With `strict`, each warning is a failure.
    """
    record = Record(scenario.title, srs, modes=[str(scenario.start.mode)])
    recorder = RunRecorder(record, listener, sampling)
    world = World(scenario, standard, recorder)
    record.line = world.trackside.line
    player = _Player(world, why_not)
    timekeeper = Timekeeper(scenario, progress)
    world.watchers.append(timekeeper.cycle)
    try:
        for step in scenario.steps:
            timekeeper.begin(step, world.now)
            player.take(step)
    except TimeLimitError as limit:
        recorder.fail(world.now, "time_limit", str(limit))
    except standard.UnsettledTieError as tie:
        recorder.fail(world.now, "tie", f"the run ends, since the spec does not settle it: {tie}")
    if count := world.rbc.undelivered:
        text = f"{count} of the recorded messages found no connection, and were not sent"
        recorder.fail(world.now, "undelivered", text)
    recorder.sample(world.now)
    player.verdict.close()
    if strict:
        record.failures, record.warnings = [*record.failures, *record.warnings], []
    return record


class _Player:
    def __init__(self, world: World, why_not: WhyNot | None) -> None:
        self.world, self.mover, self._why_not = world, Mover(world), why_not
        self.verdict = Verdict(world)
        world.watchers.append(self.verdict.cycle)
        self._entries = world.recorder.record.entries
        self._checked = 0
        self._mark = world.position
        self._decisions: deque[Signals] = deque(maxlen=_MOST_DECISIONS)
        actions = [step.action.name for step in world.scenario.steps if step.action]
        self._supplies_number = "enter_running_number" not in actions
        self.mover.hold(world.scenario.speed or 0.0)

    @cached_property
    def _dynamics(self) -> Dynamics:
        return Dynamics(self.world)

    def take(self, step: ScenarioStep) -> None:
        world = self.world
        world.recorder.step = step.number
        self._decisions.clear()
        world.onboard.witness(self._keep if "mode" in step.expect else None)
        self._move(step)
        self._stimulate(step)
        if step.wait:
            self.mover.wait(step.wait, self._done(step))
            self._mark = world.position if self.mover.held else self._mark
        world.settle()
        if step.until:
            self._check(step, "until")
        if step.expect:
            self._check(step, "expect")
            self._checked = len(self._entries)
            self.verdict.checked()
            world.sent.clear()

    def _keep(self, signals: Signals) -> None:
        kept = copy(signals)
        for field in fields(kept):
            if isinstance(value := getattr(kept, field.name), set | dict):
                setattr(kept, field.name, value.copy())
        self._decisions.append(kept)

    def _done(self, step: ScenarioStep) -> Done:
        if not step.until:
            return bool
        return lambda: not any(misses(self.world, step.until, self._entries[self._checked :]))

    def _move(self, step: ScenarioStep) -> None:
        world = self.world
        to = step.to if step.by is None else world.position + step.by
        if step.drive:
            self._drive(step, math.inf if to is None else to)
        elif to is not None:
            # A step may name a place that the last one has overshot, in passing its balises.
            low, high = sorted((self._mark, world.position))
            if step.by is not None or not low <= to <= high:
                self.mover.move(to, bool if step.wait else self._done(step), step.stop)
                self._mark = world.position
        if step.stop:
            self.mover.brake()

    def _drive(self, step: ScenarioStep, to: float) -> None:
        world, done = self.world, self._done(step)
        assert step.drive is not None
        if to < min(self._mark, world.position):
            self.verdict.unused(f"a driver only goes forwards, and {to:g} m lies behind the train")
        self.mover.held, self.mover.heading = 0.0, 1
        self.verdict.scripted = False
        drive(self._dynamics, step.drive, to, step.duration or math.inf, done)
        self.verdict.scripted = True
        self._mark = min(world.position, to)
        if world.position < to < math.inf and step.duration is None and not done():
            text = f"the train stops short of {to:g} m, in {world.out.mode}"
            world.recorder.fail(world.now, "drive", text, tuple(self._causes(("mode", "brake"))))

    def _stimulate(self, step: ScenarioStep) -> None:
        world, mover = self.world, self.mover
        if step.speed is not None:
            mover.hold(step.speed)
        elif "cab" in step.inputs or "powered" in step.inputs:
            mover.halt()
        if step.together:
            self._stimulate_together(step)
        else:
            self._stimulate_in_turn(step)
        if step.action and self._supplies_number and world.out.desk.step == StartOfMission.S13:
            world.settle(driver=(Action("enter_running_number", {"number": 1}),))
        if step.action and step.speed:
            mover.held = 0.0

    def _stimulate_in_turn(self, step: ScenarioStep) -> None:
        world = self.world
        if step.inputs:
            self._keep_inputs(step)
            world.settle(**step.inputs)
        if step.balises:
            world.settle(balises=(world.read(self._reach_last_balise(step), step.balises[-1]),))
        if step.loop is not None:
            world.settle(loop=step.loop)
        if step.radio is not None:
            world.rbc.replay(step.radio, step.own_stamps)
            world.settle()
        if step.action:
            self._halt_for(step.action)
            world.settle(driver=(step.action,))

    def _stimulate_together(self, step: ScenarioStep) -> None:
        """Whatever takes cycles of its own is done first, and then all the stimuli come in one."""
        world, new = self.world, dict(step.inputs)
        place = self._reach_last_balise(step) if step.balises else None
        if step.action:
            self._halt_for(step.action)
            new["driver"] = (step.action,)
        if place is not None:
            new["balises"] = (world.read(place, step.balises[-1]),)
        if step.radio is not None:
            world.rbc.replay(step.radio, step.own_stamps)
        self._keep_inputs(step)
        world.settle(**new, loop=step.loop)

    def _keep_inputs(self, step: ScenarioStep) -> None:
        lasting = {name: value for name, value in step.inputs.items() if name not in PASSING}
        self.world.inputs = replace(self.world.inputs, **lasting)

    def _reach_last_balise(self, step: ScenarioStep) -> float:
        """Pass all of a step's balises but the last, move up to that one, and give its place."""
        world, offset = self.world, self.world.scenario.equipment.antenna_to_front
        spaced = (
            world.antenna + self.mover.heading * SPACING * n for n in range(len(step.balises))
        )
        *places, last = step.balise_positions or list(spaced)
        for data, place in zip(step.balises, places, strict=False):
            self.mover.move(place + offset)
            world.cycle(balises=(world.read(place, data),))
        self.mover.move(last + offset)
        return last

    def _halt_for(self, action: Action) -> None:
        if action.name not in _DONE_ON_THE_MOVE:
            self.mover.halt()

    def _check(self, step: ScenarioStep, kind: str) -> None:
        world, expected = self.world, step.expect if kind == "expect" else step.until
        world.recorder.record.expectations += 1
        if found := list(misses(world, expected, self._entries[self._checked :])):
            text = "; ".join(miss.text for miss in found) + (f" ({step.ref})" if step.ref else "")
            world.recorder.fail(world.now, kind, text, tuple(self._reasons(found, expected)))
        else:
            self.verdict.met(expected)

    def _reasons(self, found: list[Miss], expected: Expectation) -> Iterator[str]:
        yield from self._causes([kind for miss in found for kind in _CAUSES.get(miss.key, ())])
        if self._why_not and any(miss.key == "mode" for miss in found):
            decisions = [*self._decisions, self.world.onboard.signals]
            yield from self._why_not(expected["mode"], decisions)

    def _causes(self, kinds: Sequence[str]) -> Iterator[str]:
        """What was turned away since the last expectation, and the events that bear on a miss."""
        recent = [e for e in self._entries[self._checked :] if e.kind in (*_SETBACKS, *kinds)]
        if kinds and not any(entry.kind in kinds for entry in recent):
            earlier = (e for e in reversed(self._entries) if e.kind == kinds[0])
            recent = [*filter(None, [next(earlier, None)]), *recent]
        return map(_told, recent[-_MOST_CAUSES:])


def _told(entry: Entry) -> str:
    clause = "" if entry.clause in entry.text else f" ({entry.clause})"
    return f"at {entry.position:.0f} m, {entry.kind}: {entry.text}{clause}"
