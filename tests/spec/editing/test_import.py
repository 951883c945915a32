"""`etcs import` on a small spec: what it reads, what it refuses, and the text that it writes."""

import datetime
import io
import json
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from etcs.spec.baselines import load
from etcs.spec.editing.importing import import_table
from etcs.spec.editing.machine_text import edit_machine
from etcs.spec.editing.transitions import TransitionEntry, entries_of
from etcs.spec.language.loader import load_text

from helpers.expected import refusal
from helpers.files import edit

SPEC = """\
standard "Small" version "1"
enum Mode @1 { SB "Stand By", FS, OS, TR }
input go : bool
condition [4] @2 go
condition [5] @2 not go
condition [15] @2 go
condition [40] @2 go

# The modes.
machine mode : Mode = SB "Modes" @4.6.2
    from SB # at rest
        p2 -> FS if [4] # the usual way
        # under the driver's eye
        p3 -> OS if [15] [40] "on sight" @4.6.1
    from FS, OS
        p1 -> TR if [5] # trip
        p4 -> SB when not (go or go)

enum Kind @3 { ma as "Movement “Authority”", ssp as "SSP", tsr as "TSR" }
enum Answer @3 { yes as "A", no as "R", unsent as "" }
enum Origin @3 { balise as "No", rbc as "Yes" }
table accepts(kind: Kind, origin: Origin, mode: Mode) : Answer @4.8.4
    otherwise no
    | kind | origin | SB | FS    | OS | as "Information" "RBC" |
    | ma   | balise | R  | A [1] | A  | # first
    # between
    | ma   | rbc    | A  | A     |    |
    | ssp  | rbc    | R  | R     | R  | as "Static profile" "Yes" | # last
exception [1] of accepts @3 no if go
exception [2] of accepts @3
"""
ROWS = "from,to,priority,conditions\nSB,FS,2,4\nSB,OS,3,[15] [40]\nFS,TR,1,5\nOS,TR,1,5\n"
ROWS += "FS,SB,4,FS_to_SB\nOS,SB,4,FS_to_SB\n"
MATRIX = "SB;<FS_to_SB -p4-;<FS_to_SB -p4-;\n4> -p2-;FS;;\n15,40> -p3-;;OS;\n;5> -p1-;5> -p1-;TR\n"
GRID = (
    "Information;RBC;SB;FS;OS\nMovement “Authority”;No;R;A [1];A\nMovement “Authority”;Yes;A;A;\n"
)
GRID += "Static profile;Yes;R;R;R\n"
TABBED = GRID.replace(";", "\t")
CLAUSES = {ROWS: "4.6.2", MATRIX: "4.6.2", GRID: "4.8.4", TABBED: "4.8.4"}


@pytest.fixture
def run(cli):
    """Imports some content into the folder `small`."""
    Path("small").mkdir()
    Path("small/a.etcs").write_text(SPEC, "utf-8")

    def run(content, clause="4.6.2", *options):
        Path("t").write_bytes(content if isinstance(content, bytes) else content.encode())
        return cli("import", "t", "--srs", "small", "--table", clause, *options)

    return run


def written():
    return Path("small/a.etcs").read_text("utf-8")


def workbook(text, merged=(), sheets=1, **cells):
    book = openpyxl.Workbook()
    for page in [book.active, *(book.create_sheet() for _ in range(sheets - 1))]:
        for line in text.splitlines():
            page.append([cell or None for cell in line.split("," if text is ROWS else ";")])
        for name, value in cells.items():
            page[name] = value
        for span in merged:
            page.merge_cells(span)
    book.create_sheet("Notes")["A1"] = "Change request 1"
    book.save(data := io.BytesIO())
    return data.getvalue()


def spaced(text):
    return re.sub(r"(?<![0-9])[,;\t]|;", "\u00a0 \\g<0> ", text)


