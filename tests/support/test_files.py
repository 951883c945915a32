"""Users' files are read with located errors, and outputs are written whole or not at all."""

import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pydantic import BaseModel, ConfigDict

from etcs.support.diagnostics import InputError
from etcs.support.documents import Document
from etcs.support.junit import JunitCase, junit_xml
from etcs.support.outputs import write_files
from etcs.support.progress import progress_bar


class Signal(BaseModel):
    model_config = ConfigDict(extra="forbid")
    position_m: float = 0


class Signals(BaseModel):
    signals: dict[str, Signal]


class SignalFile(Document):
    CODE, HOLDS = "line", "signals"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "format = 1\nsignals = ?",
            "f:2:11: error: this is not valid TOML: invalid value [syntax]\n"
            "     2 | signals = ?\n"
            "       |           ^",
        ),
        (
            '{"signals": {},\n"signals": {}}',
            "f:2:1: error: this is not valid JSON: the key `signals` is given twice [syntax]\n"
            '     2 | "signals": {}}\n'
            "       | ^",
        ),
        (
            "format = 2",
            "f:1:1: error: unknown format 2 [line]\n"
            "     1 | format = 2\n"
            "       | ^\n"
            "  hint: this release reads format 1",
        ),
        (
            "[signals.home]\npositon_m = 5",
            "f:2:1: error: unknown key `signals.home.positon_m` [line]\n"
            "     2 | positon_m = 5\n"
            "       | ^^^^^^^^^\n"
            "  hint: did you mean `position_m`?",
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_mistake_is_shown_where_it_stands(text, said, encoding):
    Path("f").write_text(text, encoding, newline="\r\n")
    with pytest.raises(InputError) as raised:
        SignalFile.read(Path("f")).validated(Signals)
    assert str(raised.value) == said


def test_no_output_is_replaced_if_one_cannot_be_written(tmp_path):
    Path("kept").write_text("old")
    Path("folder").mkdir()
    with pytest.raises(InputError) as raised:
        write_files({Path("kept"): "new", Path("folder"): "new"}, force=True)
    assert str(raised.value) == "folder: error: cannot write it: it is a folder [unwritable]"
    assert Path("kept").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["folder", "kept"]


def test_junit_counts_its_cases_and_keeps_markup_as_text():
    cases = [JunitCase("g", "a"), JunitCase("g", "<b>", "failure", "why", "]]>\x00")]
    root = ElementTree.fromstring(junit_xml("run", cases))
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["2", "1", "0"]
    assert root.find(".//testcase[@name='<b>']/failure").text == "]]>\ufffd"


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_drawn_only_on_a_terminal(capsys, monkeypatch, terminal):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with progress_bar("Proving") as update:
        update(1, 2)
    out, err = capsys.readouterr()
    assert (out, "50%" in err, bool(err)) == ("", terminal, terminal)
