"""Generates the tables and filters."""

import itertools

from etcs.codegen.python.expressions import AND
from etcs.codegen.python.logic.printer import Printer
from etcs.codegen.python.syntax import cited, docstring, plain, tuple_of
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition, Table, TableException


def _exception_function(table: Table, rule: TableException) -> str:
    return f"_{table.name}_{'note' if rule.mark[0] == '{' else 'exception'}_{rule.mark[1:-1]}"


def _rows(printer: Printer, table: Table) -> str:
    text = ""
    for row in table.rows:
        cells = " | ".join(table.cell_text(cell) for cell in row.cells)
        for key in itertools.product(*row.keys):
            pairs = zip(table.parameters, key, strict=False)
            text += f"{tuple_of(printer.constant(kind, m) for (_, kind), m in pairs)}: {cells!r},\n"
    return text


def _table(printer: Printer, table: Table) -> str:
    text = exceptions = ""
    for rule in table.exceptions.values():
        if rule.body is not None:
            function = _exception_function(table, rule)
            text += printer.function(function, rule, rule.body, table.parameters, rule.mark)
            result = printer.constant(table.type, rule.result)
            exceptions += (
                f"{rule.mark!r}: Exemption({plain(rule.description)!r}, {result}, {function}),\n"
            )
    values = {m.printed[0]: printer.constant(table.type, m.name) for m in table.type.members}
    columns = (printer.constant(table.parameters[-1][1], column) for column in table.columns)
    grid = f"_GRID_{table.name}"
    arguments = "".join(f", {printer.name(name)}" for name, _ in table.parameters)
    return (
        f"{text}\n\n{grid} = Grid(\nclause={table.clause!r},\n"
        f"values={{{', '.join(f'{shown!r}: {member}' for shown, member in values.items())}}},\n"
        f"otherwise={printer.constant(table.type, table.otherwise)},\n"
        f"exceptions={{{exceptions}}},\ncolumns={tuple_of(columns)},\n"
        f"rows={{{_rows(printer, table)}}},\n)\n"
        + printer.signature(printer.name(table.name), table.parameters, _answer(printer, table))
        + docstring(cited(table), 4)
        + f"    return {grid}.look_up(s{arguments})\n"
    )


def _answer(printer: Printer, rule: Table | Definition) -> str:
    return f"Answer[{printer.type(rule.type)}]"


def _filter(printer: Printer, rule: Definition) -> str:
    text = printer.signature(printer.name(rule.name), rule.parameters, _answer(printer, rule))
    text += docstring(f"{cited(rule)} The first table that does not pass it decides.", 4)
    passed = printer.constant(rule.type, rule.passes)
    for stage in rule.stages[:-1]:
        guard = "" if stage.guard is None else f"{printer.text(stage.guard, AND)} and "
        text += f"    if {guard}(answer := {printer.call(stage.lookup)}).result != {passed}:\n"
        text += "        return answer\n"
    return f"{text}    return {printer.call(rule.stages[-1].lookup)}\n"


def tables_module(spec: Spec) -> str:
    """The text of `tables.py`, with a function for each table and filter."""
    printer = Printer(spec, "tables")
    return (
        '"""The tables and filters. An answer names the cell and exception that decided."""\n\n'
        f"{printer.imports()}from .runtime import Answer, Exemption, Grid\n"
        + "".join(_table(printer, table) for table in spec.tables.values())
        + "".join(_filter(printer, rule) for rule in spec.definitions.values() if rule.stages)
    )