HABITS = {
    "plain": str,
    "lower case": str.lower,
    "upper case": str.upper,
    "stray spaces": spaced,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n \n"),
    "title and caption": lambda text: f"Table 1, draft; 2\n\n{text}\nFigure 2: the table.\n",
    "Word's dashes and quotes": lambda text: re.sub("[“”]", '"', text).replace("-p", "–p"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: f"Übersicht\n{text}".encode("cp1252"),
    "Macintosh": lambda text: f"Übersicht\n{text}".replace("\n", "\r").encode("mac_roman"),
}


@pytest.mark.parametrize("habit", HABITS)
def test_the_way_a_file_is_saved_does_not_count(run, habit):
    transition = "changed SB -> FS: p2 if [4] becomes p2 if [5] [40]"
    cell = "changed ma | balise in SB: R becomes A [2] [1]"
    for text, old, new, change in [
        (ROWS, "2,4", "2,5 or 40", transition),
        (MATRIX, "4>", "5,40>", transition),
        (GRID, "No;R", "No;A[2][1]", cell),
        (TABBED, "No\tR", "No\tA [2], [1]", cell),
    ]:
        result = run(HABITS[habit](text.replace(old, new)), CLAUSES[text])
        assert result.out.splitlines()[:2] == [f"{CLAUSES[text]}: 1 change", f"  {change}"], result
    assert written() == SPEC


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (ROWS, "SB,FS,2,4", "Stand By,FS,-p2-,4.0"),
        (ROWS, "[15] [40]", '"40,\n15"'),
        (ROWS, "FS,TR", "from,to,priority,conditions\nFS,TR"),
        (ROWS, "conditions\nSB,FS,2,4", "Condition(s),Remark\nSB,FS,2,4,as before"),
        (MATRIX, "15,40> -p3-", '"15\n40>\n-p3"'),
        (GRID, "Movement “Authority”;Yes", ";Yes"),
        (GRID, "Static profile;Yes", "ssp;rbc"),
        (GRID, "Information;RBC;SB", 'Item;Sender;"S\nB"'),
        (GRID, "A [1];A\n", "A;A\n;;;[1];\n"),
        (GRID, "A;A;\n", "A;A\n"),
        (TABBED, "A [1]", "A\n[1]"),
        (TABBED, "Static profile", "Static\vprofile"),
        (TABBED, "Static profile", "Static\nprofile"),
    ],
)
def test_what_word_and_excel_do_to_cells_is_undone(run, text, old, new):
    assert old in text
    assert run(text.replace(old, new), CLAUSES[text])[:2] == (0, f"{CLAUSES[text]}: no changes\n")


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (ROWS, "[15] [40]", '"15,4"'),
        (ROWS, "[15] [40]", "15.4"),
        (ROWS, "[15] [40]", "05.04.2026"),
        (ROWS, "[15] [40]", "15-Apr"),
        (ROWS, "[15] [40]", "15,40"),
        (ROWS, "[15] [40]", "1⁵"),
        (ROWS, "[15] [40]", "1540"),
        (ROWS, "[15] [40]", "15 and 40"),
        (ROWS, "[15] [40]", "15 15"),
        (ROWS, "[15] [40]", ""),
        (ROWS, "[15] [40]", '"15'),
        (ROWS, "SB,OS,3", "SB,OS,0"),
        (ROWS, "SB,OS", "SB,XS"),
        (ROWS, "SB,OS", ",OS"),
        (ROWS, "SB,OS", "SB,SB"),
        (ROWS, "SB,OS", "SB,FS"),
        (ROWS, "priority", "rank"),
        (ROWS, "conditions", "conditions,To"),
        (ROWS, ROWS.split("\n", 1)[1], ""),
        (ROWS, "from", "frm"),
        (MATRIX, "4> -p2-", "<4 -p2-"),
        (MATRIX, "4> -p2-", "4>"),
        (MATRIX, "4> -p2-", "4> -p2- 5> -p3-"),
        (MATRIX, ";;OS", ";;XS"),
        (MATRIX, ";;OS", ";OS"),
        (MATRIX, ";TR", ";FS"),
        (GRID, "A [1]", "A [3]"),
        (GRID, "A [1]", "A [1] R"),
        (GRID, "No;R", "No;X"),
        (GRID, "Static profile", "Static profiles"),
        (GRID, "”;Yes", "”;No"),
        (GRID, "R;R;R\n", "R;R"),
        (GRID, "R;R;R\n", "R;R;R;A"),
        (GRID, ";OS", ";XS"),
        (GRID, ";OS", ";FS"),
    ],
)
def test_a_doubtful_cell_is_named_and_nothing_is_written(run, expect, text, old, new):
    assert old in text
    result = run(text.replace(old, new), CLAUSES[text], "--write")
    assert (result.status, result.out) == (2, "")
    expect(result.err, f"{old[:30]!r} becomes {new!r}")
    assert written() == SPEC


def test_a_lost_zero_is_doubted_wherever_the_comma_is_decimal(run, expect):
    text = ROWS.replace(",", ";").replace("2;4", "2;5,4")
    expect(run(text).err)
    assert "becomes p2 if [5] [4]" in run(text.replace("5,4", "5, 4")).out


