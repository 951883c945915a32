"""Changes to what the steps assign, and to the order of a cycle."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from etcs.proofs.difference.equivalence import (
    SAME,
    Comparison,
    Inquiry,
    Observed,
    any_differs,
    meaning_of,
    unequal,
)
from etcs.proofs.difference.pair import NEW, OLD, SIDES, SpecPair, matched, same_signature
from etcs.proofs.difference.results import ChangeKind, Example, RuleChange, change_of, not_specified
from etcs.proofs.difference.valuations import Valuation, lifted
from etcs.proofs.encoder import assigned
from etcs.proofs.symbols import Symbolic
from etcs.spec.language import analysis
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Step


def step_changes(pair: SpecPair) -> Iterator[RuleChange]:
    """The steps that leave different values, and any change to the order of the cycle."""
    for name, old, new in matched(pair.old.steps, pair.new.steps):
        if not (old and new):
            yield not_specified("step", name, old, new)
        elif not (meaning := _compare(pair, old, new)).same:
            yield change_of("step", name, old, new, **meaning.told)
    orders = [_order(pair[side], pair[1 - side]) for side in SIDES]
    if orders[0] != orders[1]:
        cycles = pair.old.cycle, pair.new.cycle
        yield RuleChange(
            table=next((cycle.clause for cycle in cycles[::-1] if cycle), ""),
            kind=ChangeKind.CHANGED,
            subject="cycle",
            name="order",
            old=", ".join(orders[0]),
            new=", ".join(orders[1]),
        )


def _order(spec: Spec, other: Spec) -> list[str]:
    """What a cycle runs, as far as the other side has it too."""
    order = []
    for entry in spec.order:
        if entry in other.machines or entry in other.steps:
            order.append(entry)
        entering = (step.name for step in spec.on_entering(entry) if step.name in other.steps)
        order += [f"{name} on entering {entry}" for name in entering]
    return order


def _compare(pair: SpecPair, old: Step, new: Step) -> Comparison:
    """From the same state, do the steps leave the same values in the states that both have?"""
    steps = old, new
    read = [[e for a in s.assignments for e in analysis.assignment_expressions(a)] for s in steps]
    bare = [[replace(a, description="", clauses=()) for a in s.assignments] for s in steps]
    helpers = pair.changed_helpers(read[OLD], read[NEW], pair.common)
    if bare[OLD] == bare[NEW] and not helpers:
        return SAME
    keys = _common_slots(pair, {a.name: None for step in steps for a in step.assignments})

    def probe(world: Valuation, side: int) -> Observed:
        written: dict[str, Symbolic] = {}
        for assignment in steps[side].assignments:
            before = partial(world.signal, side, written=written)
            written = written | assigned(assignment, world.reader(side, written), before)
        return {key: world.signal(side, key, written) for key in keys}

    meaning = meaning_of(Inquiry(pair, probe, read, pair.common).find(any_differs))
    return replace(meaning, examples=tuple(map(_where_unequal, meaning.examples)), through=helpers)


def _common_slots(pair: SpecPair, names: dict[str, None]) -> list[str]:
    keys = []
    for name in names:
        old, new = pair.old.variables.get(name), pair.new.variables.get(name)
        if old and new and same_signature(old, new):
            before = {slot.key for slot in analysis.slots(old)}
            keys += [slot.key for slot in analysis.slots(new) if slot.key in before]
    return keys


def _where_unequal(example: Example) -> Example:
    keys = [k for k in example.old if unequal(lifted(example.old[k]), lifted(example.new[k]))]
    old, new = ({key: side[key] for key in keys} for side in (example.old, example.new))
    return replace(example, old=old, new=new)
