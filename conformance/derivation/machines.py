"""The cases of a machine whose state can be set, by conditions or by signals."""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from etcs.conformance.cases import Case, CaseKind, answer_key, state_key, wire_label
from etcs.conformance.derivation.input_space import Space, Valuation
from etcs.conformance.derivation.probes import probes
from etcs.conformance.derivation.subexpressions import inline
from etcs.proofs.machine.guards import IsolatedMachine
from etcs.proofs.terms import Term, all_of, any_of, implication, negation
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator, decide
from etcs.spec.language.expressions import SignalRead
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, MachineTransition


@dataclass(frozen=True)
class CaseGoal:
    """What one case is to show in `state`. Its input must make the literals of `needs` true."""

    title: str
    kind: CaseKind
    purpose: str
    state: str
    needs: Sequence[Any] = ()
    about: str = ""


def allowed(machine: Machine, state: str, holding: Collection[str]) -> tuple[str, ...]:
    """Every state that the standard lets the machine go to, however the spec settles a tie."""
    targets = {t.target for t in decide(machine, state, holding).tied}
    return tuple(name for name in machine.type.names if name in targets) or (state,)


def has_numbers(machine: Machine) -> bool:
    """Whether all conditions of a machine are numbered, so that a request can just list them."""
    return all(condition.numbered for condition in machine.conditions.values())


