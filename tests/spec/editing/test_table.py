import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest

from etcs.spec.baselines import load
from etcs.spec.editing.sheets import table

from helpers.files import shared

CHAPTER_4 = ["4.5.2", "4.6.2", "4.7.2", "4.8.3", "4.8.3.2", "4.8.4", "4.10", "4.11", "4.12"]
HOSTILE = """\
standard "S" version "1"
enum Row @1 { a as "=1+1", b as "+cmd|' /C calc'!A0", c as "@SUM(1)", d as " -2", e as "<b>é|" }
enum Value @1 { yes as "=A1", no as "5,6" }
table t(row: Row) : Value @1
    otherwise no
    | row | value |
    | a | =A1 |
    | b | 5,6 |
    | c | 5,6 |
    | d | 5,6 |
    | e | 5,6 |
"""


@pytest.mark.clause("4.5.2", "4.6.2", "4.7.2", "4.8.3", "4.8.3.2", "4.8.4", "4.10", "4.12")
@pytest.mark.clause("4.3.1.6", "4.5.2.1", "4.10.1.3", "4.11.1.1", "4.12.1.2")
@pytest.mark.parametrize("clause", [*CHAPTER_4, "3.13.10"])
def test_a_table_equals_that_of_the_standard(cli, clause):
    (path,) = shared("tables/4.0.0").glob(f"{clause}-*.tsv")
    assert cli("table", clause, "--format", "tsv") == (0, path.read_text("utf-8"), "")


def test_no_table_of_chapter_4_is_left_out():
    assert {p.name.split("-")[0] for p in shared("tables/4.0.0").glob("4.*")} == set(CHAPTER_4)


def test_the_conditions_are_listed(cli):
    rows = json.loads(cli("table", "4.6.3", "--format", "json").out)["rows"]
    assert [int(row["condition"]) for row in rows] == [
        number for number in range(1, 85) if number not in (55, 57, 64)
    ]
    assert rows[4]["formula"] == "standstill and level in {L0, NTC, L1} and selects_sh"


def test_the_matrix_has_the_cells_of_the_standard(cli):
    rows = list(csv.reader(io.StringIO(cli("table", "4.6.2", "--matrix", "--format", "csv").out)))
    assert rows[0][:3] == ["NP", "<29 -p2-", "<29 -p2-"]
    assert rows[3][:5] == ["", "5,6,50> -p7-", "23> -p4-", "SH", "<6 -p6-"]


def test_a_workbook_holds_the_table_as_text(cli, spec):
    assert cli("table", "4.6.2", "--out", "t.xlsx") == (0, "", "")
    page, sheet = openpyxl.load_workbook("t.xlsx")["4.6.2"], table(spec, "4.6.2")
    assert list(page.values) == [sheet.columns, *sheet.rows]
    assert {(c.data_type, c.number_format) for row in page for c in row} == {("s", "@")}


def test_exported_text_never_becomes_a_formula(cli):
    Path("a.etcs").write_text(HOSTILE, "utf-8")
    sheet = table(load("a.etcs"), "t")
    for name, separator in (("t.csv", ","), ("t.tsv", "\t")):
        cli("table", "t", "--srs", "a.etcs", "--out", name)
        rows = list(csv.reader(Path(name).read_text("utf-8-sig").splitlines(), delimiter=separator))
        assert [[cell[0] for cell in row] for row in rows[1:5]] == [["'", "'"], *[["'", "5"]] * 3]
    cli("table", "t", "--srs", "a.etcs", "--out", "t.xlsx")
    page = openpyxl.load_workbook("t.xlsx").active
    assert list(page.values)[1:] == list(sheet.rows)
    assert {cell.data_type for row in page for cell in row} == {"s"}
    assert Path("t.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    for name in ("t.csv", "t.tsv", "t.xlsx", "t.md"):
        cli("table", "t", "--srs", "a.etcs", "--out", name)
        assert cli("import", name, "--table", "t", "--srs", "a.etcs").out == "t: no changes\n"


@pytest.mark.parametrize(
    "arguments",
    [
        "4.6.2 --format xlsx",
        "4.6.2 --out table.ods",
        "4.8.4 --matrix",
        "4.6.3 --matrix",
        "4.6.2 --matrix --format json",
        "9.9",
    ],
)
def test_a_wrong_request_is_explained(cli, expect, arguments):
    run = cli("table", *arguments.split())
    assert (run.status, run.out) == (2, "")
    expect(run.err, f"etcs table {arguments}")
