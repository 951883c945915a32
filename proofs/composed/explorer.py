"""Decides of each goal whether some run meets it."""

from collections.abc import Sequence
from dataclasses import dataclass

from etcs.proofs.composed.cone import Cone, RunGoal
from etcs.proofs.composed.induction import Assumed, Induction, find_lemma
from etcs.proofs.composed.search import BoundedSearch, ReplayedRun, resting_in
from etcs.proofs.composed.system import System
from etcs.proofs.evidence import Evidence
from etcs.proofs.solver import GaveUpError
from etcs.proofs.terms import Term, negation

MOST_CYCLES = 40
PATIENCE = 5  # cycles without a new goal, before Spacer is asked about the rest


@dataclass(frozen=True)
class Reachability:
    """What is known of a goal.

    That is a run that meets it, or the assumptions under which no run does, or else the reason why
    neither was found.
    """

    run: ReplayedRun | None = None
    assumptions: tuple[str, ...] | None = None
    reason: str = ""


class Explorer:
    """Decides goals by induction where it can, and by a search for runs where it cannot.

    `hints` are properties of the state that serve as lemmas if they prove inductive. Runs begin
    with `start`, and end as soon as their state is not `within`.
    """

    def __init__(
        self,
        system: System,
        title: str,
        goals: Sequence[RunGoal],
        evidence: Evidence,
        hints: Sequence[Term] = (),
        start: ReplayedRun | None = None,
        within: Term = True,
    ) -> None:
        self.title = title
        self.goals = goals
        self.evidence = evidence
        self.start = start or resting_in(system, {})
        self.lemmas = [
            *hints,
            *(negation(g.state) for g in goals if g.state is not None and not g.wanted),
        ]
        self.cone = Cone(system, [*(goal.term for goal in goals), *self.lemmas], within)
        self.induction = self._induction()
        self.runs: dict[str, ReplayedRun] = {}
        self.reason = f"It is not met in {MOST_CYCLES} cycles, and no invariant was found."

    def _induction(self) -> Induction:
        return Induction(self.cone, self.cone.is_in(self.start.state), self.goals, self.lemmas)

    def explore(self) -> dict[str, Reachability]:
        """Decide every goal, and give the results by the goals' names."""
        suspects = [g for g in self.goals if not g.wanted and not self.induction.excludes(g)]
        wanted = [goal for goal in self.goals if goal.wanted]
        if suspects:
            self._search([self.start], [*suspects, *wanted], suspects)
        if wanted := [goal for goal in wanted if goal.name not in self.runs]:
            self._search([self.start, *self.runs.values()], wanted, wanted)
        return self._proofs() | {name: Reachability(run=run) for name, run in self.runs.items()}

    def _proofs(self) -> dict[str, Reachability]:
        findings = {}
        groups: dict[Assumed, list[RunGoal]] = {}
        for goal in (goal for goal in self.goals if goal.name not in self.runs):
            findings[goal.name] = Reachability(reason=self.reason)
            if (needed := self.induction.needs(goal)) is not None:
                groups.setdefault(needed, []).append(goal)
        for needed, goals in groups.items():
            if self.induction.recheck(self.title, goals, needed, self.evidence):
                names = tuple(name for name in self.induction.switches if name in needed)
                findings |= {goal.name: Reachability(assumptions=names) for goal in goals}
        return findings

    def _search(
        self, starts: Sequence[ReplayedRun], goals: Sequence[RunGoal], until: Sequence[RunGoal]
    ) -> None:
        """Deepen until the goals of `until` are met, or shown to be out of reach."""
        search = BoundedSearch(self.cone, starts, goals, self.induction.invariant())
        left, idle = list(until), 0
        try:
            while left and search.depth < MOST_CYCLES:
                search.deepen(self.title, self.evidence)
                still = [goal for goal in left if goal.name not in search.found]
                left, idle = still, idle + 1 if len(still) == len(left) else min(idle, 0)
                if idle == PATIENCE:
                    left, idle = self._unproved(left), -MOST_CYCLES
                    names = {goal.name for goal in left}
                    search.goals = [g for g in search.goals if g.wanted or g.name in names]
        except GaveUpError as error:
            self.reason = str(error)
            self._unproved([goal for goal in left if goal.name not in search.found])
        self.runs |= search.found

    def _unproved(self, goals: Sequence[RunGoal]) -> list[RunGoal]:
        """Try harder to exclude these goals. Gives those that may still be met."""
        self.lemmas += [negation(g.state) for g in goals if g.wanted and g.state is not None]
        self.induction = self._induction()
        for goal in goals:
            if not self.induction.excludes(goal):
                known = self.induction.invariant()
                if (lemma := find_lemma(self.cone, self.induction.start, known, goal)) is not None:
                    self.lemmas.append(lemma)
                    self.induction = self._induction()
        return [goal for goal in goals if not self.induction.excludes(goal)]
