"""The amendments under examples/ go through every command."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from etcs.cli import application
from etcs.codegen.loader import load_package
from etcs.spec.baselines import load

from helpers.files import ROOT
from helpers.tiny_specs import compiled

EXAMPLES = ROOT / "examples"
DEPOT, SEVEN = (EXAMPLES / f"amendments/{name}.etcs" for name in ("depot-mode", "seven-conditions"))
STORED = {f"status({data})": "valid" for data in ("train_data", "ma", "ssp", "gradient")}
# For each amendment: signals in Stand By, the mode that follows, and a scenario that shows it.
CASES = {
    DEPOT: (
        {"depot_key": True, "standstill": True, "desk_open": True},
        "DM",
        'initial = { mode = "SB" }\n[[steps]]\ninputs = { depot_key = true }\nexpect.mode = "DM"',
    ),
    SEVEN: (
        {"level": "L0", "desk_open": True, **STORED},
        "SB",
        (EXAMPLES / "scenarios/start-of-mission.toml").read_text("utf-8"),
    ),
}
both = pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)


def failing(run):
    checks = json.loads(run.out)["checks"]
    return {c["name"] for c in checks if c["verdict"] in ("refuted", "unknown") and not c["known"]}


def test_the_examples_are_short_and_aligned(cli):
    assert len(DEPOT.read_text("utf-8").splitlines()) <= 60
    assert cli("fmt", "--check", DEPOT.parent).status == 0


@both
def test_the_generated_python_and_c_follow_it(tmp_path, path):
    spec, (signals, wanted, _) = load(path), CASES[path]
    package = load_package(spec)
    move = package.ModeMachine(package.Mode.SB).step(package.Signals.from_values(signals))
    assert (move.target if move else "SB") == wanted
    request = {"id": 1, "table": "4.6.2", "mode": "SB", "signals": signals}
    program = compiled(spec, tmp_path / "c")
    answer = subprocess.check_output([program], input=json.dumps(request) + "\n", text=True)
    assert f'"{wanted}"' in answer.splitlines()[-1]


@both
def test_it_runs(cli, path):
    Path("scenario.toml").write_text(CASES[path][2], "utf-8")
    run = cli("run", "scenario.toml", "--srs", path)
    assert run.status == 0, run.out + run.err


@pytest.mark.parametrize(("path", "shown"), [(DEPOT, "SB -> DM"), (SEVEN, "[81]")], ids=["1", "2"])
def test_it_differs_from_the_baseline(cli, path, shown):
    run = cli("diff", "4.0.0", path, "--no-findings")
    assert (run.status, shown in run.out) == (1, True), run.err


@pytest.mark.exhaustive
@both
def test_its_generated_c_passes_its_suite(cli, tmp_path, path):
    assert cli("generate", "--srs", path, "--out", "python").status == 0
    assert cli("suite", "--srs", path, "--table", "4.6.2", "--out", "suite").status == 0
    program = compiled(load(path), tmp_path / "c")
    assert cli("conform", "--srs", path, "--table", "4.6.2", "--", program).status == 0


@pytest.mark.exhaustive
@both
def test_it_is_proved_but_for_what_has_another_cause(cli, path):
    left = {
        "reach mode_and_level UN L1",
        "reach mode_and_level UN L2",
        "invariant authority_needs_level with ties open",
    }
    run = cli("prove", "--srs", path, "--format", "json")
    assert (run.status, failing(run)) == ((1, left) if path == SEVEN else (0, set()))


COMMANDS = {
    "check": [],
    "conform": ["--table", "4.8.4.1.1", "--", sys.executable, EXAMPLES / "adapters/adapter.py"],
    "curves": [EXAMPLES / "braking/stop.toml"],
    "decode": ["A0007F8020007FC0"],
    "encode": [EXAMPLES / "telegrams/main-signal.toml"],
    "explain": ["linking", "--mode", "SB", "--level", "L1"],
    "fmt": ["--check"],
    "generate": ["--out", "out"],
    "import": ["sheet.csv", "--partial"],
    "init": ["out"],
    "lint": [EXAMPLES / "lines/faulty.toml"],
    "prove": ["--table", "4.8.4.1.1"],
    "run": [EXAMPLES / "scenarios/yard.toml"],
    "suite": ["--table", "4.8.4.1.1", "--out", "out"],
    "table": ["4.6.2"],
    "trace": [ROOT, "--section", "4.6"],
}


def test_every_command_with_a_spec_is_listed():
    commands = typer.main.get_command(application()).commands
    taking = {name for name, c in commands.items() if any("--srs" in p.opts for p in c.params)}
    assert taking == set(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_reads_an_amendment(cli, command):
    Path("sheet.csv").write_text("from,to,priority,conditions\nSH,NL,6,46\n", "utf-8")
    Path("bad.etcs").write_text('amends "4.0.0"\nreplace constant V_NVSTFF = = 1\n', "utf-8")
    run = cli(command, "--srs", "bad.etcs", *COMMANDS[command])
    assert (run.status, run.err.split(" ")[0]) == (2, "bad.etcs:2:29:")


@pytest.mark.exhaustive
@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_works_on_an_amendment(cli, command):
    Path("sheet.csv").write_text("from,to,priority,conditions\nSH,NL,6,46\n", "utf-8")
    run = cli(command, "--srs", DEPOT, *COMMANDS[command])
    assert run.status in (0, 1), run.err


def test_table_and_explain_show_the_amended_cell(cli):
    change = "replace cells of accepted_in_mode\n | information | DM |\n | linking | A |"
    Path("a.etcs").write_text(f'amends "{DEPOT.as_posix()}"\n{change}\n', "utf-8")
    rows = cli("table", "4.8.4", "--srs", "a.etcs", "--format", "csv").out.splitlines()
    assert (rows[0][-3:], rows[2][:8], rows[2][-2:]) == (",DM", "Linking,", ",A")
    asked = ("linking", "--mode", "DM", "--level", "L1", "--format", "json")
    assert '"a.etcs:4"' in cli("explain", *asked, "--srs", "a.etcs").out
