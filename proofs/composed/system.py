"""Encodes one whole cycle for z3, step by step as the interpreter runs it."""

from collections.abc import Mapping

from etcs.proofs.encoder import Encoder, assigned
from etcs.proofs.machine.guards import Guards
from etcs.proofs.solver import logic_assumptions
from etcs.proofs.symbols import SignalSymbols, Symbolic
from etcs.proofs.terms import Term, all_of, any_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Expression
from etcs.spec.language.interpreter import Interpreter
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Assignment, Machine
from etcs.spec.language.types import Type


class System:
    """A cycle as a function of the state before it and of its inputs.

    With `open_ties`, a machine may take any of its tied transitions, as the standard allows.
    Otherwise it follows the recorded choices, and only a tie that none settles is left open.
    """

    def __init__(self, spec: Spec, open_ties: bool) -> None:
        self.spec = spec
        self.open_ties = open_ties
        self.interpreter = Interpreter(spec, open_ties)
        self.state = SignalSymbols("@before")
        self.inputs = SignalSymbols()
        self.choices = SignalSymbols("@choice")
        self.guards: dict[str, Guards] = {}
        self.at_decision: dict[str, Encoder] = {}
        self._values: dict[str, Symbolic] = {}
        self._start = self._reading({})
        self.assumptions = {c.name: self._start.value(c.body) for c in logic_assumptions(spec)}
        for entry in spec.order:
            moved = self._move(spec.machines[entry]) if entry in spec.machines else True
            for step in analysis.steps_of(spec, entry):
                for assignment in step.assignments:
                    self._assign(assignment, moved)
        self.end = self._reading(self._values)

    def after(self, key: str) -> Symbolic:
        """The value that the cycle leaves for a key of `state`."""
        return self.end.signal(key, self.state.types[key])

    def before(self, expression: Expression) -> Term | None:
        """The expression as a property of the state alone, or None if it reads anything else."""
        read = analysis.slots_read(self.spec, [expression])
        if any(slot.previous or slot.key in self.interpreter.quiet for slot in read):
            return None
        return self._start.value(expression)

    def _reading(self, values: Mapping[str, Symbolic]) -> Encoder:
        def signal(key: str, kind: Type) -> Symbolic:
            if key in values:
                return values[key]
            if key in self.interpreter.quiet:
                return self.inputs(key, kind)
            return self.state(key.removeprefix("previous "), kind)

        return Encoder(self.spec, signal)

    def _move(self, machine: Machine) -> Term:
        encoder = self.at_decision[machine.name] = self._reading(dict(self._values))
        guards = self.guards[machine.name] = Guards(machine, encoder)
        entering: dict[str, list[Term]] = {state: [] for state in machine.type.names}
        moves: list[Term] = []
        for source in machine.type.names:
            taken = self._taken(guards, source)
            moves += taken.values()
            entering[source].append(all_of([guards.at(source), negation(any_of(taken.values()))]))
            for target, term in taken.items():
                entering[target].append(term)
        self._values[machine.name] = {state: any_of(terms) for state, terms in entering.items()}
        return any_of(moves)

    def _taken(self, guards: Guards, source: str) -> dict[str, Term]:
        """When each exit is taken: the candidate that a free choice names, or else the first."""
        machine = guards.machine
        exits = machine.exits[source]
        candidates = {t.target: guards.wins(t, by_choice=not self.open_ties) for t in exits}
        if len({t.priority for t in exits}) == len(exits):
            return candidates
        choice = self.choices(machine.name, machine.type)
        undecided = negation(any_of(all_of([choice[t], due]) for t, due in candidates.items()))
        taken = {}
        for target, due in candidates.items():
            taken[target] = all_of([due, any_of([choice[target], undecided])])
            undecided = all_of([undecided, negation(due)])
        return taken

    def _assign(self, assignment: Assignment, runs: Term) -> None:
        encoder, kind = self._reading(self._values), assignment.value.type
        self._values |= assigned(assignment, encoder.value, lambda k: encoder.signal(k, kind), runs)
