"""What Windows does differently, simulated: line ends, encodings, locks, pipes and processes."""

import errno
import io
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from etcs.codegen.generation import outdated, write_generated
from etcs.support import diagnostics, workers
from etcs.support.diagnostics import InputError, shell_word
from etcs.support.outputs import write_files

from helpers.files import ROOT, edit
from helpers.tiny_specs import DOOR

STOP = ROOT / "examples/braking/stop.toml"
SCENARIO = ROOT / "examples/scenarios/start-of-mission.toml"
TELEGRAM = "9002FFB540B00B501790210FFFFF"
WINDOWS = SimpleNamespace(platform="win32")
# Windows PowerShell's `>` writes the first, and its `-Encoding utf8` the second.
ENCODINGS = pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])


def with_crlf(folder):
    for path in Path(folder).rglob("*"):
        if path.is_file() and path.suffix != ".pyc":
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))


def test_git_gives_every_clone_lf(tmp_path):
    shutil.copy(ROOT / ".gitattributes", tmp_path)
    (file := tmp_path / "a.py").write_bytes(b"a\n")
    git = ["git", "-C", tmp_path, "-c", "core.autocrlf=true"]
    for words in ("init -q", "add a.py"):
        subprocess.run([*git, *words.split()], check=True, capture_output=True)
    file.unlink()
    subprocess.run([*git, "checkout", "a.py"], check=True, capture_output=True)
    assert file.read_bytes() == b"a\n"


def test_crlf_makes_generated_code_neither_outdated_nor_changed(cli):
    Path("door.etcs").write_text(DOOR, "utf-8", newline="\r\n")
    command = ("generate", "--srs", "door.etcs", "--out", "g")
    cli(*command)
    with_crlf("g")
    assert cli(*command, "--check").status == 0
    edit(Path("door.etcs"), '"Door"', '"Gate"')
    assert (cli(*command, "--check").status, cli(*command).status) == (1, 0)


def test_the_committed_code_is_regenerated_in_a_fresh_clone_with_crlf(tmp_path, monkeypatch):
    folder = tmp_path / "v4_0_0"
    shutil.copytree(ROOT / "model/generated/v4_0_0/machines", folder)
    files = {path.name: path.read_text("utf-8") for path in folder.glob("*.py")}
    with_crlf(folder)
    monkeypatch.setattr("etcs.codegen.generation.package_of", lambda _: folder)
    assert outdated(files, folder) == []
    files["mode.py"] += "# a new rule\n"
    write_generated(files, folder)
    assert outdated(files, folder) == []
    assert not (folder / ".etcs-outputs").exists()


@ENCODINGS
@pytest.mark.parametrize(
    ("text", "command"),
    [
        (DOOR, "table 1.5 --srs FILE"),
        (STOP.read_text("utf-8"), "curves FILE --format csv"),
        (SCENARIO.read_text("utf-8"), "lint FILE"),
        (f"{TELEGRAM}\n{TELEGRAM}\n", "decode FILE"),
        (f"{TELEGRAM}\n{TELEGRAM}\n", "decode -"),
        (f"decode {TELEGRAM} --format json", "encode FILE"),
        (f"decode {TELEGRAM} --format json", "encode -"),
        ("table 1.5 --srs door.etcs --format tsv", "import FILE --table 1.5 --srs door.etcs"),
        ("table 1.5 --srs door.etcs --format tsv", "import - --table 1.5 --srs door.etcs"),
        ('{"id": 1, "mode": "shut"}\n', "conform --srs door.etcs --results FILE"),
        ('{"time": 0}\n{"time": 0.1}\n', "run --stdio"),
    ],
    ids=lambda value: value[:16],
)
def test_every_text_input_may_come_from_powershell(cli, monkeypatch, text, command, encoding):
    Path("door.etcs").write_text(DOOR, "utf-8")
    if text.startswith(("decode ", "table ")):
        text = cli(*text.split()).out

    def given(data):
        Path("in.txt").write_bytes(data)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        return cli(*command.replace("FILE", "in.txt").split())

    plain = given(text.encode())
    assert plain.status in (0, 1)
    assert given(text.replace("\n", "\r\n").encode(encoding)) == plain


