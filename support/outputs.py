"""The one writer of files. It loses nothing of the user's, and no old result passes for new.

A command claims its outputs before its work, and writes them afterwards:

    with Outputs(force, inputs=[file]) as outputs:
        outputs.claim(out, "curves.csv", "curves.json")
        ...
        outputs.save(out, "curves", csv=rows, json=document)
"""

import functools
import os
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TextIO

from etcs.support.diagnostics import Diagnostic, InputError, input_error
from etcs.support.interrupts import last_resort, uninterrupted
from etcs.support.output_records import checksum, recorded_in, updated_records
from etcs.support.released_outputs import is_released_result
from etcs.support.replacing import discard, refuse_special, replace_together, unwritable

STALE = ".stale"
_MOST_NAMED = 8

Files = Mapping[Path, str | bytes]


class Outputs:
    """The files that one command writes.

    Without `force` it replaces none of `inputs`, and no file that the user wrote or has changed.
    `recognise` tells whether a file of which there is no record is ours and unedited.
    """

    def __init__(
        self,
        force: bool = False,
        inputs: Iterable[Path | str | None] = (),
        *,
        recognise: Callable[[Path, bytes], bool] = is_released_result,
        keep_record: bool = True,
    ) -> None:
        self._force, self._recognise, self._keep_record = force, recognise, keep_record
        self._inputs: set[str] = set()
        self.add_inputs(inputs)
        self._recorded = functools.cache(recorded_in)
        self._set_aside: list[Path] = []
        self._patterns: list[tuple[Path, str]] = []
        self._lent: list[Path] = []
        self._exits = ExitStack()
        self._token = uuid.uuid4().hex[:8]

    def __enter__(self) -> Self:
        self._exits.enter_context(last_resort(self._finish))
        return self

    def __exit__(self, *_: object) -> None:
        with self._exits:
            self._finish()

    @uninterrupted()
    def _finish(self) -> None:
        self._take_back()
        if stale := [path for path in self._set_aside if _stale(path).exists()]:
            _say(f"no new result replaces {_named(stale)}, so `{STALE}` is added to each name")

    def add_inputs(self, paths: Iterable[Path | str | None]) -> None:
        """Name more files that the command reads."""
        self._inputs |= {os.path.realpath(path) for path in paths if path}

    @uninterrupted()
    def claim(self, folder: Path | None, *names: str | Path, patterns: Sequence[str] = ()) -> None:
        """Before the work, refuse what may not be replaced, and set the earlier results aside.

        An earlier results.xml becomes results.xml.stale until the new one is written, so it cannot
        pass for new however the command ends. `patterns`, such as `*.smt2`, stand for outputs whose
        names are not known yet. A `folder` of None claims nothing.
        """
        if folder is None:
            return
        paths = [folder / name for name in names]
        found = [path for pattern in patterns for path in self.ours(folder, pattern)]
        self._patterns += [(folder, pattern) for pattern in patterns]
        sums: dict[Path, str] = {}
        try:
            _for_each({*paths, *found}, lambda path: self._put_aside(path, sums))
        finally:
            self._commit({}, [], sums)

    def check(self, folder: Path | None, *names: str) -> None:
        """Refuse as `claim` does, but leave earlier outputs in place, for they hold no verdict."""
        _for_each([folder / name for name in names] if folder else [], self._check)

    def write(self, files: Files, delete: Iterable[Path] = ()) -> None:
        """Write all files or none, and delete the earlier outputs that they outdate.

        Those are `delete`, and whatever else of ours the claimed patterns match.
        """
        contents = _encoded(files)
        _for_each(contents, lambda path: self._check(path, contents[path]))
        written = self._take_back() | contents.keys()
        replaced = [_stale(path) for path in written if self._is_ours(_stale(path))]
        matched = [path for folder, it in self._patterns for path in self.ours(folder, it + STALE)]
        outdated = sorted({*delete, *matched} - {*replaced})
        sums = {path: checksum(content) for path, content in contents.items()}
        self._commit(contents, replaced + outdated, dict.fromkeys(replaced + outdated) | sums)
        if outdated:
            names = [path.with_name(path.name.removesuffix(STALE)) for path in outdated]
            _say(f"deleted {_named(names)}, which an earlier run wrote and this one does not")

    def save(self, folder: Path, stem: str, **texts: str) -> None:
        """Write one result in several formats. Each keyword is the suffix of a file."""
        self.write({folder / f"{stem}.{suffix}": text for suffix, text in texts.items()})

    def lend(self, paths: Iterable[Path]) -> "LentOutputs":
        """Let the work itself, perhaps in other processes, write files that have been claimed."""
        self._lent += paths
        return LentOutputs(self._token)

    def ours(self, folder: Path, pattern: str) -> list[Path]:
        """The files that match a pattern, that we wrote, and that nobody has changed."""
        found = sorted(folder.glob(pattern))
        return [path for path in found if self._is_ours(path) and not self._is_input(path)]

    def _is_input(self, path: Path) -> bool:
        return os.path.realpath(path) in self._inputs

    def _is_ours(self, path: Path) -> bool:
        if not path.is_file():
            return False
        content, recorded = path.read_bytes(), self._recorded(path.parent).get(path.name)
        return recorded == checksum(content) if recorded else self._recognise(path, content)

    def _check(self, path: Path, new: bytes = b"") -> None:
        """Raise InputError unless the file may be replaced. An empty one holds nothing to lose."""
        refuse_special(path)
        if self._force or not path.exists():
            return
        if self._is_input(path):
            cause = "it is an input of this command"
        elif self._is_ours(path) or checksum(path.read_bytes()) in (checksum(new), checksum(b"")):
            return
        elif path.name in self._recorded(path.parent):
            cause = "it has been changed since etcs wrote it"
        else:
            cause = "there is no record that etcs wrote it"
        hint = "move it, write somewhere else, or replace it with --force"
        message = f"this file is not replaced, because {cause}"
        raise input_error(path, "unwritable", message, hint)

    def _put_aside(self, path: Path, sums: dict[Path, str]) -> None:
        """Rename an earlier result, and note its checksum under the new name in `sums`."""
        self._check(path)
        if not path.exists() or self._is_input(path):
            return
        self._check(stale := _stale(path))
        sums[stale] = checksum(path.read_bytes())
        try:
            path.replace(stale)
        except OSError as error:
            del sums[stale]
            raise unwritable(path, error) from None
        self._set_aside.append(path)

    def _take_back(self) -> set[Path]:
        """Record the lent files that have been written, and clear up after killed workers."""
        lent, self._lent = self._lent, []
        for folder in {path.parent for path in lent}:
            discard(folder.glob(f".{self._token}*.tmp"))
        written = {path for path in lent if path.is_file() and not self._is_input(path)}
        self._commit({}, [], {path: checksum(path.read_bytes()) for path in written})
        return written

    def _commit(
        self, files: Mapping[Path, bytes], deleted: list[Path], sums: Mapping[Path, str | None]
    ) -> None:
        records = updated_records(sums) if self._keep_record else {}
        replace_together({**files, **records}, deleted)
        self._recorded.cache_clear()


