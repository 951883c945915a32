"""Finds the requirement identifiers in the `ref` of a scenario and of its steps."""

import difflib
import re
from collections.abc import Collection, Iterator
from typing import Any

from etcs.conformance.tracing.citations import Citation, CitationKind
from etcs.spec.language.clauses import IDENTIFIER
from etcs.support.documents import Document, KeyPath

_WORD = re.compile(rf"(?<![\w@-])(@?)({IDENTIFIER})")
_DASHES = dict.fromkeys(range(0x2010, 0x2016), "-")


def in_scenario(document: Document, known: Collection[str]) -> Iterator[Citation]:
    """The citations of a scenario. That of a step which expects nothing is only a mention.

    A `ref` is free text. A word of it is a citation if it follows an `@`, or is or resembles a
    `known` identifier, so that a mistyped one is not taken for prose.
    """
    for path, part in _parts((), document.data):
        text = str(part.get("ref") or "").translate(_DASHES)
        cited = [word for at, word in _WORD.findall(text) if at or _resembles(word, known)]
        for name in dict.fromkeys(cited):
            kind = CitationKind.TEST if not path or _expects(part) else CitationKind.MENTION
            line = document.diagnostic((*path, "ref"), "").place.line
            within = f"step {int(path[1]) + 1}" if path else "the whole scenario"
            yield Citation(name, kind, document.name, line, within)


def _parts(path: KeyPath, part: Any) -> Iterator[tuple[KeyPath, dict[str, Any]]]:
    """A scenario or a step, and all the steps within it."""
    if isinstance(part, dict):
        yield path, part
        for index, step in enumerate(steps if isinstance(steps := part.get("steps"), list) else ()):
            yield from _parts((*path, "steps", index), step)


def _expects(step: dict[str, Any]) -> bool:
    tables = (part.get(key) for _, part in _parts((), step) for key in ("expect", "until"))
    values = (value for table in tables if isinstance(table, dict) for value in table.values())
    return any(value not in (None, [], {}) for value in values)


def _resembles(word: str, known: Collection[str]) -> bool:
    """Whether a word is a known identifier, or differs from one in its numbers or by a slip."""
    if word in known or not re.search(r"[\d_-]", word):
        return word in known
    shapes = {_shape(name) for name in known}
    return bool(difflib.get_close_matches(_shape(word), shapes, 1, cutoff=0.85))


def _shape(word: str) -> str:
    return re.sub(r"\d+", "0", word.casefold())
