"""Compares whole outputs with those kept in `expected/MODULE.txt`, beside the test module.

`make expected` writes the files afresh. Read their diff before you commit it.
"""

import os
import re

import pytest

from etcs.support.diagnostics import InputError


def refusal(action, *arguments):
    """The whole text of the InputError that a call raises."""
    with pytest.raises(InputError) as caught:
        action(*arguments)
    return str(caught.value)


def compare(request, output, title=""):
    """Compare an output with the one kept under a title, which by default is the test's name."""
    path = request.path.parent / "expected" / f"{request.path.stem}.txt"
    title, output = title or request.node.name, output.rstrip("\n")
    text = path.read_text("utf-8") if path.exists() else ""
    kept = dict(re.findall(r"^=== (.*)\n((?:(?!=== ).*\n)*)", text, re.MULTILINE))
    if os.environ.get("WRITE_EXPECTED") and title not in kept:
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"{text}=== {title}\n{output}\n\n", "utf-8")
    else:
        assert title in kept, "no output is kept for this test: run `make expected`"
        assert output == kept[title].rstrip("\n")
