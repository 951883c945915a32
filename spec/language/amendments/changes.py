"""A change to a part of a declaration, and what all such changes share."""

from dataclasses import dataclass
from typing import Any

from lark import Token

from etcs.spec.language.amendments.draft import Draft, Entry
from etcs.spec.language.amendments.headings import Heading
from etcs.spec.language.amendments.passages import NOTHING, Passage, extent
from etcs.spec.language.checker.scope import subtrees, tokens
from etcs.spec.language.clauses import is_identifier
from etcs.spec.language.parser import Node


@dataclass(frozen=True)
class Change:
    """The text of a change such as `replace cells of ...`, and its parse tree."""

    text: Passage
    node: Node

    @property
    def parts(self) -> list[Any]:
        """The children of the parse tree, in the order of its grammar rule."""
        return self.node.children

    def target(self, draft: Draft, kind: str, name: Token) -> Entry:
        """The declaration that is to be changed."""
        return draft.find(Heading(kind, str(name)), self.text.part(name))

    def told(
        self, kind: str, unless: Node | None = None, only_identifiers: bool = False
    ) -> Passage:
        """The `STRING` or `CLAUSE` tokens of the heading, but for those that a rule has anyway."""
        found = NOTHING
        for token in tokens(subtrees(self.node, "about")[0]):
            wanted = is_identifier(token[1:]) if only_identifiers else token.type == kind
            if wanted and token not in (tokens(unless) if unless else ()):
                found += self.text.part(token).saying(" ") + self.text.part(token)
        return found

    def cited_in(self, text: Passage) -> Passage:
        """A table, machine or enumeration, with the clauses of this change after its own."""
        node = text.parsed()
        about = subtrees(node, "about")[0]
        heading = [part for part in node.children[: node.children.index(about) + 1] if part]
        end = extent([token for part in heading for token in tokens(part)][-1])[1]
        return text.edited([(end, end, self.told("CLAUSE", unless=about))])


def replace_value(draft: Draft, change: Change) -> None:
    """Give a constant a new value. It keeps its description and clauses unless new ones follow."""
    name, value, _ = change.parts
    entry = change.target(draft, "constant", name)
    draft.touch(entry.heading.path, f"`{entry.heading}`", change.text)
    _, _, old, about = parts = entry.text.parsed().children
    kept = Change(entry.text, Node("constant", parts))
    text = entry.text[: extent(old)[0]] + change.text.part(value)
    for kind in ("STRING", "CLAUSE"):
        text += change.told(kind) if change.told(kind).text else kept.told(kind)
    draft.put(entry, text + entry.text[extent([old, *tokens(about)][-1])[1] :])
