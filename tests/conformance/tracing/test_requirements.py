"""A project's own requirement identifiers follow into proofs, code, suites and `etcs trace`."""

import csv
import io
import json
from pathlib import Path

import pytest

import etcs
from etcs.conformance.export import suite_csv, suite_json
from etcs.conformance.suite import derive
from etcs.spec.language.loader import load_text

from helpers.files import ROOT, edit
from helpers.tiny_specs import CITING_DOOR

EXAMPLE = ROOT / "examples/requirements"
STANDING = '[initial]\nmode = "SB"\n'


@pytest.fixture
def door(tmp_path):
    (path := tmp_path / "door.etcs").write_text(CITING_DOOR)
    return path


@pytest.fixture
def rows(cli):
    def traced(*arguments):
        run = cli("trace", *arguments, "--format", "json")
        found = {row["id"]: row for row in json.loads(run.out)["requirements"]}
        assert run.status == any(row["status"] in ("missing", "failed") for row in found.values())
        return found

    return traced


@pytest.fixture
def tested(tmp_path, cli):
    """Traces one scenario on 4.0.0, with a list of two requirements."""

    def traced(text):
        (tmp_path / "list.csv").write_text("id\nACME-DM-1\nACME-DM-2\n")
        (tmp_path / "s.toml").write_text(text)
        return cli("trace", "--scenarios", "s.toml", "--requirements", "list.csv")

    return traced


def names(checks):
    return {check["name"] for check in checks}


def test_a_check_cites_the_identifiers_of_the_rules_that_it_is_about(door):
    checks = etcs.prove(etcs.load(door)).as_json()["checks"]
    assert {c["name"]: c["requirements"] for c in checks if c["requirements"]} == {
        "invariant stuck_if_jammed with ties chosen": ["D-1"],
        "invariant stuck_if_jammed with ties open": ["D-1"],
        "premise stuck_if_jammed": ["D-1"],
        "transition shut>stuck": ["D-1"],
        "transition shut>ajar": ["D-3", "D-2"],
        "exception entry [1]": ["D-4"],
        "assumption calm": ["D-5"],
    }


def test_generated_code_names_each_identifier():
    for target in ("python", "c"):
        text = "".join(etcs.generate(load_text(CITING_DOOR), target).values())
        assert [n for n in range(1, 5) if f"D-{n}" not in text] == []


def test_a_case_names_the_requirements_that_decide_it():
    suite = derive(load_text(CITING_DOOR), inputs="conditions")
    cases = suite_json(suite)["cases"]

    def cited(**wanted):
        return {tuple(c.get("requirements", ())) for c in cases if wanted.items() <= c.items()}

    assert cited(mode="shut", expected=["ajar"]) == {("D-3", "D-2")}
    assert cited(mode="shut", expected=["stuck"], kind="transition") == {("D-1",)}
    assert cited(mode="ajar", expected=["shut"]) == {()}
    assert cited(kind="exception") == {("D-4",)}
    listed = [row["requirements"].split() for row in csv.DictReader(io.StringIO(suite_csv(suite)))]
    assert listed == [case.get("requirements", []) for case in cases]


def test_only_a_claim_proves_a_requirement(rows, door):
    found = rows("--srs", door)
    assert {name: (row["status"], row["proof"]) for name, row in found.items()} == {
        "D-1": ("specified", "proved"),
        "D-2": ("specified", None),
        "D-3": ("specified", None),
        "D-4": ("specified", None),
        "D-5": ("missing", None),
    }
    assert names(found["D-2"]["rule_checks"]) == {"transition shut>ajar"}
    line = CITING_DOOR.split("@D-2")[0].count("\n") + 1
    place = {"kind": "spec", "file": "door.etcs", "line": line, "within": "define blown"}
    assert found["D-2"]["references"] == [place]
    assert rows("--srs", door, "--no-prove")["D-1"]["proof"] is None
    assert list(rows("--srs", door, "--no-prove", "--status", "missing")) == ["D-5"]


@pytest.mark.parametrize(
    ("old", "new", "name", "proof"),
    [
        ("@D-1\n    jam", "@D-1\n    jam or night", "D-1", "refuted"),
        ("@D-1\n    jam", "@D-1\n    jam and not jam", "D-1", "refuted"),
        ("p2 -> ajar", "p1 -> ajar", "D-3", None),
    ],
    ids=["a broken invariant", "a vacuous invariant", "a tie"],
)
def test_a_seeded_fault_fails_its_requirement(rows, door, old, new, name, proof):
    edit(door, old, new)
    found = rows("--srs", door)
    assert (found[name]["status"], found[name]["proof"]) == ("failed", proof)
    assert found["D-4"]["status"] == "specified"


