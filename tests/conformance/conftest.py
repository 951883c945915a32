import csv
import sys

import pytest

from etcs import testing

from helpers.files import shared
from helpers.tiny_specs import DOOR


@pytest.fixture(scope="session")
def by_conditions():
    return testing.suite("4.6.2", inputs="conditions")


@pytest.fixture
def rows():
    """The mode table of 4.0.0 from outside the project."""
    with shared("tables/4.0.0/4.6.2-transitions.tsv").open(encoding="utf-8") as file:
        return [
            {**row, "priority": int(row["priority"]), "conditions": row["conditions"].split(",")}
            for row in csv.DictReader(file, delimiter="\t")
        ]


@pytest.fixture
def door(tmp_path):
    """A folder with a small spec."""
    (tmp_path / "door").mkdir()
    (tmp_path / "door" / "door.etcs").write_text(DOOR)
    return tmp_path / "door"


@pytest.fixture
def script(tmp_path):
    """Writes a Python program, and gives the command that runs it."""

    def write(text):
        (path := tmp_path / "program.py").write_text(f"import json, os, sys, time\n{text}")
        return [sys.executable, str(path)]

    return write
