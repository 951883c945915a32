"""Reads a folder of spec files into one checked specification."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from etcs.spec.language import checker
from etcs.spec.language.checker.scope import Declaration, Scope, unquote
from etcs.spec.language.clauses import read_clauses
from etcs.spec.language.layouts.checker import check_layouts
from etcs.spec.language.parser import LAYOUT_WORDS, parse
from etcs.spec.language.source import Chunk, SpecFile
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import FilePlace, InputError, input_error
from etcs.support.text_files import MOST_BYTES, read_text

FORMAT = 1
MOST_FILES = 200
MOST_CHARACTERS = 2_000_000


def files_in(folder: Path, suffix: str) -> list[Path]:
    """The files of a kind in a folder and below it, in a fixed order. Hidden ones are left out."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [Path(parent, n) for n in names if n.lower().endswith(suffix) and n[0] != "."]
    return sorted(found, key=lambda path: path.parts)


def load_folder(folder: Path) -> Spec:
    """Read and check every `.etcs` file of a folder. Raises InputError with all the errors."""
    return load_files(folder, _spec_files(folder), files_in(folder, ".clauses"))


def _spec_files(folder: Path) -> list[Path]:
    if paths := files_in(folder, ".etcs"):
        return paths
    hint = "`etcs init DIR` makes a folder to start from"
    raise input_error(folder, "no-spec", "the folder holds no .etcs file", hint)


def read_unchecked(path: Path) -> tuple[list[SpecFile], list[SpecFile]]:
    """The spec files of a folder or a file, with those included, and its lists of clauses."""
    reader = _SpecReader(path if path.is_dir() else path.parent, Scope(None), ("include", "amends"))
    reader.pending += _spec_files(path) if path.is_dir() else [path]
    reader.read()
    if reader.scope.errors:
        raise InputError(reader.scope.errors)
    return reader.sources, _clause_lists(path, files_in(path, ".clauses"))


def _clause_lists(folder: Path, paths: Iterable[Path]) -> list[SpecFile]:
    return [SpecFile(p, Path(os.path.relpath(p, folder)).as_posix(), read_text(p)) for p in paths]


def check_texts(sources: Iterable[SpecFile], scope: Scope) -> Spec:
    """Check files that are read already, and have among them all that they include."""
    reader = _SpecReader(Path(), scope)
    for source in sources:
        reader.add(source)
    reader.pending.clear()
    return reader.finish()


def load_files(folder: Path, paths: Iterable[Path], clause_lists: Sequence[Path] = ()) -> Spec:
    """Read and check these files and those that they include.

    Messages name each file by its path within `folder`.
    """
    lists = _clause_lists(folder, clause_lists)
    reader = _SpecReader(folder, Scope(read_clauses(lists) if lists else None))
    reader.pending += paths
    return replace(reader.finish(), clause_lists=tuple(lists))


def load_edited(spec: Spec, edits: Mapping[SpecFile, str]) -> Spec:
    """Check what a spec would be if some of its files had new text. No file is read."""
    sources = [replace(source, text=edits.get(source, source.text)) for source in spec.sources]
    if sum(len(source.text) for source in sources) > MOST_CHARACTERS or any(
        len(text.encode()) > MOST_BYTES for text in edits.values()
    ):
        limit = f"{MOST_BYTES:,} bytes a file or {MOST_CHARACTERS:,} characters in all"
        raise input_error(
            next(iter(edits)).path, "too-large", f"the spec passes the limit of {limit}"
        )
    return check_texts(sources, Scope(None))


def load_text(text: str, name: str = "spec.etcs") -> Spec:
    """Check a specification that is held in one string."""
    reader = _SpecReader(Path(), Scope(None))
    reader.add(SpecFile(Path(name), name, text))
    return reader.finish()


class _SpecReader:
    """Gathers the declarations of some files, and of those that they include.

    With `only`, it parses just the declarations that start with those words.
    """

    def __init__(self, folder: Path, scope: Scope, only: Sequence[str] = ()) -> None:
        self.only = only
        self.folder = folder
        self.scope = scope
        self.pending: list[Path] = []
        self.sources: list[SpecFile] = []
        self.declarations: list[Declaration] = []
        self.layouts: list[Declaration] = []

    def read(self) -> None:
        if unreadable := self._read_pending():
            raise InputError([*self.scope.errors, *(d for e in unreadable for d in e.diagnostics)])

    def finish(self) -> Spec:
        self.read()
        spec = checker.check(self.scope, self.declarations, self.sources)
        layouts = check_layouts(self.scope, self.layouts)
        if self.scope.errors:
            raise InputError(self.scope.errors)
        return replace(spec, layouts=layouts)

    def _read_pending(self) -> list[InputError]:
        seen: set[str] = set()
        failures = []
        size = 0
        while self.pending:
            path = self.pending.pop(0)
            if (real := os.path.realpath(path)) in seen:
                continue
            seen.add(real)
            try:
                text = read_text(path)
            except InputError as error:
                failures.append(error)
                continue
            size += len(text)
            if len(seen) > MOST_FILES or size > MOST_CHARACTERS:
                limit = f"{MOST_FILES} files and {MOST_CHARACTERS:,} characters"
                raise input_error(path, "too-large", f"the spec passes the limit of {limit}")
            self.add(SpecFile(path, Path(os.path.relpath(path, self.folder)).as_posix(), text))
        return failures

    def add(self, source: SpecFile) -> None:
        self.sources.append(source)
        chunks = list(source.chunks())
        if not chunks:
            empty = input_error(
                FilePlace(str(source.path), 1, 1), "empty", "the file declares nothing"
            )
            self.scope.errors += empty.diagnostics
        for chunk in chunks:
            if len(self.scope.errors) > 200:
                raise InputError(self.scope.errors)
            if chunk.keyword == "amends":
                message = "an amendment cannot be part of a spec folder"
                hint = "keep it outside the folder, and give the file itself to --srs"
                raise InputError([source.diagnostic(chunk.line, 1, 6, "amendment", message, hint)])
            if not self.only or chunk.keyword in self.only:
                self._add_chunk(chunk)

    def _add_chunk(self, chunk: Chunk) -> None:
        try:
            declaration = Declaration(chunk, parse(chunk))
        except InputError as error:
            self.scope.errors += error.diagnostics
            self.scope.broken.update(_declared_by(chunk))
            return
        if chunk.keyword in LAYOUT_WORDS:
            self.layouts.append(declaration)
            return
        self.scope.chunk = chunk
        first = declaration.parts[0]
        if declaration.node.data == "format" and first != str(FORMAT):
            hint = f"this release reads format {FORMAT}"
            self.scope.fail(first, "format", f"unknown format {first}", hint)
            raise InputError(self.scope.errors[-1:])
        if declaration.node.data == "include":
            path = chunk.source.path.parent / unquote(first)
            if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
                self.pending.insert(0, path)
            else:
                self.scope.fail(first, "unreadable", f"there is no file {first} to include")
        self.declarations.append(declaration)


def _declared_by(chunk: Chunk) -> list[str]:
    """A guess at what an unparsable declaration names, so that its uses raise no more errors."""
    head = re.match(r"\s*\w+\s+(?:\d+\s+)?(\w+|\[\w+\]|\{\d+\})(\s+of\s+\w+)?", chunk.text)
    return [head[1], " ".join(head[0].split()[1:])] if head else []
