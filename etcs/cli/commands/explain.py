"""The options and the output of `etcs explain`."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Format, Srs, TextOrJson, print_json
from etcs.support.diagnostics import input_error

if TYPE_CHECKING:
    from etcs.spec.explaining import Fate, Leg


def command(
    information: Annotated[
        str, typer.Argument(help="A kind of information, such as linking.")
    ] = "",
    mode: Annotated[str, typer.Option(help="The mode in which it is received.")] = "",
    level: Annotated[str, typer.Option(help="The level in which it is received.")] = "",
    origin: Annotated[str, typer.Option(help="non_infill, infill or rbc. Default: each.")] = "",
    source: Annotated[str, typer.Option("--from", help="The mode that a route starts in.")] = "",
    target: Annotated[str, typer.Option("--to", help="The mode that it leads to.")] = "",
    srs: Srs = DEFAULT_SRS,
    output: TextOrJson = Format.TEXT,
) -> None:
    """Say what becomes of some information, or how to get from one mode to another."""
    from etcs.spec import explaining
    from etcs.spec.baselines import load

    if source and target and not (information or mode or level or origin):
        legs = explaining.route(load(srs), source, target)
        document = {"route": None if legs is None else [asdict(leg) for leg in legs]}
        nothing = (
            "It is the same mode."
            if legs == []
            else f"No transitions lead from {source} to {target}."
        )
        lines = [line for leg in legs or () for line in _leg_lines(leg)] or [nothing]
    elif information and mode and level and not (source or target):
        fates = explaining.fates(load(srs), information, mode, level, origin)
        document = {"answers": [asdict(fate) for fate in fates]}
        lines = [line for fate in fates for line in _fate_lines(fate)]
    else:
        hint = "etcs explain linking --mode SB --level 2, or etcs explain --from SH --to FS"
        raise input_error("etcs explain", "option", "ask one whole question", hint)
    if output is Format.JSON:
        print_json({"format": 1, **document})
    else:
        print("\n".join(lines))
    raise typer.Exit(1 if None in document.values() else 0)


def _fate_lines(fate: "Fate") -> Iterator[str]:
    open_ended = any(rule.result for cell in fate.cells for rule in cell.exceptions)
    unless = ", unless an exception holds" if open_ended else ""
    yield f"{fate.information}, origin {fate.origin}: {fate.result}{unless}"
    for cell in fate.cells:
        yield f"  {cell.clause}  {' / '.join(cell.keys)}: {cell.cell or 'blank'}"
        for rule in cell.exceptions:
            yield f"    {rule.mark} {rule.result or 'remark'}: {rule.description}"


def _leg_lines(leg: "Leg") -> Iterator[str]:
    yield f"{leg.source} -> {leg.target}  (priority {leg.priority}, {leg.clause})"
    for number, (label, description) in enumerate(leg.conditions.items()):
        yield f"  {'or' if number else 'if'} [{label}] {description}"
    if leg.outranked_by:
        yield f"  unless a transition to one of {', '.join(leg.outranked_by)} is due"
