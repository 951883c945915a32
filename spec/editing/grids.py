"""Reads a grid table, such as 4.8.4, from a user's file, and writes its rows into the spec."""

import itertools
import re
from dataclasses import dataclass, replace

from etcs.spec.editing.cells import (
    InputSheet,
    SheetCell,
    SheetRow,
    Spellings,
    fold,
    members,
    quoted,
    without_captions,
)
from etcs.spec.editing.formatter import INDENT, format_declaration
from etcs.spec.language.checker.tables import split_row
from etcs.spec.language.tree import Cell, Table
from etcs.spec.language.types import Enumeration

Key = tuple[tuple[str, ...], ...]
# The cells of each row by their column's member. The one column of a list is called "".
Grid = dict[Key, dict[str, Cell]]

_MARK = r"\[ ?\w+ ?\]|\{ ?\d+ ?\}"
_MARKS = re.compile(rf"(?:(?:{_MARK})[ ,]*)+")
_CELL = re.compile(rf"([^\[{{]*)({_MARKS.pattern})?")


def grid_of(table: Table) -> Grid:
    """The cells of a table, by row and then by column."""
    columns = table.columns or ("",)
    return {row.keys: dict(zip(columns, row.cells, strict=True)) for row in table.rows}


def enums_of(table: Table) -> list[Enumeration]:
    """The enumerations of a table's parameters."""
    return [kind for _, kind in table.parameters if isinstance(kind, Enumeration)]


@dataclass(frozen=True)
class _Header:
    line: SheetRow
    keys: list[int]
    columns: dict[str, int]

    @property
    def width(self) -> int:
        return max(*self.keys, *self.columns.values()) + 1


class _GridReader:
    def __init__(self, page: InputSheet, table: Table) -> None:
        self.page = page
        self.table = table
        self.present = grid_of(table)
        enums = enums_of(table)
        self.key_enums = enums[:-1] if table.columns else enums
        self.key_headings = table.headings[: -max(len(table.columns), 1)]
        one_column = Spellings("column", [(table.headings[-1], "")])
        self.columns = members(enums[-1]) if table.columns else one_column
        self.rows = Spellings("row", ((" | ".join(r.printed), r.keys) for r in table.rows))
        self.key_members = list(map(members, self.key_enums))
        self.values = members(table.type)
        self.marks = Spellings("exception", ((mark, mark) for mark in table.exceptions))

    def is_header(self, line: SheetRow) -> bool:
        """It has most of the columns, or some of them and all the row headings."""
        found = {column for cell in line.filled for column in self.columns.matches(cell.text)}
        if found and self._named_keys(line):
            return True
        return 2 * len(found) > len(self.table.columns) and len(line) > len(found)

    def _named_keys(self, line: SheetRow) -> list[int]:
        places = {fold(cell.text): cell.column for cell in reversed(line.filled)}
        headings = list(map(fold, self.key_headings))
        return [places[heading] for heading in headings] if {*headings} <= {*places} else []

    def header(self, line: SheetRow) -> _Header:
        """The row headings are found by name, or else stand just left of the first column."""
        keys = self._named_keys(line)
        columns: dict[str, int] = {}
        for cell in line.filled:
            if cell.column not in keys and self.columns.matches(cell.text):
                if (name := self.columns.find(self.page, cell)) in columns:
                    raise self.page.fail(cell, "duplicate", f"a second column {quoted(cell.text)}")
                columns[name] = cell.column
        first = min(columns.values(), default=0)
        keys = keys or list(range(first - len(self.key_headings), first))
        if min(keys) < 0 or not columns:
            message = f"this header needs the columns {', '.join(self.key_headings)} first"
            raise self.page.fail(line[0], "header", message)
        self._other_columns(line, {*keys, *columns.values()})
        return _Header(line, keys, columns)

    def _other_columns(self, header: SheetRow, used: set[int]) -> None:
        """A column of remarks is passed over. One that holds values has a wrong heading."""
        for cell in (cell for cell in header.filled if cell.column not in used):
            below = [text for line in self.page.body(header) if (text := line.at(cell.column).own)]
            if below and all(self.values.matches(_MARKS.sub("", t).strip()) for t in below):
                self.columns.find(self.page, cell)
            self.page.skip(cell, "the column")

    def lines(self, header: _Header) -> list[SheetRow]:
        """The rows, with the pieces of cells that Word's line breaks have scattered put back."""
        lines: list[SheetRow] = []
        first = Spellings("row", ((t, t) for row in self.table.rows for t in row.printed[:1]))
        for line in self.page.body(header.line):
            runs_on = lines and self.page.separator == "\t" and _runs_on(lines[-1], line, header)
            if runs_on and not first.matches(line[0].text):
                lines[-1] = _joined(lines[-1], line)
            elif lines and _only_marks(line):
                cells = itertools.zip_longest(lines[-1], line)
                lines[-1] = SheetRow(
                    _extended(a, b) if a and b and b.own else a or b for a, b in cells
                )
            else:
                lines.append(line)
        return without_captions(self.page, lines, first)

    def key(self, cells: list[SheetCell]) -> Key:
        """A row goes by the headings that the spec prints for it, or else by its members."""
        texts = list(map(self.page.read, cells))
        if self.rows.matches(text := " | ".join(texts)):
            return self.rows.find(self.page, cells[0], text)
        key = []
        for enum, spellings in zip(self.key_enums, self.key_members, strict=True):
            width = len(enum.members[0].printed)
            part, texts = " | ".join(texts[:width]), texts[width:]
            if not spellings.matches(part):
                return self.rows.find(self.page, cells[0], text)
            key.append((spellings.find(self.page, cells[0], part),))
        return tuple(key)

    def cell(self, field: SheetCell) -> Cell:
        match = _CELL.fullmatch(self.page.read(field))
        if not match:
            message = f"{quoted(field.text)} is not a value with its exceptions"
            raise self.page.fail(field, "syntax", message, "a cell reads like `A [2] [13]`")
        marks = (self.marks.find(self.page, field, m) for m in re.findall(_MARK, match[2] or ""))
        return Cell(
            self.values.find(self.page, field, match[1].strip()), tuple(dict.fromkeys(marks))
        )

    def cells(self, header: _Header, line: SheetRow, key: Key) -> dict[str, Cell]:
        self.page.refuse_strays(header.line, line, after=max(header.keys))
        cells = {}
        for name, column in header.columns.items():
            with self.page.checking():
                if column >= len(line) and self._cannot_be_trimmed(key, name):
                    raise self.page.fail(line.at(column), "missing-cell", "the row ends before it")
                cells[name] = self.cell(line.at(column))
        return cells

    def _cannot_be_trimmed(self, key: Key, column: str) -> bool:
        """Editors trim blank cells off a line of text. A filled one is more likely cut off."""
        was = self.present.get(key, {}).get(column)
        return bool(self.page.separator and was and self.table.cell_text(was))


