"""The old and the new text of a changed rule, and the modes that a change concerns."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher

from etcs.proofs.difference.pair import SpecPair
from etcs.proofs.difference.results import RuleChange
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Excerpt

# These have a short form of their own, which says more than the line that declares them.
_SHORT = ("cell", "signal", "tie", "table")
_MOST_SHARED_LINES = 6
GAP = "    ..."


def texts_of(pair: SpecPair, change: RuleChange) -> tuple[str, str]:
    """For each side, the rule's text and that of the definitions through which it changes."""
    if change.subject in _SHORT:
        return "", ""
    helpers = change.through if change.subject != "transition" or change.old == change.new else ()
    texts = []
    for spec, source in (pair.old, change.old_source), (pair.new, change.new_source):
        behind = (spec.definitions[name].excerpt for name in helpers if name in spec.definitions)
        texts.append("\n".join(_tidy(excerpt) for excerpt in (source, *behind) if excerpt))
    return texts[0], texts[1]


def _tidy(excerpt: Excerpt) -> str:
    """Without the padding that aligns it in its file."""
    return re.sub(r"(?<=\S) {2,}", " ", textwrap.dedent(excerpt.text)).strip()


def abridged(old: str, new: str) -> tuple[list[str], list[str]]:
    """The lines of both texts, with a gap for the middle of each long stretch that they share."""
    lines = old.splitlines(), new.splitlines()
    kept: tuple[list[str], list[str]] = [], []
    for kind, a, b, c, d in SequenceMatcher(None, *lines, autojunk=False).get_opcodes():
        for side, part in zip(kept, (lines[0][a:b], lines[1][c:d]), strict=True):
            long = kind == "equal" and len(part) > _MOST_SHARED_LINES
            side.extend([*part[:2], GAP, *part[-2:]] if long else part)
    return kept


def descriptions(spec: Spec) -> set[str]:
    """The texts for people that the events of a run may quote."""
    rules = [
        *(c for machine in spec.machines.values() for c in machine.conditions.values()),
        *(e for table in spec.tables.values() for e in table.exceptions.values()),
        *(a for step in spec.steps.values() for a in (step, *step.assignments)),
        *(*spec.claims.values(), *spec.known.values(), *spec.machines.values()),
    ]
    members = (member for enum in spec.enums.values() for member in enum.by_name.values())
    return {rule.description for rule in rules} | {member.description for member in members}


def uses_of(change: RuleChange) -> str:
    """The transitions, cells or rules that use what has changed, or an empty string."""
    if readers := change.details.get("read_by"):
        return f"read by {', '.join(readers)}"
    starts: dict[str, list[str]] = {}
    for *start, end in change.details.get("used_by", ()):
        if change.subject == "condition":
            starts.setdefault(end, []).extend(start)
        else:
            starts.setdefault(", ".join(start), []).append(end)
    if change.subject == "condition":
        parts = [f"{_one_of(sources)} -> {target}" for target, sources in starts.items()]
    else:
        parts = [f"{row} in {' '.join(ends)}".removeprefix(" in ") for row, ends in starts.items()]
    return f"used by {'; '.join(parts)}" if parts else ""


def _one_of(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{{{', '.join(names)}}}"


def words_of(pair: SpecPair, change: RuleChange) -> set[str]:
    """The names in a change, in the cells that use it and in its examples. Some may be modes."""
    texts = [change.name, *_leaves(change.details.get("used_by", ()))]
    texts += change.details.get("cells", ())
    texts += (
        f"{key} {value}" for example in change.examples for key, value in example.deciding.items()
    )
    if change.subject != "transition":
        texts += (re.sub(r'"[^"\n]*"|#.*', "", text) for text in texts_of(pair, change))
    return words_in(texts)


def words_in(texts: Iterable[str]) -> set[str]:
    """The names in some texts."""
    return set(re.findall(r"\w+", " ".join(texts)))


def _leaves(keys: Iterable[Iterable[str]]) -> Iterator[str]:
    return (member for key in keys for member in key)
