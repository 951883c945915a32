"""The usual mistakes with `etcs run`, `etcs lint` and their Python calls."""

import ast
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import etcs
from etcs.onboard import standard_of
from etcs.simulation.files.stdio import StdioSession
from etcs.simulation.record import KINDS

from helpers.files import ROOT, edit

ETCS = (sys.executable, "-m", "etcs")
STEP = 'initial.mode = "SR"\n[[steps]]\n'
LINE = "[line]\nspeed_profile_kmh = [[0, 80]]\n"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (STEP + 'expect.events = { kind = "rejectd", count = 0 }', "did you mean `rejected`"),
        (STEP + 'expect.events = { clause = "4.8.3 ", count = 0 }', "the number of a clause"),
        (STEP + "expect.events = { count = 0 }", "it names nothing to check"),
        (STEP + "expect = {}", "step 1: `expect`: it names nothing to check"),
        (STEP + "wait_s = 1\nuntil = {}", "step 1: `until`: it names nothing to check"),
        ('steps = [{ wait_s = 1 }]\nexpected = { mode = "TR" }', "did you mean `expect`"),
        (STEP + 'driver = "enter_sr_limits"\nvalues.speed_kmh = "40 m"', "not a speed"),
        (STEP + "inputs.train_data.lenght = 300", "did you mean `length`"),
        (STEP + "inputs.train_data.brake_models = 3", "`inputs.train_data.brake_models`"),
        (STEP + '[equipment]\nautomatic_conditions = ["pantograf"]', "did you mean `pantograph`"),
        (STEP + '[equipment]\nvalidated_items = ["lenght"]', "did you mean `length`"),
        ('titel = "A run"', "did you mean `title`"),
        ('line = "absent.toml"', "`line`: there is no file absent.toml"),
        ('train = "absent.toml"', "`train`: there is no file absent.toml"),
        ("signals = [{ position_m = 50 }]", "a key of a line, not of a scenario"),
        (LINE + 'driver = "reckless"', "move it above [line]"),
        (LINE + "signals = [{ position_m = 0.05 }, { position_m = 0.9 }]", "only 0.85 m beyond"),
        (LINE + 'level = "L2"\nsignals = [{ position_m = 5 }, { position_m = 5 }]', "only 0 m"),
    ],
)
def test_a_mistake_on_the_last_line_gets_one_error_there(cli, tmp_path, expect, text, said):
    (tmp_path / "s.toml").write_text(text)
    status, out, err = cli("run", "s.toml")
    assert (status, out, err.count(": error: ")) == (2, "", 1)
    assert err.startswith(f"s.toml:{len(text.splitlines())}:")
    assert said in err
    expect(err, text.splitlines()[-1])


def test_an_expectation_can_name_each_kind_that_the_on_board_logs():
    logged = {
        kind.value
        for path in (ROOT / "model").glob("*/*.py")
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call) and getattr(call.func, "attr", "") == "log"
        for kind in ast.walk(call.args[0])
        if isinstance(kind, ast.Constant) and isinstance(kind.value, str)
    }
    assert logged | {"accepted", "buffered", "rejected", "drive", "implausible", "overrun"} == set(
        KINDS
    )
    manual = (ROOT / "docs/running.md").read_text("utf-8")
    assert ", ".join(f"`{kind}`" for kind in KINDS) in manual


@pytest.mark.parametrize(
    ("key", "line"),
    [
        ("train_data.brake_models", {"time": 1, "train_data": {"brake_models": 3}}),
        ("balises.0.odometer", {"time": 1, "balises": [{"data": "A0"}]}),
        ("radio", {"time": 1, "radio": [{"kind": "dta", "peer": [1, 1]}]}),
        ("inactive_brakes", {"time": 1, "inactive_brakes": -1}),
        ("start.lrbg", {"start": {"lrbg": [1, 99999]}}),
        ("start.nid_ntc", {"start": {"level": "NTC", "nid_ntc": 256}}),
        ("start.rbc", {"start": {"rbc": [9999, 1]}}),
        ("start.line_speed", {"start": {"line_speed": -1}}),
        ("start.system_version", {"start": {"system_version": "4.0.0"}}),
        ("start.national_values.V_NVSTF", {"start": {"national_values": {"V_NVSTF": 4}}}),
        ("start.national_values.V_NVSTFF", {"start": {"national_values": {"V_NVSTFF": "4"}}}),
        ("start.national_values.M_NVDERUN", {"start": {"national_values": {"M_NVDERUN": "no"}}}),
        ("start.national_values.M_NVCONTACT", {"start": {"national_values": {"M_NVCONTACT": 1}}}),
        ("equipment.train", {"equipment": {"train": {"length": -1}}}),
        ("equipment.train.lenght", {"equipment": {"train": {"lenght": 1}}}),
    ],
)
def test_a_faulty_line_of_another_simulator_is_answered_with_its_key(key, line):
    (answer,) = StdioSession(standard_of()).answers([json.dumps(line).encode()])
    assert json.loads(answer)["error"]["key"] == key


