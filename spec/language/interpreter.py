"""The reference semantics of one cycle, in which the steps and machines run in order."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Decision, Evaluator
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import (
    Assignment,
    Machine,
    MachineTransition,
    Value,
    bind,
    combinations,
    signal_key,
)


class InterpreterTieError(Exception):
    """Transitions of equal priority are enabled, and nothing says which to take."""


@dataclass
class CycleResult:
    """One cycle: the values at its start, when each machine decided, and at its end."""

    start: dict[str, Value]
    end: dict[str, Value]
    at_decision: dict[str, dict[str, Value]] = field(default_factory=dict)
    decisions: dict[str, Decision] = field(default_factory=dict)


class Interpreter:
    """Runs cycles of a specification.

    A state that no step writes is supplied from outside, like an input. `initial` holds the values
    before the first cycle, and `quiet` the defaults of all that is supplied. With `open_ties`, the
    choices given to `run` may go against the recorded ones.
    """

    def __init__(self, spec: Spec, open_ties: bool = False) -> None:
        self.spec = spec
        self.open_ties = open_ties
        written = analysis.written_by(spec, spec.order)
        every = [slot for v in analysis.logic_variables(spec) for slot in analysis.slots(v)]
        self.initial = {slot.key: slot.variable.default for slot in every}
        self.quiet = {s.key: s.variable.default for s in every if s.variable.name not in written}
        read = analysis.slots_read(spec, analysis.logic_expressions(spec))
        self.remembered = [slot.key.removeprefix("previous ") for slot in read if slot.previous]

    def run(
        self,
        before: Mapping[str, Value],
        inputs: Mapping[str, Value],
        choices: Mapping[str, str] | None = None,
    ) -> CycleResult:
        """Run one cycle from the state `before`.

        `choices` says, for each machine, which target to take if there is a tie.
        """
        start = self.begin(before, inputs)
        outcome = CycleResult(start, dict(start))
        for entry in self.spec.order:
            machine = self.spec.machines.get(entry)
            if machine is None or self._move(machine, outcome, (choices or {}).get(entry)):
                for step in analysis.steps_of(self.spec, entry):
                    for assignment in step.assignments:
                        self._assign(assignment, outcome.end)
        return outcome

    def begin(self, before: Mapping[str, Value], inputs: Mapping[str, Value]) -> dict[str, Value]:
        """Give the values at the start of a cycle, which are those that assumptions speak of."""
        memory = {f"previous {key}": before[key] for key in self.remembered}
        return {**before, **memory, **self.quiet, **inputs}

    def _move(self, machine: Machine, outcome: CycleResult, choice: str | None) -> bool:
        values = outcome.end
        decision = Evaluator(self.spec, values).decide(machine)
        taken = decision.taken if choice is None else self._chosen(machine, decision, choice)
        if decision.tied and taken is None:
            targets = " and ".join(t.target for t in decision.tied)
            raise InterpreterTieError(f"from {values[machine.name]}, {targets} tie")
        outcome.at_decision[machine.name] = dict(values)
        outcome.decisions[machine.name] = replace(decision, taken=taken)
        if taken is not None:
            values[machine.name] = taken.target
        return taken is not None

    def _chosen(
        self, machine: Machine, decision: Decision, choice: str
    ) -> MachineTransition | None:
        """The tied transition to `choice` if that is allowed, or else the first that is."""
        allowed = [
            t
            for t in decision.tied
            if self.open_ties
            or not any((t.source, o.target, t.target) in machine.beats for o in decision.tied)
        ]
        return next((t for t in allowed if t.target == choice), next(iter(allowed), None))

    def _assign(self, assignment: Assignment, values: dict[str, Value]) -> None:
        evaluate = Evaluator(self.spec, values).value
        if assignment.guard is not None and not evaluate(assignment.guard):
            return
        changes = {}
        for members in combinations(assignment.each):
            bound = bind(assignment.each, members)
            if assignment.selector is None or evaluate(assignment.selector, bound):
                indices = tuple(evaluate(index, bound) for index in assignment.indices)
                changes[signal_key(assignment.name, indices)] = evaluate(assignment.value, bound)
        values.update(changes)
