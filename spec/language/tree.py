"""The checked declarations of a specification."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TypeAlias, TypeVar

from etcs.spec.language.clauses import is_identifier
from etcs.spec.language.expressions import Expression, Use, either
from etcs.spec.language.types import Enumeration, Type

T = TypeVar("T")
Value: TypeAlias = bool | str | float
Parameters: TypeAlias = tuple[tuple[str, Type], ...]


@dataclass(frozen=True)
class Excerpt:
    """Lines of a spec file, for a reader to look at."""

    file: str
    line: int
    text: str


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The description, clauses and text that every declaration carries."""

    description: str
    clauses: tuple[str, ...]
    excerpt: Excerpt = field(compare=False)

    @property
    def clause(self) -> str:
        """The first clause that the rule cites, or an empty string."""
        return self.clauses[0] if self.clauses else ""

    @property
    def requirements(self) -> tuple[str, ...]:
        """The project's own requirement identifiers among the clauses."""
        return tuple(filter(is_identifier, self.clauses))


@lru_cache(maxsize=1 << 16)
def signal_key(name: str, arguments: tuple[Value, ...] = (), previous: bool = False) -> str:
    """The name of a signal in a valuation.

    It is written as in the language, for example `previous status(linking)`.
    """
    key = f"{name}({', '.join(map(str, arguments))})" if arguments else name
    return f"previous {key}" if previous else key


def combinations(parameters: Parameters) -> Iterator[tuple[str, ...]]:
    """Every choice of one member for each parameter.

    There is no choice at all if a parameter is not an enumeration.
    """
    return itertools.product(
        *(t.names if isinstance(t, Enumeration) else () for _, t in parameters)
    )


def bind(parameters: Parameters, arguments: Iterable[T]) -> dict[str, T]:
    """The arguments by the names of their parameters."""
    return {name: argument for (name, _), argument in zip(parameters, arguments, strict=True)}


@dataclass(frozen=True, kw_only=True)
class LogicVariable(Rule):
    """An `input`, a `state`, or the state of a machine.

    With parameters, it has a value for each choice of them.
    """

    kind: str
    name: str
    parameters: Parameters
    type: Type
    default: Value
    file: str = field(default="", compare=False)
    """The file in which it stands, even if an amendment has replaced it."""


@dataclass(frozen=True, kw_only=True)
class FilterStage:
    """One table that a filter passes information through, if `guard` holds."""

    lookup: Use
    guard: Expression | None


@dataclass(frozen=True, kw_only=True)
class Definition(Rule):
    """A `constant`, `define`, `formula` or `filter`. A filter's body spells out its stages."""

    kind: str
    name: str
    parameters: Parameters
    type: Type
    body: Expression
    stages: tuple[FilterStage, ...] = ()
    passes: str = ""


@dataclass(frozen=True, kw_only=True)
class MachineCondition(Rule):
    """A numbered condition, or the unnumbered guard of one transition."""

    label: str
    body: Expression
    numbered: bool = True


@dataclass(frozen=True, kw_only=True)
class MachineTransition(Rule):
    """One transition of a machine.

    Priority 1 is the highest, and 0 means that the machine has no priorities.
    """

    source: str
    target: str
    priority: int
    conditions: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Machine(Rule):
    """A state with prioritised transitions.

    `beats` holds (source, winner, loser) for each tie that a recorded choice settles.
    """

    name: str
    type: Enumeration
    initial: str
    transitions: tuple[MachineTransition, ...]
    conditions: dict[str, MachineCondition]
    final: dict[str, Rule]
    preference: tuple[str, ...] = ()
    beats: frozenset[tuple[str, str, str]] = frozenset()

    @cached_property
    def exits(self) -> dict[str, tuple[MachineTransition, ...]]:
        """The transitions out of each state, in the order in which they would win."""

        def rank(t: MachineTransition) -> tuple[int, int, int]:
            losses = sum((t.source, other, t.target) in self.beats for other in self.type.names)
            return t.priority, losses, self.type.names.index(t.target)

        return {
            state: tuple(sorted((t for t in self.transitions if t.source == state), key=rank))
            for state in self.type.names
        }

    @cached_property
    def cells(self) -> dict[tuple[str, str], MachineTransition]:
        """Each transition by its source and target."""
        return {(t.source, t.target): t for t in self.transitions}

    def guard(self, transition: MachineTransition) -> Expression:
        """The expression that enables a transition: any one of its conditions holds."""
        return either(*(self.conditions[label].body for label in transition.conditions))

    def numbered(self, labels: Iterable[str]) -> tuple[str, ...]:
        """Those of the labels that belong to numbered conditions, and not to `when` guards."""
        return tuple(label for label in labels if self.conditions[label].numbered)

    def opponents(
        self, transition: MachineTransition, by_choice: bool = True
    ) -> list[MachineTransition]:
        """The transitions that are taken before this one if they are enabled too.

        They have a higher priority or, with `by_choice`, win the tie by a recorded choice.
        """
        return [
            other
            for other in self.exits[transition.source]
            if other.priority < transition.priority
            or (by_choice and (other.source, other.target, transition.target) in self.beats)
        ]