@ENCODINGS
def test_the_shortest_adapter_reads_a_table_from_powershell(tmp_path, encoding):
    table = "from\tto\tpriority\tconditions\nNP\tSB\t2\t4\n"
    (tmp_path / "t.tsv").write_text(table, encoding, newline="\r\n")
    command = [sys.executable, ROOT / "examples/adapters/mode_table.py", tmp_path / "t.tsv"]
    request = b'{"id": 1, "table": "4.6.2", "mode": "NP", "conditions": [4]}\n'
    assert json.loads(subprocess.check_output(command, input=request)) == {"id": 1, "mode": "SB"}


def test_output_is_utf_8_whatever_the_code_page(cli, monkeypatch):
    Path("door.etcs").write_text(DOOR.replace('"Door"', '"Dveře"'), "utf-8")
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert cli("suite", "--srs", "door.etcs").status == 0
    assert console.buffer.getvalue().startswith("Dveře".encode())


def test_a_hint_quotes_a_path_as_cmd_needs(cli, monkeypatch):
    assert cli("init", "my spec").out.endswith('etcs prove --srs "my spec"\n')
    monkeypatch.setattr(diagnostics, "sys", WINDOWS)
    assert [shell_word(r"C:\spec"), shell_word(r"C:\a b")] == [r"C:\spec", r'"C:\a b"']


def test_a_closed_pipe_may_be_an_invalid_argument(cli, monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert cli("--version") == (141, "", "")


def lock(monkeypatch, name):
    """A file that is open in Excel can be neither moved nor replaced."""
    move = Path.replace

    def locked(source, target):
        if name in (source.name, target.name):
            raise PermissionError(errno.EACCES, "Permission denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)


@pytest.mark.parametrize("name", ["a", "b", "c", ".etcs-outputs"])
def test_a_locked_file_leaves_all_the_old_ones(tmp_path, monkeypatch, name):
    write_files({tmp_path / each: "old" for each in "abc"})
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    lock(monkeypatch, name)
    with pytest.raises(InputError):
        write_files({tmp_path / each: "new" for each in "abcd"})
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_file_that_is_open_in_excel_is_named_and_no_new_result_joins_it(cli, monkeypatch):
    cli("curves", STOP, "--out", "o")
    with monkeypatch.context() as excel:
        lock(excel, "curves.csv")
        status, _, err = cli("curves", STOP, "--out", "o", "--speeds", "50")
    assert status == 2
    assert err.endswith(
        f"{Path('o/curves.csv')}: error: cannot write it: Permission denied [unwritable]\n"
        "  hint: if it is open in another program, such as Excel, close it\n"
    )
    names = sorted(path.name for path in Path("o").glob("curves*"))
    assert names == ["curves.csv", "curves.html.stale", "curves.json.stale"]
    assert cli("curves", STOP, "--out", "o")[::2] == (0, "")


def process_number(_):
    return os.getpid()


@pytest.mark.skipif(sys.platform != "linux", reason="only forked workers start so quickly")
def test_no_more_workers_start_than_windows_can_wait_for(monkeypatch):
    fork = multiprocessing.get_context("fork")
    monkeypatch.setattr(multiprocessing, "get_context", lambda _: fork)
    monkeypatch.setattr(workers, "sys", WINDOWS)
    assert len(set(workers.results_in_order(process_number, range(70), 128))) == 61


@pytest.mark.parametrize(
    "command",
    [
        ["prove", "--srs", "door.etcs"],
        pytest.param(
            [
                "run",
                SCENARIO,
                SCENARIO,
                "--srs",
                "spec",
                "--out",
                "o",
            ],
            marks=pytest.mark.exhaustive,
        ),
        pytest.param(
            ["curves", STOP, "--sweep", "train.length_m=100:700:2", "--srs", "spec"],
            marks=pytest.mark.exhaustive,
        ),
    ],
    ids=lambda command: command[0],
)
def test_workers_that_cannot_fork_give_the_same_for_an_edited_spec(cli, copy, monkeypatch, command):
    Path("door.etcs").write_text(DOOR, "utf-8")
    edit(copy / "modes/transitions.etcs", "[36] [54] [65]", "[36] [65] [54]")
    monkeypatch.setattr(f"etcs.cli.commands.{command[0]}.cores", lambda: 2)
    forked = cli(*command)
    assert forked.status in (0, 1)
    monkeypatch.setattr(workers, "sys", WINDOWS)
    assert cli(*command) == forked
