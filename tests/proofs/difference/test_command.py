"""`etcs diff` as users run it."""

import json

import pytest

from etcs.difference import diff
from etcs.pages.diff import diff_page
from etcs.spec.language.loader import load_text

DOOR = """standard "Door" version "1"
enum Mode @1.1 { shut, ajar, stuck }
input push : bool "pushed" @1.2
input jam : bool "jammed" @1.2
condition [1] "pushed" @1.3
    push
condition [2] "jammed" @1.3
    jam
condition [3] "let go" @1.3
    not push and not jam
machine mode : Mode = shut "the door" @1.4
    from shut
        p1 -> stuck if [2]
        p2 -> ajar if [1]
    from ajar, stuck
        p1 -> shut if [3]
"""


@pytest.fixture
def doors(tmp_path):
    """Writes the folder `a`, and `b` with one edit."""

    def write(old, new):
        assert old in DOOR
        for name, text in ("a", DOOR), ("b", DOOR.replace(old, new)):
            (tmp_path / name).mkdir()
            (tmp_path / name / "door.etcs").write_text(text, "utf-8")

    return write


def test_a_rewording_passes_a_pull_request(cli, doors):
    doors("not push and not jam", "not (jam or push)")
    assert cli("diff", "a", "b") == (0, "a -> b. Behaviour is the same.\n", "")


def test_a_change_of_form_is_listed_and_passes(cli, doors):
    doors("p2", "p5")
    run = cli("diff", "a", "b")
    assert run.status == 0
    assert "~ shut -> ajar: p2 [1] => p5 [1]; no effect on behaviour" in run.out


def test_a_change_of_behaviour_fails_and_shows_the_inputs(cli, doors):
    doors("    push\n", "    push or not jam\n")
    run = cli("diff", "a", "b", "--no-findings")
    assert run.status == 1
    assert "~ [1]: pushed; weaker" in run.out
    assert "shut: stays => ajar [1] with not jam, not push" in run.out


def test_json_and_the_files(cli, doors, tmp_path):
    doors("        p2 -> ajar if [1]\n", "")
    run = cli("diff", "a", "b", "--format", "json", "--out", "out", "--no-findings")
    document = json.loads(run.out)
    (change,) = document["changes"]
    told = [change[key] for key in ("table", "kind", "from", "to")]
    assert (run.status, told) == (1, ["1.4", "removed", "shut", "ajar"])
    assert (document["format"], document["differs"], document["findings"]) == (1, True, None)
    assert json.loads((tmp_path / "out/diff.json").read_text("utf-8")) == document
    assert "shut -&gt; ajar" in (tmp_path / "out/diff.html").read_text("utf-8")


def test_the_page_is_offline_and_keeps_text_as_text():
    marked = DOOR.replace('"pushed" @1.3\n    push', '"<script>x</script>" @1.3\n    not push')
    page = diff_page(diff(load_text(DOOR), load_text(marked), findings=False))
    assert "&lt;script&gt;x" in page
    assert "<script" not in page and "http" not in page


def test_a_faulty_side_is_bad_input_and_nothing_is_written(cli, expect, doors, tmp_path):
    doors("    jam\n", "    jamm\n")
    run = cli("diff", "a", "b", "--out", "out")
    assert (run.status, run.out) == (2, "")
    expect(run.err)
    assert not (tmp_path / "out").exists()


def test_an_unknown_baseline_is_bad_input(cli, expect):
    run = cli("diff", "3.6", "4.0.0")
    assert run.status == 2
    expect(run.err)


def test_findings_appear_and_disappear(cli, doors):
    doors("p2", "p1")
    forth, back = (
        json.loads(cli("diff", *sides, "--format", "json").out)["findings"]
        for sides in ("ab", "ba")
    )
    assert not forth["disappeared"] and not back["appeared"]
    for listed in forth["appeared"], back["disappeared"]:
        (tie,) = [check for check in listed if check["kind"] == "priority"]
        assert (tie["from"], tie["to"], tie["other_verdict"]) == ("shut", ["ajar", "stuck"], None)
    assert "Findings that appear" in cli("diff", "a", "b").out


def test_a_mended_finding_is_told_from_one_no_longer_checked():
    tied = DOOR.replace("p2", "p1")
    mended = tied.replace("    push\n", "    push and not jam\n")
    findings = diff(load_text(tied), load_text(mended)).findings
    assert [c.other for c in findings.disappeared if c.check.kind == "priority"] == ["proved"]


def test_the_order_of_the_modes_changes_no_finding():
    tied = DOOR.replace("p2", "p1")
    found = diff(load_text(tied), load_text(tied.replace("ajar, stuck }", "stuck, ajar }")))
    assert (found.changes, found.findings.appeared, found.findings.disappeared) == ((), (), ())
