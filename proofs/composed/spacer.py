"""Asks Spacer for a lemma where the declared invariants are not enough."""

import z3

from etcs.proofs.composed.cone import Cone, Goal
from etcs.proofs.solver import BACKSTOP_MS
from etcs.proofs.terms import Term, all_of, as_z3, same

RESOURCE_LIMIT = 10_000_000


def find_lemma(cone: Cone, start: Term, known: Term, goal: Goal) -> Term | None:
    """A property of the state that should exclude the goal. It is checked like any other."""
    reached = z3.Function("reached", *(variable.sort() for variable in cone.now), z3.BoolSort())
    after = [z3.FreshConst(variable.sort()) for variable in cone.now]
    cycle = [reached(*cone.now), cone.state_domain, known, cone.admissible]
    moves = [same(variable, term) for variable, term in zip(after, cone.then, strict=True)]
    solver = z3.SolverFor("HORN")
    solver.set(rlimit=RESOURCE_LIMIT, timeout=BACKSTOP_MS)
    for premise, conclusion in (
        (all_of([cone.state_domain, start]), reached(*cone.now)),
        (all_of([*cycle, *moves]), reached(*after)),
        (all_of([*cycle, goal.term]), z3.BoolVal(False)),
    ):
        rule = z3.Implies(as_z3(premise), conclusion)
        solver.add(z3.ForAll([*cone.now, *cone.free, *after], rule))
    return solver.model().eval(reached(*cone.now)) if solver.check() == z3.sat else None
