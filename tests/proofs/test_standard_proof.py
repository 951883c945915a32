"""The whole proof of 4.0.0, and the generated code against it."""

import csv
import itertools

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from etcs.model.generated import v4_0_0 as srs
from etcs.pages.proof import proof_page
from etcs.proving import prove
from etcs.spec.language.interpreter import Interpreter

from helpers.files import shared
from helpers.random_specs import sparse_inputs


@pytest.fixture(scope="module")
def report(spec):
    return prove(spec, workers=2)


def of_kind(report, kind):
    return [check for check in report.checks if check.kind == kind]


def test_nothing_fails_and_every_finding_is_shown(report, spec):
    assert [(check.name, check.reason) for check in report.failures] == []
    page = proof_page(report)
    assert page.count("<button") == 159
    assert all(f'id="known-{name}"' in page for name in spec.known)


def test_there_is_one_check_for_each_pair_of_the_standards_table(report):
    with shared("tables/4.0.0/4.6.2-transitions.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    pairs = [
        (a["from"], [a["to"], b["to"]])
        for a, b in itertools.combinations(rows, 2)
        if (a["from"], a["priority"]) == (b["from"], b["priority"])
    ]
    assert len(pairs) == 210
    assert [(c.details["from"], c.details["to"]) for c in of_kind(report, "priority")] == pairs


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("priority PS SB/SH", "proved"),  # [22] and [23] are opposites
        ("priority TR UN/SN", "proved"),  # one level at a time
        ("priority SR FS/OS", "proved"),  # the example of 4.6.1.5
        ("priority FS SR/NL", "assumed"),  # two actions of the driver
        ("priority OS FS/UN", "refuted"),  # an On Sight area that ends on a level 0 border
        ("way_out IS", "proved"),
    ],
)
def test_verdicts_that_can_be_read_off_the_standard(report, name, verdict):
    assert next(check for check in report.checks if check.name == name).verdict == verdict


def test_the_records_list_just_the_ties_that_there_are(report, spec):
    recorded = {
        (s, frozenset(pair))
        for k in spec.known.values()
        for s, *pair in k.ties
        if k.machine == "mode"
    }
    refuted = [check.details for check in of_kind(report, "priority") if check.verdict == "refuted"]
    assert recorded == {(details["from"], frozenset(details["to"])) for details in refuted}
    covered = {name for known in spec.known.values() for name in known.covers}
    assert covered <= {check.name for check in report.checks if check.verdict == "refuted"}


def test_every_witness_replays_on_the_generated_machine(report):
    refuted = [check for check in of_kind(report, "priority") if check.verdict == "refuted"]
    assert refuted
    for check in refuted:
        move = srs.ModeMachine(check.details["from"]).step(srs.Signals.from_values(check.witness))
        assert {m.target for m in (move, *move.outranked)} >= set(check.details["to"])
    assert {c.name.replace("priority", "overlap") for c in refuted} == {
        c.name for c in of_kind(report, "overlap")
    }


def test_every_mode_has_a_trace_that_replays(report):
    traces = {
        c.details["to"][0]: c.trace for c in of_kind(report, "reachable") if c.table == "4.6.2"
    }
    assert len(traces) == 19
    for mode, trace in traces.items():
        machine = srs.ModeMachine()
        for step in trace:
            machine.step(srs.Signals.from_values(step.inputs))
        assert machine.state == mode


def replayed(trace):
    cycle = srs.Cycle()
    for step in trace:
        cycle.run(srs.Inputs.from_values(step.inputs))
    return cycle


def test_every_trace_of_our_machine_replays_on_the_generated_cycle(report):
    for check in of_kind(report, "reach"):
        if check.trace and "values" in check.details:
            assert replayed(check.trace).signals.values().items() >= check.details["values"].items()
    broken = [c for c in of_kind(report, "invariant") if c.trace and c.details["ties"] == "chosen"]
    assert broken
    for check in broken:
        assert not srs.claims.INVARIANTS[check.details["claim"]](replayed(check.trace).signals)


def test_the_generated_code_follows_the_evaluator_and_keeps_the_proved_invariants(report, spec):
    interpreter = Interpreter(spec)
    holding = [
        c for c in of_kind(report, "invariant") if c.details["ties"] == "chosen" and not c.trace
    ]
    traces = [check.trace for check in of_kind(report, "reach") if check.trace]
    useful = [
        step.inputs for check in of_kind(report, "overlap") for step in (check.trace or ())[-2:]
    ]
    modes = set()

    class OnBoard(RuleBasedStateMachine):
        """Starts where a trace ends, since random inputs seldom get through Start of Mission."""

        @initialize(trace=st.sampled_from(traces))
        def start(self, trace):
            self.cycle, self.state = srs.Cycle(), interpreter.initial
            for step in trace:
                self.run(step.inputs)

        @rule(
            noise=sparse_inputs(spec, list(interpreter.quiet), 4),
            inputs=st.sampled_from([{}, *useful]),
        )
        def step(self, noise, inputs):
            self.run(inputs | noise)

        def run(self, inputs):
            trial = srs.Cycle(srs.Signals.from_values(self.state))
            trial.sample(srs.Inputs.from_values(inputs))
            if all(holds(trial.signals) for holds in srs.claims.ASSUMPTIONS.values()):
                self.cycle.run(srs.Inputs.from_values(inputs))
                self.state = interpreter.run(self.state, inputs).end
                modes.add(self.state["mode"])

        @invariant()
        def agrees_and_holds(self):
            signals = self.cycle.signals
            assert signals.values().items() >= self.state.items()
            assert [
                c.name for c in holding if not srs.claims.INVARIANTS[c.details["claim"]](signals)
            ] == []

    run_state_machine_as_test(OnBoard, settings=settings(max_examples=50, stateful_step_count=15))
    assert len(modes) >= 14


@pytest.mark.exhaustive
def test_a_second_run_gives_the_same_verdicts(report, spec):
    again = prove(spec, workers=2)
    assert [(c.name, c.verdict) for c in again.checks] == [
        (c.name, c.verdict) for c in report.checks
    ]
