"""Writes outputs so that a failure loses nothing."""

import os
import uuid
from collections.abc import Mapping
from pathlib import Path

from etcs.support.diagnostics import input_error


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its place first, and only then move them all in."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in files.items():
            if path.is_dir():
                raise input_error(path, "unwritable", "cannot write it: it is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{uuid.uuid4().hex}.tmp")
            with staged[path].open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
            if path.exists():
                staged[path].chmod(path.stat().st_mode)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        cause = (
            "a file stands where a folder must be"
            if isinstance(error, FileExistsError)
            else error.strerror
        )
        raise input_error(path, "unwritable", f"cannot write it: {cause}") from None
    finally:
        for temporary in staged.values():
            if os.path.lexists(temporary):
                temporary.unlink()
