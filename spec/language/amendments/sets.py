"""Finds the sets that a new member may belong to, and carries out the decision on each.

A set is `x in {A, B}`, `x becomes {A, B}`, a comparison such as `x == A`, or a list of `recover`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from lark import Token

from etcs.spec.language.amendments.changes import Change
from etcs.spec.language.amendments.draft import Draft, Entry
from etcs.spec.language.amendments.headings import Heading, heading_of
from etcs.spec.language.amendments.passages import Passage, extent
from etcs.spec.language.checker.scope import subtrees, tokens, unquote
from etcs.spec.language.parser import LAYOUT_WORDS
from etcs.support.diagnostics import Diagnostic, InputError, suggestion

# The enumeration of each member that the text names, by its file, line and column.
Mentions = Mapping[tuple[str, int, int], str]


@dataclass(frozen=True, eq=False)
class MemberSet:
    """A set within a declaration. `node` is the whole test, and `members` what it lists."""

    entry: Entry
    node: Any
    members: list[Token]

    @property
    def text(self) -> Passage:
        """The test as it is written."""
        return self.entry.text[self.node.meta.start_pos : self.node.meta.end_pos]

    def is_quoted_by(self, words: str) -> bool:
        """Whether these words stand in the declaration, and take in a member of this set."""
        text = self.entry.text.text
        return any(
            words in text[max(end - len(words), 0) : start + len(words)]
            for start, end in map(extent, self.members)
        )

    def joined_by(self, member: Passage) -> list[tuple[int, int, Passage]]:
        """The edits that put another member into the set."""
        start, end = extent(self.members[-1])
        if self.node.data == "names" or self.node.children[-1].data == "members":
            return [(end, end, member.saying(f", {member.text}"))]
        listed = f"{{{self.members[0]}, {member.text}}}"
        if self.node.data == "becomes":
            return [(*extent(self.node.children[1]), member.saying(listed))]
        left, sign, right = self.node.children
        test = member.saying(f" {'in' if sign == '==' else 'not in'} {listed}")
        if start >= extent(right)[0]:
            return [(extent(left)[1], extent(right)[1], test)]
        cut = (extent(left)[0], extent(right)[0], self.entry.text[:0])
        return [cut, (extent(right)[1], extent(right)[1], test)]


def _sets(draft: Draft, enum: str, mentions: Mentions) -> Iterator[MemberSet]:
    lines = {(file, line) for (file, line, _), named in mentions.items() if named == enum}
    for entry in draft.entries():
        above = draft.files[entry.file].text.count("\n", 0, entry.start)
        own = range(above + 1, above + entry.text.text.count("\n") + 2)
        if entry.heading.kind in LAYOUT_WORDS or all(
            (entry.file.name, n) not in lines for n in own
        ):
            continue
        for node, listed in _candidates(entry.text.parsed()):
            first = listed[0]
            if (
                mentions.get((entry.file.name, above + (first.line or 0), first.column or 0))
                == enum
            ):
                yield MemberSet(entry, node, listed)


def _candidates(tree: Any) -> Iterator[tuple[Any, list[Token]]]:
    """Each test that may be a set, with the names that would be its members."""
    if tree.data == "recover":
        yield from ((names, tokens(names)) for names in subtrees(tree, "names"))
    for node in tree.iter_subtrees_topdown():
        if node.data in ("within", "outside", "becomes", "compare"):
            sides = node.children[::2] if node.data == "compare" else node.children[1:]
            for side in sides:
                if side.data == "members" or (side.data == "reference" and len(side.children) == 1):
                    yield node, tokens(side)


def decide_sets(draft: Draft, change: Change, mentions: Mentions, is_state: bool) -> None:
    """Put a new member into the sets that its decisions name. An undecided set is an error.

    With `like`, a set needs a decision if it lists the model. Without, every set of a machine's
    states needs one. A set that was written with the new member in view needs none.
    """
    member, enum, model = change.parts[:3]
    name, layer = tokens(member)[0], change.text.first.layer
    aware = {n for n, below in draft.beneath.items() if n == layer or layer in below}
    found = {id(each.node): each for each in list(_sets(draft, enum, mentions))}.values()
    sets = [s for s in found if name not in s.members and s.text.first.layer not in aware]
    asked = [s for s in sets if (model in s.members if model else is_state)]
    decided, errors = _decisions(draft, change, sets, asked, aware)
    for each in (each for each in asked if each not in decided):
        message = f"does {name} belong in `{' '.join(each.text.text.split())}`?"
        named = f"`inside {each.entry.heading}` or `outside {each.entry.heading}`"
        hint = f"it is at {each.text.where}; write {named} below, or end with `outside all others`"
        errors.append(
            change.text.part(name).diagnostic("undecided", f"{each.entry.heading}: {message}", hint)
        )
    if errors:
        raise InputError(errors)
    edits: dict[Heading, list[tuple[int, int, Passage]]] = {}
    for each, (inside, by) in decided.items():
        if inside:
            edits.setdefault(each.entry.heading, []).extend(each.joined_by(by.saying(name)))
    for heading, own in edits.items():
        entry = draft.find(heading, change.text)
        draft.put(entry, entry.text.edited(own))


def _decisions(
    draft: Draft, change: Change, sets: list[MemberSet], asked: list[MemberSet], aware: set[int]
) -> tuple[dict[MemberSet, tuple[bool, Passage]], list[Diagnostic]]:
    """For each set that is decided: whether the member is inside, and the words that say so."""
    decided: dict[MemberSet, tuple[bool, Passage]] = {}
    errors: list[Diagnostic] = []
    others = None
    for side, *places in (node.children for node in subtrees(change.node, "decision")):
        for place in places:
            assert not isinstance(place, Token)
            by = change.text.part(place)
            if others:
                errors.append(
                    by.diagnostic("conflict", f"{others[1].where} has decided all others")
                )
            elif place.data == "others":
                others = (side == "inside", by)
            else:
                chosen = _named(by, place.children[-1], sets, asked)
                if not chosen and not _changed_later(draft, by, aware):
                    hint = suggestion(by.text, dict.fromkeys(str(s.entry.heading) for s in asked))
                    errors.append(
                        by.diagnostic("not-there", "there is no such set to decide", hint)
                    )
                for each in chosen:
                    if each in decided:
                        message = f"this set is decided at {decided[each][1].where} too"
                        errors.append(by.diagnostic("conflict", message))
                    decided[each] = (side == "inside", by)
    return (dict.fromkeys(asked, others) if others else {}) | decided, errors


def _named(
    by: Passage, quote: Any, sets: list[MemberSet], asked: list[MemberSet]
) -> list[MemberSet]:
    """The sets that a decision names: those asked about, or any one that it quotes."""
    own = [s for s in (sets if quote else asked) if s.entry.heading == heading_of(by.text)]
    return [each for each in own if not quote or each.is_quoted_by(unquote(quote))]


def _changed_later(draft: Draft, by: Passage, aware: set[int]) -> bool:
    """Whether an amendment on top has changed the declaration that a decision names."""
    heading = heading_of(by.text)
    touches = draft.touches[heading.key] if heading else []
    return any(touch.by.first.layer in aware - {by.first.layer} for touch in touches)
