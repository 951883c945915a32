"""Bad spec text gets located errors, all in one run."""

import codecs
import json

import pytest

from etcs.spec.baselines import load
from etcs.spec.language.loader import load_text

from helpers.expected import refusal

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


GRID = TABLE + " | A | Y | N |\n"
FILTER = GRID + "filter f(a: Mode) passes yes @1\n"
OTHER = "machine other : Mode = A @1\n"
KNOWN = 'known k @1 severity low cause "c" choice "c"'
THREE_WAY = """enum M { S, X, Y, Z }
machine other : M = S @1
 from S p1 -> X when go p1 -> Y when go p1 -> Z when go
"""
# Each text is put in front of GOOD, so its own lines count from 1.
FAULTS = {
    "a misspelt keyword": "conditon [2] @1.1\n go",
    "a word that starts like an operator": "define d @1.1 go order",
    "an expression that ends early": "define d @1.1 go and",
    "an open quote": 'input x : bool "open',
    "a misspelt name": "define d @1.1\n  goo",
    "a comparison with an unknown member": "define d @1.1 mode == C",
    "an unknown member in a set": "define d @1.1 mode in {A, C}",
    "a member twice in a set": "define d @1.1 mode in {A, A}",
    "a member of two enumerations": "enum Other { A, C }\ndefine d @1 A == A",
    "a misspelt type": "input x : Mod",
    "an enumeration as a condition": "define d @1.1 go and mode",
    "a member of another enumeration": "define d @1.1 mode == yes",
    "a length compared with a time": "define d @1.1 1 m < 2 s",
    "an order of truth values": "define d @1 go < go",
    "a set of truth values": "define d @1 go in {A}",
    "the previous value of a definition": "define a @1 go\ndefine b @1 previous a",
    "an exponent with a unit": "define d @1 2 ^ 1 m > 1",
    "a power of a length that varies": "input n : number\ndefine d @1 1 m ^ n > 1 m",
    "too few arguments": "input i(m: Mode) : bool\ndefine d @1 i",
    "a minimum of one value": "define d @1 min(1) > 1",
    "a parameter named twice": "input i(m: Mode, m: Mode) : bool",
    "an input declared twice": "input go : bool",
    "a condition declared twice": "condition [1] @1.1 go",
    "a circle of definitions": "define a @1.1 b\ndefine b @1.1 a",
    "a condition without a clause": "condition [2] go",
    "an assumption without a ground": 'assume a "why not" go',
    "a state without an initial value": "state s : bool",
    "an initial value that is computed": "state s : bool = not go",
    "a constant that reads a signal": "constant c : bool = go @1",
    "a reserved name": "input previous_go : bool",
    "an enumeration named like a built-in type": "enum speed { slow }",
    "a step that sets an input": "step s @1.1 set go to true",
    "a step that sets an unknown state": "step s @1.1 set cont to true",
    "a step with too many indices": "step s @1.1 set count(A) to true",
    "a step that never runs": "step s @1.1 set count to true",
    "a machine twice in the cycle": "cycle run mode, mode",
    "an unknown step in the cycle": "cycle run mode, stop",
    "two machines without a cycle": OTHER + " from A p1 -> B when go",
    "a later format": "format 2",
    "an include of no file": 'include "nowhere.etcs"',
    "a short row": TABLE + " | A | Y |",
    "an empty cell": TABLE + " | A | Y |   |",
    "a long row": TABLE + " | A | Y | N | N |",
    "an unknown value in a cell": TABLE + " | A | Y | X |",
    "an undefined exception": TABLE + " | A | Y [7] | N |",
    "a row given twice": GRID + " | A | Y | Y |",
    "a header that names no parameter": GRID.replace("| a |", "| c |"),
    "a row with too many headings": TABLE + ' | A | Y | N | as "x" "y" |',
    "an exception of no table": "exception [1] of u @1",
    "a domain that reads a signal": GRID.replace(" otherwise", " where go otherwise"),
    "a filter whose last stage is optional": FILTER + " through t(a, mode) when go",
    "a transition given twice": OTHER + " from A p1 -> B when go p2 -> B when go",
    "a transition to its own source": OTHER + " from A p1 -> A when go",
    "a transition by an unknown condition": OTHER + " from A p1 -> B if [9]",
    "a transition without a priority": OTHER + " from A p1 -> B when go\n from B -> A when go",
    "priority 0": OTHER + " from A p0 -> B when go",
    "an invariant with parameters": "invariant i(m: Mode) @1 go",
    "a fact of no machine": "fact f @1 go",
    "an invariant as a belief": "invariant i @1 belief go",
    "a reach of a truth value": "reach r of count @1 true",
    "a reach that reads an input": "reach r of mode @1 go",
    "an unknown severity": KNOWN.replace("low", "grave"),
    "choices that go round in a circle": f"{THREE_WAY}{KNOWN} ties of other\n"
    " from S take X over Y from S take Y over Z from S take Z over X",
    "all errors come together, and none causes another": "define a @1.1 go go\n"
    "define b @1.1 a and x and y\ninput c : Nothing\ndefine d @1 c",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_gets_its_whole_message(expect, fault):
    expect(refusal(load_text, f"{FAULTS[fault]}\n{GOOD}"), fault)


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
def test_past_the_limits_of_nesting_is_refused(expect, added):
    expect(refusal(load_text, GOOD + added))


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
def test_a_bad_file_exits_2_and_leaves_earlier_outputs(cli, expect, tmp_path, content, code):
    (tmp_path / "s").mkdir()
    (file := tmp_path / "s" / "a.etcs").write_text(GOOD + "    final B @1.3\n", "utf-8")
    assert cli("prove", "--srs", "s", "--out", "out").status == 0
    assert cli("generate", "--srs", "s", "--out", "out").status == 0

    def kept():
        paths = (tmp_path / "out").rglob("[!.]*.*")
        return {str(path).removesuffix(".stale"): path.read_bytes() for path in paths}

    before = kept()
    file.write_bytes(content)
    for command in ("prove", "generate"):
        run = cli(command, "--srs", "s", "--out", "out")
        assert (run.status, run.out) == (2, "")
        expect("".join(line for line in run.err.splitlines(True) if not line.startswith("note:")))
        assert f"[{code}]" in run.err
    assert kept() == before
    assert not (tmp_path / "out/report.json").exists()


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


def test_a_clause_that_does_not_exist_is_an_error(cli, expect, tmp_path):
    (tmp_path / "a.etcs").write_text(GOOD, "utf-8")
    (tmp_path / "list.clauses").write_text("1.2-4  # no 1.1\n")
    run = cli("check", "--srs", ".", "--format", "json")
    (error,) = json.loads(run.out)["errors"]
    assert (run.status, error["code"], error["line"]) == (2, "unknown-clause", 5)
    expect(run.out)
