"""Assumptions and facts as premises of a proof."""

from collections.abc import Iterable, Mapping
from functools import partial

from etcs.proofs.encoder import Encoder
from etcs.proofs.evidence import Evidence
from etcs.proofs.solver import Prover
from etcs.proofs.symbols import Vocabulary
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, Value


def least_trusted_first(claims: Iterable[Claim]) -> list[Claim]:
    """Beliefs, then what a clause grants, then facts: a proof sheds them in this order."""
    return sorted(claims, key=lambda claim: (not claim.belief, claim.kind == "fact"))


def logic_assumptions(spec: Spec) -> list[Claim]:
    """The assumptions about the cycle and the tables."""
    return least_trusted_first(analysis.assumptions_about(spec, analysis.logic_expressions(spec)))


def prover_under(
    encoder: Encoder, vocabulary: Vocabulary, claims: Iterable[Claim], evidence: Evidence
) -> Prover:
    premises = {claim.name: encoder.value(claim.body) for claim in least_trusted_first(claims)}
    return Prover(vocabulary, premises, partial(analysis.default_of, encoder.spec), evidence)


def all_hold(spec: Spec, claims: Iterable[Claim], valuation: Mapping[str, Value]) -> bool:
    """By the reference evaluator, not by z3."""
    return all(Evaluator(spec, valuation).value(claim.body) for claim in claims)
