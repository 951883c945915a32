"""Derives runs from power-on, for an implementation whose state cannot be set."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from etcs.conformance.cases import Case, CaseKind, state_key
from etcs.conformance.derivation.input_space import Valuation
from etcs.conformance.derivation.machines import CaseGoal, MachineCases
from etcs.proofs.symbols import equal
from etcs.proofs.terms import all_of, negation
from etcs.spec.language.tree import MachineTransition, Value, signal_key
from etcs.spec.language.types import Type

Memory: TypeAlias = tuple[tuple[str, Value], ...]
Steps: TypeAlias = tuple[Valuation, ...]

_PREVIOUS = signal_key("", previous=True)
_MOST_DETOURS = 3


class Sequences:
    """Works back from a transition to power-on. Only the last step of a run may hold a tie.

    A signal that can change within a cycle has as `previous` its value in the step before.
    """

    def __init__(self, cases: MachineCases) -> None:
        self.cases, self.machine, self.space = cases, cases.machine, cases.space
        types = self.space.vocabulary.types
        keys = sorted(key.removeprefix(_PREVIOUS) for key in types if key.startswith(_PREVIOUS))
        self.remembered = [key for key in keys if self._can_change(key, types[_PREVIOUS + key])]
        self.fresh = tuple((key, self.space.defaults[key]) for key in self.remembered)
        self._runs: dict[tuple[str, Memory], Steps] = {(self.machine.initial, self.fresh): ()}
        self.distance: dict[str, int] = {}
        self.wishes: dict[str, list[Any]] = {}
        self._explore()

    def _can_change(self, key: str, kind: Type) -> bool:
        """Whether a signal can differ from its previous value when the machine decides."""
        now, before = (self.space.signal(name, kind) for name in (key, _PREVIOUS + key))
        return self.space.search.possible(negation(equal(now, before)))

    def _has(self, key: str, value: Value) -> Any:
        return self.cases.literal(self.space.vocabulary.has(key, value))

    def _arrive(self, state: str, memory: Memory, distance: int) -> None:
        """Steps from this state prefer to remember what its shortest run leaves behind."""
        self.distance[state] = distance
        remembering = (self._has(_PREVIOUS + key, value) for key, value in memory)
        self.wishes[state] = [*self.cases.wishes[state], *remembering]

    def _explore(self) -> None:
        self._arrive(self.machine.initial, self.fresh, 0)
        pending = [self.machine.initial]
        for state in pending:
            for t in self.machine.exits[state]:
                if t.target in self.distance:
                    continue
                step = self.space.find(self._surely(state, t), self.wishes[state])
                if step and (run := self._leading_to(step, _MOST_DETOURS)):
                    memory = tuple((key, step[key]) for key in self.remembered)
                    self._runs[t.target, memory] = run
                    self._arrive(t.target, memory, self.distance[state] + 1)
                    pending.append(t.target)

    def _surely(self, state: str, transition: MachineTransition | None) -> list[Any]:
        """Literals that make the machine take this transition, or stay if there is none."""
        cases = self.cases
        if transition is None:
            return [cases.states[state], *cases.wishes[state]]
        rivals = [
            negation(cases.moment.enabled(t))
            for t in self.machine.exits[state]
            if t is not transition and t.priority <= transition.priority
        ]
        return [
            cases.states[state],
            cases.literal(all_of([cases.moment.enabled(transition), *rivals])),
        ]

    def _leading_to(self, step: Valuation, detours: int) -> Steps | None:
        """A run from power-on that ends with this step."""
        memory = tuple((key, step[_PREVIOUS + key]) for key in self.remembered)
        earlier = self._run(str(step[self.machine.name]), memory, detours)
        return None if earlier is None else (*earlier, step)

    def _run(self, state: str, memory: Memory, detours: int) -> Steps | None:
        """A run that leaves the machine in `state`, and the remembered signals as in `memory`."""
        if (state, memory) in self._runs:
            return self._runs[state, memory]
        entries = (t for t in self.machine.transitions if t.target == state)
        ways = [(state, None), *((t.source, t) for t in entries if t.source in self.distance)]
        leaves = [self._has(key, value) for key, value in memory]
        for source, transition in sorted(ways, key=lambda way: (self.distance[way[0]], way[0])):
            if (left := detours - (self.distance[source] >= self.distance[state])) < 0:
                break
            step = self.space.find(
                [*self._surely(source, transition), *leaves], self.wishes[source]
            )
            if step and (run := self._leading_to(step, left)):
                self._runs[state, memory] = run
                return run
        return None

    def runs(self) -> Iterator[tuple[MachineTransition, str, Steps | None]]:
        """For each transition and each of its conditions, a run that ends with it, if any."""
        cases = self.cases
        for state, exits in self.machine.exits.items():
            for t, label in [(cell, c) for cell in exits for c in cell.conditions]:
                needs = [cases.states[state], cases.holds[label], cases.deciding(label, False)]
                step = (
                    self.space.find(needs, self.wishes[state]) if state in self.distance else None
                )
                yield t, label, self._leading_to(step, _MOST_DETOURS) if step else None

    def steps(
        self, transition: MachineTransition, label: str, run: Steps, inputs: str
    ) -> Iterator[Case]:
        """The run as cases whose requests give no state. The first resets the program."""
        title = f"{transition.source}/to {transition.target} by [{label}]"
        for number, valuation in enumerate(run, 1):
            state, last = str(valuation[self.machine.name]), number == len(run)
            purpose = f"step {number} from power-on to {transition.source} -> {transition.target}"
            goal = CaseGoal("", CaseKind.STEP, purpose, state, about=label if last else "")
            case = (
                self.cases.signals_case(goal, valuation)
                if inputs == "signals"
                else self.cases.conditions_case(goal, self.cases.holding(valuation))
            )
            request = {"table": case.table, "reset": number == 1, **case.request}
            del request[state_key(self.machine)]
            name = f"{case.table}/{inputs}/sequence/{title}/{number}"
            yield replace(case, name=name, request=request)
