"""Checks conditions and machines."""

from collections.abc import Iterator, Mapping
from typing import Any

from etcs.spec.language.checker.expressions import Typer
from etcs.spec.language.checker.scope import Declaration, Scope, subtrees, tokens
from etcs.spec.language.parser import Node
from etcs.spec.language.tree import (
    LogicVariable,
    Machine,
    MachineCondition,
    MachineTransition,
    Rule,
)
from etcs.spec.language.types import BOOL, Enumeration


def check_condition(scope: Scope, declaration: Declaration) -> tuple[str, MachineCondition]:
    """Check a numbered condition.

    Gives the machine that its `of` names (or an empty string) and the condition.
    """
    label, owner, about, body = declaration.parts
    if owner is not None:
        scope.machine_type(owner)
    scope.declare(label, f"condition of {owner or 'mode'}")
    scope.broken.add(str(label))
    told = scope.about(about, needs_clause=label)
    return str(owner or ""), MachineCondition(
        label=label[1:-1], body=Typer(scope).check(body, BOOL), **told
    )


def check_machine(
    scope: Scope, declaration: Declaration, numbered: Mapping[str, MachineCondition]
) -> Machine:
    """Check a machine and its transitions, given the numbered conditions that belong to it."""
    name, _, initial, about, *_ = declaration.parts
    enum = scope.machine_type(name)
    told = scope.about(about, needs_clause=name)
    conditions = dict(numbered)
    transitions: list[MachineTransition] = []
    for origin in subtrees(declaration.node, "origin"):
        with scope.checking():
            sources = scope.members(subtrees(origin, "names")[0], enum)
            for node in subtrees(origin, "transition"):
                with scope.checking():
                    transitions += _transitions(
                        scope, name, sources, node, conditions, told["clauses"]
                    )
    if len({t.priority == 0 for t in transitions}) > 1:
        line = next(t for t in transitions if t.priority == 0).excerpt.line
        message = f"the transition on line {line} has no priority, but others have"
        scope.fail(name, "no-priority", message, "give every transition a priority, or none")
    preference = _preference(scope, declaration.node, enum)
    return Machine(
        name=str(name),
        type=enum,
        initial=scope.member(initial, enum),
        transitions=tuple(transitions),
        conditions=conditions,
        final=dict(_final_states(scope, declaration.node, enum)),
        preference=preference,
        **told,
    )


def state_of(machine: Machine) -> LogicVariable:
    """The signal through which expressions read a machine's state."""
    return LogicVariable(
        kind="machine",
        name=machine.name,
        parameters=(),
        type=machine.type,
        default=machine.initial,
        description=machine.description,
        clauses=machine.clauses,
        excerpt=machine.excerpt,
    )


def _transitions(
    scope: Scope,
    machine: Any,
    sources: tuple[str, ...],
    node: Any,
    conditions: dict[str, MachineCondition],
    clauses: tuple[str, ...],
) -> Iterator[MachineTransition]:
    priority, target, guard, about = node.children
    scope.member(target, scope.machine_type(machine))
    told = scope.about(about, part=node, inherited=clauses)
    if priority and int(priority[1:]) == 0:
        raise scope.fail(priority, "no-priority", "priorities start at p1")
    if guard.data == "labels":
        labels = _labels(scope, guard, conditions)
    else:
        labels = (f"{sources[0]}_to_{target}",)
        body = Typer(scope).check(guard, BOOL)
        conditions[labels[0]] = MachineCondition(label=labels[0], body=body, numbered=False, **told)
    for source in sources:
        if source == target:
            raise scope.fail(target, "self-loop", f"a transition from {source} to itself")
        scope.declare(target, f"transition of {machine}", f"{source} -> {target}")
        rank = int(priority[1:]) if priority else 0
        yield MachineTransition(
            source=source, target=str(target), priority=rank, conditions=labels, **told
        )


def _labels(
    scope: Scope, node: Node, conditions: Mapping[str, MachineCondition]
) -> tuple[str, ...]:
    labels: list[str] = []
    for token in tokens(node):
        if token[1:-1] in labels:
            scope.fail(token, "duplicate", f"{token} is listed twice")
        elif token[1:-1] not in conditions:
            scope.unknown(token, "condition", [f"[{label}]" for label in conditions])
        else:
            labels.append(token[1:-1])
    return tuple(labels)


def _final_states(scope: Scope, node: Any, enum: Enumeration) -> Iterator[tuple[str, Rule]]:
    for final in subtrees(node, "final"):
        names, about = subtrees(final, "names", "about")
        rule = Rule(**scope.about(about, needs_clause=tokens(names)[0], part=final))
        yield from ((state, rule) for state in scope.members(names, enum))


def _preference(scope: Scope, node: Node, enum: Enumeration) -> tuple[str, ...]:
    found = subtrees(node, "prefer")
    if len(found) > 1:
        raise scope.fail(found[1], "duplicate", "a machine has one `prefer`")
    if not found:
        return ()
    names, about = subtrees(found[0], "names", "about")
    preference = scope.members(names, enum)
    scope.about(about)  # its clauses must exist
    return preference
