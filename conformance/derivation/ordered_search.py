"""Finds the first solution in a fixed order, so that no case depends on z3's own choices."""

import array as arrays
import struct
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import z3

from etcs.proofs.solver import Solver
from etcs.proofs.terms import Term, as_z3, same

_MOST_DOUBLINGS = 64
_POINTER = "Q" if struct.calcsize("P") == 8 else "I"


class UndecidedError(Exception):
    """z3 gave up, so it is not known whether a case exists."""


class OrderedSearch:
    """An incremental solver that is asked with literals: Boolean variables or their negations.

    A need is a literal that must be true. A wish is one that is to be true if it can be.
    """

    def __init__(self) -> None:
        self.solver = Solver()
        self.solver.z3.set("model", False, "relevancy", 0)
        self._restricted = False
        self._exclusions: dict[int, list[tuple[set[int], int]]] = {}
        self._kept_alive: dict[int, Any] = {}
        self._equations: dict[tuple[int, Fraction], Any] = {}
        self._literals: dict[int, tuple[Any, Any]] = {}

    def literal(self, term: Term) -> Any:
        """A variable that is true just when the term is. Do not call this inside `given`."""
        formula = as_z3(term)
        if formula.ast.value not in self._literals:
            variable = z3.FreshBool("is")
            self.solver.add(same(variable, formula))
            self._literals[formula.ast.value] = variable, formula
        return self._literals[formula.ast.value][0]

    @contextmanager
    def given(self, *terms: Term) -> Iterator[None]:
        """Assume the terms, and whatever else is added, for the length of a `with` block."""
        self.solver.z3.push()
        before = self._restricted
        self._restricted = before or any(term is not True for term in terms)
        try:
            self.solver.add(*terms)
            yield
        finally:
            self._restricted = before
            self.solver.z3.pop()

    def possible(self, *terms: Term) -> bool:
        """Whether the terms can all be true together."""
        if any(term is False for term in terms):
            return False
        with self.given(*terms):
            return self._check([])

    def refused(self, needs: Sequence[Any], wishes: Sequence[Any]) -> set[int] | None:
        """The addresses of the wishes that cannot be granted, given `needs` and the earlier ones.

        None if `needs` cannot be met. The last wish of an unsatisfiable core is refused once the
        wishes before it are known to be granted.
        """
        fixed = dict.fromkeys([need.ast.value for need in needs])
        wanted = dict.fromkeys([wish.ast.value for wish in wishes])
        refused = self._excluded_by(fixed.keys()) & wanted.keys()
        kept = [*fixed, *[wish for wish in wanted if wish not in refused and wish not in fixed]]
        granted, end = len(fixed), len(kept)
        while True:
            if self._check(kept[:end]):
                if end == len(kept):
                    return refused
                granted = last = end
            else:
                core = sorted(map(kept.index, self._core()))
                if not core or (last := core.pop()) < len(fixed):
                    return None
                if core and core[-1] >= granted:
                    end = last
                    continue
                if not self._restricted and core:
                    reasons = {kept[at] for at in core}
                    self._exclusions.setdefault(kept[core[-1]], []).append((reasons, kept[last]))
                    self._kept_alive.update({t.ast.value: t for t in (*needs, *wishes)})
            refused.add(kept.pop(last))
            end = len(kept)

    def _excluded_by(self, needs: Set[int]) -> set[int]:
        """The wishes that earlier cores show to be out of reach. It only saves asking again."""
        known = (entry for need in needs for entry in self._exclusions.get(need, ()))
        return {wish for reasons, wish in known if reasons <= needs}

    def settle(self, number: Any, favourites: Sequence[Fraction], step: Fraction) -> Fraction:
        """Fix a real number at the first possible favourite, or else as near zero as it can be."""
        value = next((v for v in favourites if self._check([self._is(number, v).ast.value])), None)
        if value is None:
            sign = 1 if self.possible(number >= 0) else -1
            value = sign * self._least(sign * number, step)
        self.solver.add(self._is(number, value))
        return value

    def _is(self, number: Any, value: Fraction) -> Any:
        if (key := (number.ast.value, value)) not in self._equations:
            self._equations[key] = number == z3.RealVal(value)
        return self._equations[key]

    def _least(self, number: Any, step: Fraction) -> Fraction:
        """The least value that is a multiple of `step`, or one just below that."""
        self.solver.add(number >= 0)
        if (only := self._only_value(number)) is not None:
            return only
        low, high = -1, 1024
        for _ in range(_MOST_DOUBLINGS):
            if self.possible(number <= z3.RealVal(high * step)):
                break
            low, high = high, high * 4
        while high - low > 1:
            middle = (low + high) // 2
            reachable = self.possible(number <= z3.RealVal(middle * step))
            low, high = (low, middle) if reachable else (middle, high)
        if self.possible(number == z3.RealVal(high * step)):
            return high * step
        with self.given(number <= z3.RealVal(high * step)):
            return self._some_value(number)

    def _only_value(self, number: Any) -> Fraction | None:
        value = self._some_value(number)
        return None if self.possible(number != z3.RealVal(value)) else value

    def _some_value(self, number: Any) -> Fraction:
        self._check([])
        value = self.solver.model().eval(number, model_completion=True)
        if not z3.is_rational_value(value):
            raise UndecidedError("a case needs an irrational number")
        return Fraction(value.as_fraction())

    def _check(self, addresses: Sequence[int]) -> bool:
        solver = self.solver.z3
        array = (z3.Ast * len(addresses)).from_buffer(arrays.array(_POINTER, addresses))
        status = z3.Z3_solver_check_assumptions(solver.ctx.ref(), solver.solver, len(array), array)
        if status == z3.Z3_L_UNDEF:
            raise UndecidedError(f"z3 gave up: {solver.reason_unknown()}")
        return bool(status == z3.Z3_L_TRUE)

    def _core(self) -> set[int]:
        core = self.solver.z3.unsat_core()
        context = core.ctx.ref()
        return {z3.Z3_ast_vector_get(context, core.vector, i).value for i in range(len(core))}
