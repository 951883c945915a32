"""Aligns the files of a spec."""

from collections.abc import Mapping
from pathlib import Path

from etcs.spec.baselines import locate
from etcs.spec.language.formatter import format_source
from etcs.spec.language.loader import files_in
from etcs.spec.language.source import Source
from etcs.support.diagnostics import Diagnostic, InputError, input_error
from etcs.support.outputs import write_files
from etcs.support.text_files import read_text

__all__ = ["format_spec"]

_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")


def format_spec(*specs: str | Path, check: bool = False) -> list[Path]:
    """Align the files of baselines, folders or single files. Gives those that were not aligned.

    With `check`, or if any file has a syntax error, nothing is written.
    """
    errors: list[Diagnostic] = []
    changed = {}
    for path in (path for srs in specs for path in _files(srs)):
        try:
            source = Source(path, path.name, read_text(path))
            if (text := format_source(source)) != source.text:
                changed[path] = text
        except InputError as error:
            errors += error.diagnostics
    if errors:
        raise InputError(errors)
    if not check:
        rewrite(changed)
    return list(changed)


def _files(srs: str | Path) -> list[Path]:
    path = locate(srs)
    if found := files_in(path, ".etcs") if path.is_dir() else [path]:
        return found
    raise input_error(path, "no-spec", "the folder holds no .etcs file")


def rewrite(texts: Mapping[Path, str]) -> None:
    """Give files new text, keeping their byte-order marks, their line ends and links to them."""
    write_files({path.resolve(): _encoded(text, path.read_bytes()) for path, text in texts.items()})


def _encoded(text: str, old: bytes) -> bytes:
    marked = next((name for name in _MARKED if old.startswith("\ufeff".encode(name))), None)
    encoding = marked or "utf-8"
    if "\r\n".encode(encoding) in old:
        text = text.replace("\n", "\r\n")
    return (f"\ufeff{text}" if marked else text).encode(encoding)
