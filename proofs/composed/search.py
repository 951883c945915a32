"""Finds runs that meet goals, one cycle deeper at a time, and replays them in the interpreter.

A goal is first sought one cycle beyond the runs just found, which is cheap. Only what is left is
put to the full unrolling, whose `unsat` shows that no run of this length is missed.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from etcs.proofs.composed.cone import Cone, RunGoal, UnrolledCycle
from etcs.proofs.composed.system import System
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import TraceStep
from etcs.proofs.solver import GaveUpError, Solver, all_hold
from etcs.proofs.symbols import read
from etcs.proofs.terms import Term, any_of, holds, negation
from etcs.spec.language.interpreter import CycleResult
from etcs.spec.language.tree import Value


@dataclass(frozen=True)
class ReplayedRun:
    """A run that the reference interpreter has made: its cycles so far, and the last of them."""

    steps: tuple[TraceStep, ...]
    last: CycleResult
    sequels: dict[frozenset[tuple[str, Value]], "ReplayedRun"] = field(
        default_factory=dict, repr=False
    )

    @property
    def state(self) -> dict[str, Value]:
        """The values that the last cycle left."""
        return self.last.end


def resting_in(system: System, values: Mapping[str, Value]) -> ReplayedRun:
    """A run of no cycles. Its state is the initial one, except for `values`."""
    state = {**system.interpreter.initial, **values}
    return ReplayedRun((), CycleResult(state, state))


def extended(
    system: System, run: ReplayedRun, inputs: Mapping[str, Value], choices: Mapping[str, str]
) -> ReplayedRun:
    """The run with one more cycle. The inputs must satisfy the assumptions."""
    if (key := frozenset(inputs.items())) in run.sequels:
        return run.sequels[key]
    longer = _run_cycle(system, run, inputs, choices)
    if all(len(decision.tied) < 2 for decision in longer.last.decisions.values()):
        run.sequels[key] = longer  # without a tie, the choices make no difference
    return longer


def _run_cycle(
    system: System, run: ReplayedRun, inputs: Mapping[str, Value], choices: Mapping[str, str]
) -> ReplayedRun:
    spec, interpreter = system.spec, system.interpreter
    outcome = interpreter.run(run.state, inputs, choices)
    if not all_hold(spec, (spec.claims[name] for name in system.assumptions), outcome.start):
        raise GaveUpError("z3's trace breaks an assumption when it is replayed")
    moves = []
    for name, decision in outcome.decisions.items():
        if (taken := decision.taken) is None:
            continue
        held = spec.machines[name].numbered(c for c in taken.conditions if c in decision.holding)
        moves.append((name, taken.source, taken.target, held))
    changes = {
        key: outcome.end[key]
        for key in interpreter.initial
        if outcome.end[key] != run.state[key] and key not in interpreter.quiet
    }
    return ReplayedRun((*run.steps, TraceStep(dict(inputs), changes, tuple(moves))), outcome)


class BoundedSearch:
    """A search for runs from `starts` to the goals.

    `found` has a run for each goal met so far, and `known` is a property that holds before every
    cycle.
    """

    def __init__(
        self, cone: Cone, starts: Sequence[ReplayedRun], goals: Sequence[RunGoal], known: Term
    ) -> None:
        self.cone = cone
        self.goals = list(goals)
        self.known = known
        self.found: dict[str, ReplayedRun] = {}
        self.depth = 0
        self._latest = list(starts)
        self._whole = _Stretch(cone, starts)
        self._last_cycle = _Stretch(cone, [])
        self._last_cycle.grow(known, goals)

    def deepen(self, title: str, evidence: Evidence) -> None:
        """Search one cycle deeper.

        While an unwanted goal is still open, wanted ones may be missed.
        """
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

    def _extend(self, starts: Sequence[ReplayedRun]) -> None:
        self._last_cycle.start_from(starts)
        while self.goals and (runs := self._last_cycle.meet(self.found)):
            self._note(runs)

    def _note(self, runs: Sequence[ReplayedRun]) -> None:
        self._latest.append(run := runs[-1])
        self.found |= {goal.name: run for goal in self.goals if goal.wanted and goal.met(run.last)}
        self.goals = [goal for goal in self.goals if goal.name not in self.found]


class _Stretch:
    """Some cycles in a row from any of some states, in a solver of their own.

    z3 shares a circuit only among terms that it is given before the same check. So all that is
    asked of a cycle is asserted at once, and later terms speak only of variables.
    """

    def __init__(self, cone: Cone, starts: Sequence[ReplayedRun]) -> None:
        self.cone = cone
        self.solver = Solver(cone.finite)
        self.frames: list[UnrolledCycle] = []
        self.goals: list[tuple[RunGoal, Term, Term, Term]] = []
        self._quiet: dict[tuple[int, str], Term] = {}
        self.start_from(starts)
        if starts:
            self.solver.add(self._from_any)

    def start_from(self, starts: Sequence[ReplayedRun]) -> None:
        distinct = {tuple(run.state[key] for key in self.cone.keys): run for run in starts}
        self.starts = [(r, self.solver.switch(self.cone.is_in(r.state))) for r in distinct.values()]
        self._from_any = self.solver.switch(any_of(switch for _, switch in self.starts))

    def grow(self, known: Term, goals: Sequence[RunGoal]) -> None:
        """Add a cycle, in which the goals are now sought."""
        frame = UnrolledCycle(self.cone, len(self.frames), [known, *(goal.term for goal in goals)])
        self.solver.add(frame.cycle, frame.terms[0])
        switches = [self.solver.switch(term) for term in frame.terms[1:]]
        self.goals = list(
            zip(goals, frame.terms[1:], switches, map(negation, switches), strict=True)
        )
        self._any_goal = self.solver.switch(any_of(switches))
        self._quiet |= {(len(self.frames), key): wish for key, wish in frame.quiet.items()}
        self.frames.append(frame)

    def formulas(self, found: dict[str, ReplayedRun]) -> Iterator[Term]:
        yield any_of(self.cone.is_in(run.state) for run, _ in self.starts)
        yield from (term for frame in self.frames for term in (frame.cycle, frame.terms[0]))
        yield any_of(term for goal, term, *_ in self.goals if goal.name not in found)

    def meet(self, found: dict[str, ReplayedRun]) -> list[ReplayedRun]:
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
