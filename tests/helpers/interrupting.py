"""Starts `etcs` in a session of its own, sends it a real signal, and sees what is left (Linux)."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

ETCS = [sys.executable, "-m", "etcs"]
PATIENCE_S = 120


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.01)


def status_fields(pid):
    """The fields of /proc/PID/stat that follow the name, or None if the process has ended."""
    with suppress(OSError):
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return fields if fields[0] != "Z" else None
    return None


def family(pid):
    """A process and all its living descendants."""
    found = [pid] if status_fields(pid) else []
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            found += [each for child in children.read_text().split() for each in family(int(child))]
    return found


def cpu_seconds(pid):
    """The time that a process and its descendants have worked, which no load changes."""
    ticks = sum(int(n) for each in family(pid) for n in (status_fields(each) or ())[11:15])
    return ticks / os.sysconf("SC_CLK_TCK")


@contextmanager
def started(command, folder, cores=None):
    def prepare():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    with subprocess.Popen(
        list(map(str, command)),
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=prepare,
    ) as process:
        try:
            yield process
        finally:
            for pid in family(process.pid) if process.poll() is None else ():
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)


def interrupt(process, number):
    """Signal it, and give its status, its standard error, and the seconds until all had ended.

    Ctrl-C goes to the whole group, as from a terminal. Any other signal goes to the process alone.
    """
    pids, start = family(process.pid), time.monotonic()
    assert process.poll() is None, process.stderr.read()
    (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
    wait_until(lambda: not any(map(status_fields, pids)))
    seconds = time.monotonic() - start
    _, errors = process.communicate(timeout=PATIENCE_S)
    return process.returncode, errors.decode(), seconds
