"""The options and the output of `etcs table`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Force, Srs
from etcs.support.diagnostics import input_error
from etcs.support.outputs import Outputs


class TableFormat(StrEnum):
    """The formats that a table can be printed or saved in."""

    MARKDOWN = "markdown"
    TSV = "tsv"
    CSV = "csv"
    JSON = "json"
    XLSX = "xlsx"


_SUFFIXES = {f".{name}": name for name in TableFormat} | {".md": TableFormat.MARKDOWN}


def command(
    clause: Annotated[str, typer.Argument(help="The table's clause, such as 4.6.2, or its name.")],
    srs: Srs = DEFAULT_SRS,
    output: Annotated[
        TableFormat | None,
        typer.Option("--format", help="By default, what --out ends in, or else markdown."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write to this file.")] = None,
    as_matrix: Annotated[
        bool, typer.Option("--matrix", help="Draw transitions as the standard does in 4.6.2.")
    ] = False,
    force: Force = False,
) -> None:
    """Print a table of the spec, or save it for Excel."""
    from etcs.spec.baselines import load
    from etcs.spec.editing.exporting import WRITERS, file_content
    from etcs.spec.editing.sheets import matrix, table

    output = output or _format_of(out)
    if output is TableFormat.JSON and as_matrix:
        raise input_error("--matrix", "option", "JSON has one row for each transition")
    if output is TableFormat.XLSX and out is None:
        raise input_error("--format", "option", "a workbook needs a file", "add --out FILE.xlsx")
    sheet = (matrix if as_matrix else table)(load(srs), clause)
    if out is None:
        print(WRITERS[output](sheet), end="")
    else:
        Outputs(force, [srs]).write({out: file_content(sheet, output)})


def _format_of(out: Path | None) -> TableFormat:
    if out is not None and out.suffix.lower() not in _SUFFIXES:
        hint = f"end it in one of {', '.join(_SUFFIXES)}, or give --format"
        raise input_error(out, "option", "the name does not say which format to write", hint)
    return _SUFFIXES[out.suffix.lower()] if out else TableFormat.MARKDOWN
