"""Measures the on-board's cycle, and whole runs, beside another installation such as a release.

Usage: python benchmarks/bench_onboard.py [OTHER_PYTHON]

Each interpreter runs the scenarios and records what its on-board is given. It then feeds that to a
new on-board, with no simulation around it. The interpreters take turns, and the least CPU time of
each counts. Only the public interface is used.
"""

import json
import subprocess
import sys
import time
from copy import copy
from pathlib import Path
from typing import Any
from unittest.mock import patch

import etcs
from etcs.onboard import Inputs, OnBoard, Outputs

ROOT = Path(__file__).parents[1]
SCENARIOS = [
    *(ROOT / f"tests/released/examples/scenarios/level-{n}-line.toml" for n in (1, 2)),
    ROOT / "tests/released/examples/scenarios/level-borders.toml",
    ROOT.parent / "shared/trackside/sequences/openetcs-amsterdam-utrecht.json",
]
ROUNDS, TARGET = 5, 1.6


def recorded(scenario: Path) -> tuple[tuple[Any, ...], list[Inputs]]:
    """Run a scenario, and give the arguments of its on-board and the inputs of every cycle."""
    cycles, step = [], OnBoard.step

    def recording(onboard: OnBoard, inputs: Inputs) -> Outputs:
        cycles.append(copy(inputs))
        return step(onboard, inputs)

    with (
        patch.object(OnBoard, "__init__", autospec=True, side_effect=OnBoard.__init__) as built,
        patch.object(OnBoard, "step", recording),
    ):
        etcs.run(scenario)
    return built.call_args.args[1:], cycles


def measure(scenario: Path) -> dict[str, float]:
    """Give the number of cycles, and the seconds for the on-board alone and for the whole run."""
    arguments, cycles = recorded(scenario)
    began = time.process_time()
    onboard = OnBoard(*arguments)
    for inputs in cycles:
        onboard.step(inputs)
    between = time.process_time()
    etcs.run(scenario)
    return {
        "cycles": len(cycles),
        "on-board": between - began,
        "run": time.process_time() - between,
    }


def best_of(pythons: list[str], scenario: Path) -> list[dict[str, float]]:
    """Measure a scenario with each interpreter in turn, and keep the best figures of each."""
    commands = [[python, "-P", __file__, "--measure", str(scenario)] for python in pythons]
    rounds = [[json.loads(subprocess.check_output(c)) for c in commands] for _ in range(ROUNDS)]
    return [{k: min(r[k] for r in own) for k in own[0]} for own in zip(*rounds, strict=True)]


def main(others: list[str]) -> None:
    """Print one line for each scenario that is present."""
    for scenario in filter(Path.exists, SCENARIOS):
        ours, *theirs = best_of([sys.executable, *others], scenario)
        line = f"{scenario.stem}: {ours['on-board'] / ours['cycles'] * 1e6:.0f} us a cycle"
        for other in theirs:
            alone, whole = (other[part] / ours[part] for part in ("on-board", "run"))
            line += f", {alone:.2f} times as fast (target {TARGET}); whole run {whole:.2f}"
        print(line)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        print(json.dumps(measure(Path(sys.argv[2]))))
    else:
        main(sys.argv[1:])
