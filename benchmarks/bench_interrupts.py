"""How long Ctrl-C and SIGTERM take to end each long command and all of its processes (Linux).

Usage: python benchmarks/bench_interrupts.py
Each command is signalled early and late in its work, with one core and with all.
"""

import signal
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from helpers.interrupting import ETCS, cpu_seconds, interrupt, started, wait_until  # noqa: E402

TARGET_S = 2
# The signal, the number of cores (None is all), and the seconds of work before it is sent.
TRIALS = [(signal.SIGINT, 1, 3), (signal.SIGTERM, None, 3), (signal.SIGINT, None, 1)]
COMMANDS = [
    ["prove"],
    ["diff", "3.6.0", "4.0.0"],
    ["suite", "--mutate"],
    ["conform", "--", sys.executable, ROOT / "examples/adapters/adapter.py"],
    ["run", *[ROOT / "examples/scenarios/level-2-line.toml"] * 20, "--out", "runs"],
    ["curves", ROOT / "examples/braking/stop.toml", "--sweep", "train.length_m=100:892:0.08"],
]


def seconds_to_end(arguments: list, number: int, cores: int | None, worked: float) -> float:
    with tempfile.TemporaryDirectory() as folder, started([*ETCS, *arguments], folder, cores) as it:
        wait_until(lambda: it.poll() is not None or cpu_seconds(it.pid) > worked)
        status, errors, seconds = interrupt(it, number)
    if status != 128 + number or errors:
        raise SystemExit(f"etcs {arguments[0]} ended with status {status}\n{errors}")
    return seconds


def main() -> None:
    slowest = 0.0
    for arguments in COMMANDS:
        worst = max(seconds_to_end(arguments, *trial) for trial in TRIALS)
        print(f"etcs {arguments[0]:<8} at most {worst:.2f} s in {len(TRIALS)} trials", flush=True)
        slowest = max(slowest, worst)
    if slowest > TARGET_S:
        raise SystemExit(f"the target of {TARGET_S} s is missed")


if __name__ == "__main__":
    main()
