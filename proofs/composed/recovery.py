"""From every state that a run can reach, the driver has a way back.

Sequences of inputs are collected until one of them works from each state that the inductive
invariant allows. That covers every reachable state, not only the one that a search happens on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from etcs.proofs.composed.claims import being, goal_at_end, lemma_hints
from etcs.proofs.composed.cone import RunGoal, atoms, substituted
from etcs.proofs.composed.explorer import Explorer
from etcs.proofs.composed.search import BoundedSearch, ReplayedRun, resting_in
from etcs.proofs.composed.system import System
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, TraceStep, Verdict, check_of
from etcs.proofs.solver import GaveUpError, Solver
from etcs.proofs.symbols import constant, read
from etcs.proofs.terms import Term, all_of, any_of, as_z3, negation
from etcs.spec.language.tree import Recovery

MOST_CYCLES = 5
MOST_WAYS = 30


class WaysBack:
    """Checks one `recover` claim, by collecting sequences of inputs that lead to its goal."""

    def __init__(self, system: System, rule: Recovery, evidence: Evidence) -> None:
        self.system = system
        self.rule = rule
        self.evidence = evidence
        self.machine = system.spec.machines[rule.machine]
        self.state = system.state(rule.machine, self.machine.type)
        self.within = negation(any_of(self.state[name] for name in rule.avoiding))
        self.home = self._goal(rule.goal)
        self.explorer = Explorer(system, rule.name, [self.home], evidence, lemma_hints(system))
        self.cone = self.explorer.cone
        self.ways: list[tuple[tuple[TraceStep, ...], Term]] = []

    def _goal(self, state: str) -> RunGoal:
        situation = being(self.system.spec, {self.machine.name: state})
        return goal_at_end(self.system, f"{self.rule.name} {state}", situation, wanted=True)

    def checks(self) -> Iterator[Check]:
        """A check for each state of the machine from which a way back is claimed."""
        rule, induction = self.rule, self.explorer.induction
        states = [s for s in self.machine.type.names if s not in (*rule.exempt, rule.goal)]
        verdicts: dict[str, tuple[str, ...]] = {}
        for assumed in (frozenset(), induction.everything):
            left = [state for state in states if state not in verdicts]
            covered = self._covered(left, induction.invariant(assumed)) if left else []
            if covered and induction.recheck(rule.name, [], assumed, self.evidence):
                verdicts |= dict.fromkeys(covered, tuple(sorted(assumed)))
        avoided = " or ".join(rule.avoiding)
        for state in states:
            check = check_of(
                rule,
                "recover",
                f"{rule.name} {state}",
                f"From {state} there is always a way to {rule.goal} without {avoided}",
                verdict=Verdict.under(verdicts.get(state, ())),
                assumptions=verdicts.get(state, ()),
                details={"from": state, "to": [rule.goal], "composed": True},
            )
            yield check if state in verdicts else self._refuted(state, check)

    def _covered(self, states: Sequence[str], invariant: Term) -> list[str]:
        """The machine's states from which some way always works."""
        left = list(states)
        while left:
            formulas = [self.cone.state_domain, invariant, any_of(self.state[s] for s in left)]
            formulas += [negation(works) for _, works in self.ways]
            solver = Solver(self.cone.finite)
            solver.add(*formulas)
            if (status := solver.check()) != "sat":
                self.evidence.record(f"{self.rule.name}: no state lacks a way", formulas, status)
                return left if status == "unsat" else []
            model, symbols = solver.model(), self.system.state.symbols
            stuck = resting_in(
                self.system, {key: read(model, symbols[key]) for key in self.cone.keys}
            )
            if len(self.ways) == MOST_WAYS or not self._add_way(stuck):
                left.remove(str(stuck.state[self.machine.name]))
        return []

    def _add_way(self, start: ReplayedRun) -> bool:
        search = BoundedSearch(self.cone, [start], [self.home], self.within)
        try:
            while search.goals and search.depth < MOST_CYCLES:
                search.deepen("", Evidence())
        except GaveUpError:
            return False
        for run in search.found.values():
            self.ways.append((run.steps, self._works(run.steps)))
        return bool(search.found)

    def _works(self, steps: Sequence[TraceStep]) -> Term:
        """The states from which these inputs are admissible and lead home."""
        cone, system = self.cone, self.system
        state, alive, arrives = cone.now, True, []
        for step in steps:
            values = {**system.interpreter.quiet, **step.inputs}
            given = [
                _fixed(system.inputs.symbols[k], constant(system.inputs.types[k], values[k]))
                for k in cone.input_keys
            ]
            given += [
                _fixed(symbol, {next(iter(symbol)): True})
                for symbol in system.choices.symbols.values()
            ]
            terms = [all_of([self.within, cone.admissible]), self.home.term, *cone.then]
            allowed, home, *state = substituted(
                terms, [*cone.now, *cone.free], [*state, *(a for g in given for a in g)]
            )
            alive = all_of([alive, allowed])
            arrives.append(all_of([alive, home]))
        return any_of(arrives)

    def _refuted(self, state: str, check: Check) -> Check:
        """Look at one real run to the state, and try to prove that it cannot get home."""
        system, entry = self.system, self._goal(state)
        hints = lemma_hints(system)
        there = Explorer(system, check.name, [entry], self.evidence, hints).explore()[entry.name]
        if there.assumptions is not None:
            verdict = Verdict.under(there.assumptions)
            return replace(
                check, verdict=verdict, assumptions=there.assumptions, reason="No run gets there."
            )
        if there.run is not None:
            hints += map(negation, self.state.values())
            home = replace(self.home, wanted=False)
            onward = Explorer(
                system, check.name, [home], self.evidence, hints, there.run, self.within
            )
            if (stuck := onward.explore()[home.name].assumptions) is not None:
                reason = f"After this trace, no run leads to {self.rule.goal}."
                check = replace(check, trace=there.run.steps, assumptions=stuck)
                return replace(check, verdict=Verdict.REFUTED, reason=reason)
        reason = f"For some states no way of up to {MOST_CYCLES} cycles was found."
        return replace(check, verdict=Verdict.UNKNOWN, reason=reason)


def _fixed(symbol: object, value: object) -> list[Term]:
    """The atoms of a symbol, given its value."""
    if isinstance(symbol, dict) and isinstance(value, dict):
        return [as_z3(member in value) for member in symbol]
    return [as_z3(atom) for atom in atoms(value)]
