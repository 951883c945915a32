"""Chooses one of the many models of a formula, so that every run gives the same example.

The model that z3 offers depends on the numbers of its terms, and those depend on when Python has
freed earlier terms. No choice here depends on them.
"""

from collections.abc import Sequence
from typing import Any

import z3

from etcs.proofs.difference.valuations import SymbolicValuation, resting
from etcs.proofs.solver import BACKSTOP_MS, GaveUpError, Solver
from etcs.proofs.terms import Term, all_of, as_z3, holds
from etcs.spec.language.types import Enumeration

# Arithmetic that z3 has not settled in this many steps rarely is settled at all.
ARITHMETIC_LIMIT = 1_000_000


def first_model(solver: Solver, fixed: Sequence[Term], world: SymbolicValuation) -> Any:
    """After `sat`, the first model in a fixed order. No signal may be a quantity.

    Each signal in turn keeps its default if it can. Each of the others then takes the first member
    that it can. Only z3's answers `sat` and `unsat` steer this.
    """
    model, kept = solver.model(), list(fixed)

    def keeps(wish: Term) -> bool:
        nonlocal model
        if not holds(model, wish):
            if (status := solver.check([*kept, wish])) == "unknown":
                raise GaveUpError
            if status == "unsat":
                return False
            model = solver.model()
        kept.append(wish)
        return True

    has = world.vocabulary.has
    moved = [s for s in reversed(world.asked.values()) if not keeps(has(s.key, resting(s)))]
    for signal in moved:
        if isinstance(signal.type, Enumeration):
            any(keeps(has(signal.key, member)) for member in signal.type.names)
    return model


def fresh_model(terms: Sequence[Term], world: SymbolicValuation) -> Any:
    """A model from a z3 that has seen nothing else, without negative quantities if it can be."""
    context = z3.Context()
    solver = z3.SimpleSolver(ctx=context)
    solver.set(rlimit=ARITHMETIC_LIMIT, timeout=BACKSTOP_MS)
    solver.add(as_z3(all_of([*world.vocabulary.domains, *terms])).translate(context))
    if solver.check() != z3.sat:
        raise GaveUpError
    model = solver.model()
    quantities = (s for s in world.vocabulary.symbols.values() if isinstance(s, z3.ArithRef))
    solver.add(as_z3(all_of(s >= 0 for s in quantities)).translate(context))
    return (solver.model() if solver.check() == z3.sat else model).translate(z3.main_ctx())
