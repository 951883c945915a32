"""Works out the upgrade of a copy, and writes it."""

import json
import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from etcs.spec import baselines
from etcs.spec.copies import origins
from etcs.spec.copies.amendment import amendment_text
from etcs.spec.copies.folders import Conflict, Files, FolderMerge, changes, is_clause_list
from etcs.spec.copies.three_way import Three
from etcs.spec.editing.formatter import encoded_like
from etcs.spec.language.amendments.applying import BaseFiles
from etcs.spec.language.checker.scope import Scope
from etcs.spec.language.clauses import read_clauses
from etcs.spec.language.loader import check_texts, load_folder
from etcs.spec.language.source import SpecFile
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import Diagnostic, InputError, input_error
from etcs.support.outputs import write_users_files


@dataclass(frozen=True, kw_only=True)
class Upgrade:
    """What upgrading a copy would do. Nothing is written until you call `write`.

    `yours` and `todays` list what each side has changed since `release`, as (file, "changed",
    "condition [10]"). `errors` are those of the merged spec, which need not be sound even if the
    two sides changed different things. `files` has the new text of each file that changes, and
    None for one that goes.
    """

    folder: Path
    baseline: str
    release: str | None
    yours: tuple[tuple[str, str, str], ...]
    todays: tuple[tuple[str, str, str], ...]
    conflicts: tuple[Conflict, ...]
    errors: tuple[Diagnostic, ...]
    notes: tuple[str, ...]
    files: dict[str, str | None] = field(repr=False)
    _versions: Three[Files] = field(repr=False)
    _merged: Files = field(repr=False)

    def write(self, *, keep_mine: bool = False) -> None:
        """Change the folder: all of its files or, after any failure, none.

        Raises `InputError` if there are `errors`, or `conflicts` without `keep_mine`.
        """
        self._refuse_unsettled(keep_mine)
        if origins.files_of(self.folder) != self._versions.yours:
            raise input_error(self.folder, "unwritable", "it has changed since it was compared")
        usual = (self.folder / next(iter(self._versions.yours))).read_bytes()
        written: dict[Path, str | bytes] = {}
        for name, text in self.files.items():
            if text is not None:
                path = (self.folder / name).resolve()
                written[path] = encoded_like(text, path.read_bytes() if path.is_file() else usual)
        written[self.folder / origins.ORIGIN_FILE] = origins.origin_text(self.baseline)
        gone = [self.folder / name for name, text in self.files.items() if text is None]
        write_users_files(written, gone)

    def amendment(self, *, keep_mine: bool = False) -> str:
        """The text of an amendment of today's baseline that gives the upgraded spec."""
        self._refuse_unsettled(keep_mine)
        head = f"format 1\namends {json.dumps(self.baseline)}\n"
        return amendment_text(head, self._versions, self._merged)

    def _refuse_unsettled(self, keep_mine: bool) -> None:
        if self.conflicts and not keep_mine:
            named = "; ".join(conflict.what for conflict in self.conflicts)
            raise input_error(self.folder, "conflict", f"both sides have changed {named}")
        if self.errors:
            raise InputError(self.errors)


def upgrade(folder: str | Path) -> Upgrade:
    """Compare a copy from `etcs init` with what it was copied from, and merge in today's baseline.

    Raises `InputError` if the folder has errors of its own, or is no copy.
    """
    folder = Path(folder)
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir raises on an overlong name)
        hint = "an amendment needs no upgrade, since it applies to today's baseline"
        raise input_error(
            folder, "no-spec", "there is no such folder", hint * os.path.lexists(folder)
        )
    if folder.resolve().is_relative_to(baselines.BASELINES.resolve()):
        raise input_error(folder, "no-spec", "this is a shipped baseline, and not a copy")
    load_folder(folder)
    yours = origins.files_of(folder)
    if (origin := origins.origin_of(folder, yours)) is None:
        message = "this is no copy of a baseline: it differs from each in most declarations"
        raise input_error(folder, "no-spec", message)
    versions = Three[Files](origin.files, yours, origins.todays(origin.baseline))
    merge, errors = FolderMerge(versions), tuple[Diagnostic, ...]()
    files = {
        n: merge.files.get(n) for n in {*yours, *merge.files} if yours.get(n) != merge.files.get(n)
    }
    try:
        if files:
            checked(folder, merge.files)
    except InputError as error:
        errors = error.diagnostics
    original, *sides = merge.entries
    mine, ours = (tuple((e.file, verb, e.name) for verb, e in changes(original, s)) for s in sides)
    return Upgrade(
        folder=folder,
        baseline=origin.baseline,
        release=origin.release,
        yours=mine,
        todays=ours,
        conflicts=tuple(merge.conflicts),
        errors=errors,
        notes=tuple(merge.notes),
        files=dict(sorted(files.items())),
        _versions=versions,
        _merged=merge.files,
    )


def as_read(folder: Path, files: Files) -> BaseFiles:
    """Some texts as they would be read if a folder held them."""
    names = sorted(files, key=lambda name: Path(name).parts)
    sources = [SpecFile(folder / name, name, files[name]) for name in names]
    lists = [source for source in sources if is_clause_list(source.name)]
    return sorted(
        (s for s in sources if s not in lists), key=lambda s: s.name.startswith("../")
    ), lists


def checked(folder: Path, files: Files) -> Spec:
    """The spec that a folder would be if it held these files."""
    sources, lists = as_read(folder, files)
    spec = check_texts(sources, Scope(read_clauses(lists) if lists else None))
    return replace(spec, clause_lists=tuple(lists))
