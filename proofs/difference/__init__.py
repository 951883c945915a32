"""What two specifications do differently, whatever their wording."""

import itertools

from etcs.proofs.difference.declarations import (
    claim_changes,
    definition_changes,
    layout_changes,
    member_changes,
    signal_changes,
)
from etcs.proofs.difference.divergence import divergences
from etcs.proofs.difference.machines import machine_changes
from etcs.proofs.difference.pair import SpecPair, matched
from etcs.proofs.difference.results import Divergence, RuleChange, not_specified
from etcs.proofs.difference.steps import step_changes
from etcs.proofs.difference.tables import table_changes
from etcs.spec.language.specification import Spec
from etcs.support.progress import Progress, unshown


def compare(
    old: Spec, new: Spec, progress: Progress = unshown
) -> tuple[list[RuleChange], list[Divergence]]:
    """The rules that differ, and inputs on which the machines go different ways."""
    pair = SpecPair(old, new)
    changes = list(member_changes(pair))
    diverging: list[Divergence] = []
    machines = sorted(
        matched(old.machines, new.machines), key=lambda m: m[2] is not new.main_machine
    )
    tables = list(matched(old.tables, new.tables))
    parts = step_changes, definition_changes, layout_changes, signal_changes, claim_changes
    done, total = itertools.count(), len(machines) + len(tables) + len(parts)
    for name, was, now in machines:
        progress(next(done), total)
        if was and now:
            diverging += (found := divergences(pair, name))
            changes += machine_changes(pair, name, {each.state for each in found})
        else:
            changes.append(not_specified("machine", name, was, now))
    for name, before, after in tables:
        progress(next(done), total)
        if before and after:
            changes += table_changes(pair, name)
        else:
            changes.append(not_specified("table", name, before, after))
    for part in parts:
        progress(next(done), total)
        changes += part(pair)
    return changes, diverging
