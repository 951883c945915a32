"""Changes to the rows, columns, cells and exceptions of a grid table."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from etcs.proofs.difference.equivalence import (
    Comparison,
    Inquiry,
    Observed,
    any_differs,
    compare_expressions,
)
from etcs.proofs.difference.pair import SpecPair, matched, same_signature, signature
from etcs.proofs.difference.results import ChangeKind, Relation, RuleChange, change_of
from etcs.proofs.difference.valuations import Valuation
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Literal, Use, locals_in
from etcs.spec.language.tree import Cell, Table, TableException, combinations

Key = tuple[str, ...]


def table_changes(pair: SpecPair, name: str) -> Iterator[RuleChange]:
    """The rows, columns, cells and exceptions that differ in a table which both sides have."""
    old, new = pair.old.tables[name], pair.new.tables[name]
    if not same_signature(old, new):
        yield change_of("table", name, old, new, old=signature(old), new=signature(new))
        return
    if old.otherwise != new.otherwise:
        texts = {"old": f"otherwise {old.otherwise}", "new": f"otherwise {new.otherwise}"}
        yield change_of("table", name, old, new, old_source=None, new_source=None, **texts)
    grids = _TablePair(pair, old, new)
    yield from grids.lines(old, new, ChangeKind.REMOVED)
    yield from grids.lines(new, old, ChangeKind.ADDED)
    yield from grids.cells()
    yield from grids.exceptions()


def _text(table: Table, key: Key) -> str:
    return table.cell_text(table.entries[key][1]) or "blank"


def _remarks(table: Table, cell: Cell) -> set[str]:
    """Marks whose effect the spec gives only in words."""
    return {mark for mark in cell.marks if table.exceptions[mark].body is None}


@dataclass
class _TablePair:
    pair: SpecPair
    old: Table
    new: Table
    verdicts: dict[object, bool] = field(default_factory=dict)

    def split(self, key: Key) -> tuple[Key, str]:
        """The row and the column of a cell."""
        return (key[:-1], key[-1]) if self.old.columns and self.new.columns else (key, "")

    def lines(self, table: Table, other: Table, kind: ChangeKind) -> Iterator[RuleChange]:
        """The cells that `other` lacks, as whole columns and then whole rows."""
        lines: dict[tuple[str, str], list[Key]] = {}
        for key in table.entries:
            if key not in other.entries:
                row, column = self.split(key)
                whole = column and column not in other.columns
                line = ("column", column) if whole else ("row", ", ".join(row))
                lines.setdefault(line, []).append(key)
        possible = set(combinations(other.parameters))
        for (subject, name), keys in sorted(lines.items(), key=lambda line: line[0][0]):
            implied = (k in possible and table.entries[k][1] == Cell(other.otherwise) for k in keys)
            source = table.entries[keys[0]][0].excerpt if subject == "row" else None
            yield RuleChange(
                table=self.new.clause,
                kind=kind,
                subject=subject,
                name=name,
                owner=table.name,
                behaviour=not all(implied),
                old_source=source if kind is ChangeKind.REMOVED else None,
                new_source=source if kind is ChangeKind.ADDED else None,
                details={"cells": {", ".join(key): _text(table, key) for key in keys}},
            )

    def cells(self) -> Iterator[RuleChange]:
        """A cell with the same marks is unchanged: its exceptions speak for themselves."""
        for key, was, now in matched(self.old.entries, self.new.entries):
            if not (was and now) or was[1] == now[1]:
                continue
            remarked = _remarks(self.old, was[1]) != _remarks(self.new, now[1])
            behaviour = remarked or not (was[1].marks or now[1].marks) or self._may_differ(key)
            if behaviour or set(was[1].marks) != set(now[1].marks):
                row, column = self.split(key)
                yield RuleChange(
                    table=self.new.clause,
                    kind=ChangeKind.CHANGED,
                    subject="cell",
                    name=", ".join(key),
                    owner=self.new.name,
                    old=_text(self.old, key),
                    new=_text(self.new, key),
                    behaviour=behaviour,
                    old_source=was[0].excerpt,
                    new_source=now[0].excerpt,
                    details={"row": ", ".join(row), "column": column or None},
                )

    def _may_differ(self, key: Key) -> bool:
        """Cells that are written alike share a verdict, unless an exception reads their keys."""
        tables = self.old, self.new
        cells = [table.entries[key][1] for table in tables]
        rules = [t.exceptions[m] for t, cell in zip(tables, cells, strict=True) for m in cell.marks]
        keyed = any(locals_in(rule.body) for rule in rules if rule.body)
        if (alike := (*cells, keyed and key)) not in self.verdicts:
            self.verdicts[alike] = self._asked(key)
        return self.verdicts[alike]

    def _asked(self, key: Key) -> bool:
        lookups = [
            Use(t.type, t.name, tuple(map(Literal, dict(t.parameters).values(), key)))
            for t in (self.old, self.new)
        ]

        def probe(world: Valuation, side: int) -> Observed:
            return {"value": world.reader(side, {})(lookups[side], {})}

        read = [analysis.table_expressions(table) for table in (self.old, self.new)]
        return Inquiry(self.pair, probe, read, self.pair.formulas).possible(any_differs)

    def exceptions(self) -> Iterator[RuleChange]:
        """A cell that changed has been judged already, so only the others count here."""
        entries = matched(self.old.entries, self.new.entries)
        used = {
            m for _, was, now in entries if was and now and was[1] == now[1] for m in now[1].marks
        }
        for mark, was, now in matched(self.old.exceptions, self.new.exceptions):
            meaning = was and now and self._exception(was, now)
            if not (meaning and meaning.same):
                yield change_of(
                    "exception",
                    mark,
                    was,
                    now,
                    owner=self.new.name,
                    behaviour=meaning is not None and mark in used,
                    details={"used_by": self._marked(mark)},
                    **(meaning.told if meaning else {}),
                )

    def _marked(self, mark: str) -> list[list[str]]:
        """The cells that carry a mark on either side."""
        entries = (entry for table in (self.new, self.old) for entry in table.entries.items())
        keys = dict.fromkeys(key for key, (_, cell) in entries if mark in cell.marks)
        return [list(key) for key in keys]

    def _exception(self, was: TableException, now: TableException) -> Comparison:
        if was.result != now.result:
            results = (rule.result or "only a remark" for rule in (was, now))
            return Comparison(Relation.DIFFERENT, note="was {}, is {}".format(*results))
        if was.body is None or now.body is None:
            return Comparison(Relation.EQUIVALENT)
        parameters = self.old.parameters, self.new.parameters
        return compare_expressions(self.pair, was.body, now.body, self.pair.formulas, parameters)
