"""Which states, and which combinations of states, a run can reach."""

import itertools
from collections.abc import Iterator, Mapping

from etcs.proofs.composed.questions import Question, at_end
from etcs.proofs.composed.system import System
from etcs.proofs.results import Check, Verdict
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Apply, Expression, Literal, Signal
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import combinations
from etcs.spec.language.types import BOOL


def being(spec: Spec, values: Mapping[str, str]) -> Expression:
    """These states have these values."""
    kinds = {name: spec.variables[name].type for name in values}
    tests = (
        Apply(BOOL, "==", (Signal(kinds[n], n), Literal(kinds[n], v))) for n, v in values.items()
    )
    return Apply(BOOL, "and", tuple(tests))


def declared_combinations(system: System) -> Iterator[Question]:
    spec = system.spec
    for reach in spec.reaches.values():
        for members in combinations(tuple((n, spec.variables[n].type) for n in reach.states)):
            values = dict(zip(reach.states, members, strict=True))
            wanted = bool(Evaluator(spec, values).value(reach.body))
            told = " with ".join(f"{name} {member}" for name, member in values.items())
            check = Check(
                name=f"reach {reach.name} {' '.join(members)}",
                kind="reach",
                table=reach.clause,
                title=f"{told[:1].upper()}{told[1:]} {'can be' if wanted else 'is never'} reached",
                verdict=Verdict.UNKNOWN,
                clauses=reach.clauses,
                excerpts=(reach.excerpt,),
                details={"claim": reach.name, "values": values, "allowed": wanted},
            )
            yield at_end(system, check, being(spec, values), wanted)


def machine_states(system: System) -> Iterator[Question]:
    """Each state that no `reach` speaks of already, but for those that a run starts in."""
    spec = system.spec
    declared = set(itertools.chain(*(reach.states for reach in spec.reaches.values())))
    for machine in (spec.machines[name] for name in system.guards if name not in declared):
        for state in (state for state in machine.type.names if state != machine.initial):
            check = Check(
                name=f"reach {machine.name} {state}",
                kind="reach",
                table=machine.clause,
                title=f"{machine.description or machine.name}: a run reaches {state}",
                verdict=Verdict.UNKNOWN,
                clauses=machine.clauses,
            )
            yield at_end(system, check, being(spec, {machine.name: state}), wanted=True)
