"""Finds a specification: a baseline that ships with the project, a folder or an amendment."""

from functools import cache
from pathlib import Path

from etcs.spec.language.amendments.applying import BaseFiles, load_amendment
from etcs.spec.language.amendments.chain import Chain, is_amendment
from etcs.spec.language.loader import load_files, load_folder
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import input_error
from etcs.support.text_files import read_text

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
    """The checked specification of a baseline, a folder, a single file or an amendment."""
    path = locate(srs)
    if path.parent == BASELINES:
        return _load_baseline(path)
    if path.is_dir():
        return load_folder(path)
    text = read_text(path)
    return load_amended(text, path) if is_amendment(text) else load_files(path.parent, [path])


def load_amended(text: str, path: Path, base_files: BaseFiles | None = None) -> Spec:
    """The checked specification that an amendment would give if its text stood at `path`."""
    return load_amendment(path, text, {name: BASELINES / name for name in baselines()}, base_files)


def amended_by(amendment: Spec | str | Path) -> str | Path:
    """What an amendment amends. If it combines several others, that is their common base."""
    spec = amendment if isinstance(amendment, Spec) else load(amendment)
    if not spec.amendments:
        hint = "name the two specs to compare, as in `etcs diff 3.6.0 4.0.0`"
        name = spec.version if isinstance(amendment, Spec) else amendment
        raise input_error(name, "no-spec", "this is no amendment, so it has no base", hint)
    chain = Chain({name: BASELINES / name for name in baselines()})
    chain.follow(spec.amendments[-1].path, spec.amendments[-1].text)
    *others, top = chain.amendments
    if others and chain.beneath[top] == {others[-1], *chain.beneath[others[-1]]}:
        return chain.amendments[others[-1]].path
    assert chain.base is not None
    return chain.base.name if chain.base.parent == BASELINES else chain.base


_load_baseline = cache(load_folder)