class MachineCases:
    """Derives a machine's cases, from inputs that satisfy the assumptions and its facts."""

    def __init__(self, spec: Spec, machine: Machine, table: str) -> None:
        self.spec, self.machine, self.table = spec, machine, table
        self.moment = moment = IsolatedMachine(spec, machine)
        read = [SignalRead(machine.type, machine.name), *analysis.machine_expressions(machine)]
        self.space = Space(spec, read, moment.premises, moment.vocabulary)
        self.literal = self.space.search.literal
        self.states = moment.state
        self.holds = {label: self.literal(term) for label, term in moment.conditions.items()}
        self.fails = {label: negation(literal) for label, literal in self.holds.items()}
        entered = {machine.initial, *(t.target for t in machine.transitions)}
        for state in (name for name in machine.exits if name not in entered):
            # Such a status comes only from another table, and is left at once (3.13.10.4.17).
            leaves = any_of(map(moment.enabled, machine.exits[state]))
            self.space.search.solver.add(implication(self.states[state], leaves))
        self.used = {
            state: dict.fromkeys(label for t in exits for label in t.conditions)
            for state, exits in machine.exits.items()
        }

    def goals(self, state: str) -> Iterator[CaseGoal]:
        """What is to be shown in one state: staying, each transition, each priority, each no-
        effect.
        """
        yield CaseGoal("stay", CaseKind.STAY, f"nothing calls for leaving {state}", state)
        exits = self.machine.exits[state]
        ordered = sorted(exits, key=lambda t: (t.priority, self.machine.type.names.index(t.target)))
        for t in ordered:
            for label in t.conditions:
                purpose = f"[{label}] leads from {state} to {t.target}"
                title, needs = f"to {t.target} by [{label}]", [self.holds[label]]
                yield CaseGoal(title, CaseKind.TRANSITION, purpose, state, needs, label)
        for first, second in itertools.combinations(ordered, 2):
            yield self._pair(first, second)
        for label, condition in self.machine.conditions.items():
            if condition.numbered and label not in self.used[state]:
                purpose = f"[{label}] has no effect in {state}"
                needs = [self.holds[label]]
                yield CaseGoal(
                    f"ignores [{label}]", CaseKind.NO_EFFECT, purpose, state, needs, label
                )

    def _pair(self, first: MachineTransition, second: MachineTransition) -> CaseGoal:
        needs = [self.literal(self.moment.enabled(t)) for t in (first, second)]
        a, b = first.target, second.target
        if first.priority == second.priority:
            return CaseGoal(f"{a} or {b}", CaseKind.TIE, f"{a} and {b} tie", first.source, needs)
        purpose = f"{a} (p{first.priority}) outranks {b} (p{second.priority})"
        return CaseGoal(f"{a} over {b}", CaseKind.PRIORITY, purpose, first.source, needs)

    def _wishes(self, state: str) -> list[Any]:
        """Literals which say that each condition of the state fails, the highest priority first."""
        names = self.machine.type.names
        exits = sorted(self.machine.exits[state], key=lambda t: (t.priority, names.index(t.target)))
        return [self.fails[label] for t in exits for label in t.conditions]

    @cached_property
    def wishes(self) -> dict[str, list[Any]]:
        """For each state, what an input should satisfy if it can: that no condition holds."""
        return {state: self._wishes(state) for state in self.states}

    def by_conditions(self) -> Iterator[Case]:
        """The cases whose requests list all the conditions that hold for some possible input."""
        for state, current in self.states.items():
            if (rest := self.space.find([current], self.wishes[state])) is None:
                continue
            resting = self.holding(rest)
            usual = {
                c: self.holds[c] if c in resting and c not in self.used[state] else self.fails[c]
                for c in self.holds
            }
            wishes = [*self.wishes[state], *usual.values()]
            for goal in self.goals(state):
                refused = self.space.search.refused([current, *goal.needs], wishes)
                if refused is not None:
                    holding = [
                        c
                        for c, w in usual.items()
                        if (w is self.holds[c]) != (w.ast.value in refused)
                    ]
                    yield self.conditions_case(goal, holding)

    def by_signals(self) -> Iterator[Case]:
        """The cases whose requests give signals, the MC/DC and boundary cases included."""
        for state, current in self.states.items():
            for goal in self.goals(state):
                if found := self.space.find([current, *goal.needs], self.wishes[state]):
                    yield self.signals_case(goal, found)
        for label in self.machine.conditions:
            yield from self._probe(label)

    def deciding(self, label: str, alone: bool) -> Any:
        """A literal which says that the condition alone decides whether a transition is taken.

        Nothing of a higher priority is enabled then, and with `alone` nothing of the same priority.
        """

        def decides(t: MachineTransition) -> Term:
            rivals = (u for u in self.machine.exits[t.source] if u.priority < t.priority + alone)
            others = (self.fails[c] for u in (t, *rivals) for c in u.conditions if c != label)
            return all_of([self.states[t.source], *others])

        users = (t for t in self.machine.transitions if label in t.conditions)
        return self.literal(any_of(map(decides, users)))

    def _probe(self, label: str) -> Iterator[Case]:
        needs, alone = self.deciding(label, False), self.deciding(label, True)
        calm = any_of(
            all_of([self.states[state], *(self.fails[c] for c in used if c != label)])
            for state, used in self.used.items()
        )
        wishes = [alone, self.literal(calm)]
        for probe in probes(self.space, inline(self.spec, self.machine.conditions[label].body)):
            if found := self.space.find([needs], wishes, probe.goal):
                state, purpose = str(found[self.machine.name]), f"in [{label}], {probe.title}"
                goal = CaseGoal(f"[{label}] {probe.title}", probe.kind, purpose, state, about=label)
                yield self.signals_case(goal, found)

    def holding(self, valuation: Valuation) -> list[str]:
        """The labels of the conditions that hold for an input."""
        evaluate = Evaluator(self.spec, valuation).value
        return [label for label, c in self.machine.conditions.items() if evaluate(c.body)]

    def conditions_case(self, goal: CaseGoal, holding: Sequence[str]) -> Case:
        """The case that meets a goal by listing these conditions."""
        listed = [wire_label(label) for label in holding]
        return self._case(goal, "conditions", listed, holding, {})

    def signals_case(self, goal: CaseGoal, valuation: Valuation) -> Case:
        """The case that meets a goal by giving these signals."""
        evaluate, conditions = Evaluator(self.spec, valuation).value, self.machine.conditions
        holding = [label for label in self.used[goal.state] if evaluate(conditions[label].body)]
        listed, unusual = self.space.split(valuation, [self.machine.name])
        return self._case(goal, "signals", listed, holding, unusual)

    def _case(
        self, goal: CaseGoal, inputs: str, given: object, holding: Sequence[str], unusual: Valuation
    ) -> Case:
        probing = goal.kind in (CaseKind.MCDC, CaseKind.BOUNDARY)
        rule = self.machine.conditions[goal.about] if probing else self.machine
        return Case(
            name="/".join([self.table, inputs, *[goal.state] * (not probing), goal.title]),
            clause=rule.clause,
            rule=self.machine.name,
            kind=goal.kind,
            purpose=goal.purpose,
            request={"table": self.table, state_key(self.machine): goal.state, inputs: given},
            answer_key=answer_key(self.machine),
            expected=allowed(self.machine, goal.state, holding),
            place=(goal.state,),
            holding=tuple(label for label in holding if label in self.used[goal.state]),
            about=goal.about,
            unusual=unusual,
        )
