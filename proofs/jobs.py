"""Runs the jobs of a proof side by side. A job is a group of checks that share solver work."""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from etcs.proofs.encoder import UnsupportedError
from etcs.proofs.evidence import Evidence, Obligation
from etcs.proofs.results import Check, Verdict
from etcs.spec.language.specification import Spec
from etcs.support.workers import results_as_they_end


@dataclass(frozen=True)
class Job:
    """Checks that share solver work. `run` must pickle: a module's function, or a partial of one.

    `tables` are the clauses that `--table` selects the job by. Heavier jobs start first.
    `limits` tell the report's reader what these checks do not show.
    """

    title: str
    tables: tuple[str, ...]
    run: Callable[[Spec, Evidence], Iterable[Check]]
    weight: int = 0
    limits: tuple[str, ...] = ()


MOST_WORKERS = 4
# z3 can overrun both of its own limits on non-linear arithmetic.
SILENCE_LIMIT_S: float = 900
Result = tuple[list[Check], list[Obligation]]


def _run(spec: Spec, with_evidence: bool, job: Job) -> Result:
    evidence = Evidence(with_evidence)
    try:
        return list(job.run(spec, evidence)), evidence.obligations
    except UnsupportedError as error:
        return [_unfinished(job, f"They read {error}, which z3 cannot be given exactly.")], []


def _run_in_worker(spec: Spec, with_evidence: bool, job: Job) -> Result:
    gc.disable()  # a worker is short-lived, and z3 frees its terms by counting references
    return _run(spec, with_evidence, job)


def run_jobs(
    spec: Spec, jobs: Sequence[Job], with_evidence: bool, workers: int
) -> Iterator[tuple[int, Result]]:
    """Each job's index and result, as it ends.

    With several workers each job has a process of its own, so that its witnesses do not depend on
    what z3 was asked before.
    """
    order = sorted(range(len(jobs)), key=lambda index: -jobs[index].weight)
    if workers < 2 or len(jobs) < 2:
        yield from ((index, _run(spec, with_evidence, jobs[index])) for index in order)
        return
    work, tasks = partial(_run_in_worker, spec, with_evidence), [jobs[index] for index in order]
    unfinished = dict(enumerate(order))
    for task, result in results_as_they_end(
        work, tasks, min(workers, MOST_WORKERS), SILENCE_LIMIT_S
    ):
        yield unfinished.pop(task), result
    reason = f"Their process died, or gave no result in {SILENCE_LIMIT_S} s."
    yield from ((index, ([_unfinished(jobs[index], reason)], [])) for index in unfinished.values())


def _unfinished(job: Job, reason: str) -> Check:
    return Check(
        name=f"unfinished {job.title}",
        kind="unfinished",
        table=job.tables[0],
        title=f"The checks of {job.title} come to an end",
        verdict=Verdict.UNKNOWN,
        reason=reason,
    )
