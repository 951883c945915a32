"""The suite against implementations that are written from the table outside the project."""

import random
import sys

import pytest

from etcs import testing

from helpers.files import shared
from helpers.tiny_specs import ADAPTERS


def implementation(rows, choose=min):
    def next_mode(request):
        holding = set(map(str, request["conditions"]))
        enabled = [r for r in rows if r["from"] == request["mode"] and holding & {*r["conditions"]}]
        best = min((row["priority"] for row in enabled), default=0)
        return choose([r["to"] for r in enabled if r["priority"] == best] or [request["mode"]])

    return next_mode


def cell(rows, source, target):
    return next(row for row in rows if (row["from"], row["to"]) == (source, target))


@pytest.mark.parametrize("choose", [min, max, random.Random(1).choice])
def test_the_table_passes_however_it_breaks_ties(by_conditions, rows, choose):
    testing.assert_conforms(by_conditions, implementation(rows, choose))


@pytest.mark.parametrize(("choose", "taken"), [(min, "FS"), (max, "UN")])
def test_the_report_says_how_a_tie_was_broken(by_conditions, rows, choose, taken):
    ties = testing.conform(by_conditions, implementation(rows, choose)).as_json()["ties"]
    assert {"table": "4.6.2", "from": "OS", "allowed": ["FS", "UN"], "taken": [taken]} in ties


def test_condition_59_sent_to_unfitted(cli, tmp_path):
    text = shared("tables/4.0.0/4.6.2-transitions.tsv").read_text("utf-8")
    (tmp_path / "table.tsv").write_text(text.replace("\tRV\t6\t59", "\tUN\t6\t59"))
    program = sys.executable, ADAPTERS / "mode_table.py", "table.tsv"
    run = cli("conform", "--table", "4.6.2", "--inputs", "conditions", "--", *program)
    assert run.status == 1
    assert run.out.startswith("FAILED: 4.6.2 FS -> RV [59]: wrong target: [59] leads to UN instead")
    assert "3 more cells" in run.out.splitlines()[0]


@pytest.mark.parametrize(
    ("source", "target", "change", "cause"),
    [
        ("SR", "TR", {"conditions": ["18", "20", "42", "43", "36", "65"]}, "[54] is ignored"),
        ("FS", "SM", {"priority": 5}, "wrong priority"),
        ("SB", "SF", {"conditions": ["13", "84"]}, "[84] leads to SF, but should not in SB"),
        ("RV", "SB", {"conditions": ["28", "2"]}, "although no condition of RV holds"),
        ("PT", "SN", {"to": "STM"}, "`STM` is not a value of Mode"),
    ],
)
def test_the_cause_is_named(by_conditions, rows, source, target, change, cause):
    cell(rows, source, target).update(change)
    report = testing.conform(by_conditions, implementation(rows))
    assert report.verdict == "failed"
    assert {fault.cell[0] for fault in report.faults} == {source}
    assert cause in report.faults[0].cause
    assert "priority" in change or [fault.cell for fault in report.faults] == [(source, target)]


def test_every_transition_is_taken_by_each_condition(by_conditions, rows):
    names = {case.name for case in by_conditions.cases}
    for row in rows:
        for label in row["conditions"]:
            assert f"4.6.2/conditions/{row['from']}/to {row['to']} by [{label}]" in names


def test_no_case_joins_conditions_that_exclude_each_other(by_conditions):
    for case in by_conditions.cases:
        holding = set(case.request["conditions"])
        assert list(case.request) == ["table", "mode", "conditions"]
        assert len(holding & {4, 29}) == len(holding & {2, 28}) == 1
        assert not any(pair <= holding for pair in ({21, 56}, {5, 6}, {12, 16}, {5, 46}))


def test_cases_do_not_depend_on_what_else_is_derived(spec):
    from etcs.conformance.suite import derive

    alone, among = derive(spec, ["4.8.3.2"]), derive(spec, ["4.12", "4.8.3.2"])
    assert alone.cases == tuple(case for case in among.cases if case.table == "4.8.3.2")
