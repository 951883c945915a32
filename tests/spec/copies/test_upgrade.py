"""`etcs upgrade`, and older copies that meet a later baseline which the on-board needs."""

import hashlib
import json
import shutil
import tarfile
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import etcs
from etcs.codegen import older_copies
from etcs.codegen.python import contract
from etcs.spec import baselines
from etcs.spec.copies import origins

from helpers.files import ROOT, edit

FORMATS = ROOT / "tests/released/formats"
# A record is the common ancestor of users' copies, so it may never change.
RECORDS = {"0.1.0": "a15d1182f75de71a"}
VALUES, CONDITIONS = "modes/values.etcs", "modes/conditions.etcs"


def released_copy(folder, baseline="4.0.0"):
    for name, text in origins.released("0.1.0")[baseline].items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())
    return folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def rename(folder, old, new):
    for path in folder.rglob("*.etcs"):
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


@pytest.fixture
def old(tmp_path):
    return released_copy(tmp_path / "old")


@pytest.fixture(scope="module")
def later_baselines(tmp_path_factory):
    """4.0.0 with a new constant, input and rule, and a corrected condition."""
    folder = shutil.copytree(baselines.BASELINES, tmp_path_factory.mktemp("later") / "srs")
    later = folder / "4.0.0"
    (later / "later.etcs").write_text(
        'constant T_later : time = 3 s "a later value" @A.3.1\n'
        'input later_fault : bool "a later input" @4.6.3\n'
        'define later_rule "a later rule" @4.6.3\n    sleeping_requested\n'
    )
    edit(later / CONDITIONS, "\n    safety_fault", "\n    safety_fault or later_fault")
    return folder


@pytest.fixture
def later(later_baselines, monkeypatch):
    """A later release, whose on-board needs the new constant and the new input."""
    needs = contract.onboard_needs()
    needs = replace(needs, constant=(*needs.constant, "T_later"))
    monkeypatch.setattr(baselines, "BASELINES", later_baselines)
    monkeypatch.setattr(contract, "onboard_needs", lambda: needs)
    monkeypatch.setattr(older_copies, "_decided", {})


def test_the_version_is_recorded_and_no_record_has_changed():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert version in origins.releases(), "run `make release`"
    paths = {name: origins.RELEASES / f"{name}.json.xz" for name in origins.releases()}
    sums = {
        name: hashlib.sha256(path.read_bytes()).hexdigest()[:16] for name, path in paths.items()
    }
    assert sums == RECORDS


def test_the_first_record_is_what_that_release_copied():
    with tarfile.open(ROOT / "tests/released/spec.tar.xz") as archive:
        files = (each for each in archive if each.isfile())
        kept = {it.name.removeprefix("spec/"): archive.extractfile(it).read() for it in files}
    assert {n: text.encode() for n, text in origins.released("0.1.0")["4.0.0"].items()} == kept


def test_a_release_is_recorded_once(tmp_path, monkeypatch):
    monkeypatch.setattr(origins, "RELEASES", tmp_path)
    origins.record_release("0.2.0")
    assert origins.released("0.2.0")["3.6.0"] == origins.todays("3.6.0")
    assert "changed_since" not in origins.origin_text("4.0.0")
    with pytest.raises(etcs.InputError, match="recorded already"):
        origins.record_release("0.2.0")


@pytest.mark.parametrize(
    "baseline", ["3.3.0", pytest.param("3.6.0", marks=pytest.mark.exhaustive), "4.0.0"]
)
def test_an_unedited_copy_becomes_a_copy_of_today(cli, tmp_path, baseline):
    folder = released_copy(tmp_path / "old", baseline)
    done = cli("upgrade", "old", "--write")
    assert done.status == 0
    assert f"old is a copy of {baseline} from release 0.1.0\nyour changes: none\n" in done.out
    etcs.init(tmp_path / "new", baseline)
    assert contents(folder) == contents(tmp_path / "new")
    assert origins.origin_of(folder, {}).files == origins.todays(baseline)


