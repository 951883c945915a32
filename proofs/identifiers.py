"""Carries a project's own requirement identifiers from the rules to the checks of those rules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from etcs.proofs.results import Check
from etcs.spec.language.identifiers import identifiers_behind, may_cite_identifiers
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Excerpt, Rule


def with_identifiers(spec: Spec, checks: Sequence[Check]) -> list[Check]:
    """Let each check cite the identifiers of the transitions, conditions or exceptions it quotes.

    The check of a claim keeps just the claim's own, since it proves no other requirement.
    """
    if not may_cite_identifiers(spec):
        return list(checks)
    behind = {key: identifiers_behind(spec, rules) for key, rules in _quotable(spec)}

    def cited(check: Check) -> tuple[str, ...]:
        label = check.name.rpartition("[")[2].rstrip("]") if check.kind == "condition" else ""
        found = (behind.get((it, label), behind.get((it, ""), ())) for it in check.excerpts)
        return tuple(dict.fromkeys([*check.clauses, *(name for each in found for name in each)]))

    return [check if check.of_a_claim else replace(check, clauses=cited(check)) for check in checks]


def _quotable(spec: Spec) -> Iterator[tuple[tuple[Excerpt, str], Sequence[Rule]]]:
    """The rules that each excerpt stands for, as a whole or by the label of one condition."""
    for machine in spec.machines.values():
        yield from (((it.excerpt, ""), [it]) for it in machine.conditions.values())
        for transition in machine.transitions:
            conditions = [machine.conditions[label] for label in transition.conditions]
            yield (transition.excerpt, ""), [transition, *conditions]
            yield from (((transition.excerpt, it.label), [transition, it]) for it in conditions)
    for table in spec.tables.values():
        yield from (((it.excerpt, ""), [it]) for it in table.exceptions.values())
