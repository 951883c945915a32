"""The options and the output of `etcs upgrade`."""

import difflib
import itertools
import os
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from etcs.cli.options import Format, TextOrJson, print_json
from etcs.support.diagnostics import FilePlace, input_error
from etcs.support.outputs import write_users_files
from etcs.support.text_files import read_text

if TYPE_CHECKING:
    from etcs.spec.copies.upgrade import Upgrade

_MOST_NAMED = 4


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A copy from `etcs init`.")],
    write: Annotated[bool, typer.Option("--write", help="Make the changes.")] = False,
    amendment: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Leave DIR alone, and put your edits in an amendment."),
    ] = None,
    keep_mine: Annotated[
        bool, typer.Option("--keep-mine", help="Settle each conflict by keeping your side.")
    ] = False,
    diff: Annotated[bool, typer.Option("--diff", help="Show each line that changes.")] = False,
    output: TextOrJson = Format.TEXT,
) -> None:
    """Carry the edits of a copy onto today's baseline. Exit 1 if there is a conflict.

    It shows what would change, and writes nothing without --write.
    """
    from etcs.spec.copies.upgrade import upgrade

    if amendment:
        _check_place(amendment, folder)
    found = upgrade(folder)
    settled = not found.errors and (keep_mine or not found.conflicts)
    text = found.amendment(keep_mine=True) if amendment and settled else None
    if output is Format.TEXT:
        print(*_report(found), *(_diff(found) if diff else ()), sep="\n")
        if text:
            print(f"\n{text}")
    if written := write and settled:
        if amendment and text:
            write_users_files({amendment: text})
        else:
            found.write(keep_mine=True)
    if output is Format.JSON:
        print_json(_document(found) | {"amendment": text, "written": written})
    else:
        print(_outcome(found, amendment, settled, written))
    raise typer.Exit(not settled)


def _check_place(amendment: Path, folder: Path) -> None:
    if os.path.lexists(amendment):
        raise input_error(amendment, "unwritable", "it exists already", "choose a new name")
    if Path(os.path.realpath(amendment)).is_relative_to(os.path.realpath(folder)):
        message = "inside the copy, the amendment would be read as one of its files"
        raise input_error(amendment, "unwritable", message, "write it somewhere else")


def _report(found: "Upgrade") -> Iterator[str]:
    release = f" from release {found.release}" if found.release else ""
    yield f"{found.folder} is a copy of {found.baseline}{release}"
    yield f"your changes: {len(found.yours) or 'none'}"
    yield from (f"  {file}: {verb} {name}" for file, verb, name in found.yours)
    yield f"changes to the baseline since: {len(found.todays) or 'none'}"
    for (file, verb), run in itertools.groupby(sorted(found.todays), lambda each: each[:2]):
        names = [name for _, _, name in run]
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        yield f"  {file}: {verb} {', '.join(names[:_MOST_NAMED])}{more}"
    yield from (f"note: {note}" for note in found.notes)
    for each in found.conflicts:
        yield f"{FilePlace(str(found.folder / each.file), each.line)}: conflict: {each.what}"
        for title, text in (("was", each.original), ("yours", each.yours), ("today", each.todays)):
            shown = "(absent)" if text is None else text.strip() or "(blank)"
            yield f"  {title + ':':7}" + shown.replace("\n", "\n" + 9 * " ")
    if found.errors:
        yield "the merged files would have these errors, at these lines of the merged text:"
        yield from map(str, found.errors)


def _diff(found: "Upgrade") -> Iterator[str]:
    for name, new in found.files.items():
        old = read_text(found.folder / name) if (found.folder / name).is_file() else ""
        lines = old.splitlines(), (new or "").splitlines()
        yield from difflib.unified_diff(*lines, f"a/{name}", f"b/{name}", lineterm="")


def _outcome(found: "Upgrade", amendment: Path | None, settled: bool, written: bool) -> str:
    if found.errors:
        return "nothing is written; change the copy so that these errors do not arise"
    if not settled:
        return "nothing is written; make your side the same as today's, or add --keep-mine"
    if not (amendment or found.files):
        return "the copy is up to date"
    what = amendment or ", ".join(found.files)
    return f"wrote {what}" if written else f"nothing is written; --write writes {what}"


def _document(found: "Upgrade") -> dict[str, object]:
    keys = ("file", "change", "declaration")
    return {
        "format": 1,
        "baseline": found.baseline,
        "release": found.release,
        "yours": [dict(zip(keys, each, strict=True)) for each in found.yours],
        "todays": [dict(zip(keys, each, strict=True)) for each in found.todays],
        "conflicts": [asdict(each) for each in found.conflicts],
        "errors": [each.as_json() for each in found.errors],
        "notes": found.notes,
        "files": list(found.files),
    }
