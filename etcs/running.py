"""Runs scenarios and checks lines on the on-board of a baseline or an edited spec."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from etcs.model.contract import Signals, Standard
from etcs.model.interface.setup import Computed
from etcs.onboard import standard_of
from etcs.simulation import lint as checks
from etcs.simulation.files.batch import RESULTS, PlannedRun, RunOutcome, named_files, plan
from etcs.simulation.files.documents import ScenarioDocument
from etcs.simulation.files.juridical import Juridical
from etcs.simulation.files.lint_report import level_named, scenario_to_check
from etcs.simulation.files.scenarios import read_scenario, scenario_in
from etcs.simulation.lint.findings import LintReport
from etcs.simulation.player import WhyNot, play
from etcs.simulation.record import Record
from etcs.support.outputs import LentOutputs, Outputs, mention_earlier
from etcs.support.progress import Progress, part_of, unshown
from etcs.support.workers import results_in_order


@functools.cache
def _standard(srs: str | Path) -> Standard:
    return standard_of(srs)


def run(
    scenario: str | Path | Mapping[str, Any],
    srs: str | Path = "4.0.0",
    *,
    strict: bool = False,
    computed_inputs: Computed | None = None,
) -> Record:
    """Run a scenario file, or the data of one. Raises `InputError` if it is faulty.

    With `strict`, each warning is a failure. `computed_inputs` are your own functions for inputs
    that the spec adds, as in `Equipment`.
    """
    standard = standard_of(srs)
    if isinstance(scenario, Mapping):
        read = scenario_in(ScenarioDocument(scenario, "<scenario>"), standard, computed_inputs)
    else:
        read = read_scenario(Path(scenario), standard, computed_inputs)
    return play(read, standard, srs=str(srs), why_not=_explainer(srs), strict=strict)


def lint(
    path: str | Path, srs: str | Path = "4.0.0", *, level: str | None = None, repaired: bool = False
) -> LintReport:
    """Find the faults in a line file or a scenario without driving it.

    `level` is the one that the train starts in. `repaired` prefers each `repaired_hex`.
    """
    first_level, standard = level_named(level) if level else None, standard_of(srs)
    scenario = scenario_to_check(ScenarioDocument.read(Path(path)), standard, repaired)
    return checks.lint(standard, scenario, first_level)


def run_all(
    paths: Sequence[Path],
    srs: str | Path,
    out: Path | None,
    workers: int,
    progress: Progress,
    outputs: Outputs,
    strict: bool = False,
) -> list[RunOutcome]:
    """Run scenario files side by side, and write the page and record of each into `out`."""
    _standard.cache_clear()
    named: dict[str, Path] = {}
    try:
        named = named_files(paths)
    finally:  # The earlier results are outdated even if no scenario is found.
        own = [f"{name}.{suffix}" for name in named for suffix in ("html", "jsonl")]
        outputs.add_inputs([*paths, *named.values()])
        outputs.claim(out, f"{RESULTS}.json", f"{RESULTS}.xml", *own)
    planned = plan(named, _standard(srs), out, str(srs))
    if out:  # A script may gather the pages of several commands in one folder, so they stay.
        records = outputs.ours(out, "*.jsonl")
        mention_earlier([page for it in records if (page := it.with_suffix(".html")).exists()])
    lent = outputs.lend(out / name for name in own if out)
    work = functools.partial(_outcome, srs, strict, lent)
    if workers > 1 and len(planned) > 1:
        load = functools.partial(_standard, srs)
        return results_in_order(work, planned, workers, progress, prepare=load)
    return [work(each, part_of(progress, n, len(planned))) for n, each in enumerate(planned)]


def _outcome(
    srs: str | Path,
    strict: bool,
    outputs: LentOutputs,
    planned: PlannedRun | RunOutcome,
    progress: Progress = unshown,
) -> RunOutcome:
    if isinstance(planned, RunOutcome):
        return planned
    file, scenario, stem = planned
    played = functools.partial(
        play,
        scenario,
        _standard(srs),
        srs=str(srs),
        why_not=_explainer(srs),
        strict=strict,
        progress=progress,
    )
    if stem is None:
        return RunOutcome(file, played(sampling=False))
    from etcs.pages.run import page

    with outputs.log(Path(f"{stem}.jsonl")) as lines:
        juridical = Juridical(lines, scenario.title, str(srs))
        juridical.end(record := played(listener=juridical))
    outputs.write(Path(f"{stem}.html"), page(record))
    return RunOutcome(file, replace(record, samples=[]))


def _explainer(srs: str | Path) -> WhyNot:
    """Explains a missed mode from the spec, which is parsed only once an expectation has failed."""
    loaded: list[Any] = []

    def explain(mode: str, decisions: Sequence[Signals]) -> Iterator[str]:
        from etcs.codegen.older_copies import load_to_run
        from etcs.spec.why_not import why_not

        if not loaded:
            loaded.append(load_to_run(srs))
        return why_not(loaded[0], mode, [signals.values() for signals in decisions])

    return explain
