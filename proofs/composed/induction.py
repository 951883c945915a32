"""Proves goals unreachable in runs of any length, by an inductive invariant."""

from collections.abc import Iterable, Sequence

import z3

from etcs.proofs.composed.cone import Cone, RunGoal
from etcs.proofs.evidence import Evidence
from etcs.proofs.solver import BACKSTOP_MS, Solver
from etcs.proofs.terms import Term, all_of, any_of, as_z3, holds, negation, same

Assumed = frozenset[str]


class Induction:
    """Finds the largest set of candidate lemmas that hold at the start and keep each other true."""

    def __init__(
        self, cone: Cone, start: Term, goals: Sequence[RunGoal], candidates: Sequence[Term]
    ) -> None:
        self.cone = cone
        self.start = start
        self.solver = Solver(cone.finite)
        self.solver.add(cone.state_domain, cone.input_domain)
        assumptions = cone.system.assumptions
        self.switches = {name: self.solver.switch(term) for name, term in assumptions.items()}
        self.everything = frozenset(assumptions)
        at_start = Solver()
        at_start.add(cone.state_domain, start)
        model = at_start.model() if at_start.check() == "sat" else None
        distinct = {as_z3(term).get_id(): term for term in candidates if not isinstance(term, bool)}
        self.lemmas = [t for t in distinct.values() if model is not None and holds(model, t)]
        # z3 shares the circuit only among terms that it is given before the same check.
        self._goals = {goal.name: self.solver.switch(goal.term) for goal in goals}
        self._holds = [self.solver.switch(term) for term in self.lemmas]
        self._breaks = [self.solver.switch(negation(term)) for term in cone.next(self.lemmas)]
        self._inductive: dict[Assumed, list[int]] = {}
        self._used: dict[Assumed, Assumed] = {}
        self._excludes: dict[tuple[str, Assumed], bool] = {}
        self._sufficient: list[Assumed] = [frozenset()]

    def _given(self, assumed: Assumed, lemmas: Iterable[int]) -> list[Term]:
        switches = (switch for name, switch in self.switches.items() if name in assumed)
        return [*switches, *(self._holds[index] for index in lemmas)]

    def inductive(self, assumed: Assumed) -> list[int]:
        """The indices of the lemmas that keep each other true under these assumptions.

        Every lemma that a cycle can break is dropped, until none can be broken.
        """
        if assumed not in self._inductive:
            wider = (found for key, found in self._inductive.items() if key >= assumed)
            alive = min(wider, key=len, default=list(range(len(self.lemmas))))
            while alive:
                broken = self.solver.switch(any_of(self._breaks[index] for index in alive))
                status = self.solver.check([*self._given(assumed, alive), broken])
                if status == "unsat":
                    self._used[assumed] = frozenset(self.solver.core(self.switches))
                    break
                model = self.solver.model() if status == "sat" else None
                alive = [
                    i for i in alive if model is not None and not holds(model, self._breaks[i])
                ]
            self._inductive[assumed] = alive
        return self._inductive[assumed]

    def invariant(self, assumed: Assumed | None = None) -> Term:
        """The inductive invariant under some assumptions, by default under all of them."""
        alive = self.inductive(self.everything if assumed is None else assumed)
        return all_of(self.lemmas[index] for index in alive)

    def excludes(self, goal: RunGoal, assumed: Assumed | None = None) -> bool:
        """Whether the invariant rules out the goal under some assumptions, by default under all."""
        key = goal.name, self.everything if assumed is None else assumed
        if key not in self._excludes:
            given = self._given(key[1], self.inductive(key[1]))
            self._excludes[key] = self.solver.check([*given, self._goals[goal.name]]) == "unsat"
        return self._excludes[key]

    def needs(self, goal: RunGoal) -> Assumed | None:
        """A minimal set of assumptions under which the goal is ruled out, or None if it is not."""
        if not self.excludes(goal):
            return None
        likely = [*self._sufficient, self._used.get(self.everything, self.everything)]
        known = (assumed for assumed in likely if self.excludes(goal, assumed))
        needed = next(known, self.everything)
        for name in self.switches:
            if name in needed and self.excludes(goal, needed - {name}):
                needed -= {name}
        if needed not in self._sufficient:
            self._sufficient = sorted([*self._sufficient, needed], key=len)
        return needed

    def recheck(
        self, title: str, goals: Sequence[RunGoal], assumed: Assumed, evidence: Evidence
    ) -> bool:
        """Confirm the proof by three plain queries, each in a solver of its own."""
        cone, invariant = self.cone, self.invariant(assumed)
        premises = [term for name, term in cone.system.assumptions.items() if name in assumed]
        cycle = [cone.state_domain, cone.input_domain, *premises, invariant]
        queries = {
            "the invariant holds at the start": [
                cone.state_domain,
                self.start,
                negation(invariant),
            ],
            "a cycle keeps the invariant": [*cycle, negation(cone.next([invariant])[0])],
        }
        if goals:
            names = "; ".join(goal.name for goal in goals)
            queries[f"it excludes {names}"] = [*cycle, any_of(goal.term for goal in goals)]
        statuses = []
        for name, formulas in queries.items():
            solver = Solver(cone.finite)
            solver.add(*formulas)
            statuses.append(solver.check())
            given = ", ".join(sorted(assumed)) or "nothing"
            evidence.record(f"{title}, assuming {given}: {name}", formulas, statuses[-1])
        return set(statuses) == {"unsat"}


SPACER_LIMIT = 10_000_000


def find_lemma(cone: Cone, start: Term, known: Term, goal: RunGoal) -> Term | None:
    """Ask z3's Spacer engine for a property of the state that rules out the goal.

    The answer is not trusted: it is checked like any other lemma.
    """
    reached = z3.Function("reached", *(variable.sort() for variable in cone.now), z3.BoolSort())
    after = [z3.FreshConst(variable.sort()) for variable in cone.now]
    cycle = [reached(*cone.now), cone.state_domain, known, cone.admissible]
    moves = [same(variable, term) for variable, term in zip(after, cone.then, strict=True)]
    solver = z3.SolverFor("HORN")
    solver.set(rlimit=SPACER_LIMIT, timeout=BACKSTOP_MS)
    for premise, conclusion in (
        (all_of([cone.state_domain, start]), reached(*cone.now)),
        (all_of([*cycle, *moves]), reached(*after)),
        (all_of([*cycle, goal.term]), z3.BoolVal(False)),
    ):
        rule = z3.Implies(as_z3(premise), conclusion)
        solver.add(z3.ForAll([*cone.now, *cone.free, *after], rule))
    return solver.model().eval(reached(*cone.now)) if solver.check() == z3.sat else None
