"""Invariants, facts, and situations that must never or must sometimes arise."""

from collections.abc import Iterator
from dataclasses import replace

from etcs.proofs.composed.cone import Goal
from etcs.proofs.composed.questions import Question, at_end
from etcs.proofs.composed.system import System
from etcs.proofs.results import Check, Verdict
from etcs.proofs.terms import Term, negation
from etcs.spec.language.cycle import Outcome
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Apply, Expression
from etcs.spec.language.tree import Claim, combinations
from etcs.spec.language.types import BOOL


def _outline(claim: Claim, kind: str, suffix: str = "") -> Check:
    title = claim.description or claim.name
    return Check(
        name=f"{kind} {claim.name} {suffix}".strip(),
        kind=kind,
        table=claim.clause,
        title=title[:1].upper() + title[1:],
        verdict=Verdict.UNKNOWN,
        clauses=claim.clauses,
        excerpts=(claim.excerpt,),
        details={"claim": claim.name},
    )


def _broken(claim: Claim) -> Expression:
    return Apply(BOOL, "not", (claim.body,))


def lemma_hints(system: System) -> list[Term]:
    """Every invariant and fact that speaks of the state alone may help to prove anything else."""
    claims = (*system.spec.claims_of("invariant"), *system.spec.claims_of("fact"))
    return [term for claim in claims if (term := system.before(claim.body)) is not None]


def invariants(system: System) -> Iterator[Question]:
    ties = "open" if system.open_ties else "chosen"
    for claim in system.spec.claims_of("invariant"):
        check = _outline(claim, "invariant", f"with ties {ties}")
        yield at_end(
            system, replace(check, details={**check.details, "ties": ties}), _broken(claim)
        )


def premises(system: System) -> Iterator[Question]:
    """An invariant `A implies B` says nothing unless A can happen."""
    for claim in system.spec.claims_of("invariant"):
        if isinstance(claim.body, Apply) and claim.body.operator == "implies":
            check = replace(
                _outline(claim, "premise"), title=f"The premise of {claim.name} can arise"
            )
            yield at_end(system, check, claim.body.arguments[0], wanted=True)


def situations(system: System) -> Iterator[Question]:
    for claim in (*system.spec.claims_of("never"), *system.spec.claims_of("possible")):
        for members in combinations(claim.parameters):
            check = _outline(claim, claim.kind, ", ".join(members))
            check = (
                replace(check, title=f"{check.title}: {', '.join(members)}") if members else check
            )
            bound = dict(zip(dict(claim.parameters), members, strict=True))
            yield at_end(system, check, claim.body, claim.kind == "possible", bound)


def facts(system: System) -> Iterator[Question]:
    return (_fact(system, claim) for claim in system.spec.claims_of("fact"))


def _fact(system: System, claim: Claim) -> Question:
    check = replace(_outline(claim, "fact"), table=system.spec.machines[claim.machine].clause)
    term = negation(system.at_decision[claim.machine].value(claim.body))

    def met(outcome: Outcome) -> bool:
        return not Evaluator(system.spec, outcome.at_decision[claim.machine]).value(claim.body)

    return Question(check, Goal(check.name, term, met, system.before(_broken(claim))))
