"""Writes changed transitions into the text of a machine, leaving all else as its author had it."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from lark import Lark

from etcs.spec.editing.formatter import INDENT, format_declaration, split_comment
from etcs.spec.editing.transitions import StatePair, TransitionEntry, entries_of
from etcs.spec.language.checker.scope import subtrees
from etcs.spec.language.parser import LOGIC_GRAMMAR, grammar_text
from etcs.spec.language.tree import Machine

# Marks where text was cut, so that a line with nothing else left can be dropped.
_CUT = "\0"
_REST_OF_LINE = re.compile(r"[^\S\n]*(#.*)?$", re.MULTILINE)

TextEdit = tuple[int, int, str]


@cache
def _parser() -> Lark:
    return Lark(
        grammar_text(LOGIC_GRAMMAR),
        parser="lalr",
        maybe_placeholders=True,
        propagate_positions=True,
    )


def edit_machine(machine: Machine, entries: dict[StatePair, TransitionEntry]) -> str:
    """The declaration of a machine, with these transitions in place of its own."""
    editor = _Editor(machine, entries)
    origins = subtrees(_parser().parse(editor.text), "origin")
    edits = [edit for origin in origins for edit in editor.origin(origin)]
    text = _applied(editor.text, edits) + "".join(editor.new_origins())
    text = re.sub(rf"\n\s*{_CUT}[\s{_CUT}]*?(?=\n|\Z)", "", text)
    return format_declaration(re.sub(rf"{_CUT}[^\S\n]*", "", text).rstrip())


def _applied(text: str, edits: list[TextEdit]) -> str:
    """From the end backwards, so that insertions at one place keep their order."""
    for start, end, new in sorted(edits, key=lambda edit: edit[:2])[::-1]:
        text = text[:start] + new + text[end:]
    return text


def _line(target: str, entry: TransitionEntry) -> str:
    priority, _, labels = str(entry).partition("if ")
    return f"\n{2 * INDENT}{priority}-> {target} if {labels}"


class _Editor:
    def __init__(self, machine: Machine, entries: dict[StatePair, TransitionEntry]) -> None:
        self.text = machine.excerpt.text
        self.old = entries_of(machine)
        self.new = entries
        ranked = sorted(entries.items(), key=lambda item: item[1].priority)
        self.unplaced = {pair: entry for pair, entry in ranked if pair not in self.old}

    def origin(self, origin: Any) -> Iterator[TextEdit]:
        """The edits of one `from`. Sources that no longer agree get a `from` of their own."""
        names, *transitions = origin.children
        groups: dict[tuple[TransitionEntry | None, ...], list[str]] = {}
        for source in map(str, names.children):
            outcome = tuple(self._outcome(source, node) for node in transitions)
            groups.setdefault(outcome, []).append(source)
        first, *others = sorted(
            groups.values(), key=lambda group: self._changes(group, transitions)
        )
        additions = list(self._additions(first[0], origin)) if len(first) == 1 else []
        if not additions and not any(
            (first[0], str(n.children[1])) in self.new for n in transitions
        ):
            yield self._cut(origin.meta.start_pos, names.meta.end_pos)
        elif others:
            yield self._replaced(names.meta.start_pos, names.meta.end_pos, ", ".join(first))
        yield from (edit for node in transitions for edit in self._transition(first[0], node))
        yield from additions
        end = self._after(origin.meta.end_pos)
        yield end, end, "".join(self._copy(group, transitions) for group in others)

    def _outcome(self, source: str, node: Any) -> TransitionEntry | None:
        return self.new.get((source, str(node.children[1])))

    def _changes(self, sources: list[str], transitions: list[Any]) -> int:
        return sum(len(list(self._transition(sources[0], node))) for node in transitions)

    def _transition(self, source: str, node: Any) -> Iterator[TextEdit]:
        priority, target, guard, _ = node.children
        old, new = self.old[source, str(target)], self._outcome(source, node)
        if new is None:
            yield self._cut(node.meta.start_pos, node.meta.end_pos)
            return
        if new.priority != old.priority:
            yield priority.start_pos, priority.end_pos, f"p{new.priority}"
        if new.labels != old.labels:
            end = guard.meta.container_end_pos
            yield self._replaced(target.end_pos, end, f" {TransitionEntry.of(0, new.conditions)}")

    def _additions(self, source: str, origin: Any) -> Iterator[TextEdit]:
        """Each new transition goes below the last one that ranks as high."""
        names, *transitions = origin.children
        for pair in [pair for pair in self.unplaced if pair[0] == source]:
            entry = self.unplaced.pop(pair)
            ranks = [(node, self._outcome(source, node)) for node in transitions]
            above = [node for node, other in ranks if other and other.priority <= entry.priority]
            place = self._after([names, *above][-1].meta.end_pos)
            yield place, place, _line(pair[1], entry)

    def _copy(self, sources: list[str], transitions: list[Any]) -> str:
        lines = []
        for node in (node for node in transitions if self._outcome(sources[0], node)):
            start, end = node.meta.start_pos, node.meta.end_pos
            edits = [(a - start, b - start, t) for a, b, t in self._transition(sources[0], node)]
            lines.append(f"\n{2 * INDENT}{_applied(self.text[start:end], edits)}")
        return "".join([f"\n{INDENT}from {', '.join(sources)}", *lines] if lines else [])

    def new_origins(self) -> Iterator[str]:
        gap = "\n" if re.search(r"\n\n\s+from\s", self.text) else ""
        for source in dict.fromkeys(source for source, _ in self.unplaced):
            yield f"{gap}\n{INDENT}from {source}"
            yield from (_line(to, e) for (start, to), e in self.unplaced.items() if start == source)

    def _after(self, offset: int) -> int:
        """The end of the line, unless more of the declaration follows on it."""
        rest = _REST_OF_LINE.match(self.text, offset)
        return rest.end() if rest else offset

    def _comments(self, start: int, end: int) -> str:
        comments = (split_comment(line)[1] for line in self.text[start:end].split("\n"))
        return "".join(f" {comment}\n{2 * INDENT}" for comment in comments if comment)

    def _cut(self, start: int, end: int) -> TextEdit:
        return start, end, f"{_CUT}{self._comments(start, end)}{_CUT}"

    def _replaced(self, start: int, end: int, text: str) -> TextEdit:
        comments = self._comments(start, end)
        return start, end, text + comments + _CUT * bool(comments)
