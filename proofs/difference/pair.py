"""Two specifications, and which of their names mean the same."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from etcs.spec.language import analysis
from etcs.spec.language.expressions import Expression, Use, walk
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition, LogicVariable, Table
from etcs.spec.language.types import Enumeration, Type

OLD, NEW = SIDES = 0, 1
SIDE_NAMES = "old", "new"

K = TypeVar("K")
T = TypeVar("T")


def matched(old: Mapping[K, T], new: Mapping[K, T]) -> Iterator[tuple[K, T | None, T | None]]:
    """Each name that either side has, with its old value and its new value, or None."""
    for name in {**new, **old}:
        yield name, old.get(name), new.get(name)


def compatible(old: Type, new: Type) -> bool:
    """Whether one variable can stand for both. Enumerations need a member in common."""
    if isinstance(old, Enumeration) and isinstance(new, Enumeration):
        return not set(old.names).isdisjoint(new.names)
    return old == new


def same_signature(
    old: LogicVariable | Definition | Table, new: LogicVariable | Definition | Table
) -> bool:
    """Whether two rules have compatible results and parameters."""
    kinds = [[rule.type, *(kind for _, kind in rule.parameters)] for rule in (old, new)]
    return len(kinds[OLD]) == len(kinds[NEW]) and all(map(compatible, *kinds))


def signature(rule: LogicVariable | Definition | Table) -> str:
    """The types of a rule's parameters and result, as text."""
    parameters = ", ".join(str(kind) for _, kind in rule.parameters)
    return f"({parameters}) : {rule.type}" if parameters else str(rule.type)


@dataclass(frozen=True)
class SpecPair:
    """The old and the new specification. Index it with OLD or NEW."""

    old: Spec
    new: Spec

    def __getitem__(self, side: int) -> Spec:
        return (self.old, self.new)[side]

    def rule(self, side: int, name: str) -> Definition | Table | None:
        """The table or definition of this name on one side, if there is one."""
        return self[side].tables.get(name) or self[side].definitions.get(name)

    @cached_property
    def common(self) -> frozenset[str]:
        """The tables, filters, formulas and constants that both sides have.

        Each of them is compared by itself.
        """
        return frozenset(
            name
            for name, old, new in (
                *matched(self.old.tables, self.new.tables),
                *matched(self.old.definitions, self.new.definitions),
            )
            if old and new and same_signature(old, new)
            if all(isinstance(rule, Table) or rule.kind != "define" for rule in (old, new))
        )

    @cached_property
    def formulas(self) -> frozenset[str]:
        """The formulas that both sides have."""
        return self.common & {d.name for d in self.new.definitions.values() if d.kind == "formula"}

    @cached_property
    def computed(self) -> frozenset[str]:
        """Inputs of one side that the other defines. The input is taken to have that value."""
        found = {
            name: 1 - side
            for side in SIDES
            for name, variable in self[side].variables.items()
            if variable.kind == "input"
            and (rule := self.rule(1 - side, name))
            and same_signature(variable, rule)
        }

        def goes_round(name: str) -> bool:
            spec = self[found[name]]
            read = analysis.signals_read(spec, analysis.bodies(spec, name))
            return any(signal.name in found for signal in read)

        return frozenset(name for name in found if not goes_round(name))

    def changed_helpers(
        self, old: Iterable[Expression], new: Iterable[Expression], borrowed: Collection[str]
    ) -> tuple[str, ...]:
        """The definitions and tables that the expressions use and that the sides write differently.

        Those in `borrowed` are not looked into.
        """
        names = {**_uses(self.old, old, borrowed), **_uses(self.new, new, borrowed)}
        return tuple(n for n in names if _text(self.rule(OLD, n)) != _text(self.rule(NEW, n)))


def _uses(spec: Spec, roots: Iterable[Expression], borrowed: Collection[str]) -> dict[str, None]:
    found: dict[str, None] = {}
    pending = list(roots)
    while pending:
        for part in walk(pending.pop()):
            if isinstance(part, Use) and part.name not in found and part.name not in borrowed:
                found[part.name] = None
                pending += analysis.bodies(spec, part.name)
    return found


def _text(rule: Definition | Table | None) -> object:
    return (rule.parameters, rule.body) if isinstance(rule, Definition) else rule
