"""Replaces and deletes several files as one step. Only `outputs.py` calls this."""

import os
import stat
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from etcs.support.diagnostics import InputError, input_error
from etcs.support.interrupts import uninterrupted


@uninterrupted()
def replace_together(
    files: Mapping[Path, bytes], deleted: Iterable[Path] = (), token: str = ""
) -> None:
    """Write `files` and remove `deleted`. After an error or an interrupt, all is as it was.

    The new files are written beside their places first. The old ones are then moved away, which
    fails on Windows for a file that is open in Excel, and only then are the new ones moved in.
    `token` goes into the names of the temporary files.
    """
    staged = {path: _beside(path, token) for path in files}
    parked = {path: _beside(path, token) for path in (*files, *deleted) if os.path.lexists(path)}
    moves = [*parked.items(), *((new, path) for path, new in staged.items())]
    begun: list[tuple[Path, Path]] = []
    path = Path()
    try:
        for path, temporary in staged.items():
            _stage(path, temporary, files[path])
        for source, target in moves:
            path = source if source in parked else target
            begun.append((source, target))
            source.replace(target)
    except BaseException as error:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.replace(source)
        discard(staged.values())
        if isinstance(error, OSError):
            raise unwritable(path, error) from None
        raise
    discard(parked.values())


def _beside(path: Path, token: str) -> Path:
    return path.parent / f".{token}{uuid.uuid4().hex[:16]}.tmp"


def _stage(path: Path, temporary: Path, content: bytes) -> None:
    refuse_special(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with temporary.open("xb") as file:
        file.write(content)
    if path.exists():
        temporary.chmod(path.stat().st_mode)


def discard(paths: Iterable[Path]) -> None:
    """Remove temporary files. Windows removes none that is read-only."""
    for path in paths:
        with suppress(OSError):
            try:
                path.unlink()
            except PermissionError:
                path.chmod(stat.S_IWRITE)
                path.unlink()


def refuse_special(path: Path) -> None:
    """Raise InputError if no file can stand at this path."""
    if path.exists() and not path.is_file():
        cause = "it is a folder" if path.is_dir() else "it is not a regular file"
        raise input_error(path, "unwritable", f"cannot write it: {cause}")
    if not (folder := next((each for each in path.parents if each.exists()), Path())).is_dir():
        cause = "a file stands where a folder must be"
        raise input_error(folder, "unwritable", f"cannot write into it: {cause}")
    if not os.access(folder, os.W_OK):
        raise input_error(folder, "unwritable", "cannot write into it: it is read-only")


def unwritable(path: Path, error: OSError) -> InputError:
    """The error to report for a file that the system does not let us write."""
    locked = isinstance(error, PermissionError) and path.exists()
    hint = "if it is open in another program, such as Excel, close it" if locked else ""
    return input_error(path, "unwritable", f"cannot write it: {error.strerror}", hint)
