"""The solver queries that verdicts rest on, as SMT-LIB that anyone can decide again."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import z3

from etcs.proofs.terms import Term, as_z3, ast_array


@dataclass(frozen=True)
class Obligation:
    """A self-contained query, and z3's answer to it: sat, unsat or unknown."""

    name: str
    status: str
    text: str


@dataclass
class Evidence:
    """Collects the obligations of a job.

    It does so only if they are `wanted`, because writing them out takes longer than solving them.
    """

    wanted: bool = False
    obligations: list[Obligation] = field(default_factory=list)

    def record(self, name: str, formulas: Iterable[Term], status: str) -> None:
        """Note that the conjunction of `formulas` is `status`."""
        if not self.wanted:
            return
        *others, last = [as_z3(formula) for formula in formulas if formula is not True] or [
            as_z3(True)
        ]
        text = z3.Z3_benchmark_to_smtlib_string(
            last.ctx.ref(), name, "ALL", status, "", len(others), ast_array(others), last.ast
        )
        self.obligations.append(Obligation(name, status, text))
