"""`etcs trace`, on this checkout and on a tiny one."""

import csv
import io
import json
import re
import shutil

import pytest

from etcs.conformance.tracing import TraceStatus, trace

from helpers.files import ROOT, edit, shared

SPEC = """\
input slow : bool "an input" @3.8.4.1.3
define quick "a rule that names 3.8.4.2.1 in its text" @3.8.4.1.1 @3.8.4.1.2 @4.8.3
    not slow  # 3.8.4.1.4
"""
CODE = '''\
"""Timers (3.8.4.2.2)."""

class Timers:
    def expire(self, board):
        """3.8.4.1.2 and 3.8.4.2.3, at 3.6 km/h in version 3.6.0 (SUBSET-036 4.3.2.5)."""
        board.log("expired", "3.8.4.2.4 a)")  # FRS-26, 3.8.4.6.3, 3.8.6.1
'''
TESTS = """\
import pytest

@pytest.mark.clause("3.8.4.2.3", "3.8.4.2.5")
def test_expiry(): ...

class TestMore:
    @pytest.mark.parametrize("x", [pytest.param(1, marks=pytest.mark.clause("3.8.6.1 b)"))])
    def test_cases(self, x): ...

@pytest.mark.xfail
@pytest.mark.clause("3.8.4.2.4")
def test_not_yet(): ...
"""


@pytest.fixture(scope="module")
def whole():
    return trace(ROOT)


@pytest.fixture
def tiny(tmp_path):
    for folder in ("clauses", "tracing"):
        shutil.copytree(ROOT / "spec/srs/4.0.0" / folder, tmp_path / "spec/srs/4.0.0" / folder)
    files = {"spec/srs/4.0.0/a.etcs": SPEC, "model/timers.py": CODE, "tests/test_a.py": TESTS}
    for name, text in {**files, "model/generated/a.py": "# 3.8.4.2.1"}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def test_this_checkout_cites_no_clause_that_does_not_exist(whole):
    assert [str(error) for error in whole.errors] == []


def test_every_shall_clause_has_one_row(whole):
    listed = shared("srs/4.0.0/shall-clauses.txt").read_text().split()
    ours = [row.id for row in whole.rows if row.says_shall and not row.functional]
    assert sorted(ours) == sorted(listed)


def test_every_functional_requirement_has_a_row_in_words_of_our_own(whole):
    lines = shared("srs/other/functional-requirements.txt").read_text("utf-8").splitlines()
    rows = [row for row in whole.rows if row.functional]
    assert [row.id for row in rows] == [f"FRS-{n}" for n in range(1, len(lines) + 1)]
    for row, line in zip(rows, lines, strict=True):
        assert len(row.label.split()) < 5 or row.label.lower() not in line.lower()


def test_a_clause_that_starts_by_binding_the_on_board_is_classified_as_its_own(whole):
    text = "".join(shared(f"srs/4.0.0/chapter-{n}.txt").read_text("utf-8") for n in (3, 4))
    bound = re.findall(r"^([A\d.]+) The (?:ERTMS/ETCS )?on-board(?: equipment)? shall", text, re.M)
    category = {row.id: row.category for row in whole.rows}
    assert len(bound) > 50
    assert {n: category[n] for n in bound if category[n] not in ("on-board", "both")} == {}


def test_each_kind_of_reference_earns_its_status(tiny):
    found = trace(tiny)
    expected = {
        "3.8.4.1.1": "specified",
        "3.8.4.1.2": "implemented",
        "3.8.4.1.3": "missing",  # an input
        "3.8.4.1.4": "missing",  # a comment in the spec
        "3.8.4.2.1": "missing",  # a description, and generated code
        "3.8.4.2.2": "missing",  # a module's docstring
        "3.8.4.2.3": "tested",
        "3.8.4.2.4": "implemented",  # its test is expected to fail
        "3.8.4.2.5": "missing",  # a test alone
        "3.8.4.6.3": "not-on-board",
        "3.8.6.1": "tested",
        "4.8.3.1.1": "specified",  # a table, by its section
        "4.8.5.1": "missing",
        "FRS-26": "implemented",
        "FRS-108": "not-on-board",
        "FRS-119": "superseded",
        "FRS-181": "tested",
    }
    assert {row.id: row.status for row in found.rows if row.id in expected} == expected
    assert found.errors == ()


def test_a_reference_names_its_line_and_function(tiny):
    (row,) = trace(tiny).select(["3.8.6.1"]).rows
    assert [(str(it), it.within) for it in row.references] == [
        ("model/timers.py:6", "Timers.expire"),
        ("tests/test_a.py:7", "TestMore::test_cases"),
    ]


def test_a_functional_requirement_is_as_strong_as_its_weakest_clause(tiny):
    def status():
        return trace(tiny).select(["FRS-85"]).rows[0].status

    edit(tiny / "model/timers.py", "FRS-26", "3.8.4.2.1")
    assert status() is TraceStatus.MISSING
    edit(tiny / "spec/srs/4.0.0/a.etcs", "@4.8.3", "@3.8.4.2.2")
    assert status() is TraceStatus.SPECIFIED


def test_a_functional_requirement_shows_where_its_clause_of_chapter_5_is_cited(tiny):
    edit(tiny / "model/timers.py", "FRS-26", "5.10.2.4")
    (row,) = trace(tiny).select(["FRS-18"]).rows
    assert (row.status, [str(it) for it in row.references]) == (
        "implemented",
        ["model/timers.py:6"],
    )


