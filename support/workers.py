"""Runs tasks side by side in worker processes.

The work, its tasks and their results must pickle, because only Linux can fork. Ctrl-C is for the
parent alone, which ends its workers however it leaves.
"""

import errno
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from etcs.support.interrupts import SIGNALS, last_resort, uninterrupted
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
    prepare: Callable[[], object] | None = None,
) -> list[Result]:
    """Do `work` on each task. The first task that fails, in their order, raises its error here.

    A single worker is this process itself, unless `isolated` asks for new interpreters.
    Each worker process first calls `prepare`, to load any code that its tasks need to unpickle.
    A worker that is killed raises `ChildProcessError`.
    """
    results: list[Result] = []
    if min(workers, len(tasks)) < 2 and not isolated:
        for task in tasks:
            results.append(work(task))
            progress(len(results), len(tasks))
        return results
    early: dict[int, Result | _Raised] = {}
    with _pool(_Pool(work, isolated, prepare)) as pool:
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
    with _pool(_Pool(work, isolated=False)) as pool:
        for index, answer in pool.answers(tasks, workers, reuse=False, silence_s=silence_s):
            if answer is not _DIED:
                yield index, _result(answer)


def _result(answer: Result | _Raised) -> Result:
    if isinstance(answer, _Raised):
        raise answer.error
    return answer


_DIED = object()
_GRACE_S = 5
# Windows can wait for only so many pipes at once.
MOST_ON_WINDOWS = 61


@contextmanager
def _pool(pool: "_Pool") -> Iterator["_Pool"]:
    with last_resort(pool.close):
        try:
            yield pool
        finally:
            pool.close()


class _Pool:
    """The worker processes, each known by the pipe that leads to it."""

    def __init__(self, work: Callable[[Any], Any], isolated: bool, prepare: Any = None) -> None:
        forks = sys.platform == "linux" and not isolated
        self.context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        self.job = work, prepare
        self.processes: dict[Any, multiprocessing.Process] = {}

    def answers(
        self, tasks: Sequence[Any], workers: int, reuse: bool, silence_s: float | None = None
    ) -> Iterator[tuple[int, Any]]:
        workers = min(workers, MOST_ON_WINDOWS) if sys.platform == "win32" else workers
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
        process = self.context.Process(target=_serve, args=(*self.job, far_end), daemon=True)
        with uninterrupted(), _signals_blocked(self.context), far_end:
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
        self.processes[pipe].kill()
        self.processes.pop(pipe).join()
        pipe.close()

    def close(self) -> None:
        with uninterrupted():
            for pipe in list(self.processes):
                self._end(pipe)


@contextmanager
def _signals_blocked(context: Any) -> Iterator[None]:
    """A worker inherits the block, so that Ctrl-C cannot give a traceback while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    if context.get_start_method() == "spawn":
        resource_tracker.ensure_running()  # Its own start would lift the block.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _leave_signals_to_parent() -> None:
    signal.set_wakeup_fd(-1)
    for number in SIGNALS:
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)


def _end_with_parent() -> None:
    """A parent that is killed outright, as is usual on Windows, cannot end its workers."""
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(1)


def _serve(work: Callable[[Any], Any], prepare: Any, pipe: Connection) -> None:
    """In a worker, answer one task after another until an empty list comes or the parent dies."""
    _leave_signals_to_parent()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if prepare:
        prepare()
    with suppress(EOFError, ConnectionError):
        while sent := pipe.recv():
            try:
                pipe.send(work(*sent))
            except Exception as error:
                error.add_note(f"In the worker process:\n{traceback.format_exc()}")
                pipe.send(_Raised(error))
