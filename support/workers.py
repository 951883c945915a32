"""Runs tasks side by side in worker processes.

The work, its tasks and their results must pickle, because only Linux can fork. Ctrl-C is for the
parent alone, which ends its workers however it leaves.
"""

import errno
import multiprocessing
import signal
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from etcs.support.progress import Progress, unshown

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class _Raised:
    error: Exception


def results_in_order(
    work: Callable[[Task], Result],
    tasks: Sequence[Task],
    workers: int,
    progress: Progress = unshown,
    *,
    isolated: bool = False,
) -> list[Result]:
    """Do `work` on each task. The first task that fails, in their order, raises its error here.

    A single worker is this process itself, unless `isolated` asks for new interpreters.
    A worker that is killed raises `ChildProcessError`.
    """
    results: list[Result] = []
    if min(workers, len(tasks)) < 2 and not isolated:
        for task in tasks:
            results.append(work(task))
            progress(len(results), len(tasks))
        return results
    early: dict[int, Result | _Raised] = {}
    with closing(_Pool(work, isolated)) as pool:
        for index, answer in pool.answers(tasks, workers, reuse=True):
            if answer is _DIED:
                reason = "a worker process was killed, perhaps out of memory"
                raise ChildProcessError(errno.ECHILD, reason)
            early[index] = answer
            while len(results) in early:
                results.append(_result(early.pop(len(results))))
                progress(len(results), len(tasks))
    return results


def results_as_they_end(
    work: Callable[[Task], Result], tasks: Sequence[Task], workers: int, silence_s: float
) -> Iterator[tuple[int, Result]]:
    """Do each task in a process of its own, and yield its index and result when it ends.

    A task whose process dies is left out. So are all the rest, once none has ended for `silence_s`.
    """
    with closing(_Pool(work, isolated=False)) as pool:
        for index, answer in pool.answers(tasks, workers, reuse=False, silence_s=silence_s):
            if answer is not _DIED:
                yield index, _result(answer)


def _result(answer: Result | _Raised) -> Result:
    if isinstance(answer, _Raised):
        raise answer.error
    return answer


_DIED = object()
_GRACE_S = 5


class _Pool:
    """The worker processes, each known by the pipe that leads to it."""

    def __init__(self, work: Callable[[Any], Any], isolated: bool) -> None:
        forks = sys.platform == "linux" and not isolated
        self.context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        self.work = work
        self.processes: dict[Any, multiprocessing.Process] = {}

    def answers(
        self, tasks: Sequence[Any], workers: int, reuse: bool, silence_s: float | None = None
    ) -> Iterator[tuple[int, Any]]:
        waiting, busy = deque(enumerate(tasks)), dict[Any, int]()
        while waiting or busy:
            while waiting and len(busy) < max(workers, 1):
                pipe = next(iter(self.processes.keys() - busy), None) or self._start()
                busy[pipe], task = waiting.popleft()
                with suppress(ConnectionError):  # The worker has died, as reading will show.
                    pipe.send([task])
            ready: list[Any] = wait(busy, silence_s)
            if not ready:
                return
            for pipe in ready:
                try:
                    answer = pipe.recv()
                except (EOFError, OSError):
                    answer = _DIED
                if answer is _DIED or not reuse:
                    self._dismiss(pipe)
                yield busy.pop(pipe), answer
        for pipe in list(self.processes):
            self._dismiss(pipe)

    def _start(self) -> Any:
        pipe, far_end = self.context.Pipe()
        process = self.context.Process(target=_serve, args=(self.work, far_end), daemon=True)
        with far_end:
            process.start()
        self.processes[pipe] = process
        return pipe

    def _dismiss(self, pipe: Any) -> None:
        """Let an idle worker end by itself, so that it flushes what it has written."""
        with suppress(OSError):
            pipe.send([])
        self.processes[pipe].join(_GRACE_S)
        self._end(pipe)

    def _end(self, pipe: Any) -> None:
        process = self.processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()

    def close(self) -> None:
        for pipe in list(self.processes):
            self._end(pipe)


def _serve(work: Callable[[Any], Any], pipe: Connection) -> None:
    """In a worker, answer one task after another until an empty list comes or the parent dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent: Any = multiprocessing.parent_process()
    with suppress(EOFError, ConnectionError):
        while wait([pipe, parent.sentinel]) == [pipe] and (sent := pipe.recv()):
            try:
                pipe.send(work(*sent))
            except Exception as error:
                error.add_note(f"In the worker process:\n{traceback.format_exc()}")
                pipe.send(_Raised(error))
