"""Encodes for z3 when the transitions of a machine are enabled, and when each is taken."""

from collections.abc import Iterable, Mapping

from etcs.proofs.encoder import Encoder
from etcs.proofs.evidence import Evidence
from etcs.proofs.solver import Prover, all_hold
from etcs.proofs.symbols import SignalSymbols, equal
from etcs.proofs.terms import Term, all_of, any_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Decision, Evaluator
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, MachineTransition, Value


class Guards:
    """When each transition is enabled and when it wins, over the signals of an encoder."""

    def __init__(self, machine: Machine, encoder: Encoder) -> None:
        self.machine = machine
        self.state = encoder.signal(machine.name, machine.type)
        self.conditions = {c.label: encoder.value(c.body) for c in machine.conditions.values()}
        self._enabled = {
            (t.source, t.target): any_of(self.conditions[label] for label in t.conditions)
            for t in machine.transitions
        }

    def at(self, state: str) -> Term:
        """The term which says that the machine is in this state."""
        return self.state.get(state, False)

    def enabled(self, transition: MachineTransition) -> Term:
        """The term which says that one of the transition's conditions holds, whatever the state."""
        return self._enabled[transition.source, transition.target]

    def unopposed(self, transition: MachineTransition, by_choice: bool = False) -> Term:
        """The term which says that none of the transition's opponents is enabled."""
        return negation(any_of(map(self.enabled, self.machine.opponents(transition, by_choice))))

    def wins(self, transition: MachineTransition, by_choice: bool = False) -> Term:
        """The term which says that the transition is enabled and unopposed in its source state."""
        parts = self.at(transition.source), self.enabled(transition)
        return all_of([*parts, self.unopposed(transition, by_choice)])

    def together(self, first: MachineTransition, second: MachineTransition) -> Term:
        """The term which says that two transitions are both enabled in their source state."""
        return all_of([self.at(first.source), self.enabled(first), self.enabled(second)])


class IsolatedMachine(Guards):
    """A machine on its own, at the moment when it decides.

    Every signal may have any value that the machine's assumptions and facts allow.
    """

    def __init__(self, spec: Spec, machine: Machine, evidence: Evidence | None = None) -> None:
        self.spec = spec
        self.vocabulary = SignalSymbols()
        self.encoder = Encoder(spec, self.vocabulary)
        super().__init__(machine, self.encoder)
        self.premises = [*analysis.assumptions_at(spec, machine), *spec.facts_of(machine.name)]
        self.prover = Prover(self.encoder, self.premises, evidence or Evidence())
        self.usual = self._usual()
        self._tie_previous_values()

    def named(self, subject: str) -> str:
        """How the name of a check speaks of a subject. The main machine's own name is left out."""
        return (
            subject if self.machine is self.spec.main_machine else f"{self.machine.name} {subject}"
        )

    def _usual(self) -> tuple[Term, Term]:
        """What makes a witness lifelike, where it can be had.

        First, that the cycle starts in a combination of states that a `reach` allows. Second, that
        those states have not changed since.
        """
        symbols = self.vocabulary.symbols
        states = [name for reach in self.spec.reaches.values() for name in reach.states]
        before = {name: symbols[key] for name in states if (key := f"previous {name}") in symbols}
        at_start = Encoder(
            self.spec, lambda key, kind: before.get(key) or self.vocabulary(key, kind)
        )
        allowed = all_of(at_start.value(reach.body) for reach in self.spec.reaches.values())
        now = (self.vocabulary(name, self.spec.variables[name].type) for name in before)
        return allowed, all_of(map(equal, before.values(), now))

    def _tie_previous_values(self) -> None:
        """A state that is written only later in the cycle still has its previous value."""
        spec, name = self.spec, self.machine.name
        order = spec.order if name in spec.order else (name,)
        earlier = analysis.written_by(spec, order[: order.index(name)])
        unchanged = analysis.written_by(spec, order) - earlier
        for key, symbol in list(self.vocabulary.symbols.items()):
            variable = analysis.slot_of(spec, key).variable
            if key.startswith("previous ") and variable.name in unchanged:
                now = self.vocabulary(key.removeprefix("previous "), variable.type)
                self.vocabulary.domains.append(equal(symbol, now))

    def replay(self, witness: Mapping[str, Value]) -> Decision | None:
        """What the evaluator decides on a witness, or None if that breaks a premise."""
        if not all_hold(self.spec, self.premises, witness):
            return None
        return Evaluator(self.spec, witness).decide(self.machine)

    def split(self, premises: Iterable[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Divide the names of some premises into assumptions and facts."""
        names = list(premises)
        facts = tuple(name for name in names if self.spec.claims[name].kind == "fact")
        return tuple(name for name in names if name not in facts), facts
