"""Changes single cells, rows and columns of a table."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from lark import Token

from etcs.spec.language.amendments.changes import Change
from etcs.spec.language.amendments.draft import Draft, Entry
from etcs.spec.language.amendments.passages import NOTHING, Passage, extent
from etcs.spec.language.checker.scope import subtrees, tokens
from etcs.spec.language.checker.tables import split_row
from etcs.support.diagnostics import suggestion

Key = tuple[str, ...]

_BAR = re.compile(r"\s*\|")


@dataclass(eq=False)
class Row:
    """A row: its `fields` with their closing bars, and the text `before` and `after` them."""

    before: Passage
    fields: list[Passage]
    after: Passage

    def word(self, index: int) -> str:
        """What a field says."""
        return self.fields[index].text.strip().removesuffix("|").strip()

    def names(self, index: int) -> list[str]:
        """The members that a leading field lists."""
        return [name.strip() for name in self.word(index).split(",")]

    def keys(self, width: int) -> list[Key]:
        """Every choice of one member from each of the leading fields."""
        return list(itertools.product(*map(self.names, range(width))))

    def listing(self, index: int, names: list[str]) -> "Row":
        """A copy of the row that lists other members in one leading field."""
        fields = list(self.fields)
        if names != self.names(index):
            fields[index] = fields[index].saying(f" {', '.join(names)} |")
        return replace(self, before=self.before[-1:].saying("\n    |"), fields=fields)

    def split(self, index: int, wanted: "Row") -> list["Row"]:
        """The row in two, if one leading field has members both in and out of `wanted`."""
        named = [name for name in self.names(index) if name in wanted.names(index)]
        if not (others := [name for name in self.names(index) if name not in named]):
            return [self]
        return [
            replace(self.listing(index, others), before=self.before),
            self.listing(index, named),
        ]


def _rows(text: Passage) -> tuple[int, list[Row]]:
    """The offset at which the rows of a table or a change start, and the rows."""
    lines = [part for part in text.parsed().children if getattr(part, "type", "") == "ROW"]
    first = done = len(text.text[: extent(lines[0])[0]].rstrip())
    rows = []
    for start, end in map(extent, lines):
        fields, cut = [], start + 1
        for at, word in split_row(text.text[start:end])[0]:
            if not re.match(r'as\s+"', word):
                stop = start + at + len(word)
                bar = _BAR.match(text.text, stop, end)
                fields.append(text[cut : bar.end()] if bar else text[cut:stop] + " |")
                cut = bar.end() if bar else stop
        if not fields:
            raise text[start:end].error("syntax", "the row has no cells")
        rows.append(Row(text[done : start + 1], fields, text[cut:end]))
        done = end
    return first, rows


@dataclass
class Grid:
    """A table that is being edited. Its first `width` columns name the parameters."""

    draft: Draft
    entry: Entry
    rows: list[Row] = field(init=False)

    def __post_init__(self) -> None:
        self.start, (self.header, *self.rows) = _rows(self.entry.text)
        parameters = subtrees(self.entry.text.parsed(), "parameters")[0]
        self.types = [str(tokens(each)[1]) for each in parameters.children]
        names = [str(tokens(each)[0]) for each in parameters.children]
        self.width = len(names) - (_words(self.header)[:-1] != names)
        _check_lengths(self.header, self.rows)

    @property
    def columns(self) -> list[str]:
        """The headings of the columns that hold cells."""
        return _words(self.header)[self.width :]

    def all_keys(self) -> list[Key]:
        """The key of every row."""
        return [key for row in self.rows for key in row.keys(self.width)]

    def touch(self, key: Key, column: str, by: Passage, reads: bool = False) -> None:
        """Record a change to a cell or, without a column, to a row."""
        path = (*self.entry.heading.path, ", ".join(key), *filter(None, [column]))
        what = f"the cell of {path[3]} in {column}" if column else f"the row of {path[3]}"
        self.draft.touch(path, what, by, reads)

    def column(self, name: str, by: Passage) -> int:
        """The position of a column among the fields of a row."""
        if name not in self.columns:
            message = f"`{self.entry.heading.name}` has no column {name}"
            raise by.error("not-there", message, suggestion(name, self.columns))
        return self.width + self.columns.index(name)

    def rows_for(self, wanted: Row) -> list[Row]:
        """The rows that a row of a change names. One that lists other members too is split."""
        present = [", ".join(key) for key in self.all_keys()]
        for key in map(", ".join, wanted.keys(self.width)):
            if key not in present:
                message = f"`{self.entry.heading.name}` has no row for {key}"
                raise wanted.fields[0].error("not-there", message, suggestion(key, present))
        keys = set(wanted.keys(self.width))
        for index in range(self.width):
            self.rows = [
                part
                for row in self.rows
                for part in (row.split(index, wanted) if keys & {*row.keys(self.width)} else [row])
            ]
        return [row for row in self.rows if row.keys(self.width)[0] in keys]

    def text(self) -> Passage:
        """The declaration of the table as it stands."""
        parts = (
            p for row in (self.header, *self.rows) for p in (row.before, *row.fields, row.after)
        )
        return self.entry.text[: self.start] + Passage(tuple(x for p in parts for x in p.pieces))


def _words(row: Row) -> list[str]:
    return [row.word(index) for index in range(len(row.fields))]


def _check_lengths(header: Row, rows: list[Row]) -> None:
    for row in rows:
        if (count := len(row.fields)) != len(header.fields):
            code = "missing-cell" if count < len(header.fields) else "extra-cell"
            message = f"the row has {count} cells, but the header has {len(header.fields)}"
            raise row.fields[0].error(code, message)


def change_cells(draft: Draft, change: Change) -> None:
    """Apply `replace cells`, `add rows`, `remove rows` or `add columns`."""
    verb, what, name = change.parts[:3]
    grid = Grid(draft, change.target(draft, "table", name))
    _, (header, *rows) = _rows(change.text)
    _check_lengths(header, rows)
    leading = _words(grid.header)[: grid.width]
    if _words(header)[: grid.width] != leading or not rows:
        hint = f"it starts with | {' | '.join(leading)} |, and has rows below it"
        raise header.fields[0].error("header", "the header does not fit the table", hint)
    if (len(header.fields) == grid.width) != (verb == "remove"):
        wanted = "only the leading columns" if verb == "remove" else "a column of cells"
        raise header.fields[0].error("header", f"`{verb} {what}` takes {wanted}")
    actions = {"replace": _replace_cells, "remove": _remove_rows, "add": _add_rows}
    (_add_columns if what == "columns" else actions[verb])(grid, header, rows)
    draft.put(grid.entry, change.cited_in(grid.text()))


def _keyed(grid: Grid, rows: list[Row]) -> Iterator[tuple[Key, Row]]:
    return ((key, row) for row in rows for key in row.keys(grid.width))


def _replace_cells(grid: Grid, header: Row, rows: list[Row]) -> None:
    for row, index in itertools.product(rows, range(grid.width, len(header.fields))):
        if re.match(r'\s*as\s+"', row.after.text):
            raise row.after.error("syntax", "`replace cells` cannot change printed headings")
        column = grid.column(header.word(index), header.fields[index])
        for key in row.keys(grid.width):
            grid.touch(key, header.word(index), row.fields[index])
        for changed in grid.rows_for(row):
            changed.fields[column] = row.fields[index]


def _remove_rows(grid: Grid, _: Row, rows: list[Row]) -> None:
    for key, row in _keyed(grid, rows):
        grid.touch(key, "", row.fields[0])
    for row in rows:
        gone = grid.rows_for(row)
        grid.rows = [kept for kept in grid.rows if kept not in gone]


def _add_rows(grid: Grid, header: Row, rows: list[Row]) -> None:
    given = range(grid.width, len(header.fields))
    order = [grid.column(header.word(index), header.fields[index]) for index in given]
    if sorted(order) != list(range(grid.width, len(grid.header.fields))):
        message = "a new row has one cell for each column of the table"
        raise header.fields[0].error("missing-cell", message, f"they are {', '.join(grid.columns)}")
    for key, row in _keyed(grid, rows):
        grid.touch(key, "", row.fields[0])
        if key in grid.all_keys():
            message, hint = f"the row for {', '.join(key)} exists already", "write `replace cells`"
            raise row.fields[0].error("duplicate", message, hint)
    for row in rows:
        cells = [row.fields[index] for _, index in sorted(zip(order, given, strict=True))]
        grid.rows.append(
            Row(row.before[-1:].saying("\n    |"), row.fields[: grid.width] + cells, row.after)
        )


def _add_columns(grid: Grid, header: Row, rows: list[Row]) -> None:
    for index in range(grid.width, len(header.fields)):
        name, heading = header.word(index), header.fields[index]
        for key, row in _keyed(grid, rows):
            grid.touch(key, name, row.fields[index])
        if name in grid.columns:
            raise heading.error(
                "duplicate", f"the column {name} exists already", "write `replace cells`"
            )
        given = {key for key, _ in _keyed(grid, rows)}
        if missing := [key for key in grid.all_keys() if key not in given]:
            raise heading.error("missing-cell", f"there is no cell for {', '.join(missing[0])}")
        for row in rows:
            for longer in grid.rows_for(row):
                longer.fields.append(row.fields[index])
        grid.header.fields.append(heading)


def remove_columns(draft: Draft, change: Change) -> None:
    """Apply `remove columns`."""
    names, table, _ = change.parts
    grid = Grid(draft, change.target(draft, "table", table))
    for name in tokens(names):
        for key in grid.all_keys():
            grid.touch(key, name, change.text.part(name))
        column = grid.column(name, change.text.part(name))
        for row in (grid.header, *grid.rows):
            del row.fields[column]
    draft.put(grid.entry, change.cited_in(grid.text()))


def copy_cells(grid: Grid, enum: str, member: Passage, model: Token) -> None:
    """Give a new member the rows and the column of its model, unless the table has some for it."""
    for index in (n for n in range(grid.width) if grid.types[n] == enum):
        if not any(member.text in row.names(index) for row in grid.rows):
            for row in [row for row in grid.rows if model in row.names(index)]:
                grid.rows.append(copy := row.listing(index, [model]))
                copy.fields[index] = member.saying(" ") + member + " |"
                copy.after = NOTHING if "#" in row.after.text[:2] else row.after
                for key in copy.keys(grid.width):
                    grid.touch((*key[:index], model, *key[index + 1 :]), "", member, reads=True)
    spread = grid.width < len(grid.types) and grid.types[-1] == enum
    if spread and model in grid.columns and member.text not in grid.columns:
        column = grid.column(model, member)
        for row in grid.rows:
            row.fields.append(row.fields[column])
        for key in grid.all_keys():
            grid.touch(key, model, member, reads=True)
        grid.header.fields.append(member.saying(" ") + member + " |")
