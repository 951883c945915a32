"""`etcs diff` on amendments of 4.0.0: the rules, their examples, and the runs."""

import json

import pytest

from etcs.difference import diff
from etcs.proofs.difference.summary import as_text
from etcs.spec.baselines import amended_by
from etcs.spec.language.evaluator import Evaluator

from helpers.files import ROOT

SEVEN = ROOT / "examples/amendments/seven-conditions.etcs"


@pytest.fixture(scope="module")
def seven():
    return diff(SEVEN, findings=False)


def test_a_rule_is_shown_old_and_new_with_its_clause_and_its_transitions(seven):
    assert seven.names == ("4.0.0", str(SEVEN))
    assert """
  ~ [8]: the driver accepts Staff Responsible; stronger
          | condition [8] "the driver accepts Staff Responsible" @4.6.3
      old |     acknowledged(SR)
      new |     acknowledged(SR) and level in {L1, L2}
      used by {SB, PT} -> SR
      true => false with requested(SR), acknowledges(SR), level = L0
""" in as_text(seven)
    change = seven.as_json()["changes"][0]
    assert change["text"]["new"].endswith("level in {L1, L2}") and change["clauses"] == ["4.6.3"]
    assert change["examples"][0]["inputs"] == {"requested(SR)": True, "acknowledges(SR)": True}


def test_every_example_shows_the_level_and_nothing_that_only_an_assumption_needs(seven):
    examples = [*(e for change in seven.changes for e in change.examples), *seven.divergences]
    assert len(seven.changes) == 7 and seven.divergences
    for example in examples:
        assert "level" in example.deciding
        assert not any(key.startswith("previous") for key in example.deciding)
    for way in seven.divergences:
        for spec, move in (seven.old, way.old), (seven.new, way.new):
            evaluator = Evaluator(spec, {**way.deciding, "mode": way.state})
            taken = evaluator.decide(spec.machines["mode"]).taken
            assert (taken and taken.target) == move.to


def test_an_amendment_alone_is_compared_with_what_it_amends(cli, tmp_path):
    (tmp_path / "base.etcs").write_text("enum E { a }\nconstant T : time = 1 s @1.1\n", "utf-8")
    for name, text in {
        "one": 'amends "base.etcs"\nreplace constant T = 2 s\n',
        "two": 'amends "one.etcs"\nreplace constant T = 3 s\n',
        "aside": 'amends "base.etcs"\nenum F { b }\n',
        "both": 'amends "one.etcs"\namends "aside.etcs"\n',
    }.items():
        (tmp_path / f"{name}.etcs").write_text(text, "utf-8")
    assert "T: 2 s => 3 s" in cli("diff", "two.etcs", "--no-findings").out
    assert amended_by(tmp_path / "both.etcs") == tmp_path / "base.etcs"
    refused = cli("diff", "base.etcs")
    assert refused.status == 2 and "this is no amendment" in refused.err


CHANGE = """amends "4.0.0"
add member DM "Depot Movement" to Mode like SH
    outside all others
input depot_key : bool "the depot key is turned" @4.6.3
replace condition [1] "somebody isolates it" @4.6.3
    {isolation}
replace condition [28] "the desks are closed with the key" @4.6.3
    not desk_open and depot_key
"""
START = 'format = 1\n[initial]\nmode = "SR"\nlevel = "L1"\n[[steps]]\n'


def test_runs_that_go_differently_with_their_first_difference(cli, spec, tmp_path):
    isolation = spec.machines["mode"].conditions["1"].excerpt.text.splitlines()[1].strip()
    for name, text in {
        "change.etcs": CHANGE.format(isolation=isolation),
        "closing.toml": START + 'desk = "closed"\nexpect = { mode = "SB" }\n',
        "reworded.toml": START + 'driver = "select_isolation"\nexpect = { mode = "IS" }\n',
        "depot.toml": START + 'expect = { mode = "DM" }\n',
        "bad.toml": START + "nonsense = 1\n",
    }.items():
        (tmp_path / name).write_text(text, "utf-8")
    options = "diff", "change.etcs", "--no-findings", "--format", "json", "--scenarios"
    run = cli(*options, "closing.toml", "reworded.toml", "depot.toml")
    assert run.status == 1, run.err
    closing, reworded, depot = json.loads(run.out)["runs"]
    assert (closing["old"]["modes"], closing["new"]["modes"]) == (["SR", "SB"], ["SR"])
    assert (closing["differs"], closing["old"]["ok"], closing["new"]["ok"]) == (True, True, False)
    assert closing["first_difference"]["old"].startswith("mode: SR -> SB")
    assert (reworded["differs"], reworded["new"]["modes"]) == (False, ["SR", "IS"])
    assert depot["differs"] and "DM" in depot["old"]["refused"] and depot["new"]["modes"] == ["SR"]
    refused = cli(*options, "closing.toml", "bad.toml")
    assert (refused.status, refused.out) == (2, "") and "bad.toml:6" in refused.err