def _only_marks(line: SheetRow) -> bool:
    return all(_MARKS.fullmatch(cell.text) for cell in line.filled)


def _runs_on(above: SheetRow, line: SheetRow, header: _Header) -> bool:
    """Whether a line of text is the rest of the row above it, and not a row of its own."""
    if len(above) + len(line) - 1 > len(header.line):
        return False
    return _only_marks(line) or (len(above) < header.width and (len(above) == 1 or len(line) > 1))


def _extended(cell: SheetCell, more: SheetCell) -> SheetCell:
    return replace(cell, text=f"{cell.text} {more.text}".strip(), doubt=cell.doubt or more.doubt)


def _joined(above: SheetRow, line: SheetRow) -> SheetRow:
    rest = (replace(c, row=above[0].row, column=len(above) - 1 + c.column) for c in line[1:])
    return SheetRow([*above[:-1], _extended(above[-1], line[0]), *rest])


def read_grid(page: InputSheet, table: Table, partial: bool) -> Grid | None:
    """The rows that a page gives, or None if it holds no header of this table."""
    reader = _GridReader(page, table)
    found = next(filter(reader.is_header, page.lines), None)
    if found is None:
        return None
    header = reader.header(found)
    if not partial and (missing := [c for c in table.columns if c not in header.columns]):
        hint = "--partial keeps what the file leaves out"
        raise page.fail(found.filled[0], "header", f"this header has no column {missing[0]}", hint)
    grid: Grid = {}
    places: dict[tuple[str, ...], SheetCell] = {}
    above: list[SheetCell] = []
    for line in reader.lines(header):
        above = _headings(line, header, above)
        with page.checking():
            key = reader.key(above)
            for single in itertools.product(*key):
                if (first := places.setdefault(single, above[0])) is not above[0]:
                    message = f"the row of {', '.join(single)} is already in cell {first.name}"
                    raise page.fail(above[0], "duplicate", message)
            grid[key] = reader.cells(header, line, key)
    return grid


def _headings(line: SheetRow, header: _Header, above: list[SheetCell]) -> list[SheetCell]:
    """Blank headings at the start of a row were merged with those above, before it was saved."""
    cells = [line.at(column) for column in header.keys]
    blank = len(list(itertools.takewhile(lambda cell: not cell.text, cells[:-1])))
    carried = [
        replace(cell, text=over.text) for cell, over in zip(cells[:blank], above, strict=False)
    ]
    return [*carried, *cells[len(carried) :]]


def edit_grid(table: Table, grid: Grid) -> str:
    """The declaration of a table with these rows in place of its own. Its comments stay."""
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