def test_a_workbook_with_numbers_merged_cells_and_false_formulas(run):
    assert run(workbook(ROWS, ["A2:A3"], C2=2, D2=4, C3="=-P3")).out == "4.6.2: no changes\n"
    assert run(workbook(GRID, ["A2:A3", "C4:E4"]), "4.8.4").out == "4.8.4: no changes\n"
    split = MATRIX.replace("4> -p2-;FS;;", "4>;FS;;\n=-P2;;;")
    assert run(workbook(split, ["B2:B3"])).out == "4.6.2: no changes\n"


RAISED = CellRichText("1", TextBlock(InlineFont(vertAlign="superscript"), "5"))
STRUCK = CellRichText("15, ", TextBlock(InlineFont(strike=True), "40"))


@pytest.mark.parametrize(
    ("title", "content"),
    [
        ("a fraction", lambda: workbook(ROWS, D3=15.4)),
        ("a date", lambda: workbook(ROWS, D3=datetime.date(2026, 4, 15))),
        ("a formula without its result", lambda: workbook(ROWS, D3="=D2")),
        ("struck-out text", lambda: workbook(ROWS, D3=STRUCK)),
        ("a raised digit", lambda: workbook(ROWS, D3=RAISED)),
        ("a legacy code page", lambda: ROWS.replace("OS", "Ö").encode("cp1252")),
        ("a cell merged over two transitions", lambda: workbook(MATRIX, ["B4:C4"])),
        ("two worksheets", lambda: workbook(ROWS, sheets=2)),
        ("a workbook cut short", lambda: workbook(ROWS)[:900]),
        ("a Word document", lambda: archive("word/document.xml", "<w/>")),
        ("a large archive", lambda: archive("a.xml", " " * 20_000_001)),
        ("a huge merged range", lambda: archive("a.xml", '<mergeCell ref="A1:XFD99999"/>')),
        ("an old Office file", lambda: b"\xd0\xcf\x11\xe0" + bytes(600)),
        ("binary data", lambda: bytes(range(256))),
        ("too many rows", lambda: b"a,b\n" * 5001),
        ("too much text", lambda: b"a" * 1_000_001),
        ("an empty file", bytes),
    ],
)
def test_a_doubtful_file_is_refused(run, expect, title, content):
    result = run(content(), "4.6.2", "--write")
    assert result.status == 2
    expect(result.err, title)
    assert written() == SPEC


def archive(name, text):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, text)
    return data.getvalue()


def test_a_worksheet_can_be_chosen(run, expect):
    assert run(workbook(ROWS, sheets=2), "4.6.2", "--sheet", "sheet1").status == 0
    expect(run(workbook(ROWS), "4.6.2", "--sheet", "Shet").err)


def test_transitions_are_edited_among_their_comments(run):
    text = ROWS.replace("SB,FS,2,4", "SB,TR,1,5\nTR,SB,1,4 5").replace("OS,TR,1,5", "OS,TR,2,4")
    assert run(text.replace("3,[15] [40]", "10,40"), "4.6.2", "--write").out == (
        "4.6.2: 5 changes\n"
        "  removed SB -> FS: p2 if [4]\n"
        "  changed SB -> OS: p3 if [15] [40] becomes p10 if [40]\n"
        "  added   SB -> TR: p1 if [5]\n"
        "  changed OS -> TR: p1 if [5] becomes p2 if [4]\n"
        "  added   TR -> SB: p1 if [4] [5]\n"
        "wrote small/a.etcs\n"
    )
    assert (
        written()
        == SPEC[: SPEC.index("    from SB")]
        + (
            "    from SB # at rest\n"
            "        p1  -> TR if [5]\n"
            "        # the usual way\n"
            "        # under the driver's eye\n"
            '        p10 -> OS if [40] "on sight" @4.6.1\n'
            "    from FS\n"
            "        p1  -> TR if [5] # trip\n"
            "        p4  -> SB when not (go or go)\n"
            "    from OS\n"
            "        p2  -> TR if [4]\n"
            "        p4  -> SB when not (go or go)\n"
            "    from TR\n"
            "        p1  -> SB if [4] [5]\n"
        )
        + SPEC[SPEC.index("\nenum Kind") :]
    )


PAIRS = [(a, b) for a in ("SB", "FS", "OS", "TR") for b in ("SB", "FS", "OS", "TR") if a != b]
ENTRIES = st.builds(
    TransitionEntry.of, st.integers(1, 3), st.sampled_from([("4",), ("5",), ("15", "40")])
)
CRAMPED = SPEC.replace("if [5] # trip\n       ", "if # why\n     [5]").replace(
    "not (go or go)", "(go)"
)


