"""Derives MC/DC and boundary goals, which show that each part of an expression matters."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import z3

from etcs.conformance.cases import CaseKind
from etcs.conformance.derivation.input_space import Space, tolerance
from etcs.conformance.derivation.subexpressions import (
    FALSE,
    TRUE,
    Rebuild,
    branches,
    compares_quantities,
    is_atom,
    show,
    sites,
)
from etcs.proofs.symbols import equal
from etcs.proofs.terms import Term, all_of, negation
from etcs.spec.language.expressions import Apply, Expression, Literal, children

_SIDES = {"just below": -1, "equal": 0, "just above": 1}


@dataclass(frozen=True)
class Probe:
    """A goal that gives a part of an expression one value, and lets that part decide the whole."""

    title: str
    kind: CaseKind
    goal: Term


def probes(space: Space, body: Expression) -> Iterator[Probe]:
    """The probes of an inlined expression, each with a title of its own."""
    seen: Counter[str] = Counter()
    for atom, rebuild in sites(body):
        if is_atom(atom) and not isinstance(space.term(atom), bool):
            numeric = compares_quantities(atom)
            decides = _decides(space, rebuild) if body.type == TRUE.type else True
            for title, goal in (_boundaries if numeric else _values)(space, atom):
                seen[title] += 1
                title += f" #{seen[title]}" if seen[title] > 1 else ""
                yield Probe(
                    title, CaseKind.BOUNDARY if numeric else CaseKind.MCDC, all_of([goal, decides])
                )


def _decides(space: Space, rebuild: Rebuild) -> Term:
    return negation(equal(space.term(rebuild(TRUE)), space.term(rebuild(FALSE))))


def _values(space: Space, atom: Expression) -> Iterator[tuple[str, Term]]:
    """Goals that make a truth value true and false, or give an enumerated value each member."""
    with_members = isinstance(atom, Apply) and all(type(a) is Literal for a in atom.arguments[1:])
    if with_members and len(members := space.term(children(atom)[0])) > 1:
        yield from ((f"{show(children(atom)[0])} is {m}", members[m]) for m in members)
    else:
        yield f"{show(atom)} is true", space.term(atom)
        yield f"{show(atom)} is false", negation(space.term(atom))


def _boundaries(space: Space, comparison: Expression) -> Iterator[tuple[str, Term]]:
    """Goals on a threshold and one tolerance to each side of it, in each of its pieces."""
    left, right = children(comparison)
    gap, pieces = space.term(left) - space.term(right), branches(comparison)
    for number, tests in enumerate(pieces, 1):
        piece = f", piece {number}" if len(pieces) > 1 else ""
        for side, sign in _SIDES.items():
            at = gap == z3.RealVal(sign * tolerance(left.type))
            yield f"{show(comparison)}: {side}{piece}", all_of([*map(space.term, tests), at])
