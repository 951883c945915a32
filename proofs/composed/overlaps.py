"""Each overlap of equal priorities again: does a run from the start get there?"""

from collections.abc import Iterator

from etcs.proofs.composed.cone import Goal
from etcs.proofs.composed.questions import Question
from etcs.proofs.composed.system import System
from etcs.proofs.machine.moment import Moment
from etcs.proofs.machine.priority import Pair, equal_pairs, pair_name, record_for
from etcs.proofs.results import Check, Verdict
from etcs.proofs.terms import all_of
from etcs.spec.language.cycle import Outcome


def overlaps(system: System) -> Iterator[Question]:
    for machine in (system.spec.machines[name] for name in system.guards):
        if pairs := list(equal_pairs(machine)):
            moment = Moment(system.spec, machine)
            for pair in pairs:
                if moment.prover.ask("", moment.together(*pair), witness=False).status != "unsat":
                    yield _question(system, moment, pair)


def _question(system: System, moment: Moment, pair: Pair) -> Question:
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

    def met(outcome: Outcome) -> bool:
        return all(transition in outcome.decisions[machine.name].tied for transition in pair)

    term = all_of([guards.together(*pair), guards.unopposed(first)])
    return Question(check, Goal(check.name, term, met))
