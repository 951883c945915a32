"""The options and the output of `etcs generate`."""

from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Force, Srs


def command(
    srs: Srs = DEFAULT_SRS,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to write. Default: a baseline's own Python package, otherwise ./generated.",
        ),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit 1 if the files are out of date.")
    ] = False,
    target: Annotated[
        str, typer.Option(metavar="python|c|mermaid", help="The language.")
    ] = "python",
    force: Force = False,
) -> None:
    """Generate code from a spec."""
    from etcs.codegen import generation
    from etcs.codegen.older_copies import load_to_run
    from etcs.spec.baselines import baselines

    files = generation.generate(load_to_run(srs), target)
    shipped = srs in baselines() and target == "python"
    folder = out or (generation.package_of(srs) if shipped else Path("generated"))
    if not check:
        generation.write_generated(files, folder, force)
        print(f"wrote {len(files)} files to {folder}")
    elif paths := generation.outdated(files, folder):
        print(*(f"out of date: {path}" for path in paths), sep="\n")
        raise typer.Exit(1)
    else:
        print(f"{folder} is up to date")
