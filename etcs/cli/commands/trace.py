"""The options and the output of `etcs trace`."""

from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import (
    DEFAULT_SRS,
    Force,
    RowFormat,
    Srs,
    TextCsvOrJson,
    json_text,
    print_json,
)
from etcs.support.diagnostics import InputError, input_error, suggestion
from etcs.support.outputs import Outputs


def command(
    context: typer.Context,
    checkout: Annotated[Path, typer.Argument(help="A folder in a clone of the project.")] = Path(),
    section: Annotated[
        list[str] | None, typer.Option(help="List these sections: 3.8,4.4.11,A.3 or FRS.")
    ] = None,
    status: Annotated[
        list[str] | None,
        typer.Option(
            help="List these: tested, implemented, specified, missing, not-on-board, superseded."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write trace.html, .csv and .json here.")
    ] = None,
    srs: Srs = DEFAULT_SRS,
    output: TextCsvOrJson = RowFormat.TEXT,
    force: Force = False,
) -> None:
    """Show where each clause is specified, implemented and tested. Exit 1 if one is missing."""
    from etcs.conformance.tracing import TraceStatus, formats, trace
    from etcs.pages.trace import trace_page

    outputs = context.with_resource(Outputs(force))
    outputs.claim(out, "trace.html", "trace.csv", "trace.json")
    sections, statuses = _words(section), _words(status)
    for word in statuses:
        if word not in list(TraceStatus):
            raise input_error(
                "--status", "option", f"unknown status `{word}`", suggestion(word, TraceStatus)
            )
    found = trace(checkout, srs).select(sections, [TraceStatus(word) for word in statuses])
    text = formats.as_text(found, listed=bool(sections or statuses))
    if found.errors:
        if output is RowFormat.TEXT:
            print(text)
        raise InputError(found.errors)
    if out is not None:
        page = trace_page(found, [*sections, *statuses])
        outputs.save(
            out,
            "trace",
            html=page,
            csv=formats.as_csv(found),
            json=json_text(formats.as_json(found)),
        )
    if output is RowFormat.JSON:
        print_json(formats.as_json(found))
    elif output is RowFormat.CSV:
        print(formats.as_csv(found), end="")
    else:
        print(text + ("" if out is None else f"\nwrote {out / 'trace.html'}"))
    raise typer.Exit(int(any(row.status is TraceStatus.MISSING for row in found.rows)))


def _words(values: list[str] | None) -> list[str]:
    return [word for value in values or () for word in value.replace(",", " ").split()]
