"""Generates the tables: an array that gives each cell's kind, and a switch over the kinds."""

import itertools

from etcs.codegen.c.printer import CPrinter
from etcs.codegen.c.syntax import CSource, comment, statement, unused
from etcs.codegen.python.syntax import cited
from etcs.spec.language.tree import Cell, Table
from etcs.spec.language.types import Enumeration


def _exception(printer: CPrinter, table: Table, mark: str) -> str:
    return printer.function(table.name, "note" if mark[0] == "{" else "exception", mark[1:-1])


def _array(printer: CPrinter, table: Table, enums: list[Enumeration], kinds: list[Cell]) -> str:
    """Kind 0 is for keys that have no cell."""
    *outer, last = enums
    rows = ""
    for row in itertools.product(*(enum.names for enum in outer)):
        entries = (table.entries.get((*row, column)) for column in last.names)
        numbers = ", ".join(str(kinds.index(entry[1]) + 1 if entry else 0) for entry in entries)
        index = "".join(f"[{c}]" for c in map(printer.constant, outer, row))
        rows += statement(f"{index} = {{{numbers}}}," if outer else numbers, 8)
    sizes = "".join(f"[{len(enum.names)}]" for enum in enums)
    columns = comment(f"The columns are {', '.join(last.names)}.", 4)
    return f"{columns}    static const unsigned short cells{sizes} = {{\n{rows}    }};\n"


def _case(printer: CPrinter, table: Table, number: int, cell: Cell) -> str:
    arguments = ", ".join(["s", *(printer.local(name) for name, _ in table.parameters)])
    text = f"    case {number}: {comment(table.cell_text(cell) or 'blank')}"
    for rule in (table.exceptions[mark] for mark in cell.marks):
        if rule.body is not None:
            text += statement(f"if ({_exception(printer, table, rule.mark)}({arguments}))", 8)
            text += f"            return {printer.constant(table.type, rule.result)};\n"
    return f"{text}        return {printer.constant(table.type, cell.value)};\n"


def _table(printer: CPrinter, unit: CSource, table: Table) -> None:
    enums = [kind for _, kind in table.parameters if isinstance(kind, Enumeration)]
    keys = [printer.local(name) for name, _ in table.parameters]
    kinds = list(dict.fromkeys(cell for _, cell in table.entries.values()))
    otherwise = f"return {printer.constant(table.type, table.otherwise)};\n"
    outside = (f"(unsigned){key} >= {len(e.names)}" for key, e in zip(keys, enums, strict=True))
    code = f"{statement('if (' + ' || '.join(outside) + ')')}        {otherwise}"
    code += f"    switch (cells{''.join(f'[{key}]' for key in keys)}) {{\n"
    code += "".join(_case(printer, table, number, cell) for number, cell in enumerate(kinds, 1))
    code += f"    default:\n        {otherwise}    }}\n"
    head = printer.head(printer.function(table.name), table.parameters, table.type)
    body = _array(printer, table, enums, kinds) + unused(["s"], code) + code
    unit.function(cited(table), head, body, public=True)


def write(printer: CPrinter, unit: CSource) -> None:
    """Add a function for each table and each of its exceptions to the C source."""
    for table in printer.spec.tables.values():
        for rule in table.exceptions.values():
            if rule.body is not None:
                name = _exception(printer, table, rule.mark)
                head = printer.head(name, table.parameters, rule.body.type)
                body = printer.returning(rule.body, table.parameters)
                borne = any(rule.mark in cell.marks for _, cell in table.entries.values())
                unit.function(cited(rule, rule.mark), head, body, public=not borne)
        _table(printer, unit, table)
