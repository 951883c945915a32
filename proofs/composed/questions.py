"""A check that turns on whether some run meets a goal."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from etcs.proofs.composed.cone import Goal
from etcs.proofs.composed.explorer import Finding
from etcs.proofs.composed.system import System
from etcs.proofs.results import Check, Verdict
from etcs.spec.language.cycle import Outcome
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Expression


@dataclass(frozen=True)
class Question:
    """The check holds if a wanted goal is met, or any other never. `check` is its outline."""

    check: Check
    goal: Goal

    def answered(self, finding: Finding) -> Check:
        check = replace(self.check, details={**self.check.details, "composed": True}, known="")
        if finding.run is not None and self.goal.wanted:
            return replace(check, verdict=Verdict.PROVED, trace=finding.run.steps)
        if finding.run is not None:
            steps = finding.run.steps
            reason = f"It can go wrong in cycle {len(steps)} from the start, and no sooner."
            return replace(
                check, verdict=Verdict.REFUTED, trace=steps, reason=reason, known=self.check.known
            )
        if finding.assumptions is None:
            return replace(check, verdict=Verdict.UNKNOWN, reason=finding.reason)
        check = replace(check, assumptions=finding.assumptions)
        if self.goal.wanted:
            return replace(
                check, verdict=Verdict.REFUTED, reason="No run of any length gets there."
            )
        return replace(check, verdict=Verdict.ASSUMED if finding.assumptions else Verdict.PROVED)


def goal_at_end(
    system: System,
    name: str,
    situation: Expression,
    wanted: bool = False,
    members: Mapping[str, str] | None = None,
) -> Goal:
    """A cycle ends in this situation. `members` are the values of its parameters."""
    bound = {parameter: {member: True} for parameter, member in (members or {}).items()}

    def met(outcome: Outcome) -> bool:
        return bool(Evaluator(system.spec, outcome.end).value(situation, members))

    state = None if members else system.before(situation)
    return Goal(name, system.end.value(situation, bound), met, state, wanted)


def at_end(
    system: System,
    check: Check,
    situation: Expression,
    wanted: bool = False,
    members: Mapping[str, str] | None = None,
) -> Question:
    return Question(check, goal_at_end(system, check.name, situation, wanted, members))
