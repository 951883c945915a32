"""Conflicts, flicker, gaps and unreachable statuses in the machines that the cycle does not run.

Two definitions of the spec say where machine M must move: `enters_M` holds when M takes over, and
then it must leave a state that it does not use; under `alarms_M` it must leave its initial state.
"""

import itertools
from collections.abc import Iterator
from typing import Any

from etcs.proofs.braking.arithmetic import ArithmeticProver, both, either, never
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Expression
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, MachineTransition


def machines_of(spec: Spec) -> list[Machine]:
    found = [machine for name, machine in spec.machines.items() if name not in spec.order]
    return sorted(found, key=lambda machine: machine.clause)


def check_machines(spec: Spec, evidence: Evidence) -> Iterator[Check]:
    machines = machines_of(spec)
    conditions = [body for machine in machines for body in analysis.machine_expressions(machine)]
    questions = ArithmeticProver(spec, conditions, evidence)
    for machine in machines:
        table = _StatusMachine(questions, machine)
        yield from (*table.conflicts(), *table.flicker(), *table.gaps(), *table.transitions())
    for kind in dict.fromkeys(machine.type for machine in machines):
        tables = [
            _StatusMachine(questions, machine) for machine in machines if machine.type == kind
        ]
        yield from (_reachable(tables, state) for state in kind.names)


class _StatusMachine:
    def __init__(self, questions: ArithmeticProver, machine: Machine) -> None:
        self.questions, self.machine = questions, machine

    def enabled(self, transition: MachineTransition) -> Expression:
        return either(*(self.machine.conditions[label].body for label in transition.conditions))

    def taken(self, transition: MachineTransition) -> Expression:
        exits = self.machine.exits[transition.source]
        earlier = exits[: exits.index(transition)]
        return both(self.enabled(transition), *(never(self.enabled(other)) for other in earlier))

    def about(
        self, kind: str, subject: str, title: str, *cells: MachineTransition
    ) -> dict[str, Any]:
        machine = self.machine
        conditions = (machine.conditions[label] for cell in cells for label in cell.conditions)
        return {
            "name": f"{kind} {machine.clause} {subject}",
            "kind": kind,
            "table": machine.clause,
            "title": f"{machine.description or machine.name}: {title}",
            "clauses": machine.clauses,
            "excerpts": tuple(dict.fromkeys(rule.excerpt for rule in (*cells, *conditions))),
        }

    def conflicts(self) -> Iterator[Check]:
        for source, exits in self.machine.exits.items():
            for one, other in itertools.combinations(exits, 2):
                if one.priority == other.priority:
                    ends = " or ".join(sorted((one.target, other.target)))
                    title = f"from {source}, it is never open whether to go to {ends}"
                    yield self.questions.excluded(
                        both(self.enabled(one), self.enabled(other)),
                        "Both transitions are enabled, and neither has priority.",
                        **self.about("conflict", f"{source}: {ends}", title, one, other),
                    )

    def flicker(self) -> Iterator[Check]:
        cells = {(t.source, t.target): t for t in self.machine.transitions}
        for first, second in itertools.combinations(self.machine.type.names, 2):
            if (there := cells.get((first, second))) and (back := cells.get((second, first))):
                title = f"steady inputs never make {first} and {second} alternate"
                yield self.questions.excluded(
                    both(self.taken(there), self.taken(back)),
                    "Both are taken under the same inputs, so the state changes every cycle.",
                    **self.about("flicker", f"{first} and {second}", title, there, back),
                )

    def gaps(self) -> Iterator[Check]:
        machine, definitions = self.machine, self.questions.spec.definitions
        entered = {transition.target for transition in machine.transitions}
        entry, alarm = (definitions.get(f"{verb}_{machine.name}") for verb in ("enters", "alarms"))
        for state in machine.type.names:
            if state not in entered and state != machine.initial:
                title = f"the unused state {state} is left at once"
                yield self._gap(state, state, title, [entry.body] if entry else [])
        if alarm is not None:
            title = f"{machine.initial} is left when {alarm.description}"
            yield self._gap(machine.initial, "alarm", title, [alarm.body])

    def _gap(self, state: str, subject: str, title: str, given: list[Expression]) -> Check:
        exits = self.machine.exits[state]
        return self.questions.excluded(
            both(*given, *(never(self.enabled(transition)) for transition in exits)),
            f"No transition out of {state} is enabled.",
            **self.about("gap", subject, title, *exits),
        )

    def transitions(self) -> Iterator[Check]:
        for cell in self.machine.transitions:
            subject = f"{cell.source} to {cell.target}"
            yield self.questions.possible(
                self.taken(cell),
                "Its conditions never hold, or another transition always comes first.",
                **self.about("transition", subject, f"{subject} can be taken", cell),
            )


def _reachable(tables: list[_StatusMachine], state: str) -> Check:
    """The tables of one type hand the state on to each other, so any of them may enter it."""
    ways = [(t, cell) for t in tables for cell in t.machine.transitions if cell.target == state]
    first = ways[0][0] if ways else tables[0]
    about = first.about("reachable", state, "")
    return first.questions.possible(
        either(*(table.taken(cell) for table, cell in ways)),
        "No transition into it can be taken.",
        **about | {"title": f"{first.machine.type} {state} can be entered"},
    )
