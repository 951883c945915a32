"""Remembers what we wrote, so that a file which the user has changed can be told from our own.

Each folder with outputs has a file `.etcs-outputs`, with the checksum of each of them.
"""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

RECORD = ".etcs-outputs"
FORMAT = 1


def checksum(content: bytes) -> str:
    """The SHA-256 of a file, less what changes by itself: line ends, and a workbook's dates."""
    if content.startswith(b"PK\x03\x04"):
        with suppress(Exception), zipfile.ZipFile(io.BytesIO(content)) as book:
            parts = sorted(set(book.namelist()) - {"docProps/core.xml"})
            content = b"".join(book.open(part).read(50_000_000) for part in parts)
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def recorded_in(folder: Path) -> dict[str, str]:
    """The checksum of each output in a folder, by its name. A damaged record vouches for none."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        record = json.loads((folder / RECORD).read_bytes())
        if record["format"] == FORMAT:
            return dict(record["sha256"])
    return {}


def updated_records(changes: Mapping[Path, str | None]) -> dict[Path, bytes]:
    """The new content of the records, given each file's new checksum, or None if it is gone."""
    folders: dict[Path, dict[str, str | None]] = {}
    for path, new in changes.items():
        folder = path.parent.resolve()
        if folder not in folders:
            found = recorded_in(folder).items()
            folders[folder] = {name: old for name, old in found if (folder / name).exists()}
        folders[folder][path.name] = new
    return {folder / RECORD: _laid_out(sums) for folder, sums in folders.items()}


def _laid_out(sums: Mapping[str, str | None]) -> bytes:
    kept = {name: sums[name] for name in sorted(sums) if sums[name]}
    return json.dumps({"format": FORMAT, "sha256": kept}, indent=1).encode() + b"\n"
