"""Follows the pages on editing as a reader would, and compares what they print.

A `console` block is typed, a `diff` block is applied to the file that its first line names, and a
`python` block is run and must print the `text` block after it. `...` stands for any output. A
command succeeds unless `# exit N` follows it. One that takes minutes runs only in `make verify`.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT, edit


def shell(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        ["bash", "-c", command],
        cwd=folder,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def fits(printed, shown):
    pattern = "".join(
        r"(?:.*\n)*?" if line.strip() == "..." else re.escape(line).replace(r"\.\.\.", ".*") + "\n"
        for line in shown.splitlines()
    )
    return re.fullmatch(pattern, printed)


def follow_console(block, folder, whole):
    for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, shown = entry.split("\n", 1)
        if "# takes a minute" in command and not whole:
            continue
        run = shell(command, folder)
        status = re.search(r"# exit (\d)$", command)
        assert run.returncode == (int(status[1]) if status else 0), f"{command}\n{run.stdout}"
        assert not shown or fits(run.stdout, shown), f"{command}\n{run.stdout}"


def follow_diff(block, folder):
    name, *lines = block.splitlines()
    old, new = ("\n".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
    edit(folder / name.removeprefix("--- "), old, new)


@pytest.mark.parametrize(
    ("page", "whole"),
    [
        ("editing.md", True),
        ("tutorial.md", False),
        pytest.param("tutorial.md", True, marks=pytest.mark.exhaustive),
    ],
)
def test_a_page_works_as_typed(page, whole, tmp_path):
    text = (ROOT / "docs" / page).read_text("utf-8")
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    assert len(blocks) > 2
    for number, (kind, block) in enumerate(blocks):
        if kind == "python":
            (tmp_path / "example.py").write_text(block, "utf-8")
            assert shell("python example.py", tmp_path).stdout == blocks[number + 1][1]
        elif kind == "diff":
            follow_diff(block, tmp_path)
        elif kind != "text":
            follow_console(block, tmp_path, whole)


def test_output_that_differs_is_noticed():
    assert fits("a\nb 1 c\nd\n", "...\nb ... c\n...")
    assert not fits("a\nb 1 c\nd\n", "...\nb ... c\n")
    assert not fits("a\n", "b\n...")
