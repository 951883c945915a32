"""Shows on a terminal how far long work has come."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from etcs.support.interrupts import last_resort

# Long work calls this with the number of parts that are done, and their total.
Progress = Callable[[int, int], None]
_REDRAW_S = 0.1


def unshown(done: int, total: int) -> None:
    """The `Progress` of work that nobody watches."""


def part_of(whole: Progress, index: int, parts: int) -> Progress:
    """The `Progress` of one of several equal parts of some work, which are done in turn."""
    return lambda done, total: whole(index * total + done, parts * total)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Yield a `Progress` that draws a bar if standard error is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield unshown
        return
    from rich import console, progress

    # There is no refresh thread, because the work may fork.
    terminal = console.Console(stderr=True, soft_wrap=True)
    bar = progress.Progress(
        console=terminal, transient=True, auto_refresh=False, redirect_stdout=False
    )
    with last_resort(bar.stop), bar:
        task = bar.add_task(title, total=None)
        bar.refresh()
        drawn = -math.inf

        def update(done: int, total: int) -> None:
            nonlocal drawn
            if done == total or time.monotonic() > drawn + _REDRAW_S:
                bar.update(task, completed=done, total=total, refresh=True)
                drawn = time.monotonic()

        yield update
