"""Wall time and peak memory of the commands, each from a cold process."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = 3
# Arguments, and the targets in seconds and megabytes.
COMMANDS = [
    (["--help"], 0.3, None),
    (["prove", "--table", "4.6.2"], 3, 300),
    (["prove"], 15, 1000),
]


def megabytes(pid: int) -> float:
    """Of a process and its children together, a shared page counted once. Linux only."""
    try:
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        children = [p.read_text().split() for p in Path(f"/proc/{pid}/task").glob("*/children")]
    except OSError:
        return 0
    own = sum(int(line.split()[1]) for line in lines if line.startswith("Pss:")) / 1024
    return own + sum(megabytes(int(child)) for listed in children for child in listed)


def measure(arguments: list[str], watch_memory: bool) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0.0
        command = [sys.executable, "-m", "etcs", *arguments]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
            while watch_memory and process.poll() is None:
                peak = max(peak, megabytes(process.pid))
                time.sleep(0.05)
        if process.returncode:
            raise SystemExit(f"etcs {' '.join(arguments)} exited {process.returncode}")
        return time.perf_counter() - start, peak


def main() -> None:
    print(f"{os.cpu_count()} cores; the median of {RUNS} runs, and one more for memory")
    for arguments, seconds, memory in COMMANDS:
        times = [measure(arguments, False)[0] for _ in range(RUNS)]
        text = f"{statistics.median(times):.2f} s (target {seconds})"
        if memory:
            text += f", {measure(arguments, True)[1]:.0f} MB (target {memory})"
        print(f"etcs {' '.join(arguments)}: {text}")


if __name__ == "__main__":
    main()
