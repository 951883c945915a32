"""Finds the tables that say nothing of a member, such as a new mode that has no column."""

from collections.abc import Iterator

from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Table, bind, combinations
from etcs.spec.language.types import Enumeration
from etcs.support.diagnostics import Diagnostic


def missing_columns(spec: Spec) -> list[Diagnostic]:
    """A warning for each column that a table lacks, and for each missing row of a machine's state.

    `etcs prove` reports every other missing cell.
    """
    found = []
    for table in spec.tables.values():
        source = next(source for source in spec.sources if source.name == table.excerpt.file)
        for what, member in _gaps(spec, table):
            message = f"the table `{table.name}` has no {what} for {member}"
            hint = f"add it; until then every case of {member} gives `{table.otherwise}`"
            found.append(
                source.diagnostic(table.excerpt.line, 1, 5, f"missing-{what}", message, hint)
            )
    return found


def _gaps(spec: Spec, table: Table) -> Iterator[tuple[str, str]]:
    states = [machine.type for machine in spec.machines.values()]
    for index, (_, enum) in enumerate(table.parameters):
        spread = bool(table.columns) and index == len(table.parameters) - 1
        if isinstance(enum, Enumeration) and (spread or enum in states):
            present = table.columns if spread else {keys[index] for keys in table.entries}
            for member in (name for name in enum.names if name not in present):
                if _is_needed(spec, table, index, member):
                    yield "column" if spread else "row", member


def _is_needed(spec: Spec, table: Table, index: int, member: str) -> bool:
    """Whether the table's `where` asks for any cell of this member."""
    value = Evaluator(spec, {}).value
    return table.domain is None or any(
        value(table.domain, bind(table.parameters, keys))
        for keys in combinations(table.parameters)
        if keys[index] == member
    )
