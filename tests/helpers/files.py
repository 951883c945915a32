"""Finds and edits the files that tests work on."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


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
