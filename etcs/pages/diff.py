"""The side-by-side page of `etcs diff`."""

import re
import textwrap
from dataclasses import dataclass

from etcs.pages import render
from etcs.pages.highlight import highlight
from etcs.proofs.difference import outline
from etcs.proofs.difference.comparison import Difference
from etcs.proofs.difference.results import RuleChange
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Excerpt

# These have a short form of their own, which says more than the line that declares them.
_SHORT = ("cell", "signal", "tie", "table")


@dataclass(frozen=True)
class _Matrix:
    """The main machine's transitions: the kind of each change, and the cells that both have."""

    clause: str
    states: list[str]
    changes: dict[tuple[str, str], RuleChange]
    unchanged: set[tuple[str, str]]


def diff_page(difference: Difference) -> str:
    """Build the page that shows each changed rule of two specs side by side."""
    return render(
        "diff.html",
        difference=difference,
        outline=outline,
        matrix=_matrix(difference),
        sources=lambda change: _sources(difference, change),
        highlight=highlight,
    )


def _matrix(difference: Difference) -> _Matrix | None:
    new = difference.new.main_machine
    old = new and difference.old.machines.get(new.name)
    if not (new and old):
        return None
    moved = (c for c in difference.changes if c.subject == "transition" and c.owner == new.name)
    changes = {(change.details["from"], change.details["to"]): change for change in moved}
    states = list(dict.fromkeys(new.type.names + old.type.names))
    cells = {(t.source, t.target) for t in new.transitions}
    return _Matrix(new.clause, states, changes, cells - changes.keys()) if changes else None


def _sources(difference: Difference, change: RuleChange) -> list[list[str]]:
    """For each side, the rule's text and that of the definitions through which it changes."""
    if change.subject in _SHORT:
        return [[], []]
    sides = (difference.old, change.old_source), (difference.new, change.new_source)
    helpers = change.through if change.subject != "transition" or change.old == change.new else ()
    return [
        [_tidy(e) for e in (source, *(_definition(spec, name) for name in helpers)) if e]
        for spec, source in sides
    ]


def _definition(spec: Spec, name: str) -> Excerpt | None:
    return spec.definitions[name].excerpt if name in spec.definitions else None


def _tidy(excerpt: Excerpt) -> str:
    """Without the padding that aligns it in its file."""
    return re.sub(r"(?<=\S) {2,}", " ", textwrap.dedent(excerpt.text)).strip()
