"""Writes changed rows into the text of a grid, leaving its comments where they are."""

import re

from etcs.spec.editing.grids import Grid, Key, grid_of
from etcs.spec.language.checker.tables import split_row
from etcs.spec.language.formatter import INDENT, format_declaration
from etcs.spec.language.tree import Table


def edit_grid(table: Table, grid: Grid) -> str:
    """The declaration of a table, with these rows in place of its own."""
    lines = [[line] for line in table.excerpt.text.split("\n")]
    places = {row.keys: row.excerpt.line - table.excerpt.line for row in table.rows}
    header = next(n for n, (line,) in enumerate(lines) if _bar(line) >= 0)
    added = [c for c in next(iter(grid.values()), {}) if c and c not in table.columns]
    lines[header] = [_rewritten(lines[header][0], [*_fields(lines[header][0])[0], *added])]
    for key in grid_of(table):
        (line,) = lines[places[key]]
        if key in grid:
            lines[places[key]] = [_rewritten(line, _cells(table, key, grid))]
        else:
            lines[places[key]] = [INDENT + comment] if (comment := _fields(line)[2]) else []
    after = max(places.values(), default=header) if next(iter(grid), None) not in places else header
    for key in grid:
        if key in places:
            after = places[key]
        else:
            lines[after].append(_rewritten(f"{INDENT}|", _cells(table, key, grid)))
    return format_declaration("\n".join(line for group in lines for line in group))


def _cells(table: Table, key: Key, grid: Grid) -> list[str]:
    return [*map(", ".join, key), *map(table.cell_text, grid[key].values())]


def _bar(line: str) -> int:
    """Where the row on a line starts, or -1."""
    before = re.match(r'(?:"(?:[^"\\]|\\.)*"|[^"#|])*(?=\|)', line)
    return before.end() if before else -1


def _fields(line: str) -> tuple[list[str], list[str], str]:
    """The cells of a row, its `as "..."` if it has one, and its comment."""
    fields, comment = split_row(line[_bar(line) :])
    texts = [text for _, text in fields]
    printed = [texts.pop()] if texts and re.match(r'as\s+"', texts[-1]) else []
    return texts, printed, comment


def _rewritten(line: str, cells: list[str]) -> str:
    _, printed, comment = _fields(line)
    return f"{line[: _bar(line)]}| {' | '.join([*cells, *printed])} | {comment}".rstrip()
