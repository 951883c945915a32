"""The options and the output of `etcs decode`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from etcs.cli.options import DEFAULT_SRS, Format, Srs, TextOrJson
from etcs.support.diagnostics import input_error

if TYPE_CHECKING:
    from etcs.simulation.telegrams.codec import Kind


class Notation(StrEnum):
    """The ways to write bits as text."""

    HEX = "hex"
    BASE64 = "base64"
    BITS = "bits"


def flag(name: str, text: str) -> Any:
    """Return an option that takes no value."""
    return typer.Option(name, help=text)


def shaped_or_user(shaped: bool, user: bool) -> bool | None:
    """Return whether telegrams are shaped, or None if neither option says."""
    if shaped and user:
        raise input_error("--shaped", "option", "it cannot go with --user")
    return shaped if shaped or user else None


def command(
    telegram: Annotated[
        list[str],
        typer.Argument(
            metavar="HEX|FILE",
            help="One telegram, a file with one a line, or - for standard input.",
        ),
    ],
    radio: Annotated[bool, flag("--radio", "A radio message, in either direction.")] = False,
    balise: Annotated[bool, flag("--balise", "A balise telegram, whatever Q_MEDIA says.")] = False,
    loop: Annotated[bool, flag("--loop", "A loop message, whatever Q_MEDIA says.")] = False,
    packet: Annotated[bool, flag("--packet", "One packet from the track, alone.")] = False,
    train_packet: Annotated[bool, flag("--train-packet", "One packet from the train.")] = False,
    system_version: Annotated[
        str | None,
        typer.Option(metavar="X.Y", help="Of a radio message or packet. Default: the newest."),
    ] = None,
    shaped: Annotated[bool, flag("--shaped", "A shaped telegram of 341 or 1023 bits.")] = False,
    user: Annotated[bool, flag("--user", "User data, not shaped.")] = False,
    notation: Annotated[
        Notation | None, typer.Option("--input", help="Default: told from the characters.")
    ] = None,
    translate: Annotated[bool, flag("--translate", "Add what older data means today.")] = False,
    mode: Annotated[
        str | None,
        typer.Option("--mode", metavar="MODE", help="With --level: is each packet accepted (4.8)?"),
    ] = None,
    level: Annotated[str | None, typer.Option(metavar="0|NTC|1|2", help="With --mode.")] = None,
    given: Annotated[
        list[str] | None,
        typer.Option(metavar="SIGNAL=VALUE", help="With --mode: more of the on-board's state."),
    ] = None,
    srs: Srs = DEFAULT_SRS,
    output: TextOrJson = Format.TEXT,
) -> None:
    """Show the variables of balise telegrams, loop messages or radio messages."""
    from etcs.codegen.loader import codec_of, load_package
    from etcs.simulation.telegrams.acceptance import InformationFilters
    from etcs.simulation.telegrams.decoding import Decoding, print_decoded

    chosen: dict[Kind, bool] = {"radio": radio, "balise": balise, "loop": loop, "packet": packet}
    kind = _kind(chosen | {"train-packet": train_packet}, shaped)
    shaping = shaped_or_user(shaped, user)
    if (mode is None) != (level is None) or (given and mode is None):
        raise input_error("--mode", "option", "acceptance needs both --mode and --level")
    language, filters = codec_of(srs).LANGUAGE, None
    if mode is not None and level is not None:
        filters = InformationFilters(load_package(srs), language, mode, level, given or ())
    decoding = Decoding(language, kind, system_version, shaping, notation, translate, filters)
    if print_decoded(decoding, " ".join(telegram), as_json=output is Format.JSON):
        raise typer.Exit(2)


def _kind(chosen: "dict[Kind, bool]", shaped: bool) -> "Kind":
    kinds = [kind for kind, wanted in chosen.items() if wanted]
    if len(kinds) > 1 or (shaped and kinds not in ([], ["balise"])):
        other = kinds[1] if len(kinds) > 1 else "shaped"
        raise input_error(f"--{kinds[0]}", "option", f"it cannot go with --{other}")
    return kinds[0] if kinds else "telegram"
