"""Finds inputs on which two versions of a machine take different transitions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

from etcs.proofs.difference.equivalence import Inquiry, Observed, unequal
from etcs.proofs.difference.pair import NEW, OLD, SIDES, SpecPair
from etcs.proofs.difference.results import Divergence, Example, MachineMove
from etcs.proofs.difference.valuations import Valuation, Written
from etcs.proofs.terms import Term, all_of, any_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import decide
from etcs.spec.language.expressions import Expression
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, Value


def divergences(pair: SpecPair, name: str) -> list[Divergence]:
    """For each state that both machines have, an example for each target that is affected."""
    machines = pair.old.machines[name], pair.new.machines[name]
    premises = [_premises(pair[side], machines[side]) for side in SIDES]
    states = (s for s in machines[NEW].type.names if s in machines[OLD].type.names)
    return [found for s in states for found in _State(pair, machines, premises, s).divergences()]


def _premises(spec: Spec, machine: Machine) -> list[Expression]:
    claims = (*analysis.assumptions_at(spec, machine), *spec.facts_of(machine.name))
    return [claim.body for claim in claims]


@dataclass
class _State:
    """One state of both machines, at the moment when they decide."""

    pair: SpecPair
    machines: tuple[Machine, Machine]
    premises: list[list[Expression]]
    state: str

    @cached_property
    def targets(self) -> list[str]:
        return list(dict.fromkeys(t.target for m in self.machines for t in m.exits[self.state]))

    @cached_property
    def bodies(self) -> list[dict[str, Expression]]:
        return [
            {c: m.conditions[c].body for t in m.exits[self.state] for c in t.conditions}
            for m in self.machines
        ]

    def divergences(self) -> Iterator[Divergence]:
        """First the plainest sort, where one machine moves and the other stays. Then whatever
        those do not explain, such as a change of priority; last, what the assumptions exclude.
        """
        if self._same_text():
            return
        read = [bodies.values() for bodies in self.bodies]
        borrowed = self.pair.formulas
        inquiry = Inquiry(
            self.pair, self._probe, read, borrowed, self._assumed, self._causes, self._moves
        )
        affected = [t for t in self.targets if inquiry.possible(partial(_differs_on, t))]
        shown: set[str] = set()
        plain = [(partial(self._only, side, t), True) for t in affected for side in SIDES]
        rest = [(partial(_unexplained, t, shown), a) for a in (True, False) for t in affected]
        for goal, assumed in plain + rest:
            if example := inquiry.find(goal, assumed=assumed).example:
                shown.update(t for t in self.targets if _differs_on(t, example.old, example.new))
                yield self._divergence(example, assumed)
        if affected and not shown:
            machine = self.machines[NEW]
            yield Divergence(table=machine.clause, machine=machine.name, state=self.state)

    def _only(self, side: int, target: str, *outcomes: Observed) -> Term:
        """One side goes to the target, and the other stays."""
        moves = any_of(outcomes[1 - side][f"may {t}"] for t in self.targets)
        return all_of([outcomes[side][f"goes {target}"], negation(moves)])

    def _causes(self, *outcomes: Observed) -> list[list[str]]:
        """The conditions that the example is about, as far as each side has them.

        They are those that hold on some side, for a target to which some side may go.
        """
        held = {
            f"[{label}]": None
            for machine, outcome in zip(self.machines, outcomes, strict=True)
            for t in machine.exits[self.state]
            if any(each[f"may {t.target}"] for each in outcomes)
            for label in t.conditions
            if outcome[f"[{label}]"]
        }
        return [[key for key in held if key in outcome] for outcome in outcomes]

    def _moves(self, *outcomes: Observed) -> list[list[str]]:
        """The keys that say where each side goes, and by which conditions."""
        keys = [f"{verb} {target}" for target in self.targets for verb in ("may", "goes")]
        return [keys + causes for causes in self._causes(*outcomes)]

    def _same_text(self) -> bool:
        cells = [
            (
                {(t.target, t.priority, frozenset(t.conditions)) for t in m.exits[self.state]},
                {tie for tie in m.beats if tie[0] == self.state},
            )
            for m in self.machines
        ]
        return (
            cells[OLD] == cells[NEW]
            and self.bodies[OLD] == self.bodies[NEW]
            and not self.pair.changed_helpers(self.bodies[OLD].values(), (), self.pair.formulas)
        )

    @cached_property
    def _pinned(self) -> Written:
        name = self.machines[NEW].name
        runs_once = all(self.pair[side].order.count(name) == 1 for side in SIDES)
        return {key: {self.state: True} for key in [name] + [f"previous {name}"] * runs_once}

    def _assumed(self, world: Valuation) -> Term:
        readers = [world.reader(side, self._pinned) for side in SIDES]
        return all_of(readers[side](body, {}) for side in SIDES for body in self.premises[side])

    def _probe(self, world: Valuation, side: int) -> Observed:
        """Which conditions hold, where the table lets the machine go, and where it does go."""
        machine, read = self.machines[side], world.reader(side, self._pinned)
        holds = {label: read(body, {}) for label, body in self.bodies[side].items()}
        exits = machine.exits[self.state]
        enabled = {t.target: any_of(holds[c] for c in t.conditions) for t in exits}
        may: dict[str, Term] = dict.fromkeys(self.targets, False)
        for t in exits:
            higher = any_of(enabled[o.target] for o in machine.opponents(t, by_choice=False))
            may[t.target] = all_of([enabled[t.target], negation(higher)])
        outcome = {f"[{label}]": term for label, term in holds.items()}
        for target, term in may.items():
            rivals = (
                o for o in may if o != target and (self.state, target, o) not in machine.beats
            )
            outcome[f"may {target}"] = term
            outcome[f"goes {target}"] = all_of([term, negation(any_of(may[o] for o in rivals))])
        return outcome

    def _divergence(self, example: Example, within_assumptions: bool) -> Divergence:
        return Divergence(
            table=self.machines[NEW].clause,
            machine=self.machines[NEW].name,
            state=self.state,
            inputs=example.inputs,
            deciding=example.deciding,
            old=self._way(OLD, example.old),
            new=self._way(NEW, example.new),
            within_assumptions=within_assumptions,
        )

    def _way(self, side: int, outcome: Mapping[str, Value]) -> MachineMove:
        machine = self.machines[side]
        holding = [label for label in self.bodies[side] if outcome[f"[{label}]"]]
        decision = decide(machine, self.state, holding)
        tied = tuple(t.target for t in decision.tied) if len(decision.tied) > 1 else ()
        if decision.taken is None:
            return MachineMove(None, tied=tied)
        labels = machine.numbered(decision.taken.conditions)
        return MachineMove(decision.taken.target, tuple(c for c in labels if c in holding), tied)


def _differs_on(target: str, old: Observed, new: Observed) -> Term:
    """A tie that opens or closes counts, even if the recorded choice comes to the same."""
    return any_of(unequal(old[key], new[key]) for key in (f"may {target}", f"goes {target}"))


def _unexplained(target: str, shown: set[str], old: Observed, new: Observed) -> Term:
    """A difference that involves none of the targets that have an example already."""
    explained = any_of(_differs_on(other, old, new) for other in sorted(shown))
    return all_of([_differs_on(target, old, new), negation(explained)])
