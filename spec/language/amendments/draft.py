"""The text of a spec while amendments are applied to it, and the record of who changed what."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from etcs.spec.language.amendments.headings import Heading, heading_of
from etcs.spec.language.amendments.passages import NOTHING, Passage, declarations
from etcs.spec.language.source import SpecFile
from etcs.support.diagnostics import suggestion


@dataclass(frozen=True)
class Entry:
    """One declaration of the draft, and the offset at which it stands in its file."""

    heading: Heading
    file: SpecFile
    start: int
    text: Passage


@dataclass(frozen=True)
class Touch:
    """A change to a declaration or a part of one. `like` only `reads` the cells that it copies."""

    path: tuple[str, ...]
    by: Passage
    reads: bool


class Draft:
    """The files of a base, followed by a file for what each amendment adds."""

    def __init__(self, base: Sequence[SpecFile]) -> None:
        self.files: dict[SpecFile, Passage] = {}
        self._entries: dict[SpecFile, list[Entry]] = {}
        self.beneath: dict[int, frozenset[int]] = {}  # the layers that each layer builds on
        self.touches = defaultdict[tuple[str, ...], list[Touch]](list)
        for source in base:
            self._write(source, Passage.of(source, 0))

    def texts(self) -> list[SpecFile]:
        """The files as they stand. One that a change has emptied is left out."""
        files = [old if new.text == old.text and len(new.pieces) == 1 else new.as_file(old)
                 for old, new in self.files.items()]  # fmt: skip
        return [file for file in files if any(file.chunks()) or type(file) is SpecFile]

    def entries(self) -> Iterator[Entry]:
        """Every declaration that has a heading."""
        return (entry for entries in self._entries.values() for entry in entries)

    def find(self, heading: Heading, by: Passage, any_kind: bool = False) -> Entry:
        """The declaration that a change names. It is an error at `by` if there is none."""
        named = [entry for entry in self.entries() if entry.heading.key == heading.key]
        exact = [entry for entry in named if entry.heading.span == heading.span]
        found = exact or (named if any_kind or not heading.span else [])
        if len(found) == 1 and (any_kind or found[0].heading.kind == heading.kind):
            return found[0]
        if named:
            hint = f"there is {' and '.join(f'`{entry.heading}`' for entry in named)}"
        else:
            alike = (e.heading.name for e in self.entries() if e.heading.key[0] == heading.key[0])
            hint = suggestion(heading.name, alike)
        raise by.error("not-there", f"there is no `{heading}` to change", hint)

    def add(self, text: Passage) -> None:
        """Add a declaration to the file of the amendment that it comes from."""
        if heading := heading_of(text.text):
            self.touch(heading.path, f"`{heading}`", text)
            for entry in self.entries():
                if entry.heading.path == heading.path:
                    hint = f"it is at {entry.text.where}; write `replace` before this to change it"
                    raise text.error("duplicate", f"`{entry.heading}` exists already", hint)
        file = text.first.source
        self._write(
            file, (self.files[file] + "\n" if file in self.files else NOTHING) + text + "\n"
        )

    def put(self, entry: Entry, text: Passage) -> None:
        """Give a declaration new text, or none."""
        edit = (entry.start, entry.start + len(entry.text.text), text)
        self._write(entry.file, self.files[entry.file].edited([edit]))

    def touch(self, path: tuple[str, ...], what: str, by: Passage, reads: bool = False) -> None:
        """Record a change. It is an error if it conflicts with an earlier one.

        Two changes conflict if they are to one thing, or to a thing and a part of it, and neither
        is in an amendment that builds on the other's.
        """
        layer = by.first.layer
        for other in self.touches[path[:2]]:
            if other.path[: len(path)] != path[: len(other.path)]:
                continue
            earlier = other.by.first.layer
            harmless = (reads and other.reads) or (earlier == layer and (reads or other.reads))
            if not harmless and earlier not in self.beneath[layer]:
                message = f"this change to {what} conflicts with the one at {other.by.where}"
                hint = "keep one of them, or let one amendment amend the other"
                raise by.error("conflict", message, hint)
        self.touches[path[:2]].append(Touch(path, by, reads))

    def _write(self, file: SpecFile, text: Passage) -> None:
        self.files[file] = text
        self._entries[file] = [
            Entry(heading, file, start, text[start:end])
            for start, end in declarations(text, file)
            if (heading := heading_of(text.text[start:end]))
        ]