@pytest.mark.parametrize(
    ("file", "old", "new", "error"),
    [
        (
            "model/timers.py",
            "3.8.4.2.3",
            "3.8.4.2.33",
            "model/timers.py:5: error: there is no clause 3.8.4.2.33 [unknown-clause]\n"
            "  hint: check the number; write SUBSET-nnn before a clause of another document\n",
        ),
        (
            "model/timers.py",
            "FRS-26",
            "FRS-1",
            "model/timers.py:6: error: there is no clause FRS-1 [unknown-clause]\n"
            "  hint: only a line that no clause carries out is cited directly\n",
        ),
        (
            "model/timers.py",
            "class",
            "klass",
            "model/timers.py:3: error: invalid syntax [syntax]\n",
        ),
        (
            "tests/test_a.py",
            '"3.8.4.2.5"',
            '"3.88"',
            "tests/test_a.py:3: error: there is no clause 3.88 [unknown-clause]\n"
            "  hint: check the number; a mark takes each one written out, as a string of its "
            "own\n",
        ),
        (
            "tests/test_a.py",
            '"3.8.4.2.5"',
            "NAME",
            "tests/test_a.py:3: error: there is no clause NAME [unknown-clause]\n"
            "  hint: check the number; a mark takes each one written out, as a string of its "
            "own\n",
        ),
        (
            "spec/srs/4.0.0/a.etcs",
            "# 3.8.4.1.4",
            "# 3.8.44.1",
            "spec/srs/4.0.0/a.etcs:3: error: there is no clause 3.8.44.1 [unknown-clause]\n"
            "  hint: check the number; write SUBSET-nnn before a clause of another document\n",
        ),
        (
            "spec/srs/4.0.0/a.etcs",
            "@4.8.3",
            "@4.8.33",
            "spec/srs/4.0.0/a.etcs:2:78: error: there is no clause 4.8.33 [unknown-clause]\n"
            '     2 | define quick "a rule that names 3.8.4.2.1 in its text" @3.8.4.1.1 '
            "@3.8.4.1.2 @4.8.33\n"
            "       |                                                                        "
            "      ^^^^^^^\n"
            "  hint: check the number; a new clause goes in the folder's .clauses file\n",
        ),
        (
            "spec/srs/4.0.0/tracing/functional.toml",
            "A.3.11",
            "A.3.99",
            "spec/srs/4.0.0/tracing/functional.toml: error: there is no clause A.3.99 "
            "[unknown-clause]\n",
        ),
        (
            "spec/srs/4.0.0/tracing/functional.toml",
            "label =",
            "lable =",
            "spec/srs/4.0.0/tracing/functional.toml:7:1: error: `lines.1.label` is missing "
            "[value]\n"
            '     7 | 1 = { lable = "information for safe driving", clauses = "4.7.2.1.1 '
            '4.4.9.1.6" }\n'
            "       | ^\n"
            "spec/srs/4.0.0/tracing/functional.toml:7:7: error: unknown key `lines.1.lable` "
            "[value]\n"
            '     7 | 1 = { lable = "information for safe driving", clauses = "4.7.2.1.1 '
            '4.4.9.1.6" }\n'
            "       |       ^^^^^\n"
            "  hint: did you mean `label`?\n",
        ),
    ],
)
def test_a_bad_reference_is_an_error(cli, tiny, file, old, new, error):
    edit(tiny / file, old, new)
    run = cli("trace", "--out", "out")
    assert (run.status, (tiny / "out").exists()) == (2, False)
    assert run.err.replace(f"{tiny}/", "") == error


def test_the_filters_select_and_decide_the_exit_status(cli, tiny):
    run = cli("trace", "--section", "3.8.4.1", "--status", "specified,implemented")
    assert run.status == 0
    assert re.findall(r"^(3\.8\.\S+) +(\S+)", run.out, re.M) == [
        ("3.8.4.1.1", "specified"),
        ("3.8.4.1.2", "implemented"),
    ]
    assert cli("trace", "--section", "3.8.4.1").status == 1


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (
            "--section 3.1",
            "--section: error: nothing is traced in `3.1` [option]\n"
            "  hint: name one such as 3.8, 4.4.11, A.3 or FRS\n",
        ),
        (
            "--status mising",
            "--status: error: unknown status `mising` [option]\n  hint: did you mean `missing`?\n",
        ),
        ("--srs 3.6.0", "3.6.0: error: only 4.0.0, or an edit of it, can be traced [no-spec]\n"),
        (
            "nowhere",
            "nowhere: error: this is not in a checkout of the project [no-checkout]\n"
            "  hint: the tests are not installed with the package: run this in a clone, or "
            "name one\n",
        ),
    ],
)
def test_a_bad_option_is_refused(cli, tiny, arguments, error):
    run = cli("trace", *arguments.split())
    assert (run.status, run.out) == (2, "")
    assert run.err == error


def test_the_outputs_agree_and_keep_text_as_text(cli, tiny):
    edit(tiny / "spec/srs/4.0.0/tracing/functional.toml", "the level is shown", "=<b>level")
    printed = cli("trace", "--out", "out", "--format", "csv").out
    assert printed == (tiny / "out/trace.csv").read_text("utf-8")
    rows = {row["id"]: row for row in csv.DictReader(io.StringIO(printed))}
    document = json.loads((tiny / "out/trace.json").read_text("utf-8"))
    listed = document["clauses"] + document["functional_requirements"]
    page = (tiny / "out/trace.html").read_text("utf-8")
    statuses = {name: row["status"] for name, row in rows.items()}
    assert {row["id"]: row["status"] for row in listed} == statuses
    assert dict(re.findall(r'<tr id="(\S+)" data-status="(\S+)">', page)) == statuses
    assert rows["3.8.4.2.3"]["test"] == "tests/test_a.py:3"
    assert rows["FRS-8"]["label"] == "'=<b>level"
    assert "=&lt;b&gt;level" in page
