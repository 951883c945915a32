"""Generates a module for each machine of the cycle."""

from etcs.codegen.python.logic.printer import Printer
from etcs.codegen.python.logic.signals import remembered_variables
from etcs.codegen.python.syntax import cited, docstring, plain, tuple_of
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, MachineCondition, MachineTransition


def class_name(spec: Spec, machine: Machine) -> str:
    """The name of a machine's class, such as `ModeMachine` for `mode`."""
    name = "".join(word[:1].upper() + word[1:] for word in machine.name.split("_")) + "Machine"
    return f"{name}_" if name in (*spec.enums, "PriorityMachine") else name


def _constant(condition: MachineCondition) -> str:
    return f"_C_{condition.label}" if condition.numbered else f"_{condition.label}"


def _condition(printer: Printer, condition: MachineCondition) -> str:
    label = condition.label if condition.numbered else ""
    function = f"_condition_{label}" if label else f"_from_{condition.label}"
    text = printer.function(function, condition, condition.body, prefix=label and f"[{label}]")
    arguments = f"{label!r}, {plain(condition.description)!r}, {function}"
    return f"{text}\n\n{_constant(condition)} = Condition({arguments})\n"


def _transition(printer: Printer, machine: Machine, transition: MachineTransition) -> str:
    source, target = transition.source, transition.target
    arguments = [
        printer.constant(machine.type, source),
        printer.constant(machine.type, target),
        str(transition.priority),
        tuple_of(_constant(machine.conditions[label]) for label in transition.conditions),
        repr(transition.clause),
    ]
    if beaten := [m for m in machine.type.names if (source, target, m) in machine.beats]:
        arguments.append(f"beats={tuple_of(printer.constant(machine.type, m) for m in beaten)}")
    own = f"# {', '.join(transition.requirements)}\n" if transition.requirements else ""
    return f"{own}Transition({', '.join(arguments)}),\n"


def _class(printer: Printer, machine: Machine) -> str:
    spec, kind = printer.spec, printer.type(machine.type)
    held = f"signals.{printer.field(machine.name)}"
    remembered = any(variable.name == machine.name for variable in remembered_variables(spec))
    also = f"signals.{printer.field(machine.name, previous=True)} = " if remembered else ""
    initial = printer.constant(machine.type, machine.initial)
    callbacks = "".join(
        f"        steps.{printer.name(step.name)}(signals)\n"
        for step in spec.on_entering(machine.name)
    )
    return (
        f"\n\nclass {class_name(spec, machine)}(PriorityMachine[{kind}]):\n"
        f"{docstring(cited(machine), 4)}\n"
        "    exits = EXITS\n\n"
        f"    def __init__(self, state: {kind} = {initial}) -> None:\n"
        f"        super().__init__({kind}(state))\n\n"
        f"    def decide(self, signals: Signals) -> Move[{kind}] | None:\n"
        f"        {held} = {also}self.state\n"
        "        return super().decide(signals)\n\n"
        "    def entered(self, signals: Signals) -> None:\n"
        f"        {held} = self.state\n{callbacks}"
    )


def machine_module(spec: Spec, machine: Machine) -> str:
    """The text of a machine's module: its conditions, its transitions and its class."""
    printer = Printer(spec)
    kind = printer.type(machine.type)
    exits = "".join(
        f"{printer.constant(machine.type, state)}: ("
        + "".join(_transition(printer, machine, transition) for transition in transitions)
        + "),\n"
        for state, transitions in machine.exits.items()
    )
    return (
        f"{docstring(cited(machine))}\n{printer.imports('..')}"
        "from ..runtime import Condition, Move, PriorityMachine, Transition\n"
        + "".join(_condition(printer, condition) for condition in machine.conditions.values())
        + f"\nEXITS: dict[{kind}, tuple[Transition[{kind}], ...]] = {{\n{exits}}}\n"
        + _class(printer, machine)
    )
