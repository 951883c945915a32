"""The blocks of an amendment that turn one grid or machine into another."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from etcs.spec.editing.formatter import format_declaration

Cells = Mapping[str, Mapping[str, str]]
"""The text of each cell, by the leading fields of its row and by its column."""

_ORDER = ("remove rows of", "add columns to", "add rows to", "replace cells of")


def grid_text(grid: Iterable[Sequence[str]]) -> str:
    """The rows of a table, each on a new line."""
    return "".join(f"\n    | {' | '.join(row)} |" for row in grid)


def grid_changes(name: str, leading: str, old: Cells, new: Cells) -> Iterator[str]:
    """Rows that change in the same columns share a block. `leading` heads the leading fields."""
    before, after = ({column: 0 for row in it.values() for column in row} for it in (old, new))
    if gone := [column for column in before if after and column not in after]:
        yield f"remove columns {', '.join(gone)} of {name}"
    blocks: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for row in {**old, **new}:
        for block in _row_changes(old.get(row), new.get(row)):
            blocks.setdefault(block, []).append(row)
    for heading, columns in sorted(blocks, key=lambda block: _ORDER.index(block[0])):
        rows = ([row, *(new[row][c] for c in columns)] for row in blocks[heading, columns])
        yield format_declaration(f"{heading} {name}{grid_text([[leading, *columns], *rows])}")


def _row_changes(
    old: Mapping[str, str] | None, new: Mapping[str, str] | None
) -> Iterator[tuple[str, tuple[str, ...]]]:
    if new is None:
        yield "remove rows of", ()
    elif old is None:
        yield "add rows to", tuple(new)
    else:
        if added := tuple(column for column in new if column not in old):
            yield "add columns to", added
        if changed := tuple(each for each in new if old.get(each, new[each]) != new[each]):
            yield "replace cells of", changed


def transition_changes(
    name: str,
    old: Collection[tuple[str, ...]],
    new: Collection[tuple[str, ...]],
    changed: Mapping[tuple[str, ...], str],
) -> Iterator[str]:
    """`old` and `new` list the source and target of each transition.

    `changed` has the text of each that is new or differs, starting on a new line.
    """
    if gone := [f"\n    from {pair[0]} -> {pair[1]}" for pair in old if pair not in new]:
        yield f"remove transitions of {name}{''.join(gone)}"
    for heading, existing in (("replace transitions of", True), ("add transitions to", False)):
        exits: dict[str, str] = {}
        for pair, text in changed.items():
            if (pair in old) == existing:
                exits[pair[0]] = exits.get(pair[0], f"\n    from {pair[0]}") + text
        if exits:
            yield f"{heading} {name}{''.join(exits.values())}"
