"""Checks of the composed system: every table, step and machine in one cycle, over whole runs."""

from collections.abc import Iterator, Sequence

from etcs.proofs.composed import claims
from etcs.proofs.composed.claims import Question
from etcs.proofs.composed.explorer import Explorer
from etcs.proofs.composed.next_cycle import NextCycle
from etcs.proofs.composed.recovery import WaysBack
from etcs.proofs.composed.system import System
from etcs.proofs.evidence import Evidence
from etcs.proofs.jobs import Job
from etcs.proofs.results import Check
from etcs.spec.language.specification import Spec

LIMITS = (
    "A trace is over abstract signals. It shows that the rules allow the sequence, not that a line "
    "is engineered so, nor that the train can move so between two cycles.",
    "Every check of the composed system rests on the order within a cycle, even where it needs no "
    "other assumption.",
)


def jobs(spec: Spec) -> list[Job]:
    """The jobs that check whole runs: with the recorded choices, with ties open, and the facts."""
    if not spec.order:
        return []
    found = [
        Job("ties chosen", ("cycle",), _with_ties_chosen, 5, LIMITS),
        Job("ties open", ("cycle",), _with_ties_open, 6, LIMITS),
    ]
    tables = tuple(spec.machines[fact.machine].clause for fact in spec.claims_of("fact"))
    return found + ([Job("facts", ("cycle", *tables), _facts, 2, LIMITS)] if tables else [])


def _decided(
    system: System, title: str, questions: Sequence[Question], evidence: Evidence
) -> Iterator[Check]:
    goals = [question.goal for question in questions]
    return _answered(
        questions, Explorer(system, title, goals, evidence, claims.lemma_hints(system))
    )


def _answered(questions: Sequence[Question], explorer: Explorer) -> Iterator[Check]:
    findings = explorer.explore()
    return (question.answered(findings[question.goal.name]) for question in questions)


def _facts(spec: Spec, evidence: Evidence) -> Iterator[Check]:
    system = System(spec, open_ties=True)
    questions = list(claims.facts(system))
    # Most facts need no other lemma, and then the proof of the mode table need not wait for any.
    alone = Explorer(system, "facts", [question.goal for question in questions], evidence)
    if all(map(alone.induction.excludes, alone.goals)):
        return _answered(questions, alone)
    return _decided(system, "facts", questions, evidence)


def _with_ties_open(spec: Spec, evidence: Evidence) -> Iterator[Check]:
    system = System(spec, open_ties=True)
    questions = [*claims.invariants(system), *claims.overlaps(system)]
    yield from _decided(system, "ties open", questions, evidence)
    if system.assumptions:
        yield NextCycle(system, evidence).check()


def _with_ties_chosen(spec: Spec, evidence: Evidence) -> Iterator[Check]:
    system = System(spec, open_ties=False)
    questions = [
        *claims.invariants(system),
        *claims.premises(system),
        *claims.situations(system),
        *claims.declared_combinations(system),
        *claims.machine_states(system),
    ]
    yield from _decided(system, "ties chosen", questions, evidence)
    for rule in spec.recoveries.values():
        yield from WaysBack(system, rule, evidence).checks()
