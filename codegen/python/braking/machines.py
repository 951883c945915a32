"""Writes the function that moves one of the machines of 3.13.10."""

from etcs.codegen.python.braking.interface import Reads, ResultRecord
from etcs.codegen.python.braking.scalar import indented
from etcs.codegen.python.syntax import cited, docstring
from etcs.spec.language.tree import Machine, MachineTransition


def transition_function(machine: Machine, record: ResultRecord) -> str:
    """The function that gives a machine's next state.

    A state that no transition enters is never kept: it gives way to the initial state.
    """
    per_target = Reads.TARGET in record.reads
    given = f"rows: Sequence[{record.name}]" if per_target else f"row: {record.name}"
    entered = {transition.target for transition in machine.transitions}
    lines: list[str] = []
    for state, exits in machine.exits.items():
        for cell in exits:
            priority = f"  # p{cell.priority}" if cell.priority else ""
            lines += [f"# {', '.join(cell.requirements)}"] if cell.requirements else []
            lines.append(f"if state == {state!r} and {_test(machine, cell, per_target)}:")
            lines.append(f"    return {cell.target!r}{priority}")
        if state not in entered:
            lines += [f"if state == {state!r}:", f"    return {machine.initial!r}"]
    body = "\n".join(indented([*lines, "return state"]))
    head = f"def next_{machine.name}(state: str, {given}) -> str:\n"
    return f"{head}{docstring(cited(machine), 4)}{body}\n"


def _test(machine: Machine, cell: MachineTransition, per_target: bool) -> str:
    """Any target can make the status graver; to ease it takes them all (3.13.10.4.15)."""
    test = " or ".join(f"row.holds_{label}" for label in cell.conditions)
    if not per_target:
        return f"({test})" if len(cell.conditions) > 1 else test
    eases = machine.type.names.index(cell.target) < machine.type.names.index(cell.source)
    return f"{'all' if eases else 'any'}({test} for row in rows)"
