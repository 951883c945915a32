"""Asks whether a situation over quantities can arise, and trusts no witness until it evaluates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from etcs.proofs.braking.arithmetic import RealEncoder
from etcs.proofs.encoder import UnsupportedError
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, Verdict
from etcs.proofs.solver import Answer, Prover
from etcs.proofs.symbols import Vocabulary
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Apply, Expression
from etcs.spec.language.specification import Spec
from etcs.spec.language.types import BOOL


def both(*parts: Expression) -> Expression:
    return Apply(BOOL, "and", parts)


def either(*parts: Expression) -> Expression:
    return Apply(BOOL, "or", parts)


def never(part: Expression) -> Expression:
    return Apply(BOOL, "not", (part,))


class Questions:
    """Under the assumptions that bear on `subjects`. Linear first; exact only if that misleads."""

    def __init__(self, spec: Spec, subjects: Sequence[Expression], evidence: Evidence) -> None:
        self.spec, self.evidence = spec, evidence
        self.claims = sorted(analysis.assumptions_about(spec, subjects), key=lambda c: not c.belief)
        self._provers: dict[bool, tuple[RealEncoder, Prover]] = {}

    def ask(self, name: str, goal: Expression) -> Answer:
        for exact in (False, True):
            recorded = len(self.evidence.obligations)
            try:
                encoder, prover = self._prover(exact)
                answer = prover.ask(name, encoder.value(goal))
            except UnsupportedError as error:
                return Answer("unknown", reason=f"z3 has no exact form for {error}")
            if answer.status != "sat" or self._confirms(answer, goal):
                return answer
            del self.evidence.obligations[recorded:]
        return Answer("unknown", reason="z3 found a case, but evaluating it does not confirm it")

    def _prover(self, exact: bool) -> tuple[RealEncoder, Prover]:
        if exact not in self._provers:
            vocabulary = Vocabulary()
            encoder = RealEncoder(self.spec, vocabulary, exact)
            premises = {claim.name: encoder.value(claim.body) for claim in self.claims}
            default = partial(analysis.default_of, self.spec)
            self._provers[exact] = encoder, Prover(vocabulary, premises, default, self.evidence)
        return self._provers[exact]

    def _confirms(self, answer: Answer, goal: Expression) -> bool:
        evaluate = Evaluator(self.spec, answer.witness or {}).value
        try:
            return all(map(evaluate, (goal, *(claim.body for claim in self.claims))))
        except (ArithmeticError, ValueError):
            return False

    def excluded(self, goal: Expression, failure: str, **about: Any) -> Check:
        """The check that a situation never arises. `failure` says what it means if it does."""
        answer = self.ask(about["name"], goal)
        check = Check(
            verdict=answer.never, assumptions=answer.premises, reason=answer.reason, **about
        )
        refuted = check.verdict is Verdict.REFUTED
        return replace(check, reason=failure, witness=answer.witness) if refuted else check

    def possible(self, goal: Expression, failure: str, **about: Any) -> Check:
        """The check that a situation can arise."""
        answer = self.ask(about["name"], goal)
        reason = failure if answer.status == "unsat" else answer.reason
        check = Check(verdict=answer.sometimes, reason=reason, **about)
        return replace(check, assumptions=answer.premises, witness=answer.witness)
