"""Options and output that the commands share."""

import json
import os
from enum import StrEnum
from typing import Annotated

import typer


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


DEFAULT_SRS = "4.0.0"
Srs = Annotated[
    str,
    typer.Option(metavar="BASELINE|FOLDER", help="A shipped baseline, or your own spec folder."),
]
TextOrJson = Annotated[Format, typer.Option("--format", help="What to write to standard output.")]


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
