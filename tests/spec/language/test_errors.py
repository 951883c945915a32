"""Bad spec text gets located errors, all in one run."""

import codecs
import json

import pytest

from etcs.spec.baselines import load
from etcs.spec.language.loader import load_text
from etcs.support.diagnostics import InputError

GOOD = """\
enum Mode { A, B "the other one, café" }
enum Answer { yes as "Y", no as "N" }
input go : bool "move on"
state count : bool = false
condition [1] "move on" @1.1
    go
machine mode : Mode = A @1.2
    from A
        p1 -> B if [1]
"""
TABLE = "table t(a: Mode, b: Mode) : Answer @1.3\n otherwise no\n | a | A | B |\n"


def errors(text):
    with pytest.raises(InputError) as caught:
        load_text(text)
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("added", "code", "line", "column", "words"),
    [
        ("conditon [2] @1.1\n go", "syntax", 1, 1, "did you mean `condition`"),
        ("define d @1.1 go order", "syntax", 1, 18, "unexpected `order`"),
        ("define d @1.1 go and", "syntax", 1, 21, "ends too early"),
        ('input x : bool "open', "syntax", 1, 16, "close the quoted text"),
        ("define d @1.1\n  goo", "unknown-name", 2, 3, "did you mean `go`"),
        ("define d @1.1 mode == C", "unknown-name", 1, 23, "unknown name `C`"),
        ("define d @1.1 mode in {A, C}", "unknown-name", 1, 27, "not a member of Mode"),
        ("input x : Mod", "unknown-name", 1, 11, "did you mean `Mode`"),
        ("define d @1.1 go and mode", "wrong-type", 1, 22, "expected bool, found Mode"),
        ("define d @1.1 mode == yes", "wrong-type", 1, 23, "expected Mode, found Answer"),
        ("define d @1.1 1 m < 2 s", "wrong-type", 1, 21, "length is in m"),
        ("input go : bool", "duplicate", 1, 7, "the first is at spec.etcs:3"),
        ("condition [1] @1.1 go", "duplicate", 1, 11, "declared twice"),
        ("define a @1.1 b\ndefine b @1.1 a", "circular", 1, 1, "a uses b uses a"),
        ("condition [2] go", "no-clause", 1, 11, "cites no clause"),
        ('assume a "why not" go', "no-clause", 1, 8, "mark it `belief`"),
        ("state s : bool", "no-initial", 1, 7, "no initial value"),
        ("input previous_go : bool", "reserved-name", 1, 7, "cannot be a name"),
        ("step s @1.1 set go to true", "not-a-state", 1, 17, "only a state"),
        ("step s @1.1 set count to true", "no-cycle", 1, 1, "never runs"),
        ("format 2", "format", 1, 8, "reads format 1"),
        ('include "nowhere.etcs"', "unreadable", 1, 9, "no file"),
        (TABLE + " | A | Y |", "missing-cell", 4, 2, "there is none for B"),
        (TABLE + " | A | Y |   |", "missing-cell", 4, 14, "the cell is empty"),
        (TABLE + " | A | Y | N | N |", "extra-cell", 4, 2, "4 cells"),
        (TABLE + " | A | Y [7] | N |", "unknown-name", 4, 8, "undefined exception [7]"),
        (TABLE + " | A | Y | N |\n | A | Y | Y |", "duplicate", 5, 4, "declared twice"),
    ],
)
def test_an_error_is_located(added, code, line, column, words):
    (error,) = errors(GOOD + added)
    assert (error.code, error.place.line - GOOD.count("\n"), error.place.column) == (
        code,
        line,
        column,
    )
    assert words in str(error)


@pytest.mark.parametrize(
    ("transition", "words"),
    [
        ("p2 -> B if [1]", "`A -> B` is declared twice"),
        ("p2 -> A if [1]", "to itself"),
        ("from B p1 -> A if [9]", "unknown condition"),
        ("from B -> A if [1]", "has no priority"),
    ],
)
def test_a_faulty_transition_is_refused(transition, words):
    (error,) = errors(f"{GOOD}        {transition}")
    assert words in error.message


