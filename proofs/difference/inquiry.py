"""Looks for signal values on which the two sides differ.

Only z3's `unsat` shows that there are none, and only the evaluator shows that there are some.
Anything else is unknown.
"""

import math
import random
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import z3

from etcs.proofs.difference.pair import NEW, OLD, SIDES, Pair
from etcs.proofs.difference.results import Example
from etcs.proofs.difference.worlds import Free, Symbols, Values, World, plain, resting
from etcs.proofs.encoder import UnsupportedError
from etcs.proofs.solver import Solver
from etcs.proofs.symbols import Symbolic, equal, read
from etcs.proofs.terms import Term, all_of, any_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Expression
from etcs.spec.language.tree import Value
from etcs.spec.language.types import BOOL, Enumeration, Quantity

Outcome: TypeAlias = Mapping[str, Symbolic]
Probe: TypeAlias = Callable[[World, int], Outcome]
Goal: TypeAlias = Callable[[Outcome, Outcome], Term]

SAMPLES = 24
# Nonlinear arithmetic that z3 has not settled in this many steps rarely is settled at all.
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


@dataclass
class Inquiry:
    """Questions about what `probe` gives on each side. `expressions` is all that it reads."""

    pair: Pair
    probe: Probe
    expressions: Sequence[Iterable[Expression]]
    borrowed: Collection[str] = ()
    premise: Callable[[World], Term] = lambda _: True

    def find(self, goal: Goal, *, foreign: bool = False, assumed: bool = False) -> Found:
        """With `foreign`, a signal may have a value that only one side knows, such as level 3."""
        for seed in range(SAMPLES if self._numeric else 0):
            if world := self._confirmed(goal, assumed, _sampler(seed)):
                return Found(self._example(self._shrunk(goal, assumed, world)))
        try:
            return self._solve(goal, foreign, assumed)
        except UnsupportedError:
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
        symbols = self._encoded[0]
        model = self._solver[0].model() if self._numeric else self._plainest(fixed)
        world = self._confirmed(goal, assumed, lambda unknown: _read(model, symbols, unknown))
        if world and self._numeric:
            world = self._shrunk(goal, assumed, world)
        return Found(self._example(world) if world else None)

    @cached_property
    def _wishes(self) -> dict[str, Term]:
        world = self._encoded[0]
        usual = (u for u in world.asked.values() if u.default is not None)
        return {
            u.key: self._solver[0].switch(world.vocabulary.has(u.key, resting(u))) for u in usual
        }

    def _plainest(self, fixed: list[Term]) -> Any:
        """A model in which no further signal can have its default."""
        solver = self._solver[0]
        model, kept, dropped = solver.model(), dict(self._wishes), []
        while (status := solver.check([*fixed, *kept.values()])) == "unsat":
            dropped.append(kept.pop(solver.core(kept)[-1]))
        model = solver.model() if status == "sat" else model
        fixed = [*fixed, *kept.values()]
        for wish in dropped:
            if solver.check([*fixed, wish]) == "sat":
                model, fixed = solver.model(), [*fixed, wish]
        return model

    def _confirmed(
        self, goal: Goal, assumed: bool, source: Callable[[Free], Value]
    ) -> Values | None:
        world = Values(self.pair, self.borrowed, source)
        try:
            outcomes = [self.probe(world, side) for side in SIDES]
            numbers = (v for o in outcomes for v in o.values() if isinstance(v, float))
            met = all(map(math.isfinite, numbers)) and goal(*outcomes)
            return world if all_of([met, not assumed or self.premise(world)]) else None
        except (ArithmeticError, ValueError):
            return None

    def _shrunk(self, goal: Goal, assumed: bool, world: Values) -> Values:
        """Put back the default of each signal that the goal does not need."""
        for key in world.witness:
            rest = {k: value for k, value in world.values.items() if k != key}
            world = self._confirmed(goal, assumed, _holding(rest)) or world
        return world

    def _example(self, world: Values) -> Example:
        outcomes = [{k: plain(v) for k, v in self.probe(world, side).items()} for side in SIDES]
        return Example(world.witness, outcomes[OLD], outcomes[NEW])


def _holding(values: Mapping[str, Value]) -> Callable[[Free], Value]:
    return lambda unknown: values.get(unknown.key, resting(unknown))


def _sampler(seed: int) -> Callable[[Free], Value]:
    """Arbitrary values. They often show a difference in arithmetic that is too hard for z3."""

    def choose(unknown: Free) -> Value:
        generator = random.Random(f"{seed} {unknown.key}")
        if isinstance(unknown.type, Enumeration):
            return generator.choice([n for n in unknown.type.names if n not in unknown.foreign])
        if unknown.type == BOOL:
            return generator.random() < 0.5
        return float(f"{10 ** generator.uniform(-1, 2.5):.2g}")

    return choose


def _read(model: Any, world: Symbols, unknown: Free) -> Value:
    """What a model says of a signal, or of one point of an input that is a function."""
    if unknown.key in world.vocabulary.symbols:
        return read(model, world.vocabulary.symbols[unknown.key])
    name, _, point = unknown.key.removesuffix(")").partition("(")
    for function in model.decls():
        if function.name() == f"${name}" and function.arity() == len(point.split(", ")):
            return read(model, function(*(z3.RealVal(float(a)) for a in point.split(", "))))
    return resting(unknown)
