"""Finds the proof jobs of a specification and runs them side by side.

Each subpackage of `etcs.proofs` that defines `jobs(spec)` contributes its checks to the report.
"""

import contextlib
import gc
import importlib
import multiprocessing
import pkgutil
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from etcs import proofs
from etcs.proofs.evidence import Evidence, Obligation
from etcs.proofs.results import Check, Verdict
from etcs.spec.language.specification import Spec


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


def jobs_of(spec: Spec) -> list[Job]:
    names = [module.name for module in pkgutil.iter_modules(proofs.__path__) if module.ispkg]
    packages = [importlib.import_module(f"{proofs.__name__}.{name}") for name in sorted(names)]
    return [job for package in packages if hasattr(package, "jobs") for job in package.jobs(spec)]


def _run(spec: Spec, with_evidence: bool, task: tuple[int, Job]) -> tuple[int, Result]:
    evidence = Evidence(with_evidence)
    return task[0], (list(task[1].run(spec, evidence)), evidence.obligations)


# In a worker: what all jobs share. A forked worker inherits it, which spares pickling the spec.
_shared: list[tuple[Spec, bool]] = []


def _start_worker(spec: Spec, with_evidence: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the pool
    gc.disable()  # a worker is short-lived, and z3 frees its terms by counting references
    _shared.append((spec, with_evidence))


def _run_in_worker(task: tuple[int, Job]) -> tuple[int, Result]:
    return _run(*_shared[0], task)


def run_jobs(
    spec: Spec, jobs: Sequence[Job], with_evidence: bool, workers: int
) -> Iterator[tuple[int, Result]]:
    """Each job's index and result, as it ends.

    With several workers each job has a process of its own, so that its witnesses do not depend on
    what z3 was asked before.
    """
    tasks = sorted(enumerate(jobs), key=lambda task: -task[1].weight)
    if workers < 2 or len(tasks) < 2:
        yield from (_run(spec, with_evidence, task) for task in tasks)
        return
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    count = min(workers, len(tasks), MOST_WORKERS)
    with context.Pool(count, _start_worker, (spec, with_evidence), maxtasksperchild=1) as pool:
        unfinished, results = dict(tasks), pool.imap_unordered(_run_in_worker, tasks)
        with contextlib.suppress(multiprocessing.TimeoutError):
            while unfinished:
                index, result = results.next(SILENCE_LIMIT_S)
                del unfinished[index]
                yield index, result
    yield from ((index, ([_unfinished(job)], [])) for index, job in unfinished.items())


def _unfinished(job: Job) -> Check:
    return Check(
        name=f"unfinished {job.title}",
        kind="unfinished",
        table=job.tables[0],
        title=f"The checks of {job.title} come to an end",
        verdict=Verdict.UNKNOWN,
        reason=f"Their process died, or gave no result in {SILENCE_LIMIT_S} s.",
    )
