"""Speed of the codec, and the memory that `etcs decode` needs for a long file.

Usage: python benchmarks/bench_codec.py [LINES]
It reads the Amsterdam-Utrecht telegrams from ../shared. Rates are per second of CPU time.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from etcs.telegrams import Codec

DATA = Path(__file__).parents[2] / "shared/trackside/telegrams/amsterdam-utrecht.json"
TARGET = 20_000


def rate(work: Callable[[Any], object], cases: Sequence[Any], rounds: int = 7) -> float:
    """The median of some rounds, each of at least 0.2 s."""
    rates = []
    for _ in range(rounds):
        start, done = time.process_time(), 0
        while (spent := time.process_time() - start) < 0.2:
            for case in cases:
                work(case)
            done += len(cases)
        rates.append(done / spent)
    return sorted(rates)[rounds // 2]


def decode_file(lines: Sequence[str], count: int) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of `etcs decode FILE --format json`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "telegrams.txt")
        with path.open("w") as file:
            file.writelines(f"{line}\n" for line in itertools.islice(itertools.cycle(lines), count))
        command = [sys.executable, "-m", "etcs", "decode", str(path), "--format", "json"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    if status:
        raise SystemExit("etcs decode failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(count: int) -> None:
    if not DATA.exists():
        print(f"skipped: {DATA} is absent")
        return
    codec, items = Codec(), json.loads(DATA.read_text())["items"]
    cases = [(item["hex"], "telegram" if item["kind"] == "balise" else "radio") for item in items]
    decoded = rate(lambda case: codec.decode(*case, version="1.0"), cases)
    print(f"decode from hex: {decoded:,.0f} a second (target {TARGET:,})")
    telegrams = [codec.decode(*case, version="1.0") for case in cases]
    print(f"encode and read back: {rate(codec.encode, telegrams):,.0f} a second")
    balises = [text for text, kind in cases if kind == "telegram"]
    user = [codec.read(text).user_data for text in balises[:20]]
    print(f"shape, long: {rate(lambda bits: codec.shape(bits, long=True), user, 3):,.0f} a second")
    shaped = [codec.shape(bits, long=True) for bits in user]
    print(f"decode shaped, long: {rate(codec.decode, shaped):,.0f} a second")
    for lines in (1, 1000, count):
        seconds, megabytes = decode_file(balises, lines)
        print(f"etcs decode, {lines:,} lines: {seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
