"""Helpers that the tests share."""

import importlib
import os
import sys
import tempfile
import uuid
from pathlib import Path

import pytest

from etcs.generation import generate, write_generated

ROOT = Path(__file__).parent.parent


def shared(relative):
    """A path in ../shared. Without that folder the test is skipped, or fails when CI is set."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        reason = f"the reference data ../shared/{relative} is absent"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return path


def edit(path, old, new):
    """Replace the first occurrence of a text that must be in the file."""
    text = path.read_text("utf-8")
    assert old in text, f"{old!r} is not in {path}"
    path.write_text(text.replace(old, new, 1), "utf-8")


def imported(spec):
    """Generate a spec's Python package and import it, with all its modules."""
    name = f"generated_{uuid.uuid4().hex}"
    files = generate(spec)
    with tempfile.TemporaryDirectory() as folder:
        write_generated(files, Path(folder, name))
        sys.path.insert(0, folder)
        try:
            for file in files:
                parts = Path(name, file).with_suffix("").parts
                importlib.import_module(".".join(parts).removesuffix(".__init__"))
        finally:
            sys.path.remove(folder)
    return sys.modules[name]
