"""Traces a project's own requirements through its spec, the proofs and its scenarios."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from etcs.conformance.tracing.citations import Citation, identifiers_in
from etcs.conformance.tracing.requirement_lists import read_requirements
from etcs.conformance.tracing.requirements import (
    RequirementTrace,
    ScenarioTest,
    refuse_unlisted,
    traced,
)
from etcs.conformance.tracing.scenario_citations import in_scenario
from etcs.proofs import report
from etcs.running import run_all
from etcs.simulation.files.batch import named_files
from etcs.simulation.files.documents import ScenarioDocument
from etcs.simulation.record import Record
from etcs.spec.baselines import DEFAULT, load
from etcs.support.diagnostics import InputError, input_error
from etcs.support.outputs import Outputs
from etcs.support.progress import Progress, part_of, unshown


def trace_requirements(
    srs: str | Path = DEFAULT,
    scenarios: Sequence[str | Path] = (),
    requirements: str | Path | None = None,
    *,
    prove: bool = True,
    workers: int = 1,
    progress: Progress = unshown,
) -> RequirementTrace:
    """Prove a spec, run some scenario files or folders, and give the evidence by requirement.

    `requirements` is a CSV or ReqIF file that lists the identifiers. Without it, the list is that
    of the spec's `requirement` declarations, if it has any.
    """
    spec = load(srs)
    declared = {name: rule.description for name, rule in spec.requirements.items()}
    listed = declared if requirements is None else read_requirements(Path(requirements))
    in_spec = identifiers_in(spec)
    files = list(named_files([Path(path) for path in scenarios]).values())
    known = listed or {place.clause for place in in_spec}
    in_tests = {file: list(in_scenario(ScenarioDocument.read(file), known)) for file in files}
    cited = [*in_spec, *(place for places in in_tests.values() for place in places)]
    if listed:
        refuse_unlisted(cited, listed)
    elif not cited:
        hint = "cite one in the spec or in a scenario's `ref`, such as @ACME-DM-1"
        raise input_error(srs, "no-requirements", "there is no requirement to trace", hint)
    records = _records(files, srs, workers, part_of(progress, 0, 2))
    tests = [ScenarioTest.of(place, records[file]) for file in files for place in in_tests[file]]
    proof = None
    if prove and in_spec and report.jobs_of(spec):
        proof = report.prove(spec, workers=workers, progress=part_of(progress, 1, 2))
    names = listed or sorted({place.clause for place in cited}, key=_by_number)
    texts = {name: listed.get(name) or declared.get(name, "") for name in names}
    rows = traced(texts, in_spec, proof.checks if proof else (), tests)
    notes = _notes(bool(listed), prove, proof, in_tests)
    return RequirementTrace(str(srs), spec.digest, rows, tuple(notes))


def _by_number(name: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name)


def _records(
    files: Sequence[Path], srs: str | Path, workers: int, progress: Progress
) -> dict[Path, Record]:
    if not files:
        return {}
    with Outputs(force=False) as nothing:
        outcomes = run_all(files, srs, None, workers, progress, nothing)
    if errors := [error for outcome in outcomes for error in outcome.errors]:
        raise InputError(errors)
    return {outcome.file: outcome.record for outcome in outcomes}


def _notes(
    listed: bool, prove: bool, proof: report.Report | None, in_tests: dict[Path, list[Citation]]
) -> Iterator[str]:
    if not listed:
        yield "There is no list of the requirements, so a mistyped identifier has a row of its own."
    if not prove:
        yield "The proofs were not run."
    if others := sum(not check.requirements for check in proof.failures) if proof else 0:
        yield f"Checks that cite no requirement fail too: `etcs prove` lists the {others} of them."
    if idle := [str(file) for file, places in in_tests.items() if not places]:
        yield f"These scenarios cite no requirement: {', '.join(idle)}."
