"""What `etcs prove` writes for others to check."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import z3

from etcs.proofs.cross_check import cross_check, decide
from etcs.proving import prove
from etcs.spec.baselines import baselines, load
from etcs.spec.language.loader import load_text

HOSTILE = "<script>alert(1)</script> & ]]>"
SPEC = f"""standard "{HOSTILE}" version "1"
enum Mode {{ A "{HOSTILE}", B, C }}
input xor : bool "{HOSTILE}"
input other : bool
condition [1] "{HOSTILE}" @1 xor
condition [2] @1 other
machine mode : Mode = A "{HOSTILE}" @2
    final B, C @2
    from A p1 -> B if [1] p1 -> C if [2]
invariant ends "{HOSTILE}" @3 previous mode == B implies mode == B
"""


@pytest.fixture
def run(cli, tmp_path):
    (tmp_path / "a.etcs").write_text(SPEC)
    (tmp_path / "smt").mkdir()
    (tmp_path / "smt" / "9999-earlier.smt2").write_text("; a\n(set-info :status sat)\n(check-sat)")
    options = ("--out", "out", "--smtlib", "smt", "--junit", "junit.xml", "--cross-check")
    return cli("prove", "--srs", "a.etcs", *options)


def test_the_outputs_agree_and_users_text_stays_text(run, tmp_path):
    report = json.loads((tmp_path / "out/report.json").read_text("utf-8"))
    assert (run.status, report["passed"], report["standard"]) == (1, False, HOSTILE)
    assert "REFUTED priority A B/C" in run.out
    assert report["checks"][-1]["kind"] == "cross_check"
    assert report["checks"][-1]["verdict"] == "proved"
    suite = ElementTree.parse(tmp_path / "junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == (str(len(report["checks"])), "2")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert report["spec_sha256"] in page
    assert "http" not in page
    files = sorted((tmp_path / "smt").glob("*.smt2"))
    assert len(files) > 10
    for path in files:
        solver = z3.Solver()
        solver.from_file(str(path))
        assert f"(set-info :status {solver.check()})" in path.read_text()


def test_the_cross_check_notices_a_wrong_answer():
    obligations = prove(load_text(SPEC), evidence=True).obligations
    right = next(obligation for obligation in obligations if obligation.status == "sat")
    assert decide(right.text) == "sat"
    (check,) = cross_check([right, replace(right, name="wrong", status="unsat")])
    assert (check.name, check.fails) == ("cross_check wrong", True)


def test_cvc5_agrees_on_a_sample_of_the_mode_table(spec):
    sample = prove(spec, table="4.6.2", evidence=True).obligations[::10]
    assert {obligation.status for obligation in sample} == {"sat", "unsat"}
    assert [decide(obligation.text) for obligation in sample] == [o.status for o in sample]


@pytest.mark.exhaustive
@pytest.mark.parametrize("baseline", baselines())
def test_cvc5_agrees_on_everything(baseline):
    report = prove(load(baseline), cross_check=True, workers=2)
    assert [(check.name, check.reason) for check in report.failures] == []
