"""The options and the output of `etcs curves`."""

import json
import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import (
    DEFAULT_SRS,
    Force,
    RowFormat,
    TextCsvOrJson,
    cores,
    print_json,
    quantity_option,
)
from etcs.support.outputs import Outputs
from etcs.support.progress import progress_bar


def command(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A train and a track, in TOML or JSON.")
    ],
    speeds: Annotated[
        str | None,
        typer.Option(
            metavar="10,20.5|FROM:TO:STEP", help="In km/h. Default: every 10 up to the MRSP."
        ),
    ] = None,
    train: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE",
            help="Use this train: freight, high-speed, intercity or a file's. Repeat to compare.",
        ),
    ] = None,
    sweep: Annotated[
        str,
        typer.Option(metavar="KEY=VALUES", help="Such as train.brake_percentage=60:160:20."),
    ] = "",
    explain: Annotated[
        float | None,
        quantity_option("--explain", "km/h", "KMH", "List each intermediate value for this speed."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write curves.html, curves.csv and curves.json here."),
    ] = None,
    output: TextCsvOrJson = RowFormat.TEXT,
    srs: Annotated[
        str | None,
        typer.Option(
            metavar="BASELINE|FOLDER",
            help=f"A baseline or your own spec. Default: the file's `baseline`, or {DEFAULT_SRS}.",
        ),
    ] = None,
    force: Force = False,
) -> None:
    """Compute braking curves and supervision limits (3.13)."""
    from etcs.braking import Curves
    from etcs.braking.engines import baseline_of, engine_for
    from etcs.simulation.braking import formats, study
    from etcs.simulation.braking.documents import BrakingDocument

    outputs = context.with_resource(Outputs(force, [file, *(train or ())]))
    outputs.claim(out, "curves.html", "curves.csv", "curves.json")
    case = BrakingDocument.read(file)
    srs = baseline_of(case) if srs is None else srs
    variants = study.variants(case, train or (), sweep)
    wanted = None if speeds is None else study.numbers("--speeds", speeds, "km/h")
    with progress_bar("Computing") as update:
        runs = study.run_all(variants, partial(engine_for, srs), wanted, cores(), update)
    values = [] if explain is None else Curves(variants[0].document, srs).explain(explain)
    if out is not None:
        from etcs.pages.curves import page

        document = json.dumps(formats.as_json(runs, srs, values), indent=2) + "\n"
        html = page(variants, runs, srs, engine_for(srs), explain)
        outputs.save(out, "curves", html=html, csv=formats.as_csv(runs), json=document)
    if output is RowFormat.JSON:
        print_json(formats.as_json(runs, srs, values))
    elif output is RowFormat.CSV:
        print(formats.as_csv(runs), end="")
        for warning in dict.fromkeys(each for run in runs for each in run.warnings):
            print(f"warning: {formats.printable(warning)}", file=sys.stderr)
    else:
        print(formats.as_text(runs, srs, values))
        if out is not None:
            print(f"\nwrote {out / 'curves.html'}, curves.csv and curves.json")
