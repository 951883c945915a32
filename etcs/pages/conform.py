"""The result of a conformance run as a page, with each table coloured."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from etcs.conformance.diagnosis import Fault, faults
from etcs.conformance.judging import CaseStatus, SuiteRun
from etcs.conformance.results import (
    counts_by_table,
    headline,
    mismatch,
    plain_input,
    tally,
    tie_lines,
)
from etcs.pages import render
from etcs.pages.highlight import highlight
from etcs.spec.language.tree import Definition, Machine, Table

Where: TypeAlias = tuple[str, tuple[str, ...]]

_MOST_DETAILED = 500
_COLOURS = {"passed": "good", "partial": "warn", "incomplete": "warn"}
_WORST_FIRST = {
    CaseStatus.NOT_RUN: "open",
    CaseStatus.UNSUPPORTED: "warn",
    CaseStatus.PASSED: "good",
}


@dataclass(frozen=True)
class _Box:
    text: str
    colour: str
    tip: str
    fault: int | None


@dataclass(frozen=True)
class _Grid:
    title: str
    corner: str
    columns: Sequence[str]
    rows: list[tuple[str, list[_Box]]]

    @property
    def faulty(self) -> bool:
        return any(box.colour == "bad" for _, boxes in self.rows for box in boxes)


class _Painter:
    def __init__(self, run: SuiteRun, found: Sequence[Fault]) -> None:
        self.faults = {(f.smallest.case.rule, f.cell): (n, f) for n, f in enumerate(found)}
        self.counts: dict[Where, Counter[CaseStatus]] = {}
        for outcome in run.outcomes:
            case = outcome.case
            moves = [(*case.place, str(target)) for target in case.expected]
            for cell in moves if case.rule in run.suite.spec.machines else [case.place]:
                self.counts.setdefault((case.rule, cell), Counter())[outcome.status] += 1

    def box(self, rule: str, cell: tuple[str, ...], text: str) -> _Box:
        counts = self.counts.get((rule, cell), Counter())
        if (rule, cell) in self.faults:
            number, fault = self.faults[rule, cell]
            return _Box(
                text or "!", "bad", fault.cause, number if number < _MOST_DETAILED else None
            )
        colour = next((colour for status, colour in _WORST_FIRST.items() if counts[status]), "")
        return _Box(text, colour, tally(counts), None)

    def machine(self, table: str, machine: Machine) -> _Grid:
        def text(source: str, target: str) -> str:
            cell = next((t for t in machine.exits[source] if t.target == target), None)
            if cell is None:
                return "stay" if source == target else ""
            labels = [c for c in cell.conditions if machine.conditions[c].numbered]
            priority = f"p{cell.priority}\n" if cell.priority else ""
            return priority + (" ".join(labels) or "when")

        names = machine.type.names
        rows = [(s, [self.box(machine.name, (s, t), text(s, t)) for t in names]) for s in names]
        return _Grid(f"{table} {machine.description}", "from \\ to", names, rows)

    def table(self, clause: str, table: Table) -> _Grid:
        rows: dict[str, list[_Box]] = {}
        for keys, (_, cell) in table.entries.items():
            heading = " / ".join(keys[:-1] if table.columns else keys)
            rows.setdefault(heading, []).append(self.box(table.name, keys, table.cell_text(cell)))
        columns = table.columns or table.headings[-1:]
        return _Grid(f"{clause} {table.description}", "", columns, list(rows.items()))

    def formulas(self, rules: Sequence[Definition]) -> _Grid:
        rows = [(r.name, [self.box(r.name, (r.name,), r.clause)]) for r in rules]
        return _Grid("Commands and limits", "", ["clause"], rows)


def _grids(run: SuiteRun, found: Sequence[Fault]) -> list[_Grid]:
    spec, painter = run.suite.spec, _Painter(run, found)
    tables = {case.rule: case.table for case in run.suite.cases}
    grids = [painter.machine(t, spec.machines[n]) for n, t in tables.items() if n in spec.machines]
    grids += [painter.table(t, spec.tables[n]) for n, t in tables.items() if n in spec.tables]
    formulas = [spec.definitions[name] for name in tables if name in spec.definitions]
    return [*grids, painter.formulas(formulas)] if formulas else grids


def run_page(run: SuiteRun) -> str:
    """Build the page of a conformance run, with its faults and a coloured grid for each table."""
    found = faults(run)
    return render(
        "conform.html",
        run=run,
        spec=run.suite.spec,
        headline=headline(run, found),
        colour=_COLOURS.get(run.verdict, "bad"),
        statuses=list(CaseStatus),
        tables=counts_by_table(run),
        faults=found[:_MOST_DETAILED],
        undetailed=max(len(found) - _MOST_DETAILED, 0),
        grids=_grids(run, found),
        ties=tie_lines(run),
        highlight=highlight,
        mismatch=mismatch,
        plain_input=plain_input,
    )
