"""Writes what an upgraded copy changes in today's baseline as an amendment."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from etcs.spec.baselines import load_amended
from etcs.spec.copies.comments import comments, own_comments
from etcs.spec.copies.declarations import meaning
from etcs.spec.copies.folders import Entry, Files, Key, entries_of, is_clause_list
from etcs.spec.copies.parts import HEAD, STRUCTURED, Parts, is_layout_only, of_kind
from etcs.spec.copies.three_way import Three, words
from etcs.spec.editing.change_blocks import grid_changes, transition_changes
from etcs.support.diagnostics import InputError, input_error

_PATH = Path("<the amendment>")


def amendment_text(head: str, versions: Three[Files], merged: Files) -> str:
    """Change single cells, transitions and members where that can be done, and else replace.

    The amendment is applied, and must give every declaration just as the merged files have it.
    """
    entries, wanted = versions.each(entries_of), entries_of(merged)
    head += _clauses(versions.todays, merged)
    whole: Collection[Key] = ()
    ours = "\n".join([*versions.original.values(), *versions.todays.values()])
    for _ in range(3):
        text = "\n".join([head, *_changes(entries, wanted, whole, ours)])
        try:
            result = {each.name: each.text for each in load_amended(text, _PATH).texts}
        except InputError:
            if whole is wanted:
                raise
            whole = wanted
            continue
        if not (wrong := _differing(wanted, entries_of(result))):
            return text
        whole = wanted if whole else wrong
    hint = "upgrade the folder itself, with --write"
    raise input_error(_PATH, "unsuitable", "no amendment gives just the same spec", hint)


def _clauses(todays: Files, merged: Files) -> str:
    known, listed = (
        [line for name in files if is_clause_list(name) for line in files[name].split("\n")]
        for files in (todays, merged)
    )
    numbers = {word for line in known for word in line.partition("#")[0].split()}
    text = ""
    for line in (line for line in listed if line not in known):
        new = [word for word in line.partition("#")[0].split() if word not in numbers]
        text += "".join(f"{each}\n" for each in comments(line))
        text += f"clauses {' '.join(new)}\n" if new else ""
    return text and f"\n{text}"


def _sense(entry: Entry | None) -> object:
    """What a declaration says, however its rows and transitions are ordered and grouped."""
    if entry is None or (kind := entry.text.split(None, 1)[0]) not in STRUCTURED:
        return entry and meaning(entry.text)
    parts = STRUCTURED[kind][0](entry.text)
    said = {key: words(text) for key, text in parts.items() if not is_layout_only(key)}
    return said, list(of_kind(parts, "member"))


def _differing(old: Mapping[Key, Entry], new: Mapping[Key, Entry]) -> list[Key]:
    named = [key for key, entry in {**old, **new}.items() if entry.name]
    return [key for key in named if _sense(old.get(key)) != _sense(new.get(key))]


def _changes(
    entries: Three[dict[Key, Entry]], wanted: Mapping[Key, Entry], whole: Collection[Key], ours: str
) -> Iterator[str]:
    """Each change comes with your comments on it. A comment on anything else is kept too."""
    differing = set(_differing(entries.todays, wanted))
    for key, entry in {**entries.todays, **entries.yours, **wanted}.items():
        old, new, text = entries.todays.get(key), wanted.get(key), ""
        if key in differing and old and new:
            text = (key not in whole and _in_parts(old, new)) or f"replace {new.text}"
        elif key in differing:
            text = new.text if new else f"remove {entry.name}"
        yours = entries.yours.get(key)
        told = own_comments(yours.lead + yours.text, ours, text) if yours else ""
        if text:
            yield f"{told}{text}\n"
        elif told:
            yield f"# On {entry.name or entry.file}:\n{told}"


def _in_parts(old: Entry, new: Entry) -> str:
    kind, name = new.name.partition(" ")[::2]
    if kind not in STRUCTURED or old.name != new.name:
        return ""
    before, after = (STRUCTURED[kind][0](entry.text) for entry in (old, new))
    if words(before[HEAD]) != words(after[HEAD]):
        return ""
    changed = {key: text for key, text in after.items() if words(before.get(key)) != words(text)}
    writer = {"table": _cells, "machine": _transitions, "enum": _members}[kind]
    return "\n".join(writer(name, before, after, changed))


def _cells(name: str, before: Parts, after: Parts, changed: Parts) -> Iterator[str]:
    # A cell that differs only in its spacing counts as unchanged.
    same = {key: text for key, text in after.items() if key in before and key not in changed}
    old, new = (
        {
            row: {column: parts["cell", row, column] for (column,) in of_kind(parts, "column")}
            for (row,) in of_kind(parts, "row")
        }
        for parts in (before | same, after)
    )
    return grid_changes(name, after["leading",], old, new)


def _transitions(name: str, before: Parts, after: Parts, changed: Parts) -> Iterator[str]:
    old, new, texts = (of_kind(parts, "transition") for parts in (before, after, changed))
    return transition_changes(name, old, new, texts)


def _members(name: str, before: Parts, after: Parts, changed: Parts) -> Iterator[str]:
    """Only members that are added at the end, and are like no other, can be given alone."""
    old, new = (list(of_kind(parts, "member").values()) for parts in (before, after))
    if new[: len(old)] == old and not any("like" in (words(it) or ()) for it in changed.values()):
        yield from (f"add member {it} to {name}\n    outside all others" for it in new[len(old) :])
