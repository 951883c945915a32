"""Adds, replaces and removes single transitions of a machine."""

from collections.abc import Iterator
from typing import Any

from etcs.spec.language.amendments.changes import Change
from etcs.spec.language.amendments.draft import Draft
from etcs.spec.language.amendments.passages import NOTHING, Passage, extent
from etcs.spec.language.checker.scope import subtrees, tokens
from etcs.spec.language.parser import Node
from etcs.support.diagnostics import InputError

Pair = tuple[str, str]


def change_transitions(draft: Draft, change: Change) -> None:
    """Apply `add transitions`, `replace transitions` or `remove transitions`."""
    removes = change.node.data == "no_transitions"
    verb, name = ("remove", change.parts[0]) if removes else change.parts[:2]
    entry = change.target(draft, "machine", name)
    machine = entry.text.parsed()
    present = {pair for pair, _ in _pairs(machine)}
    errors = []
    for pair, target in _pairs(change.node):
        by, what = change.text.part(target), f"transition {' -> '.join(pair)}"
        draft.touch((*entry.heading.path, *pair), f"the {what}", by)
        if verb == "add" and pair in present:
            hint = "write `replace transitions` to change it"
            errors.append(by.diagnostic("duplicate", f"the {what} exists already", hint))
        elif verb != "add" and pair not in present:
            targets = ", ".join(sorted(to for source, to in present if source == pair[0]))
            hint = f"from {pair[0]} there are transitions to {targets}" if targets else ""
            errors.append(by.diagnostic("not-there", f"there is no {what} to {verb}", hint))
    if errors:
        raise InputError(errors)
    gone = {pair for pair, _ in _pairs(change.node)}
    edits = [_without(entry.text, origin, gone) for origin in subtrees(machine, "origin")]
    text = entry.text.edited(edit for edit in edits if edit)
    draft.put(entry, change.cited_in(text) if removes else text + _new_lines(change))


def _pairs(node: Node) -> Iterator[tuple[Pair, Any]]:
    """The source and target of each transition, with the token that names its target."""
    for block in subtrees(node, "origin", "arrows"):
        sources, *rest = subtrees(block, "names", "transition")
        targets = tokens(rest[0]) if block.data == "arrows" else [t.children[1] for t in rest]
        yield from (((str(s), str(t)), t) for s in tokens(sources) for t in targets)


def _without(text: Passage, origin: Any, gone: set[Pair]) -> tuple[int, int, Passage] | None:
    """The edit that takes transitions out of one `from`. Sources that then differ are parted."""
    names, *transitions = origin.children
    groups: dict[tuple[bool, ...], list[str]] = {}
    for source in tokens(names):
        kept = tuple((source, node.children[1]) not in gone for node in transitions)
        groups.setdefault(kept, []).append(source)
    if all(map(all, groups)):
        return None
    ends = [text.past_comment(extent(node)[1]) for node in origin.children]
    new = NOTHING
    for kept, sources in groups.items():
        if any(kept):
            new += text.part(origin).saying(f"\n    from {', '.join(sources)}")
            for keep, start, end in zip(kept, ends, ends[1:], strict=False):
                new += text[start:end] if keep else NOTHING
    return len(text.text[: extent(origin)[0]].rstrip()), ends[-1], new


def _new_lines(change: Change) -> Passage:
    """The `from` blocks of a change. A transition that cites no clause takes the change's.

    Every transition takes the change's requirement identifiers.
    """
    origins = subtrees(change.node, "origin")
    edits = []
    for node in (node for origin in origins for node in subtrees(origin, "transition")):
        own = {token.type for token in tokens(subtrees(node, "about")[0])}
        if "CLAUSE" not in own:
            told = (NOTHING if own else change.told("STRING")) + change.told("CLAUSE")
        else:
            told = change.told("CLAUSE", subtrees(node, "about")[0], only_identifiers=True)
        edits.append((extent(node)[1], extent(node)[1], told))
    start = extent(origins[0])[0]
    return change.text[start:].saying("\n\n    ") + change.text.edited(edits)[start:]
