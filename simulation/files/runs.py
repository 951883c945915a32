"""Runs scenarios, one or many."""

import functools
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from etcs.model.contract import Signals
from etcs.onboard import standard_of
from etcs.simulation.files.documents import Document
from etcs.simulation.files.juridical import Juridical
from etcs.simulation.files.scenarios import read_scenario, scenario_in
from etcs.simulation.player import WhyNot, play
from etcs.simulation.record import Record
from etcs.simulation.scenario import Scenario
from etcs.support.diagnostics import Diagnostic, InputError, input_error
from etcs.support.outputs import write_files
from etcs.support.progress import Progress
from etcs.support.workers import results_in_order

if TYPE_CHECKING:
    from etcs.spec.language.specification import Spec

RESULTS = "results"
_SUFFIXES = (".toml", ".json")
_RUNNABLE = {"steps", "line"}
_standard = functools.cache(standard_of)


class Outcome(NamedTuple):
    file: Path
    record: Record


@dataclass(frozen=True)
class _Job:
    """`stem` is the path of its outputs, less their suffix."""

    file: Path
    scenario: Scenario
    srs: str | Path
    stem: Path | None


def run(scenario: str | Path | Mapping[str, Any], srs: str | Path = "4.0.0") -> Record:
    """Run a scenario file, or the data of one. Raises `InputError` if it is faulty."""
    standard = standard_of(srs)
    if isinstance(scenario, Mapping):
        read = scenario_in(Document(scenario, "<scenario>"), standard)
    else:
        read = read_scenario(Path(scenario), standard)
    return play(read, standard, srs=str(srs), why_not=_explainer(srs))


def run_all(
    paths: Sequence[Path],
    srs: str | Path,
    out: Path | None,
    workers: int,
    progress: Progress,
) -> list[Outcome]:
    """A folder stands for the files in it. Every file is checked before any is run."""
    _standard.cache_clear()
    _standard(srs)
    jobs = _jobs([file for path in paths for file in _files(path)], srs, out)
    return results_in_order(_run, jobs, workers, progress)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = [file for file in path.iterdir() if file.suffix.lower() in _SUFFIXES]
    if not (files := sorted(f for f in found if f.is_file() and not f.name.startswith("."))):
        raise input_error(path, "empty", "this folder has no .toml or .json file")
    data = {file: _data(file) for file in files}
    named = {
        os.path.normpath(path / name)
        for each in data.values()
        for key in ("line", "train")
        if isinstance(name := each.get(key), str)
    }
    # The line and train files of the scenarios are not run, but a scenario may lend its train.
    runs = [f for f in files if os.path.normpath(f) not in named or data[f].keys() & _RUNNABLE]
    return runs or files


def _data(file: Path) -> Mapping[str, Any]:
    """A file that cannot be read is reported when it is taken for a scenario."""
    try:
        return Document.read(file).data
    except InputError:
        return {}


def _jobs(files: list[Path], srs: str | Path, out: Path | None) -> list[_Job]:
    standard, names = _standard(srs), Counter[str]()
    jobs, mistakes = [], list[Diagnostic]()
    for file in files:
        name = file.stem
        while names[name.lower()]:
            names[file.stem.lower()] += 1
            name = f"{file.stem}-{names[file.stem.lower()]}"
        names[name.lower()] += 1
        try:
            jobs.append(_Job(file, read_scenario(file, standard), srs, out and out / name))
        except InputError as error:
            mistakes += error.diagnostics
        if out and file.resolve() == (out / f"{RESULTS}.json").resolve():
            raise input_error(file, "unwritable", "the results would replace this scenario")
    if mistakes:
        raise InputError(mistakes)
    return jobs


def _run(job: _Job) -> Outcome:
    return _outcome(job)


def _outcome(job: _Job) -> Outcome:
    standard, why_not = _standard(job.srs), _explainer(job.srs)
    run = functools.partial(play, job.scenario, standard, srs=str(job.srs), why_not=why_not)
    if job.stem is None:
        return Outcome(job.file, run(sampling=False))
    from etcs.pages.run import page

    write_files({(path := Path(f"{job.stem}.jsonl")): ""})
    with path.open("a", encoding="utf-8") as file:
        juridical = Juridical(file, job.scenario.title, str(job.srs))
        juridical.end(record := run(listener=juridical))
    write_files({Path(f"{job.stem}.html"): page(record)})
    return Outcome(job.file, replace(record, samples=[]))


def _explainer(srs: str | Path) -> WhyNot:
    """The spec is parsed only once an expectation has failed."""
    return functools.partial(_why_not, functools.cache(functools.partial(_load, srs)))


def _load(srs: str | Path) -> "Spec":
    from etcs.spec.baselines import load

    return load(srs)


def _why_not(spec: Callable[[], "Spec"], mode: str, decisions: Sequence[Signals]) -> Iterator[str]:
    from etcs.simulation.files.reasons import why_not

    return why_not(spec(), mode, [signals.values() for signals in decisions])
