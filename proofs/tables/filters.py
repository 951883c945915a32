"""Checks that every kind of information can pass a filter."""

from collections.abc import Iterator
from dataclasses import replace

from etcs.proofs.encoder import Encoder
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, Verdict, check_of
from etcs.proofs.solver import Prover
from etcs.proofs.symbols import SignalSymbols
from etcs.proofs.terms import all_of
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import combinations


def check_filter(name: str, spec: Spec, evidence: Evidence) -> Iterator[Check]:
    """For each kind of information, check that some situation lets it pass.

    Only the combinations of states that a `reach` allows count, such as a mode in its own levels.
    """
    rule = spec.definitions[name]
    encoder = Encoder(spec, SignalSymbols())
    prover = Prover(encoder, [], evidence)
    allowed = all_of(encoder.value(reach.body) for reach in spec.reaches.values())
    for members in combinations(rule.parameters):
        subject = ", ".join(members)
        passes = encoder.use(name, *({member: True} for member in members)).get(rule.passes, False)
        title = f"Some level and mode lets {subject or name} pass"
        check = replace(
            check_of(rule, "accepted", "", title, excerpts=()), name=f"accepted {name} {subject}"
        )
        answer = prover.ask(check.name, all_of([allowed, passes]))
        verdict, reason = answer.sometimes, answer.reason
        if answer.status == "unsat":
            reason = "In every level and mode, one table or another stops it."
        elif (
            answer.witness is not None
            and Evaluator(spec, answer.witness).use(name, *members) != rule.passes
        ):
            verdict, reason = Verdict.UNKNOWN, "z3's witness does not replay"
        yield replace(check, verdict=verdict, reason=reason, witness=answer.witness)
