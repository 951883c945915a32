"""Long work shows on a terminal how far it has come."""

import re
import sys
from pathlib import Path

import pytest

from helpers.files import ROOT
from helpers.tiny_specs import DOOR

STOP = ROOT / "examples/braking/stop.toml"


@pytest.mark.parametrize(
    "command",
    [
        ["prove", "--srs", "door.etcs"],
        ["suite", "--srs", "door.etcs"],
        ["conform", "--srs", "door.etcs", "--", sys.executable, "-c", ""],
        ["diff", "door.etcs", "door.etcs", "--no-findings"],
        ["curves", STOP, "--sweep", "train.length_m=100:400:100"],
        ["decode", "log.txt"],
    ],
    ids=lambda command: command[0],
)
def test_a_bar_is_drawn_before_the_work_is_done(cli, monkeypatch, command):
    Path("door.etcs").write_text(DOOR, "utf-8")
    Path("log.txt").write_text("9002FFB540B00B501790210FFFFF\n" + f"# {'-' * 60}\n" * 3000)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("etcs.support.progress._REDRAW_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert re.search(r" [1-9]\d%", cli(*command).err)
