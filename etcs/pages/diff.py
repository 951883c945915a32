"""The page of `etcs diff`, which prints as a change request."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from markupsafe import Markup

from etcs.pages import render
from etcs.pages.highlight import highlight
from etcs.proofs.difference import outline, wording
from etcs.proofs.difference.comparison import Difference, reworded
from etcs.proofs.difference.findings import FindingOutcome
from etcs.proofs.difference.pair import SpecPair
from etcs.proofs.difference.results import ChangeKind, Divergence, RuleChange
from etcs.proofs.difference.rewordings import Rewording

_PIECE = re.compile(r'"[^"\n]*"|#.*|[@\[]?[\w.]+\]?|[-<>=!]+|\s+|.')
_Cell = tuple[str, str]
_Entry = RuleChange | Divergence | FindingOutcome | Rewording | Mapping[str, Any]


@dataclass(frozen=True)
class _Matrix:
    """The main machine's transitions.

    `changes` are the cells that are written differently. `conditions` are the changed conditions
    that each cell lists. `cells` are all that the new side has.
    """

    clause: str
    states: list[str]
    changes: dict[_Cell, RuleChange]
    conditions: dict[_Cell, list[str]]
    cells: set[_Cell]


class _ModeFilter:
    """Gives each entry a class for each mode that it concerns. The style sheet does the rest."""

    def __init__(self, pair: SpecPair) -> None:
        self.pair = pair
        self.machines = [m for m in (pair.new.main_machine, pair.old.main_machine) if m]
        self.names = list(dict.fromkeys(name for m in self.machines for name in m.type.names))

    def classes(self, entries: Iterable[_Entry]) -> str:
        """The classes of an element that holds these entries."""
        words = set[str]().union(*map(self._words, entries))
        return " ".join(["entry", *(f"m{i}" for i, n in enumerate(self.names) if n in words)])

    def _words(self, entry: _Entry) -> set[str]:
        match entry:
            case RuleChange():
                return wording.words_of(self.pair, entry)
            case Divergence():
                moves = [move for move in (entry.old, entry.new) if move]
                targets = (target for move in moves for target in (move.to or "", *move.tied))
                return {entry.state, *targets, *map(str, (entry.deciding or {}).values())}
            case FindingOutcome():
                return wording.words_in(each.check.name for each in entry.checks)
            case Rewording():
                cells = (t for machine in self.machines for t in machine.transitions)
                users = (t for t in cells if set(t.conditions) & set(entry.conditions))
                return {mode for t in users for mode in (t.source, t.target)}
        return {*entry["old"]["modes"], *entry["new"]["modes"]}


def diff_page(difference: Difference) -> str:
    """Build the page that shows each changed rule of two specs side by side."""
    pair = SpecPair(difference.old, difference.new)
    return render(
        "diff.html",
        difference=difference,
        outline=outline,
        matrix=_matrix(difference),
        modes=_ModeFilter(pair),
        reworded=reworded(difference),
        texts=lambda change: _marked(*wording.texts_of(pair, change)),
        uses=wording.uses_of,
    )


def _matrix(difference: Difference) -> _Matrix | None:
    new = difference.new.main_machine
    old = new and difference.old.machines.get(new.name)
    if not (new and old):
        return None
    own = [change for change in difference.changes if change.owner == new.name]
    cells = (c for c in own if c.subject in ("tie", "transition"))
    changes: dict[_Cell, RuleChange] = {}
    for change in cells:
        for target in filter(None, (change.details["to"], change.details.get("over"))):
            changes.setdefault((change.details["from"], target), change)
    conditions: dict[_Cell, list[str]] = {}
    for change in (c for c in own if c.subject == "condition" and c.kind is ChangeKind.CHANGED):
        for source, target in change.details["used_by"]:
            conditions.setdefault((source, target), []).append(change.name)
    states = list(dict.fromkeys(new.type.names + old.type.names))
    matrix = _Matrix(new.clause, states, changes, conditions, set(new.cells))
    return matrix if changes or conditions else None


def _marked(old: str, new: str) -> list[Markup]:
    """Both texts in colour, with what only one of them has struck out or underlined."""
    if not (old and new):
        return [highlight(old), highlight(new)]
    sides = [_PIECE.findall("\n".join(lines)) for lines in wording.abridged(old, new)]
    marked = [Markup(), Markup()]
    matcher = SequenceMatcher(str.isspace, sides[0], sides[1], autojunk=False)
    for kind, a, b, c, d in matcher.get_opcodes():
        for side, (tag, pieces) in enumerate((("del", sides[0][a:b]), ("ins", sides[1][c:d]))):
            text = highlight("".join(pieces))
            plain = kind == "equal" or not text.strip()
            marked[side] += text if plain else Markup("<{0}>{1}</{0}>").format(tag, text)
    return marked
