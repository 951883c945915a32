"""Works out which signals an expression reads, and which states a step writes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from etcs.spec.language.expressions import Expression, Literal, SignalRead, Use, walk
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import (
    Assignment,
    Claim,
    LogicVariable,
    Machine,
    Step,
    Table,
    Value,
    combinations,
    signal_key,
)


@dataclass(frozen=True)
class SignalSlot:
    """One value of a signal, such as `status(ma)` or `previous mode`.

    A signal with parameters has a slot for each choice of them.
    """

    variable: LogicVariable
    arguments: tuple[str, ...] = ()
    previous: bool = False

    @property
    def key(self) -> str:
        """The name under which a valuation holds this slot."""
        return signal_key(self.variable.name, self.arguments, self.previous)


def slots(variable: LogicVariable, previous: bool = False) -> list[SignalSlot]:
    """The slots of an input or state: one for each choice of its parameters."""
    return [
        SignalSlot(variable, members, previous) for members in combinations(variable.parameters)
    ]


def slot_of(spec: Spec, key: str) -> SignalSlot:
    """The slot that a key such as `previous status(ma)` names."""
    name, _, inside = key.removeprefix("previous ").removesuffix(")").partition("(")
    arguments = tuple(inside.split(", ")) if inside else ()
    return SignalSlot(spec.variables[name], arguments, key.startswith("previous "))


def default_of(spec: Spec, key: str) -> Value:
    """The default value of the signal that a key names."""
    return slot_of(spec, key).variable.default


def bodies(spec: Spec, name: str) -> list[Expression]:
    """The expressions behind a definition or a table."""
    if name in spec.definitions:
        return [spec.definitions[name].body]
    return table_expressions(spec.tables[name])


def table_expressions(table: Table) -> list[Expression]:
    """The conditions of a table's exceptions."""
    return [rule.body for rule in table.exceptions.values() if rule.body is not None]


def assignment_expressions(assignment: Assignment) -> list[Expression]:
    """The indices, the value and the conditions of an assignment."""
    parts = (*assignment.indices, assignment.value, assignment.guard, assignment.selector)
    return [part for part in parts if part is not None]


def machine_expressions(machine: Machine) -> list[Expression]:
    """The conditions of a machine."""
    return [condition.body for condition in machine.conditions.values()]


def reached(spec: Spec, expressions: Iterable[Expression]) -> Iterator[Expression]:
    """Every part of the expressions, and of the definitions and tables that they use."""
    pending, entered = list(expressions)[::-1], set()
    while pending:
        for part in walk(pending.pop()):
            yield part
            if isinstance(part, Use) and part.name not in entered:
                entered.add(part.name)
                pending.extend(bodies(spec, part.name))


def signals_read(spec: Spec, expressions: Iterable[Expression]) -> list[SignalRead]:
    """The signals that the expressions read, directly or through definitions and tables."""
    return [part for part in reached(spec, expressions) if isinstance(part, SignalRead)]


def slots_read(spec: Spec, expressions: Iterable[Expression]) -> list[SignalSlot]:
    """The slots that the expressions may read. An index that is computed may be any member."""
    found: dict[str, SignalSlot] = {}
    for signal in dict.fromkeys(signals_read(spec, expressions)):
        for slot in slots(spec.variables[signal.name], signal.previous):
            pairs = zip(signal.arguments, slot.arguments, strict=True)
            if all(not isinstance(a, Literal) or a.value == member for a, member in pairs):
                found[slot.key] = slot
    return list(found.values())


def steps_of(spec: Spec, name: str) -> list[Step]:
    """The steps that one entry of the cycle may run."""
    return spec.on_entering(name) if name in spec.machines else [spec.steps[name]]


def written_by(spec: Spec, entries: Iterable[str]) -> set[str]:
    """The states that these entries of the cycle may change."""
    names = set()
    for entry in entries:
        names |= {entry} & spec.machines.keys()
        names |= {a.name for step in steps_of(spec, entry) for a in step.assignments}
    return names


def cycle_expressions(spec: Spec) -> list[Expression]:
    """Every expression that one cycle evaluates."""
    expressions = []
    for entry in spec.order:
        if entry in spec.machines:
            expressions += machine_expressions(spec.machines[entry])
        for step in steps_of(spec, entry):
            expressions += [e for a in step.assignments for e in assignment_expressions(a)]
    return expressions


def logic_expressions(spec: Spec) -> list[Expression]:
    """The expressions of the cycle, the tables, the filters and the claims about them.

    The braking formulas and their theorems are left out.
    """
    expressions = cycle_expressions(spec)
    expressions += [e for table in spec.tables.values() for e in table_expressions(table)]
    expressions += [d.body for d in spec.definitions.values() if d.stages]
    expressions += [c.body for c in spec.claims.values() if c.kind not in ("assume", "theorem")]
    expressions += [reach.body for reach in spec.reaches.values()]
    return expressions + [claim.body for claim in assumptions_about(spec, expressions)]


def logic_variables(spec: Spec) -> list[LogicVariable]:
    """The inputs and states of the cycle and the tables, without those of the braking formulas."""
    names = {signal.name for signal in signals_read(spec, logic_expressions(spec))}
    names |= written_by(spec, spec.order)
    return [variable for variable in spec.variables.values() if variable.name in names]


def assumptions_about(spec: Spec, expressions: Iterable[Expression]) -> list[Claim]:
    """The assumptions that share a signal with the expressions, directly or through another."""
    reads = {
        c.name: {s.name for s in signals_read(spec, [c.body])} for c in spec.claims_of("assume")
    }
    names = {signal.name for signal in signals_read(spec, expressions)}
    linked: set[str] = set()
    while more := {n for n, read in reads.items() if read & names or not read} - linked:
        linked |= more
        names.update(*(reads[name] for name in more))
    return [spec.claims[name] for name in reads if name in linked]


def assumptions_at(spec: Spec, machine: Machine) -> list[Claim]:
    """The assumptions that bear on a machine and still hold when it decides.

    An assumption speaks of the start of the cycle, so one that reads a state which an earlier
    step may have changed says nothing here.
    """
    order = spec.order
    stale = written_by(spec, order[: order.index(machine.name)]) if machine.name in order else set()
    own = SignalRead(machine.type, machine.name)
    return [
        claim
        for claim in assumptions_about(spec, [own, *machine_expressions(machine)])
        if all(s.previous or s.name not in stale for s in signals_read(spec, [claim.body]))
    ]
