"""Writes what an import changes in a machine or a grid as the lines of an amendment."""

import itertools
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from etcs.spec.baselines import baselines
from etcs.spec.editing.changes import Revision
from etcs.spec.editing.formatter import INDENT, format_declaration
from etcs.spec.editing.grids import Grid, grid_of
from etcs.spec.editing.transitions import StatePair, TransitionEntry, entries_of
from etcs.spec.language.amendments.passages import Passage
from etcs.spec.language.checker.scope import subtrees, tokens
from etcs.spec.language.source import SpecFile
from etcs.spec.language.tree import Machine, Table


def amends_line(srs: str | Path, amendment: Path) -> str:
    """The line with which an amendment at this path names its base."""
    if not (isinstance(srs, str) and srs in baselines()):
        srs = Path(os.path.relpath(Path(srs).resolve(), amendment.parent.resolve())).as_posix()
        srs = f"./{srs}" if srs in baselines() else srs.replace("\\", "\\\\").replace('"', '\\"')
    return f'amends "{srs}"\n'


def changes_text(revisions: Iterable[Revision]) -> str:
    """The changes that give each machine or grid its new content, each after an empty line."""
    blocks: list[str] = []
    for revision in revisions:
        rule, new = revision.rule, revision.content
        blocks += _grid(rule, new) if isinstance(rule, Table) else _machine(rule, new)
    return "".join(f"\n{format_declaration(block)}\n" for block in blocks)


def _machine(machine: Machine, new: dict[StatePair, TransitionEntry]) -> Iterator[str]:
    old, written = entries_of(machine), dict(_written(machine))
    if gone := [f"\n{INDENT}from {a} -> {b}" for a, b in old if (a, b) not in new]:
        yield f"remove transitions of {machine.name}{''.join(gone)}"
    for heading, pairs in (
        ("replace transitions of", [pair for pair in old if new.get(pair, old[pair]) != old[pair]]),
        ("add transitions to", [pair for pair in new if pair not in old]),
    ):
        lines = [f"{heading} {machine.name}"]
        for source in dict.fromkeys(source for source, _ in pairs):
            lines.append(f"{INDENT}from {source}")
            for pair in (pair for pair in pairs if pair[0] == source):
                guard, about = written.get(pair, ("", ""))
                priority, _, labels = str(new[pair]).partition("if ")
                if pair not in old or old[pair].labels != new[pair].labels:
                    guard = f"if {labels}"
                lines.append(f"{2 * INDENT}{priority}-> {pair[1]} {guard} {about}".rstrip())
        if pairs:
            yield "\n".join(lines)


def _written(machine: Machine) -> Iterator[tuple[StatePair, tuple[str, str]]]:
    """The guard of each transition as its author wrote it, and its description and clauses."""
    text = Passage.of(SpecFile(Path(), "", machine.excerpt.text), 0)
    origin: Any
    for origin in subtrees(text.parsed(), "origin"):
        sources, *transitions = origin.children
        for source, node in itertools.product(tokens(sources), transitions):
            _, target, guard, about = node.children
            when = "when " * (guard.data != "labels")
            yield (
                (str(source), str(target)),
                (when + text.part(guard).text, " ".join(tokens(about))),
            )


def _grid(table: Table, content: Grid) -> Iterator[str]:
    old, new = (
        {tuple(map(", ".join, key)): cells for key, cells in grid.items()}
        for grid in (grid_of(table), content)
    )
    blocks: dict[tuple[str, tuple[str, ...]], list[tuple[str, ...]]] = {}
    wanted: dict[str, tuple[str, ...]]
    for key in old | new:
        if key not in new:
            wanted = {"remove rows of": ()}
        elif key not in old:
            wanted = {"add rows to": tuple(new[key])}
        else:
            added = tuple(column for column in new[key] if column not in old[key])
            changed = tuple(column for column in old[key] if old[key][column] != new[key][column])
            both = (("add columns to", added), ("replace cells of", changed))
            wanted = {heading: columns for heading, columns in both if columns}
        for heading, columns in wanted.items():
            blocks.setdefault((heading, columns), []).append(key)
    for (heading, columns), keys in blocks.items():
        leading = [name for name, _ in table.parameters[: len(keys[0])]]
        rows = [[*leading, *(column or table.headings[-1] for column in columns)]]
        rows += [[*key, *(table.cell_text(new[key][c]) for c in columns)] for key in keys]
        lines = (f"\n{INDENT}| {' | '.join(row)} |" for row in rows)
        yield f"{heading} {table.name}{''.join(lines)}"
