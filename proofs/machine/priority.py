"""Checks that transitions of equal priority are never due in the same cycle (4.6.1.5)."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from etcs.proofs.machine.guards import IsolatedMachine
from etcs.proofs.results import Check, Verdict
from etcs.proofs.terms import all_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.tree import Known, Machine, MachineTransition, Value

TransitionPair = tuple[MachineTransition, MachineTransition]


def equal_pairs(machine: Machine) -> Iterator[TransitionPair]:
    """Every two transitions that have the same source and the same priority."""
    for exits in machine.exits.values():
        in_order = sorted(exits, key=lambda t: machine.type.names.index(t.target))
        yield from (
            (a, b) for a, b in itertools.combinations(in_order, 2) if a.priority == b.priority
        )


def pair_name(moment: IsolatedMachine, pair: TransitionPair) -> str:
    """How the name of a check speaks of a pair, such as `OS FS/UN`."""
    return moment.named(f"{pair[0].source} {pair[0].target}/{pair[1].target}")


def check_priorities(moment: IsolatedMachine) -> Iterator[Check]:
    """For each pair of equal priority, prove that it never overlaps or give a witness."""
    return (_check_pair(moment, pair) for pair in equal_pairs(moment.machine))


def _check_pair(moment: IsolatedMachine, pair: TransitionPair) -> Check:
    first, second = pair
    name = f"priority {pair_name(moment, pair)}"
    answer = moment.prover.ask(name, moment.together(*pair), witness=False)
    assumptions, facts = moment.split(answer.premises)
    check = Check(
        name=name,
        kind="priority",
        table=moment.machine.clause,
        title=f"From {first.source}, {first.target} and {second.target} are never due together",
        verdict=Verdict.PROVED if answer.status == "unsat" and not assumptions else answer.never,
        reason=answer.reason,
        clauses=moment.machine.clauses,
        assumptions=assumptions,
        facts=facts,
        excerpts=(first.excerpt, second.excerpt),
        details={
            "from": first.source,
            "to": [first.target, second.target],
            "priority": first.priority,
        },
    )
    return _with_witness(moment, pair, check) if answer.status == "sat" else check


def _plainest_overlap(moment: IsolatedMachine, pair: TransitionPair) -> dict[str, Value]:
    """A lifelike overlap that decides the next state, or the nearest that there is to one."""
    wishes = [moment.together(*pair), moment.unopposed(pair[0]), *moment.usual]
    answers = (moment.prover.ask("", all_of(wishes[:n])) for n in range(len(wishes), 0, -1))
    found = next((answer.witness for answer in answers if answer.witness is not None), {})
    # A previous value means little without the present one, even where that is the default.
    present = (key.removeprefix("previous ") for key in found)
    shown = {key: analysis.default_of(moment.spec, key) for key in present}
    return {moment.machine.name: pair[0].source, **shown, **found}


def _with_witness(moment: IsolatedMachine, pair: TransitionPair, check: Check) -> Check:
    machine, witness = moment.machine, _plainest_overlap(moment, pair)
    decision = moment.replay(witness)
    if decision is None or not all(transition in decision.enabled for transition in pair):
        return replace(check, verdict=Verdict.UNKNOWN, reason="z3's witness does not replay")
    holding = [[c for c in transition.conditions if c in decision.holding] for transition in pair]
    causes = [
        f"[{labels[0]}] {machine.conditions[labels[0]].description}".strip() + f" (to {t.target})"
        for t, labels in zip(pair, holding, strict=True)
    ]
    outranked = "" if pair[0] in decision.tied else " A higher priority always outranks both."
    record = record_for(moment, pair)
    winner = next(
        (a for a, b in (pair, pair[::-1]) if (a.source, a.target, b.target) in machine.beats), None
    )
    return replace(
        check,
        reason=f"Both can hold in one cycle: {causes[0]}, and {causes[1]}.{outranked}",
        witness=witness,
        known=record.name if record else "",
        details={**check.details, "conditions": holding, "taken": winner and winner.target},
    )


def record_for(moment: IsolatedMachine, pair: TransitionPair) -> Known | None:
    """The known finding that lists this tie, if every such overlap has the cause that it gives."""
    first, second = pair
    ties = {
        (first.source, first.target, second.target),
        (first.source, second.target, first.target),
    }
    for known in moment.spec.known.values():
        if known.machine == moment.machine.name and not ties.isdisjoint(known.ties):
            if known.when is None:
                return known
            other_cause = all_of(
                [moment.together(*pair), negation(moment.encoder.value(known.when))]
            )
            name = f"cause of {pair_name(moment, pair)}"
            return known if moment.prover.excludes(other_cause, name) else None
    return None
