"""The options by which `etcs suite` and `etcs conform` choose cases."""

from enum import StrEnum
from typing import Annotated

import typer


class InputKind(StrEnum):
    CONDITIONS = "conditions"
    SIGNALS = "signals"


Tables = Annotated[
    list[str] | None,
    typer.Option(
        "--table", metavar="CLAUSE", help="Only this table, or those below 4.8, say. Repeatable."
    ),
]
Inputs = Annotated[
    InputKind | None,
    typer.Option(help="Drive transition tables by condition numbers or by signals. Default: both."),
]
Sequences = Annotated[
    bool,
    typer.Option("--sequences", help="Runs from power-on, for a program whose mode cannot be set."),
]
