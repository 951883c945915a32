"""Ctrl-C and SIGTERM end a command quietly and leave nothing. benchmarks/ has the time it takes."""

import json
import signal
import sys

import pytest

from helpers.files import ROOT
from helpers.interrupting import ETCS, cpu_seconds, family, interrupt, started, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they read /proc")

LINE = ROOT / "examples/scenarios/level-2-line.toml"
SWEEP = ["curves", ROOT / "examples/braking/stop.toml", "--sweep", "train.length_m=100:892:0.08"]
SIGNALS = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["int", "term"])
# Runs a piece of Python as the work of the `etcs` command.
AS_COMMAND = "import sys, etcs.cli; etcs.cli.main = lambda: exec(sys.argv[1], {}); etcs.cli.run()"


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.exhaustive)


@pytest.mark.parametrize(
    ("arguments", "number", "cores", "worked_s"),
    [
        (["prove"], signal.SIGINT, 1, 0.15),
        (["suite", "--out", "o"], signal.SIGINT, 1, 2),
        slow(["prove"], signal.SIGINT, 1, 3),
        slow(["prove"], signal.SIGTERM, 2, 3),
        slow(["prove"], signal.SIGINT, 2, 3),
        slow(["diff", "3.6.0", "4.0.0", "--out", "o"], signal.SIGINT, 2, 3),
        slow([*SWEEP, "--out", "o"], signal.SIGINT, 2, 3),
        slow([*SWEEP, "--out", "o"], signal.SIGTERM, 2, 3),
        slow(["generate", "--out", "o"], signal.SIGTERM, 2, 0.8),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else None,
)
def test_long_work_ends_and_writes_nothing(tmp_path, arguments, number, cores, worked_s):
    with started([*ETCS, *arguments], tmp_path, cores) as process:
        wait_until(lambda: process.poll() is not None or cpu_seconds(process.pid) > worked_s)
        assert interrupt(process, number)[:2] == (128 + number, "")
    assert not list(tmp_path.iterdir())


def test_a_cancelled_run_leaves_no_worker_and_no_earlier_verdict(cli, tmp_path):
    assert cli("run", ROOT / "examples/scenarios/start-of-mission.toml", "--out", "o").status == 0
    with started([*ETCS, "run", *[LINE] * 20, "--jobs", 2, "--out", "o"], tmp_path) as process:
        wait_until((tmp_path / "o/level-2-line-2.jsonl").exists)
        assert len(family(process.pid)) == 3
        status, errors, _ = interrupt(process, signal.SIGTERM)
    said = "no new result replaces o/results.json, o/results.xml, so `.stale` is added to each name"
    kept = "kept from an earlier run, and not part of these results: o/start-of-mission.html"
    assert (status, errors) == (143, f"note: {kept}\nnote: {said}\n")
    assert not [*tmp_path.glob("o/*.tmp"), *tmp_path.glob("o/*.xml")]
    for record in tmp_path.glob("o/*.jsonl"):
        assert all(json.loads(line) for line in record.read_text("utf-8").splitlines())


@SIGNALS
def test_the_program_under_test_ends_too(tmp_path, number):
    program = "import time; open('ready', 'w').close(); time.sleep(600)"
    options = ["--table", "3.13.9.2.3", "--timeout", 600, "--", sys.executable, "-c", program]
    with started([*ETCS, "conform", *options], tmp_path) as process:
        wait_until((tmp_path / "ready").exists)
        assert interrupt(process, number)[:2] == (128 + number, "")


HARD_QUERY = """
import itertools, z3
from etcs.proofs import solver
from etcs.support.interrupts import last_resort
pigeons = [[z3.Bool(f"{pigeon} {hole}") for hole in range(14)] for pigeon in range(15)]
query = z3.SimpleSolver()
query.add(*map(z3.Or, pigeons))
for hole in zip(*pigeons):
    query.add(*(z3.Not(z3.And(*two)) for two in itertools.combinations(hole, 2)))
with last_resort(lambda: open("cleared", "w").close()):
    open("ready", "w").close()
    query.check()
"""
DESTRUCTOR = """
import time
from etcs.support.interrupts import last_resort
class Term:
    def __del__(self):
        open("ready", "w").close()
        while True:
            pass
with last_resort(lambda: open("cleared", "w").close()):
    Term()
    time.sleep(600)
"""


@SIGNALS
@pytest.mark.parametrize("work", [HARD_QUERY, DESTRUCTOR], ids=["z3", "destructor"])
def test_work_that_cannot_take_the_interrupt_is_ended_all_the_same(tmp_path, work, number):
    with started([sys.executable, "-c", AS_COMMAND, work], tmp_path) as process:
        wait_until((tmp_path / "ready").exists)
        before = cpu_seconds(process.pid)
        wait_until(lambda: cpu_seconds(process.pid) > before + 0.1)
        assert interrupt(process, number)[:2] == (128 + number, "")
    assert (tmp_path / "cleared").exists()


def test_a_signal_waits_until_all_outputs_are_in_place(tmp_path):
    work = """
import os, pathlib, signal
from etcs.support.outputs import write_files
move = pathlib.Path.replace
pathlib.Path.replace = lambda *paths: (move(*paths), os.kill(os.getpid(), signal.SIGTERM))
write_files({pathlib.Path(name): "new" for name in "ab"})
open("went on", "w").close()
"""
    with started([sys.executable, "-c", AS_COMMAND, work], tmp_path) as process:
        assert process.wait(120) == 143
    assert sorted(path.name for path in tmp_path.iterdir()) == [".etcs-outputs", "a", "b"]


@pytest.mark.parametrize(
    ("isolated", "number", "status"),
    [(True, signal.SIGINT, 130), (False, signal.SIGKILL, -signal.SIGKILL)],
    ids=["new interpreters, as for cvc5 and on Windows", "the parent is killed outright"],
)
def test_busy_workers_end_with_their_parent(tmp_path, isolated, number, status):
    work = f"""
import time
from etcs.support.workers import results_in_order
results_in_order(time.sleep, [600, 600], 2, isolated={isolated})
"""
    with started([sys.executable, "-c", AS_COMMAND, work], tmp_path) as process:
        wait_until(lambda: len(family(process.pid)) >= 3)
        assert interrupt(process, number)[:2] == (status, "")
