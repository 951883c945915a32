"""The options and the output of `etcs conform`."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import (
    DEFAULT_SRS,
    Force,
    Inputs,
    ResultFormat,
    Sequences,
    Srs,
    Tables,
    TextJsonOrJunit,
    json_text,
    print_json,
    quantity_option,
)
from etcs.support.diagnostics import input_error
from etcs.support.outputs import Outputs
from etcs.support.progress import progress_bar


def command(
    context: typer.Context,
    program: Annotated[
        list[str] | None,
        typer.Argument(metavar="-- COMMAND...", help="The program to test, with its arguments."),
    ] = None,
    srs: Srs = DEFAULT_SRS,
    tables: Tables = None,
    inputs: Inputs = None,
    sequences: Sequences = False,
    results: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Judge recorded answers (JSON Lines, CSV, xlsx) instead."
        ),
    ] = None,
    timeout: Annotated[
        float, quantity_option("--timeout", "s", "SECONDS", "How long to wait for each answer.")
    ] = 10.0,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write conformance.html, .json and .xml here."),
    ] = None,
    output: TextJsonOrJunit = ResultFormat.TEXT,
    force: Force = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail on a warning or an unsupported case.")
    ] = False,
) -> None:
    """Test a program against the spec, over a protocol of JSON lines."""
    outputs = context.with_resource(Outputs(force, [results, *(program or ())]))
    outputs.claim(out, "conformance.html", "conformance.json", "conformance.xml")
    if bool(program) == (results is not None):
        hint = "for example: etcs conform --table 4.6.2 --inputs conditions -- ./my-adapter"
        raise input_error("etcs conform", "option", "give either a command or --results", hint)
    if program and not (shutil.which(program[0]) or Path(program[0]).exists()):
        hint = "give the program and its arguments as separate words after `--`"
        raise input_error(program[0], "no-program", "there is no such program", hint)
    source = context.get_parameter_source("timeout")
    if results is not None and source is not None and source.name == "COMMANDLINE":
        print("etcs conform: warning: --timeout has no effect with --results", file=sys.stderr)
    from etcs import testing
    from etcs.codegen.older_copies import load_to_run
    from etcs.conformance.suite import derive

    with progress_bar("deriving cases") as update:
        suite = derive(load_to_run(srs), tables or (), inputs, sequences, update)
    if results is not None:
        report = testing.judge(suite, results, strict=strict)
    else:
        with progress_bar("running") as update:
            report = testing.conform(
                suite, program or [], timeout=timeout, progress=update, strict=strict
            )
    if output == ResultFormat.JSON:
        print_json(report.as_json())
    else:
        print(report.as_junit() if output == ResultFormat.JUNIT else report, end="")
    if out is not None:
        document = json_text(report.as_json())
        outputs.save(
            out, "conformance", html=report.as_html(), json=document, xml=report.as_junit()
        )
    raise typer.Exit(not report.ok)
