"""Colours spec text for the pages. A template that uses it includes `highlight.css`.

The editors' TextMate grammar is built from the same patterns, so they keep to what Python and
Oniguruma share. The words are spelt out here to keep the import cheap; a test holds them to the
grammars.
"""

import re
from collections.abc import Iterator

from markupsafe import Markup, escape

from etcs.spec.language.clauses import CITED

__all__ = ["highlight"]

DECLARATIONS = """format include standard enum input state constant define formula condition machine
    table exception filter step cycle assume fact invariant never possible theorem reach recover
    known requirement"""
KEYWORDS = """version as of final prefer from when if where otherwise passes through on entering set
    to each run belief avoiding except severity cause choice ties take over covers like then else
    steps up implies or and not in becomes changes previous any all"""
FUNCTIONS = "min max abs sqrt at_most_one"
TYPES = "bool number length time speed acceleration"
UNITS = "km/h m/s2 m/s km cm ms m s % permille"
LAYOUT_DECLARATIONS = "versions variable packet message telegram block translation carriers shaping"
LAYOUT_KEYWORDS = """bit bits from to of since until use if once and times rest may repeat comes
    first last packet or optional scaled step is spare joins digits character in nothing set map add
    copy open clear justify incremental merge drop beside else multiplier scrambler short long words
    f g off_synch under_sampling aperiodicity tells within"""
# The words of amendments are coloured only where they start a line, because they may be names.
CHANGES = "add replace remove"
CHANGED_PARTS = "transitions cells rows columns member"
AMENDMENT_DECLARATIONS = "amends clauses"
DECISIONS = "inside outside"
MEDIA = "balise loop RBC RIU"


def any_word(words: str) -> str:
    """Build a pattern that matches any one of some words, which spaces separate."""
    return rf"\b(?:{'|'.join(words.split())})\b"


_UNIT = f"(?:{'|'.join(UNITS.split())})(?![A-Za-z0-9_])"
_CHANGE = f"(?:{any_word(CHANGES)} +)?"
_FIRST_WORD = any_word(f"{DECLARATIONS} {CHANGED_PARTS} {AMENDMENT_DECLARATIONS}")
_EVERYWHERE = {
    "comment": r"#.*",
    "string": r'"(?:[^"\\\n]|\\.)*"?',
    "clause": CITED,
    "label": r"\[[A-Za-z0-9]+\]|\{[0-9]+\}",
}
CORE = _EVERYWHERE | {
    "declaration": f"^{_CHANGE}{_FIRST_WORD}",
    "priority": r"\bp[0-9]{1,4}(?=\s*->)",
    "keyword": rf"{any_word(KEYWORDS)}|(?<=  ){any_word(DECISIONS)}(?= \w)|(?<=all )others\b",
    "function": rf"{any_word(FUNCTIONS)}(?=\s*\()",
    "type": rf"(?<=: ){any_word(TYPES)}|(?<=:){any_word(TYPES)}",
    "number": rf"\b[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?(?: *{_UNIT})?|\b(?:true|false)\b",
    "operator": r"->",
}
ROW = _EVERYWHERE | {"keyword": r'\bas(?=\s+")', "bar": r"\|"}
LAYOUT = _EVERYWHERE | {
    # The name of a coded value stands between its number and its label.
    "label": rf'{_EVERYWHERE["label"]}|(?<=[0-9] )(?!bits? )[A-Za-z]\w*(?= ")',
    "declaration": f"^{_CHANGE}{any_word(LAYOUT_DECLARATIONS)}",
    "keyword": any_word(LAYOUT_KEYWORDS),
    "type": any_word(MEDIA),
    "number": rf"\b(?:0[xX][0-9A-Fa-f]+|[0-9]+(?:\.[0-9]+)?)(?: {_UNIT})?",
    "operator": r"->",
}
ROW_START = r"^\s*(?=\|)"
LAYOUT_START = f"^(?={_CHANGE}{any_word(LAYOUT_DECLARATIONS)})"
DECLARATION_START = r"^(?=[^\s#}|)])"


def _scanner(patterns: dict[str, str]) -> re.Pattern[str]:
    """The closing alternative steps over a plain name at once."""
    return re.compile("|".join([*(f"(?P<{kind}>{p})" for kind, p in patterns.items()), r"\w+"]))


_CORE, _ROW, _LAYOUT = map(_scanner, (CORE, ROW, LAYOUT))


def spans(text: str) -> Iterator[tuple[str, str]]:
    """Cut spec text into pieces, and yield each after its kind, which is "" for plain text."""
    scanner = _CORE
    for line in re.split(r"(?<=\n)", text):
        if re.match(DECLARATION_START, line):
            scanner = _LAYOUT if re.match(LAYOUT_START, line) else _CORE
        end = 0
        for match in (_ROW if re.match(ROW_START, line) else scanner).finditer(line):
            if match.lastgroup:
                yield "", line[end : match.start()]
                yield match.lastgroup, match[0]
                end = match.end()
        yield "", line[end:]


def highlight(text: str) -> Markup:
    """Colour a file, a declaration or a few lines as escaped HTML, for a `pre` or `code`."""
    return Markup(
        "".join(
            f'<span class="hl-{kind}">{escape(piece)}</span>' if kind else escape(piece)
            for kind, piece in spans(text)
        )
    )
