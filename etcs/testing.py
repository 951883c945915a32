"""Tests your own on-board against the standard: from pytest, with Hypothesis, or as a program."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from etcs.codegen.older_copies import load_to_run
from etcs.conformance import results
from etcs.conformance.cases import Case
from etcs.conformance.diagnosis import Fault, faults
from etcs.conformance.judging import SuiteRun
from etcs.conformance.recorded_answers import judge_file
from etcs.conformance.runner import TIMEOUT_S, Implementation, run_function, run_program
from etcs.conformance.suite import Suite, derive
from etcs.spec.baselines import DEFAULT
from etcs.spec.language.specification import Spec
from etcs.support.progress import Progress, unshown

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = [
    "Case",
    "Fault",
    "Report",
    "Suite",
    "assert_conforms",
    "cases",
    "conform",
    "judge",
    "suite",
]

_derive = lru_cache(maxsize=8)(derive)


@dataclass(frozen=True, repr=False)
class Report:
    """How an implementation fared. `str()` gives the text that `etcs conform` prints."""

    _run: SuiteRun

    @property
    def verdict(self) -> str:
        """`passed`, `partial` (the rest is unsupported), `failed`, `incomplete` or `aborted`."""
        return self._run.verdict

    @property
    def ok(self) -> bool:
        """Whether the verdict is `passed` or `partial`."""
        return self._run.ok

    @property
    def faults(self) -> list[Fault]:
        """The faulty cells, each with its `title` and its likely `cause`."""
        return faults(self._run)

    @property
    def warnings(self) -> list[str]:
        """A sentence for each thing in the answers that was not judged, such as an unknown key."""
        return list(self._run.warnings)

    def as_json(self) -> dict[str, Any]:
        """The whole result, ready for `json.dumps`."""
        return results.run_json(self._run)

    def as_junit(self) -> str:
        """The result as JUnit XML, with a test for each case."""
        return results.run_junit(self._run)

    def as_html(self) -> str:
        """The result as a page that works offline, with each table coloured."""
        from etcs.pages.conform import run_page

        return run_page(self._run)

    def __str__(self) -> str:
        return results.run_text(self._run)

    def __repr__(self) -> str:
        return f"<Report {results.headline(self._run, self.faults)}>"


def _spec(srs: str | Path | Spec) -> Spec:
    return srs if isinstance(srs, Spec) else load_to_run(srs)


def suite(
    *tables: str,
    srs: str | Path | Spec = DEFAULT,
    inputs: str | None = None,
    sequences: bool = False,
) -> Suite:
    """The cases of these tables, by clause or name, or else of all.

    `inputs` is `conditions`, `signals` or None for both. `sequences` gives runs from power-on.
    """
    return _derive(_spec(srs), tables, inputs, sequences)


def conform(
    suite: Suite,
    implementation: Implementation | Sequence[str | Path],
    *,
    timeout: float = TIMEOUT_S,
    progress: Progress = unshown,
    strict: bool = False,
) -> Report:
    """Run a function, or a command that speaks the line protocol, through the suite.

    A function takes a request and returns the answer's value, or raises NotImplementedError.
    `timeout` is the time in seconds that a command has for each answer. With `strict`, a warning
    or an unsupported case makes the verdict `failed`.
    """
    if callable(implementation):
        return Report(replace(run_function(suite, implementation), strict=strict))
    words = [implementation] if isinstance(implementation, str | Path) else implementation
    run = run_program(suite, [str(word) for word in words], timeout, progress)
    return Report(replace(run, strict=strict))


def judge(suite: Suite, recorded: str | Path, *, strict: bool = False) -> Report:
    """Judge a file of answers, in JSON Lines, CSV or xlsx. `strict` is as for `conform`."""
    return Report(replace(judge_file(suite, Path(recorded)), strict=strict))


def assert_conforms(
    suite: Suite,
    implementation: Implementation | Sequence[str | Path],
    *,
    allow_unsupported: bool = False,
) -> Report:
    """For pytest: fails with the report unless every case passes."""
    __tracebackhide__ = True
    report = conform(suite, implementation)
    if not (report.ok if allow_unsupported else report.verdict == "passed"):
        raise AssertionError(str(report))
    return report


def cases(
    table: str, *, srs: str | Path | Spec = DEFAULT, inputs: str = "signals"
) -> "SearchStrategy[Case]":
    """A Hypothesis strategy of possible inputs, with their expected answers. Needs `hypothesis`."""
    from etcs.conformance.strategies import drawn_cases

    return drawn_cases(_spec(srs), table, inputs)
