"""What users stored with release 0.1.0 opens whole, and works with today's commands.

That release wrote or accepted every file in this folder, so none of them may ever be edited.
`examples/` is its folder of examples, `formats/` has a small file of each other format, and
`spec.tar.xz` holds what its `etcs init` wrote.
"""

import csv
import io
import json
import subprocess
import sys
import tarfile

import pytest

from helpers.files import ROOT, shared

RELEASED = ROOT / "tests/released"
EXAMPLES, FORMATS = RELEASED / "examples", RELEASED / "formats"
CEILING = ("--table", "3.13.9.2")


def stored(name):
    return (FORMATS / name).read_text("utf-8-sig")


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


@pytest.fixture
def ok(cli):
    """Runs a command that must succeed without a complaint, and gives its output."""

    def run(*arguments):
        status, out, err = cli(*arguments)
        assert (status, err) == (0, ""), out
        return out

    return run


@pytest.fixture(scope="module")
def old_spec(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(RELEASED / "spec.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder / "spec"


def test_no_released_name_is_lost():
    command = [sys.executable, shared("released/surface.py")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout[:5]) == (0, "0 of "), done.stdout + done.stderr


def test_the_example_scenarios_meet_their_expectations(ok):
    assert "8 of 8 scenarios passed" in ok("run", EXAMPLES / "scenarios")


def test_the_faulty_example_line_is_still_faulty_and_the_sound_line_sound(cli, ok):
    assert cli("lint", EXAMPLES / "lines/faulty.toml")[::2] == (1, "")
    ok("lint", FORMATS / "line.toml")


@pytest.mark.parametrize("name", ["scenario.toml", "scenario.json"])
def test_a_scenario_with_its_line_and_train_gives_a_record_of_the_same_form(ok, tmp_path, name):
    assert "1 of 1 expectations met" in ok("run", FORMATS / name, "--out", "out")
    head, *old = json_lines(stored("record.jsonl"))
    today, *new = json_lines((tmp_path / "out/scenario.jsonl").read_text("utf-8"))
    assert head.items() <= today.items()
    keys = {line["kind"]: set(line) for line in new}
    assert [line for line in old if not set(line) <= keys.get(line["kind"], set())] == []


def test_the_braking_files_give_curves(ok):
    as_toml = ok("curves", EXAMPLES / "braking/stop.toml")
    assert "EOA at 5000 m" in as_toml
    assert ok("curves", FORMATS / "braking.json") == as_toml
    route = ("curves", EXAMPLES / "braking/route.toml")
    assert ok(*route, "--train", FORMATS / "train.toml") != ok(*route)


def test_the_telegram_files_give_the_same_bits_and_fields(ok):
    user, shaped = stored("telegrams.txt").splitlines(keepends=True)
    assert ok("encode", EXAMPLES / "telegrams/main-signal.toml") == user
    assert ok("encode", FORMATS / "telegrams.jsonl") == user + shaped
    decoded = json_lines(ok("decode", FORMATS / "telegrams.txt", "--format", "json"))
    for old, new in zip(json_lines(stored("telegrams.jsonl")), decoded, strict=True):
        assert {key: new[key] for key in old} == old
    message = ok("encode", EXAMPLES / "telegrams/radio-authority.toml")
    assert "1234.56 s" in ok("decode", "--radio", message.strip())


@pytest.mark.parametrize(
    ("suffix", "cases_in"),
    [
        ("jsonl", json_lines),
        ("json", lambda text: json.loads(text)["cases"]),
        ("csv", lambda text: list(csv.DictReader(io.StringIO(text.lstrip("\ufeff"))))),
    ],
)
def test_an_exported_suite_holds_the_cases_of_today(ok, suffix, cases_in):
    old = cases_in(stored(f"suite.{suffix}"))
    today = cases_in(ok("suite", *CEILING, "--format", suffix))
    assert len(old) == 24
    assert [{key: new[key] for key in was} for was, new in zip(old, today, strict=True)] == old


@pytest.mark.parametrize("name", ["answers.jsonl", "answers.csv"])
def test_recorded_answers_pass(ok, name):
    report = ok("conform", *CEILING, "--results", FORMATS / name, "--format", "json")
    assert json.loads(report)["verdict"] == "passed"


def test_the_example_programs_run(ok, tmp_path):
    adapters = EXAMPLES / "adapters"
    ok("conform", "--table", "3.13", "--", sys.executable, adapters / "adapter.py")
    (tmp_path / "t.tsv").write_text(ok("table", "4.6.2", "--format", "tsv"), "utf-8")
    by_conditions = ("--table", "4.6.2", "--inputs", "conditions")
    ok("conform", *by_conditions, "--", sys.executable, adapters / "mode_table.py", "t.tsv")
    assert subprocess.check_output([sys.executable, EXAMPLES / "braking/drive.py"])


@pytest.mark.parametrize("name", ["table.csv", "table.xlsx"])
def test_an_exported_table_is_imported_without_a_change(ok, old_spec, name):
    assert ok("import", FORMATS / name, "--srs", old_spec) == "4.6.2: no changes\n"


@pytest.mark.parametrize(
    "command",
    [
        ("run", FORMATS / "scenario.toml", EXAMPLES / "scenarios/start-of-mission.toml"),
        ("lint", FORMATS / "line.toml"),
        ("decode", FORMATS / "telegrams.txt"),
        ("encode", EXAMPLES / "telegrams/radio-authority.toml"),
        ("curves", FORMATS / "braking.json", "--format", "csv"),
        ("table", "4.6.2"),
        ("explain", "linking", "--mode", "FS", "--level", "2"),
    ],
    ids=lambda command: command[0],
)
def test_a_copied_spec_answers_as_the_baseline_does(cli, ok, old_spec, command):
    status, out, err = cli(*command, "--srs", old_spec)
    assert (status, out) == (0, ok(*command))
    assert out
    if command[0] == "run":  # Today's on-board needs inputs that the released spec lacks.
        assert err.startswith(f"note: {old_spec} is upgraded to today's 4.0.0 in memory")
    else:
        assert err == ""


def test_a_copied_spec_is_read_whole_proved_and_generated(ok, old_spec):
    files = len(list(old_spec.rglob("*.etcs")))
    assert ok("check", old_spec) == f"SUBSET-026 4.0.0: no errors in {files} files\n"
    assert "\nPASS: " in ok("prove", "--srs", old_spec, "--table", "4.6.2")
    ok("generate", "--srs", old_spec, "--out", "mine")
    program = "import mine.braking, mine.codec; print(mine.ModeMachine(mine.Mode.SB).state.name)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "SB\n"
