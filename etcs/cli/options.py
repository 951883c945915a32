"""Options and output that the commands share."""

import json
import os
from enum import StrEnum
from typing import Annotated, Any

import typer


class Format(StrEnum):
    """The values of `--format` for most commands."""

    TEXT = "text"
    JSON = "json"


class ResultFormat(StrEnum):
    """The values of `--format` for a command that runs tests."""

    TEXT = "text"
    JSON = "json"
    JUNIT = "junit"


class RowFormat(StrEnum):
    """The values of `--format` for a command whose result is rows of figures or clauses."""

    TEXT = "text"
    CSV = "csv"
    JSON = "json"


class InputKind(StrEnum):
    """What a conformance case gives to a transition table as its input."""

    CONDITIONS = "conditions"
    SIGNALS = "signals"


DEFAULT_SRS = "4.0.0"
Srs = Annotated[
    str,
    typer.Option(metavar="SPEC", help="A shipped baseline, a spec folder or an amendment."),
]
_FORMAT = typer.Option("--format", help="What to write to standard output.")
TextOrJson = Annotated[Format, _FORMAT]
TextJsonOrJunit = Annotated[ResultFormat, _FORMAT]
TextCsvOrJson = Annotated[RowFormat, _FORMAT]
Force = Annotated[
    bool, typer.Option("--force", help="Replace even a file that you wrote or have changed.")
]

# `etcs suite` and `etcs conform` choose their cases by these three.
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


def quantity_option(option: str, unit: str, metavar: str, text: str) -> Any:
    """Make an option that takes a number in `unit`, or a number with a unit of its own."""

    def read(given: object) -> float:
        from etcs.support.typed_values import in_option, quantity

        with in_option(option, given):
            return quantity(str(given), unit)

    return typer.Option(option, parser=read, metavar=metavar, help=text)


def json_text(document: object) -> str:
    """Lay out a document as a JSON file, with its last newline."""
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def print_json(document: object) -> None:
    """Write a document to standard output as JSON."""
    print(json_text(document), end="")


def cores() -> int:
    """Count the processor cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
