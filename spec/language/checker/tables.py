"""Checks grid tables, their exceptions, and filters."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass

from lark import Token

from etcs.spec.language.checker.expressions import Typer
from etcs.spec.language.checker.scope import AbandonedError, Declaration, Scope, Symbol, unquote
from etcs.spec.language.expressions import Apply, Expression, Literal, Use, both
from etcs.spec.language.tree import Cell, Definition, FilterStage, Table, TableException, TableRow
from etcs.spec.language.types import BOOL, Enumeration
from etcs.support.diagnostics import suggestion

_STRING = r'"(?:[^"\\]|\\["\\])*"'
_FIELD = re.compile(rf"\|((?:{_STRING}|[^|#])*)")
_MARK = re.compile(r"\[\w+\]|\{\d+\}")
_CELL = re.compile(r"([^\[{]*)((?:(?:\[\w+\]|\{\d+\})\s*)*)")
_UNFIT = re.compile(r'[][{}|#"]|^\s|\s$')
_PRINTED = re.compile(rf"as(\s+{_STRING})+")


def split_row(text: str) -> tuple[list[tuple[int, str]], str]:
    """The stripped fields of a row with their offsets, and its comment. A row ends with `|`."""
    fields, end = [], 0
    while match := _FIELD.match(text, end):
        fields.append((match.end() - len(match[1].lstrip()), match[1].strip()))
        end = match.end()
    return fields[:-1] if fields and not fields[-1][1] else fields, text[end:].strip()


def _fields(row: Token) -> tuple[list[Token], tuple[str, ...]]:
    """The cells of a row, and the headings that a closing `as "..."` gives it."""
    found = [
        Token("NAME", text, line=row.line, column=(row.column or 1) + offset)
        for offset, text in split_row(row)[0]
    ]
    if found and _PRINTED.fullmatch(found[-1]):
        return found[:-1], tuple(map(unquote, re.findall(_STRING, found[-1])))
    return found, ()


def _table_symbol(scope: Scope, name: Token) -> tuple[Symbol, Enumeration]:
    tables = scope.names_of("table")
    if name not in tables:
        raise scope.unknown(name, "table", tables)
    symbol = scope.symbols[name]
    assert isinstance(symbol.type, Enumeration)
    return symbol, symbol.type


def check_exception(scope: Scope, declaration: Declaration) -> tuple[str, TableException]:
    """Check an exception such as `[2]`. Gives the name of its table, and the exception."""
    mark, owner, about, result, body = declaration.parts
    symbol, enum = _table_symbol(scope, owner)
    scope.declare(mark, f"exception of {owner}")
    scope.broken.add(f"{mark} of {owner}")
    told = scope.about(about, needs_clause=mark)
    return str(owner), TableException(
        mark=str(mark),
        result=scope.member(result, enum) if result else "",
        body=Typer(scope, dict(symbol.parameters)).optional(body),
        **told,
    )


@dataclass
class _RowChecker:
    """Reads the rows under a header."""

    scope: Scope
    name: str
    result: Enumeration
    keys: list[Enumeration]
    header: list[Token]
    exceptions: Mapping[str, TableException]

    def row(self, token: Token) -> TableRow:
        fields, printed = _fields(token)
        if (count := len(fields) - len(self.header)) != 0:
            hint = f"there is none for {', '.join(self.header[count:])}" if count < 0 else ""
            message = f"the row has {len(fields)} cells, but the header has {len(self.header)}"
            raise self.scope.fail(
                token, "missing-cell" if count < 0 else "extra-cell", message, hint
            )
        keys = tuple(self._key(field, enum) for field, enum in zip(fields, self.keys, strict=False))
        for key in itertools.product(*keys):
            self.scope.declare(fields[0], f"row of {self.name}", ", ".join(key))
        spelt = (enum.by_name[key[0]].printed for key, enum in zip(keys, self.keys, strict=True))
        cells = tuple(map(self._cell, fields[len(keys) :]))
        return TableRow(keys, cells, printed or sum(spelt, ()), self.scope.excerpt(token))

    def _key(self, field: Token, enum: Enumeration) -> tuple[str, ...]:
        names = (field.update(value=name.strip()) for name in field.split(","))
        return tuple(self.scope.member(name, enum) for name in names)

    def _cell(self, field: Token) -> Cell:
        spellings = {member.printed[0]: member.name for member in self.result.members}
        match = _CELL.fullmatch(field)
        text = match[1].strip() if match else str(field)
        if not match or text not in spellings:
            message = f"`{text}` is not a value of {self.result}" if text else "the cell is empty"
            hint = suggestion(text, filter(None, spellings))
            self.scope.fail(field, "unknown-name" if text else "missing-cell", message, hint)
            return Cell(self.result.names[0])
        marks = tuple(_MARK.findall(match[2]))
        for mark in marks:
            if mark not in self.exceptions and f"{mark} of {self.name}" not in self.scope.broken:
                hint = f"declare `exception {mark} of {self.name}`"
                self.scope.fail(field, "unknown-name", f"undefined exception {mark}", hint)
        return Cell(spellings[text], marks)


def check_table(
    scope: Scope, declaration: Declaration, exceptions: Mapping[str, TableException]
) -> Table:
    """Check a grid's header and rows, given the exceptions that belong to it."""
    name, _, _, about, domain, otherwise, first, *lines = declaration.parts
    symbol, result = _table_symbol(scope, name)
    names = [parameter for parameter, _ in symbol.parameters]
    enums = [kind for _, kind in symbol.parameters if isinstance(kind, Enumeration)]
    spellings = [member.printed[0] for member in result.members]
    if len(set(spellings)) < len(spellings) or any(_UNFIT.search(text) for text in spellings):
        hint = "give each member its own `as` text, without brackets, bars, quotes or #"
        raise scope.fail(
            name, "header", f"the members of {result} cannot be told apart in a cell", hint
        )
    header, printed = _fields(first)
    one_column = len(header) == len(names) + 1 and header[:-1] == names
    width = len(names) if one_column else len(names) - 1
    if width < 1 or header[:width] != names[:width] or len(header) == width:
        hint = "name the parameters in order; the last may be spread over a column per member"
        raise scope.fail(first, "header", "the header does not fit the parameters", hint)
    columns = () if one_column else tuple(scope.member(c, enums[-1]) for c in header[width:])
    for column in header[width:]:
        scope.declare(column.update(value="column"), f"column of {name}", str(column))
    grid = _RowChecker(scope, str(name), result, enums[:width], header, exceptions)
    titles = [enums[-1].by_name[column].printed[0] for column in columns] or [str(header[-1])]
    headings = (*(printed or names[:width]), *titles)
    rows = []
    for line in lines:
        with scope.checking():
            rows.append(row := grid.row(line))
            if len(row.printed) + len(row.cells) != len(headings):
                message = f"the row prints {len(row.printed)} headings, unlike the header"
                scope.fail(line, "header", message, 'give it one `as "..."` text for each')
    return Table(
        name=str(name),
        parameters=symbol.parameters,
        type=result,
        domain=Typer(scope, dict(symbol.parameters)).optional(domain),
        otherwise=scope.member(otherwise, result),
        headings=headings,
        columns=columns,
        rows=tuple(rows),
        exceptions=dict(exceptions),
        **scope.about(about, needs_clause=name),
    )


