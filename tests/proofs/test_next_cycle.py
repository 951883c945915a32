"""A proof does not pass because its runs end early."""

import pytest

from etcs.proving import prove
from etcs.spec.language.loader import load_text

COUNTER = """
enum Mode { off, on }
input push : bool
input pull : bool
input level : speed
state seen : bool = false
state late : bool = false
state never_set : bool = false
condition [1] @1 push and level >= 0 km/h
condition [2] @1 not push
machine mode : Mode = off @2
    from off
        p1 -> on if [1]
    from on
        p1 -> off if [2]
step tick @3
    set late to seen
    set seen to true
    set never_set to never_set and pull
cycle run tick, mode
invariant ordered @5 not late or seen
"""


def next_cycle(*assumptions):
    text = COUNTER + "".join(f"assume a{n} @4 {each}\n" for n, each in enumerate(assumptions))
    report = prove(load_text(text))
    return next(check for check in report.checks if check.name == "next_cycle"), report


@pytest.mark.parametrize(
    ("assumptions", "cycles", "blamed"),
    [
        (["push and not push"], 0, ("a0",)),
        (["not seen"], 1, ("a0",)),
        (["push or pull", "not late"], 2, ("a1",)),
        (["mode == on implies pull", "late implies not pull"], 2, ("a0", "a1")),
        (["previous pull implies push and not push"], 1, ("a0",)),
        (["level > 0 km/h", "seen implies level < 0 km/h"], 1, ("a0", "a1")),
    ],
)
def test_a_dead_end_is_refuted_with_the_shortest_run_to_it(assumptions, cycles, blamed):
    check, report = next_cycle(*assumptions)
    assert (check.verdict, len(check.trace), check.assumptions) == ("refuted", cycles, blamed)
    assert not report.passed


@pytest.mark.parametrize(
    "assumption",
    [
        "push == seen and pull == late",
        "not never_set",  # A state allows no inputs, but no run gets there.
        "level > previous level",  # No list of inputs serves every state.
    ],
)
def test_assumptions_that_let_every_run_go_on_pass(assumption):
    assert next_cycle(assumption)[0].verdict == "proved"


def test_claims_that_hold_only_because_no_run_has_a_second_cycle_fail_the_command(cli, tmp_path):
    claims = "assume early @4 not seen\ninvariant on_time @5 not late\n"
    (tmp_path / "early.etcs").write_text(COUNTER + claims)
    run = cli("prove", "--srs", "early.etcs")
    assert run.status == 1
    assert "No inputs for cycle 2 satisfy early." in run.out
