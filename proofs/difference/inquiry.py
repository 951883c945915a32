"""Looks for signal values on which the two sides differ.

Only z3's `unsat` shows that there are none, and only the evaluator shows that there are some.
Anything else is unknown.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import z3

from etcs.proofs.difference.pair import SIDES, Pair
from etcs.proofs.difference.results import Example
from etcs.proofs.difference.sources import Source, arbitrary, holding, modelled, resting, varied
from etcs.proofs.difference.worlds import Symbols, Values, World, plain
from etcs.proofs.encoder import UnsupportedError
from etcs.proofs.solver import GaveUpError, Solver
from etcs.proofs.symbols import Symbolic, equal
from etcs.proofs.terms import Term, all_of, any_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Expression
from etcs.spec.language.types import Quantity

Outcome: TypeAlias = Mapping[str, Symbolic]
Probe: TypeAlias = Callable[[World, int], Outcome]
Goal: TypeAlias = Callable[[Outcome, Outcome], Term]

SAMPLES = 24
# Arithmetic that z3 has not settled in this many steps rarely is settled at all.
ARITHMETIC_LIMIT = 1_000_000


def unequal(old: Symbolic, new: Symbolic) -> Term:
    if isinstance(old, float | int) and not isinstance(old, bool):
        return not math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-9)
    return negation(equal(old, new))


def any_differs(old: Outcome, new: Outcome) -> Term:
    return any_of(unequal(old[key], new[key]) for key in old)


@dataclass(frozen=True)
class Found:
    """An example, or with none, whether z3 showed that there can be none."""

    example: Example | None = None
    impossible: bool = False


@dataclass(frozen=True)
class _Trial:
    world: Values
    old: Outcome
    new: Outcome

    @property
    def example(self) -> Example:
        old, new = ({k: plain(v) for k, v in side.items()} for side in (self.old, self.new))
        return Example(self.world.witness, old, new)


@dataclass
class Inquiry:
    """Questions about what `probe` gives on each side. `expressions` is all that it reads."""

    pair: Pair
    probe: Probe
    expressions: Sequence[Iterable[Expression]]
    borrowed: Collection[str] = ()
    premise: Callable[[World], Term] = lambda _: True
    _samples: list[_Trial | None] = field(default_factory=list, init=False)

    def find(self, goal: Goal, *, foreign: bool = False, assumed: bool = False) -> Found:
        """With `foreign`, a signal may have a value that only one side knows, such as level 3."""
        for seed in range(SAMPLES if self._numeric else 0):
            if seed == len(self._samples):
                self._samples.append(self._tried(arbitrary(seed)))
            if trial := self._meeting(goal, assumed, self._samples[seed]):
                return Found(self._shrunk(goal, assumed, trial).example)
        try:
            return self._solve(goal, foreign, assumed)
        except (UnsupportedError, GaveUpError):
            return Found()

    def possible(self, goal: Goal) -> bool:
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
    def _encoded(self) -> tuple[Symbols, list[Outcome], Term]:
        world = Symbols(self.pair, self.borrowed)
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

    def _check(self, goal: Goal, foreign: bool, assumed: bool) -> tuple[str, list[Term]]:
        if (term := goal(*self._encoded[1])) is False:
            return "unsat", []
        solver, premise, common = self._solver
        fixed = [solver.switch(term), foreign or common, premise if assumed else True]
        return solver.check(fixed), fixed

    def _solve(self, goal: Goal, foreign: bool, assumed: bool) -> Found:
        status, fixed = self._check(goal, foreign, assumed)
        if status != "sat":
            return Found(impossible=status == "unsat")
        solver = self._solver[0]
        model = self._unsigned(fixed) if self._numeric else solver.quietest(fixed, self._wishes)[0]
        source = modelled(model, self._encoded[0])
        # z3's numbers may rest on a root that it does not know, but its choices are a good lead.
        sources = [source, *(varied(source, seed) for seed in range(SAMPLES * self._numeric))]
        trials = (self._meeting(goal, assumed, self._tried(each)) for each in sources)
        trial = next(filter(None, trials), None)
        if trial and self._numeric:
            trial = self._shrunk(goal, assumed, trial)
        return Found(trial.example if trial else None)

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

    def _tried(self, source: Source) -> _Trial | None:
        """What the evaluator makes of these values, unless the arithmetic is undefined for them."""
        world = Values(self.pair, self.borrowed, source)
        try:
            old, new = (self.probe(world, side) for side in SIDES)
        except (ArithmeticError, ValueError):
            return None
        numbers = (v for v in (*old.values(), *new.values()) if isinstance(v, float))
        return _Trial(world, old, new) if all(map(math.isfinite, numbers)) else None

    def _meeting(self, goal: Goal, assumed: bool, trial: _Trial | None) -> _Trial | None:
        try:
            met = (
                trial and goal(trial.old, trial.new) and (not assumed or self.premise(trial.world))
            )
        except (ArithmeticError, ValueError):
            return None
        return trial if met else None

    def _shrunk(self, goal: Goal, assumed: bool, trial: _Trial) -> _Trial:
        """Put back the default of each signal that the goal does not need."""
        for key in trial.world.witness:
            if key in trial.world.values:
                rest = {k: value for k, value in trial.world.values.items() if k != key}
                trial = self._meeting(goal, assumed, self._tried(holding(rest))) or trial
        return trial
