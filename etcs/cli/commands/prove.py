"""The options and the output of `etcs prove`."""

from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Force, Format, Srs, TextOrJson, cores, print_json
from etcs.support.outputs import Outputs
from etcs.support.progress import progress_bar


def command(
    context: typer.Context,
    srs: Srs = DEFAULT_SRS,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where report.html and report.json go.")
    ] = Path("report"),
    table: Annotated[
        str,
        typer.Option(metavar="CLAUSE", help="Check only this table, such as 4.6.2, or `cycle`."),
    ] = "",
    output: TextOrJson = Format.TEXT,
    smtlib: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Export every obligation as SMT-LIB.")
    ] = None,
    cross_check: Annotated[
        bool, typer.Option("--cross-check", help="Have cvc5 decide every obligation again.")
    ] = False,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    force: Force = False,
) -> None:
    """Prove a spec and write the report. Exit 1 if a check fails that is no known finding."""
    from etcs.proofs.summary import summary
    from etcs.proving import claim_report, prove, report_files
    from etcs.spec.baselines import load

    outputs = context.with_resource(Outputs(force, [srs]))
    claim_report(outputs, out, junit, smtlib)
    spec = load(srs)
    with progress_bar("Proving") as update:
        report = prove(
            spec,
            table=table,
            evidence=smtlib is not None,
            cross_check=cross_check,
            workers=cores(),
            progress=update,
        )
    outputs.write(report_files(report, out, junit, smtlib))
    if output is Format.JSON:
        print_json(report.as_json())
    else:
        print(f"{summary(report)}\nReport: {out / 'report.html'}")
    raise typer.Exit(0 if report.passed else 1)
