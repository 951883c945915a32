"""Reads a machine from a table with one row for each transition."""

import re
from dataclasses import dataclass, field

from etcs.spec.editing.cells import (
    InputSheet,
    SheetCell,
    SheetRow,
    Spellings,
    fold,
    members,
    quoted,
    without_captions,
)
from etcs.spec.language.tree import Machine

StatePair = tuple[str, str]

_HEADINGS = {
    "from": ("from", "frommode", "fromstate", "source"),
    "to": ("to", "tomode", "tostate", "target"),
    "priority": ("priority", "prio"),
    "conditions": ("conditions", "condition", "condition(s)"),
    "table": ("table",),
}
_NUMBER_OR_DATE = re.compile(r"\d[./:-] ?\w|[A-Za-z]{3}-\d")
_AS_TEXT = "format the column as text, and write the conditions as [5] [6]"


@dataclass(frozen=True)
class TransitionEntry:
    """What a table says of one transition. The order of its conditions does not count."""

    priority: int
    labels: frozenset[str]
    conditions: tuple[str, ...] = field(compare=False)

    @classmethod
    def of(cls, priority: int, conditions: tuple[str, ...]) -> "TransitionEntry":
        """The entry with this priority and these condition labels."""
        return cls(priority, frozenset(conditions), conditions)

    def __str__(self) -> str:
        labels = " ".join(f"[{label}]" for label in self.conditions)
        return f"p{self.priority} if {labels}" if self.priority else f"if {labels}"


# None says that there is no such transition; a pair that is absent is not spoken of.
Entries = dict[StatePair, TransitionEntry | None]


def entries_of(machine: Machine) -> dict[StatePair, TransitionEntry]:
    """The transitions of a machine, by source and target."""
    return {
        (t.source, t.target): TransitionEntry.of(t.priority, t.conditions)
        for t in machine.transitions
    }


class TransitionReader:
    """Reads the priority and the conditions of a transition, in either form of the table."""

    def __init__(self, page: InputSheet, machine: Machine) -> None:
        self.page = page
        self.states = members(machine.type)
        self.present = entries_of(machine)
        self.has_priorities = any(entry.priority for entry in self.present.values())
        self.numbered = [label for label, c in machine.conditions.items() if c.numbered]
        self.labels = Spellings("condition", ((label, label) for label in self.numbered))

    def priority(self, cell: SheetCell, text: str) -> int:
        """The priority that a text such as `4` or `-p4-` gives, or 0 if the machine has none."""
        match = re.fullmatch(r"-? ?[pP]? ?([0-9]{1,4})(?:[.,]0+)? ?-?", text)
        if self.has_priorities and not (match and int(match[1])):
            message = f"{quoted(text)} is not a priority" if text else "the priority is missing"
            raise self.page.fail(cell, "no-priority", message, "priorities start at p1")
        if text and not self.has_priorities:
            raise self.page.fail(cell, "no-priority", "this machine has no priorities")
        return int(match[1]) if match else 0

    def conditions(self, cell: SheetCell, text: str, pair: StatePair) -> tuple[str, ...]:
        """The labels of the conditions that a text such as `5,6` or `[5] [6]` lists."""
        present = self.present[pair].conditions if pair in self.present else ()
        if fold(text) == fold(",".join(present)) != "":
            return present
        text = re.sub(r"^(\d+)\.0+$", r"\1", text)
        if _NUMBER_OR_DATE.search(text):
            message = f"{quoted(text)} looks like a number or date that Excel made of a list"
            raise self.page.fail(cell, "ambiguous", message, _AS_TEXT)
        words = [word for word in re.split(r"(?i)(?:[][,; ]|\bor\b)+", text) if word] or [""]
        labels = tuple(self.labels.find(self.page, cell, word) for word in words)
        if len(set(labels)) < len(labels):
            raise self.page.fail(cell, "duplicate", f"{quoted(text)} lists a condition twice")
        return labels

    def refuse_lost_zero(self, cell: SheetCell, pair: StatePair) -> None:
        """Refuse a list such as `15,4` if it may have been `15,40`.

        With a decimal comma, Excel reads that as a number and drops the zero.
        """
        if not re.fullmatch(r"[0-9]+,[0-9]+", cell.text):
            return
        present = self.present[pair].labels if pair in self.present else frozenset()
        first, second = cell.text.split(",")
        likely = self.page.separator == ";" and f"{second}0" in self.numbered
        if not {first, second} <= present and (likely or {first, f"{second}0"} <= present):
            message = f"`{cell.text}` may be `{cell.text}0`, which Excel took for a number"
            raise self.page.fail(cell, "ambiguous", message, _AS_TEXT)


