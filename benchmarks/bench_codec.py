"""Measures the speed of the codec, and the time and memory that `etcs decode` takes for a log.

Usage: python benchmarks/bench_codec.py [OTHER]

OTHER is the Python interpreter of another installation, or a checkout with a `.venv`. Both then
decode the same log in turn, their outputs must be equal, and the ratio of their times is shown.
The telegrams are those of Amsterdam-Utrecht in ../shared. Times are CPU times.
"""

import hashlib
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from etcs.telegrams import Codec, Telegram

DATA = Path(__file__).parents[2] / "shared/trackside/telegrams/amsterdam-utrecht.json"
LOG_LINES, ROUNDS = 40_000, 3
TARGET_RATE, TARGET_RATIO = 20_000, 2.5

# A child's peak memory starts at its parent's, so a small process starts the command.
LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
print(status, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)
"""


class CommandCost(NamedTuple):
    """The CPU time and peak memory of one command, and a digest of what it printed."""

    seconds: float
    megabytes: float
    digest: str


def rate(work: Callable[[Any], object], cases: Sequence[Any], rounds: int = 7) -> float:
    """Return the cases done in a second, as the median of some rounds of at least 0.2 s."""
    rates = []
    for _ in range(rounds):
        start, done = time.process_time(), 0
        while (spent := time.process_time() - start) < 0.2:
            for case in cases:
                work(case)
            done += len(cases)
        rates.append(done / spent)
    return sorted(rates)[rounds // 2]


def moved(record: Any, rng: random.Random) -> Any:
    """Return a packet whose distances are drawn anew, at up to twice what they were."""
    changes: dict[str, object] = {}
    for slot in record.SLOTS:
        value = getattr(record, slot.name)
        if slot.element:
            changes[slot.name] = tuple(moved(each, rng) for each in value)
        elif slot.name.startswith(("D_", "L_")) and isinstance(value, int) and 0 < value < 16_000:
            changes[slot.name] = rng.randint(1, 2 * value)
    return replace(record, **changes)


def varied_log(codec: Codec, telegrams: Sequence[Telegram]) -> Iterator[str]:
    """Yield real telegrams with other identities, counters and distances. No two are equal."""
    rng = random.Random(26)
    for identity in rng.sample(range(16 * 16_000), LOG_LINES):
        telegram = rng.choice(telegrams)
        country, group = divmod(identity, 16_000)
        values = {"NID_C": 420 + country, "NID_BG": group, "M_MCOUNT": rng.randrange(253)}
        header = telegram.header.of(telegram.header.values() | values)
        packets = tuple(moved(packet, rng) for packet in telegram.packets)
        yield codec.encode(Telegram(header, packets, telegram.version)).hex() + "\n"


def decode_file(python: str, log: Path, output: str) -> CommandCost:
    """Run `etcs decode` on a log, with its output going to a file."""
    command = [python, "-m", "etcs", "decode", log.name, "--format", output]
    with tempfile.TemporaryFile() as printed:
        launcher = [sys.executable, "-S", "-c", LAUNCHER, *command]
        done = subprocess.run(
            launcher, stdout=printed, stderr=subprocess.PIPE, cwd=log.parent, check=False
        )
        status, seconds, kilobytes = map(float, done.stderr.split()[-3:])
        if status:
            raise SystemExit(f"{' '.join(command)} failed")
        printed.seek(0)
        digest = hashlib.file_digest(printed, "sha256").hexdigest()
    return CommandCost(seconds, kilobytes / 1024, digest)


def compare(pythons: list[str], log: Path, output: str, times: int) -> None:
    """Print the best of some rounds for each interpreter, and the ratio between them."""
    rounds = [[decode_file(python, log, output) for python in pythons] for _ in range(times)]
    ours, *others = map(min, zip(*rounds, strict=True))
    print(f"etcs decode, {LOG_LINES:,} lines to {output}: {ours.seconds:.2f} s")
    for other in others:
        if other.digest != ours.digest:
            raise SystemExit("the two installations print different results")
        target = f" (target {TARGET_RATIO})" * (output == "text")
        print(
            f"  the other: {other.seconds:.2f} s, {other.seconds / ours.seconds:.1f} times{target}"
        )


def measure_library(codec: Codec, cases: list[tuple[str, Any]]) -> None:
    """Print the rates of the methods of `Codec`."""
    decoded = rate(lambda case: codec.decode(*case, version="1.0"), cases)
    print(f"decode from hex: {decoded:,.0f} a second (target {TARGET_RATE:,})")
    telegrams = [codec.decode(*case, version="1.0") for case in cases]
    print(f"encode and read back: {rate(codec.encode, telegrams):,.0f} a second")
    user = [codec.read(text).user_data for text, kind in cases if kind == "telegram"][:20]
    print(f"shape, long: {rate(lambda bits: codec.shape(bits, long=True), user, 3):,.0f} a second")
    shaped = [codec.shape(bits, long=True) for bits in user]
    print(f"decode shaped, long: {rate(codec.decode, shaped):,.0f} a second")


def measure_command(pythons: list[str], lines: Iterator[str]) -> None:
    """Print the time for the log, and the memory for a short one and one three times as long."""
    with tempfile.TemporaryDirectory() as folder:
        log, other = Path(folder, "log.txt"), Path(folder, "other.txt")
        log.write_text(text := "".join(lines))
        compare(pythons, log, "text", ROUNDS)
        compare(pythons, log, "json", 1)
        for part, times in ((text[: text.index("\n") + 1], 1), (text, 1), (text, 3)):
            with other.open("w") as file:
                file.writelines([part] * times)
            cost, count = decode_file(pythons[0], other, "text"), part.count("\n") * times
            print(f"etcs decode, {count:,} lines: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB")


def main(others: list[Path]) -> None:
    """Measure this installation, beside the others if any are named."""
    if not DATA.exists():
        print(f"skipped: {DATA} is absent")
        return
    codec, items = Codec(), json.loads(DATA.read_text())["items"]
    cases = [(item["hex"], "telegram" if item["kind"] == "balise" else "radio") for item in items]
    measure_library(codec, cases)
    pythons = [str((p / ".venv/bin/python" if p.is_dir() else p).absolute()) for p in others]
    telegrams = [codec.decode(text) for text, kind in cases if kind == "telegram"]
    measure_command([sys.executable, *pythons], varied_log(codec, telegrams))


if __name__ == "__main__":
    main(list(map(Path, sys.argv[1:])))