def test_edits_comments_other_files_and_line_ends_are_kept(cli, old, later):
    edit(old / "messages/variables.etcs", '3 "level 2"', '3 "Level 2"  # our spelling')
    edit(old / CONDITIONS, "\n    safety_fault", "\n    safety_fault  # see the hazard log")
    (old / "ours.etcs").write_text('constant T_ours : time = 1 s "ours" @A.3.1')
    (old / "notes.txt").write_bytes(b"\xff minutes")
    for path in old.rglob("*.etcs"):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    before, found = contents(old), etcs.upgrade(old)
    assert [name for _, _, name in found.yours] == ["block levels", "constant T_ours"]
    assert contents(old) == before
    found.write()
    after = contents(old)
    assert {n for n in after if after[n] != before.get(n)} == {*found.files, ".etcs-origin"}
    assert {"ours.etcs", "notes.txt"}.isdisjoint(found.files)
    assert b'3 L2 "Level 2"  # our spelling\r\n' in after["messages/variables.etcs"]
    assert b"safety_fault or later_fault  # see the hazard log\r\n" in after[CONDITIONS]
    assert after["later.etcs"].startswith(b"\xef\xbb\xbfconstant")
    with pytest.raises(etcs.InputError, match="has changed since"):
        found.write()


def test_a_conflict_is_named_and_nothing_is_written_until_it_is_settled(cli, old, later):
    edit(old / CONDITIONS, "\n    safety_fault", "\n    safety_fault and standstill")
    before, done = contents(old), cli("upgrade", "old", "--write")
    assert (done.status, contents(old)) == (1, before)
    assert ": conflict: condition [13]\n  was:" in done.out
    done = cli("upgrade", "old", "--write", "--keep-mine", "--format", "json")
    assert (done.status, json.loads(done.out)["written"]) == (0, True)
    assert contents(old)[CONDITIONS] == before[CONDITIONS]
    assert (old / "later.etcs").exists()


@pytest.mark.exhaustive
def test_changes_that_do_not_fit_together_are_shown_and_not_written(cli, old, later):
    rename(old, "sleeping_requested", "asleep")
    before, done = contents(old), cli("upgrade", "old", "--write", "--keep-mine")
    assert (done.status, contents(old)) == (1, before)
    assert "the merged files would have these errors" in done.out


def test_a_failure_while_writing_leaves_the_folder_as_it_was(cli, old, monkeypatch):
    before, move = contents(old), Path.replace

    def failing(source, target):
        if target.name == origins.ORIGIN_FILE:
            raise OSError(28, "No space left on device")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    done = cli("upgrade", "old", "--write")
    assert (done.status, contents(old)) == (2, before)
    assert "No space left on device" in done.err


def test_the_edits_are_written_as_an_amendment_of_single_parts(cli, tmp_path):
    old = released_copy(tmp_path / "old", "3.3.0")
    edit(old / "standard.etcs", "p1 -> IS if [1]", "p1 -> IS if [1] [4]  # first of all")
    before, done = contents(old), cli("upgrade", "old", "--amendment", "a.etcs", "--write")
    assert (done.status, contents(old)) == (0, before)
    assert (tmp_path / "a.etcs").read_text() == (
        'format 1\namends "3.3.0"\n\nreplace transitions of mode\n'
        "    from NP\n        p1 -> IS if [1] [4]  # first of all\n"
    )


