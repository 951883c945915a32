"""Checks that every transition can be taken, and that every state can be entered and left."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from etcs.proofs.machine.guards import IsolatedMachine
from etcs.proofs.results import Check, TraceStep, Verdict, check_of
from etcs.proofs.terms import Term, all_of, negation
from etcs.spec.language.tree import MachineTransition

Verdicts = Mapping[tuple[str, str], Verdict]


def check_liveness(moment: IsolatedMachine) -> Iterator[Check]:
    """Check each transition, each of its conditions and each state of a machine."""
    transitions = moment.machine.transitions
    fires = {(t.source, t.target): _check_fires(moment, t) for t in transitions}
    yield from fires.values()
    for transition in (t for t in transitions if len(t.conditions) > 1):
        yield from (_check_fires(moment, transition, label) for label in transition.conditions)
    yield from _unused_conditions(moment)
    verdicts = {cell: check.verdict for cell, check in fires.items()}
    yield from _check_reachable(moment, verdicts)
    yield from (_check_way_out(moment, state, verdicts) for state in moment.machine.type.names)


def _check_fires(moment: IsolatedMachine, transition: MachineTransition, label: str = "") -> Check:
    source, target = transition.source, transition.target
    kind, by = ("condition", f" [{label}]") if label else ("transition", "")
    subject = moment.named(f"{source}>{target}{by}")
    due = all_of(
        [moment.at(source), moment.conditions[label] if label else moment.enabled(transition)]
    )
    answer = moment.prover.ask(
        f"{kind} {subject}", all_of([due, moment.unopposed(transition, True)]), witness=False
    )
    assumptions, facts = moment.split(answer.premises)
    return check_of(
        transition,
        kind,
        subject,
        f"The transition from {source} to {target} can be taken{by and ' by'}{by}",
        table=moment.machine.clause,
        verdict=answer.sometimes,
        reason=_why_dead(moment, transition, due) if answer.status == "unsat" else answer.reason,
        assumptions=assumptions,
        facts=facts,
        details={"from": source, "to": [target]},
    )


def _why_dead(moment: IsolatedMachine, transition: MachineTransition, due: Term) -> str:
    answer = moment.prover.ask("", due, witness=False)
    if answer.status == "unsat":
        by = (
            f"{', '.join(answer.premises)} rules it out"
            if answer.premises
            else "it is contradictory"
        )
        return f"Its condition never holds in {transition.source}: {by}."
    ahead = moment.machine.exits[transition.source]
    rivals = [
        f"{other.target} (p{other.priority})"
        for other in ahead[: ahead.index(transition)]
        if moment.prover.excludes(all_of([due, negation(moment.enabled(other))]))
    ]
    return f"It is always outranked by {' and '.join(rivals) or 'one transition or another'}."


def _unused_conditions(moment: IsolatedMachine) -> Iterator[Check]:
    machine = moment.machine
    used = {label for transition in machine.transitions for label in transition.conditions}
    for condition in (c for c in machine.conditions.values() if c.label not in used):
        subject = moment.named(f"[{condition.label}]")
        title = f"Condition [{condition.label}] can trigger a transition"
        check = check_of(condition, "condition", subject, title, table=machine.clause)
        yield replace(check, verdict=Verdict.REFUTED, reason="No transition uses it.")


def _step(moment: IsolatedMachine, transition: MachineTransition) -> TraceStep | None:
    """A cycle that takes the transition, confirmed by the evaluator."""
    machine = moment.machine
    rivals = (t for t in machine.exits[transition.source] if t.priority <= transition.priority)
    alone = all_of(negation(moment.enabled(other)) for other in rivals if other is not transition)
    for goal in (all_of([moment.wins(transition), alone]), moment.wins(transition, True)):
        if (witness := moment.prover.ask("", goal).witness) is not None:
            witness = {machine.name: transition.source, **witness}
            decision = moment.replay(witness)
            if decision is not None and transition in decision.tied:
                held = tuple(c for c in transition.conditions if c in decision.holding)
                move = (machine.name, transition.source, transition.target, held)
                return TraceStep(witness, {machine.name: transition.target}, (move,))
    return None


def _check_reachable(moment: IsolatedMachine, fires: Verdicts) -> Iterator[Check]:
    machine = moment.machine
    traces: dict[str, tuple[TraceStep, ...]] = {machine.initial: ()}
    doubt = False
    for state in (queue := [machine.initial]):
        for transition in machine.exits[state]:
            if transition.target in traces or fires[state, transition.target] is Verdict.REFUTED:
                continue
            if step := _step(moment, transition):
                traces[transition.target] = (*traces[state], step)
                queue.append(transition.target)
            doubt |= step is None
    missing = Verdict.UNKNOWN if doubt else Verdict.REFUTED
    for state in machine.type.names:
        yield Check(
            name=f"reachable {moment.named(state)}",
            kind="reachable",
            table=machine.clause,
            title=f"The table leads from {machine.initial} to {state}",
            verdict=Verdict.PROVED if state in traces else missing,
            reason="" if state in traces else "No chain of transitions that can fire leads there.",
            clauses=machine.clauses,
            trace=traces.get(state),
            details={"to": [state]},
        )


def _check_way_out(moment: IsolatedMachine, state: str, fires: Verdicts) -> Check:
    machine = moment.machine
    verdicts = {fires[state, transition.target] for transition in machine.exits[state]}
    final = machine.final.get(state)
    if Verdict.PROVED not in verdicts and Verdict.UNKNOWN in verdicts:
        verdict, reason = Verdict.UNKNOWN, "z3 could not decide whether its transitions can fire."
    elif (Verdict.PROVED in verdicts) == (final is None):
        verdict, reason = Verdict.PROVED, final.description if final else ""
    else:
        reason = "A transition leaves it." if final else "No transition out of it can fire."
        verdict = Verdict.REFUTED
    return Check(
        name=f"way_out {moment.named(state)}",
        kind="way_out",
        table=machine.clause,
        title=f"{state} has no way out, as is meant" if final else f"{state} has a way out",
        verdict=verdict,
        reason=reason,
        clauses=(final or machine).clauses,
        excerpts=(final.excerpt,) if final else (),
        details={"from": state},
    )
