"""How one expression stands to another."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from etcs.proofs.difference.inquiry import Found, Goal, Inquiry, Outcome, any_differs
from etcs.proofs.difference.pair import Pair
from etcs.proofs.difference.results import Example, Relation
from etcs.proofs.difference.worlds import World, free
from etcs.proofs.terms import Term, all_of, negation
from etcs.spec.language.expressions import Expression, Local, walk
from etcs.spec.language.tree import Parameters
from etcs.spec.language.types import BOOL


@dataclass(frozen=True)
class Meaning:
    relation: Relation
    examples: tuple[Example, ...] = ()
    note: str = ""
    through: tuple[str, ...] = ()

    @property
    def same(self) -> bool:
        return self.relation is Relation.EQUIVALENT

    @property
    def told(self) -> dict[str, Any]:
        """As fields of a `Change`."""
        return dict(vars(self))


SAME = Meaning(Relation.EQUIVALENT)
UNKNOWN = Meaning(Relation.UNKNOWN, note="z3 could not tell whether it means the same")
ONLY_FOREIGN = "differs only for values that one side lacks"


def _lost(old: Outcome, new: Outcome) -> Term:
    return all_of([old["value"], negation(new["value"])])


def _gained(old: Outcome, new: Outcome) -> Term:
    return _lost(new, old)


def compare_expressions(
    pair: Pair,
    old: Expression,
    new: Expression,
    borrowed: Collection[str],
    parameters: tuple[Parameters, Parameters] = ((), ()),
) -> Meaning:
    """Given that the rules in `borrowed` are the same. Parameters are matched by position."""
    names = [[name for name, _ in listed] for listed in parameters]
    helpers = pair.changed_helpers([old], [new], borrowed)
    if old == new and names[0] == names[1] and not helpers:
        return SAME
    unknowns = [
        free(f"for {n}", (was, now)) for (_, was), (n, now) in zip(*parameters, strict=True)
    ]

    def probe(world: World, side: int) -> Outcome:
        body = (old, new)[side]
        read = {part.name for part in walk(body) if isinstance(part, Local)}
        bound = {n: world.given(u) for n, u in zip(names[side], unknowns, strict=True) if n in read}
        return {"value": world.reader(side, {})(body, bound)}

    inquiry = Inquiry(pair, probe, ([old], [new]), borrowed)
    meaning = _logical(inquiry) if new.type == BOOL else meaning_of(inquiry.find(any_differs))
    return replace(meaning, through=helpers)


def meaning_of(difference: Found) -> Meaning:
    if difference.example:
        return Meaning(Relation.DIFFERENT, (difference.example,))
    return SAME if difference.impossible else UNKNOWN


def _logical(inquiry: Inquiry) -> Meaning:
    """Over the values of both sides, so a condition that drops level 3 is stronger."""

    def search(goal: Goal) -> tuple[Found, Found]:
        common = inquiry.find(goal)
        return common, inquiry.find(goal, foreign=True) if common.impossible else common

    (lost_in_common, lost), (gained_in_common, gained) = search(_lost), search(_gained)
    examples = tuple(found.example for found in (lost, gained) if found.example)
    if not examples:
        return SAME if lost.impossible and gained.impossible else UNKNOWN
    note = ONLY_FOREIGN if lost_in_common.impossible and gained_in_common.impossible else ""
    if lost.impossible or gained.impossible:
        return Meaning(Relation.WEAKER if lost.impossible else Relation.STRONGER, examples, note)
    return Meaning(Relation.NEITHER if len(examples) == 2 else Relation.DIFFERENT, examples, note)
