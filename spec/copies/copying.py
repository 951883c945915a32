"""Copies a specification into a folder of its own, to be edited."""

from pathlib import Path

from etcs.spec import baselines
from etcs.spec.baselines import DEFAULT, load, locate
from etcs.spec.copies import origins
from etcs.spec.editing.formatter import format_source
from etcs.spec.language.source import SpecFile
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import input_error
from etcs.support.outputs import write_users_files
from etcs.support.text_files import read_text


def init(folder: Path, srs: str | Path = DEFAULT) -> list[Path]:
    """Copy a spec into a new or empty folder. Gives the files written.

    A file that the original includes from elsewhere is written in where it is included. An
    amendment gives its base with the changes made. A hidden file records the origin, for `upgrade`.
    """
    if folder.exists() and not (
        folder.is_dir() and all(p.name[0] == "." for p in folder.iterdir())
    ):
        raise input_error(folder, "unwritable", "it already holds something", "choose a new folder")
    spec = load(srs)
    sources, clause_lists = _files_of(spec)
    texts = origins.self_contained(spec.folder, {source.name: source.text for source in sources})
    for source in clause_lists:
        texts[source.name] = texts.get(source.name, "") + source.text
    files = {folder / name: text for name, text in texts.items()}
    origin = _origin(spec, srs)
    write_users_files(files | ({folder / origins.ORIGIN_FILE: origin} if origin else {}))
    return list(files)


def _origin(spec: Spec, srs: str | Path) -> str | None:
    """A copy of a copy has the same origin, and a copy of a single file has none."""
    if spec.folder.resolve().parent == baselines.BASELINES.resolve():
        return origins.origin_text(spec.folder.resolve().name)
    if (spec.amendments or locate(srs).is_dir()) and (spec.folder / origins.ORIGIN_FILE).exists():
        return read_text(spec.folder / origins.ORIGIN_FILE)
    return None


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