def test_all_errors_come_together_and_none_cascades():
    found = errors(GOOD + "define a @1.1 go go\ndefine b @1.1 a and x and y\ninput c : Nothing\n")
    assert [(e.place.line, e.code) for e in found] == [
        (10, "syntax"),
        (11, "unknown-name"),
        (11, "unknown-name"),
        (12, "unknown-name"),
    ]


def test_choices_that_go_round_in_a_circle_are_refused():
    text = """enum M { S, A, B, C }\ninput x : bool\ncondition [1] @1 x
machine mode : M = S @1\n from S p1 -> A if [1] p1 -> B if [1] p1 -> C if [1]
known k @1 severity low cause "c" choice "c" ties of mode
 from S take A over B from S take B over C from S take C over A"""
    assert [error.code for error in errors(text)] == ["circular"]


@pytest.mark.parametrize(
    "added",
    [
        "define d @1.1 " + "not " * 5000 + "go",
        "define d @1.1 " + "(go and " * 3000 + "go" + ")" * 3000,
        "define d0 @1 go\n" + "".join(f"define d{n + 1} @1 not d{n}\n" for n in range(2000)),
        "define d0 @1 go\n" + "".join(f"define d{n + 1} @1 d{n} or d{n}\n" for n in range(40)),
    ],
    ids=["operators", "brackets", "chain", "doubling"],
)
def test_past_the_limits_of_nesting_is_refused(added):
    assert [error.code for error in errors(GOOD + added)] == ["too-deep"]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "empty"),
        (b"# only a comment\n", "empty"),
        (b"\x7fELF\x02\x01\x01\x00\x00", "binary"),
        (b"\x89PNG\r\n\x1a\n", "encoding"),
        (GOOD.encode("cp1252"), "encoding"),
        (b"#" * 1_000_001, "too-large"),
    ],
    ids=["empty", "comment", "program", "picture", "code page", "large"],
)
def test_a_bad_file_exits_2_and_leaves_earlier_outputs(cli, tmp_path, content, code):
    (tmp_path / "s").mkdir()
    (file := tmp_path / "s" / "a.etcs").write_text(GOOD + "    final B @1.3\n", "utf-8")
    assert cli("prove", "--srs", "s", "--out", "out").status == 0
    assert cli("generate", "--srs", "s", "--out", "out").status == 0
    before = {path: path.read_bytes() for path in (tmp_path / "out").rglob("*.*")}
    file.write_bytes(content)
    for command in ("prove", "generate"):
        run = cli(command, "--srs", "s", "--out", "out")
        assert (run.status, run.out) == (2, "")
        assert run.err.startswith("s/a.etcs:1:")
        assert f"[{code}]" in run.err
    assert {path: path.read_bytes() for path in (tmp_path / "out").rglob("*.*")} == before


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + GOOD.encode(),
        GOOD.replace("\n", "\r\n").encode(),
        GOOD.replace("\n", "\r").encode(),
        GOOD.replace("    ", "\t").encode(),
        GOOD.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + GOOD.encode("utf-16-be"),
        GOOD.encode("utf-16-le"),
    ],
    ids=["mark", "CRLF", "CR", "tabs", "UTF-16", "big-endian", "UTF-16 unmarked"],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "a.etcs").write_bytes(content)
    read, clean = load(tmp_path), load_text(GOOD)
    assert (read.machines, read.variables) == (clean.machines, clean.variables)
    assert read.enums["Mode"].members == clean.enums["Mode"].members


def test_a_clause_that_does_not_exist_is_an_error(cli, tmp_path):
    (tmp_path / "a.etcs").write_text(GOOD, "utf-8")
    (tmp_path / "list.clauses").write_text("1.2-4  # no 1.1\n")
    run = cli("check", "--srs", tmp_path, "--format", "json")
    (error,) = json.loads(run.out)["errors"]
    assert (run.status, error["code"], error["line"]) == (2, "unknown-clause", 5)
