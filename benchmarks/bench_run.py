"""How fast a scenario runs, and how that and the on-board's memory grow with the line.

Usage: python benchmarks/bench_run.py
Times are CPU time, the best of three. The on-board's memory is the size of its pickle.
"""

import pickle
import resource
import subprocess
import sys
import time
from pathlib import Path

from etcs.onboard import standard_of
from etcs.simulation.dynamics import Dynamics
from etcs.simulation.files.documents import ScenarioDocument
from etcs.simulation.files.scenarios import scenario_in
from etcs.simulation.motion import drive
from etcs.simulation.player import play
from etcs.simulation.record import Record
from etcs.simulation.recorder import RunRecorder
from etcs.simulation.scenario import Scenario
from etcs.simulation.world import World

AMSTERDAM = Path(__file__).parents[2] / "shared/trackside/sequences/openetcs-amsterdam-utrecht.json"
ROUNDS = 3
SHORT_KM, BLOCK_M = 20, 2000
STANDARD = standard_of()


def scenario(level: str, kilometres: int) -> Scenario:
    """Each block has a signal, a further group, two gradients and a speed."""
    blocks = list(enumerate(range(0, kilometres * 1000 + 1, BLOCK_M)))
    line = {
        "level": level,
        "speed_profile_kmh": [[at - 500, (160, 160, 120, 140, 160)[n % 5]] for n, at in blocks],
        "gradient_permille": [
            [at + offset, slope] for _, at in blocks for offset, slope in ((-500, 5), (500, -5))
        ],
        "balise_groups": [{"position_m": at + 20} for _, at in blocks],
        "signals": [{"position_m": at + 300, "danger_point_m": 100} for _, at in blocks],
    }
    return scenario_in(ScenarioDocument({"line": line, "train": "intercity"}), STANDARD)


def timed(given: Scenario) -> tuple[float, Record]:
    began = time.process_time()
    record = play(given, STANDARD)
    seconds = time.process_time() - began
    if not record.ok or given.line.signals[-1].position - record.samples[-1].position > 100:
        raise SystemExit(f"the train did not get to the end: {record.failures}")
    return seconds, record


def most_memory(given: Scenario) -> int:
    """Looked at every 20 seconds of the run."""
    world = World(given, STANDARD, RunRecorder(Record("", ""), None, sampling=False))
    world.settle()
    dynamics, most = Dynamics(world), 0
    while world.position < given.line.signals[-1].position - 100:
        drive(dynamics, "careful", float("inf"), 20, bool)
        most = max(most, len(pickle.dumps(world.onboard)))
    return most


def whole_command(path: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "etcs", "run", path], stdout=subprocess.PIPE, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    for level in ("L1", "L2"):
        found = []
        for kilometres in (SHORT_KM, 10 * SHORT_KM):
            given = scenario(level, kilometres)
            seconds, record = min((timed(given) for _ in range(ROUNDS)), key=lambda run: run[0])
            found.append((seconds, memory := most_memory(given)))
            faster = record.samples[-1].time / seconds
            print(
                f"{level}, {kilometres} km: {seconds:.2f} s, {faster:.0f} times real time "
                f"(target 400), on-board at most {memory / 1000:.1f} kB"
            )
        (short_s, short_bytes), (long_s, long_bytes) = found
        print(
            f"{level}, ten times the line: {long_s / short_s:.1f} times the time (target 12), "
            f"{long_bytes / short_bytes:.2f} times the memory"
        )
    if AMSTERDAM.exists():
        seconds = min(whole_command(AMSTERDAM) for _ in range(ROUNDS))
        print(f"Amsterdam to Utrecht, the whole command: {seconds:.2f} s (target 5)")


if __name__ == "__main__":
    main()
