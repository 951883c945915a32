"""The `etcs` command. Exit status: 0 all is well, 1 a finding or mismatch, 2 bad input."""

import errno
import gc
import io
import os
import sys
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

from etcs.support.interrupts import interrupted_status, uninterrupted, watch_for_signals

if TYPE_CHECKING:
    import typer

# As a shell reports a program that SIGPIPE has ended.
CLOSED_PIPE = 141
_LAST_FLUSH_S = 0.5


def application() -> "typer.Typer":
    """Import the commands, which takes a moment, and build `etcs` from them."""
    from etcs.cli.root import build

    return build()


def run() -> int:
    """Run `etcs` as the installed command, whose process ends afterwards.

    The commands are imported only once the signals are watched, so an early Ctrl-C is quiet too.
    """
    try:
        watch_for_signals()
        status = main()
        _flush()
        gc.freeze()  # This spares the interpreter a last collection of garbage.
    except BaseException:
        # A library may have turned the KeyboardInterrupt into an error of its own.
        if not interrupted_status():
            raise
    if interrupted := interrupted_status():
        # Wait neither for a reader that has stalled, nor for large trees to be freed.
        threading.Timer(_LAST_FLUSH_S, os._exit, [interrupted]).start()
        with uninterrupted():
            _flush()
            os._exit(interrupted)
    return status


def _flush() -> None:
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:  # The interpreter would try again, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `etcs` in this process, report bad input on standard error, and return the status."""
    from etcs.support.diagnostics import InputError

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Commands build large, lasting trees, which the default would walk again and again.
    gc.set_threshold(100_000, 50, 100)
    try:
        return _status(arguments)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except OSError as error:
        # Windows reports a pipe whose reader has gone as an invalid argument.
        if error.errno in (errno.EPIPE, errno.EINVAL) and error.filename is None:
            return CLOSED_PIPE
        if not interrupted_status():
            print(f"{error.filename or 'etcs'}: error: {error.strerror}", file=sys.stderr)
        return 2


def _status(arguments: Sequence[str] | None) -> int:
    """Output that cannot be written is no finding, though typer would exit 1 for a closed pipe."""
    try:
        application()(arguments, prog_name="etcs")
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):
            return CLOSED_PIPE
        if sys.stdout:
            sys.stdout.flush()
        return int(stop.code or 0)
    return 0
