"""Upgrades an older copy in memory, where it lacks something that the written code needs."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from etcs.codegen.python import braking
from etcs.codegen.python.contract import obstacles
from etcs.spec import baselines
from etcs.spec.copies import origins
from etcs.spec.copies.folders import Files, FolderMerge
from etcs.spec.copies.three_way import Three
from etcs.spec.copies.upgrade import as_read, checked
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import InputError, shell_word

_MOST_KEPT = 4
_READERS = "read-by-the-on-board.etcs"
_UNUSED = re.compile(r"nothing uses `((?:previous )?(\w+))`")
_decided: dict[tuple[Path, str], Spec | None] = {}


def load_to_run(srs: str | Path) -> Spec:
    """Load a spec whose generated code is to run with the on-board or the braking engine.

    A copy is upgraded only if that provides something which they need, and a note on standard
    error then says so. Your side of each conflict stands, and what you removed stays removed.
    """
    spec = baselines.load(srs)
    is_folder = spec.amendments or baselines.locate(srs).is_dir()
    if spec.folder.parent == baselines.BASELINES or not is_folder:
        return spec
    if (key := (spec.folder.absolute(), spec.digest)) not in _decided:
        if len(_decided) >= _MOST_KEPT:
            _decided.clear()
        _decided[key] = _upgraded(spec.folder, spec)
    return _decided[key] or spec


def _lacking(spec: Spec) -> set[str]:
    """A spec without layouts or a cycle is meant for the braking engine alone."""
    try:
        if spec.layouts and spec.cycle:
            return {each.message for each in obstacles(spec)}
        braking.modules(spec)
    except InputError as error:
        return {each.message for each in error.diagnostics}
    return set()


def _upgraded(folder: Path, spec: Spec) -> Spec | None:
    if not (lacking := _lacking(spec)):
        return None
    origin = origins.origin_of(folder, yours := origins.files_of(folder))
    if origin is None or origin.files == (todays := origins.todays(origin.baseline)):
        return None
    merge = FolderMerge(Three[Files](origin.files, yours, todays))
    command = f"`etcs upgrade {shell_word(folder)}`"
    try:
        upgraded = _with_files(spec, merge.files)
        still = _lacking(upgraded)
        if readers := "".join(_readers(upgraded, still - lacking)):
            upgraded = _with_files(spec, merge.files | {_READERS: readers})
            still = _lacking(upgraded)
    except InputError:
        _say(f"{folder} is an older copy that cannot be upgraded in memory; {command} shows why")
        return None
    if not (provided := lacking - still):
        return None
    _say(
        f"{folder} is upgraded to today's {origin.baseline} in memory, because {min(provided)}. "
        f"Its files are not changed; {command} shows what differs"
    )
    for conflict in merge.conflicts:
        _say(f"both sides have changed {conflict.what}; yours is used")
    for note in merge.notes:
        _say(note)
    return upgraded


def _readers(spec: Spec, lacking: set[str]) -> Iterator[str]:
    """Claims that are always true, and only have code generated for a new name.

    Your side of a conflict may have taken the place of the one rule that used the name.
    """
    for used, name in sorted(found.groups() for found in map(_UNUSED.match, lacking) if found):
        rule = spec.variables.get(name) or spec.definitions[name]
        typed = ", ".join(f"{each}: {kind}" for each, kind in rule.parameters)
        use = used + f"({', '.join(each for each, _ in rule.parameters)})" * bool(typed)
        heading = f"reads_{used.replace(' ', '_')}" + f"({typed})" * bool(typed)
        yield f'possible {heading} "the on-board uses it" @{rule.clauses[0]}\n    {use} == {use}\n'


def _with_files(spec: Spec, files: Files) -> Spec:
    """An amendment of a copy is applied again, to the upgraded copy."""
    if not spec.amendments:
        return checked(spec.folder, files)
    top = spec.amendments[-1]
    return baselines.load_amended(top.text, top.path, as_read(spec.folder, files))


def _say(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)
