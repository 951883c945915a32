"""Groups failed cases by the cell that is at fault, and says what is likely to be wrong there."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from etcs.conformance.cases import Case, CaseKind
from etcs.conformance.judging import CaseOutcome, CaseStatus, SuiteRun
from etcs.spec.language.evaluator import decide
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, Rule, Table

_PROBES = (CaseKind.MCDC, CaseKind.BOUNDARY)


@dataclass(frozen=True)
class Fault:
    """A cell that the implementation has wrong. Of its `failures`, the smallest comes first."""

    cell: tuple[str, ...]
    title: str
    cause: str
    source: Rule
    failures: tuple[CaseOutcome, ...] = field(repr=False)

    @property
    def smallest(self) -> CaseOutcome:
        """The failed case with the fewest conditions and changed signals."""
        return self.failures[0]


def shown(value: object) -> str:
    """An answer as a report prints it."""
    if isinstance(value, float):
        return f"{value:.6g}"
    return json.dumps(value) if isinstance(value, bool) or value == "" else str(value)


def expectation(case: Case) -> str:
    """The answers that pass a case, in words."""
    return " or ".join(map(shown, case.expected)) + (
        f" (within {case.tolerance:.3g})" if case.tolerance else ""
    )


def _size(outcome: CaseOutcome) -> tuple[int, int, int]:
    case = outcome.case
    return len(case.holding), len(case.unusual), len(case.request.get("conditions", ()))


def faults(run: SuiteRun) -> list[Fault]:
    """The faulty cells, in the order of the suite."""
    spec = run.suite.spec
    by_place: dict[tuple[str, tuple[str, ...]], list[CaseOutcome]] = {}
    for outcome in run.outcomes:
        if outcome.status == CaseStatus.FAILED:
            by_place.setdefault((outcome.case.rule, outcome.case.place), []).append(outcome)
    found: list[Fault] = []
    for (name, place), failures in by_place.items():
        failures.sort(key=_size)
        if name in spec.machines:
            found += _machine_faults(spec.machines[name], place[0], failures)
        else:
            found.append(_other_fault(spec, failures))
    return found


def _machine_faults(
    machine: Machine, state: str, failures: Sequence[CaseOutcome]
) -> Iterator[Fault]:
    """Blame each failure of a state on one cell.

    A move that is made for no reason is the fault of its own cell. Any other failure is the fault
    of the cell that was missed.
    """
    idle = [o for o in failures if o.case.expected == (state,)]
    restless = {o.answer for o in idle if o.case.kind not in _PROBES}
    missed = Counter(o.case.expected[0] for o in failures if len(o.case.expected) == 1)
    cells: dict[str, list[CaseOutcome]] = {}
    for outcome in failures:
        enabled = {t.target for t in decide(machine, state, outcome.case.holding).enabled}
        is_state = outcome.answer in machine.type.names
        unfounded = is_state and (outcome.answer in restless - enabled or not enabled)
        target = outcome.answer if unfounded else max(outcome.case.expected, key=missed.__getitem__)
        cells.setdefault(str(target), []).append(outcome)
    for target, group in cells.items():
        cell = next((t for t in machine.exits[state] if t.target == target), None)
        labels = [c for c in cell.conditions if machine.conditions[c].numbered] if cell else []
        title = f"{group[0].case.table} {state} -> {target}" + "".join(f" [{c}]" for c in labels)
        cause = _machine_cause(machine, target, group)
        yield Fault((state, target), title, cause, cell or machine, tuple(group))


def _machine_cause(machine: Machine, target: str, group: Sequence[CaseOutcome]) -> str:
    case, answer = group[0].case, shown(group[0].answer)
    state = case.place[0]
    if answer not in machine.type.names:
        return f"`{answer}` is not a value of {machine.type}"
    if all(o.case.kind in _PROBES for o in group):
        return f"[{case.about}] is evaluated wrongly when {case.purpose.partition(', ')[2]}"
    if answer == target:
        if any(o.case.kind == CaseKind.STAY for o in group):
            return f"it goes to {target} although no condition of {state} holds"
        by = f"[{case.about}]" if case.about else "this input"
        return f"{by} leads to {target}, but should not in {state}"
    enabled = {t.target: t for t in decide(machine, state, case.holding).enabled}
    missed = enabled[target]
    labels = {c for o in group if o.answer == answer for c in o.case.holding}
    alone = {o.case.about for o in group if o.case.kind == CaseKind.TRANSITION} or labels
    by = " ".join(
        f"[{c}]" for c in missed.conditions if c in alone or not alone & {*missed.conditions}
    )
    if answer in enabled:
        ranks = f"{answer} (p{enabled[answer].priority}) wins over {target} (p{missed.priority})"
        return f"wrong priority: {ranks}"
    if answer == state:
        return f"{by} is ignored: it stays in {state}"
    return f"wrong target: {by} leads to {answer} instead of {target}"


def _other_fault(spec: Spec, failures: Sequence[CaseOutcome]) -> Fault:
    case = failures[0].case
    title = f"{case.table} {' / '.join(case.place)}"
    if table := spec.tables.get(case.rule):
        row, _ = table.entries[case.place]
        source = Rule(description=table.description, clauses=table.clauses, excerpt=row.excerpt)
        return Fault(case.place, title, _table_cause(table, failures), source, tuple(failures))
    cause = f"it gives {shown(failures[0].answer)} instead of {expectation(case)}"
    if all(outcome.case.kind == CaseKind.BOUNDARY for outcome in failures):
        cause = f"a threshold is misplaced: {cause}"
    return Fault(case.place, title, cause, spec.definitions[case.rule], tuple(failures))


def _table_cause(table: Table, failures: Sequence[CaseOutcome]) -> str:
    case, answer = failures[0].case, shown(failures[0].answer)
    cell = table.entries[case.place][1]
    if answer not in table.type.names:
        return f"`{answer}` is not a value of {table.type}"
    if all(outcome.case.kind in _PROBES for outcome in failures):
        return f"exception {case.about} is evaluated wrongly when {case.purpose.partition(', ')[2]}"
    if case.kind == CaseKind.EXCEPTION:
        told = table.exceptions[case.about].description
        return f"exception {case.about} ({told}) should give {case.expected[0]}, not {answer}"
    if case.kind == CaseKind.UNMARKED and (
        marks := [mark for mark in case.holding if table.exceptions[mark].result == answer]
    ):
        return f"it applies an exception that the cell does not bear, one of {' '.join(marks)}"
    return (
        f"wrong cell: {answer} instead of {case.expected[0]} ({table.cell_text(cell) or 'blank'})"
    )
