"""Copies a specification into a folder of its own, to be edited."""

import os
import re
from pathlib import Path

from etcs.spec.baselines import DEFAULT, load
from etcs.spec.editing.formatter import format_source
from etcs.spec.language.source import SpecFile
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import input_error
from etcs.support.outputs import write_users_files

_INCLUDE = re.compile(r'^include\s+"((?:[^"\\\n]|\\.)*)".*\n?', re.MULTILINE)


def init(folder: Path, srs: str | Path = DEFAULT) -> list[Path]:
    """Copy a spec into a new or empty folder. Gives the files written.

    A file that the original includes from elsewhere is written in where it is included. An
    amendment gives its base with the changes made.
    """
    if folder.exists() and not (
        folder.is_dir() and all(p.name[0] == "." for p in folder.iterdir())
    ):
        raise input_error(folder, "unwritable", "it already holds something", "choose a new folder")
    sources, clause_lists = _files_of(load(srs))
    outside = {os.path.realpath(s.path): s for s in sources if s.name.startswith("../")}
    files = {folder / s.name: _whole(s, outside) for s in sources if not s.name.startswith("../")}
    for source in clause_lists:
        files[folder / source.name] = files.get(folder / source.name, "") + source.text
    write_users_files(files)
    return list(files)


def _files_of(spec: Spec) -> tuple[list[SpecFile], list[SpecFile]]:
    """The spec files and the lists of clauses, with all amendments applied.

    What the amendments add goes into a folder that is read last, so that it keeps its order.
    """
    last = max(s.name.split("/")[0] for s in spec.sources if s not in spec.amendments)
    folder = "user" if last < "user" else f"{last}+"
    added = {s.path: f"{folder}/{n:02}-{s.path.stem}" for n, s in enumerate(spec.amendments, 1)}

    def placed(source: SpecFile, suffix: str, text: str) -> SpecFile:
        name = added[source.path] + suffix if source.path in added else source.name
        return SpecFile(source.path, name, text)

    return (
        [placed(s, ".etcs", s.text if s in spec.sources else format_source(s)) for s in spec.texts],
        [
            placed(s, ".clauses", f"{s.text.strip()}\n" if s.path in added else s.text)
            for s in spec.clause_lists
        ],
    )


def _whole(source: SpecFile, outside: dict[str, SpecFile]) -> str:
    """The text with each outside file in place of its first `include`."""

    def included(match: re.Match[str]) -> str:
        found = outside.pop(os.path.realpath(source.path.parent / match[1]), None)
        return "" if found is None else _whole(found, outside).rstrip("\n") + "\n"

    text = _INCLUDE.sub(included, source.text)
    return text if re.search(r"^[a-z]", text, re.MULTILINE) else f"{text}format 1\n"
