"""Puts a mutant to the cases of one rule with the evaluator, and to z3 if it passes them all."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any, Protocol

import z3

from etcs.conformance.cases import Case, CaseKind
from etcs.conformance.derivation.formulas import FormulaCases
from etcs.conformance.derivation.limits import with_functions
from etcs.conformance.derivation.machines import MachineCases
from etcs.conformance.derivation.subexpressions import inline
from etcs.conformance.derivation.tables import TableCases
from etcs.conformance.mutation.mutants import Mutant
from etcs.proofs.encoder import Encoder
from etcs.proofs.symbols import equal
from etcs.proofs.terms import Term, all_of, any_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator, decide
from etcs.spec.language.expressions import Use
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine


class Trial(Protocol):
    """Tries mutants against the cases of one rule."""

    def kills(self, mutant: Mutant, mutated: Spec) -> bool:
        """Whether an implementation of the mutant fails a case."""

    def can_differ(self, mutant: Mutant, mutated: Spec) -> bool:
        """Whether it gives an answer that the spec does not allow, for some possible input."""


def _probes_first(cases: Sequence[Case]) -> list[Case]:
    return sorted(cases, key=lambda case: case.kind not in (CaseKind.MCDC, CaseKind.BOUNDARY))


def _move(machine: Machine, state: str, holding: Collection[str]) -> str:
    """A mutant's implementation settles a tie by the order of the states."""
    return next((t.target for t in decide(machine, state, holding).tied), state)


class MachineTrial(Trial):
    """Tries mutants of a machine.

    Changed transitions must fail both by conditions and by signals. A changed condition can only
    fail by signals.
    """

    def __init__(self, source: MachineCases, cases: Sequence[Case]) -> None:
        self.source, self.machine = source, source.machine
        self.by_signals: list[tuple[Case, dict[str, Any], set[str]]] = []
        self.ways: dict[str, dict[tuple[str, str], list[tuple[Case, set[str]]]]] = {}
        for case in _probes_first(cases):
            way = "signals" if "signals" in case.request else "conditions"
            if way == "signals":
                valuation = {**case.request["signals"], self.machine.name: case.place[0]}
                holding = set(source.holding(valuation))
                self.by_signals.append((case, valuation, holding))
            else:
                holding = set(map(str, case.request["conditions"]))
            for label in ("", *holding):
                index = self.ways.setdefault(way, {})
                index.setdefault((case.place[0], label), []).append((case, holding))

    def kills(self, mutant: Mutant, mutated: Spec) -> bool:
        machine = mutated.machines[self.machine.name]
        if mutant.place:
            state = mutant.place[0]
            relevant = (way.get((state, mutant.needs), ()) for way in self.ways.values())
            return bool(self.ways) and all(
                any(not case.accepts(_move(machine, state, holding)) for case, holding in cases)
                for cases in relevant
            )
        changed = self._changed(mutant, machine)
        for case, valuation, holding in self.by_signals:
            evaluate = Evaluator(mutated, valuation).value
            now = holding - changed | {c for c in changed if evaluate(machine.conditions[c].body)}
            if now != holding and not case.accepts(_move(machine, case.place[0], now)):
                return True
        return False

    @cached_property
    def _uses(self) -> dict[str, set[str]]:
        conditions = self.machine.conditions.values()
        reached = ((c, analysis.reached(self.source.spec, [c.body])) for c in conditions)
        return {c.label: {p.name for p in parts if isinstance(p, Use)} for c, parts in reached}

    def _changed(self, mutant: Mutant, machine: Machine) -> set[str]:
        return {
            c.label
            for c in self.machine.conditions.values()
            if machine.conditions[c.label] is not c or mutant.rule.name in self._uses[c.label]
        }

    def can_differ(self, mutant: Mutant, mutated: Spec) -> bool:
        source, machine = self.source, mutated.machines[self.machine.name]
        holds = dict(source.holds)
        if not mutant.place:
            encode = Encoder(mutated, source.space.signal).value
            holds |= {c: encode(machine.conditions[c].body) for c in self._changed(mutant, machine)}
        states = mutant.place or machine.type.names
        wrong = (all_of([source.states[s], self._wrong(machine, s, holds)]) for s in states)
        return source.space.search.possible(any_of(wrong))

    def _wrong(self, machine: Machine, state: str, holds: dict[str, Term]) -> Term:
        forbidden = self._forbidden[state]
        wrong = forbidden[state]
        for t in reversed(machine.exits[state]):
            enabled = any_of(holds[label] for label in t.conditions)
            taken = all_of([enabled, forbidden.get(t.target, True)])
            wrong = any_of([taken, all_of([negation(enabled), wrong])])
        return wrong

    @cached_property
    def _forbidden(self) -> dict[str, dict[str, Term]]:
        """For each state and each outcome that the spec has there, when it is not allowed."""
        moment = self.source.moment
        return {
            state: {state: any_of(map(moment.enabled, exits))}
            | {t.target: negation(moment.wins(t)) for t in exits}
            for state, exits in self.machine.exits.items()
        }


