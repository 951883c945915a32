"""The options and the output of `etcs run`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import (
    DEFAULT_SRS,
    Force,
    ResultFormat,
    Srs,
    TextJsonOrJunit,
    cores,
    print_json,
)
from etcs.support.diagnostics import InputError, input_error
from etcs.support.outputs import Outputs
from etcs.support.progress import progress_bar
from etcs.support.text_files import utf8_lines


def command(
    context: typer.Context,
    scenarios: Annotated[
        list[Path] | None,
        typer.Argument(metavar="SCENARIO...", help="Files in TOML or JSON, or folders of them."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write each run's page and record, and the results, here."
        ),
    ] = None,
    output: TextJsonOrJunit = ResultFormat.TEXT,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show every event.")] = False,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="How many to run at once. Default: one a core.")
    ] = None,
    stdio: Annotated[
        bool, typer.Option("--stdio", help="Be stepped by another program, in lines of JSON.")
    ] = False,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict", help="Fail on a warning, such as a passed SvL or an unexpected brake."
        ),
    ] = False,
    srs: Srs = DEFAULT_SRS,
    force: Force = False,
) -> None:
    """Drive the on-board through scenarios. Exit 1 if an expectation or an invariant fails."""
    if stdio == bool(scenarios) or (stdio and (out or strict)):
        hint = "for example: etcs run examples/scenarios --out runs"
        raise input_error("etcs run", "option", "give either scenarios or --stdio alone", hint)
    if stdio:
        if verbose or jobs or output is ResultFormat.JUNIT:
            print("warning: --stdio takes no --verbose, --jobs or --format junit", file=sys.stderr)
        raise typer.Exit(_serve(srs))
    from etcs.running import run_all
    from etcs.simulation.files import batch, results

    outputs = context.with_resource(Outputs(force))
    with progress_bar("Running") as update:
        outcomes = run_all(scenarios or [], srs, out, jobs or cores(), update, outputs, strict)
    if out is not None:
        document = json.dumps(results.as_json(outcomes, srs), indent=2) + "\n"
        outputs.save(out, batch.RESULTS, json=document, xml=results.as_junit(outcomes))
    if output is ResultFormat.JSON:
        print_json(results.as_json(outcomes, srs))
    elif output is ResultFormat.JUNIT:
        print(results.as_junit(outcomes), end="")
    else:
        print(results.as_text(outcomes, verbose))
        if out is not None:
            print(f"wrote the pages, the records and {batch.RESULTS}.json and .xml to {out}")
    if errors := [error for outcome in outcomes for error in outcome.errors]:
        print(InputError(errors), file=sys.stderr)
        raise typer.Exit(2)
    raise typer.Exit(not all(outcome.record.ok for outcome in outcomes))


def _serve(srs: str) -> int:
    from etcs.onboard import standard_of
    from etcs.simulation.files.stdio import StdioSession

    session = StdioSession(standard_of(srs))
    for answer in session.answers(utf8_lines(sys.stdin.buffer) if sys.stdin else ()):
        print(answer, flush=True)
    return 2 if session.errors else int(bool(session.violations))
