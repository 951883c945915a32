"""Copies a specification into a folder of its own, to be edited."""

import os
import re
from pathlib import Path

from etcs.spec.baselines import DEFAULT, load, locate
from etcs.spec.language.loader import files_in
from etcs.spec.language.source import SpecFile
from etcs.support.diagnostics import input_error
from etcs.support.outputs import write_users_files
from etcs.support.text_files import read_text

_INCLUDE = re.compile(r'^include\s+"((?:[^"\\\n]|\\.)*)".*\n?', re.MULTILINE)


def init(folder: Path, srs: str | Path = DEFAULT) -> list[Path]:
    """Copy a baseline or spec folder into a new or empty folder. Gives the files written.

    A file that the original includes from elsewhere is written in where it is included.
    """
    if folder.exists() and not (
        folder.is_dir() and all(p.name[0] == "." for p in folder.iterdir())
    ):
        raise input_error(folder, "unwritable", "it already holds something", "choose a new folder")
    sources = load(srs).sources
    outside = {os.path.realpath(s.path): s for s in sources if s.name.startswith("../")}
    files = {folder / s.name: _whole(s, outside) for s in sources if not s.name.startswith("../")}
    origin = locate(srs)
    files |= {folder / p.relative_to(origin): read_text(p) for p in files_in(origin, ".clauses")}
    write_users_files(files)
    return list(files)


def _whole(source: SpecFile, outside: dict[str, SpecFile]) -> str:
    """The text with each outside file in place of its first `include`."""

    def included(match: re.Match[str]) -> str:
        found = outside.pop(os.path.realpath(source.path.parent / match[1]), None)
        return "" if found is None else _whole(found, outside).rstrip("\n") + "\n"

    text = _INCLUDE.sub(included, source.text)
    return text if re.search(r"^[a-z]", text, re.MULTILINE) else f"{text}format 1\n"
