"""The options and the output of `etcs suite`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import (
    DEFAULT_SRS,
    Force,
    Inputs,
    Sequences,
    Srs,
    Tables,
    print_json,
)
from etcs.support.outputs import Outputs
from etcs.support.progress import progress_bar


class SuiteFormat(StrEnum):
    """The values of `--format`. All but `text` give the cases themselves."""

    TEXT = "text"
    JSON = "json"
    JSONL = "jsonl"
    CSV = "csv"


def command(
    srs: Srs = DEFAULT_SRS,
    tables: Tables = None,
    inputs: Inputs = None,
    sequences: Sequences = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write suite.jsonl and suite.csv here.")
    ] = None,
    output: Annotated[
        SuiteFormat, typer.Option("--format", help="A summary, or the cases themselves.")
    ] = SuiteFormat.TEXT,
    mutate: Annotated[
        bool,
        typer.Option(
            "--mutate", help="Measure the suite with seeded faults; exit 1 if one survives."
        ),
    ] = False,
    force: Force = False,
) -> None:
    """Derive conformance test cases from a spec."""
    from etcs.codegen.older_copies import load_to_run
    from etcs.conformance import export
    from etcs.conformance.suite import derive
    from etcs.support.diagnostics import input_error

    if mutate and (inputs or sequences or output not in (SuiteFormat.TEXT, SuiteFormat.JSON)):
        message = "it measures whole tables, and reports as text or JSON"
        raise input_error("--mutate", "option", message, "leave out the other option")
    outputs = Outputs(force)
    outputs.check(out, "suite.jsonl", "suite.csv")
    with progress_bar("deriving cases") as update:
        suite = derive(load_to_run(srs), tables or (), inputs, sequences, update)
    if out is not None:
        outputs.save(out, "suite", jsonl=export.suite_jsonl(suite), csv=export.suite_csv(suite))
    if mutate:
        from etcs.conformance.mutation.strength import measure

        with progress_bar("killing mutants") as update:
            strength = measure(suite, progress=update)
        if output == SuiteFormat.JSON:
            print_json(strength.as_json())
        else:
            print(strength)
        raise typer.Exit(bool(strength.survivors))
    if output == SuiteFormat.JSON:
        print_json(export.suite_json(suite))
    else:
        writers = {"text": export.suite_text, "jsonl": export.suite_jsonl, "csv": export.suite_csv}
        print(writers[output](suite), end="")
