"""Checks that the assumptions leave every reachable state a next cycle.

A run ends where no inputs satisfy the assumptions, and every claim about what would have followed
then holds for want of a run. So sets of inputs are collected until one of them is allowed in each
state. Only if some state allows none is it asked whether a run gets there.
"""

from collections.abc import Mapping
from dataclasses import replace

import z3

from etcs.proofs.composed.claims import lemma_hints
from etcs.proofs.composed.cone import Cone, RunGoal, substituted
from etcs.proofs.composed.explorer import Explorer
from etcs.proofs.composed.search import ReplayedRun, resting_in
from etcs.proofs.composed.system import System
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, Verdict
from etcs.proofs.solver import GaveUpError, Solver, all_hold
from etcs.proofs.symbols import read
from etcs.proofs.terms import Term, all_of, as_z3, negation
from etcs.spec.language.interpreter import CycleResult
from etcs.spec.language.tree import Value

MOST_INPUTS = 40
_NAME = "next_cycle"


class NextCycle:
    """Decides whether a run can get into a state in which the assumptions allow no inputs."""

    def __init__(self, system: System, evidence: Evidence) -> None:
        self.system, self.evidence, self.cone = system, evidence, Cone(system, [])
        self.claims = [system.spec.claims[name] for name in system.assumptions]
        self.inputs: list[dict[str, Value]] = []
        """The sets of inputs found so far."""
        self.none_allowed: Term = True
        """The property of a state that it allows none of those sets."""

    def check(self) -> Check:
        """Give the check, with a shortest run to a dead end if there is one."""
        check = Check(
            name=_NAME,
            kind=_NAME,
            table="cycle",
            title="Every state that a run reaches has a next cycle under the assumptions",
            verdict=Verdict.PROVED,
            details={"composed": True},
        )
        try:
            return check if self._every_state_goes_on() else self._in_runs(check)
        except GaveUpError as error:
            return replace(check, verdict=Verdict.UNKNOWN, reason=str(error))

    def _every_state_goes_on(self) -> bool:
        """Whether even the states that no run reaches have a next cycle."""
        cone, symbols = self.cone, self.system.state.symbols
        for _ in range(MOST_INPUTS):
            solver = Solver(cone.finite)
            solver.add(cone.state_domain, self.none_allowed)
            if (status := solver.check()) != "sat":
                return self._is_unsat([cone.state_domain, self.none_allowed], status)
            if self._contradicted_in(
                {key: read(solver.model(), symbols[key]) for key in cone.keys}
            ):
                return False
        # No list of inputs is enough where one must be, say, greater than the one before.
        no_inputs = z3.ForAll(cone.free, as_z3(negation(cone.admissible)))
        solver = Solver(quantified=True)
        solver.add(cone.state_domain, no_inputs)
        return self._is_unsat([cone.state_domain, no_inputs], solver.check())

    def _is_unsat(self, formulas: list[Term], status: str) -> bool:
        if status == "unsat":
            self.evidence.record(f"{_NAME}: no state lacks inputs", formulas, status)
        return status == "unsat"

    def _contradicted_in(self, state: Mapping[str, Value]) -> list[str]:
        """Give the assumptions that contradict each other in a state, or else note its inputs."""
        cone, system, solver = self.cone, self.system, Solver(self.cone.finite)
        solver.add(cone.state_domain, cone.input_domain, cone.is_in(state))
        switches = {name: solver.switch(term) for name, term in system.assumptions.items()}
        if (status := solver.check(switches.values())) == "unknown":
            raise GaveUpError("z3 gave up")
        if status == "unsat":
            formulas = [cone.state_domain, cone.is_in(state), cone.admissible]
            self.evidence.record(f"{_NAME}: a state allows no inputs", formulas, status)
            return solver.minimal_core([], switches)
        quiet = {
            key: system.inputs.has(key, system.interpreter.quiet[key]) for key in cone.input_keys
        }
        model, unusual = solver.quietest(list(switches.values()), quiet)
        self.inputs.append({key: read(model, system.inputs.symbols[key]) for key in unusual})
        values = [model.eval(variable, model_completion=True) for variable in cone.free]
        [allowed] = substituted([cone.admissible], cone.free, values)
        self.none_allowed = all_of([self.none_allowed, negation(z3.simplify(allowed))])
        return []

    def _in_runs(self, check: Check) -> Check:
        """Look for a run to a state that allows none of the inputs, until none is left."""
        run: ReplayedRun | None = resting_in(self.system, {})
        for _ in range(MOST_INPUTS):
            assert run is not None
            if names := self._contradicted_in(run.state):
                return self._refuted(check, run, names)
            [after] = self.cone.next([self.none_allowed])
            goal = RunGoal(_NAME, after, self._allows_none, self.none_allowed)
            explorer = Explorer(self.system, _NAME, [goal], self.evidence, lemma_hints(self.system))
            found = explorer.explore()[_NAME]
            if (run := found.run) is None:
                if found.assumptions is None:
                    raise GaveUpError(found.reason)
                verdict = Verdict.under(found.assumptions)
                return replace(check, verdict=verdict, assumptions=found.assumptions)
        raise GaveUpError(f"{MOST_INPUTS} sets of inputs are not enough for every state.")

    def _allows_none(self, last: CycleResult) -> bool:
        """Whether the reference interpreter finds that each set of inputs breaks an assumption."""
        starts = (self.system.interpreter.begin(last.end, inputs) for inputs in self.inputs)
        return not any(all_hold(self.system.spec, self.claims, start) for start in starts)

    def _refuted(self, check: Check, run: ReplayedRun, names: list[str]) -> Check:
        claims = [claim for claim in self.claims if claim.name in names]
        reason = (
            f"No inputs for cycle {len(run.steps) + 1} satisfy {' and '.join(names)}. The run ends "
            "there, so the other checks say nothing of what would follow."
        )
        return replace(
            check,
            verdict=Verdict.REFUTED,
            reason=reason,
            trace=run.steps,
            assumptions=tuple(names),
            clauses=tuple(dict.fromkeys(clause for claim in claims for clause in claim.clauses)),
            excerpts=tuple(claim.excerpt for claim in claims),
        )