class TableTrial(Trial):
    """Tries mutants of a table."""

    def __init__(self, source: TableCases, cases: Sequence[Case]) -> None:
        self.source, self.name = source, source.rule.name
        self.marked = [keys for keys, (_, cell) in source.rule.entries.items() if cell.marks]
        anywhere = _probes_first(
            [case for case in cases if source.rule.entries[case.place][1].marks]
        )
        self.by_cell: dict[tuple[str, ...], list[Case]] = {(): anywhere}
        for case in cases:
            self.by_cell.setdefault(case.place, []).append(case)

    def kills(self, mutant: Mutant, mutated: Spec) -> bool:
        def answer(case: Case) -> Any:
            tied = {name: case.request["keys"][name] for name in self.source.tied}
            return Evaluator(mutated, case.request["signals"] | tied).use(self.name, *case.place)

        return any(not case.accepts(answer(case)) for case in self.by_cell.get(mutant.place, ()))

    def can_differ(self, mutant: Mutant, mutated: Spec) -> bool:
        space = self.source.space
        encoders = space.encoder, Encoder(mutated, space.signal)

        def differs(keys: tuple[str, ...]) -> Term:
            answers = (e.use(self.name, *({key: True} for key in keys)) for e in encoders)
            return all_of([*self.source.agreeing(keys), negation(equal(*answers))])

        cells = [mutant.place] if mutant.place else self.marked
        return space.search.possible(any_of(map(differs, cells)))


class LimitTrial(Trial):
    """Tries mutants of a target's limit. z3 cannot compare these, so none is called equivalent."""

    def __init__(self, name: str, cases: Sequence[Case]) -> None:
        self.name, self.cases = name, cases

    def kills(self, mutant: Mutant, mutated: Spec) -> bool:
        def answer(case: Case) -> Any:
            evaluator = Evaluator(mutated, with_functions(case.request["signals"]))
            return evaluator.use(self.name, *case.request["keys"].values())

        return any(not case.accepts(answer(case)) for case in self.cases)

    def can_differ(self, mutant: Mutant, mutated: Spec) -> bool:
        return True


class FormulaTrial(LimitTrial):
    """Tries mutants of a formula that z3 can compare with the original."""

    def __init__(self, source: FormulaCases, cases: Sequence[Case]) -> None:
        super().__init__(source.rule.name, cases)
        self.source = source

    def can_differ(self, mutant: Mutant, mutated: Spec) -> bool:
        source, space = self.source, self.source.space
        body = inline(mutated, mutated.definitions[self.name].body, source.arguments)
        ours, theirs = space.term(source.body), space.term(body)
        if source.tolerance:
            return space.search.possible(z3.Abs(ours - theirs) > source.tolerance)
        return space.search.possible(negation(equal(ours, theirs)))