def test_another_simulator_sets_national_values():
    values = {"V_NVSTFF": 5, "M_NVDERUN": False, "M_NVCONTACT": "apply_brake", "Kr_int": 1}
    start = {"mode": "SR", "level": "L1", "train_data_valid": True, "national_values": values}
    lines = [json.dumps(line).encode() for line in ({"start": start}, {"time": 1})]
    _, answer = StdioSession(standard_of()).answers(lines)
    assert json.loads(answer)["limits"]["permitted"] == 5


def test_python_takes_what_the_commands_take(tmp_path):
    line = ROOT / "examples/lines/faulty.toml"
    assert etcs.lint(line, level="2") == etcs.lint(line, level="L2") != etcs.lint(line)
    with pytest.raises(etcs.InputError, match="unknown level `3`"):
        etcs.lint(line, level="3")
    with pytest.raises(etcs.InputError, match="not in a checkout"):
        etcs.trace(str(tmp_path))


def test_a_folder_may_hold_the_line_and_train_of_its_scenarios(cli, tmp_path):
    (tmp_path / "line.toml").write_text("speed_profile_kmh = [[0, 80]]")
    (tmp_path / "emu.toml").write_text((ROOT / "examples/braking/stop.toml").read_text())
    (tmp_path / "s.toml").write_text(f'line = "./line.toml"\ntrain = "emu.toml"\n{STEP}')
    said = "ok     s.toml: 0 of 0 expectations met; modes SR; 1 warning\n"
    said += "  warning: the run checks nothing: it has no expectation\n"
    assert cli("run", ".")[:2] == (0, said)
    (tmp_path / "t.toml").write_text(f'train = "u.toml"\n{STEP}')
    (tmp_path / "u.toml").write_text(
        STEP + (ROOT / "simulation/braking/trains/freight.toml").read_text()
    )
    assert "3 of 3 scenarios passed" in cli("run", ".").out
    (tmp_path / "stray.toml").write_text("speed_profile_kmh = [[0, 80]]")
    assert cli("run", ".").err.startswith("stray.toml:1:")


def test_a_constant_that_an_edit_has_renamed_is_named(cli, tmp_path, copy, monkeypatch):
    edit(copy / "modes/values.etcs", "constant V_NVSTFF ", "constant V_STAFF ")
    (tmp_path / "s.toml").write_text(STEP)
    monkeypatch.setattr(sys, "stdin", None)
    for command in (("run", "s.toml"), ("run", "--stdio"), ("lint", "s.toml")):
        status, _, err = cli(*command, "--srs", copy)
        assert status == 2
        assert err.startswith(f"{copy}/modes/values.etcs:4: error: the spec lacks `V_NVSTFF`")


def test_a_file_in_place_of_the_folder_is_reported_once(cli, tmp_path):
    (tmp_path / "s.toml").write_text(STEP)
    cause = "a file stands where a folder must be"
    said = f"s.toml: error: cannot write into it: {cause} [unwritable]\n"
    assert cli("run", "s.toml", "s.toml", "--jobs", 2, "--out", "s.toml") == (2, "", said)


@pytest.mark.skipif(os.name != "posix", reason="it needs process groups")
def test_ctrl_c_ends_the_running_and_the_waiting_scenarios(tmp_path):
    (tmp_path / "s.toml").write_text(STEP + "wait_s = 1e6")
    with subprocess.Popen(
        [*ETCS, "run", *["s.toml"] * 6, "--jobs", "2", "--out", "out"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            while run.poll() is None and len(list(tmp_path.glob("out/*.jsonl"))) < 2:
                time.sleep(0.05)
            os.killpg(run.pid, signal.SIGINT)
            _, err = run.communicate(timeout=120)
        finally:
            if run.poll() is None:
                os.killpg(run.pid, signal.SIGKILL)
    assert (run.returncode, err.strip()) == (130, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="it needs forked workers")
def test_a_killed_worker_ends_the_run_with_an_error(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("etcs.running._outcome", lambda *_: os._exit(9))
    (file := tmp_path / "s.toml").write_text(STEP + "wait_s = 1")
    said = "etcs: error: a worker process was killed, perhaps out of memory\n"
    assert cli("run", file, file, file, "--jobs", 2) == (2, "", said)


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_is_no_finding(unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with os.fdopen(writer, "wb") as pipe:
        command = [*ETCS, "--version"]
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, env=environment)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_closed_input_is_an_empty_one(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert cli("run", "--stdio") == (0, "", "")
