"""Follows the README and every page under docs/ as a reader would, in a copy of the checkout.

| Block | What is done with it |
|---|---|
| `sh` | Each line is typed |
| `console` | Each `$` line is typed, and must print what follows it; `...` stands for anything |
| `diff` | It is applied to the file that its first line names |
| `python` | It is run, by pytest if it defines tests. It must print the comments on its `print`
  lines, or else the next block if that is `text` |

A command must succeed, unless its comment says `exit N`, or `exit N if` for either. A command or a
program whose comment says how long it `takes` runs only in `make verify`. Any other block must be
data, and hold no command.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from etcs.cli import application
from etcs.proving import prove
from etcs.spec.baselines import load
from etcs.spec.language.loader import load_text

from helpers.files import ROOT, edit
from helpers.manual import PAGES, blocks, blocks_in

RUN = ("sh", "console", "diff", "python")
DATA = ("", "text", "toml", "json", "etcs")
COMMAND = re.compile(r"^(\$|>>>|etcs|make|python3?|pip|import \w+$|from \S+ import)( |$)", re.M)
SLOW = re.compile(r"  # .*\btakes\b")
BIN = Path(sys.executable).parent


class Reader:
    """`whole` includes the slow commands."""

    def __init__(self, cli, whole):
        self.cli, self.whole = cli, whole

    def follow(self, text):
        found = blocks_in(text)
        for block, after in zip(found, [*found[1:], None], strict=False):
            if block.kind == "python":
                self.python(block.text, after.text if after and after.kind == "text" else None)
            elif block.kind in RUN:
                getattr(self, block.kind)(block.text)
            else:
                assert block.kind in DATA, f"nothing runs a `{block.kind}` block"
                assert not COMMAND.search(block.text), f"nothing runs this block:\n{block.text}"

    def sh(self, block):
        for command in block.replace("\\\n", " ").splitlines():
            self.type(command)

    def console(self, block):
        before, *entries = re.split(r"^\$ ", block, flags=re.MULTILINE)
        assert not before, f"nothing runs this, for want of a `$`:\n{before}"
        for entry in entries:
            self.type(*entry.split("\n", 1))

    def diff(self, block):
        name, *lines = block.splitlines()
        old, new = ("\n".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
        edit(Path(name.removeprefix("--- ")), old, new)

    def python(self, block, shown):
        if SLOW.search(block) and not self.whole:
            return
        Path("example.py").write_text(block, "utf-8")
        runner = "pytest -q" if "\ndef test_" in block else "python"
        comments = re.findall(r"^print\(.*\)  # (.*\n)", block, re.MULTILINE)
        self.type(f"{runner} example.py", "".join(comments) or shown)

    def type(self, command, shown=None):
        if SLOW.search(command) and not self.whole:
            return
        status, printed = self.run(command)
        said = re.search(r" # .*\bexits? (\d)( if\b)?", command)
        allowed = {int(said[1]), 0 if said[2] else None} if said else {0}
        assert status in allowed, f"{command}\n{printed}"
        assert "Traceback" not in printed, f"{command}\n{printed}"
        assert not shown or fits(printed, shown), f"{command}\n{printed}"

    def run(self, command):
        """A plain `etcs` command runs in this process, which has most of it loaded."""
        if re.fullmatch(r"etcs [\w ./,:=-]*( # .*)?", command):
            status, out, err = self.cli(*shlex.split(command, comments=True)[1:])
            return status, out + err
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        return done.returncode, done.stdout


def fits(printed, shown):
    pattern = "".join(
        r"(?:.*\n)*?" if line.strip() == "..." else re.escape(line).replace(r"\.\.\.", ".*") + "\n"
        for line in shown.splitlines()
    )
    return re.fullmatch(pattern, printed)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """Its `.venv` is this environment, and its task `test` is narrowed to one test."""
    for folder in ("editors", "examples", "spec", "model", "simulation", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.pyc"))
    for file in ("tasks.py", "Makefile", "pyproject.toml", "constraints.txt", "README.md"):
        shutil.copy(ROOT / file, tmp_path)
    edit(tmp_path / "pyproject.toml", 'testpaths = ["tests"]', 'testpaths = ["tests/test_one.py"]')
    (tmp_path / "tests/test_one.py").write_text("def test_one(spec):\n    assert spec.sources\n")
    (venv := tmp_path / ".venv").mkdir()
    for name in ("bin", "lib", "pyvenv.cfg"):
        (venv / name).symlink_to(BIN.parent / name)
    for stamp in ("run", "dev"):
        (venv / f"{stamp}.stamp").touch()
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")


def readings():
    for page in PAGES:
        text = (ROOT / page).read_text("utf-8")
        if blocks_in(text):
            yield pytest.param(text, False, id=page)
        if SLOW.search(text):
            yield pytest.param(text, True, id=f"{page}-whole", marks=pytest.mark.exhaustive)


@pytest.mark.parametrize(("text", "whole"), list(readings()))
def test_a_page_works_as_typed(cli, checkout, text, whole):
    Reader(cli, whole).follow(text)


@pytest.mark.parametrize("page", PAGES)
def test_every_fence_is_part_of_a_block(page):
    text = (ROOT / page).read_text("utf-8")
    assert len(re.findall(r"```+|~~~+", text)) == 2 * len(blocks_in(text))


def test_a_command_within_a_sentence_names_what_exists():
    text = "".join((ROOT / page).read_text("utf-8") for page in PAGES)
    root = typer.main.get_command(application())
    targets = re.findall(r"\.PHONY: (.*)", (ROOT / "Makefile").read_text("utf-8"))[0].split()
    found = re.findall(r"`((?:etcs|make|python|pytest) [^`]+)`", text)
    assert found
    for line in found:
        program, *words = line.split()
        if program == "etcs":
            command = root if words[0].startswith("-") else root.commands[words[0]]
            params = command.get_params(command.context_class(command))
            options = {name for each in params for name in (*each.opts, *each.secondary_opts)}
            assert set(re.findall(r"--\w[\w-]*", line)) <= options, line
        elif program == "make":
            assert set(words) <= set(targets), line
        else:
            assert all((ROOT / word).is_file() for word in words if word.endswith(".py")), line


@pytest.mark.parametrize(
    "text",
    [
        "```sh\nfalse\n```",
        "```sh\nfalse | true\n```",
        "```sh\ntrue  # exit 1\n```",
        "```sh\netcs nothing\n```",
        "- A list:\n\n  ```sh\n  false\n  ```",
        "```console\n$ echo a\nb\n```",
        "```console\netcs check\n```",
        "```python\nassert False\n```",
        "```python\nprint(1)  # 2\n```",
        "```python\nprint(1)\n```\n```text\n2\n```",
        "```bash\ntrue\n```",
        "```\netcs check\n```",
        "```text\n$ true\n```",
    ],
)
def test_a_wrong_page_is_noticed(cli, monkeypatch, text):
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    with pytest.raises(AssertionError):
        Reader(cli, whole=False).follow(text)


def test_a_slow_command_runs_only_in_the_whole_reading(cli, tmp_path):
    for whole in (False, True):
        Reader(cli, whole).follow("```sh\ntouch done  # takes a minute\n```")
        assert (tmp_path / "done").exists() == whole


def test_output_that_differs_is_noticed():
    assert fits("a\nb 1 c\nd\n", "...\nb ... c\n...")
    assert not fits("a\nb 1 c\nd\n", "...\nb ... c\n")
    assert not fits("a\n", "b\n...")


def test_the_examples_of_amendments_make_one(tmp_path):
    (path := tmp_path / "a.etcs").write_text("".join(blocks("docs/amendments.md", "etcs")), "utf-8")
    assert "DM" in load(path).tables["accepted_in_mode"].columns


def test_the_example_of_the_language_is_proved():
    text = "".join(blocks("docs/language.md", "etcs"))
    assert prove(load_text(text)).passed
