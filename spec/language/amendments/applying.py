"""Applies a chain of amendments to its base, and checks the result."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from etcs.spec.language.amendments import grids, members, transitions
from etcs.spec.language.amendments.chain import Chain
from etcs.spec.language.amendments.changes import Change, replace_value
from etcs.spec.language.amendments.draft import Draft
from etcs.spec.language.amendments.headings import KINDS, heading_of
from etcs.spec.language.amendments.passages import NOTHING, Passage, declarations
from etcs.spec.language.amendments.sets import decide_sets
from etcs.spec.language.checker.scope import Scope
from etcs.spec.language.clauses import read_clauses
from etcs.spec.language.loader import check_texts, read_unchecked
from etcs.spec.language.parser import CHANGE_WORDS, is_partial
from etcs.spec.language.source import SpecFile
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import Diagnostic, InputError, suggestion

# The changes to a part of a declaration. They apply in this order, after those to whole ones, so
# the order of the lines in a file does not matter.
_PARTIAL: dict[str, Callable[[Draft, Change], None]] = {
    "new_member": members.add_member,
    "no_member": members.remove_member,
    "value": replace_value,
    "transitions": transitions.change_transitions,
    "no_transitions": transitions.change_transitions,
    "no_columns": grids.remove_columns,
    "cells": grids.change_cells,
}
_CELLS = ("remove rows", "add columns", "add rows", "replace cells")
_VERB = re.compile(rf"(?:{'|'.join(CHANGE_WORDS)})\b\s*")

BaseFiles = tuple[list[SpecFile], list[SpecFile]]
"""The spec files of a base, and its lists of clauses."""


def load_amendment(
    path: Path, text: str, baselines: Mapping[str, Path], base_files: BaseFiles | None = None
) -> Spec:
    """The checked spec that an amendment gives. `path` is where its text stands, or would stand.

    `base_files` are taken in place of those that the base has on disk.
    """
    chain = Chain(baselines)
    chain.follow(path, text)
    assert chain.base is not None
    base, clause_lists = base_files or read_unchecked(chain.base)
    amendments = _named(chain, path.parent, {source.name for source in base})
    amender = _Amender(Draft(base))
    layers = {real: layer for layer, real in enumerate(chain.amendments, 1)}
    for (real, layer), source in zip(layers.items(), amendments, strict=True):
        amender.draft.beneath[layer] = frozenset(layers[each] for each in chain.beneath[real])
        amender.apply(Passage.of(source, layer))
    lists = (*clause_lists, *amender.clause_lists)
    clauses = read_clauses(lists)
    return replace(
        amender.finish(clauses if clause_lists else None),
        sources=(*base, *amendments),
        amendments=tuple(amendments),
        clause_lists=lists if clause_lists else (),
    )


def _named(chain: Chain, folder: Path, taken: set[str]) -> list[SpecFile]:
    """Each amendment under its path from the top one's folder, kept apart from the base's names."""
    names = (Path(os.path.relpath(s.path, folder)).as_posix() for s in chain.amendments.values())
    return [
        replace(source, name=f"./{name}" if name in taken else name)
        for name, source in zip(names, chain.amendments.values(), strict=True)
    ]


class _Amender:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.clause_lists: list[SpecFile] = []
        self.new_members: list[Change] = []
        self.named: list[tuple[str, Passage]] = []  # what each `replace` and `remove` names

    def apply(self, amendment: Passage) -> None:
        """Make the changes of one file. Raises InputError with the errors of all of them."""
        errors: list[Diagnostic] = []
        changes = []
        for start, end in declarations(amendment, amendment.first.source):
            try:
                if is_partial((text := amendment[start:end]).text):
                    changes.append(Change(text, text.parsed()))
                else:
                    self._whole(text)
            except InputError as error:
                errors += error.diagnostics
        for change in sorted(changes, key=_rank):
            try:
                _PARTIAL[change.node.data](self.draft, change)
            except InputError as error:
                errors += error.diagnostics
        if errors:
            raise InputError(errors)
        self.new_members += [change for change in changes if change.node.data == "new_member"]
        self.named += [(c.parts[0], c.text) for c in changes if c.node.data == "no_member"]

    def _whole(self, text: Passage) -> None:
        word = re.split(r"\W", text.text, maxsplit=1)[0]
        if word == "clauses":
            self.clause_lists.append(text[len(word) :].as_file(text.first.source))
        elif word == "include":
            hint = "to combine amendments, give each an `amends` line in one file"
            raise text.error("syntax", "an amendment includes no file", hint)
        elif verb := _VERB.match(text.text):
            self._change(word, text, text[verb.end() :])
        elif word not in ("amends", "format"):
            self.draft.add(text)

    def _change(self, verb: str, text: Passage, rest: Passage) -> None:
        if (heading := heading_of(rest.text)) is None:
            word = re.split(r"\W", rest.text, maxsplit=1)[0]
            parts = ("cells", "rows", "columns", "transitions", "member")
            hint = "" if word in KINDS else suggestion(word, (*KINDS, *parts))
            raise text.error(
                "syntax", f"`{verb}` needs the kind and the name of a declaration", hint
            )
        if verb == "add":
            self.draft.add(rest)
            return
        if verb == "remove" and (
            extra := re.search(r"(?m)^[^#\n]*?([^\s#])", rest.text[heading.end :])
        ):
            message = "`remove` takes only the kind and the name"
            raise rest[heading.end + extra.start(1) :].error("syntax", message)
        name = rest[: heading.end]
        try:
            entry = self.draft.find(heading, name, any_kind=verb == "replace")
        except InputError:
            self.draft.touch(heading.path, f"`{heading}`", name)  # a conflict is the better error
            raise
        self.draft.touch(entry.heading.path, f"`{heading}`", name)
        self.draft.put(entry, rest if verb == "replace" else NOTHING)
        self.named.append((heading.name.partition(" of ")[0], name))

    def finish(self, clauses: frozenset[str] | None) -> Spec:
        """Decide the sets of each new member, and check the text that results."""
        spec = self._checked(scope := Scope(clauses))
        for change in self.new_members:
            enum = spec.enums.get(change.parts[1])
            if enum is None or change.parts[0].children[0] not in enum.by_name:
                continue  # an amendment on top has taken the member out again
            is_state = any(each.type == enum for each in spec.machines.values())
            decide_sets(self.draft, change, scope.mentions, is_state)
            if tuple(self.draft.texts()) != spec.texts:
                spec = self._checked(scope := Scope(clauses))
        return spec

    def _checked(self, scope: Scope) -> Spec:
        try:
            return check_texts(self.draft.texts(), scope)
        except InputError as error:
            raise InputError([*error.diagnostics, *self._causes(error)]) from None

    def _causes(self, error: InputError) -> Iterator[Diagnostic]:
        """Point at each `replace` or `remove` whose name is in an error of another file."""
        for name, change in self.named:
            pattern = rf"(?<!\w){re.escape(name)}(?!\w)"
            for found in error.diagnostics if name else ():
                start = found.place.column - 1
                marked = f"{found.message} {found.source[start : start + found.place.width]}"
                if found.place.file != str(change.first.source.path) and re.search(pattern, marked):
                    message = f"this change leaves an error at {found.place}"
                    yield change.diagnostic("breaks-base", message, "change that rule too")
                    break


def _rank(change: Change) -> tuple[int, int]:
    kind = change.node.data
    return list(_PARTIAL).index(kind), _CELLS.index(
        " ".join(change.parts[:2])
    ) if kind == "cells" else 0
