"""Says why the mode machine did not go where a scenario expected it to."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from etcs.spec.explaining import route
from etcs.spec.language.evaluator import Bindings, Evaluator
from etcs.spec.language.expressions import Apply, Expression, Quantified, SignalRead, Use, walk
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, MachineTransition, signal_key

Valuation = Mapping[str, Any]


def why_not(spec: Spec, target: str, decisions: Sequence[Valuation]) -> Iterator[str]:
    """Explain, line by line, what kept the mode machine from entering `target`.

    `decisions` are the signals as the mode machine saw them, in the cycles of one step.
    """
    machine = spec.machines["mode"]
    sources = list(dict.fromkeys(str(signals["mode"]) for signals in decisions))
    if target in sources:
        return
    # Of cycles that came equally near, the one in which the most happened tells the most.
    last = decisions[-1]
    eventful = sorted(decisions, key=lambda one: sum(one[key] == last[key] for key in last))
    for source in sources:
        cycles = [Evaluator(spec, signals) for signals in eventful if signals["mode"] == source]
        if transition := next((t for t in machine.exits[source] if t.target == target), None):
            yield f"{source} -> {target} (p{transition.priority}, {transition.clause}) needs:"
            yield from (f"  {line}" for line in _conditions(machine, transition, cycles))
        else:
            yield _no_transition(spec, machine, source, target)


def _no_transition(spec: Spec, machine: Machine, source: str, target: str) -> str:
    text = f"{machine.clause} has no transition from {source} to {target}"
    if legs := route(spec, source, target):
        text += f"; a way leads over {', '.join(leg.target for leg in legs[:-1])}"
    return text


def _conditions(
    machine: Machine, transition: MachineTransition, cycles: list[Evaluator]
) -> Iterator[str]:
    """Each condition in the cycle in which it came nearest to holding, the nearest one first."""
    nearest = {
        label: min(
            (
                (_obstacles(cycle, machine.conditions[label].body, True, {}), cycle)
                for cycle in cycles
            ),
            key=lambda found: len(found[0]),
        )
        for label in transition.conditions
    }
    shares = {
        label: len(obstacles) / _size(machine.conditions[label].body)
        for label, (obstacles, _) in nearest.items()
    }
    for index, label in enumerate(sorted(nearest, key=shares.__getitem__)):
        obstacles, cycle = nearest[label]
        heading = f"{'or ' * bool(index)}[{label}] {machine.conditions[label].description}"
        if obstacles:
            yield f"{heading}, but {'; '.join(obstacles)}"
        elif winner := cycle.decide(machine).taken:
            how = "was chosen over" if winner.priority == transition.priority else "outranked"
            yield f"{heading}: it held, but {winner.target} (p{winner.priority}) {how} it"


def _size(body: Expression) -> int:
    return len(body.arguments) if isinstance(body, Apply) and body.operator == "and" else 1


def _obstacles(cycle: Evaluator, part: Expression, wanted: bool, bound: Bindings) -> list[str]:
    """The fewest facts that keep an expression from having the wanted value."""
    if cycle.value(part, bound) == wanted:
        return []
    match part:
        case Apply(operator="not"):
            return _obstacles(cycle, part.arguments[0], not wanted, bound)
        case Apply(operator="and" | "or"):
            each = [_obstacles(cycle, argument, wanted, bound) for argument in part.arguments]
            return _combined(each, all_needed=(part.operator == "and") == wanted)
        case Quantified():
            members = ({**bound, part.name: member} for member in part.over.names)
            each = [_obstacles(cycle, part.body, wanted, inner) for inner in members]
            return _combined(each, all_needed=(part.operator == "all") == wanted)
        case Use() if definition := cycle.spec.definitions.get(part.name):
            names = (name for name, _ in definition.parameters)
            values = (cycle.value(argument, bound) for argument in part.arguments)
            return _obstacles(cycle, definition.body, wanted, dict(zip(names, values, strict=True)))
    return [_facts(cycle, part, bound)]


def _combined(each: list[list[str]], all_needed: bool) -> list[str]:
    if all_needed:
        return list(dict.fromkeys(fact for facts in each for fact in facts))
    return min(each, key=len)


def _facts(cycle: Evaluator, part: Expression, bound: Bindings) -> str:
    """The values of the signals and tables in a comparison."""
    facts = []
    for leaf in walk(part):
        if isinstance(leaf, SignalRead | Use):
            arguments = tuple(cycle.value(argument, bound) for argument in leaf.arguments)
            key = signal_key(leaf.name, arguments, isinstance(leaf, SignalRead) and leaf.previous)
            value = cycle.value(leaf, bound)
            facts.append(f"{key} is {str(value).lower() if isinstance(value, bool) else value}")
    return " and ".join(dict.fromkeys(facts)) or "it can never hold"
