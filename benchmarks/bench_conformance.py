"""How long `etcs conform` takes, from its start to its verdict. Prints the best of three runs."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ADAPTERS = Path(__file__).parent.parent / "examples" / "adapters"
ETCS = [sys.executable, "-m", "etcs"]
RUNS = 3


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(arguments: list[str | Path]) -> tuple[float, float, str]:
    wall, processor = time.perf_counter(), processor_time()
    done = subprocess.run(
        [*ETCS, "conform", *arguments], capture_output=True, text=True, check=True
    )
    return time.perf_counter() - wall, processor_time() - processor, done.stdout.partition("\n")[0]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "transitions.tsv")
        table.write_bytes(subprocess.check_output([*ETCS, "table", "4.6.2", "--format", "tsv"]))
        by_conditions: list[str | Path] = ["--table", "4.6.2", "--inputs", "conditions"]
        generated: list[str | Path] = ["--", sys.executable, ADAPTERS / "adapter.py"]
        runs = {
            "4.6.2 by conditions (target 5 s)": [
                *by_conditions,
                *("--", sys.executable, ADAPTERS / "mode_table.py", table),
            ],
            "sequences": ["--sequences", *generated],
            "whole suite (target 60 s)": generated,
        }
        for title, arguments in runs.items():
            wall, processor, verdict = min(timed(arguments) for _ in range(RUNS))
            print(f"{title:<34} {wall:5.1f} s wall {processor:5.1f} s CPU  {verdict}")


if __name__ == "__main__":
    main()
