"""Decides whether the two sides mean the same, by looking for signal values on which they differ.

Only z3's `unsat` shows that there are no such values, and only the evaluator shows that there are
some. Anything else is unknown.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import z3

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
    resting,
    varied,
)
from etcs.proofs.encoder import UnsupportedError
from etcs.proofs.solver import GaveUpError, Solver
from etcs.proofs.symbols import Symbolic, equal
from etcs.proofs.terms import Term, all_of, any_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Expression, locals_in
from etcs.spec.language.tree import Parameters
from etcs.spec.language.types import BOOL, Quantity

Observed: TypeAlias = Mapping[str, Symbolic]
Probe: TypeAlias = Callable[[Valuation, int], Observed]
DifferenceGoal: TypeAlias = Callable[[Observed, Observed], Term]

SAMPLES = 24
# Arithmetic that z3 has not settled in this many steps rarely is settled at all.
ARITHMETIC_LIMIT = 1_000_000


def unequal(old: Symbolic, new: Symbolic) -> Term:
    """The term which says that two values differ. Numbers may differ by a rounding error."""
    if isinstance(old, float | int) and not isinstance(old, bool):
        return not math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-9)
    return negation(equal(old, new))


def any_differs(old: Observed, new: Observed) -> Term:
    """The term which says that the sides differ in at least one observed value."""
    return any_of(unequal(old[key], new[key]) for key in old)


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
    def example(self) -> Example:
        old, new = ({k: plain(v) for k, v in side.items()} for side in (self.old, self.new))
        return Example(self.world.witness, old, new)


@dataclass
class Inquiry:
    """Answers questions about the values that `probe` observes on each side.

    `expressions` is all that the probe reads on each side. The old side takes the rules in
    `borrowed` from the new. `premise` gives the assumptions that an example may be asked to keep.
    """

    pair: SpecPair
    probe: Probe
    expressions: Sequence[Iterable[Expression]]
    borrowed: Collection[str] = ()
    premise: Callable[[Valuation], Term] = lambda _: True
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
                return InquiryResult(self._shrunk(goal, assumed, trial).example)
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
        strange = (world.vocabulary.has(k, m) for k, u in world.asked.items() for m in u.foreign)
        return solver, solver.switch(premise), solver.switch(negation(any_of(strange)))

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
        solver = self._solver[0]
        model = self._unsigned(fixed) if self._numeric else solver.quietest(fixed, self._wishes)[0]
        source = modelled(model, self._encoded[0])
        # z3's numbers may rest on a root that it does not know, but its choices are a good lead.
        sources = [source, *(varied(source, seed) for seed in range(SAMPLES * self._numeric))]
        trials = (self._meeting(goal, assumed, self._tried(each)) for each in sources)
        trial = next(filter(None, trials), None)
        if trial and self._numeric:
            trial = self._shrunk(goal, assumed, trial)
        return InquiryResult(trial.example if trial else None)

    def _unsigned(self, fixed: list[Term]) -> Any:
        """A model without negative speeds and times, if there is one."""
        solver, symbols = self._solver[0], self._encoded[0].vocabulary.symbols.values()
        model = solver.model()
        natural = solver.switch(all_of(s >= 0 for s in symbols if isinstance(s, z3.ArithRef)))
        return solver.model() if solver.check([*fixed, natural]) == "sat" else model

    @cached_property
    def _wishes(self) -> dict[str, Term]:
        world = self._encoded[0]
        usual = (u for u in world.asked.values() if u.default is not None)
        return {
            u.key: self._solver[0].switch(world.vocabulary.has(u.key, resting(u))) for u in usual
        }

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
        for key in trial.world.witness:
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
