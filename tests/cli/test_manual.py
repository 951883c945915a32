"""The commands and examples of the README and the reference pages work as shown."""

import re
import shlex
import shutil

import pytest

from etcs.proving import prove
from etcs.spec.language.loader import load_text

from support import ROOT


def blocks(page, kind):
    text = (ROOT / page).read_text("utf-8")
    found = re.findall(rf"^```{kind}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("page", ["README.md", "docs/machine.md"])
def test_the_commands_run(cli, tmp_path, page):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for folder in ("spec", "model", "simulation", "tests"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    for line in (line for line in lines if line.startswith("etcs ")):
        run = cli(*shlex.split(line, comments=True)[1:])
        assert run.status == ("exits 1" in line), f"{line}\n{run.err}"


def test_the_example_of_the_language_is_proved():
    (text,) = blocks("docs/language.md", "etcs")
    assert prove(load_text(text)).passed


def test_the_example_of_the_machine_prints_what_it_says(capsys):
    (code,) = blocks("docs/machine.md", "python")
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", code)
