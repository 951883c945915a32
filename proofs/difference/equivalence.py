"""Decides whether the two sides mean the same, by looking for signal values on which they differ.

Only z3's `unsat` shows that there are no such values, and only the evaluator shows that there are
some. Anything else is unknown.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

from etcs.proofs.difference.choosing import ARITHMETIC_LIMIT, first_model, fresh_model
from etcs.proofs.difference.pair import SIDES, SpecPair
from etcs.proofs.difference.results import Example, Relation
from etcs.proofs.difference.valuations import (
    ConcreteValuation,
    SymbolicValuation,
    Valuation,
    ValueSource,
    arbitrary,
    free,
    holding,
    modelled,
    plain,
    varied,
)
from etcs.proofs.encoder import UnsupportedError
from etcs.proofs.solver import GaveUpError, Solver
from etcs.proofs.symbols import Symbolic, equal
from etcs.proofs.terms import Term, all_of, any_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Expression, locals_in
from etcs.spec.language.tree import Parameters, Value
from etcs.spec.language.types import BOOL, Enumeration, Quantity

Observed: TypeAlias = Mapping[str, Symbolic]
Probe: TypeAlias = Callable[[Valuation, int], Observed]
DifferenceGoal: TypeAlias = Callable[[Observed, Observed], Term]
# Given what each side observes in an example, the keys on each side that the example is about.
Focus: TypeAlias = Callable[[Observed, Observed], Sequence[Collection[str]]]

SAMPLES = 24
# How many other values a signal is given, to see whether arithmetic depends on it.
NUDGES = 6


def unequal(old: Symbolic, new: Symbolic) -> Term:
    """The term which says that two values differ. Numbers may differ by a rounding error."""
    if isinstance(old, float | int) and not isinstance(old, bool):
        return not math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-9)
    return negation(equal(old, new))


def any_differs(old: Observed, new: Observed) -> Term:
    """The term which says that the sides differ in at least one observed value."""
    return any_of(unequal(old[key], new[key]) for key in old)


def unequal_keys(old: Observed, new: Observed) -> Sequence[Collection[str]]:
    """For each side, the keys under which the two have different plain values."""
    return [[key for key in old if key in new and unequal(old[key], new[key])]] * len(SIDES)


@dataclass(frozen=True)
class InquiryResult:
    """An example, or else whether z3 showed that there can be none."""

    example: Example | None = None
    impossible: bool = False


@dataclass(frozen=True)
class _Trial:
    world: ConcreteValuation
    old: Observed
    new: Observed

    @property
    def sides(self) -> tuple[Observed, Observed]:
        return self.old, self.new

    def agrees(self, outcomes: Sequence[Observed], keys: Sequence[Collection[str]]) -> Term:
        """The term which says that `outcomes` have this trial's values under each side's keys."""
        pairs = ((outcomes[s][key], self.sides[s][key]) for s in SIDES for key in keys[s])
        return negation(any_of(unequal(*pair) for pair in pairs))

    def gap(self, keys: Iterable[str]) -> Observed:
        """How the sides differ: by how much for a number, and else by their two values."""
        found: dict[str, Symbolic] = {}
        for key in keys:
            if isinstance(self.old.get(key), float):
                found[key] = self.new[key] - self.old[key]
            else:
                found |= {f"{s} {key}": self.sides[s].get(key, False) for s in SIDES}
        return found


@dataclass
class Inquiry:
    """Answers questions about the values that `probe` observes on each side.

    `expressions` is all that the probe reads on each side. The old side takes the rules in
    `borrowed` from the new. `premise` gives the assumptions that an example may be asked to keep.
    An example must give the values under the keys of `told`, and is to explain those of `focus`.
    """

    pair: SpecPair
    probe: Probe
    expressions: Sequence[Iterable[Expression]]
    borrowed: Collection[str] = ()
    premise: Callable[[Valuation], Term] = lambda _: True
    focus: Focus = unequal_keys
    told: Focus = unequal_keys
    _samples: list[_Trial | None] = field(default_factory=list, init=False)

    def find(
        self, goal: DifferenceGoal, *, foreign: bool = False, assumed: bool = False
    ) -> InquiryResult:
        """Look for signal values that meet the goal.

        With `foreign`, a signal may have a value that only one side knows, such as level 3. With
        `assumed`, the values must satisfy the premise.
        """
        for seed in range(SAMPLES if self._numeric else 0):
            if seed == len(self._samples):
                self._samples.append(self._tried(arbitrary(seed)))
            if trial := self._meeting(goal, assumed, self._samples[seed]):
                return InquiryResult(self._example(self._shrunk(goal, assumed, trial)))
        try:
            return self._solve(goal, foreign, assumed)
        except (UnsupportedError, GaveUpError):
            return InquiryResult()

    def possible(self, goal: DifferenceGoal) -> bool:
        """Whether z3 leaves the goal open. It is quicker than `find`, having no example to give."""
        try:
            return self._check(goal, False, False)[0] != "unsat"
        except UnsupportedError:
            return True

    @cached_property
    def _numeric(self) -> bool:
        parts = (p for s in SIDES for p in analysis.reached(self.pair[s], self.expressions[s]))
        return any(isinstance(part.type, Quantity) for part in parts)

    @cached_property
    def _encoded(self) -> tuple[SymbolicValuation, list[Observed], Term]:
        world = SymbolicValuation(self.pair, self.borrowed)
        return world, [self.probe(world, side) for side in SIDES], self.premise(world)

    @cached_property
    def _solver(self) -> tuple[Solver, Term, Term]:
        """The solver, with switches for the premise and for keeping to common values."""
        world, _, premise = self._encoded
        solver = Solver()
        if self._numeric:
            solver.z3.set(rlimit=ARITHMETIC_LIMIT)
        solver.add(*world.vocabulary.domains)
        return solver, solver.switch(premise), solver.switch(self._common)

    @cached_property
    def _common(self) -> Term:
        world = self._encoded[0]
        strange = (world.vocabulary.has(k, m) for k, u in world.asked.items() for m in u.foreign)
        return negation(any_of(strange))

    def _check(self, goal: DifferenceGoal, foreign: bool, assumed: bool) -> tuple[str, list[Term]]:
        if (term := goal(*self._encoded[1])) is False:
            return "unsat", []
        solver, premise, common = self._solver
        fixed = [solver.switch(term), foreign or common, premise if assumed else True]
        return solver.check(fixed), fixed

    def _solve(self, goal: DifferenceGoal, foreign: bool, assumed: bool) -> InquiryResult:
        status, fixed = self._check(goal, foreign, assumed)
        if status != "sat":
            return InquiryResult(impossible=status == "unsat")
        world, observed, premise = self._encoded
        if self._numeric:
            terms = [goal(*observed), foreign or self._common, premise if assumed else True]
            source = modelled(fresh_model(terms, world), world)
        else:
            source = modelled(first_model(self._solver[0], fixed, world), world)
        # z3's numbers may rest on a root that it does not know, but its choices are a good lead.
        sources = [source, *(varied(source, seed) for seed in range(SAMPLES * self._numeric))]
        trials = (self._meeting(goal, assumed, self._tried(each)) for each in sources)
        trial = next(filter(None, trials), None)
        if trial and self._numeric:
            trial = self._shrunk(goal, assumed, trial)
        return InquiryResult(self._example(trial) if trial else None)

    def _example(self, trial: _Trial) -> Example:
        """The example of a trial, with the signals that decide it.

        Those are the signals that must leave their defaults for it, and those at their defaults
        that the values in focus rest on. A value that only an assumption needs is left out.
        """
        told, focus = self.told(*trial.sides), self.focus(*trial.sides)
        bare = self._shrunk(lambda *outcomes: trial.agrees(outcomes, told), False, trial)
        needed = (self._influential if self._numeric else self._sufficient)(bare, focus)
        shown = {*needed, *bare.world.witness}
        deciding = {key: value for key, value in bare.world.values.items() if key in shown}
        old, new = ({key: plain(value) for key, value in side.items()} for side in trial.sides)
        return Example(trial.world.witness, old, new, deciding)

    def _sufficient(self, trial: _Trial, focus: Sequence[Collection[str]]) -> list[str]:
        """Signals whose values settle the focus whatever the others are. None can be left out."""
        (world, observed, _), solver = self._encoded, self._solver[0]
        values, moved = trial.world.values, trial.world.witness
        keys = sorted((k for k in reversed(values) if k in world.asked), key=lambda k: k in moved)
        literals = {key: world.vocabulary.has(key, values[key]) for key in keys}
        otherwise = solver.switch(negation(trial.agrees(observed, focus)))
        if solver.check([otherwise, *literals.values()]) != "unsat":
            return keys
        return solver.minimal_core([otherwise], literals)

    def _influential(self, trial: _Trial, focus: Sequence[Collection[str]]) -> list[str]:
        """The signals of which another value alone changes the gap between the sides."""
        keys, values = [key for side in focus for key in side], trial.world.values

        def moves(key: str, value: Value) -> bool:
            other = self._tried(holding(values | {key: value}))
            return bool(other and any_differs(trial.gap(keys), other.gap(keys)))

        def others(key: str) -> list[Value]:
            signal = trial.world.asked[key]
            if isinstance(signal.type, Enumeration):
                return [name for name in signal.type.names if name not in signal.foreign]
            if signal.type == BOOL:
                return [not values[key]]
            return [arbitrary(2 * seed)(signal) for seed in range(NUDGES)]

        usual = (key for key in values if key not in trial.world.witness)
        return [key for key in usual if any(moves(key, value) for value in others(key))]

    def _tried(self, source: ValueSource) -> _Trial | None:
        """What the evaluator makes of these values, unless the arithmetic is undefined for them."""
        world = ConcreteValuation(self.pair, self.borrowed, source)
        try:
            old, new = (self.probe(world, side) for side in SIDES)
        except (ArithmeticError, ValueError):
            return None
        numbers = (v for v in (*old.values(), *new.values()) if isinstance(v, float))
        return _Trial(world, old, new) if all(map(math.isfinite, numbers)) else None

    def _meeting(self, goal: DifferenceGoal, assumed: bool, trial: _Trial | None) -> _Trial | None:
        try:
            met = (
                trial and goal(trial.old, trial.new) and (not assumed or self.premise(trial.world))
            )
        except (ArithmeticError, ValueError):
            return None
        return trial if met else None

    def _shrunk(self, goal: DifferenceGoal, assumed: bool, trial: _Trial) -> _Trial:
        """Put back the default of each signal that the goal does not need."""
        before = None
        while trial.world.witness != before:
            for key in (before := trial.world.witness):
                if key in trial.world.values:
                    rest = {k: value for k, value in trial.world.values.items() if k != key}
                    trial = self._meeting(goal, assumed, self._tried(holding(rest))) or trial
        return trial


@dataclass(frozen=True)
class Comparison:
    """How a new rule relates to the old one, with examples.

    `through` names the definitions behind it that are written differently.
    """

    relation: Relation
    examples: tuple[Example, ...] = ()
    note: str = ""
    through: tuple[str, ...] = ()

    @property
    def same(self) -> bool:
        """Whether the two were proved to mean the same."""
        return self.relation is Relation.EQUIVALENT

    @property
    def told(self) -> dict[str, Any]:
        """This comparison as keyword arguments of a `RuleChange`."""
        return dict(vars(self))


SAME = Comparison(Relation.EQUIVALENT)
UNKNOWN = Comparison(Relation.UNKNOWN, note="z3 could not tell whether it means the same")
ONLY_FOREIGN = "differs only for values that one side lacks"


def _lost(old: Observed, new: Observed) -> Term:
    return all_of([old["value"], negation(new["value"])])


def _gained(old: Observed, new: Observed) -> Term:
    return _lost(new, old)


def compare_expressions(
    pair: SpecPair,
    old: Expression,
    new: Expression,
    borrowed: Collection[str],
    parameters: tuple[Parameters, Parameters] = ((), ()),
) -> Comparison:
    """Compare an old and a new expression, taking the rules in `borrowed` to be the same.

    Parameters are matched by their position.
    """
    names = [[name for name, _ in listed] for listed in parameters]
    helpers = pair.changed_helpers([old], [new], borrowed)
    if old == new and names[0] == names[1] and not helpers:
        return SAME
    unknowns = [
        free(f"for {n}", (was, now)) for (_, was), (n, now) in zip(*parameters, strict=True)
    ]

    def probe(world: Valuation, side: int) -> Observed:
        body = (old, new)[side]
        read = locals_in(body)
        bound = {n: world.given(u) for n, u in zip(names[side], unknowns, strict=True) if n in read}
        return {"value": world.reader(side, {})(body, bound)}

    inquiry = Inquiry(pair, probe, ([old], [new]), borrowed)
    meaning = _logical(inquiry) if new.type == BOOL else meaning_of(inquiry.find(any_differs))
    return replace(meaning, through=helpers)


def meaning_of(difference: InquiryResult) -> Comparison:
    """The comparison that follows from a search for a difference."""
    if difference.example:
        return Comparison(Relation.DIFFERENT, (difference.example,))
    return SAME if difference.impossible else UNKNOWN


def _logical(inquiry: Inquiry) -> Comparison:
    """Over the values of both sides, so a condition that drops level 3 is stronger."""

    def search(goal: DifferenceGoal) -> tuple[InquiryResult, InquiryResult]:
        common = inquiry.find(goal)
        return common, inquiry.find(goal, foreign=True) if common.impossible else common

    (lost_in_common, lost), (gained_in_common, gained) = search(_lost), search(_gained)
    examples = tuple(found.example for found in (lost, gained) if found.example)
    if not examples:
        return SAME if lost.impossible and gained.impossible else UNKNOWN
    note = ONLY_FOREIGN if lost_in_common.impossible and gained_in_common.impossible else ""
    if lost.impossible or gained.impossible:
        return Comparison(Relation.WEAKER if lost.impossible else Relation.STRONGER, examples, note)
    return Comparison(
        Relation.NEITHER if len(examples) == 2 else Relation.DIFFERENT, examples, note
    )
