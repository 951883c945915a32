"""A table of a spec as rows of text, in the rows and columns of the standard."""

import re
from dataclasses import dataclass

from etcs.spec.language.clauses import CITED
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, MachineCondition, MachineTransition, Table
from etcs.support.diagnostics import input_error, suggestion

_TRANSITION = ("from", "to", "priority", "conditions")
_STRING = r'"(?:[^"\\]|\\.)*"'


@dataclass(frozen=True)
class Sheet:
    """Headings, and rows of as many cells. A matrix has no headings: `columns` is its first row."""

    clause: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    is_matrix: bool = False


def _tables(spec: Spec) -> list[Machine | Table]:
    return [*spec.machines.values(), *spec.tables.values()]


def find_table(spec: Spec, clause: str) -> Machine | Table:
    """The machine or grid with this clause or name."""
    rules = _tables(spec)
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
    """A sort key that puts 4.9 before 4.10."""
    return [(len(part), part) for part in clause.split(".")]


def machines_within(spec: Spec, clause: str) -> dict[str, Machine]:
    """The machines of a section that has no table of its own, by their titles.

    The title of a machine that is described as `Table 7` is 7; that of any other is its name.
    """
    if any(clause == rule.clause for rule in _tables(spec)):
        return {}
    inside = [m for m in spec.machines.values() if m.clause.startswith(f"{clause}.")]
    inside.sort(key=lambda machine: clause_order(machine.clause))
    numbers = [re.match(r"Table (\w+)", machine.description) for machine in inside]
    titled = {n[1] if n else m.name: m for n, m in zip(numbers, inside, strict=True)}
    return titled if len(titled) == len(inside) else {m.name: m for m in inside}


def conditions_in(spec: Spec, clause: str) -> list[MachineCondition]:
    """The numbered conditions that make up a clause such as 4.6.3."""
    if any(clause == rule.clause for rule in _tables(spec)):
        return []
    conditions = (c for machine in spec.machines.values() for c in machine.conditions.values())
    found = [c for c in conditions if c.numbered and c.clause == clause]
    return sorted(found, key=lambda condition: clause_order(condition.label))


def table(spec: Spec, clause: str) -> Sheet:
    """The table with this clause or name. A machine has a row for each transition."""
    if conditions := conditions_in(spec, clause):
        listed = tuple((c.label, c.description, _formula(c)) for c in conditions)
        return Sheet(clause, ("condition", "description", "formula"), listed)
    if machines := machines_within(spec, clause):
        titled = ((title, *row) for title, m in machines.items() for row in _transitions(m))
        return Sheet(clause, ("table", *_TRANSITION), tuple(titled))
    rule = find_table(spec, clause)
    if isinstance(rule, Machine):
        return Sheet(rule.clause, _TRANSITION, _transitions(rule))
    rows = tuple((*row.printed, *map(rule.cell_text, row.cells)) for row in rule.rows)
    return Sheet(rule.clause, rule.headings, rows)


def matrix(spec: Spec, clause: str) -> Sheet:
    """A machine as 4.6.2 draws it: a cell leads from the state of its column to that of its row."""
    is_list = conditions_in(spec, clause) or machines_within(spec, clause)
    machine = None if is_list else find_table(spec, clause)
    if not isinstance(machine, Machine):
        raise input_error(clause, "no-table", "only the table of one machine has a matrix form")
    names = _state_names(machine)
    cells = {(state, state): name for state, name in names.items()}
    for transition in machine.transitions:
        cells[transition.target, transition.source] = _matrix_cell(machine, transition)
    first, *rest = (tuple(cells.get((row, column), "") for column in names) for row in names)
    return Sheet(machine.clause, first, tuple(rest), is_matrix=True)


def _matrix_cell(machine: Machine, transition: MachineTransition) -> str:
    rank, labels = machine.type.names.index, ",".join(transition.conditions)
    arrow = f"<{labels}" if rank(transition.source) > rank(transition.target) else f"{labels}>"
    return f"{arrow} -p{transition.priority}-" if transition.priority else arrow


def _state_names(machine: Machine) -> dict[str, str]:
    """The states as the standard prints them, if that tells them apart."""
    printed = {member.name: " ".join(member.printed) for member in machine.type.members}
    distinct = len(set(filter(str.strip, printed.values()))) == len(printed)
    return printed if distinct else {name: name for name in printed}


def _transitions(machine: Machine) -> tuple[tuple[str, ...], ...]:
    rank, names = machine.type.names.index, _state_names(machine)
    return tuple(
        (names[t.source], names[t.target], str(t.priority or ""), ",".join(t.conditions))
        for t in sorted(machine.transitions, key=lambda t: (rank(t.source), rank(t.target)))
    )


def _formula(condition: MachineCondition) -> str:
    """The expression as it is written, on one line. It follows the condition's last clause."""
    code = re.sub(rf"{_STRING}|#.*", " ", condition.excerpt.text)
    return " ".join(re.split(CITED, code)[-1].split())
