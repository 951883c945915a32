"""Builds the `etcs` command from the modules in commands/."""

import importlib
import pkgutil
from typing import Annotated

import typer

from etcs.cli import commands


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


def build() -> typer.Typer:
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
        parser = getattr(module, "Parser", None)  # for options that typer cannot parse
        app.command(found.name.rstrip("_"), cls=parser)(module.command)
    return app
