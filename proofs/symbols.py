"""Symbolic values, and the z3 variables that stand for signals.

A truth value is a term and a quantity is a z3 real. A member of an enumeration is a dict from the
members that it may be to the term under which it is each, so finite questions are plain SAT.
"""

from fractions import Fraction
from typing import Any, TypeAlias

import z3

from etcs.proofs.terms import Term, all_of, any_of, at_most_one, holds, if_else, same
from etcs.spec.language.tree import Value
from etcs.spec.language.types import BOOL, Enumeration, Type

Symbolic: TypeAlias = Any


def constant(kind: Type, value: Value | Fraction) -> Symbolic:
    """A fixed value in symbolic form."""
    if isinstance(kind, Enumeration):
        return {value: True}
    return value if kind == BOOL else z3.RealVal(Fraction(value))


def equal(left: Symbolic, right: Symbolic) -> Term:
    """The term which says that two symbolic values are equal."""
    if isinstance(left, dict):
        return any_of(
            all_of([term, right[member]]) for member, term in left.items() if member in right
        )
    return left == right if isinstance(left, z3.ArithRef) else same(left, right)


def choose(test: Term, then: Symbolic, otherwise: Symbolic) -> Symbolic:
    """The symbolic value that is `then` if the test holds, and `otherwise` if it does not."""
    if isinstance(test, bool):
        return then if test else otherwise
    if isinstance(then, dict):
        members = {**otherwise, **then}
        return {m: if_else(test, then.get(m, False), otherwise.get(m, False)) for m in members}
    if isinstance(then, z3.ArithRef):
        return z3.If(test, then, otherwise)
    return if_else(test, then, otherwise)


def read(model: Any, symbolic: Symbolic) -> Value:
    """The value that a model gives."""
    if isinstance(symbolic, dict):
        return str(next(member for member, term in symbolic.items() if holds(model, term)))
    if isinstance(symbolic, z3.ArithRef):
        number = model.eval(symbolic, model_completion=True)
        exact = number.approx(20) if z3.is_algebraic_value(number) else number
        return float(exact.as_fraction())
    return holds(model, symbolic)


class SignalSymbols:
    """Makes a variable for each signal that is asked for. `suffix` keeps two sets apart.

    `domains` says that each enumerated signal has exactly one value: a solver must be told it.
    """

    def __init__(self, suffix: str = "") -> None:
        self.suffix = suffix
        self.symbols: dict[str, Symbolic] = {}
        self.types: dict[str, Type] = {}
        self.domains: list[Term] = []

    def __call__(self, key: str, kind: Type) -> Symbolic:
        if key not in self.symbols:
            self.symbols[key], self.types[key] = self._make(key, kind), kind
        return self.symbols[key]

    def _make(self, key: str, kind: Type) -> Symbolic:
        # The leading $ keeps a user's name, such as `xor`, from being read as a word of SMT-LIB.
        if not isinstance(kind, Enumeration):
            return (z3.Bool if kind == BOOL else z3.Real)(f"${key}{self.suffix}")
        members = {name: z3.Bool(f"${key}={name}{self.suffix}") for name in kind.names}
        self.domains.append(all_of([any_of(members.values()), at_most_one(members.values())]))
        return members

    def has(self, key: str, value: Value) -> Term:
        """The term which says that a signal has this value."""
        return equal(self.symbols[key], constant(self.types[key], value))
