"""Asks z3, and turns its answers into verdicts with minimal sets of premises."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import z3

from etcs.proofs.encoder import Encoder
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Verdict
from etcs.proofs.symbols import SignalSymbols, read
from etcs.proofs.terms import Term, as_z3, ast_array, holds, implication
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, Value

# Counted in z3's own steps, not in seconds, so that a verdict does not depend on the load.
RESOURCE_LIMIT = 50_000_000
# For the few procedures of z3 that do not count their steps.
BACKSTOP_MS = 120_000

# Otherwise z3 takes Ctrl-C for itself, answers `unknown`, and the command goes on.
z3.set_param("ctrl_c", False)

K = TypeVar("K")
FALSE = as_z3(False)
_STATUS = {z3.Z3_L_TRUE: "sat", z3.Z3_L_FALSE: "unsat", z3.Z3_L_UNDEF: "unknown"}


class GaveUpError(Exception):
    """z3 could not decide, or its answer does not replay."""


class Solver:
    """An incremental z3 solver. `finite` picks the SAT engine, which knows no quantities."""

    def __init__(self, finite: bool = False, quantified: bool = False) -> None:
        general = z3.Solver if quantified else z3.SimpleSolver
        self.z3 = z3.SolverFor("QF_FD") if finite else general()
        self.z3.set(rlimit=RESOURCE_LIMIT, timeout=BACKSTOP_MS)
        if finite:
            # The questions are many and easy: simplifying the clauses between them does not pay.
            self.z3.set(probing=False, scc=False, asymm_branch=False, subsumption=False)

    def add(self, *terms: Term) -> None:
        """Assert the terms for every later query."""
        for term in terms:
            formula = as_z3(term)
            z3.Z3_solver_assert(self.z3.ctx.ref(), self.z3.solver, formula.ast)

    def switch(self, term: Term) -> Any:
        """A fresh literal that asserts `term` whenever it is passed to `check`."""
        literal = z3.FreshBool("switch")
        self.add(implication(literal, term))
        return literal

    def check(self, literals: Iterable[Term] = ()) -> str:
        """Whether the assertions and these literals can hold: `sat`, `unsat` or `unknown`."""
        given = [
            FALSE if literal is False else literal for literal in literals if literal is not True
        ]
        context = self.z3.ctx.ref()
        return _STATUS[
            z3.Z3_solver_check_assumptions(context, self.z3.solver, len(given), ast_array(given))
        ]

    def model(self) -> Any:
        """The model of the last query that was `sat`."""
        return self.z3.model()

    def core(self, switches: Mapping[str, Any]) -> list[str]:
        """Those of the switches that the last `unsat` used."""
        used = {literal.get_id() for literal in self.z3.unsat_core()}
        return [name for name, literal in switches.items() if literal.get_id() in used]

    def minimal_core(self, fixed: Sequence[Term], switches: Mapping[str, Any]) -> list[str]:
        """After `unsat`, find a minimal set of the switches that still gives `unsat`.

        Earlier switches are dropped first.
        """
        needed = list(switches)
        used = set(self.core(switches))
        for name in switches:
            rest = [other for other in needed if other != name]
            if name not in used:
                needed = rest
            elif self.check([*fixed, *(switches[other] for other in rest)]) == "unsat":
                needed, used = rest, set(self.core(switches))
        return needed

    def quietest(
        self, fixed: Sequence[Term], wishes: Mapping[K, Term], model: Any = None
    ) -> tuple[Any, list[K]]:
        """Find a model of `fixed` that meets as many of the `wishes` as it can.

        The search starts from `model`, by default the last one. It gives the new model and the
        wishes left unmet, none of which can be met on top of the others. A wish is dropped only
        when it turns up in a conflict, so the work grows with the few that matter.
        """
        model = self.model() if model is None else model
        keys = {wish.ast.value: key for key, wish in wishes.items()}
        kept = dict(wishes)
        conflicts: list[set[K]] = []
        while (status := self.check([*fixed, *kept.values()])) == "unsat":
            core = (term.ast.value for term in self.z3.unsat_core())
            conflicts.append({keys[address] for address in core if address in keys} & kept.keys())
            if not (blamed := [key for key in conflicts[-1] if not holds(model, wishes[key])]):
                break
            for key in blamed:
                del kept[key]
        if status != "sat":
            return model, [key for key, wish in wishes.items() if not holds(model, wish)]
        model = self.model()
        dropped = [key for key in wishes if key not in kept]
        for key in dropped:
            if holds(model, wishes[key]):
                kept[key] = wishes[key]
            elif any(conflict - {key} <= kept.keys() for conflict in conflicts if key in conflict):
                continue
            elif self.check([*fixed, *kept.values(), wishes[key]]) == "sat":
                kept[key], model = wishes[key], self.model()
        return model, [key for key in dropped if key not in kept]


@dataclass(frozen=True)
class SolverAnswer:
    """Whether a situation can arise.

    `unsat` comes with the premises that exclude it, and `sat` with a witness: the signals that
    differ from their defaults, of which none can be put back alone.
    """

    status: str
    premises: tuple[str, ...] = ()
    witness: dict[str, Value] | None = None
    reason: str = ""

    @property
    def never(self) -> Verdict:
        """The verdict on the claim that the situation never arises."""
        if self.status == "unsat":
            return Verdict.under(self.premises)
        return Verdict.REFUTED if self.status == "sat" else Verdict.UNKNOWN

    @property
    def sometimes(self) -> Verdict:
        """The verdict on the claim that the situation can arise."""
        return {"sat": Verdict.PROVED, "unsat": Verdict.REFUTED}.get(self.status, Verdict.UNKNOWN)


class Prover:
    """Answers questions about one moment, with `claims` as its premises.

    The encoder must read its signals from a `SignalSymbols`.
    """

    def __init__(self, encoder: Encoder, claims: Iterable[Claim], evidence: Evidence) -> None:
        assert isinstance(encoder.signal, SignalSymbols)
        self.spec, self.encoder, self.vocabulary = encoder.spec, encoder, encoder.signal
        self.premises = {c.name: encoder.value(c.body) for c in least_trusted_first(claims)}
        self.evidence = evidence
        self.solver = Solver()
        self.switches = {name: self.solver.switch(term) for name, term in self.premises.items()}
        self._domains_added = 0
        self._defaults: dict[str, Term] = {}

    def ask(
        self, name: str, goal: Term, premises: Iterable[str] | None = None, witness: bool = True
    ) -> SolverAnswer:
        """Whether `goal` can hold under the premises, by default under all of them.

        A query that has a name is recorded as evidence.
        """
        self.solver.add(*self.vocabulary.domains[self._domains_added :])
        self._domains_added = len(self.vocabulary.domains)
        switches = {p: self.switches[p] for p in (self.switches if premises is None else premises)}
        self.solver.z3.push()
        try:
            self.solver.add(goal)
            answer = self._answer(switches, witness)
        finally:
            self.solver.z3.pop()
        if name:
            used = answer.premises if answer.status == "unsat" else switches
            formulas = [*self.vocabulary.domains, *(self.premises[p] for p in used), goal]
            self.evidence.record(name, formulas, answer.status)
        return answer

    def excludes(self, goal: Term, name: str = "") -> bool:
        """Whether z3 shows that `goal` cannot hold under the premises."""
        return self.ask(name, goal, witness=False).status == "unsat"

    def _answer(self, switches: Mapping[str, Any], witness: bool) -> SolverAnswer:
        status = self.solver.check(switches.values())
        if status == "unsat":
            return SolverAnswer(status, tuple(self.solver.minimal_core([], switches)))
        if status == "unknown":
            return SolverAnswer(status, reason=f"z3 gave up: {self.solver.z3.reason_unknown()}")
        return SolverAnswer(
            status, witness=self._witness(list(switches.values())) if witness else None
        )

    def _witness(self, fixed: Sequence[Term]) -> dict[str, Value]:
        symbols = self.vocabulary.symbols
        for key in list(symbols)[len(self._defaults) :]:
            self._defaults[key] = self.vocabulary.has(key, analysis.default_of(self.spec, key))
        wishes = {key: self._defaults[key] for key in symbols}
        model, unmet = self.solver.quietest(fixed, wishes)
        return {key: read(model, symbols[key]) for key in unmet}


def least_trusted_first(claims: Iterable[Claim]) -> list[Claim]:
    """Sort claims into beliefs, then assumptions that a clause grants, then facts.

    A proof tries to do without them in this order.
    """
    return sorted(claims, key=lambda claim: (not claim.belief, claim.kind == "fact"))


def logic_assumptions(spec: Spec) -> list[Claim]:
    """The assumptions about the cycle and the tables."""
    return least_trusted_first(analysis.assumptions_about(spec, analysis.logic_expressions(spec)))


def all_hold(spec: Spec, claims: Iterable[Claim], valuation: Mapping[str, Value]) -> bool:
    """Whether the reference evaluator, and not z3, finds all of the claims true."""
    return all(Evaluator(spec, valuation).value(claim.body) for claim in claims)
