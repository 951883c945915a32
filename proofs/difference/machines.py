"""Changes to the transitions, conditions and tie-breaks of a machine."""

from collections.abc import Collection, Iterator

from etcs.proofs.difference.equivalence import ONLY_FOREIGN, compare_expressions
from etcs.proofs.difference.pair import SpecPair, matched
from etcs.proofs.difference.results import RuleChange, change_of
from etcs.spec.language.tree import Machine, MachineTransition


def machine_changes(pair: SpecPair, name: str, diverging: Collection[str]) -> Iterator[RuleChange]:
    """The changed transitions, ties and conditions of a machine.

    `diverging` are the states that the two versions may leave in different ways.
    """
    old, new = pair.old.machines[name], pair.new.machines[name]
    affected = {*diverging, *(set(old.type.names) ^ set(new.type.names))}
    yield from _transitions(pair, old, new, affected)
    yield from _ties(old, new, affected)
    yield from _conditions(pair, old, new, affected)


def _text(machine: Machine, transition: MachineTransition | None) -> str:
    if transition is None:
        return ""
    priority = [f"p{transition.priority}"] if transition.priority else []
    return " ".join(
        [*priority, *(f"[{label}]" for label in machine.numbered(transition.conditions))]
    )


def _transitions(
    pair: SpecPair, old: Machine, new: Machine, affected: set[str]
) -> Iterator[RuleChange]:
    """A cell that lists the same numbers is unchanged: its conditions speak for themselves."""
    for (source, target), was, now in matched(old.cells, new.cells):
        told = {}
        if was and now:
            labels = set(old.numbered(was.conditions)), set(new.numbered(now.conditions))
            relabelled = labels[0] != labels[1]
            if relabelled or not labels[0]:
                guards = old.guard(was), new.guard(now)
                meaning = compare_expressions(pair, *guards, pair.formulas)
                told = meaning.told if relabelled or not meaning.same else {}
            if not told and was.priority == now.priority:
                continue
        yield change_of(
            "transition",
            f"{source} -> {target}",
            was,
            now,
            table=new.clause,
            owner=new.name,
            old=_text(old, was),
            new=_text(new, now),
            behaviour=source in affected,
            details={"from": source, "to": target},
            **told,
        )


def _ties(old: Machine, new: Machine, affected: set[str]) -> Iterator[RuleChange]:
    """Transitions that share a priority on both sides, where the choice between them differs."""
    before, after = old.cells, new.cells
    for source, winner, loser in sorted(old.beats ^ new.beats):
        keys = (source, winner), (source, loser)
        if not all(
            set(keys) <= cells.keys() and cells[keys[0]].priority == cells[keys[1]].priority
            for cells in (before, after)
        ):
            continue
        if (source, loser, winner) not in new.beats:
            choices = [_choice(machine, source, winner, loser) for machine in (old, new)]
            yield change_of(
                "tie",
                f"{source} -> {winner} or {loser}",
                before[keys[0]],
                after[keys[0]],
                table=new.clause,
                owner=new.name,
                old=choices[0],
                new=choices[1],
                behaviour=source in affected,
                details={"from": source, "to": winner, "over": loser},
            )


def _choice(machine: Machine, source: str, one: str, other: str) -> str:
    for winner, loser in (one, other), (other, one):
        if (source, winner, loser) in machine.beats:
            return f"takes {winner}"
    return "not settled"


def _conditions(
    pair: SpecPair, old: Machine, new: Machine, affected: set[str]
) -> Iterator[RuleChange]:
    numbered = [{k: c for k, c in m.conditions.items() if c.numbered} for m in (old, new)]
    found = sorted(matched(*numbered), key=lambda entry: (len(entry[0]), entry[0]))
    for label, was, now in found:
        meaning = was and now and compare_expressions(pair, was.body, now.body, pair.formulas)
        if meaning and meaning.same:
            continue
        users = [key for m in (new, old) for key, t in m.cells.items() if label in t.conditions]
        foreign = bool(meaning and meaning.note == ONLY_FOREIGN)
        yield change_of(
            "condition",
            f"[{label}]",
            was,
            now,
            owner=new.name,
            behaviour=foreign or any(source in affected for source, _ in users),
            details={"condition": label, "used_by": [list(key) for key in dict.fromkeys(users)]},
            **(meaning.told if meaning else {}),
        )