def declare_filter(scope: Scope, declaration: Declaration) -> None:
    """Enter a filter's name. Its type is that of its first table."""
    name, parameters, _, _, first, *_ = declaration.parts
    _, result = _table_symbol(scope, first.children[0].children[0])
    symbol = Symbol("filter", scope.parameters(parameters, finite=True), result)
    scope.symbols[scope.declare(name, "value")] = symbol


def check_filter(scope: Scope, declaration: Declaration) -> Definition:
    """Check a filter, and write it out as one expression.

    Its value is the answer of the first table that does not let the information pass.
    """
    name, _, passes, about, *nodes = declaration.parts
    symbol = scope.symbols[name]
    typer = Typer(scope, dict(symbol.parameters))
    stages = []
    for reference, guard in (node.children for node in nodes):
        _, enum = _table_symbol(scope, reference.children[0])
        lookup = typer.check(reference, symbol.type)
        if not isinstance(lookup, Use):
            raise AbandonedError
        stages.append(FilterStage(lookup=lookup, guard=typer.optional(guard)))
    if stages[-1].guard is not None:
        raise scope.fail(nodes[-1], "filter", "the last stage decides, so it takes no `when`")
    passed = Literal(enum, scope.member(passes, enum))
    body: Expression = stages[-1].lookup
    for stage in reversed(stages[:-1]):
        stops: Expression = Apply(BOOL, "!=", (stage.lookup, passed))
        if stage.guard is not None:
            stops = both(stage.guard, stops)
        body = Apply(enum, "if", (stops, stage.lookup, body))
    return Definition(
        kind="filter",
        name=str(name),
        parameters=symbol.parameters,
        type=enum,
        body=body,
        stages=tuple(stages),
        passes=str(passes),
        **scope.about(about, needs_clause=name),
    )
