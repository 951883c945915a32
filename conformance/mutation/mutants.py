"""The faults that are seeded: each mutant is the spec with one rule changed in one place."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from etcs.conformance.derivation.input_space import tolerance
from etcs.conformance.derivation.subexpressions import compares_quantities, is_atom, show, sites
from etcs.spec.language.expressions import Apply, Expression, Literal, Use
from etcs.spec.language.specification import Spec
from etcs.spec.language.testable import Testable
from etcs.spec.language.tree import Cell, Definition, Machine, MachineTransition, Table
from etcs.spec.language.types import BOOL

_DUAL = {"and": "or", "or": "and"}
_STRICTNESS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_CONSTANT_CHANGE = Fraction(1, 10)
_LEAST_TOLERANCES = 10


@dataclass(frozen=True)
class Mutant:
    """One seeded fault: `rule` takes the place of the spec's rule of the same name.

    If `place` is given, `rule` holds only that state or cell. A mutant with `needs` behaves like
    the spec unless that condition holds.
    """

    operator: str
    change: str
    rule: Testable
    place: tuple[str, ...] = ()
    needs: str = ""

    def applied(self, spec: Spec) -> Spec:
        """The spec with this fault in it."""
        rule = self.rule
        if isinstance(rule, Machine):
            return replace(spec, machines=spec.machines | {rule.name: rule})
        if isinstance(rule, Table):
            return replace(spec, tables=spec.tables | {rule.name: rule})
        return replace(spec, definitions=spec.definitions | {rule.name: rule})

    def __str__(self) -> str:
        return f"{' '.join([self.rule.name, *self.place])}: {self.operator}: {self.change}"


def changed_expressions(body: Expression) -> Iterator[tuple[str, str, Expression]]:
    """Each fault of an expression: its kind, its description and the changed expression."""
    for site, rebuild in sites(body):
        for operator, other in _variations(site):
            yield operator, f"`{show(other)}` for `{show(site)}`", rebuild(other)


def _variations(site: Expression) -> Iterator[tuple[str, Expression]]:
    if is_atom(site) or (isinstance(site, Use) and site.type == BOOL):
        yield "negated signal", Apply(BOOL, "not", (site,))
    if isinstance(site, Apply) and site.operator in _DUAL:
        yield "and for or", replace(site, operator=_DUAL[site.operator])
        for at in range(len(parts := site.arguments)):
            rest = parts[:at] + parts[at + 1 :]
            yield "dropped signal", replace(site, arguments=rest) if rest[1:] else rest[0]
    if isinstance(site, Apply) and site.operator in _STRICTNESS and compares_quantities(site):
        yield "changed comparison", replace(site, operator=_STRICTNESS[site.operator])
    if isinstance(site, Literal) and isinstance(site.value, Fraction):
        step = max(abs(site.value) * _CONSTANT_CHANGE, _LEAST_TOLERANCES * tolerance(site.type))
        for value in (site.value - step, site.value + step):
            yield "changed constant", replace(site, value=value)


def of_definition(rule: Definition) -> Iterator[Mutant]:
    """The mutants of a definition, formula or constant."""
    for operator, change, body in changed_expressions(rule.body):
        yield Mutant(operator, change, replace(rule, body=body))


def of_machine(machine: Machine) -> Iterator[Mutant]:
    """The mutants of a machine's transitions and conditions."""
    for state in machine.type.names:
        for operator, change, needs, exits in _changed_exits(machine, state):
            rule = replace(machine, transitions=exits, beats=frozenset())
            yield Mutant(operator, change, rule, (state,), needs)
    for label, condition in machine.conditions.items():
        for operator, change, body in changed_expressions(condition.body):
            conditions = machine.conditions | {label: replace(condition, body=body)}
            yield Mutant(
                operator, f"in [{label}], {change}", replace(machine, conditions=conditions)
            )


def _changed_exits(
    machine: Machine, state: str
) -> Iterator[tuple[str, str, str, tuple[MachineTransition, ...]]]:
    exits = machine.exits[state]
    targets = [name for name in machine.type.names if name != state]
    numbered = [label for label, condition in machine.conditions.items() if condition.numbered]
    for t in exits:
        rest = tuple(other for other in exits if other is not t)
        yield "dropped transition", f"to {t.target}", "", rest
        for target in (name for name in targets if name != t.target):
            yield "wrong target", f"{target} for {t.target}", "", (*rest, replace(t, target=target))
        for label in t.conditions if len(t.conditions) > 1 else ():
            fewer = replace(t, conditions=tuple(c for c in t.conditions if c != label))
            yield "dropped condition", f"[{label}] to {t.target}", label, (*rest, fewer)
        for label in (c for c in numbered if c not in t.conditions):
            more = replace(t, conditions=(*t.conditions, label))
            yield "added condition", f"[{label}] to {t.target}", label, (*rest, more)
    for t, u in itertools.combinations(exits, 2):
        if t.priority != u.priority:
            rest = tuple(other for other in exits if other is not t and other is not u)
            swapped = replace(t, priority=u.priority), replace(u, priority=t.priority)
            yield "swapped priority", f"{t.target} and {u.target}", "", (*rest, *swapped)
    ranks = {"first": -1, "last": max((t.priority for t in exits), default=0) + 1}
    absent = [name for name in targets if all(t.target != name for t in exits)]
    for target, label, rank in itertools.product(absent, numbered, ranks):
        new = MachineTransition(
            source=state,
            target=target,
            priority=ranks[rank],
            conditions=(label,),
            description="",
            clauses=(),
            excerpt=machine.excerpt,
        )
        yield "added transition", f"[{label}] to {target}, ranked {rank}", label, (*exits, new)


def of_table(table: Table) -> Iterator[Mutant]:
    """The mutants of a table's cells and exceptions."""
    bodies = {mark: e.body for mark, e in table.exceptions.items() if e.body is not None}
    for keys, (row, cell) in table.entries.items():
        for operator, other in _changed_cells(table, cell, list(bodies)):
            alone = replace(row, keys=tuple((key,) for key in keys), cells=(other,))
            change = f"`{table.cell_text(other)}` for `{table.cell_text(cell)}`"
            yield Mutant(operator, change, replace(table, rows=(alone,), columns=()), keys)
    for mark, whole in bodies.items():
        for operator, change, body in changed_expressions(whole):
            exceptions = table.exceptions | {mark: replace(table.exceptions[mark], body=body)}
            yield Mutant(operator, f"in {mark}, {change}", replace(table, exceptions=exceptions))


def _changed_cells(table: Table, cell: Cell, marks: list[str]) -> Iterator[tuple[str, Cell]]:
    for value in table.type.names:
        if value != cell.value:
            yield "changed cell", Cell(value, cell.marks)
    for mark in marks:
        if mark in cell.marks:
            yield "dropped exception", Cell(cell.value, tuple(m for m in cell.marks if m != mark))
        else:
            yield "added exception", Cell(cell.value, (*cell.marks, mark))
