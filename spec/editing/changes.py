"""Works out what an imported table changes in a machine or a grid."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from etcs.spec.editing.cells import InputSheet
from etcs.spec.editing.grids import Grid, Key, edit_grid, grid_of
from etcs.spec.editing.machine_text import edit_machine
from etcs.spec.editing.transitions import Entries, TransitionEntry, entries_of
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, Table
from etcs.support.diagnostics import input_error


@dataclass(frozen=True)
class TableChange:
    """A changed transition, row or cell of the machine or grid `name`.

    `old` is None if it is added, and `new` is None if it is removed.
    """

    name: str
    where: str
    old: str | None
    new: str | None

    @property
    def kind(self) -> str:
        """Whether it is `added`, `removed` or `changed`."""
        return "added" if self.old is None else "removed" if self.new is None else "changed"

    def __str__(self) -> str:
        texts = (text or "blank" for text in (self.old, self.new) if text is not None)
        return f"{self.kind:<7} {self.where}: {' becomes '.join(texts)}"


@dataclass(frozen=True)
class Revision:
    """The new content of a machine or grid."""

    rule: Machine | Table
    content: dict[Any, Any]  # a machine's entries by their pair of states, or a `Grid`
    changes: list[TableChange]

    @property
    def text(self) -> str:
        """The new text of the declaration."""
        if isinstance(self.rule, Table):
            return edit_grid(self.rule, self.content)
        return edit_machine(self.rule, self.content)

    def holds_in(self, spec: Spec) -> bool:
        """Whether the edited spec really has the content that was read from the file."""
        if isinstance(self.rule, Table):
            return grid_of(spec.tables[self.rule.name]) == self.content
        edited = spec.machines[self.rule.name]
        return _guards(edited, entries_of(edited)) == _guards(self.rule, self.content)


def _guards(machine: Machine, entries: dict[Any, TransitionEntry]) -> dict[Any, object]:
    """Formulas in place of labels: an unnumbered guard is named after its first source."""
    return {
        pair: (entry.priority, {machine.conditions[label].body for label in entry.labels})
        for pair, entry in entries.items()
    }


def revise_machine(page: InputSheet, machine: Machine, read: Entries, partial: bool) -> Revision:
    """Revise a machine to the transitions that were read.

    With `partial`, the transitions that the file does not mention are kept.
    """
    old = entries_of(machine)
    new = {pair: entry for pair, entry in ((old | read) if partial else read).items() if entry}
    if not new:
        raise input_error(page.file, "empty", f"the file gives no transition of {machine.name}")
    pairs = sorted(old | new, key=lambda pair: tuple(map(machine.type.names.index, pair)))
    changes = [
        TableChange(machine.name, " -> ".join(pair), _text(old.get(pair)), _text(new.get(pair)))
        for pair in pairs
        if old.get(pair) != new.get(pair)
    ]
    return Revision(machine, new, changes)


def _text(entry: TransitionEntry | None) -> str | None:
    return None if entry is None else str(entry)


def revise_grid(page: InputSheet, table: Table, read: Grid, partial: bool) -> Revision:
    """Revise a grid to the rows that were read.

    With `partial`, the rows and columns that the file leaves out are kept.
    """
    if not read:
        raise input_error(page.file, "empty", "there is no row under the header")
    old = grid_of(table)
    columns = list(dict.fromkeys([*(table.columns or [""]), *next(iter(read.values()))]))
    new: Grid = {}
    for key in (old | read) if partial else read:
        cells = old.get(key, {}) | read.get(key, {})
        if missing := [column for column in columns if column not in cells]:
            message = f"neither the file nor the spec has a cell for {_name(key)} in {missing[0]}"
            raise input_error(page.file, "missing-cell", message)
        new[key] = {column: cells[column] for column in columns}
    changes = list(_grid_changes(table, old, new))
    return Revision(table, new, changes)


def _name(key: Key) -> str:
    return " | ".join(map(", ".join, key))


def _grid_changes(table: Table, old: Grid, new: Grid) -> Iterator[TableChange]:
    def row(grid: Grid, key: Key) -> str | None:
        return " | ".join(map(table.cell_text, grid[key].values())) if key in grid else None

    for key in old | new:
        if key not in old or key not in new:
            yield TableChange(table.name, _name(key), row(old, key), row(new, key))
            continue
        for column, cell in new[key].items():
            if (was := old[key].get(column)) != cell:
                where = f"{_name(key)} in {column}" if column else _name(key)
                before = table.cell_text(was) if was else None
                yield TableChange(table.name, where, before, table.cell_text(cell))
