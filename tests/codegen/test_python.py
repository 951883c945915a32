"""The generated Python as its users meet it."""

import copy
import pickle
import subprocess
import sys

import pytest
import transitions

from etcs.codegen.generation import generate, outdated, package_of
from etcs.codegen.loader import load_package
from etcs.model.generated import v4_0_0 as srs
from etcs.spec.baselines import baselines, load
from etcs.spec.language.loader import load_text

TIE = """enum Mode { A, B, C }\ninput go : bool\ncondition [1] @1 go
machine mode : Mode = A @2\n from A p1 -> B if [1] p1 -> C if [1]\n"""
GUARDS = """state armed : bool = true\nstate before : bool = false\nstate after : bool = false
define ready @1 armed
step fire @2
    set before to true when ready
    set armed to false when ready
    set after to true when ready
cycle @3 run fire
"""


@pytest.mark.parametrize("baseline", baselines())
def test_the_committed_code_is_what_the_spec_generates(baseline):
    assert outdated(generate(load(baseline)), package_of(baseline)) == []


def test_a_move_says_why():
    machine = srs.ModeMachine(srs.Mode.OS)
    move = machine.step(srs.Signals(level=srs.Level.L0, previous_level=srs.Level.L1))
    assert machine.state == "UN"
    assert (
        str(move) == "OS -> UN (p6, 4.6.2) by [21] change to level 0; was chosen over FS (p6 [75])"
    )
    move = machine.step(srs.Signals(powered=False, safety_fault=True))
    assert (move.target, move.priority, [m.target for m in move.outranked]) == ("NP", 2, ["SF"])


def test_a_machine_is_a_transitions_machine_before_and_after_it_moves():
    fresh, moved = srs.ModeMachine(srs.Mode.FS), srs.ModeMachine(srs.Mode.FS)
    moved.step(srs.Signals(isolates=True))
    assert fresh.is_FS()
    assert moved.is_IS()
    for model in (fresh, moved):
        assert isinstance(model.machine, transitions.Machine)
        assert (model.machine.initial, len(model.machine.get_transitions())) == ("FS", 159)
    assert not hasattr(srs.ModeMachine(), "is_XY")


def test_a_guard_is_read_again_after_an_assignment_that_it_depends_on():
    package = load_package(load_text(GUARDS))
    signals = package.Signals()
    package.Cycle(signals).run(package.Inputs())
    assert (signals.before, signals.armed, signals.after) == (True, False, False)


def test_a_state_with_no_exit_stays():
    machine = srs.ModeMachine(srs.Mode.IS)
    assert machine.step(srs.Signals(powered=False)) is None
    assert machine.state == "IS"


def test_entering_a_mode_applies_4_10_and_4_12():
    given = {"status(ma)": "valid", "status(train_data)": "valid", "braking(roll_away)": True}
    signals = srs.Signals.from_values({**given, "desk_open": False})
    srs.ModeMachine(srs.Mode.FS).step(signals)
    assert (signals.mode, signals.braking) == ("SB", set())
    assert (signals.status[srs.Data.ma], signals.status[srs.Data.train_data]) == (
        "unknown",
        "invalid",
    )


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"mode": "FS", "level": "L2"}, ("accept", "4.8.4", "A [13]", "")),
        ({"mode": "SB", "level": "L2"}, ("reject", "4.8.4", "A [2] [4] [13]", "[4]")),
        ({"mode": "UN", "level": "L0"}, ("reject", "4.8.3", "R [2]", "")),
        (
            {"mode": "UN", "next_level": "L2", "status(level_announcement)": "valid"},
            ("buffer", "4.8.3", "R [2]", "[2]"),
        ),
        ({"mode": "FS", "level": "L2", "sender": "accepting"}, ("buffer", "4.8.2", "B", "")),
        ({"mode": "OS", "level": "L1", "origin": "infill"}, ("reject", "4.8.4.1.1", "R", "")),
    ],
)
def test_the_filter_names_the_cell_and_exception_that_decided(values, expected):
    signals = srs.Signals.from_values({"origin": "rbc", **values})
    answer = srs.tables.acceptance(signals, srs.Information.linking)
    assert (answer.result, answer.clause, answer.cell, answer.exception) == expected


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda c: pickle.loads(pickle.dumps(c))])
def test_a_copy_runs_on_by_itself(duplicate):
    cycle = srs.Cycle()
    cycle.run(srs.Inputs())
    twin = duplicate(cycle)
    twin.run(srs.Inputs(isolates=True))
    assert (cycle.machines["mode"].state, twin.machines["mode"].state) == ("SB", "IS")


def test_it_runs_without_lark_z3_and_etcs(cli, tmp_path):
    assert cli("generate", "--out", "onboard").status == 0
    script = (
        "import sys; sys.modules.update(lark=None, z3=None, etcs=None); import onboard;"
        "print(onboard.Cycle().run(onboard.Inputs())['mode'].target)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "SB\n", done.stderr


def test_row_order_settles_no_tie():
    package = load_package(load_text(TIE))
    with pytest.raises(package.UnsettledTieError):
        package.ModeMachine().step(package.Signals(go=True))
    package = load_package(load_text(TIE + " prefer C, B"))
    assert package.ModeMachine().step(package.Signals(go=True)).target == "C"


def test_users_names_and_texts_stay_names_and_texts():
    text = (
        r'''standard "coding: rot13 \"\"\"" version "\\"
enum Signals { None, class "\"\"\" + 1/0 + \"\"\"", name, title, s }
input lambda : bool "ends in a backslash \\"
input s : Signals
input values : bool
define any_(rules: bool) @1 rules
define abs_of(tables: Signals) @1 tables == class
condition [1] "'''.replace("any_", "dict")
        + r"""'); import os; ('" @1 lambda and dict(not values) and abs_of(s)
machine import : Signals = None @2
 from None p1 -> class if [1]
"""
    )
    package = load_package(load_text(text))
    moves = package.Cycle().run(package.Inputs.from_values({"lambda": True, "s": "class"}))
    assert moves["import"].target == "class"
    assert moves["import"].conditions[0].description == "'); import os; ('"


def test_generate_checks_and_never_overwrites_other_files(cli, tmp_path):
    (tmp_path / "a.etcs").write_text(TIE)
    arguments = ("generate", "--srs", "a.etcs", "--out", "out")
    assert cli(*arguments, "--check").status == 1
    assert (cli(*arguments).status, cli(*arguments, "--check").status) == (0, 0)
    (mine := tmp_path / "out" / "rules.py").write_text("my work")
    assert (cli(*arguments).status, mine.read_text()) == (2, "my work")


def test_the_diagram_has_every_transition(spec):
    diagram = generate(spec, "mermaid")["mode.mmd"]
    assert diagram.count("-->") == 159 + 1
    assert "s_OS --> s_UN: p6 [21]" in diagram
