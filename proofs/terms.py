"""Propositional z3 terms, with constants folded away.

These call z3's C interface directly: its Python operators spend ten times as long on coercion.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import z3

Term: TypeAlias = Any  # a Python bool or a z3.BoolRef


def ast_array(terms: Sequence[Any]) -> Any:
    """The terms as an array for z3's C interface."""
    return (z3.Ast * len(terms))(*[term.ast for term in terms])


def _joined(make: Any, neutral: bool, terms: Iterable[Term]) -> Term:
    parts = []
    for term in terms:
        if term is (not neutral):
            return term
        if term is not neutral:
            parts.append(term)
    if len(parts) < 2:
        return parts[0] if parts else neutral
    context = parts[0].ctx
    return z3.BoolRef(make(context.ref(), len(parts), ast_array(parts)), context)


def all_of(terms: Iterable[Term]) -> Term:
    """The term which says that all of the terms hold."""
    return _joined(z3.Z3_mk_and, True, terms)


def any_of(terms: Iterable[Term]) -> Term:
    """The term which says that at least one of the terms holds."""
    return _joined(z3.Z3_mk_or, False, terms)


def negation(term: Term) -> Term:
    """The term which says that a term does not hold."""
    if isinstance(term, bool):
        return not term
    return z3.BoolRef(z3.Z3_mk_not(term.ctx.ref(), term.ast), term.ctx)


def implication(premise: Term, conclusion: Term) -> Term:
    """The term which says that the conclusion holds if the premise does."""
    return any_of([negation(premise), conclusion])


def if_else(test: Term, then: Term, otherwise: Term) -> Term:
    """The term that is `then` if the test holds, and `otherwise` if it does not."""
    if isinstance(test, bool) or then is otherwise:
        return otherwise if test is False else then
    if isinstance(then, bool):
        return any_of([test, otherwise]) if then else all_of([negation(test), otherwise])
    if isinstance(otherwise, bool):
        return implication(test, then) if otherwise else all_of([test, then])
    return z3.BoolRef(z3.Z3_mk_ite(test.ctx.ref(), test.ast, then.ast, otherwise.ast), test.ctx)


def same(left: Term, right: Term) -> Term:
    """The term which says that two terms are equal."""
    if isinstance(left, bool):
        return right if left else negation(right)
    if isinstance(right, bool):
        return same(right, left)
    return z3.BoolRef(z3.Z3_mk_eq(left.ctx.ref(), left.ast, right.ast), left.ctx)


def at_most_one(terms: Iterable[Term]) -> Term:
    """The term which says that no two of the terms hold together."""
    earlier: Term = False
    clashes = []
    for term in terms:
        clashes.append(all_of([earlier, term]))
        earlier = any_of([earlier, term])
    return negation(any_of(clashes))


def as_z3(term: Term) -> Any:
    """The term as a z3 expression, even if it is a Python bool."""
    return z3.BoolVal(term) if isinstance(term, bool) else term


def holds(model: Any, term: Term) -> bool:
    """The term's value in a model. A variable that the model leaves open counts as false."""
    if isinstance(term, bool):
        return term
    result = (z3.Ast * 1)()
    z3.Z3_model_eval(term.ctx.ref(), model.model, term.ast, True, result)
    return bool(z3.Z3_get_bool_value(term.ctx.ref(), result[0]) == z3.Z3_L_TRUE)
