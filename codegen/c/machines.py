"""Generates a machine: its conditions, and its decision by conditions or by signals."""

from collections.abc import Iterable

from etcs.codegen.c.printer import SIGNALS, CPrinter
from etcs.codegen.c.syntax import CSource, comment, statement, unused
from etcs.codegen.python.syntax import cited
from etcs.spec.language.tree import Machine, MachineTransition


def index(printer: CPrinter, machine: Machine, label: str) -> str:
    """The C constant that gives a condition's position in the array `holds`."""
    return printer.names("condition", "ETCS", machine.name, "C", label)


def count(printer: CPrinter, machine: Machine) -> str:
    """The C constant that gives the number of a machine's conditions."""
    return printer.names("count", "ETCS", machine.name, "CONDITIONS")


def decision(printer: CPrinter, machine: Machine, inputs: str) -> str:
    """The name of the C function that decides by `conditions` or by `signals`."""
    return printer.names("decision", "etcs", machine.name, "by", inputs)


def _enabled(printer: CPrinter, machine: Machine, transitions: Iterable[MachineTransition]) -> str:
    labels = (label for transition in transitions for label in transition.conditions)
    return " || ".join(f"holds[{index(printer, machine, label)}]" for label in labels)


def _exits(printer: CPrinter, machine: Machine, state: str) -> str:
    text, exits = f"    case {printer.constant(machine.type, state)}:\n", machine.exits[state]
    for at, t in enumerate(exits):
        later = (u for u in exits[at + 1 :] if u.priority == t.priority)
        unbeaten = [u for u in later if (state, t.target, u.target) not in machine.beats]
        settled = f"!({_enabled(printer, machine, unbeaten)})" if unbeaten else "true"
        text += comment(", ".join(t.requirements), 8)
        text += statement(f"if ({_enabled(printer, machine, [t])}) {{", 8)
        text += f"            *next = {printer.constant(machine.type, t.target)};"
        text += f" {comment(f'p{t.priority}')}" if t.priority else "\n"
        text += f"{statement(f'return {settled};', 12)}        }}\n"
    return f"{text}        break;\n"


def write(printer: CPrinter, unit: CSource, machine: Machine) -> None:
    """Add a machine's conditions and its two decision functions to the C source."""
    kind, total = printer.type(machine.type), count(printer, machine)
    listed = "".join(
        f"{comment(cited(c, f'[{label}]'), 4)}    {index(printer, machine, label)},\n"
        for label, c in machine.conditions.items()
    )
    about = comment(f"The conditions of {machine.name}, as indices of `holds`.")
    unit.interface += f"\n{about}enum {{\n{listed}    {total}\n}};\n"

    code = "".join(_exits(printer, machine, state) for state in machine.type.names)
    code = f"    *next = state;\n    switch (state) {{\n{code}    }}\n    return true;\n"
    by_conditions = decision(printer, machine, "conditions")
    about = (
        f"{cited(machine)} Sets *next, given which conditions hold. Returns false if transitions "
        f"tie and the spec records no choice. The first state is {machine.initial}."
    )
    head = f"bool {by_conditions}({kind} state, const bool *holds, {kind} *next)"
    unit.function(about, head, unused(["holds"], code) + code, public=True)

    code = (
        f"    bool holds[{total}] = {{false}};\n"
        if machine.conditions
        else "    bool *holds = 0;\n"
    )
    for label, condition in machine.conditions.items():
        code += statement(
            f"holds[{index(printer, machine, label)}] = {printer.text(condition.body)};"
        )
    state = f"s->{printer.field(machine.name)}"
    code += f"    return {by_conditions}({state}, holds, next);\n"
    head = f"bool {decision(printer, machine, 'signals')}({SIGNALS}, {kind} *next)"
    unit.function(f"The same from the state {state}, by the signals.", head, code, public=True)
