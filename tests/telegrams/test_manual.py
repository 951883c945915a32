"""What docs/telegrams.md shows works as typed."""

import io
import re
import shlex
import sys

import pytest

from support import ROOT

MANUAL = (ROOT / "docs/telegrams.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.parametrize("line", "".join(blocks("sh")).splitlines())
def test_commands(cli, monkeypatch, line):
    monkeypatch.chdir(ROOT)
    out = ""
    for command in line.split(" | "):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(out.encode())))
        status, out, err = cli(*shlex.split(command)[1:])
        assert (status, err, bool(out)) == (0, "", True)


def test_the_toml(cli, codec, tmp_path):
    (tmp_path / "in.toml").write_text(*blocks("toml"))
    profile = codec.decode(cli("encode", "in.toml").out).packets[0]
    assert [each.D_GRADIENT for each in profile.gradients] == [0, 1250]


def test_the_python():
    (code,) = blocks("python")
    names = {}
    exec(code, names)
    assert names["telegram"].version == "1.0"
