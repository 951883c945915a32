"""Answers the questions of `etcs explain`, with the cells and clauses that decide them."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass

from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition, FilterStage, Machine, MachineTransition, Value
from etcs.spec.language.types import Enumeration
from etcs.support.diagnostics import input_error, suggestion
from etcs.support.typed_values import TypedValueError, name_among, plain_name


@dataclass(frozen=True)
class Proviso:
    """An exception of a cell: the answer that it gives instead, and a description of when."""

    mark: str
    result: str
    description: str


@dataclass(frozen=True)
class Consulted:
    """One cell that a filter looks at."""

    clause: str
    table: str
    keys: tuple[str, ...]
    cell: str
    result: str
    exceptions: tuple[Proviso, ...]
    source: str


@dataclass(frozen=True)
class Fate:
    """What becomes of information from one origin if no exception holds, and which cells say so."""

    information: str
    origin: str
    result: str
    cells: tuple[Consulted, ...]


@dataclass(frozen=True)
class Leg:
    """One transition of a route, and the targets of those that would outrank it."""

    source: str
    target: str
    priority: int
    clause: str
    conditions: dict[str, str]
    outranked_by: tuple[str, ...]


def member_named(enum: Enumeration, word: str, what: str) -> str:
    """A member by its name, description or printed name, in any letter case."""
    spellings = {m.name: (m.description, " ".join(m.printed)) for m in enum.members}
    with suppress(TypedValueError):
        return name_among(word, spellings)
    found = [
        name
        for name, texts in spellings.items()
        if any(f"{plain_name(t)} ".startswith(f"{plain_name(word)} ") for t in (name, *texts) if t)
    ]
    if len(found) == 1 and not word.lstrip().startswith("-"):
        return found[0]
    hint = f"it could be {', '.join(found)}" if found else suggestion(word, enum.names)
    raise input_error(word or what, "unknown-name", f"this is not one {what}", hint)


def _enum_of(spec: Spec, signal: str) -> Enumeration:
    kind = spec.variables[signal].type if signal in spec.variables else None
    if not isinstance(kind, Enumeration):
        raise input_error("--srs", "no-table", f"the spec has no enumerated signal `{signal}`")
    return kind


def fates(spec: Spec, information: str, mode: str, level: str, origin: str = "") -> list[Fate]:
    """What the filter does with information in a mode and level, for one origin or for each."""
    rule = next((d for d in spec.definitions.values() if d.stages and d.parameters), None)
    if rule is None or not isinstance(kinds := rule.parameters[0][1], Enumeration):
        raise input_error("--srs", "no-table", "the spec has no filter for received information")
    kind = member_named(kinds, information, "kind of information")
    values = {
        n: member_named(_enum_of(spec, n), word, n)
        for n, word in (("mode", mode), ("level", level))
    }
    origins = _enum_of(spec, "origin")
    chosen = [member_named(origins, origin, "origin")] if origin else origins.names
    return [_fate(spec, rule, kind, {**values, "origin": name}) for name in chosen]


def _fate(spec: Spec, rule: Definition, kind: str, values: Mapping[str, str]) -> Fate:
    evaluator = Evaluator(spec, values)
    bound = {name: values.get(name, kind) for name, _ in rule.parameters}
    cells = []
    for stage in rule.stages:
        if stage.guard is None or evaluator.value(stage.guard, bound):
            cells.append(cell := _consulted(evaluator, stage, bound))
            if rule.passes not in (cell.result, *(e.result for e in cell.exceptions)):
                break
    result = next((cell.result for cell in cells if cell.result != rule.passes), rule.passes)
    return Fate(kind, values["origin"], result, tuple(cells))


def _consulted(evaluator: Evaluator, stage: FilterStage, bound: Mapping[str, Value]) -> Consulted:
    table = evaluator.spec.tables[stage.lookup.name]
    keys = tuple(evaluator.value(argument, bound) for argument in stage.lookup.arguments)
    if keys not in table.entries:
        return Consulted(table.clause, table.name, keys, "", table.otherwise, (), "")
    row, cell = table.entries[keys]
    rules = (table.exceptions[mark] for mark in cell.marks)
    provisos = tuple(Proviso(rule.mark, rule.result, rule.description) for rule in rules)
    source = f"{row.excerpt.file}:{row.excerpt.line}"
    return Consulted(
        table.clause, table.name, keys, table.cell_text(cell), cell.value, provisos, source
    )


def route(spec: Spec, source: str, target: str) -> list[Leg] | None:
    """A shortest chain of transitions by the table, if possible without switching off."""
    if (machine := spec.main_machine) is None:
        raise input_error("--srs", "no-table", "the spec has no machine")
    start, end = (member_named(machine.type, word, "mode") for word in (source, target))
    avoided = {s for rule in spec.recoveries.values() for s in rule.avoiding} or {machine.initial}
    for barred in (avoided - {end}, set()):
        if (path := _shortest(machine, start, end, barred)) is not None:
            return [_leg(machine, transition) for transition in path]
    return None


def _shortest(
    machine: Machine, start: str, end: str, barred: Collection[str]
) -> list[MachineTransition] | None:
    paths: dict[str, list[MachineTransition]] = {start: []}
    for state in (queue := [start]):
        # The lowest priorities first: they are the ordinary moves, not the trips and failures.
        for transition in reversed(machine.exits[state]):
            if transition.target not in paths and transition.target not in barred:
                paths[transition.target] = [*paths[state], transition]
                queue.append(transition.target)
    return paths.get(end)


def _leg(machine: Machine, cell: MachineTransition) -> Leg:
    conditions = {label: machine.conditions[label].description for label in cell.conditions}
    opponents = tuple(other.target for other in machine.opponents(cell))
    return Leg(cell.source, cell.target, cell.priority, cell.clause, conditions, opponents)
