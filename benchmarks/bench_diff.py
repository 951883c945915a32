"""How long `etcs diff` takes beyond its two proofs.

Usage: python benchmarks/bench_diff.py
Each run is the whole command, with the page, from start-up to exit.
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time

PAIRS = [("3.6.0", "4.0.0"), ("3.3.0", "4.0.0"), ("3.3.0", "3.6.0"), ("4.0.0", "4.0.0")]
TARGET_S = 10
ROUNDS = 3


def run(old: str, new: str) -> tuple[float, float]:
    """Wall and CPU seconds."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "etcs", "diff", old, new, "--no-findings", "--out", folder]
        status = subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode
    if status != (old != new):
        raise SystemExit(f"etcs diff {old} {new} ended with status {status}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return time.perf_counter() - start, cpu


def main() -> None:
    for old, new in PAIRS:
        runs = [run(old, new) for _ in range(ROUNDS)]
        wall, cpu = map(statistics.median, zip(*runs, strict=True))
        print(f"diff {old} {new}: {wall:.1f} s wall, {cpu:.1f} s CPU (target {TARGET_S} s)")


if __name__ == "__main__":
    main()