def _columns(line: SheetRow) -> dict[str, list[SheetCell]]:
    found = {
        name: [cell for cell in line.filled if fold(cell.text) in spellings]
        for name, spellings in _HEADINGS.items()
    }
    return {name: cells for name, cells in found.items() if cells}


def read_rows(page: InputSheet, machine: Machine, title: str | None = None) -> Entries | None:
    """The transitions, or None if there is no header. `title` picks rows by their `table` cell."""
    header = next((line for line in page.lines if {"from", "to"} <= _columns(line).keys()), None)
    if header is None:
        return None
    reader = TransitionReader(page, machine)
    needed = ["conditions", *["priority"] * reader.has_priorities, *["table"] * (title is not None)]
    columns = _header_columns(page, header, needed)
    entries: Entries = {}
    places: dict[StatePair, SheetCell] = {}
    for line in without_captions(page, page.body(header), reader.states):
        cells = {name: line.at(column) for name, column in columns.items()}
        if title is not None and fold(cells["table"].text) != fold(title):
            continue
        with page.checking():
            page.refuse_strays(header, line, after=min(columns.values()))
            pair, entry = _transition(reader, cells)
            if pair in places:
                message = f"{pair[0]} to {pair[1]} is already in cell {places[pair].name}"
                raise page.fail(
                    cells["from"], "duplicate", message, "list its conditions in one row"
                )
            places[pair], entries[pair] = cells["from"], entry
    return entries


def refuse_other_titles(page: InputSheet, titles: list[str]) -> None:
    """In a table of several machines, refuse a row that belongs to none of them."""
    known = Spellings("table", ((title, title) for title in titles))
    for header in [line for line in page.lines if {"from", "table"} <= _columns(line).keys()][:1]:
        for line in (line for line in page.body(header) if len(line.filled) > 1):
            with page.checking():
                known.find(page, line.at(_columns(header)["table"][0].column))


def _header_columns(page: InputSheet, header: SheetRow, needed: list[str]) -> dict[str, int]:
    found = _columns(header)
    for name, cells in found.items():
        if len(cells) > 1:
            raise page.fail(cells[1], "duplicate", f"cell {cells[0].name} is also headed `{name}`")
    if missing := [name for name in needed if name not in found]:
        raise page.fail(found["from"][0], "header", f"this header has no column `{missing[0]}`")
    columns = {name: cells[0].column for name, cells in found.items()}
    for cell in header.filled:
        if cell.column not in columns.values():
            page.skip(cell, "the column")
    return columns


def _transition(
    reader: TransitionReader, cells: dict[str, SheetCell]
) -> tuple[StatePair, TransitionEntry]:
    page = reader.page
    pair = reader.states.find(page, cells["from"]), reader.states.find(page, cells["to"])
    if pair[0] == pair[1]:
        raise page.fail(cells["to"], "self-loop", f"a transition from {pair[0]} to itself")
    cell = cells.get("priority")
    priority = reader.priority(cell, page.read(cell)) if cell else 0
    cell = cells["conditions"]
    reader.refuse_lost_zero(cell, pair)
    return pair, TransitionEntry.of(priority, reader.conditions(cell, page.read(cell), pair))
