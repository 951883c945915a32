"""`etcs lint`"""

from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Format, Srs, TextOrJson, print_json
from etcs.spec.language.diagnostics import input_error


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
    from etcs import linting
    from etcs.model.onboard.names import Level

    levels = {name: each for each in Level for name in (each, each.removeprefix("L"))}
    if level and level.upper() not in levels:
        hint = f"expected one of {', '.join(Level)}"
        raise input_error("--level", "option", f"unknown level `{level}`", hint)
    report = linting.lint(file, srs, level=levels.get(level.upper()), repaired=repaired)
    if output is Format.JSON:
        print_json(linting.as_json(report))
    else:
        print(linting.as_text(report))
    raise typer.Exit(int(bool(report.errors)))
