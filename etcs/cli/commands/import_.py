"""The options and the output of `etcs import`."""

import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Format, Srs, TextOrJson, print_json

if TYPE_CHECKING:
    from etcs.spec.editing.importing import TableImport


def command(
    file: Annotated[str, typer.Argument(help="An xlsx, CSV or TSV file, or - for pasted text.")],
    srs: Srs = DEFAULT_SRS,
    table: Annotated[str, typer.Option(metavar="CLAUSE", help="The table, or its name.")] = "4.6.2",
    write: Annotated[bool, typer.Option("--write", help="Make the changes.")] = False,
    partial: Annotated[
        bool, typer.Option("--partial", help="Keep the rows and columns that the file leaves out.")
    ] = False,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet.")] = None,
    amendment: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Write the changes as a new amendment of --srs."),
    ] = None,
    output: TextOrJson = Format.TEXT,
) -> None:
    """Take a table from Excel or Word into a spec folder or an amendment.

    It shows what would change, and writes nothing without --write or --amendment.
    """
    from etcs.spec.baselines import locate
    from etcs.spec.editing.importing import import_table, refuse_baseline

    if write and amendment is None:
        refuse_baseline(locate(srs))
    write = write or amendment is not None
    source = sys.stdin.buffer if file == "-" else file
    found = import_table(source, srs, table, sheet=sheet, partial=partial, amendment=amendment)
    if output is Format.TEXT:
        _show(found)
    if write:
        found.write()
    if output is Format.JSON:
        print_json(_document(found, write))
    elif found.changes:
        files = ", ".join(map(str, found.files))
        print(f"wrote {files}" if write else f"nothing is written; --write changes {files}")


def _show(found: "TableImport") -> None:
    for note in found.notes:
        print(f"note: {note}", file=sys.stderr)
    count = len(found.changes)
    print(f"{found.table}: {count or 'no'} change{'s' * (count != 1)}")
    several = len({change.name for change in found.changes}) > 1
    for change in found.changes:
        print(f"  {change}", *[f"({change.name})"] * several)


def _document(found: "TableImport", written: bool) -> dict[str, object]:
    return {
        "format": 1,
        "table": found.table,
        "changes": [{"kind": change.kind, **asdict(change)} for change in found.changes],
        "notes": found.notes,
        "files": list(map(str, found.files)),
        "written": written and bool(found.changes),
    }
