"""No command loses a file of the user's, and no earlier result passes for a new one."""

import ast
import json
import shutil
import tarfile
from pathlib import Path

import pytest

import etcs
from etcs.codegen.generation import write_generated

from helpers.files import ROOT, edit
from helpers.tiny_specs import DOOR

STOP = ROOT / "examples/braking/stop.toml"
SCENARIO = '[initial]\nmode = "SB"\n[[steps]]\nwait_s = 0.2\nexpect = { mode = "SB" }\n'
# Each command that writes, with one of its outputs.
COMMANDS = {
    "prove --srs door.etcs --out o": "o/report.json",
    "prove --srs door.etcs --junit o/proof.xml": "o/proof.xml",
    "run s.toml --out o": "o/s.jsonl",
    "curves stop.toml --out o": "o/curves.csv",
    "suite --srs door.etcs --out o": "o/suite.csv",
    "conform --srs door.etcs --results answers.jsonl --out o": "o/conformance.xml",
    "diff door.etcs door.etcs --out o": "o/diff.html",
    "table 1.5 --srs door.etcs --out o/t.csv": "o/t.csv",
    "generate --srs door.etcs --target c --out o": "o/etcs.c",
}
HINT = "  hint: move it, write somewhere else, or replace it with --force\n"


@pytest.fixture(autouse=True)
def inputs(cli):
    Path("door.etcs").write_text(DOOR, "utf-8")
    Path("s.toml").write_text(SCENARIO)
    Path("answers.jsonl").write_text('{"id": 1, "mode": "shut"}\n')
    shutil.copy(STOP, "stop.toml")


def refusal(name, cause):
    return f"{Path(name)}: error: this file is not replaced, because {cause} [unwritable]\n{HINT}"


def names_in(folder):
    return {path.name for path in Path(folder).iterdir()} - {".etcs-outputs"}


@pytest.mark.parametrize(("command", "name"), COMMANDS.items())
def test_only_force_replaces_what_the_user_changed_or_wrote(cli, command, name):
    words, path = command.split(), Path(name)
    first = cli(*words)
    assert first.status in (0, 1)
    names = names_in("o")
    assert cli(*words)[::2] == first[::2]
    path.write_bytes(mine := path.read_bytes() + b"my note\n")
    status, out, err = cli(*words)
    assert (status, out, path.read_bytes()) == (2, "", mine)
    assert err.endswith(refusal(name, "it has been changed since etcs wrote it"))
    assert cli(*words, "--force").status == first.status
    assert (b"my note" in path.read_bytes(), names_in("o")) == (False, names)
    shutil.rmtree("o")
    path.parent.mkdir()
    path.write_text("mine")
    assert cli(*words).err.endswith(refusal(name, "there is no record that etcs wrote it"))
    assert (path.read_text(), names_in("o")) == ("mine", {path.name})


@pytest.mark.parametrize("recorded", [True, False], ids=["today's", "as released"])
def test_answers_in_a_suite_are_kept(cli, recorded):
    command = ("suite", "--table", "3.13.9.2.3", "--out", ".")
    assert cli(*command).status == 0
    edit(Path("suite.csv"), ",,1\n", ",2.08,1\n")
    if not recorded:
        Path(".etcs-outputs").unlink()
    assert cli(*command).status == 2
    assert ",2.08,1\n" in Path("suite.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("source", "name", "command"),
    [
        (ROOT / "tests/released/formats/braking.json", "curves.json", "curves curves.json --out ."),
        (
            "answers.jsonl",
            "k/conformance.json",
            "conform --srs door.etcs --results k/conformance.json --out k",
        ),
        ("door.etcs", "spec.etcs", "table 1.5 --srs spec.etcs --format csv --out spec.etcs"),
        ("s.toml", "k/results.json", "run k --out k"),
    ],
)
def test_an_input_is_not_replaced(cli, source, name, command):
    Path("k").mkdir()
    shutil.copy(source, name)
    assert cli(*command.split()) == (2, "", refusal(name, "it is an input of this command"))
    assert Path(name).read_bytes() == Path(source).read_bytes()


def test_a_copy_of_generated_code_is_kept(cli):
    command = ("generate", "--srs", "door.etcs", "--target", "c", "--out", "g")
    cli(*command)
    shutil.copy("g/etcs.c", "g/backup.c")
    Path("g/my_port.c").write_text(Path("g/etcs.c").read_text("utf-8") + "int mine;\n", "utf-8")
    assert cli(*command, "--force")[::2] == cli(*command, "--check")[::2] == (0, "")
    assert {"my_port.c", "backup.c"} <= names_in("g")


def test_outdated_code_is_deleted_by_name_unless_it_was_changed(capsys):
    write_generated({"a.c": "a", "b.c": "b", "c.c": "c"}, Path("g"))
    Path("g/c.c").write_text("mine")
    write_generated({"a.c": "a"}, Path("g"))
    assert names_in("g") == {"a.c", "c.c"}
    said = f"note: deleted {Path('g/b.c')}, which an earlier run wrote and this one does not\n"
    assert capsys.readouterr().err == said


def test_a_folder_of_scenarios_can_hold_its_own_results(cli):
    Path("d").mkdir()
    shutil.copy("s.toml", "d")
    for _ in range(2):
        assert cli("run", "d", "--out", "d")[::2] == (0, "")
        assert len(json.loads(Path("d/results.json").read_text("utf-8"))["scenarios"]) == 1
    assert names_in("d") == {"s.toml", "s.html", "s.jsonl", "results.json", "results.xml"}


