"""Takes a table from a spreadsheet into a spec folder."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from etcs.spec.baselines import BASELINES, load
from etcs.spec.editing import input_files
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
from etcs.support.text_files import read_text

__all__ = ["TableChange", "TableImport", "import_table"]


@dataclass(frozen=True)
class TableImport:
    """What a file would change. `notes` name the parts of it that were not read."""

    table: str
    changes: tuple[TableChange, ...]
    notes: tuple[str, ...]
    _edits: tuple[tuple[SpecFile, str], ...]

    @property
    def files(self) -> list[Path]:
        """The spec files that `write` would change."""
        return [source.path for source, _ in self._edits]

    def write(self) -> None:
        """Make the changes. Raises InputError, and changes nothing, for a shipped baseline."""
        for source, _ in self._edits:
            refuse_baseline(source.path)
            if read_text(source.path) != source.text:
                raise input_error(source.path, "unwritable", "it has changed since it was read")
        rewrite({source.path: text for source, text in self._edits})


def refuse_baseline(path: Path) -> None:
    """Raise InputError if the path lies within a shipped baseline."""
    if path.resolve().is_relative_to(BASELINES.resolve()):
        hint = "copy it with `etcs init DIR`, and import with --srs DIR"
        raise input_error(path, "read-only", "a shipped baseline is never changed", hint)


def import_table(
    file: str | Path | BinaryIO,
    srs: str | Path,
    clause: str = "4.6.2",
    *,
    sheet: str | None = None,
    partial: bool = False,
) -> TableImport:
    """Read a table, and check the spec that it would give. Nothing is written until `write()`.

    The file replaces the table; with `partial`, what it leaves out is kept.
    """
    data, name = input_files.read_bytes(Path(file) if isinstance(file, str) else file)
    spec = load(srs)
    rules = _rules(spec, clause)
    found = input_files.find(data, name, sheet, lambda page: _revisions(page, rules, partial))
    if found is None:
        headings = ", ".join(table(spec, clause).columns)
        hint = f"its header is {headings}; name another table with --table"
        raise input_error(FilePlace(name), "no-table", f"table {clause} is not in this file", hint)
    revisions = [revision for revision in found[0] if revision.changes]
    edits = tuple(_edits(spec, revisions))
    if edits:
        _check(spec, dict(edits), revisions, name)
    changes = tuple(change for revision in revisions for change in revision.changes)
    return TableImport(clause, changes, tuple(dict.fromkeys(found[1])), edits)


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


def _check(spec: Spec, edits: dict[SpecFile, str], revisions: list[Revision], name: str) -> None:
    """The edited spec must be sound, and its tables must be the ones that were read."""
    try:
        edited = load_edited(spec, edits)
    except InputError as error:
        message = "importing this would leave errors in the spec, so nothing is written"
        raise InputError(
            [Diagnostic(FilePlace(name), "import", message), *error.diagnostics]
        ) from None
    for revision in revisions:
        if not revision.holds_in(edited):
            message = f"the text of {revision.rule.name} cannot be edited safely"
            raise input_error(revision.rule.excerpt.file, "import", message, "change it by hand")