@dataclass(frozen=True)
class Cell:
    """One cell of a grid: a member of the table's type, and the marks of its exceptions."""

    value: str
    marks: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableRow:
    """A row of a grid.

    One key may list several members. `printed` holds the headings that the standard gives the row.
    """

    keys: tuple[tuple[str, ...], ...]
    cells: tuple[Cell, ...]
    printed: tuple[str, ...]
    excerpt: Excerpt = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class TableException(Rule):
    """An exception that turns a marked cell into `result` when `body` holds.

    A mere remark has no body.
    """

    mark: str
    result: str
    body: Expression | None


@dataclass(frozen=True, kw_only=True)
class Table(Rule):
    """A grid. `columns` are members of the last parameter, or empty if there is one column.

    Keys that satisfy `domain` ought to have a cell; those without one give `otherwise`.
    """

    name: str
    parameters: Parameters
    type: Enumeration
    domain: Expression | None
    otherwise: str
    headings: tuple[str, ...]
    columns: tuple[str, ...]
    rows: tuple[TableRow, ...]
    exceptions: dict[str, TableException]

    def cell_text(self, cell: Cell) -> str:
        """A cell as the standard prints it, such as `A [2] [13]`."""
        return " ".join([self.type.by_name[cell.value].printed[0], *cell.marks]).strip()

    @cached_property
    def entries(self) -> dict[tuple[str, ...], tuple[TableRow, Cell]]:
        """Each cell with its row, by the arguments that select it."""
        columns: list[tuple[str, ...]] = [(column,) for column in self.columns] or [()]
        return {
            (*key, *column): (row, cell)
            for row in self.rows
            for key in itertools.product(*row.keys)
            for column, cell in zip(columns, row.cells, strict=True)
        }


@dataclass(frozen=True, kw_only=True)
class Assignment(Rule):
    """One line `set name(indices) to value`, which assigns for all members of `each` at once.

    Its `when` is split in two: `guard` does not depend on `each`, and `selector` does.
    """

    name: str
    indices: tuple[Expression, ...]
    each: Parameters
    value: Expression
    guard: Expression | None
    selector: Expression | None


@dataclass(frozen=True, kw_only=True)
class Step(Rule):
    """Assignments in order. With `on_entering`, they run whenever that machine has moved."""

    name: str
    on_entering: str
    assignments: tuple[Assignment, ...]


@dataclass(frozen=True, kw_only=True)
class Cycle(Rule):
    """The steps and machines of one cycle, in order."""

    order: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Claim(Rule):
    """An `assume`, `fact`, `invariant`, `never`, `possible` or `theorem`."""

    kind: str
    name: str
    parameters: Parameters
    body: Expression
    machine: str = ""
    belief: bool = False


@dataclass(frozen=True, kw_only=True)
class Reach(Rule):
    """The claim that runs reach exactly those combinations of `states` for which `body` holds."""

    name: str
    states: tuple[str, ...]
    body: Expression


@dataclass(frozen=True, kw_only=True)
class Recovery(Rule):
    """The claim that a machine can always get back to `goal` without entering `avoiding`.

    Nothing is claimed for the states in `exempt`.
    """

    name: str
    machine: str
    goal: str
    avoiding: tuple[str, ...]
    exempt: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Known(Rule):
    """A reviewed finding. `ties` are (source, winner, loser); `covers` are names of checks."""

    name: str
    severity: str
    cause: str
    choice: str
    machine: str
    when: Expression | None
    ties: tuple[tuple[str, str, str], ...]
    covers: tuple[str, ...]


SEVERITIES = ("high", "medium", "low")
