"""Finds a specification: a baseline that ships with the project, or a user's folder."""

from functools import cache
from pathlib import Path

from etcs.spec.language.loader import load_files, load_folder
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import input_error

BASELINES = Path(__file__).with_name("srs")
DEFAULT = "4.0.0"


def baselines() -> list[str]:
    """The names of the shipped baselines, oldest first."""
    return sorted(path.name for path in BASELINES.iterdir() if path.name[0].isdigit())


def locate(srs: str | Path) -> Path:
    """The folder or file of a spec.

    A string that is a baseline's name means that baseline; write `./4.0.0` for a folder of that
    name.
    """
    if isinstance(srs, str) and srs in baselines():
        return BASELINES / srs
    if not str(srs) or not Path(srs).exists():
        hint = f"the baselines are {', '.join(baselines())}"
        raise input_error(srs, "no-spec", "there is no such baseline or folder", hint)
    return Path(srs)


def load(srs: str | Path = DEFAULT) -> Spec:
    """The checked specification of a baseline, a folder or a single file."""
    path = locate(srs)
    if path.parent == BASELINES:
        return _load_baseline(path)
    return load_folder(path) if path.is_dir() else load_files(path.parent, [path])


_load_baseline = cache(load_folder)
