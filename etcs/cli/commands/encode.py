"""The options and the output of `etcs encode`."""

import json
import sys
from typing import Annotated

import typer

from etcs.cli.commands.decode import Notation, flag, shaped_or_user
from etcs.cli.options import DEFAULT_SRS, Format, Srs, TextOrJson
from etcs.support.diagnostics import InputError


def command(
    file: Annotated[
        str, typer.Argument(help="JSON from `etcs decode`, or TOML. Default: standard input.")
    ] = "-",
    system_version: Annotated[
        str | None,
        typer.Option(metavar="X.Y", help="Where the input names none. Default: the newest."),
    ] = None,
    shaped: Annotated[bool, flag("--shaped", "Shape a balise telegram for the air gap.")] = False,
    long: Annotated[bool, flag("--long", "Shape it to 1023 bits, even if 341 would do.")] = False,
    user: Annotated[bool, flag("--user", "Write user data, even if it came shaped.")] = False,
    allow_spare: Annotated[bool, flag("--allow-spare", "Write spare values too.")] = False,
    notation: Annotated[Notation, typer.Option("--as", help="How to write bits.")] = Notation.HEX,
    srs: Srs = DEFAULT_SRS,
    output: TextOrJson = Format.TEXT,
) -> None:
    """Write the bits of telegrams or radio messages, with lengths and counts filled in."""
    from etcs.codegen.loader import codec_of
    from etcs.simulation.telegrams.encoding import Encoding
    from etcs.simulation.telegrams.notation import spelt

    shaping = shaped_or_user(shaped or long, user)
    faulty = False
    encoding = Encoding(codec_of(srs).LANGUAGE, system_version, shaping, long, allow_spare)
    for each in encoding.file(file):
        if isinstance(each, InputError):
            faulty = True
            print(each, file=sys.stderr)
            continue
        text = spelt(each.bits, notation)
        document = {"format": 1, notation.value if notation != "bits" else "binary": text}
        print(json.dumps(document | {"bits": each.bits.size}) if output is Format.JSON else text)
        for warning in each.warnings:
            print(f"{each.place}: warning: {warning}", file=sys.stderr)
    if faulty:
        raise typer.Exit(2)
