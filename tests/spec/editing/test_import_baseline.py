"""`etcs import` on the tables of the standard itself."""

import csv
import io
import re
from pathlib import Path

import pytest

from etcs.spec.baselines import BASELINES, baselines, load
from etcs.spec.editing.exporting import as_csv, as_markdown, as_tsv
from etcs.spec.editing.importing import import_table
from etcs.spec.editing.sheets import machines_within, matrix, table
from etcs.spec.editing.workbooks import as_xlsx

from helpers.expected import refusal
from helpers.files import shared


def changes(content, clause="4.6.2", srs="4.0.0"):
    data = content if isinstance(content, bytes) else content.encode()
    return list(map(str, import_table(io.BytesIO(data), srs, clause).changes))


def reference(clause, baseline="4.0.0"):
    (path,) = shared(f"tables/{baseline}").glob(f"{clause}-*.tsv")
    return path.read_text("utf-8")


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def figure_2(spec):
    """The cells of 4.6.2 letter for letter. The text has lost their columns; the TSV has them."""
    text = shared("srs/4.0.0/chapter-4.txt").read_text("utf-8")
    text = text[text.index("4.6.2 Transitions Table\nNP") + 24 : text.index("Figure 2: Transition")]
    cells = iter(re.findall(r"[A-Z]{2}|[<\d][^p]*p\d-?", text))
    pairs = {tuple(line.split("\t")[:2]) for line in reference("4.6.2").splitlines()}
    modes = spec.enums["Mode"].names
    rows = [[next(cells) if a == b or (a, b) in pairs else "" for a in modes] for b in modes]
    assert next(cells, None) is None
    assert "<28,83\n-p4" in rows[1] and "<5,6\n50,51\n-p6-" in rows[3]
    return rows


def test_the_matrix_pasted_from_word(figure_2):
    text = "".join("\t".join(row) + "\n" for row in figure_2)
    assert changes(f"4.6.2 Transitions Table\n{text}Figure 2: Transition table.\n") == []


@pytest.mark.parametrize("separator", ",;\t")
def test_the_matrix_saved_from_excel(figure_2, separator):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(figure_2)
    assert changes(text.getvalue()) == []


def test_the_matrix_with_a_row_for_each_line_of_its_cells(figure_2):
    text = io.StringIO()
    for row in figure_2:
        lines = [[*cell.split("\n"), *[""] * 6][:7] for cell in row]
        csv.writer(text, delimiter=";").writerows(zip(*lines, strict=True))
    assert changes(text.getvalue()) == []


def test_the_matrix_copied_from_a_pdf_is_refused(expect):
    text = shared("srs/4.0.0/chapter-4.txt").read_text("utf-8")
    start = text.index("4.6.2 Transitions Table\nNP")
    expect(refusal(changes, text[start : text.index("Figure 2: Transition")]))


@pytest.mark.parametrize("clause", ["4.5.2", "4.7.2", "4.8.3", "4.8.4", "4.11"])
def test_the_reference_tables_as_a_german_excel_saves_them(clause):
    rows = [line.split("\t") for line in reference(clause).upper().splitlines()]
    csv.writer(text := io.StringIO(), delimiter=";").writerows([["Übersicht"], [], *rows])
    assert changes(text.getvalue().encode("cp1252"), clause) == []


@pytest.mark.parametrize(
    "baseline",
    [b if b == "4.0.0" else pytest.param(b, marks=pytest.mark.exhaustive) for b in baselines()],
)
def test_export_then_import_changes_nothing(baseline):
    spec = load(baseline)
    sheets = [(name, table(spec, name)) for name in (*spec.machines, *spec.tables)]
    sheets += [(c, table(spec, c)) for c in ("3.13.10", "5") if machines_within(spec, c)]
    sheets += [(name, matrix(spec, name)) for name in spec.machines]
    for name, sheet in sheets:
        for writer in (as_csv, as_tsv, as_markdown, as_xlsx):
            assert changes(writer(sheet), name, baseline) == [], (name, writer)


def test_the_table_of_3_6_0_goes_into_a_copy_of_4_0_0(cli, copy):
    before = files(copy)
    Path("old.tsv").write_text(reference("4.6.2", "3.6.0"), "utf-8")
    run = cli("import", "old.tsv", "--srs", copy, "--write")
    assert "  added   PS -> SF: p3 if [13]\n" in run.out
    assert "  removed PT -> UN: p5 if [77]\n" in run.out
    assert [path.name for path, data in files(copy).items() if data != before[path]] == [
        "transitions.etcs"
    ]
    rows = [line.split("\t") for line in reference("4.6.2", "3.6.0").splitlines()[1:]]
    assert {(*row[:3], *sorted(row[3].split(","))) for row in table(load(copy), "4.6.2").rows} == {
        (*row[:3], *sorted(row[3].split(","))) for row in rows
    }


def test_a_shipped_baseline_is_never_changed(cli, expect):
    before = files(BASELINES)
    Path("t.csv").write_text("from,to,priority,conditions\nNP,SB,3,4\n")
    Path("link").symlink_to(BASELINES / "4.0.0")
    for srs in ("4.0.0", "link", BASELINES / "4.0.0/modes/.."):
        run = cli("import", "t.csv", "--partial", "--write", "--srs", srs)
        assert run.status == 2
        expect(run.err.partition(": error: ")[2])
    found = import_table("t.csv", "4.0.0", partial=True)
    assert list(map(str, found.changes)) == ["changed NP -> SB: p2 if [4] becomes p3 if [4]"]
    expect(refusal(found.write).partition(": error: ")[2])
    assert files(BASELINES) == before


def test_the_conditions_are_not_imported(expect):
    expect(refusal(changes, "condition\n1\n", "4.6.3"))
