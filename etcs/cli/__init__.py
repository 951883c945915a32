"""The `etcs` command. Exit status: 0 all is well, 1 a finding or mismatch, 2 bad input."""

import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from etcs.cli import commands
from etcs.support.diagnostics import InputError

# As a shell reports a program that SIGPIPE has ended.
CLOSED_PIPE = 141


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"etcs {version('etcs-spec')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The ETCS on-board (SUBSET-026) as an executable, formally checked specification.

    Exit status: 0 all is well, 1 a finding or mismatch, 2 bad input.
    """


def application() -> typer.Typer:
    """Build the `etcs` command, with a subcommand for each module in commands/."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        app.command(found.name.rstrip("_"))(module.command)
    return app


def run() -> int:
    """Run `etcs` as the installed command, whose process ends afterwards."""
    status = main()
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:  # The interpreter would try again, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()  # This spares the interpreter a last collection of garbage.
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `etcs` in this process, report bad input on standard error, and return the status."""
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
    except BrokenPipeError:
        return CLOSED_PIPE
    except OSError as error:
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
