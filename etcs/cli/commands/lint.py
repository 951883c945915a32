"""The options and the output of `etcs lint`."""

from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Format, Srs, TextOrJson, print_json


def command(
    file: Annotated[Path, typer.Argument(help="A line or a scenario, in TOML or JSON.")],
    level: Annotated[
        str, typer.Option(help="The level that the train starts in. Default: the file's.")
    ] = "",
    repaired: Annotated[
        bool, typer.Option("--repaired", help="Read a message's repaired_hex where it has one.")
    ] = False,
    srs: Srs = DEFAULT_SRS,
    output: TextOrJson = Format.TEXT,
) -> None:
    """Find faults in a line's data without driving it. Exit 1 if there is an error."""
    from etcs.running import lint
    from etcs.simulation.files import lint_report

    report = lint(file, srs, level=level, repaired=repaired)
    if output is Format.JSON:
        print_json(lint_report.as_json(report))
    else:
        print(lint_report.as_text(report))
    raise typer.Exit(int(bool(report.errors)))
