"""Streams the lines of a file or of standard input, in constant memory."""

import io
import json
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from etcs.support.diagnostics import FilePlace, input_error
from etcs.support.progress import progress_bar

STANDARD_INPUT = "-"
MOST_LINE = 2_000_000
_LARGE_BYTES = 100_000
_PROGRESS_EVERY = 1000

_BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def shown(name: str) -> str:
    """Return the name of a file as messages show it."""
    return "standard input" if name == STANDARD_INPUT else name


def lines(name: str) -> Iterator[tuple[int, str]]:
    """Yield each line and its number. A byte that is no text becomes U+FFFD; long lines are cut.

    A large file gets a progress bar, unless the results scroll past on the terminal.
    """
    with ExitStack() as stack:
        raw = _opened(name, stack)
        buffered = raw if isinstance(raw, io.BufferedReader) else io.BufferedReader(raw)  # type: ignore[type-var]
        encoding = json.detect_encoding(buffered.peek(4)[:4])
        text = io.TextIOWrapper(buffered, encoding, errors="replace")
        stack.callback(text.detach)
        size = 0 if name == STANDARD_INPUT or sys.stdout.isatty() else Path(name).stat().st_size
        progress = stack.enter_context(progress_bar("Reading")) if size > _LARGE_BYTES else None
        for number, line in enumerate(iter(lambda: text.readline(MOST_LINE), ""), 1):
            if progress and number % _PROGRESS_EVERY == 0:
                progress(buffered.tell(), size)
            rest = line
            while len(rest) == MOST_LINE and not rest.endswith("\n"):
                rest = text.readline(MOST_LINE)
            if number == 1 and len(_BINARY.findall(line[:200])) > 1:
                place = FilePlace(shown(name), 1)
                raise input_error(place, "binary", "this is a binary file, not text")
            yield number, line.lstrip("\ufeff").rstrip("\n\x1a")


def _opened(name: str, stack: ExitStack) -> BinaryIO:
    if name == STANDARD_INPUT:
        return sys.stdin.buffer
    try:
        return stack.enter_context(Path(name).open("rb"))
    except OSError as error:
        raise input_error(name, "unreadable", f"cannot read it: {error.strerror}") from None
