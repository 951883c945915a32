"""Generates the steps and the cycle."""

from textwrap import indent

from etcs.codegen.python.expressions import OR
from etcs.codegen.python.logic.machines import class_name
from etcs.codegen.python.logic.printer import Printer
from etcs.codegen.python.logic.signals import outside_variables, remembered_variables
from etcs.codegen.python.syntax import cited, docstring
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Literal
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Assignment, LogicVariable, Step
from etcs.spec.language.types import BOOL

_RUNNING = '''\
    def run(self, inputs: Inputs) -> dict[str, Move[Any]]:
        """One cycle. Gives the move of each machine that moved."""
        self.sample(inputs)
        return self.advance()

    def advance(self) -> dict[str, Move[Any]]:
        """The rest of the cycle, after `sample`."""
        return {name: move for name in ORDER if (move := self.execute(name)) is not None}

    def execute(self, name: str) -> Move[Any] | None:
        """One step or machine of `ORDER`."""
        if name in self.machines:
            return self.machines[name].step(self.signals)
        _STEPS[name](self.signals)
        return None

    def sample(self, inputs: Inputs) -> None:
        """Begin a cycle. The assumptions speak of the signals at this point."""
        s = self.signals
'''
_READING = '''\
        self.read(inputs)

    def read(self, inputs: Inputs) -> None:
        """Take over the inputs, and leave the previous values as they are."""
        s = self.signals
'''


def _statement(printer: Printer, assignment: Assignment) -> str:
    held, value = f"s.{printer.field(assignment.name)}", printer.text(assignment.value)
    if not assignment.indices:
        return f"{held} = {value}"
    index = printer.index(assignment.indices)
    loops = "".join(
        f" for {printer.name(n)} in {printer.type(kind)}" for n, kind in assignment.each
    )
    if assignment.selector is not None:
        loops += f" if {printer.text(assignment.selector, OR)}"
    if assignment.value.type != BOOL:
        if loops and isinstance(assignment.value, Literal) and len(assignment.indices) == 1:
            return f"{held} |= dict.fromkeys([{index}{loops}], {value})"
        return f"{held} |= {{{index}: {value}{loops}}}" if loops else f"{held}[{index}] = {value}"
    if not isinstance(assignment.value, Literal):
        if not loops:
            return f"if {value}:\n    {held}.add({index})\nelse:\n    {held}.discard({index})"
        return f"assign({held}, {{{index}: {value}{loops}}})"
    adds = assignment.value.value
    if not loops:
        return f"{held}.{'add' if adds else 'discard'}({index})"
    if assignment.selector is None and len(assignment.each) == len(assignment.indices) and not adds:
        return f"{held}.clear()"
    return f"{held} {'|=' if adds else '-='} {{{index}{loops}}}"


def _step(printer: Printer, step: Step) -> str:
    """Neighbours with the same guard share one `if`, until one of them writes what it reads."""
    text = printer.signature(printer.name(step.name), (), "None") + docstring(cited(step), 4)
    shared = None
    for assignment in step.assignments:
        guard = assignment.guard
        lines = _statement(printer, assignment) + "\n"
        if assignment.clauses != step.clauses:
            lines = f"# {', '.join(assignment.clauses)}\n{lines}"
        if guard is None:
            text, shared = text + indent(lines, " " * 4), None
            continue
        test = printer.text(guard)
        text += f"    if {test}:\n" * (test != shared) + indent(lines, " " * 8)
        read = {s.name for s in analysis.signals_read(printer.spec, [guard]) if not s.previous}
        shared = None if assignment.name in read else test
    return text


def steps_module(spec: Spec) -> str:
    """The text of `steps.py`, with a function for each step."""
    printer = Printer(spec, "steps")
    steps = "".join(_step(printer, step) for step in spec.steps.values())
    return f'"""The steps that change the states."""\n\n{printer.imports()}{steps}'


def _copy(
    printer: Printer, variable: LogicVariable, target: str, source: str, previous: bool
) -> str:
    value = f"{source}.{printer.field(variable.name)}{'.copy()' if variable.parameters else ''}"
    return f"        {target}.{printer.field(variable.name, previous)} = {value}\n"


def cycle_module(spec: Spec) -> str:
    """The text of `cycle.py`, with the class `Cycle` and the order of its stages."""
    printer = Printer(spec)
    machines = [spec.machines[name] for name in spec.order if name in spec.machines]
    imports = "".join(
        f"from .machines.{printer.name(m.name)} import {class_name(spec, m)}\n" for m in machines
    )
    built = "".join(
        f"{m.name!r}: {class_name(spec, m)}(s.{printer.field(m.name)}),\n" for m in machines
    )
    steps = dict.fromkeys(name for name in spec.order if name not in spec.machines)
    stages = {name: (spec.steps | spec.machines)[name] for name in spec.order}
    clauses = {name: ", ".join(stage.clauses) for name, stage in stages.items()}
    descriptions = {name: stage.description for name, stage in stages.items()}
    listed = "".join(f"{name!r}: steps.{printer.name(name)},\n" for name in steps)
    return (
        f"{docstring((spec.cycle and cited(spec.cycle)) or 'The cycle.')}\n"
        "from collections.abc import Callable\n"
        f"from typing import Any\n\nfrom . import steps\n{imports}"
        "from .runtime import Move, PriorityMachine\nfrom .signals import Inputs, Signals\n"
        f"\nORDER: tuple[str, ...] = {tuple(spec.order)!r}\n"
        f"CLAUSES: dict[str, str] = {clauses!r}\n"
        f"DESCRIPTIONS: dict[str, str] = {descriptions!r}\n"
        f"_STEPS: dict[str, Callable[[Signals], None]] = {{{listed}}}\n"
        '\n\nclass Cycle:\n    """The states, and the order in which a cycle changes them."""\n\n'
        "    def __init__(self, signals: Signals | None = None) -> None:\n"
        "        self.signals = s = signals or Signals()\n"
        f"        self.machines: dict[str, PriorityMachine[Any]] = {{{built}}}\n\n"
        + _RUNNING
        + "".join(_copy(printer, v, "s", "s", previous=True) for v in remembered_variables(spec))
        + _READING
        + "".join(_copy(printer, v, "s", "inputs", previous=False) for v in outside_variables(spec))
    )
