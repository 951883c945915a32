"""A difference arranged for reading. The terminal and the page both follow this outline."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from etcs.proofs.difference.comparison import Difference, FindingChange
from etcs.proofs.difference.results import ChangeKind, Divergence, Example, RuleChange, value_text
from etcs.proofs.results import Verdict
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Value

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")

_TITLES = {
    "mode": "{table} Modes",
    "member": "{table} Members of {owner}",
    "transition": "{table} Transitions of {owner}",
    "tie": "{table} Transitions of {owner}",
    "condition": "Conditions of {owner}",
    "table": "{table} Table {name}",
    "step": "Steps of the cycle",
    "cycle": "Steps of the cycle",
    "filter": "Filters",
    "constant": "Constants",
    "formula": "Formulas",
    "define": "Formulas",
    "layout": "Packets and messages",
    "signal": "Signals",
    "assumption": "Assumptions",
    "claim": "Claims",
}
# Where only the name says anything, those added or removed are listed together.
_LISTED = ("signal", "claim", "formula")


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    """The items by their keys, in the order in which each key first appears."""
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


@dataclass(frozen=True)
class ChangeSection:
    """The changes under one heading.

    Each of `changes` gets an entry of its own, and `listed` holds the names that are only listed as
    added or removed.
    """

    title: str
    count: int
    changes: list[RuleChange]
    listed: dict[ChangeKind, list[str]]


def sections(difference: Difference) -> list[ChangeSection]:
    """The changes under their headings, without what only one side specifies."""

    def title(change: RuleChange) -> str:
        return _TITLES.get(change.subject, "{table} Table {owner}").format(**vars(change)).strip()

    specified = (c for c in difference.changes if c.kind is not ChangeKind.NOT_SPECIFIED)
    return [_section(name, changes) for name, changes in grouped(specified, title).items()]


def _section(title: str, changes: list[RuleChange]) -> ChangeSection:
    def bare(c: RuleChange) -> bool:
        return c.subject in _LISTED and c.kind is not ChangeKind.CHANGED

    def alike(c: RuleChange) -> object:
        return (c.details["row"], c.old, c.new, c.behaviour) if c.subject == "cell" else id(c)

    entries = grouped((c for c in changes if not bare(c)), alike).values()
    listed = grouped(filter(bare, changes), lambda c: c.kind)
    names = {kind: [c.name for c in group] for kind, group in listed.items()}
    return ChangeSection(title, len(changes), [_merged(group) for group in entries], names)


def _merged(changes: list[RuleChange]) -> RuleChange:
    """Cells of one row that change in the same way make one entry."""
    first = changes[0]
    if first.subject != "cell" or not first.details["column"]:
        return first
    columns = " ".join(change.details["column"] for change in changes)
    return replace(first, name=f"{first.details['row']} in {columns}")


def harmless(change: RuleChange) -> bool:
    """Whether to tell the reader that a rule was changed to no effect."""
    claimed = change.subject in ("assumption", "claim")
    return change.kind is ChangeKind.CHANGED and not change.behaviour and not claimed


def unspecified(difference: Difference) -> dict[str, list[str]]:
    """What each side leaves out, by the side's name."""
    missing = (c for c in difference.changes if c.kind is ChangeKind.NOT_SPECIFIED)
    found = {}
    for side, changes in grouped(missing, lambda c: c.details["missing_from"]).items():
        named = [c for c in changes if c.subject not in ("formula", "constant")]
        texts = [f"{c.table} {c.name}" for c in named]
        if count := len(changes) - len(named):
            texts.append(f"{count} formulas and constants")
        found[difference.names[side == "new"]] = texts
    return found


def ways(difference: Difference) -> dict[str, list[Divergence]]:
    """The inputs on which a machine goes different ways, by the machine's name."""
    return grouped(difference.divergences, lambda d: d.machine)


def values_text(values: Mapping[str, Value]) -> str:
    """Signal values, briefly: `standstill, not desk_open, level = L1`."""
    parts = (
        f"{'not ' * (not value)}{key}"
        if isinstance(value, bool)
        else f"{key} = {value_text(value)}"
        for key, value in values.items()
    )
    return ", ".join(parts) or "every signal at its default"


def outcomes_text(example: Example) -> tuple[str, str]:
    """What the old side and the new side make of an example, as text."""

    def text(outcome: Mapping[str, Value]) -> str:
        return value_text(outcome["value"]) if list(outcome) == ["value"] else values_text(outcome)

    return text(example.old), text(example.new)


def finding_groups(spec: Spec, changes: Iterable[FindingChange]) -> list[tuple[str, list[str]]]:
    """Each known finding or unreviewed check, with what the other side says of it.

    Those whose verdict has changed come before those that the other side does not check.
    """
    changes = sorted(changes, key=lambda change: change.other is None)

    def title(change: FindingChange) -> str:
        check = change.check
        if known := spec.known.get(check.known):
            return f"{known.description or known.name} (known, {known.severity})"
        return f"{check.title} ({check.verdict}, not reviewed)"

    def other(verdict: Verdict | None) -> str:
        return f"{verdict} on the other side" if verdict else "no such check on the other side"

    return [
        (
            name if any(by) else f"{name}; not checked on the other side",
            [f"{', '.join(c.check.name for c in group)}: {other(v)}" for v, group in by.items()],
        )
        for name, found in grouped(changes, title).items()
        for by in [grouped(found, lambda change: change.other)]
    ]


def largest_shifts(difference: Difference) -> list[dict[str, Any]]:
    """For each train and limit, the speed at which it moves most."""
    groups = grouped(difference.limits, lambda row: (row["train"], row["limit"]))
    return [max(rows, key=lambda row: abs(shift(row) or 0)) for rows in groups.values()]


def shift(row: Mapping[str, Any]) -> float | None:
    """How many metres further in rear of the target a limit moves.

    It is None if only one side has the limit.
    """
    return None if None in (row["old_m"], row["new_m"]) else row["new_m"] - row["old_m"]


def metres(value: float | None, sign: str = "") -> str:
    """A distance to the centimetre, or `none`."""
    return "none" if value is None else f"{value:{sign}.2f}"


def verdict(difference: Difference) -> str:
    """The sentence that sums up a difference."""
    count = len(difference.changes)
    changes = f"{count} change{'s' * (count != 1)}"
    if difference.differs:
        return f"Behaviour differs: {changes}."
    return f"Behaviour is the same: {changes} of form only." if count else "Behaviour is the same."
