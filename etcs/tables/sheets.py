"""A table of a spec as rows of text, in the rows and columns of the standard."""

from dataclasses import dataclass

from etcs.spec.language.diagnostics import input_error, suggestion
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, Table


@dataclass(frozen=True)
class Sheet:
    """Headings, and rows of as many cells."""

    clause: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


def find_table(spec: Spec, clause: str) -> Machine | Table:
    """The machine or grid with this clause or name."""
    rules: list[Machine | Table] = [*spec.machines.values(), *spec.tables.values()]
    found = [rule for rule in rules if clause in (rule.clause, rule.name)]
    if len(found) > 1:
        hint = f"name one of {', '.join(rule.name for rule in found)}"
        raise input_error(clause, "no-table", "several tables have this clause", hint)
    if not found:
        hint = suggestion(clause, [rule.name for rule in rules]) if clause[:1].isalpha() else ""
        listed = ", ".join(sorted({rule.clause for rule in rules}, key=clause_order))
        message = f"{spec.standard} {spec.version} does not specify this table"
        raise input_error(clause, "no-table", message, hint or f"it has {listed}")
    return found[0]


def clause_order(clause: str) -> list[tuple[int, str]]:
    return [(len(part), part) for part in clause.split(".")]


def table(spec: Spec, clause: str) -> Sheet:
    """The table with this clause or name. A machine has a row for each transition."""
    rule = find_table(spec, clause)
    if isinstance(rule, Machine):
        return Sheet(rule.clause, ("from", "to", "priority", "conditions"), _transitions(rule))
    rows = tuple((*row.printed, *map(rule.cell_text, row.cells)) for row in rule.rows)
    return Sheet(rule.clause, rule.headings, rows)


def _transitions(machine: Machine) -> tuple[tuple[str, ...], ...]:
    rank = machine.type.names.index
    return tuple(
        (t.source, t.target, str(t.priority or ""), ",".join(t.conditions))
        for t in sorted(machine.transitions, key=lambda t: (rank(t.source), rank(t.target)))
    )
