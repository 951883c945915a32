"""The public helpers for Python implementations, and the measure of a suite's strength."""

from dataclasses import replace

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from etcs import testing
from etcs.conformance.mutation.strength import measure
from etcs.model.generated import v4_0_0 as srs
from etcs.spec.language.loader import load_text

from helpers.tiny_specs import DOOR
from helpers.tiny_specs import door as right

SPEC = load_text(DOOR)


def test_assert_conforms():
    suite = testing.suite(srs=SPEC)
    assert testing.assert_conforms(suite, right).verdict == "passed"
    with pytest.raises(AssertionError, match=r"FAILED: 1\.4 shut -> stuck \[2\]"):
        testing.assert_conforms(suite, lambda request: right(request).replace("stuck", "ajar"))


def test_unsupported_fails_unless_it_is_allowed():
    def modes_only(request):
        if request["table"] != "1.4":
            raise NotImplementedError("later")
        return {"mode": right(request)}

    suite = testing.suite(srs=SPEC)
    with pytest.raises(AssertionError, match=r"1\.5: later"):
        testing.assert_conforms(suite, modes_only)
    assert testing.assert_conforms(suite, modes_only, allow_unsupported=True).verdict == "partial"


def test_an_exception_names_its_case():
    with pytest.raises(KeyError) as raised:
        testing.conform(testing.suite(srs=SPEC), lambda request: request["speed"])
    assert "1.4/conditions/shut/stay" in raised.value.__notes__[0]


def test_a_failed_step_blocks_the_rest_of_its_sequence():
    suite = testing.suite(srs=SPEC, inputs="conditions", sequences=True)
    results = testing.conform(suite, lambda request: "shut").as_json()["results"]
    steps = [results[f"1.4/conditions/sequence/ajar/to shut by [3]/{n}"] for n in (1, 2)]
    assert steps == ["failed", "not_run"]


@pytest.mark.parametrize(
    ("left_out", "survivor"),
    [
        ("priority", "swapped priority"),
        ("boundary", "changed constant"),
        ("unmarked", "added exception"),
        ("no-effect", "added"),
    ],
)
def test_a_weakened_suite_lets_mutants_survive(left_out, survivor):
    suite = testing.suite(srs=SPEC)
    weak = replace(suite, cases=tuple(case for case in suite.cases if case.kind != left_out))
    assert any(survivor in text for text in measure(weak).survivors)


def test_one_speed_does_not_pin_a_margin_down():
    suite = testing.suite("dV_ebi")
    assert measure(suite).survivors == []
    assert any("V_ebi_max" in s for s in measure(replace(suite, cases=suite.cases[:1])).survivors)


@pytest.mark.parametrize(
    ("formula", "speed", "margin"),
    [("dV_ebi", 0, 7.5), ("dV_ebi", 240, 15), ("dV_sbi", 160, 7.75), ("dV_warning", 160, 5)],
)
def test_limits_have_the_values_of_appendix_a(formula, speed, margin):
    cases = testing.suite(formula).cases
    case = next(c for c in cases if c.request["keys"]["V"] * 3.6 == pytest.approx(speed))
    assert case.accepts((margin + 0.09) / 3.6)
    assert not case.accepts((margin + 0.11) / 3.6)


def test_the_warning_limit_of_an_end_of_authority():
    """The SBD, less the distance run in T_bs and T_warning (3.13.9.3.3.1, 3.13.9.3.4.1)."""
    case = next(c for c in testing.suite("d_W").cases if "EOA/plain/120 kmh" in c.name)
    speed = 120 / 3.6
    assert case.accepts(5000 - speed**2 / (2 * 0.8) - speed * (4 + 2))


@settings(max_examples=60)
@given(st.deferred(lambda: testing.cases("4.6.2")))
def test_drawn_cases_agree_with_the_generated_machine(case):
    signals = srs.Signals.from_values(case.request["signals"])
    move = srs.ModeMachine(case.request["mode"]).decide(signals)
    assert case.accepts(move.target if move else case.request["mode"])


@settings(max_examples=20)
@given(st.deferred(lambda: testing.cases("3.13.9")))
def test_drawn_limits_have_a_tolerance(case):
    assert not case.accepts(case.expected[0] + 1)


def test_drawn_cases_find_and_shrink_a_fault():
    def forgets_push(request):
        return right({**request, "signals": request["signals"] | {"push": False}})

    case = find(testing.cases("1.5", srs=SPEC), lambda c: not c.accepts(forgets_push(c.request)))
    assert case.request["signals"] == {"night": True, "push": True}
