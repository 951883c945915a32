"""The options and the output of `etcs fmt`."""

from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Format, Srs, TextOrJson, print_json


def command(
    paths: Annotated[
        list[str] | None, typer.Argument(help="Spec folders or files, in place of --srs.")
    ] = None,
    srs: Srs = DEFAULT_SRS,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit 1 if a file would change.")
    ] = False,
    output: TextOrJson = Format.TEXT,
) -> None:
    """Align the tables and declarations of a spec."""
    from etcs.spec.editing.formatter import format_spec

    changed = format_spec(*(paths or [srs]), check=check)
    if output is Format.JSON:
        print_json({"format": 1, "files": list(map(str, changed)), "written": not check})
    else:
        lines = [f"{'would align' if check else 'aligned'} {path}" for path in changed]
        print("\n".join(lines) or "every file is aligned")
    raise typer.Exit(1 if check and changed else 0)
