"""A difference arranged for reading. The terminal and the page both follow this outline."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from etcs.proofs.difference.comparison import Difference
from etcs.proofs.difference.findings import CheckFate, Fate, FindingOutcome, Status
from etcs.proofs.difference.results import (
    ChangeKind,
    Divergence,
    Example,
    Relation,
    RuleChange,
    value_text,
)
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
_MOST_OF_A_KIND = 4
_STATUSES = {
    Status.CLOSES: "Findings that close",
    Status.SHRINKS: "Findings that shrink, but do not close",
    Status.APPEARS: "Findings that appear",
    Status.GROWS: "Findings that grow",
    Status.UNDECIDED: "Findings that z3 could not decide on some side",
    Status.UNCHECKED: "Findings that are not checked as before, and so not shown to close",
    Status.UNRECORDED: "Findings that stay, but lose their record",
}
LIMITS_METHOD = (
    "The example trains approach one EOA on level track, with its SvL 100 m further on. A negative"
    " distance lies beyond the EOA. Every speed from standstill to the train's top speed is tried,"
    " in steps of 0.01 km/h. With another train or track, a limit may move further."
)
RELATIONS = {
    Relation.STRONGER: "holds in fewer situations than before",
    Relation.WEAKER: "holds in more situations than before",
    Relation.NEITHER: "holds in some new situations, and has ceased to hold in some old ones",
    Relation.DIFFERENT: "gives another value",
    Relation.EQUIVALENT: "means the same",
    Relation.UNKNOWN: "is written differently, and z3 could not tell whether it means the same",
}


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
    return ", ".join(_value_text(*item) for item in values.items())


def _value_text(key: str, value: Value) -> str:
    if isinstance(value, bool):
        return key if value else f"not {key}"
    return f"{key} = {value_text(value)}"


def deciding_text(example: Example | Divergence) -> str:
    """The signals that decide an example. Many of one name at their default are told as one."""
    values, moved = example.deciding or {}, example.inputs or {}
    usual = grouped((key for key in values if key not in moved), lambda key: key.partition("(")[0])
    many = {name: keys for name, keys in usual.items() if len(keys) > _MOST_OF_A_KIND}
    hidden = {key for keys in many.values() for key in keys}
    parts = [_value_text(key, value) for key, value in values.items() if key not in hidden]
    for name in many:
        other = "other " * any(key.startswith(f"{name}(") for key in values.keys() - hidden)
        parts.append(f"every {other}{name}(...) at its default")
    return ", ".join(parts) or "every signal at its default"


def outcomes_text(example: Example) -> tuple[str, str]:
    """What the old side and the new side make of an example, as text."""

    def text(outcome: Mapping[str, Value]) -> str:
        return value_text(outcome["value"]) if list(outcome) == ["value"] else values_text(outcome)

    return text(example.old), text(example.new)


def findings(difference: Difference) -> dict[str, list[FindingOutcome]]:
    """The findings to which something happens, under their headings."""
    outcomes = difference.findings.outcomes if difference.findings else ()
    by_status = grouped(outcomes, lambda outcome: outcome.status)
    return {title: by_status[status] for status, title in _STATUSES.items() if status in by_status}


def finding_title(outcome: FindingOutcome) -> str:
    """A finding's title, and whether a record covers it."""
    known = f"{outcome.name}, {outcome.severity}" if outcome.severity else "not reviewed"
    return f"{outcome.title} ({known})"


def finding_lines(outcome: FindingOutcome) -> list[str]:
    """The checks of a finding, by what becomes of them."""
    lines = [
        f"{counted(len(checks), 'check')} {told}: {', '.join(each.check.name for each in checks)}"
        for told, checks in grouped(outcome.checks, _fate_text).items()
    ]
    stale = "its record matches nothing now, and fails `etcs prove` until it is removed"
    return lines + [stale] * outcome.stale


def _fate_text(each: CheckFate) -> str:
    old, new = (str(check.verdict) if check else "no such check" for check in (each.old, each.new))
    if each.fate is Fate.STILL_REFUTED:
        return "still refuted" + ", and no record covers that now" * each.unrecorded
    if each.fate is Fate.UNCHECKED and each.new:
        return f"{old} => {new}, but the claim itself is another"
    if each.fate is Fate.CLOSED and not each.new:
        return f"{old} => the tie is gone"
    if each.fate is Fate.CLOSED and each.check.assumptions:
        return f"{old} => holds if we assume {', '.join(each.check.assumptions)}"
    return f"{old} => {new}"


def run_text(run: Mapping[str, Any], side: str) -> str:
    """How a scenario ends on one side."""
    result = run[side]
    if result["refused"]:
        return f"cannot be run: {result['refused']}"
    return f"{'passes' if result['ok'] else 'fails'}; modes {' '.join(result['modes'])}"


def moment_text(first: Mapping[str, Any]) -> str:
    """When two runs first differ, and in what."""
    what = "an event" if first["what"] == "event" else first["what"]
    return f"first at {first['time_s']:.1f} s and {first['position_m']:.0f} m, in {what}"


def largest_shifts(difference: Difference) -> list[dict[str, Any]]:
    """For each train and limit, the speed at which it moves most."""
    groups = grouped(difference.limits, lambda row: (row["train"], row["limit"]))
    return [next((row for row in rows if row.get("largest")), rows[0]) for rows in groups.values()]


def shift(row: Mapping[str, Any]) -> float | None:
    """How many metres further in rear of the target a limit moves.

    It is None if only one side has the limit.
    """
    return None if None in (row["old_m"], row["new_m"]) else row["new_m"] - row["old_m"]


def metres(value: float | None, sign: str = "") -> str:
    """A distance to the centimetre, or `none`."""
    return "none" if value is None else f"{value:{sign}.2f}"


def counted(count: int, noun: str) -> str:
    """A number with its noun, such as `2 changes`."""
    return f"{count} {noun}{'s' * (count != 1)}"


def runs_verdict(difference: Difference) -> str:
    """How many of the scenarios go differently."""
    count = sum(run["differs"] for run in difference.runs)
    verb = "goes" if count == 1 else "go"
    return f"{count} of {counted(len(difference.runs), 'run')} {verb} differently"


def verdict(difference: Difference) -> str:
    """The sentence that sums up a difference."""
    count = len(difference.changes)
    changes = counted(count, "change")
    if difference.differs:
        return f"Behaviour differs: {changes}."
    return f"Behaviour is the same: {changes} of form only." if count else "Behaviour is the same."
