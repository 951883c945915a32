"""Checks the import contracts of pyproject.toml, in this checkout or in the one that is named.

import-linter needs the package in one folder, so it reads a temporary copy of the sources.
"""

import contextlib
import shutil
import sys
import tempfile
import tomllib
from importlib.machinery import PathFinder
from pathlib import Path

from importlinter.cli import lint_imports


def check(root: Path) -> int:
    """Print each import that breaks a contract, and return the exit status."""
    settings = root / "pyproject.toml"
    folders = tomllib.loads(settings.read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for package, folder in folders.items():
            for source in (root / folder).rglob("*.py"):
                copy = Path(scratch, *package.split("."), source.relative_to(root / folder))
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.with_name("__init__.py").touch()  # A folder without one would be skipped.
                shutil.copyfile(source, copy)
        # import-linter looks in the working folder, which must come before the installed package.
        sys.meta_path.insert(0, PathFinder)
        return lint_imports(str(settings), no_cache=True, no_logo=True)


if __name__ == "__main__":
    root = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1]
    sys.exit(check(root.resolve()))
