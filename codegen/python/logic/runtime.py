"""What the generated machines and tables are made of. It is copied into every generated package."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import EnumType, StrEnum
from itertools import compress, product
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from transitions import Machine

Member = TypeVar("Member", bound=StrEnum)
Key = TypeVar("Key")


class _QuickEnumType(EnumType):
    def __iter__(cls: type[Key]) -> Iterator[Key]:
        members: dict[str, Key] = vars(cls)["_member_map_"]
        return iter(members.values())


class QuickEnum(StrEnum, metaclass=_QuickEnumType):
    """A StrEnum whose members are listed ten times as fast, as many rules go through them."""


class UnsettledTieError(Exception):
    """Transitions of equal priority are enabled, and the spec does not say which to take."""


@dataclass(frozen=True)
class Condition:
    """A condition of a machine. A transition's own guard has no label."""

    label: str
    description: str
    holds: Callable[[Any], bool] = field(repr=False)

    def __str__(self) -> str:
        return f"[{self.label}] {self.description}".strip() if self.label else self.description


@dataclass(frozen=True)
class Transition(Generic[Member]):
    """One cell of a transition table. It wins a tie against the targets in `beats`."""

    source: Member
    target: Member
    priority: int
    conditions: tuple[Condition, ...]
    clause: str
    beats: tuple[Member, ...] = ()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def enabled(self, signals: Any) -> bool:
        """Whether any of the cell's conditions holds."""
        return any(condition.holds(signals) for condition in self.conditions)


@dataclass(frozen=True)
class Move(Generic[Member]):
    """Why a machine moves: the conditions that hold, and the enabled transitions that lost."""

    source: Member
    target: Member
    priority: int
    conditions: tuple[Condition, ...]
    clause: str
    outranked: tuple["Move[Member]", ...] = ()

    def __str__(self) -> str:
        why = " and ".join(filter(None, map(str, self.conditions)))
        text = f"{self.source} -> {self.target} (p{self.priority}, {self.clause})"
        text += f" by {why}" if why else ""
        for other in self.outranked:
            how = "was chosen over" if other.priority == self.priority else "outranked"
            labels = "".join(f" [{c.label}]" for c in other.conditions if c.label)
            text += f"; {how} {other.target} (p{other.priority}{labels})"
        return text


class PriorityMachine(Generic[Member]):
    """A `transitions` machine that takes the enabled transition of the highest priority.

    `exits` lists the transitions out of each state, the one that would win first. Many machines
    never move, so `machine` is built when it, or a method that it adds here, is first used.
    """

    exits: Mapping[Member, Sequence[Transition[Member]]]
    machine: Machine
    trigger: Callable[..., bool]

    def __init__(self, state: Member) -> None:
        self.state = self._initial = state

    if not TYPE_CHECKING:  # A type checker is still to report a misspelt attribute.

        def __getattr__(self, name: str) -> Any:
            if not name.startswith("_") and "_initial" in vars(self):
                self._build(vars(self).pop("_initial"))
            return object.__getattribute__(self, name)

    def _build(self, initial: Member) -> None:
        self.machine = Machine(
            None,
            states=list(self.exits),
            initial=initial,
            auto_transitions=False,
            ignore_invalid_triggers=True,
            after_state_change="entered",
        )
        for cell in (cell for cells in self.exits.values() for cell in cells):
            self.machine.add_transition("cycle", cell.source, cell.target, conditions=cell.enabled)
        self.machine.add_model(self, initial=self.state)

    def decide(self, signals: Any) -> Move[Member] | None:
        """The move that these signals call for, without making it."""
        for transition in self.exits[self.state]:  # Nearly always, nothing holds.
            for condition in transition.conditions:
                if condition.holds(signals):
                    return self._choose(lambda condition: condition.holds(signals))
        return None

    def decide_by_labels(self, labels: Collection[str]) -> Move[Member] | None:
        """The move if just the conditions with these labels hold."""
        return self._choose(lambda condition: condition.label in labels)

    def step(self, signals: Any) -> Move[Member] | None:
        """Move if a transition is enabled, and say why. Entering a state may change `signals`."""
        move = self.decide(signals)
        if move is not None:
            self.trigger("cycle", signals)
        return move

    def entered(self, signals: Any) -> None:
        """Called by the `transitions` machine after each change of state."""

    def _choose(self, holds: Callable[[Condition], bool]) -> Move[Member] | None:
        enabled = [
            (transition, holding)
            for transition in self.exits[self.state]
            if (holding := tuple(filter(holds, transition.conditions)))
        ]
        if not enabled:
            return None
        (best, holding), *others = enabled
        for other, _ in others:
            if other.priority == best.priority and other.target not in best.beats:
                raise UnsettledTieError(f"from {best.source}, {best.target} and {other.target} tie")
        lost = tuple(Move(t.source, t.target, t.priority, held, t.clause) for t, held in others)
        return Move(best.source, best.target, best.priority, holding, best.clause, lost)


