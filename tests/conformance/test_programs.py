"""Programs that misbehave get a clear verdict, and leave nothing behind."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

# Answers `good` requests correctly, and then does `{fault}` for each that is left.
PROGRAM = """
def door(request):
    holding = request["conditions"]
    if request["mode"] == "shut":
        return "stuck" if 2 in holding else "ajar" if 1 in holding else "shut"
    return "shut" if 3 in holding else request["mode"]
def say(**reply):
    print(json.dumps(reply), flush=True)
{before}
for line in sys.stdin:
    request = json.loads(line)
    if request["id"] <= {good}:
        say(id=request["id"], mode=door(request))
    else:
        {fault}
{after}
"""
CHILD = """
import subprocess
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
with open("pids.tmp", "w") as file:
    file.write(f"{os.getpid()} {child.pid}")
os.rename("pids.tmp", "pids")
"""
OPTIONS = ("--table", "1.4", "--inputs", "conditions", "--format", "json")
FOURTH = "request 4 (1.4/conditions/shut/stuck over ajar)"
BROKEN = f"the answer to {FOURTH} breaks the protocol: "


@pytest.fixture
def program(script):
    def write(fault="pass", good=3, before="", after=""):
        parts = {"fault": fault, "good": good, "before": before, "after": after}
        return script(PROGRAM.format(**parts))

    return write


@pytest.fixture
def conform(cli, door):
    def run(command, timeout=30):
        done = cli("conform", "--srs", door, *OPTIONS, "--timeout", timeout, "--", *command)
        return done.status, json.loads(done.out)

    return run


def is_running(pid):
    """A zombie has ended; it only waits for its parent."""
    try:
        with open(f"/proc/{pid}/stat") as file:  # noqa: PTH123
            return file.read().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def assert_ended(folder):
    wait_until(lambda: not any(map(is_running, (folder / "pids").read_text().split())))


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (
            "raise ValueError('boom')",
            f"the program exited with status 1 before it answered {FOURTH}",
        ),
        (
            "os.kill(os.getpid(), 9)",
            f"the program was killed by signal 9 (Killed) before it answered {FOURTH}",
        ),
        (
            "os.close(1); time.sleep(600)",
            f"the program closed its output before it answered {FOURTH}",
        ),
        ("print('hello \\x1b[2J', flush=True)", BROKEN + "this is not a JSON object: `hello  [2J`"),
        ("os.write(1, b'\\xff\\xfe\\n')", BROKEN + "this is not a JSON object: `\ufffd\ufffd`"),
        ("print('[' * 50000, flush=True)", BROKEN + f"this is not a JSON object: `{'[' * 120}...`"),
        (
            "say(id=request['id'] + 1, mode='shut')",
            BROKEN + 'it should have `id` 4: `{"id": 5, "mode": "shut"}`',
        ),
        ("say(id=request['id'])", BROKEN + 'it gives no value for `mode`: `{"id": 4}`'),
        (
            "say(id=request['id'], mode=['shut'])",
            BROKEN + 'it gives no value for `mode`: `{"id": 4, "mode": ["shut"]}`',
        ),
        (
            "say(unsupported={'mode': ['ajar']})",
            BROKEN + "`unsupported` may hold the lists `tables`, `modes` and `conditions`, not "
            '`{"mode": ["ajar"]}`',
        ),
        (
            "while True: print('x' * 1000, end='')",
            BROKEN + "it is a line of more than 65,536 bytes",
        ),
        (
            "while True: say(id=4, mode='shut')",
            "the answer to request 5 (1.4/conditions/shut/ignores [3]) breaks the protocol: "
            'it should have `id` 5: `{"id": 4, "mode": "shut"}`',
        ),
    ],
)
def test_a_broken_program(conform, program, fault, said):
    status, report = conform(program(fault))
    assert (status, report["verdict"]) == (1, "aborted")
    assert report["summary"] == f"ABORTED: {said}"
    assert report["counts"]["passed"] >= 3
    assert report["counts"]["not_run"] > 0


@pytest.mark.parametrize(
    "fault",
    [
        "time.sleep(600)",
        "while True: print()",
        "while True: print('noise', file=sys.stderr)",
        "while True: say(unsupported={})",
    ],
)
def test_a_program_that_never_answers(conform, program, fault):
    _, report = conform(program(fault, good=0), timeout=0.5)
    assert report["summary"] == (
        "ABORTED: the program did not answer request 1 (1.4/conditions/shut/stay) within 0.5 s"
    )
    assert len(report["problem"]) < 2_000


def test_standard_error_is_shown(conform, program):
    assert "ValueError: boom" in conform(program("raise ValueError('boom')"))[1]["problem"]


@pytest.mark.parametrize(
    ("after", "verdict"),
    [("print('bye')", "aborted"), ("sys.exit(3)", "aborted"), ("time.sleep(600)", "passed")],
)
def test_after_the_last_answer(conform, program, after, verdict):
    _, report = conform(program(good=99, after=after))
    assert (report["verdict"], report["counts"]["not_run"]) == (verdict, 0)


@pytest.mark.parametrize("good", [3, 99])
def test_no_process_is_left(conform, program, tmp_path, good):
    conform(program("print('garbage', flush=True); time.sleep(600)", good, before=CHILD))
    assert_ended(tmp_path)


def test_a_cancelled_run_keeps_its_results(program, door, tmp_path):
    command = [sys.executable, "-m", "etcs", "conform", "--srs", door, *OPTIONS, "--timeout", "600"]
    waits = "exec(" + repr(CHILD) + "); time.sleep(600)"
    with subprocess.Popen(
        [*command, "--", *program(waits)], cwd=tmp_path, stdout=subprocess.PIPE
    ) as process:
        wait_until((tmp_path / "pids").exists)
        os.kill(process.pid, signal.SIGTERM)
        report = json.load(process.stdout)
    assert report["summary"] == "ABORTED: the run was interrupted"
    assert_ended(tmp_path)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        (
            "./nothing",
            "there is no such program [no-program]\n"
            "  hint: give the program and its arguments as separate words after `--`\n",
        ),
        ("door/door.etcs", "cannot run it: Permission denied [no-program]\n"),
    ],
)
def test_a_program_that_cannot_start(cli, door, name, said):
    run = cli("conform", "--srs", door, "--", name)
    assert (run.status, run.out) == (2, "")
    assert run.err == f"{name}: error: {said}"


def test_a_program_that_answers_only_at_the_end(conform, program):
    before = "sys.stdin = sys.stdin.readlines()"
    assert conform(program(good=99, before=before))[1]["verdict"] == "passed"


@pytest.mark.parametrize(
    ("declared", "reason"),
    [({"modes": ["stuck"]}, "mode stuck"), ({"conditions": [2]}, "condition [2]")],
)
def test_what_is_declared_unsupported_never_passes(conform, program, declared, reason):
    status, report = conform(program(good=99, before=f"say(unsupported={declared})"))
    assert (status, report["verdict"]) == (0, "partial")
    assert [entry["reason"] for entry in report["unsupported"]] == [reason]
    assert report["results"]["1.4/conditions/shut/to stuck by [2]"] == "unsupported"
    assert report["results"]["1.4/conditions/shut/to ajar by [1]"] == "passed"


def test_a_program_that_supports_nothing_does_not_pass(conform, program):
    status, report = conform(program(good=99, before="say(unsupported={'tables': ['1.4']})"))
    assert (status, report["verdict"], report["counts"]["passed"]) == (1, "incomplete", 0)
