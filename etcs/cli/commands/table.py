"""`etcs table`"""

from enum import StrEnum
from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Srs


class TableFormat(StrEnum):
    MARKDOWN = "markdown"
    TSV = "tsv"
    CSV = "csv"
    JSON = "json"


def command(
    clause: Annotated[str, typer.Argument(help="The table's clause, such as 4.6.2, or its name.")],
    srs: Srs = DEFAULT_SRS,
    output: Annotated[TableFormat, typer.Option("--format")] = TableFormat.MARKDOWN,
) -> None:
    """Print a table of the spec."""
    from etcs.spec.baselines import load
    from etcs.tables.formats import WRITERS
    from etcs.tables.sheets import table

    print(WRITERS[output](table(load(srs), clause)), end="")