@dataclass(frozen=True)
class Exemption(Generic[Member]):
    """An exception of a table: where a cell bears its mark and it holds, it gives `result`."""

    description: str
    result: Member
    holds: Callable[..., bool] = field(repr=False)


@dataclass(frozen=True)
class Answer(Generic[Member]):
    """What a table says, with the cell and, if one decided, the exception."""

    result: Member
    clause: str
    keys: tuple[StrEnum, ...]
    cell: str
    exception: str = ""
    reason: str = ""

    def __str__(self) -> str:
        text = f"{self.result}: {self.clause}, {' / '.join(self.keys)} is {self.cell or 'blank'}"
        return f"{text}; exception {self.exception}: {self.reason}" if self.exception else text


class Grid(Generic[Member]):
    """A table. Each row is a text of cells, as in the standard, parted by `|`."""

    def __init__(
        self,
        clause: str,
        values: Mapping[str, Member],
        otherwise: Member,
        exceptions: Mapping[str, Exemption[Member]],
        columns: Sequence[StrEnum],
        rows: Mapping[tuple[StrEnum, ...], str],
    ) -> None:
        self.clause = clause
        self.otherwise = otherwise
        self.exceptions = exceptions
        self.cells: dict[tuple[StrEnum, ...], tuple[Answer[Member], list[str]]] = {}
        ends: list[tuple[StrEnum, ...]] = [(column,) for column in columns] or [()]
        for row, text in rows.items():
            for end, cell in zip(ends, map(str.strip, text.split("|")), strict=True):
                value, *marks = re.split(r" ?(?=[\[{])", cell)
                answer = Answer(values[value], clause, (*row, *end), cell)
                self.cells[answer.keys] = answer, [mark for mark in marks if mark in exceptions]

    def look_up(self, signals: Any, *keys: StrEnum) -> Answer[Member]:
        """The answer of the cell with these keys, or of the first of its exceptions that holds."""
        if (cell := self.cells.get(keys)) is None:
            return Answer(self.otherwise, self.clause, keys, "")
        answer, marks = cell
        for mark in marks:
            if (rule := self.exceptions[mark]).holds(signals, *keys):
                return Answer(rule.result, self.clause, keys, answer.cell, mark, rule.description)
        return answer


def assign(members: set[Key], values: Mapping[Key, bool]) -> None:
    """Put each key into the set or take it out."""
    members.difference_update(values)
    members.update(compress(values, values.values()))


def at_most_one(*flags: bool) -> bool:
    """Whether no two of the flags are true."""
    return sum(flags) <= 1


@dataclass(frozen=True)
class Layout:
    """Where a signal of the spec lies in `Signals`: its field, its type and its indices."""

    field: str
    kind: Callable[[Any], Any]
    indices: tuple[Any, ...] = ()

    def key(self, members: Iterable[str]) -> Any:
        """The key in the signal's set or dict for members that are given by name."""
        found = tuple(enum(member) for enum, member in zip(self.indices, members, strict=True))
        return found[0] if len(found) == 1 else found


def write_values(signals: Any, layouts: Mapping[str, Layout], values: Mapping[str, Any]) -> None:
    """Set signals that are named as in the spec, such as `previous level` or `status(ma)`."""
    for key, given in values.items():
        name, _, inside = key.removesuffix(")").partition("(")
        if name not in layouts or not hasattr(signals, (layout := layouts[name]).field):
            raise ValueError(f"there is no signal {name!r}")
        if layout.kind is bool and not isinstance(given, bool):
            raise ValueError(f"{key} is true or false, not {given!r}")
        index = layout.key(member.strip() for member in inside.split(",") if inside)
        if not layout.indices:
            setattr(signals, layout.field, layout.kind(given))
        elif layout.kind is bool:
            assign(getattr(signals, layout.field), {index: given})
        else:
            getattr(signals, layout.field)[index] = layout.kind(given)


def read_values(signals: Any, layouts: Mapping[str, Layout]) -> dict[str, Any]:
    """Every signal, named as in the spec."""
    values = {}
    for name, layout in layouts.items():
        if (held := getattr(signals, layout.field, None)) is None:
            continue
        if not layout.indices:
            values[name] = held
            continue
        for members in product(*layout.indices):
            index = members[0] if len(members) == 1 else members
            value = index in held if layout.kind is bool else held[index]
            values[f"{name}({', '.join(members)})"] = value
    return values
