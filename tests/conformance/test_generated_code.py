"""Every part of the suite: is it sound and strong, and does the generated code pass it?"""

import sys
from functools import cache

import pytest

from etcs import testing
from etcs.conformance.mutation.strength import measure
from etcs.spec.baselines import baselines, load
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.testable import testable_rules as rules_of

from helpers.tiny_specs import ADAPTERS, compiled

PARTS = ["4.6.2", "chapter 4", "chapter 3"]


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    @cache
    def of(baseline):
        package = f"etcs.model.generated.v{baseline.replace('.', '_')}"
        in_c = compiled(load(baseline), tmp_path_factory.mktemp("c"))
        return [sys.executable, ADAPTERS / "adapter.py", package], [in_c]

    return of


def part_of(rule):
    return rule.clause if rule.clause == "4.6.2" else f"chapter {rule.clause[0]}"


def assert_possible(spec, cases):
    """The evaluator, not z3, confirms the assumptions and facts on what is sent."""
    premises = {
        name: [
            *analysis.assumptions_at(spec, machine),
            *(fact for fact in spec.claims_of("fact") if fact.machine == name),
        ]
        for name, machine in spec.machines.items()
    }
    for name, table in spec.tables.items():
        premises[name] = analysis.assumptions_about(spec, analysis.table_expressions(table))
    for case in cases:
        if case.rule in premises and "signals" in case.request:
            state = case.request.get("keys") or {case.rule: case.place[0]}
            evaluate = Evaluator(spec, case.request["signals"] | state).value
            assert [c.name for c in premises[case.rule] if not evaluate(c.body)] == [], case.name


@pytest.mark.parametrize("part", PARTS)
def test_each_part_of_the_suite(spec, programs, part):
    suite = testing.suite(*(rule.name for _, rule in rules_of(spec) if part_of(rule) == part))
    assert len({case.name for case in suite.cases}) == len(suite.cases)
    assert all(case.clause for case in suite.cases)
    assert_possible(spec, suite.cases[::5])
    for program in programs("4.0.0"):
        testing.assert_conforms(suite, program)
    strength = measure(suite, every=37)
    assert strength.survivors == []
    assert strength.totals["killed"] > 20


def test_sequences_reach_every_transition(spec, programs):
    suite = testing.suite(sequences=True)
    assert suite.gaps == ()
    assert not any("mode" in case.request for case in suite.cases)
    taken = {(case.place[0], target) for case in suite.cases for target in case.expected}
    assert taken >= {(t.source, t.target) for t in spec.machines["mode"].transitions}
    assert_possible(spec, suite.cases[::5])
    for before, case in zip(suite.cases, suite.cases[1:], strict=False):
        assert case.place == (("NP",) if case.request["reset"] else before.expected)
        if "signals" in case.request and not case.request["reset"]:
            assert case.request["signals"]["previous level"] == before.request["signals"]["level"]
    for program in programs("4.0.0"):
        testing.assert_conforms(suite, program)


@pytest.mark.exhaustive
@pytest.mark.parametrize("baseline", baselines())
def test_whole_baseline(programs, baseline):
    suite, sequences = testing.suite(srs=baseline), testing.suite(srs=baseline, sequences=True)
    assert_possible(suite.spec, [*suite.cases, *sequences.cases])
    assert sequences.gaps == ()
    for program in programs(baseline):
        testing.assert_conforms(suite, program)
        testing.assert_conforms(sequences, program)
    assert measure(suite).survivors == []
