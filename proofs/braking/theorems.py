"""Checks that each `theorem` holds for all values of the inputs that it reads."""

from collections.abc import Iterator
from dataclasses import replace

from etcs.proofs.braking.arithmetic import ArithmeticProver
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, Verdict, check_of
from etcs.spec.language.expressions import negated, premise_of
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim


def check_theorems(spec: Spec, evidence: Evidence) -> Iterator[Check]:
    """Check every theorem. One that holds only because its premise never does is `unknown`."""
    theorems = spec.claims_of("theorem")
    prover = ArithmeticProver(spec, [theorem.body for theorem in theorems], evidence)
    return (_check(prover, theorem) for theorem in theorems)


def _check(prover: ArithmeticProver, theorem: Claim) -> Check:
    check = prover.excluded(
        check_of(theorem, "theorem", theorem.name, theorem.description or theorem.name),
        negated(theorem.body),
        "It is false for the values of the witness, given in metres and seconds.",
    )
    if check.verdict in (Verdict.REFUTED, Verdict.UNKNOWN):
        return check
    premise = premise_of(theorem.body) or theorem.body
    if prover.ask(f"{check.name} premise", premise).status == "unsat":
        reason = "It holds only because its premise, or the assumptions, can never hold."
        return replace(check, verdict=Verdict.UNKNOWN, reason=reason)
    return check
