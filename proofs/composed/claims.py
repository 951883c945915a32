"""Invariants, facts, and situations that must never or must sometimes arise."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from etcs.proofs.composed.cone import RunGoal
from etcs.proofs.composed.explorer import Reachability
from etcs.proofs.composed.system import System
from etcs.proofs.machine.guards import IsolatedMachine
from etcs.proofs.machine.priority import TransitionPair, equal_pairs, pair_name, record_for
from etcs.proofs.results import Check, Verdict
from etcs.proofs.terms import Term, all_of, negation
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Apply, Expression, Literal, SignalRead
from etcs.spec.language.interpreter import CycleResult
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, combinations
from etcs.spec.language.types import BOOL


@dataclass(frozen=True)
class Question:
    """The check holds if a wanted goal is met, or any other never. `check` is its outline."""

    check: Check
    goal: RunGoal

    def answered(self, finding: Reachability) -> Check:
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
) -> RunGoal:
    """A cycle ends in this situation. `members` are the values of its parameters."""
    bound = {parameter: {member: True} for parameter, member in (members or {}).items()}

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
    return Question(check, goal_at_end(system, check.name, situation, wanted, members))


def _outline(claim: Claim, kind: str, suffix: str = "") -> Check:
    title = claim.description or claim.name
    return Check(
        name=f"{kind} {claim.name} {suffix}".strip(),
        kind=kind,
        table=claim.clause,
        title=title[:1].upper() + title[1:],
        verdict=Verdict.UNKNOWN,
        clauses=claim.clauses,
        excerpts=(claim.excerpt,),
        details={"claim": claim.name},
    )


def _broken(claim: Claim) -> Expression:
    return Apply(BOOL, "not", (claim.body,))


def lemma_hints(system: System) -> list[Term]:
    """Every invariant and fact that speaks of the state alone may help to prove anything else."""
    claims = (*system.spec.claims_of("invariant"), *system.spec.claims_of("fact"))
    return [term for claim in claims if (term := system.before(claim.body)) is not None]


def invariants(system: System) -> Iterator[Question]:
    ties = "open" if system.open_ties else "chosen"
    for claim in system.spec.claims_of("invariant"):
        check = _outline(claim, "invariant", f"with ties {ties}")
        yield at_end(
            system, replace(check, details={**check.details, "ties": ties}), _broken(claim)
        )


def premises(system: System) -> Iterator[Question]:
    """An invariant `A implies B` says nothing unless A can happen."""
    for claim in system.spec.claims_of("invariant"):
        if isinstance(claim.body, Apply) and claim.body.operator == "implies":
            check = replace(
                _outline(claim, "premise"), title=f"The premise of {claim.name} can arise"
            )
            yield at_end(system, check, claim.body.arguments[0], wanted=True)


def situations(system: System) -> Iterator[Question]:
    for claim in (*system.spec.claims_of("never"), *system.spec.claims_of("possible")):
        for members in combinations(claim.parameters):
            check = _outline(claim, claim.kind, ", ".join(members))
            check = (
                replace(check, title=f"{check.title}: {', '.join(members)}") if members else check
            )
            bound = dict(zip(dict(claim.parameters), members, strict=True))
            yield at_end(system, check, claim.body, claim.kind == "possible", bound)


def facts(system: System) -> Iterator[Question]:
    return (_fact(system, claim) for claim in system.spec.claims_of("fact"))


def _fact(system: System, claim: Claim) -> Question:
    check = replace(_outline(claim, "fact"), table=system.spec.machines[claim.machine].clause)
    term = negation(system.at_decision[claim.machine].value(claim.body))

    def met(outcome: CycleResult) -> bool:
        return not Evaluator(system.spec, outcome.at_decision[claim.machine]).value(claim.body)

    return Question(check, RunGoal(check.name, term, met, system.before(_broken(claim))))


def being(spec: Spec, values: Mapping[str, str]) -> Expression:
    """These states have these values."""
    kinds = {name: spec.variables[name].type for name in values}
    tests = (
        Apply(BOOL, "==", (SignalRead(kinds[n], n), Literal(kinds[n], v)))
        for n, v in values.items()
    )
    return Apply(BOOL, "and", tuple(tests))


def declared_combinations(system: System) -> Iterator[Question]:
    spec = system.spec
    for reach in spec.reaches.values():
        for members in combinations(tuple((n, spec.variables[n].type) for n in reach.states)):
            values = dict(zip(reach.states, members, strict=True))
            wanted = bool(Evaluator(spec, values).value(reach.body))
            told = " with ".join(f"{name} {member}" for name, member in values.items())
            check = Check(
                name=f"reach {reach.name} {' '.join(members)}",
                kind="reach",
                table=reach.clause,
                title=f"{told[:1].upper()}{told[1:]} {'can be' if wanted else 'is never'} reached",
                verdict=Verdict.UNKNOWN,
                clauses=reach.clauses,
                excerpts=(reach.excerpt,),
                details={"claim": reach.name, "values": values, "allowed": wanted},
            )
            yield at_end(system, check, being(spec, values), wanted)


def machine_states(system: System) -> Iterator[Question]:
    """Each state that no `reach` speaks of already, but for those that a run starts in."""
    spec = system.spec
    declared = set(itertools.chain(*(reach.states for reach in spec.reaches.values())))
    for machine in (spec.machines[name] for name in system.guards if name not in declared):
        for state in (state for state in machine.type.names if state != machine.initial):
            check = Check(
                name=f"reach {machine.name} {state}",
                kind="reach",
                table=machine.clause,
                title=f"{machine.description or machine.name}: a run reaches {state}",
                verdict=Verdict.UNKNOWN,
                clauses=machine.clauses,
            )
            yield at_end(system, check, being(spec, {machine.name: state}), wanted=True)


def overlaps(system: System) -> Iterator[Question]:
    for machine in (system.spec.machines[name] for name in system.guards):
        if pairs := list(equal_pairs(machine)):
            moment = IsolatedMachine(system.spec, machine)
            for pair in pairs:
                if moment.prover.ask("", moment.together(*pair), witness=False).status != "unsat":
                    yield _question(system, moment, pair)


def _question(system: System, moment: IsolatedMachine, pair: TransitionPair) -> Question:
    machine, (first, second) = moment.machine, pair
    guards, record = system.guards[machine.name], record_for(moment, pair)
    check = Check(
        name=f"overlap {pair_name(moment, pair)}",
        kind="overlap",
        table=machine.clause,
        title=f"No run has {first.target} and {second.target} tie in {first.source}",
        verdict=Verdict.UNKNOWN,
        clauses=machine.clauses,
        excerpts=(first.excerpt, second.excerpt),
        known=record.name if record else "",
        details={"from": first.source, "to": [first.target, second.target]},
    )

    def met(outcome: CycleResult) -> bool:
        return all(transition in outcome.decisions[machine.name].tied for transition in pair)

    term = all_of([guards.together(*pair), guards.unopposed(first)])
    return Question(check, RunGoal(check.name, term, met))
