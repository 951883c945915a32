"""The assumptions can hold together, and each of them says something."""

from collections.abc import Iterator

from etcs.proofs.encoder import Encoder
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, Verdict
from etcs.proofs.solver import Prover, logic_assumptions, prover_under
from etcs.proofs.symbols import SignalSymbols
from etcs.proofs.terms import negation
from etcs.spec.language.expressions import Apply
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, Machine


def check_assumptions(spec: Spec, machine: Machine, evidence: Evidence) -> Iterator[Check]:
    vocabulary = SignalSymbols()
    encoder = Encoder(spec, vocabulary)
    claims = logic_assumptions(spec)
    prover = prover_under(encoder, vocabulary, claims, evidence)
    yield _check_consistent(machine, prover)
    yield from (_check_meaningful(machine, claim, encoder, prover) for claim in claims)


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


def _check_meaningful(machine: Machine, claim: Claim, encoder: Encoder, prover: Prover) -> Check:
    name = f"assumption {claim.name}"
    answer = prover.ask(name, negation(prover.premises[claim.name]), premises=(), witness=False)
    reason = "It is true of any values, so it assumes nothing."
    if (
        answer.status == "sat"
        and isinstance(claim.body, Apply)
        and claim.body.operator == "implies"
    ):
        answer = prover.ask(
            f"{name} premise", encoder.value(claim.body.arguments[0]), witness=False
        )
        reason = "The case that it speaks of cannot arise under the assumptions."
    return Check(
        name=name,
        kind="assumption",
        table=machine.clause,
        title=f"The assumption {claim.name} is not vacuous",
        verdict=answer.sometimes,
        reason=reason if answer.status == "unsat" else answer.reason,
        clauses=claim.clauses,
        excerpts=(claim.excerpt,),
    )
