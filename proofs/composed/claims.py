"""Turns each claim about whole runs into the question whether some run meets a goal."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from etcs.proofs.composed.cone import RunGoal
from etcs.proofs.composed.explorer import Reachability
from etcs.proofs.composed.system import System
from etcs.proofs.encoder import as_members
from etcs.proofs.machine.guards import IsolatedMachine
from etcs.proofs.machine.priority import TransitionPair, equal_pairs, pair_name, record_for
from etcs.proofs.results import Check, Verdict, check_of
from etcs.proofs.terms import Term, all_of, negation
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import (
    Apply,
    Expression,
    Literal,
    SignalRead,
    both,
    negated,
    premise_of,
)
from etcs.spec.language.interpreter import CycleResult
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, bind, combinations
from etcs.spec.language.types import BOOL


@dataclass(frozen=True)
class Question:
    """A check that is still to be decided, and the goal that decides it.

    The check holds if a wanted goal is met by some run, or if an unwanted goal is met by none.
    """

    check: Check
    goal: RunGoal

    def answered(self, finding: Reachability) -> Check:
        """The check with its verdict, given what the search found out about the goal."""
        check = replace(self.check, details={**self.check.details, "composed": True}, known="")
        if finding.run is not None:
            check = replace(check, trace=finding.run.steps)
            if self.goal.wanted:
                return replace(check, verdict=Verdict.PROVED)
            cycle = len(finding.run.steps)
            reason = f"It can go wrong in cycle {cycle} from the start, and no sooner."
            return replace(check, verdict=Verdict.REFUTED, reason=reason, known=self.check.known)
        if finding.assumptions is None:
            return replace(check, verdict=Verdict.UNKNOWN, reason=finding.reason)
        check = replace(check, assumptions=finding.assumptions)
        if self.goal.wanted:
            reason = "No run of any length gets there."
            return replace(check, verdict=Verdict.REFUTED, reason=reason)
        return replace(check, verdict=Verdict.under(finding.assumptions))


def goal_at_end(
    system: System,
    name: str,
    situation: Expression,
    wanted: bool = False,
    members: Mapping[str, str] | None = None,
) -> RunGoal:
    """The goal that a cycle ends in this situation. `members` are the values of its parameters."""
    bound = as_members(members or {})

    def met(outcome: CycleResult) -> bool:
        return bool(Evaluator(system.spec, outcome.end).value(situation, members))

    state = None if members else system.before(situation)
    return RunGoal(name, system.end.value(situation, bound), met, state, wanted)


def at_end(
    system: System,
    check: Check,
    situation: Expression,
    wanted: bool = False,
    members: Mapping[str, str] | None = None,
) -> Question:
    """The question whether some cycle ends in this situation."""
    return Question(check, goal_at_end(system, check.name, situation, wanted, members))


def _outline(claim: Claim, kind: str, suffix: str = "") -> Check:
    title, details = claim.description or claim.name, {"claim": claim.name}
    title = title[:1].upper() + title[1:]
    return check_of(claim, kind, f"{claim.name} {suffix}", title, details=details)


def lemma_hints(system: System) -> list[Term]:
    """The invariants and facts that speak only of the state. They may help to prove any goal."""
    claims = (*system.spec.claims_of("invariant"), *system.spec.claims_of("fact"))
    return [term for claim in claims if (term := system.before(claim.body)) is not None]


def invariants(system: System) -> Iterator[Question]:
    """For each invariant, the question whether a run breaks it."""
    ties = "open" if system.open_ties else "chosen"
    for claim in system.spec.claims_of("invariant"):
        check = _outline(claim, "invariant", f"with ties {ties}")
        check.details["ties"] = ties
        yield at_end(system, check, negated(claim.body))


def premises(system: System) -> Iterator[Question]:
    """For each invariant `A implies B`, the question whether A can happen.

    If it cannot, the invariant says nothing.
    """
    for claim in system.spec.claims_of("invariant"):
        if premise := premise_of(claim.body):
            title = f"The premise of {claim.name} can arise"
            check = replace(_outline(claim, "premise"), title=title)
            yield at_end(system, check, premise, wanted=True)


def situations(system: System) -> Iterator[Question]:
    """For each `never` and `possible`, with each choice of parameters, whether a run meets it."""
    for claim in (*system.spec.claims_of("never"), *system.spec.claims_of("possible")):
        for members in combinations(claim.parameters):
            check = _outline(claim, claim.kind, subject := ", ".join(members))
            if members:
                check = replace(check, title=f"{check.title}: {subject}")
            wanted = claim.kind == "possible"
            yield at_end(system, check, claim.body, wanted, bind(claim.parameters, members))


def facts(system: System) -> Iterator[Question]:
    """For each fact, the question whether it can be false when its machine decides."""
    return (_fact(system, claim) for claim in system.spec.claims_of("fact"))


def _fact(system: System, claim: Claim) -> Question:
    check = replace(_outline(claim, "fact"), table=system.spec.machines[claim.machine].clause)
    term = negation(system.at_decision[claim.machine].value(claim.body))

    def met(outcome: CycleResult) -> bool:
        return not Evaluator(system.spec, outcome.at_decision[claim.machine]).value(claim.body)

    return Question(check, RunGoal(check.name, term, met, system.before(negated(claim.body))))


def being(spec: Spec, values: Mapping[str, str]) -> Expression:
    """The expression that these states have these values."""
    kinds = {name: spec.variables[name].type for name in values}
    tests = (
        Apply(BOOL, "==", (SignalRead(kinds[n], n), Literal(kinds[n], v)))
        for n, v in values.items()
    )
    return both(*tests)


def declared_combinations(system: System) -> Iterator[Question]:
    """For each combination of states that a `reach` speaks of, whether a run reaches it."""
    spec = system.spec
    for reach in spec.reaches.values():
        for members in combinations(tuple((n, spec.variables[n].type) for n in reach.states)):
            values = dict(zip(reach.states, members, strict=True))
            wanted = bool(Evaluator(spec, values).value(reach.body))
            told = " with ".join(f"{name} {member}" for name, member in values.items())
            title = f"{told[:1].upper()}{told[1:]} {'can be' if wanted else 'is never'} reached"
            details = {"claim": reach.name, "values": values, "allowed": wanted}
            check = check_of(
                reach, "reach", " ".join([reach.name, *members]), title, details=details
            )
            yield at_end(system, check, being(spec, values), wanted)


def machine_states(system: System) -> Iterator[Question]:
    """For each state of a machine, whether a run reaches it.

    Initial states, and machines that a `reach` speaks of, are left out.
    """
    spec = system.spec
    declared = set(itertools.chain(*(reach.states for reach in spec.reaches.values())))
    for machine in (spec.machines[name] for name in system.guards if name not in declared):
        for state in (state for state in machine.type.names if state != machine.initial):
            title = f"{machine.description or machine.name}: a run reaches {state}"
            check = check_of(machine, "reach", f"{machine.name} {state}", title, excerpts=())
            yield at_end(system, check, being(spec, {machine.name: state}), wanted=True)


def overlaps(system: System) -> Iterator[Question]:
    """For each two transitions of equal priority that can overlap, whether a run gets there."""
    for machine in (system.spec.machines[name] for name in system.guards):
        if pairs := list(equal_pairs(machine)):
            moment = IsolatedMachine(system.spec, machine)
            for pair in pairs:
                if not moment.prover.excludes(moment.together(*pair)):
                    yield _question(system, moment, pair)


def _question(system: System, moment: IsolatedMachine, pair: TransitionPair) -> Question:
    machine, (first, second) = moment.machine, pair
    guards, record = system.guards[machine.name], record_for(moment, pair)
    check = check_of(
        machine,
        "overlap",
        pair_name(moment, pair),
        f"No run has {first.target} and {second.target} tie in {first.source}",
        excerpts=(first.excerpt, second.excerpt),
        known=record.name if record else "",
        details={"from": first.source, "to": [first.target, second.target]},
    )

    def met(outcome: CycleResult) -> bool:
        return all(transition in outcome.decisions[machine.name].tied for transition in pair)

    term = all_of([guards.together(*pair), guards.unopposed(first)])
    return Question(check, RunGoal(check.name, term, met))
