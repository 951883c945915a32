"""The pages of the manual, and the fenced blocks on them."""

import re
from typing import NamedTuple

from helpers.files import ROOT

PAGES = sorted(
    path.relative_to(ROOT).as_posix() for path in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))
)
_FENCE = re.compile(r"^( *)(```+|~~~+) *([^\n]*)\n(.*?)^\1\2$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    kind: str
    text: str


def blocks_in(text):
    return [
        Block(kind, re.sub(rf"(?m)^{indent}", "", body))
        for indent, _, kind, body in _FENCE.findall(text)
    ]


def blocks(page, kind):
    """The texts of a page's blocks of one kind, of which there must be some."""
    found = [it.text for it in blocks_in((ROOT / page).read_text("utf-8")) if it.kind == kind]
    assert found, f"{page} has no `{kind}` block"
    return found
