"""Sets up .venv and runs the project's tasks, on any system. It needs only Python 3.11 or later.

Usage: python tasks.py TASK...
"""

import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
FOLDERS = ("support", "spec", "codegen", "proofs", "conformance", "model", "simulation")
PYTEST = ("-m", "pytest", "-q", "-n", "auto")
COMPARES = re.compile(r"def test_.*\bexpect\b")


def report() -> None:
    """Prove 4.0.0 and write report/report.html"""
    install()
    python("editors/pyright.py")
    python("-m", "etcs", "prove", "--out", "report")


def test() -> None:
    """The tests"""
    install(dev=True)
    python(*PYTEST, "--dist", "loadfile")


def coverage() -> None:
    """The tests, with their branch coverage of the written code"""
    install(dev=True)
    python(*PYTEST, "--dist", "loadfile", "--cov")


def verify() -> None:
    """The slow, exhaustive checks"""
    install(dev=True)
    python(*PYTEST, "-m", "exhaustive")


def lint() -> None:
    """ruff on all code; the import contracts and mypy on the source"""
    install(dev=True)
    python("-m", "ruff", "check", ".")
    python("-m", "ruff", "format", "--check", ".")
    python(".ci/layers.py")
    python("editors/pyright.py")
    # mypy cannot follow setuptools' package-dir, so it reads a copy of the package in one folder.
    shutil.rmtree(copy := ROOT / ".typing", ignore_errors=True)
    for folder, place in {"etcs": "", **{folder: folder for folder in FOLDERS}}.items():
        shutil.copytree(
            ROOT / folder, copy / "etcs" / place, ignore=shutil.ignore_patterns("*.pyc")
        )
    settings = ("--config-file", "../pyproject.toml", "--cache-dir", "../.mypy_cache")
    python("-m", "mypy", *settings, "-p", "etcs", cwd=copy)


def expected() -> None:
    """Write afresh the whole outputs that tests compare with"""
    install(dev=True)
    for path in ROOT.glob("tests/**/expected/test_*.txt"):
        path.unlink()
    tests = [p for p in ROOT.glob("tests/**/test_*.py") if COMPARES.search(p.read_text("utf-8"))]
    os.environ["WRITE_EXPECTED"] = "1"
    python("-m", "pytest", "-q", *sorted(tests))


def generate() -> None:
    """Regenerate model/generated"""
    install()
    for folder in sorted(ROOT.glob("spec/srs/*/")):
        python("-m", "etcs", "generate", "--srs", folder.name)


def release() -> None:
    """Record today's baselines as those of the version in pyproject.toml"""
    install()
    python("-m", "etcs.spec.copies")


def benchmark() -> None:
    """Measure speed and memory"""
    install(dev=True)
    for script in sorted(ROOT.glob("benchmarks/bench_*.py")):
        python(script)


def install(dev: bool = False) -> None:
    """Make .venv and install the project into it, unless that is newer than what it depends on."""
    stamps = [VENV / "dev.stamp"] * dev + [VENV / "run.stamp"]
    changed = max((ROOT / name).stat().st_mtime for name in ("pyproject.toml", "constraints.txt"))
    if PYTHON.exists() and stamps[0].exists() and stamps[0].stat().st_mtime >= changed:
        return
    if not PYTHON.exists():
        python("-m", "venv", VENV, program=Path(sys.executable))
    python("-m", "pip", "install", "-q", "-c", "constraints.txt", "-e", ".[dev]" if dev else ".")
    for stamp in stamps:
        stamp.touch()


def python(*arguments: object, cwd: Path = ROOT, program: Path = PYTHON) -> None:
    """Run the Python of .venv, and stop with its status if it fails."""
    print("python", *arguments, flush=True)
    # -P keeps folders such as model/ from being imported as packages of their own.
    options = ["-P"] if arguments[0] == "-m" else []
    with subprocess.Popen([program, *options, *map(str, arguments)], cwd=cwd) as process:
        signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        try:
            status = process.wait()
        except KeyboardInterrupt:  # The terminal has told the program too.
            process.wait()
            status = 130
    if status:
        sys.exit(status if status > 0 else 128 - status)


def main(names: list[str]) -> None:
    """Run the tasks that are named, or else list them all."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("etcs needs Python 3.11 or later")
    every = (report, test, coverage, verify, lint, expected, generate, release, benchmark)
    tasks = {task.__name__: task for task in every}
    if not names or not tasks.keys() >= set(names):
        listed = (f"  {name:<10} {task.__doc__}" for name, task in tasks.items())
        print(__doc__, *listed, sep="\n", file=sys.stderr)
        sys.exit(2)
    for name in names:
        tasks[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
