"""`etcs curves`"""

import json
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Srs, cores, print_json
from etcs.support.progress import progress_bar


class Output(StrEnum):
    TEXT = "text"
    CSV = "csv"
    JSON = "json"


def command(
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
        typer.Option(metavar="KMH", help="List each intermediate value for this speed."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write curves.html, curves.csv and curves.json here."),
    ] = None,
    output: Annotated[
        Output, typer.Option("--format", help="What to write to standard output.")
    ] = Output.TEXT,
    srs: Srs = DEFAULT_SRS,
) -> None:
    """Compute braking curves and supervision limits (3.13)."""
    from etcs.braking import Curves
    from etcs.braking.engines import engine_for
    from etcs.simulation.braking import formats, study
    from etcs.simulation.braking.documents import BrakingDocument

    variants = study.variants(BrakingDocument.read(file), train or (), sweep)
    wanted = None if speeds is None else study.numbers("--speeds", speeds)
    with progress_bar("Computing") as update:
        runs = study.run_all(variants, partial(engine_for, srs), wanted, cores(), update)
    values = [] if explain is None else Curves(variants[0].document, srs).explain(explain)
    if out is not None:
        from etcs.pages.curves import page
        from etcs.support.outputs import write_files

        document = json.dumps(formats.as_json(runs, srs, values), indent=2) + "\n"
        html = page(variants, runs, srs, engine_for(srs), explain)
        files = {"html": html, "csv": formats.as_csv(runs), "json": document}
        write_files({out / f"curves.{suffix}": text for suffix, text in files.items()})
    if output is Output.JSON:
        print_json(formats.as_json(runs, srs, values))
    elif output is Output.CSV:
        print(formats.as_csv(runs), end="")
    else:
        print(formats.as_text(runs, srs, values))
        if out is not None:
            print(f"\nwrote {out / 'curves.html'}, curves.csv and curves.json")
