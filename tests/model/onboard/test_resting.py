"""Functions rest while nothing happens, and that never changes an output."""

import copy
from collections import Counter
from dataclasses import replace

import pytest

import etcs
from etcs.model.authority.overrun import Overrun
from etcs.model.kernel.schedule import QuietSpell
from etcs.model.modes.acknowledgement_timers import AcknowledgementTimers
from etcs.model.radio.sessions import Sessions
from etcs.onboard import Inputs, Level, Mode, OnBoard, Start

from helpers.chaos import Chaos, plain
from helpers.files import ROOT

EXAMPLES = sorted((ROOT / "examples/scenarios").glob("*.toml"))


@pytest.fixture
def compared(monkeypatch):
    """Gives each on-board a twin in which no function ever rests. Counts the quiet cycles."""
    step, outputs, counts = OnBoard.step, QuietSpell.outputs, Counter()

    def both(self, inputs):
        twin = vars(self).get("twin") or copy.deepcopy(self)
        twin._quiet = twin._cycle.witness = None
        self.twin, ours, theirs = twin, step(self, inputs), step(twin, inputs)
        assert (plain(ours), self.busy) == (plain(theirs), twin.busy)
        assert self.signals == twin.signals
        return ours

    def counted(self):
        counts["quiet"] += 1
        return outputs(self)

    monkeypatch.setattr(OnBoard, "step", both)
    monkeypatch.setattr(QuietSpell, "outputs", counted)
    return counts


class Lull(Chaos):
    """A random journey in which the train runs on for a while after each thing that happens."""

    def step(self, **new):
        super().step(**new)
        seconds = self.rng.choice([0.1, 0.5, 3])
        for _ in range(self.rng.choice([0, 0, 8]) if not self.new else 0):
            way = self.heading * self.inputs.speed * seconds
            time, odometer = self.inputs.time + seconds, self.inputs.odometer + way
            self.inputs = replace(self.inputs, time=time, odometer=odometer)
            super().step()


def lulls(spec, seeds, length):
    for seed in seeds:
        Lull(lambda: spec.layouts, seed).run(length)


def test_random_journeys_are_the_same_without_rest(compared, spec):
    lulls(spec, range(1, 40, 3), 15)
    assert compared["quiet"] > 500


@pytest.mark.exhaustive
def test_many_random_journeys_are_the_same_without_rest(compared, spec):
    lulls(spec, range(300), 60)
    assert compared["quiet"] > 50_000


@pytest.mark.exhaustive
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_are_the_same_without_rest(compared, example):
    assert etcs.run(example).ok
    assert compared["quiet"]


def test_a_function_that_rests_too_soon_is_found(compared, monkeypatch):
    scenario = {"initial": {"mode": "FS", "eoa_m": 5}, "steps": [{"at_m": 30}]}
    etcs.run(scenario)
    monkeypatch.setattr(Overrun, "is_watching", lambda _: False)
    with pytest.raises(AssertionError):
        etcs.run(scenario)


def test_a_quiet_cycle_does_not_call_a_function_with_nothing_to_do():
    onboard = OnBoard(Start(mode=Mode.FS, level=Level.L1, eoa=5000, train_data_valid=True))
    for tick in range(5):
        onboard.step(Inputs(time=tick, odometer=tick, speed=1))
    called = {type(hook.__self__) for hook in (*onboard._quiet._updates, *onboard._quiet._senses)}
    assert Overrun in called
    assert called.isdisjoint({Sessions, AcknowledgementTimers})
    assert len(called) <= 10


def test_a_mapping_that_the_caller_changes_in_place_is_noticed():
    onboard = OnBoard(Start(mode=Mode.SR, level=Level.L1, train_data_valid=True))
    given = {}
    for tick in range(5):
        onboard.step(Inputs(time=tick, train_data=given))
    given["length"] = 400.0
    assert onboard.step(Inputs(time=5, train_data=given)).train_data.length == 400
