"""Decides questions about speeds and distances, whose arithmetic need not be linear.

No proof depends on the value that z3 gives to a division by zero, and no witness is trusted until
the evaluator has confirmed it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import z3

from etcs.proofs.encoder import Encoder, UnsupportedError, fixed_value
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, Verdict
from etcs.proofs.solver import Prover, SolverAnswer
from etcs.proofs.symbols import SignalSymbols, Symbolic
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Expression
from etcs.spec.language.specification import Spec


class RealEncoder(Encoder):
    """An encoder that gives each non-linear term a variable of its own.

    What is known of that variable is added to the domains. Unless `exact`, that is only the sign of
    a product, so the query stays linear. Each quotient by zero and each root of a negative number
    may have any value. Either way `unsat` carries over to the true operations, but `sat` must be
    confirmed.
    """

    def __init__(self, spec: Spec, vocabulary: SignalSymbols, exact: bool) -> None:
        super().__init__(spec, vocabulary)
        self.facts, self.exact = vocabulary.domains, exact
        self._products: dict[tuple[int, ...], tuple[Any, ...]] = {}

    def operate(self, operator: str, parts: Sequence[Symbolic]) -> Symbolic:
        if operator == "*" and all(fixed_value(part) is None for part in parts):
            return self._product(*parts)
        if operator == "^" and (power := fixed_value(parts[1])) in range(2, 9):
            lower = self.operate("^", [parts[0], z3.RealVal(int(power or 0) - 1)])
            return self.operate("*", [lower, parts[0]])
        try:
            return super().operate(operator, parts)
        except UnsupportedError:
            result = z3.FreshReal("$result")
        if self.exact and operator == "/":
            self.facts.append(z3.Implies(parts[1] != 0, result * parts[1] == parts[0]))
        elif self.exact and operator == "sqrt":
            self.facts.append(
                z3.Implies(parts[0] >= 0, z3.And(result >= 0, result * result == parts[0]))
            )
        return result

    def _product(self, left: Any, right: Any) -> Any:
        if self.exact:
            return left * right
        key = tuple(sorted((left.get_id(), right.get_id())))
        if key not in self._products:
            product = z3.FreshReal("$product")
            self.facts.append(
                z3.substitute(_SIGNS, *zip(_NAMES, (left, right, product), strict=True))
            )
            self._products[key] = product, left, right  # the factors are kept so that their ids are
        return self._products[key][0]


_NAMES = _X, _Y, _XY = z3.Reals("x y xy")
_SIGNS = z3.And(
    (_XY == 0) == z3.Or(_X == 0, _Y == 0),
    (_XY > 0) == z3.Or(z3.And(_X > 0, _Y > 0), z3.And(_X < 0, _Y < 0)),
)


class ArithmeticProver:
    """Answers questions under the assumptions that bear on `subjects`.

    It asks the linear form first, and the exact form only if the evaluator does not confirm the
    linear witness.
    """

    def __init__(self, spec: Spec, subjects: Sequence[Expression], evidence: Evidence) -> None:
        self.spec, self.evidence = spec, evidence
        self.claims = analysis.assumptions_about(spec, subjects)
        self._provers: dict[bool, Prover] = {}

    def ask(self, name: str, goal: Expression) -> SolverAnswer:
        """Whether the goal can hold. A witness that the evaluator rejects gives `unknown`."""
        for exact in (False, True):
            recorded = len(self.evidence.obligations)
            try:
                prover = self._prover(exact)
                answer = prover.ask(name, prover.encoder.value(goal))
            except UnsupportedError as error:
                return SolverAnswer("unknown", reason=f"z3 has no exact form for {error}")
            if answer.status != "sat" or self._confirms(answer, goal):
                return answer
            del self.evidence.obligations[recorded:]
        return SolverAnswer(
            "unknown", reason="z3 found a case, but evaluating it does not confirm it"
        )

    def _prover(self, exact: bool) -> Prover:
        if exact not in self._provers:
            encoder = RealEncoder(self.spec, SignalSymbols(), exact)
            self._provers[exact] = Prover(encoder, self.claims, self.evidence)
        return self._provers[exact]

    def _confirms(self, answer: SolverAnswer, goal: Expression) -> bool:
        evaluate = Evaluator(self.spec, answer.witness or {}).value
        try:
            return all(map(evaluate, (goal, *(claim.body for claim in self.claims))))
        except (ArithmeticError, ValueError):
            return False

    def excluded(self, check: Check, goal: Expression, failure: str) -> Check:
        """Decide the check that a situation never arises. `failure` explains it if it does."""
        answer = self.ask(check.name, goal)
        return _answered(check, answer, answer.never, failure)

    def possible(self, check: Check, goal: Expression, failure: str) -> Check:
        """Decide the check that a situation can arise. `failure` explains it if it cannot."""
        answer = self.ask(check.name, goal)
        return _answered(check, answer, answer.sometimes, failure)


def _answered(check: Check, answer: SolverAnswer, verdict: Verdict, failure: str) -> Check:
    reason = failure if verdict is Verdict.REFUTED else answer.reason
    check = replace(check, assumptions=answer.premises, witness=answer.witness)
    return replace(check, verdict=verdict, reason=reason)
