"""Reads a machine in the form of 4.6.2: the states on the diagonal, and cells like `<5,6 -p7-`.

A cell is the transition from the state of its column to the state of its row (4.6.1.2, 4.6.1.3).
"""

import itertools
import re
from dataclasses import replace

from etcs.spec.editing.cells import InputSheet, SheetCell, SheetRow, quoted
from etcs.spec.editing.transitions import Entries, StatePair, TransitionEntry, TransitionReader
from etcs.spec.language.tree import Machine

_PRIORITY = r"-\s?[pP]\s?\d+(?:\s?-)?|\b[pP]\d+-"
_CELL = re.compile(rf"(<?)([^<>]*?)(>?) ?({_PRIORITY})?")
_ARROW = re.compile(r"^<\s?\w|\w\s?>(?!\s?\w)")
_PIECE = re.compile(rf"<.*|.*>|[\d, ]+|.*(?:{_PRIORITY})")


def read_matrix(page: InputSheet, machine: Machine) -> Entries | None:
    """Every pair of the states on the diagonal, or None if the page holds no such matrix."""
    reader = TransitionReader(page, machine)
    if not any(_ARROW.search(c.text) for line in page.lines for c in line):
        return None
    lines = page.lines
    if page.separator == "\t" and _off_diagonal(_states(reader, lines)):
        mended = _mend_paragraphs(lines, reader.has_priorities)
        lines = lines if _off_diagonal(_states(reader, mended)) else mended
    if len(diagonal := _states(reader, lines)) < 2:
        return None
    if stray := _off_diagonal(diagonal):
        hint = "each state stands once, a row below and a column right of the one before"
        if len(lines[0]) == 1:
            hint = "text copied from a PDF has lost its columns; copy the table from Word or Excel"
        raise page.fail(stray, "header", f"{quoted(stray.text)} is not on the diagonal", hint)
    return _entries(reader, _without_surroundings(page, lines, diagonal), diagonal)


def _states(reader: TransitionReader, lines: list[SheetRow]) -> list[SheetCell]:
    return [cell for line in lines for cell in line.filled if reader.states.matches(cell.text)]


def _off_diagonal(cells: list[SheetCell]) -> SheetCell | None:
    steps = itertools.pairwise(cells)
    return next((b for a, b in steps if b.row <= a.row or b.column <= a.column), None)


def _mend_paragraphs(lines: list[SheetRow], has_priorities: bool) -> list[SheetRow]:
    """Word pastes the line breaks within a cell as it does the end of a row."""
    mended: list[SheetRow] = []
    for line in lines:
        last = mended[-1][-1] if mended else None
        if last and _is_unfinished(last.text, has_priorities):
            mended[-1][-1] = replace(last, text=f"{last.text} {line[0].text}")
            mended[-1] += [
                replace(c, row=last.row, column=last.column + c.column) for c in line[1:]
            ]
        else:
            mended.append(SheetRow(replace(cell, row=len(mended)) for cell in line))
    return mended


def _is_unfinished(text: str, has_priorities: bool) -> bool:
    if not _PIECE.fullmatch(text) or re.search(_PRIORITY, text):
        return False
    return has_priorities or text.endswith(",")


def _without_surroundings(
    page: InputSheet, lines: list[SheetRow], diagonal: list[SheetCell]
) -> list[SheetRow]:
    """The rows of the matrix. A title or a caption is no piece of a transition."""
    kept = []
    for line in lines:
        inside = diagonal[0].row <= line[0].row <= diagonal[-1].row
        texts = [cell.text for cell in line.filled]
        if inside or all(map(_PIECE.fullmatch, texts)) or any(map(_ARROW.search, texts)):
            kept.append(line)
        else:
            page.skip(line.filled[0], "the text")
    return kept


def _entries(reader: TransitionReader, lines: list[SheetRow], diagonal: list[SheetCell]) -> Entries:
    page = reader.page
    states = [reader.states.find(page, cell) for cell in diagonal]
    for number, state in enumerate(states):
        if state in states[:number]:
            raise page.fail(diagonal[number], "duplicate", f"{state} is on the diagonal twice")
    entries: Entries = dict.fromkeys(itertools.permutations(states, 2))
    for (row, column), pieces in _pieces(page, lines, diagonal).items():
        with page.checking():
            pair = states[column], states[row]
            entries[pair] = _entry(reader, pieces, pair, "<" if column > row else ">")
    return entries


def _pieces(
    page: InputSheet, lines: list[SheetRow], diagonal: list[SheetCell]
) -> dict[tuple[int, int], list[SheetCell]]:
    """The cells of each transition. Excel gives each line of a cell from Word a row of its own."""
    columns = {cell.column: number for number, cell in enumerate(diagonal)}
    pieces: dict[tuple[int, int], list[SheetCell]] = {}
    strays = []
    for line in lines:
        row = sum(cell.row <= line[0].row for cell in diagonal) - 1
        for cell in (cell for cell in line if cell.text and cell not in diagonal):
            if cell.merged:
                # Merging the rows of one state is harmless.
                if cell.column in columns and row >= 0 and cell.row == diagonal[row].row:
                    raise page.fail(
                        cell, "ambiguous", "it is merged with another transition's cell"
                    )
            elif row < 0 or columns.get(cell.column, row) == row:
                strays.append(cell)
            else:
                pieces.setdefault((row, columns[cell.column]), []).append(cell)
    # An unknown state puts its whole row and column astray, so it is the one to name.
    for cell in sorted(strays, key=lambda cell: bool(_PIECE.fullmatch(cell.text))):
        message = f"{quoted(cell.text)} is no known state, nor in the row and column of two"
        raise page.fail(cell, "unknown-name", message, "a new state is first declared in the spec")
    return pieces


def _entry(
    reader: TransitionReader, pieces: list[SheetCell], pair: StatePair, arrow: str
) -> TransitionEntry:
    page, cell = reader.page, pieces[0]
    for piece in pieces:
        reader.refuse_lost_zero(piece, pair)
    text = " ".join(map(page.read, pieces))
    match = _CELL.fullmatch(text)
    example = "<5,6 -p7-" if arrow == "<" else "5,6> -p7-"
    if not match:
        raise page.fail(cell, "syntax", f"{quoted(text)} is not a transition", f"write `{example}`")
    if match[1] + match[3] != arrow:
        side = "above" if arrow == "<" else "below"
        message = f"{quoted(text)} needs the arrow `{arrow}`, as it stands {side} the diagonal"
        raise page.fail(cell, "ambiguous", message, f"{pair[0]} to {pair[1]} reads `{example}`")
    priority = reader.priority(cell, match[4] or "")
    return TransitionEntry.of(priority, reader.conditions(cell, match[2], pair))