def test_the_page_of_another_scenario_is_kept_and_named(cli):
    shutil.copy("s.toml", "t.toml")
    cli("run", "s.toml", "--out", "o")
    said = f"note: kept from an earlier run, and not part of these results: {Path('o/s.html')}\n"
    assert cli("run", "t.toml", "--out", "o").err == said
    assert {"s.html", "t.html"} <= names_in("o")


@pytest.mark.parametrize(
    ("command", "broken"),
    [
        ("run s.toml --out o", "s.toml"),
        ("prove --srs door.etcs --out o --junit o/j.xml --smtlib o", "door.etcs"),
        ("curves stop.toml --out o", "stop.toml"),
        ("conform --srs door.etcs --results answers.jsonl --out o", "door.etcs"),
        ("diff door.etcs door.etcs --out o", "door.etcs"),
    ],
)
def test_a_refused_run_marks_the_earlier_results_as_stale(cli, command, broken):
    first = cli(*command.split())
    names, good = names_in("o"), Path(broken).read_bytes()
    Path(broken).write_text("?")
    status, _, err = cli(*command.split())
    assert (status, names_in("o")) == (2, {f"{name}.stale" for name in names})
    assert err.startswith("note: no new result replaces ")
    Path(broken).write_bytes(good)
    assert (cli(*command.split())[::2], names_in("o")) == (first[::2], names)


def test_the_refusal_comes_before_the_work(cli, monkeypatch):
    monkeypatch.setattr("etcs.proving.prove", lambda *_, **__: pytest.fail("it began to prove"))
    Path("mine.xml").write_text("<mine/>")
    assert cli("prove", "--junit", "mine.xml").status == 2
    monkeypatch.setattr("os.access", lambda path, _: Path(path) != Path())
    said = ".: error: cannot write into it: it is read-only [unwritable]\n"
    assert cli("prove") == (2, "", said)


def test_an_empty_file_as_from_mktemp_is_replaced(cli):
    Path("t.csv").touch()
    assert cli("table", "1.5", "--srs", "door.etcs", "--out", "t.csv").status == 0


def test_write_report_takes_force():
    report = etcs.prove(etcs.load("door.etcs"))
    Path("report.html").write_text("mine")
    with pytest.raises(etcs.InputError):
        etcs.write_report(report, Path())
    etcs.write_report(report, Path(), force=True)
    assert Path("report.html").read_text("utf-8").startswith("<!doctype html>")


@pytest.mark.parametrize("record", ["", "[]", '{"format": 1, "sha256": 3}', '{"format": 2}'])
def test_a_damaged_record_vouches_for_nothing(cli, record):
    Path(".etcs-outputs").write_text(record)
    Path("t.csv").write_text("mine")
    command = ("table", "1.5", "--srs", "door.etcs", "--out", "t.csv")
    assert [cli(*command, *more).status for more in ((), ("--force",), ())] == [2, 0, 0]


@pytest.fixture
def released():
    """The folder o, as the first release wrote it, less the scripts and styles of its pages."""
    with tarfile.open(ROOT / "tests/released/outputs.tar.xz") as archive:
        archive.extractall(filter="data")


def test_scripts_can_write_over_the_outputs_of_the_first_release(cli, released):
    for command in COMMANDS:
        assert cli(*command.split()).status in (0, 1), command
    assert cli("prove", "--srs", "door.etcs", "--smtlib", "o").status in (0, 1)
    assert cli("table", "1.5", "--srs", "door.etcs", "--out", "o/t.xlsx").status == 0
    assert not list(Path("o").glob("*.stale"))


@pytest.mark.parametrize(("command", "name"), COMMANDS.items())
def test_a_changed_output_of_the_first_release_is_kept(cli, released, command, name):
    path = Path(name)
    path.write_bytes(mine := path.read_bytes() + b"my note\n")
    assert (cli(*command.split()).status, path.read_bytes()) == (2, mine)


WRITING = {
    *("write_text", "write_bytes", "unlink", "rename", "rmdir", "mkdir", "makedirs"),
    *("rmtree", "copyfile", "copytree", "symlink_to", "savefig", "write_html", "extractall"),
    *("os.remove", "os.replace", "shutil.copy", "shutil.copy2", "shutil.move", "replace_together"),
}
# The writer itself, and the temporary folder in which ruff lays out code.
MAY_WRITE = {"support/outputs.py", "support/replacing.py", "codegen/python/syntax.py"}


def writes(call):
    whole = ast.unparse(call.func)
    name = whole.rpartition(".")[2]
    if name == "open":
        words = [*call.args, *(each.value for each in call.keywords)]
        texts = [str(each.value) for each in words if isinstance(each, ast.Constant)]
        return any(len(text) < 4 and set(text) & set("wax+") for text in texts)
    moves_a_path = name == "replace" != whole and len(call.args) == 1 and not call.keywords
    return moves_a_path or (name == "touch" and not call.args) or bool({name, whole} & WRITING)


def writing_lines(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    return [call.lineno for call in calls if writes(call)]


def test_no_code_but_the_writer_changes_files():
    folders = ("etcs", "support", "spec", "codegen", "proofs", "conformance", "simulation")
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    found = {p.relative_to(ROOT).as_posix(): writing_lines(p.read_text("utf-8")) for p in sources}
    assert {name for name, lines in found.items() if lines} == MAY_WRITE


@pytest.mark.parametrize(
    "line", ["p.write_text(t)", "open(p, 'w')", "p.open(mode='ab')", "p.replace(q)", "os.remove(p)"]
)
def test_code_that_changes_a_file_is_noticed(line):
    assert writing_lines(f"open(p, 'rb'); t.replace('a', 'b')\n{line}") == [2]
