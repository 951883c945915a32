"""Merges the files of a spec, declaration by declaration, wherever each of them stands."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from etcs.spec.copies.comments import own_comments, with_comments
from etcs.spec.copies.declarations import DeclarationMerge, meaning
from etcs.spec.copies.three_way import Three, choose, merged_lines, merged_order
from etcs.spec.language.amendments.headings import heading_of
from etcs.spec.language.source import SpecFile

Files = Mapping[str, str]
"""The texts of a spec's `.etcs` and `.clauses` files, by their paths within its folder."""
Key = tuple[str, ...]


class Entry(NamedTuple):
    """A declaration, with the comments and blank lines that `lead` up to it.

    `name` is empty for a `format` or an `include`. What ends a file is an entry without text.
    """

    name: str
    file: str
    line: int
    lead: str
    text: str


@dataclass(frozen=True)
class Conflict:
    """Something that the copy and today's baseline have changed in different ways.

    `file` and `line` are in the copy. A text is None where that version lacks the thing.
    """

    file: str
    line: int
    what: str
    original: str | None
    yours: str | None
    todays: str | None


def is_clause_list(name: str) -> bool:
    """Whether a file lists clause numbers, and declares nothing."""
    return name.lower().endswith(".clauses")


def entries_of(files: Files) -> dict[Key, Entry]:
    """Every declaration, by what tells it from all the others."""
    found, seen = {}, Counter[Key]()
    for name in (name for name in files if not is_clause_list(name)):
        source, done = SpecFile(Path(name), name, files[name].removesuffix("\n") + "\n"), 0
        for chunk in source.chunks():
            heading, start = heading_of(chunk.text.lstrip()), source.offset(chunk.line)
            key = heading.path if heading else (name, str(meaning(chunk.text)))
            seen[key] += 1
            entry = Entry(str(heading or ""), name, chunk.line, source.text[done:start], chunk.text)
            found[(*key, str(seen[key]))], done = entry, start + len(chunk.text) + 1
        found[name,] = Entry("", name, 0, source.text[done:], "")
    return found


def changes(old: Mapping[Key, Entry], new: Mapping[Key, Entry]) -> list[tuple[str, Entry]]:
    """Each declaration that says something else, after `added`, `changed` or `removed`."""
    found = [("removed", entry) for key, entry in old.items() if key not in new]
    for key, entry in new.items():
        if key not in old:
            found.append(("added", entry))
        elif entry.text != old[key].text and meaning(entry.text) != meaning(old[key].text):
            found.append(("changed", entry))
    return sorted((each for each in found if each[1].name), key=lambda each: each[1][1:3])


class FolderMerge:
    """The merged `files`. Wherever there is a conflict, they have your side of it."""

    def __init__(self, three: Three[Files]) -> None:
        self._three, self.entries = three, three.each(entries_of)
        self.conflicts: list[Conflict] = []
        self.notes: list[str] = []
        keys = self.entries.yours | self.entries.todays
        merged = {key: entry for key in keys if (entry := self._entry(key))}
        self.files: dict[str, str] = {}
        for name in dict.fromkeys([*three.yours, *three.todays]):
            text = self._clauses(name) if is_clause_list(name) else self._file(name, merged)
            if text is not None:
                self.files[name] = text

    def _entry(self, key: Key) -> Entry | None:
        three = Three(*(entries.get(key) for entries in self.entries))
        here = three.yours or three.todays
        assert here is not None
        merge = DeclarationMerge(self._enumeration)
        text = merge.merged(three.each(lambda entry: entry.text if entry else None))
        for part, versions in merge.clashes.items():
            what = f"{here.name}, {part}" if part else here.name
            line = here.line if three.yours else 0
            self.conflicts.append(Conflict(here.file, line, what, *versions))
        self.notes += [f"{here.name}: {note}" for note in merge.notes]
        lead = "" if text is None else here.lead
        if text is not None and three.yours and three.todays:
            lead = merged_lines(three.each(lambda entry: entry.lead if entry else ""))
        if text and text not in (three.yours and three.yours.text, None):
            text = with_comments(text, three.each(lambda entry: entry.text if entry else ""))
        if three.yours and three.original:
            yours = three.yours.lead + three.yours.text
            lead += own_comments(yours, self._three.original[three.original.file], f"{lead}{text}")
        file = choose(three.each(lambda entry: entry and entry.file), str)[0] or here.file
        return Entry(here.name, file, 0, lead, text or "") if lead or text else None

    def _enumeration(self, name: str) -> str:
        entries = (each.get(("enum", name, "", "1")) for each in self.entries)
        texts = Three(*(entry.text if entry else None for entry in entries))
        return DeclarationMerge(self._enumeration).merged(texts) or "enum {}"

    def _file(self, name: str, merged: Mapping[Key, Entry]) -> str | None:
        """A file that is left without a declaration goes, unless something else needs it."""
        kept = {key for key, entry in merged.items() if entry.file == name} - {(name,)}
        orders = self.entries.each(lambda each: [k for k, e in each.items() if e.file == name])
        entries = [merged[key] for key in merged_order(Three(*orders), kept)]
        text = "".join(it.lead + (it.text and f"{it.text}\n") for it in entries)
        text += merged[name,].lead if (name,) in merged else ""
        if any(entry.text for entry in entries):
            yours = self._three.yours.get(name, "")
            return yours if text == f"{yours}\n" else text
        includes = (e.text for e in merged.values() if e.text.startswith("include"))
        needed = text.strip() or any(Path(name).name in each for each in includes)
        return f"{text}format 1\n" if needed and name in self._three.yours else None

    def _clauses(self, name: str) -> str | None:
        """A copy without any list has its clauses unchecked, and stays so."""
        if not any(map(is_clause_list, self._three.yours)):
            return None
        three = self._three.each(lambda files: files.get(name))
        text, clash = choose(three, lambda each: each)
        return merged_lines(three.each(lambda each: each or "")) if clash else text