@pytest.mark.exhaustive
def test_a_copy_with_a_new_mode_becomes_an_amendment_that_runs(cli, tmp_path):
    etcs.init(tmp_path / "mine", ROOT / "examples/amendments/depot-mode.etcs")
    assert cli("upgrade", "mine", "--amendment", "a.etcs", "--write").status == 0
    assert "add columns to accepted_in_mode" in (tmp_path / "a.etcs").read_text("utf-8")
    assert cli("run", ROOT / "examples/extensions/depot.toml", "--srs", "a.etcs").status == 0


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ({}, (), "there is no such folder"),
        ({"a.etcs": 'standard "S" version "1"\n'}, (), "this is no copy of a baseline"),
        ({"a.etcs": "enum {"}, (), "a.etcs:1:6: error: unexpected `{`"),
        ({"a.etcs": ""}, ("--amendment", "mine/a.etcs"), "it exists already"),
        ({"a.etcs": ""}, ("--amendment", "mine/b.etcs"), "inside the copy"),
        *(
            ({"a.etcs": 'standard "S" version "1"\n', ".etcs-origin": text}, (), message)
            for text, message in {
                "[]": "damaged",
                '{"format": 1, "baseline": "4.0.0", "release": "9.0"}': "from a later release",
                '{"format":1,"baseline":"4.0.0","release":"0.1.0","changed_since":"AA"}': "damaged",
            }.items()
        ),
    ],
)
def test_bad_input_is_one_error(cli, tmp_path, files, options, message):
    for name, text in files.items():
        (tmp_path / "mine").mkdir(exist_ok=True)
        (tmp_path / "mine" / name).write_text(text)
    done = cli("upgrade", "mine", "--write", *options)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


SCENARIO = {"initial": {"mode": "SH"}, "steps": [{"wait_s": 1, "expect": {"permitted_kmh": 25}}]}
NOTE = "is upgraded to today's 4.0.0 in memory, because the spec lacks `T_later`"


def slower(folder):
    """V_NVSHUNT is 30 km/h in the baseline."""
    text = (path := folder / VALUES).read_text("utf-8")
    path.write_text(text.replace("= 30 km/h", "= 25 km/h", 1), "utf-8")


def test_an_edited_older_copy_runs_with_its_edit_and_is_left_as_it_is(old, later, capsys):
    """Your side of the conflict leaves out the only use of the input that the on-board needs."""
    slower(old)
    edit(old / CONDITIONS, "\n    safety_fault", "\n    safety_fault and standstill")
    before = contents(old)
    assert etcs.run(SCENARIO, old).failures == []
    notes = capsys.readouterr().err
    assert notes.count(NOTE) == 1
    assert "both sides have changed condition [13]; yours is used" in notes
    assert contents(old) == before


def test_a_name_that_you_removed_is_still_a_located_error(cli, old, later):
    rename(old, "T_horn", "T_whistle")
    done = cli("run", FORMATS / "scenario.toml", "--srs", "old")
    errors = [line for line in done.err.splitlines() if ": error: " in line]
    assert (done.status, len(errors)) == (2, 1)
    assert errors[0].startswith("old/modes/track_conditions.etcs:")
    assert "the spec lacks `T_horn`" in errors[0]


@pytest.mark.exhaustive
def test_an_amendment_of_an_older_copy_runs(tmp_path, old, later, capsys):
    (tmp_path / "a.etcs").write_text('amends "old"\nreplace constant V_NVSHUNT = 25 km/h\n')
    assert etcs.run(SCENARIO, tmp_path / "a.etcs").failures == []
    assert NOTE in capsys.readouterr().err


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("upgrades", "command"),
    [
        (True, ("run", FORMATS / "scenario.toml")),
        (True, ("lint", FORMATS / "line.toml")),
        (True, ("decode", FORMATS / "telegrams.txt")),
        (True, ("encode", FORMATS / "telegrams.jsonl")),
        (True, ("curves", FORMATS / "braking.json")),
        (True, ("suite", "--table", "3.13.9.2")),
        (True, ("conform", "--table", "3.13.9.2", "--results", FORMATS / "answers.jsonl")),
        (True, ("generate", "--out", "mine")),
        (True, ("check",)),
        (False, ("table", "4.6.2")),
        (False, ("prove", "--table", "4.6.2")),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_each_command_works_on_an_older_copy(cli, old, later, upgrades, command):
    done = cli(*command, "--srs", "old")
    assert (done.status, done.err.count(NOTE), "warning" in done.err) == (0, upgrades, False)
