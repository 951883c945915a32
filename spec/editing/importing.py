"""Takes a table from a spreadsheet into a spec folder or an amendment."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from etcs.spec.baselines import BASELINES, load, load_amended
from etcs.spec.editing import input_files
from etcs.spec.editing.amendment_text import amends_line, changes_text
from etcs.spec.editing.cells import InputSheet
from etcs.spec.editing.changes import Revision, TableChange, revise_grid, revise_machine
from etcs.spec.editing.formatter import rewrite
from etcs.spec.editing.grids import read_grid
from etcs.spec.editing.matrix import read_matrix
from etcs.spec.editing.sheets import conditions_in, find_table, machines_within, table
from etcs.spec.editing.transitions import read_rows, refuse_other_titles
from etcs.spec.language.loader import load_edited
from etcs.spec.language.source import SpecFile
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, Table
from etcs.support.diagnostics import Diagnostic, FilePlace, InputError, input_error
from etcs.support.outputs import write_users_files
from etcs.support.text_files import read_text

__all__ = ["TableChange", "TableImport", "import_table"]


@dataclass(frozen=True)
class TableImport:
    """What a file would change. `notes` name the parts of it that were not read."""

    table: str
    changes: tuple[TableChange, ...]
    notes: tuple[str, ...]
    _edits: tuple[tuple[SpecFile, str], ...]
    _new: tuple[tuple[Path, str], ...] = ()
    _refusal: InputError | None = None

    @property
    def files(self) -> list[Path]:
        """The spec files that `write` would change."""
        return [source.path for source, _ in self._edits] + [path for path, _ in self._new]

    def write(self) -> None:
        """Make the changes. Raises InputError, and changes nothing, for a shipped baseline."""
        if self._refusal:
            raise self._refusal
        for path, _ in self._new:
            _refuse_existing(path)
        for source, _ in self._edits:
            refuse_baseline(source.path)
            if read_text(source.path) != source.text:
                raise input_error(source.path, "unwritable", "it has changed since it was read")
        rewrite({source.path: text for source, text in self._edits})
        write_users_files(dict(self._new))


def _refuse_existing(path: Path) -> None:
    refuse_baseline(path)
    if os.path.lexists(path):
        hint = f"choose a new name, or add to it with --srs {path} --write"
        raise input_error(path, "unwritable", "the file exists already", hint)


def refuse_baseline(path: Path) -> None:
    """Raise InputError if the path lies within a shipped baseline."""
    if path.resolve().is_relative_to(BASELINES.resolve()):
        hint = "write the changes with --amendment FILE, or import into a copy from `etcs init`"
        raise input_error(path, "read-only", "a shipped baseline is never changed", hint)


def import_table(
    file: str | Path | BinaryIO,
    srs: str | Path,
    clause: str = "4.6.2",
    *,
    sheet: str | None = None,
    partial: bool = False,
    amendment: str | Path | None = None,
) -> TableImport:
    """Read a table, and check the spec that it would give. Nothing is written until `write()`.

    The file replaces the table; with `partial`, what it leaves out is kept. With `amendment`, the
    changes go into a new amendment at that path, and `srs` stays as it is.
    """
    if amendment is not None:
        _refuse_existing(Path(amendment))
    data, name = input_files.read_bytes(Path(file) if isinstance(file, str) else file)
    spec = load(srs)
    rules = _rules(spec, clause)
    found = input_files.find(data, name, sheet, lambda page: _revisions(page, rules, partial))
    if found is None:
        headings = ", ".join(table(spec, clause).columns)
        hint = f"its header is {headings}; name another table with --table"
        raise input_error(FilePlace(name), "no-table", f"table {clause} is not in this file", hint)
    revisions = [revision for revision in found[0] if revision.changes]
    changes = tuple(change for revision in revisions for change in revision.changes)
    result = TableImport(clause, changes, tuple(dict.fromkeys(found[1])), ())
    if not changes:
        return result
    if amendment is None and not spec.amendments:
        edits = tuple(_edits(spec, revisions))
        _check(lambda: load_edited(spec, dict(edits)), revisions, name)
        return replace(result, _edits=edits)
    path = Path(amendment or spec.amendments[-1].path.with_name("(imported)"))
    text = amends_line(srs, path) + changes_text(revisions)
    _check(lambda: load_amended(text, path), revisions, name)
    if amendment is not None:
        return replace(result, _new=((path, text),))
    return _appended(result, spec.amendments[-1], revisions)


def _appended(result: TableImport, amendment: SpecFile, revisions: list[Revision]) -> TableImport:
    """Add the changes to the end of an amendment, unless it changes the same things already."""
    text = amendment.text.rstrip("\n") + "\n" + changes_text(revisions)
    result = replace(result, _edits=((amendment, text),))
    try:
        _check(lambda: load_amended(text, amendment.path), revisions, amendment.name)
    except InputError:
        message = "this amendment has changes of its own to the same part of the table"
        hint = "edit it by hand, or write another on top of it with --amendment FILE"
        return replace(result, _refusal=input_error(amendment.path, "conflict", message, hint))
    return result


def _rules(spec: Spec, clause: str) -> dict[str, Machine] | Machine | Table:
    if conditions := conditions_in(spec, clause):
        hint = f"edit them in {conditions[0].excerpt.file}"
        raise input_error(clause, "no-table", "conditions are formulas, and are not imported", hint)
    return machines_within(spec, clause) or find_table(spec, clause)


def _revisions(
    page: InputSheet, rules: dict[str, Machine] | Machine | Table, partial: bool
) -> list[Revision] | None:
    if isinstance(rules, Table):
        grid = read_grid(page, rules, partial)
        return None if grid is None or page.errors else [revise_grid(page, rules, grid, partial)]
    if isinstance(rules, Machine):
        rows = read_rows(page, rules)
        read = [(rules, read_matrix(page, rules) if rows is None else rows)]
    else:
        refuse_other_titles(page, list(rules))
        read = [(machine, read_rows(page, machine, title)) for title, machine in rules.items()]
    if page.errors or any(entries is None for _, entries in read):
        return None
    return [revise_machine(page, machine, entries or {}, partial) for machine, entries in read]


def _edits(spec: Spec, revisions: list[Revision]) -> Iterator[tuple[SpecFile, str]]:
    for source in spec.sources:
        lines = list(source.lines)
        own = [r for r in revisions if r.rule.excerpt.file == source.name]
        for revision in sorted(own, key=lambda r: -r.rule.excerpt.line):
            start = revision.rule.excerpt.line - 1
            lines[start : start + revision.rule.excerpt.text.count("\n") + 1] = [revision.text]
        if own:
            yield source, "\n".join(lines)


def _check(load_result: Callable[[], Spec], revisions: list[Revision], name: str) -> None:
    """The edited spec must be sound, and its tables must be the ones that were read."""
    try:
        edited = load_result()
    except InputError as error:
        message = "importing this would leave errors in the spec, so nothing is written"
        raise InputError(
            [Diagnostic(FilePlace(name), "import", message), *error.diagnostics]
        ) from None
    for revision in revisions:
        if not revision.holds_in(edited):
            message = f"the text of {revision.rule.name} cannot be edited safely"
            raise input_error(revision.rule.excerpt.file, "import", message, "change it by hand")
