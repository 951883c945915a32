"""Finds and reads the scenario files of one `etcs run`. Every file is checked before any is run."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from etcs.model.contract import Standard
from etcs.simulation.files.documents import ScenarioDocument
from etcs.simulation.files.scenarios import read_scenario
from etcs.simulation.record import Failure, Record
from etcs.simulation.scenario import Scenario
from etcs.support.diagnostics import Diagnostic, InputError, input_error
from etcs.support.released_outputs import is_json_result

RESULTS = "results"
_SUFFIXES = (".toml", ".json")
_RUNNABLE = {"steps", "line"}


class PlannedRun(NamedTuple):
    """A scenario that is ready to run. `stem` is the path of its outputs, less their suffix."""

    file: Path
    scenario: Scenario
    stem: Path | None


class RunOutcome(NamedTuple):
    """The record of the run of one scenario file. A file with `errors` was not run."""

    file: Path
    record: Record
    errors: tuple[Diagnostic, ...] = ()


def named_files(paths: Sequence[Path]) -> dict[str, Path]:
    """Some files, and those in some folders, by the name that the outputs of each are to have."""
    names, named = Counter[str](), {}
    for file in [file for path in paths for file in _files(path)]:
        name = file.stem
        while names[name.lower()]:
            names[file.stem.lower()] += 1
            name = f"{file.stem}-{names[file.stem.lower()]}"
        names[name.lower()] += 1
        named[name] = file
    return named


def plan(
    named: Mapping[str, Path], standard: Standard, out: Path | None, srs: str
) -> list[PlannedRun | RunOutcome]:
    """Read the files that `named_files` gave. A bad one has its outcome at once.

    If all are bad, one `InputError` has their mistakes.
    """
    planned: list[PlannedRun | RunOutcome] = []
    for name, file in named.items():
        try:
            planned.append(PlannedRun(file, read_scenario(file, standard), out and out / name))
        except InputError as error:
            failures = [Failure("input", 0, 0.0, 0.0, each.message) for each in error.diagnostics]
            record = Record(file.stem, srs, failures=failures)
            planned.append(RunOutcome(file, record, error.diagnostics))
    if len(bad := [each for each in planned if isinstance(each, RunOutcome)]) == len(planned):
        raise InputError(error for each in bad for error in each.errors)
    return planned


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = [file for file in path.iterdir() if file.suffix.lower() in _SUFFIXES]
    found = [file for file in found if file.is_file() and not file.name.startswith(".")]
    if not (files := sorted(f for f in found if not is_json_result(f))):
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
        return ScenarioDocument.read(file).data
    except InputError:
        return {}
