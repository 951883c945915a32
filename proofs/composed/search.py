"""Finds runs to goals, one cycle deeper at a time.

A goal is first sought one cycle beyond the runs just found, which is cheap. Only what is left is
put to the full unrolling, whose `unsat` shows that no run of this length is missed.
"""

from collections.abc import Iterator, Sequence

from etcs.proofs.composed.cone import Cone, Frame, Goal
from etcs.proofs.composed.runs import Run, extended
from etcs.proofs.evidence import Evidence
from etcs.proofs.solver import GaveUpError, Solver
from etcs.proofs.symbols import read
from etcs.proofs.terms import Term, any_of, holds, negation
from etcs.spec.language.tree import Value


class Search:
    """`found` has a run for each goal met so far. `known` holds before every cycle."""

    def __init__(
        self, cone: Cone, starts: Sequence[Run], goals: Sequence[Goal], known: Term
    ) -> None:
        self.cone = cone
        self.goals = list(goals)
        self.known = known
        self.found: dict[str, Run] = {}
        self.depth = 0
        self._latest = list(starts)
        self._whole = _Stretch(cone, starts)
        self._last_cycle = _Stretch(cone, [])
        self._last_cycle.grow(known, goals)

    def deepen(self, title: str, evidence: Evidence) -> None:
        """Go one cycle deeper. While some goal is not wanted, wanted ones may be missed."""
        self.depth += 1
        earlier, self._latest = self._latest, []
        self._extend(earlier)
        if urgent := [goal for goal in self.goals if not goal.wanted] or self.goals:
            self._whole.grow(self.known, urgent)
            while runs := self._whole.meet(self.found):
                self._note(runs)
                self._extend([runs[-2]])
        if any(not goal.wanted for goal in self.goals):
            name = f"{title}: nothing else happens in cycle {self.depth}"
            evidence.record(name, self._whole.formulas(self.found), "unsat")

    def _extend(self, starts: Sequence[Run]) -> None:
        self._last_cycle.start_from(starts)
        while self.goals and (runs := self._last_cycle.meet(self.found)):
            self._note(runs)

    def _note(self, runs: Sequence[Run]) -> None:
        self._latest.append(run := runs[-1])
        self.found |= {goal.name: run for goal in self.goals if goal.wanted and goal.met(run.last)}
        self.goals = [goal for goal in self.goals if goal.name not in self.found]


class _Stretch:
    """Some cycles in a row from any of some states, in a solver of their own.

    z3 shares a circuit only among terms that it is given before the same check. So all that is
    asked of a cycle is asserted at once, and later terms speak only of variables.
    """

    def __init__(self, cone: Cone, starts: Sequence[Run]) -> None:
        self.cone = cone
        self.solver = Solver(cone.finite)
        self.frames: list[Frame] = []
        self.goals: list[tuple[Goal, Term, Term, Term]] = []
        self._quiet: dict[tuple[int, str], Term] = {}
        self.start_from(starts)
        if starts:
            self.solver.add(self._from_any)

    def start_from(self, starts: Sequence[Run]) -> None:
        distinct = {tuple(run.state[key] for key in self.cone.keys): run for run in starts}
        self.starts = [(r, self.solver.switch(self.cone.is_in(r.state))) for r in distinct.values()]
        self._from_any = self.solver.switch(any_of(switch for _, switch in self.starts))

    def grow(self, known: Term, goals: Sequence[Goal]) -> None:
        """Add a cycle, in which the goals are now sought."""
        frame = Frame(self.cone, len(self.frames), [known, *(goal.term for goal in goals)])
        self.solver.add(frame.cycle, frame.terms[0])
        switches = [self.solver.switch(term) for term in frame.terms[1:]]
        self.goals = list(
            zip(goals, frame.terms[1:], switches, map(negation, switches), strict=True)
        )
        self._any_goal = self.solver.switch(any_of(switches))
        self._quiet |= {(len(self.frames), key): wish for key, wish in frame.quiet.items()}
        self.frames.append(frame)

    def formulas(self, found: dict[str, Run]) -> Iterator[Term]:
        yield any_of(self.cone.is_in(run.state) for run, _ in self.starts)
        yield from (term for frame in self.frames for term in (frame.cycle, frame.terms[0]))
        yield any_of(term for goal, term, *_ in self.goals if goal.name not in found)

    def meet(self, found: dict[str, Run]) -> list[Run]:
        """Add one goal to `found`, by the quietest cycles. Gives the run before and after each."""
        closed = (off for goal, *_, off in self.goals if goal.name in found)
        status = self.solver.check([self._from_any, self._any_goal, *closed])
        if status == "unknown":
            raise GaveUpError("z3 gave up")
        if status == "unsat":
            return []
        model = self.solver.model()
        start, origin = next(pair for pair in self.starts if holds(model, pair[1]))
        goal, _, switch, _ = next(
            g for g in self.goals if g[0].name not in found and holds(model, g[2])
        )
        model, loud = self.solver.quietest([origin, switch], self._quiet, model)
        runs = [start]
        for index, frame in enumerate(self.frames):
            inputs: dict[str, Value] = {
                k: read(model, frame.inputs[k]) for i, k in loud if i == index
            }
            choices = {name: str(read(model, symbol)) for name, symbol in frame.choices.items()}
            runs.append(extended(self.cone.system, runs[-1], inputs, choices))
        if not goal.met(runs[-1].last):
            raise GaveUpError("z3's trace does not replay")
        found[goal.name] = runs[-1]
        return runs
