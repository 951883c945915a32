"""A `theorem` holds for all values of the inputs that it reads."""

from collections.abc import Iterator
from dataclasses import replace

from etcs.proofs.braking.arithmetic import ArithmeticProver, never
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, Verdict
from etcs.spec.language.expressions import Apply
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim


def check_theorems(spec: Spec, evidence: Evidence) -> Iterator[Check]:
    theorems = spec.claims_of("theorem")
    questions = ArithmeticProver(spec, [theorem.body for theorem in theorems], evidence)
    return (_check(questions, theorem) for theorem in theorems)


def _check(questions: ArithmeticProver, theorem: Claim) -> Check:
    body, name = theorem.body, f"theorem {theorem.name}"
    check = questions.excluded(
        never(body),
        "It is false for the values of the witness, given in metres and seconds.",
        name=name,
        kind="theorem",
        table=theorem.clause,
        title=theorem.description or theorem.name,
        clauses=theorem.clauses,
        excerpts=(theorem.excerpt,),
    )
    if check.verdict in (Verdict.REFUTED, Verdict.UNKNOWN):
        return check
    is_conditional = isinstance(body, Apply) and body.operator == "implies"
    premise = body.arguments[0] if isinstance(body, Apply) and is_conditional else body
    if questions.ask(f"{name} premise", premise).status == "unsat":
        reason = "It holds only because its premise, or the assumptions, can never hold."
        return replace(check, verdict=Verdict.UNKNOWN, reason=reason)
    return check
