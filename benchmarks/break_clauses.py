"""Do the tests that cite a clause fail without its behaviour?

Draws a seeded sample of the clauses that `etcs trace` shows as tested. For each it breaks, in a
scratch copy, every place in the spec and the code that cites it, and runs the tests that cite it.

    python benchmarks/break_clauses.py [--count 50] [--seed 1] [--diff] [CLAUSE ...]
"""

import argparse
import ast
import difflib
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from breaking import IMPORT, break_python, spec_breaks

from etcs.conformance.tracing import CitationKind, TraceStatus, trace

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("support", "spec", "codegen", "proofs", "conformance", "model", "simulation")
GENERATED = "model/generated/v4_0_0"
TIMEOUT = 300
ASSERTED, RAISED = "fails an assertion", "fails otherwise"


class Scratch:
    """A copy of the checkout, from which `etcs` is imported in place of the installed one."""

    def __init__(self, folder):
        self.root, links = folder / "checkout", folder / "path/etcs"
        ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "report")
        shutil.copytree(ROOT, self.root, ignore=ignored)
        (folder / "shared").symlink_to(ROOT.parent / "shared")
        links.mkdir(parents=True)
        for path in (*(self.root / name for name in PACKAGES), *(self.root / "etcs").iterdir()):
            (links / path.name).symlink_to(path)
        self.environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(str, (links.parent, self.root / "benchmarks")))
        }
        self.originals = {}
        where = self.python("-c", "import etcs.model; print(etcs.model.__file__)").stdout
        if not where.startswith(str(links)):
            sys.exit(f"the scratch copy is not the one imported: {where}")

    def python(self, *arguments):
        command = [sys.executable, "-P", *arguments]
        options = {"cwd": self.root, "env": self.environment, "timeout": TIMEOUT}
        return subprocess.run(command, capture_output=True, text=True, check=False, **options)

    def read(self, name):
        return (self.root / name).read_text("utf-8")

    def write(self, name, text):
        path = self.root / name
        self.originals.setdefault(name, self.read(name))
        path.write_text(text, "utf-8")
        for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
            compiled.unlink()

    def restore(self):
        if any(name.endswith(".etcs") for name in self.originals):
            shutil.rmtree(self.root / GENERATED)
            shutil.copytree(ROOT / GENERATED, self.root / GENERATED)
        for name, text in self.originals.items():
            self.write(name, text)
        self.originals = {}

    def generate(self):
        return self.python("-m", "etcs", "generate", "--out", GENERATED).returncode == 0

    def outcomes(self, tests):
        """For each test function that ran, how it failed, or "" if all its cases passed."""
        report = self.root / "junit.xml"
        report.unlink(missing_ok=True)
        try:
            self.python("-m", "pytest", "-q", "--tb=line", "-m", "", f"--junitxml={report}", *tests)
        except subprocess.TimeoutExpired:
            return dict.fromkeys(tests, RAISED)
        found = {}
        for case in ElementTree.parse(report).iter("testcase") if report.exists() else ():
            name = f"{case.get('classname')}.{case.get('name').partition('[')[0]}"
            if case.find("skipped") is None and found.get(name) != ASSERTED:
                found[name] = _failure(case) or found.get(name, "")
        return found


def _failure(case):
    for failure in (*case.iter("failure"), *case.iter("error")):
        asserted = failure.get("message", "").startswith(("assert", "AssertionError", "Failed:"))
        return ASSERTED if asserted else RAISED
    return ""


def break_spec(scratch, row):
    """From the last line up, so that the others keep their numbers. A break must compile."""
    declarations = {
        (it.file, it.line if it.within.startswith("step ") else it.within): it
        for it in row.cited(CitationKind.SPEC)
    }
    for reference in reversed(declarations.values()):
        text = scratch.read(reference.file)
        for broken in spec_breaks(text, reference.line):
            scratch.write(reference.file, broken)
            if scratch.python("-m", "etcs", "check").returncode == 0:
                break
            scratch.write(reference.file, text)


def break_clause(scratch, row):
    """Whether anything was broken."""
    break_spec(scratch, row)
    if scratch.originals and not scratch.generate():
        scratch.restore()
    for name in dict.fromkeys(reference.file for reference in row.cited(CitationKind.CODE)):
        lines = [
            reference.line for reference in row.cited(CitationKind.CODE) if reference.file == name
        ]
        if broken := break_python(scratch.read(name), lines):
            scratch.write(name, broken)
    return any(scratch.read(name) != text for name, text in scratch.originals.items())


def show_changes(scratch):
    for name, text in scratch.originals.items():
        before = ast.unparse(ast.parse(text)) if name.endswith(".py") else text
        after = scratch.read(name).replace(IMPORT, "")
        lines = difflib.unified_diff(
            before.split("\n"), after.split("\n"), name, "", n=1, lineterm=""
        )
        print("\n".join(f"    {line}" for line in lines))


def try_clause(scratch, row, diff):
    """The verdict, and the outcome of each citing test."""
    cited = row.cited(CitationKind.TEST)
    tests = list(dict.fromkeys(f"{it.file}::{it.within}".rstrip(":") for it in cited))
    unbroken = scratch.outcomes(tests)
    if not unbroken or any(unbroken.values()):
        return "its tests do not pass unbroken", {}
    try:
        if not break_clause(scratch, row):
            return "could not be broken", {}
        if diff:
            show_changes(scratch)
        outcomes = scratch.outcomes(tests)
    finally:
        scratch.restore()
    return next((how for how in (ASSERTED, RAISED) if how in outcomes.values()), "passes"), outcomes


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("clauses", nargs="*", help="try these in place of a sample")
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--diff", action="store_true", help="show each break")
    options = parser.parse_args()
    tested = {
        r.id: r for r in trace(ROOT).rows if r.status is TraceStatus.TESTED and not r.functional
    }
    if unknown := [clause for clause in options.clauses if clause not in tested]:
        parser.error(f"not shown as tested: {', '.join(unknown)}")
    drawn = random.Random(options.seed).sample(list(tested), min(options.count, len(tested)))
    sample = options.clauses or drawn
    verdicts, tests = Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Scratch(Path(folder))
        for clause in sample:
            verdict, outcomes = try_clause(scratch, tested[clause], options.diff)
            verdicts[verdict] += 1
            tests += outcomes.values()
            failed = sum(map(bool, outcomes.values()))
            print(f"{clause:<17} {verdict:<32} {failed} of {len(outcomes)} tests fail", flush=True)
    print(f"\n{len(sample)} of {len(tested)} tested clauses, seed {options.seed}:")
    print(f"{verdicts[ASSERTED] + verdicts[RAISED]:>4} make a citing test fail when broken")
    for verdict, count in verdicts.most_common():
        print(f"{count:>8} {verdict}")
    print(f"{sum(map(bool, tests)):>4} of their {len(tests)} citing tests fail")


if __name__ == "__main__":
    main()
