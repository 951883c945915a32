"""A faulty amendment gets an error that points into it."""

from pathlib import Path

import pytest

from etcs.spec.baselines import load
from etcs.spec.editing.formatter import format_spec
from etcs.support.diagnostics import InputError

from helpers.expected import refusal

CELL = "replace cells of entry\n    | who | shut |\n    | owner | R |\n"
LIKE = "add member wide to Mode like ajar\n"
FAULTS = {
    "replace what is not there": "replace condition [3] @1.3 push",
    "remove what is not there": "remove define closd",
    "remove another kind": "remove input closed",
    "remove with a body": "remove define closed mode == shut",
    "add what is there": "input closed : bool",
    "no such kind": "replace transition of mode from shut p1 -> ajar if [1]",
    "a verb alone": "replace",
    "an error in a replacement": "replace condition [2] @1.3\n    jam and puhs",
    "an error on the first line": "replace condition [2] @1.3 jam and and",
    "an undeclared clause": "replace condition [2] @9.1 jam",
    "a bad list of clauses": "clauses 9.1 nine",
    "a use is left": "remove input jam",
    "a use of a member is left": "remove member thief of Who",
    "a later format": "format 2\nreplace all of it",
    "a late amends": 'input ice : bool\namends "door"',
    "an include": 'include "door/door.etcs"',
    "a value of another type": "replace constant V_GUST = 5 s",
    "no such transition": "replace transitions of mode from ajar p1 -> stuck if [2]",
    "a transition that is there": "add transitions to mode from shut p1 -> stuck if [2]",
    "an error in a transition": "add transitions to mode\n from ajar\n  p1 -> stuck if [7]",
    "no such row": CELL.replace("owner", "ownr"),
    "no such column": CELL.replace("shut", "open"),
    "no such value": CELL.replace("| R |", "| X |"),
    "another header": CELL.replace("who", "mode"),
    "a short row": CELL.replace("| R |", "|"),
    "a row that is there": "add rows to lit\n    | mode | light |\n    | stuck | A |",
    "a new row lacks cells": CELL.replace("replace cells of", "add rows to"),
    "a column that is there": CELL.replace("replace cells of", "add columns to"),
    "a member that is there": "add member ajar to Mode",
    "like no member": "add member wide to Mode like ajr",
    "undecided sets": LIKE,
    "a state that is like no other": "add member wide to Mode\n    outside define moving",
    "a decision on no set": LIKE + "    inside define closed\n    outside all others",
    "a set is decided twice": LIKE + " inside recover closes\n outside recover closes\n inside all",
    "one declaration twice": "remove define closed\nreplace define closed @1.2 true",
    "one cell twice": CELL + CELL,
    "a whole and its part": "remove recover closes\nreplace enum Who { a }\nadd member b to Who",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_located(amended, expect, fault):
    message = refusal(amended, FAULTS[fault])
    assert message.startswith("a.etcs:")
    expect(message, fault)


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        ("a constant", "replace constant V_GUST = 1 m/s", "replace constant V_GUST = 2 m/s"),
        ("a cell and its row", CELL, "remove rows of entry\n    | who |\n    | owner |"),
        ("one name", "input ice : bool", 'define ice "ice" true'),
        ("a cell that is copied", "add member wide to Mode like shut outside all", CELL),
    ],
)
def test_amendments_side_by_side_conflict_in_either_order(amended, expect, title, first, second):
    amended(first, "a.etcs")
    amended(second, "b.etcs")
    assert "[conflict]" in refusal(amended, "", "both.etcs", ["b.etcs", "a.etcs"])
    expect(refusal(amended, "", "both.etcs", ["a.etcs", "b.etcs"]), f"side by side: {title}")


def test_a_set_of_an_amendment_alongside_needs_a_decision(amended, expect):
    amended(LIKE + "    outside define moving, recover closes")
    amended('define open "open" mode == ajar', "b.etcs")
    expect(refusal(amended, "", "both.etcs", ["a.etcs", "b.etcs"]))


def test_a_circle(amended, expect):
    amended("", "a.etcs", ["b.etcs"], check=False)
    expect(refusal(amended, "", "b.etcs", ["a.etcs"]))
    assert "[circular]" in refusal(amended, "", "c.etcs", ["./c.etcs"])


def test_a_base_that_is_missing_or_different(amended, expect):
    expect(refusal(amended, "", "a.etcs", ["4.0"]), "a missing base")
    expect(refusal(amended, "", "a.etcs", ["door", "4.0.0"]), "two bases")


def test_an_amendment_within_a_folder(amended, expect):
    amended("", "door/a.etcs", ["."], check=False)
    expect(refusal(load, "door"))


def test_any_cut_of_an_amendment_is_read_or_refused(amended):
    text = 'amends "door"\n' + CELL + LIKE + ' inside define moving "ajar =="\n outside all\n'
    text += "replace constant V_GUST = 1 m/s\nremove transitions of mode from shut -> ajar\n"
    refused = []
    for end in range(len(text), 0, -5):
        Path("a.etcs").write_text(text[:end], "utf-8")
        for action in (load, format_spec):
            try:
                action("a.etcs")
            except InputError:
                refused.append(end)
    assert 0 < len(set(refused)) < len(text) // 5
