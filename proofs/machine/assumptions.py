"""Checks that the assumptions can hold together, and that each of them says something."""

from collections.abc import Iterator
from dataclasses import replace

from etcs.proofs.encoder import Encoder
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, Verdict, check_of
from etcs.proofs.solver import Prover, logic_assumptions
from etcs.proofs.symbols import SignalSymbols
from etcs.proofs.terms import negation
from etcs.spec.language.expressions import premise_of
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, Machine


def check_assumptions(spec: Spec, machine: Machine, evidence: Evidence) -> Iterator[Check]:
    """Check that the assumptions are consistent in each state, and that none is vacuous."""
    claims = logic_assumptions(spec)
    prover = Prover(Encoder(spec, SignalSymbols()), claims, evidence)
    yield _check_consistent(machine, prover)
    yield from (_check_meaningful(machine, claim, prover) for claim in claims)


def _check_consistent(machine: Machine, prover: Prover) -> Check:
    states = prover.vocabulary(machine.name, machine.type)
    answers = {
        s: prover.ask(f"consistent in {s}", term, witness=False) for s, term in states.items()
    }
    failing = {state: answer for state, answer in answers.items() if answer.status != "sat"}
    first = next(iter(failing.values()), None)
    return Check(
        name="assumptions consistent",
        kind="assumption",
        table=machine.clause,
        title=f"The assumptions can hold together, whatever the {machine.name}",
        verdict=first.sometimes if first else Verdict.PROVED,
        reason=(first.reason or f"They contradict each other in {', '.join(failing)}.")
        if first
        else "",
        assumptions=first.premises if first else (),
    )


def _check_meaningful(machine: Machine, claim: Claim, prover: Prover) -> Check:
    title = f"The assumption {claim.name} is not vacuous"
    check = check_of(claim, "assumption", claim.name, title, table=machine.clause)
    broken = negation(prover.premises[claim.name])
    answer = prover.ask(check.name, broken, premises=(), witness=False)
    failure = "It is true of any values, so it assumes nothing."
    if answer.status == "sat" and (premise := premise_of(claim.body)):
        answer = prover.ask(f"{check.name} premise", prover.encoder.value(premise), witness=False)
        failure = "The case that it speaks of cannot arise under the assumptions."
    reason = failure if answer.status == "unsat" else answer.reason
    return replace(check, verdict=answer.sometimes, reason=reason)