@dataclass(frozen=True)
class LentOutputs:
    """Writes the files that `Outputs.lend` was given. It can be sent to a worker process."""

    token: str

    def write(self, path: Path, text: str) -> None:
        """Write a whole file."""
        replace_together(_encoded({path: text}), token=self.token)

    @contextmanager
    def log(self, path: Path) -> Iterator[TextIO]:
        """Open a file that grows by whole lines, and can be read while the work goes on."""
        self.write(path, "")
        with path.open("a", 1, "utf-8", "backslashreplace", "\n") as lines:
            yield lines


def write_files(files: Files, force: bool = False) -> None:
    """Write outputs that no long work precedes, all or none."""
    Outputs(force).write(files)


def write_users_files(files: Files, delete: Iterable[Path] = ()) -> None:
    """Write files that are the user's own, all or none, as `init`, `fmt` and `--write` do.

    The user has asked for just this. No record is kept, so no other command takes them for ours.
    """
    replace_together(_encoded(files), deleted := sorted(delete))
    if deleted:
        _say(f"deleted {_named(deleted)}")


def mention_earlier(paths: list[Path]) -> None:
    """Say that these outputs stand beside the new ones, but are no part of them."""
    if paths:
        _say(f"kept from an earlier run, and not part of these results: {_named(paths)}")


def _for_each(paths: Iterable[Path], action: Callable[[Path], None]) -> None:
    """Act on every path, and then raise one InputError with all that were refused."""
    errors: list[Diagnostic] = []
    for path in sorted(paths):
        try:
            action(path)
        except InputError as error:
            errors += error.diagnostics
    if errors:
        raise InputError(errors)


def _encoded(files: Files) -> dict[Path, bytes]:
    return {
        path: content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
        for path, content in files.items()
    }


def _stale(path: Path) -> Path:
    return path.with_name(path.name + STALE)


def _named(paths: list[Path]) -> str:
    more = len(paths) - _MOST_NAMED
    return ", ".join(map(str, paths[:_MOST_NAMED])) + (f" and {more} more" if more > 0 else "")


def _say(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)
