"""Writes what an import changes in a machine or a grid as the lines of an amendment."""

import itertools
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from etcs.spec.baselines import baselines
from etcs.spec.editing.change_blocks import grid_changes, transition_changes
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
    changed: dict[tuple[str, ...], str] = {}
    for pair in (pair for pair in old | new if pair in new and old.get(pair) != new[pair]):
        guard, about = written.get(pair, ("", ""))
        priority, _, labels = str(new[pair]).partition("if ")
        if pair not in old or old[pair].labels != new[pair].labels:
            guard = f"if {labels}"
        changed[pair] = f"\n{2 * INDENT}{priority}-> {pair[1]} {guard} {about}".rstrip()
    return transition_changes(machine.name, old, new, changed)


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
        {
            " | ".join(map(", ".join, key)): {
                column or table.headings[-1]: table.cell_text(cell) for column, cell in row.items()
            }
            for key, row in grid.items()
        }
        for grid in (grid_of(table), content)
    )
    width = len(next(iter(grid_of(table))))
    leading = " | ".join(name for name, _ in table.parameters[:width])
    return grid_changes(table.name, leading, old, new)