def test_assumptions_are_named_and_prove_nothing_if_they_end_the_runs(rows, door):
    edit(door, "@D-1\n    jam", "@D-1\n    jam or night")
    with door.open("a") as file:
        file.write('assume day "it is day" belief\n    not night\n')
    row = rows("--srs", door)["D-1"]
    assert (row["proof"], row["claims"][0]["assumptions"]) == ("assumed", ["day"])
    with door.open("a") as file:
        file.write('assume last "it never sticks for long" belief\n    previous mode != stuck\n')
    assert rows("--srs", door)["D-1"]["proof"] == "unknown"


def test_an_amendment_is_traced_as_it_stands(rows, door):
    door.with_name("change.etcs").write_text(
        'amends "door.etcs"\n'
        'replace define blown "blown" @E-1\n    wind > 60 km/h\n'
        "add transitions to mode @E-2\n    from ajar\n        p2 -> stuck if [2] @E-3\n"
    )
    found = rows("--srs", "change.etcs")
    assert "D-2" not in found
    for name, line in (("E-1", 2), ("E-2", 4), ("E-3", 6)):
        assert [(it["file"], it["line"]) for it in found[name]["references"]] == [
            ("change.etcs", line)
        ]
    assert names(found["E-2"]["rule_checks"]) == {"transition ajar>stuck"}


@pytest.mark.parametrize(
    ("steps", "told"),
    [
        ('[[steps]]\nref = "see ACME-DM-1."\nexpect.mode = "SB"', "passed: s.toml:4 (step 1)"),
        ('[[steps]]\nref = "ACME-DM-1"\nexpect.mode = "FS"', "failed: s.toml:4"),
        ('[[steps]]\nref = "@ACME-DM-1"\nwait_s = 1\n[expect]\nmode = "SB"', "checks nothing"),
        ('[[steps]]\nref = "ACME-DM-1"\nexpect.mode = "SB"\n[expect]\nmode = "FS"', "failed"),
        ('[[steps]]\nref = "ACME-DM-1"\nrepeat = 2\nsteps = [{expect.mode = "SB"}]', "passed"),
    ],
)
def test_a_step_tests_only_if_it_expects_something_and_the_run_passes(tested, steps, told):
    first, second, *_ = tested(STANDING + steps).out.split("\n\n")
    assert f"  scenarios    {told}" in first
    assert second == "ACME-DM-2  missing, not proved"


def test_a_whole_scenario_may_cite_requirements(tested):
    head = f'ref = "ACME-DM-1, ACME-DM-2 and SUBSET-076 step-5"\n{STANDING}[[steps]]\nwait_s = 1\n'
    assert tested(head).out.count("checks nothing: s.toml:1 (the whole scenario)") == 2
    assert tested(f'{head}expect.mode = "SB"').out.count("passed: s.toml:1") == 2


@pytest.mark.parametrize("slip", ["ACME-DM-12", "acme-dm-1", "ACEM-DM-1", "ACME-DM1", "@OTHER"])
def test_a_mistyped_identifier_in_a_scenario_is_an_error(tested, slip):
    run = tested(f'{STANDING}[[steps]]\nref = "{slip}"\nexpect.mode = "SB"')
    assert run.status == 2
    assert f"s.toml:4: error: there is no requirement {slip.lstrip('@')} " in run.err


def test_an_identifier_of_the_spec_must_be_on_the_list(cli, door):
    Path("list.csv").write_text("D-1\nD-2\nD-3\nD-5\n")
    run = cli("trace", "--srs", door, "--requirements", "list.csv")
    line = CITING_DOOR.split("@D-4")[0].count("\n") + 1
    assert (run.status, run.err.count("error")) == (2, 1)
    assert f"door.etcs:{line}: error: there is no requirement D-4" in run.err


def test_a_bad_scenario_stops_the_trace(tested):
    run = tested(f'refs = "ACME-DM-1"\n{STANDING}')
    assert (run.status, run.out, "did you mean `ref`?" in run.err) == (2, "", True)


def test_the_example_is_tested_outside_a_checkout(rows):
    files = "--scenarios", EXAMPLE / "scenarios", "--requirements", EXAMPLE / "requirements.csv"
    found = rows("--srs", EXAMPLE / "depot.etcs", *files, "--no-prove")
    assert [row["status"] for row in found.values()] == ["tested", "tested", "missing"]


@pytest.mark.exhaustive
def test_the_example_is_proved():
    first, second = etcs.trace_requirements(EXAMPLE / "depot.etcs").rows
    assert (first.proof, second.proof) == ("proved", None)
    assert "condition DM>SB [102]" in [check.name for check in second.rule_checks]
    assert "condition DM>SB [28]" not in [check.name for check in second.rule_checks]
