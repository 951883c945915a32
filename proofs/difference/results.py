"""The changes and examples that a comparison of two specifications gives."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

from etcs.spec.language.tree import Excerpt, Rule, Value


class ChangeKind(StrEnum):
    """What happened to a rule. It is `not_specified` if one side leaves a whole table out."""

    ADDED = "added"
    REMOVED = "removed"
    CHANGED = "changed"
    NOT_SPECIFIED = "not_specified"


class Relation(StrEnum):
    """How the new rule stands to the old. A stronger condition holds in fewer situations."""

    EQUIVALENT = "equivalent"
    STRONGER = "stronger"
    WEAKER = "weaker"
    NEITHER = "neither"
    DIFFERENT = "different"
    UNKNOWN = "unknown"


def value_text(value: Value) -> str:
    """A value as the language writes it. A quantity is in SI units."""
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.12g}"


@dataclass(frozen=True)
class Example:
    """Signal values, and what each side makes of them.

    `inputs` are the signals that are not at their defaults. `deciding` are the signals that bring
    about the difference, at their defaults or not. Either gives `old` and `new` if every other
    signal has its default.
    """

    inputs: dict[str, Value]
    old: dict[str, Value]
    new: dict[str, Value]
    deciding: dict[str, Value] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class RuleChange:
    """One thing that differs.

    `table` is its clause, or `signals` or `claims`. `subject` is what sort of thing it is, and
    `owner` the machine, table or enumeration that holds it. `behaviour` is false for a change that
    cannot alter what the on-board does by itself. `through` names the definitions behind it that
    are written differently. `details` holds what is particular to the subject, as JSON.
    """

    table: str
    kind: ChangeKind
    subject: str
    name: str
    owner: str = ""
    description: str = ""
    clauses: tuple[str, ...] = ()
    old: str = ""
    new: str = ""
    behaviour: bool = True
    relation: Relation | None = None
    note: str = ""
    examples: tuple[Example, ...] = ()
    through: tuple[str, ...] = ()
    old_source: Excerpt | None = None
    new_source: Excerpt | None = None
    details: dict[str, Any] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        """The change as an entry of `changes` in diff.json."""
        places = {"old": self.old_source, "new": self.new_source}
        return {
            "table": self.table,
            "kind": str(self.kind),
            "subject": self.subject,
            "name": self.name,
            "owner": self.owner or None,
            **self.details,
            "description": self.description,
            "clauses": list(self.clauses),
            "old": self.old or None,
            "new": self.new or None,
            "behaviour": self.behaviour,
            "relation": self.relation and str(self.relation),
            "note": self.note or None,
            "examples": [asdict(example) for example in self.examples],
            "through": list(self.through),
            "source": {side: at and f"{at.file}:{at.line}" for side, at in places.items()},
        }


def change_of(
    subject: str, name: str, old: Rule | None, new: Rule | None, /, **more: Any
) -> RuleChange:
    """The change to a rule that at least one side has. `more` sets further fields."""
    rule = new or old
    assert rule is not None
    told: dict[str, Any] = {
        "table": rule.clause,
        "kind": ChangeKind.CHANGED
        if old and new
        else ChangeKind.ADDED
        if new
        else ChangeKind.REMOVED,
        "description": rule.description,
        "clauses": rule.clauses,
        "old_source": old and old.excerpt,
        "new_source": new and new.excerpt,
    }
    return RuleChange(subject=subject, name=name, **(told | more))


def not_specified(subject: str, name: str, old: Rule | None, new: Rule | None) -> RuleChange:
    """The change for a rule that one side leaves out.

    That side says nothing about the subject, so the rule counts as neither added nor removed.
    """
    details = {"missing_from": "new" if old else "old"}
    return change_of(subject, name, old, new, kind=ChangeKind.NOT_SPECIFIED, details=details)


@dataclass(frozen=True)
class MachineMove:
    """Where a machine goes, and by which numbered conditions.

    `to` is None if it stays, or if nothing settles the tie between the targets in `tied`.
    """

    to: str | None
    conditions: tuple[str, ...] = ()
    tied: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.to is None:
            return f"ties between {' and '.join(self.tied)}" if self.tied else "stays"
        others = ", ".join(target for target in self.tied if target != self.to)
        labels = "".join(f" [{label}]" for label in self.conditions)
        return f"{self.to}{labels}" + (f" (tied with {others})" if others else "")

    def as_json(self) -> dict[str, Any]:
        """The move as the `old` or `new` of a divergence in diff.json."""
        return {"to": self.to, "conditions": list(self.conditions), "tied": list(self.tied)}


@dataclass(frozen=True, kw_only=True)
class Divergence:
    """Inputs on which two machines leave a state in different ways.

    Without `inputs`, z3 could not tell whether there are any. `deciding` is as in an `Example`.
    """

    table: str
    machine: str
    state: str
    inputs: dict[str, Value] | None = None
    old: MachineMove | None = None
    new: MachineMove | None = None
    within_assumptions: bool = True
    deciding: dict[str, Value] | None = None

    def as_json(self) -> dict[str, Any]:
        """The divergence as an entry of `divergences` in diff.json."""
        return {
            "table": self.table,
            "machine": self.machine,
            "from": self.state,
            "inputs": self.inputs,
            "deciding": self.deciding,
            "old": self.old and self.old.as_json(),
            "new": self.new and self.new.as_json(),
            "within_assumptions": self.within_assumptions,
        }
