"""Conflicts, flicker, gaps and unreachable statuses in the machines that the cycle does not run.

Two definitions of the spec say where machine M must move: `enters_M` holds when M takes over, and
then it must leave a state that it does not use; under `alarms_M` it must leave its initial state.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from etcs.proofs.braking.arithmetic import ArithmeticProver
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, check_of
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Expression, both, either, negated
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, MachineTransition


def machines_of(spec: Spec) -> list[Machine]:
    """The machines that the cycle does not run, such as the tables of 3.13.10."""
    found = [machine for name, machine in spec.machines.items() if name not in spec.order]
    return sorted(found, key=lambda machine: machine.clause)


def check_machines(spec: Spec, evidence: Evidence) -> Iterator[Check]:
    """Check each machine for conflicts, flicker and gaps, and that its transitions can be taken."""
    machines = machines_of(spec)
    conditions = [body for machine in machines for body in analysis.machine_expressions(machine)]
    prover = ArithmeticProver(spec, conditions, evidence)
    for machine in machines:
        table = _StatusMachine(prover, machine)
        yield from (*table.conflicts(), *table.flicker(), *table.gaps(), *table.transitions())
    for kind in dict.fromkeys(machine.type for machine in machines):
        tables = [_StatusMachine(prover, machine) for machine in machines if machine.type == kind]
        yield from (_reachable(tables, state) for state in kind.names)


class _StatusMachine:
    def __init__(self, prover: ArithmeticProver, machine: Machine) -> None:
        self.prover, self.machine = prover, machine

    def taken(self, transition: MachineTransition) -> Expression:
        exits = self.machine.exits[transition.source]
        earlier = exits[: exits.index(transition)]
        return both(
            self.machine.guard(transition),
            *(negated(self.machine.guard(other)) for other in earlier),
        )

    def check(self, kind: str, subject: str, title: str, *cells: MachineTransition) -> Check:
        machine = self.machine
        conditions = (machine.conditions[label] for cell in cells for label in cell.conditions)
        excerpts = tuple(dict.fromkeys(rule.excerpt for rule in (*cells, *conditions)))
        title = f"{machine.description or machine.name}: {title}"
        return check_of(machine, kind, f"{machine.clause} {subject}", title, excerpts=excerpts)

    def conflicts(self) -> Iterator[Check]:
        for source, exits in self.machine.exits.items():
            for one, other in itertools.combinations(exits, 2):
                if one.priority == other.priority:
                    ends = " or ".join(sorted((one.target, other.target)))
                    title = f"from {source}, it is never open whether to go to {ends}"
                    yield self.prover.excluded(
                        self.check("conflict", f"{source}: {ends}", title, one, other),
                        both(self.machine.guard(one), self.machine.guard(other)),
                        "Both transitions are enabled, and neither has priority.",
                    )

    def flicker(self) -> Iterator[Check]:
        cells = self.machine.cells
        for first, second in itertools.combinations(self.machine.type.names, 2):
            if (there := cells.get((first, second))) and (back := cells.get((second, first))):
                title = f"steady inputs never make {first} and {second} alternate"
                yield self.prover.excluded(
                    self.check("flicker", f"{first} and {second}", title, there, back),
                    both(self.taken(there), self.taken(back)),
                    "Both are taken under the same inputs, so the state changes every cycle.",
                )

    def gaps(self) -> Iterator[Check]:
        machine, definitions = self.machine, self.prover.spec.definitions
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
        return self.prover.excluded(
            self.check("gap", subject, title, *exits),
            both(*given, *(negated(self.machine.guard(transition)) for transition in exits)),
            f"No transition out of {state} is enabled.",
        )

    def transitions(self) -> Iterator[Check]:
        for cell in self.machine.transitions:
            subject = f"{cell.source} to {cell.target}"
            yield self.prover.possible(
                self.check("transition", subject, f"{subject} can be taken", cell),
                self.taken(cell),
                "Its conditions never hold, or another transition always comes first.",
            )


def _reachable(tables: list[_StatusMachine], state: str) -> Check:
    """The tables of one type hand the state on to each other, so any of them may enter it."""
    ways = [(t, cell) for t in tables for cell in t.machine.transitions if cell.target == state]
    first = ways[0][0] if ways else tables[0]
    title = f"{first.machine.type} {state} can be entered"
    return first.prover.possible(
        replace(first.check("reachable", state, ""), title=title),
        either(*(table.taken(cell) for table, cell in ways)),
        "No transition into it can be taken.",
    )