@settings(max_examples=60)
@given(
    st.sampled_from([SPEC, CRAMPED]), st.dictionaries(st.sampled_from(PAIRS), ENTRIES, min_size=1)
)
def test_any_table_can_be_written_and_keeps_every_comment(text, entries):
    machine = load_text(text).machines["mode"]
    edited = text.replace(machine.excerpt.text, edit_machine(machine, entries))
    assert entries_of(load_text(edited).machines["mode"]) == entries
    assert set(re.findall("#.*", edited)) == set(re.findall("#.*", text))


def test_rows_and_columns_are_edited_among_their_comments(run):
    text = "Information;RBC;TR;SB;FS;OS\nTSR;No;R;A;A [2];\nMovement Authority;Yes;R;A;R;\n"
    result = run(f"{text}Static profile;Yes;A;R;R;R", "4.8.4", "--write", "--format", "json")
    assert [tuple(change.values()) for change in json.loads(result.out)["changes"]] == [
        ("removed", "accepts", "ma | balise", "R | A [1] | A", None),
        ("changed", "accepts", "ma | rbc in FS", "A", "R"),
        ("added", "accepts", "ma | rbc in TR", None, "R"),
        ("added", "accepts", "ssp | rbc in TR", None, "A"),
        ("added", "accepts", "tsr | balise", None, "A | A [2] |  | R"),
    ]
    assert (
        written()
        == SPEC[: SPEC.index("    | kind")]
        + (
            '    | kind | origin | SB | FS    | OS | TR | as "Information" "RBC" |\n'
            "    # first\n"
            "    # between\n"
            "    | ma   | rbc    | A  | R     |    | R  |\n"
            '    | ssp  | rbc    | R  | R     | R  | A  | as "Static profile" "Yes" | # last\n'
            "    | tsr  | balise | A  | A [2] |    | R  |\n"
        )
        + SPEC[SPEC.index("exception [1]") :]
    )


def test_partial_keeps_what_the_file_leaves_out(run, expect):
    text = "Information;RBC;FS\nStatic profile;Yes;A\n"
    assert run(text, "4.8.4").status == 2
    assert run(text, "4.8.4", "--partial", "--write").status == 0
    assert written() == SPEC.replace("| R  | R     | R  |", "| R  | A     | R  |")
    expect(run(GRID.replace(";OS", ";"), "4.8.4").err)


@pytest.mark.parametrize("ending", ["R\n[2]\n", "R\n\t\t\t\t[2]\nTable 1\nA note\n"])
def test_a_mark_on_the_last_line_is_no_caption(run, ending):
    assert "ssp | rbc in OS: R becomes R [2]" in run(TABBED[:-2] + ending, "4.8.4").out


def test_what_is_not_read_is_said(run):
    assert run(f"{GRID}Statik profile\n", "4.8.4").err == (
        "note: cell A5: the text `Statik profile` is not read\n"
    )


def test_pasted_text_comes_from_standard_input(run, cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(MATRIX.encode())))
    assert cli("import", "-", "--srs", "small") == (0, "4.6.2: no changes\n", "")


def test_an_included_file_is_edited_where_it_is(run):
    Path("small/a.etcs").rename("common.txt")
    Path("small/b.etcs").write_text('include "../common.txt"\n')
    assert run(ROWS.replace("2,4", "2,5"), "4.6.2", "--write").status == 0
    assert entries_of(load("small").machines["mode"])["SB", "FS"] == TransitionEntry.of(2, ("5",))


def test_an_import_that_breaks_the_spec_writes_nothing(run, expect, monkeypatch):
    monkeypatch.setattr(
        "etcs.spec.editing.changes.edit_machine", lambda m, _: f"{m.excerpt.text} x"
    )
    result = run(ROWS.replace("2,4", "2,5"), "4.6.2", "--write")
    expect(result.err, "an edit that leaves a syntax error")
    monkeypatch.setattr("etcs.spec.editing.changes.edit_machine", lambda m, _: m.excerpt.text)
    expect(run(ROWS.replace("2,4", "2,5"), "4.6.2", "--write").err, "an edit that has no effect")
    assert written() == SPEC


def test_an_edit_made_meanwhile_is_not_overwritten(run, expect):
    found = import_table(io.BytesIO(ROWS.replace("2,4", "2,5").encode()), "small")
    edit(Path("small/a.etcs"), "# trip", "# mine")
    expect(refusal(found.write))
    assert "# mine" in written()


def test_an_import_that_makes_a_file_too_large_writes_nothing(run, expect, monkeypatch):
    monkeypatch.setattr("etcs.spec.language.loader.MOST_BYTES", len(SPEC.encode()))
    expect(run(ROWS + "TR,SB,1,4\n", "4.6.2", "--write").err)
    assert written() == SPEC
