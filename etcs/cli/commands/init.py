"""The options and the output of `etcs init`."""

from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Srs
from etcs.support.diagnostics import shell_word


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    srs: Srs = DEFAULT_SRS,
) -> None:
    """Copy a baseline into a folder, to edit it."""
    from etcs.spec.copies.copying import init

    print(f"copied {len(init(folder, srs))} files of {srs} to {folder}")
    print(f"edit them, then: etcs prove --srs {shell_word(folder)}")
