"""`etcs fmt`, `import`, `init` and the warnings of `check`, on amendments."""

import re
from pathlib import Path

import pytest

from etcs.spec.baselines import baselines, load
from etcs.spec.language.gaps import missing_columns

from helpers.amended_specs import content

ALIGNED = """\
amends "door"

clauses 9.1-2

replace constant V_GUST = 10 m/s
remove recover closes

replace table lit(mode: Mode) : Entry @9.1
    otherwise refuse
    | mode              | light |
    | shut, stuck, ajar | R     |

add member wide to Mode like ajar
    inside all

replace cells of entry @9.2
    | who   | ajar  |
    | thief | R [1] |

add transitions to mode
    from wide
        p1 -> shut  if [1]
        p2 -> stuck if [2]

input ice : bool
"""


def test_an_amendment_is_aligned(amended, cli):
    Path("a.etcs").write_text(re.sub(r"(?<=\S) +", "  ", ALIGNED), "utf-8")
    assert cli("fmt", "--srs", "a.etcs") == (0, "aligned a.etcs\n", "")
    assert Path("a.etcs").read_text("utf-8") == ALIGNED


def test_init_gives_a_folder_with_the_changes_made(amended, cli):
    Path("a.etcs").write_text(ALIGNED, "utf-8")
    spec = amended('clauses 9.3\ninput snow : bool "snow" @9.3', "up/b.etcs", ["../a.etcs"])
    assert cli("init", "whole", "--srs", "up/b.etcs").status == 0
    assert content(load("whole")) == content(spec) != content(load("door"))
    assert cli("fmt", "--check", "whole").status == 0
    assert Path("whole/user/02-b.clauses").read_text("utf-8") == "9.3\n"


@pytest.mark.parametrize(
    ("table", "sheet"),
    [
        ("mode", "from,to,priority,conditions\nshut,ajar,3,1 2\najar,stuck,1,2\n"),
        ("entry", "who,shut,ajar,stuck\nguest,A,R,R\n"),
        ("lit", "mode,light\nshut,A\najar,A\n"),
    ],
    ids=["machine", "grid", "list"],
)
def test_an_imported_amendment_equals_an_import_into_a_copy(amended, cli, expect, table, sheet):
    Path("sheet.csv").write_text(sheet, "utf-8")
    command = ("import", "sheet.csv", "--table", table, "--srs", "door")
    before = content(load("door"))
    assert cli(*command, "--amendment", "up/new.etcs").status == 0
    assert content(load("door")) == before
    imported = content(load("up/new.etcs"))
    expect(Path("up/new.etcs").read_text("utf-8"))
    assert "exists already" in cli(*command, "--amendment", "up/new.etcs").err
    assert cli(*command, "--write").status == 0
    assert content(load("door")) == imported != before


def test_an_import_adds_the_cells_of_new_members_to_an_amendment(amended, cli):
    amended("add member wide to Mode outside all\nadd member cat to Who")
    rows = "who,shut,ajar,stuck,wide\nguest,R,A [1],R,A\nowner,A,A,R,A\n"
    Path("sheet.csv").write_text(rows + "cat,A,A,A,R\n", "utf-8")
    command = ("import", "sheet.csv", "--table", "entry", "--srs", "a.etcs")
    assert cli(*command, "--write").out.endswith("wrote a.etcs\n")
    assert cli(*command).out == "entry: no changes\n"
    written = Path("a.etcs").read_text("utf-8")
    Path("sheet.csv").write_text(rows + "cat,R,A,A,R\n", "utf-8")
    assert "changed cat in shut" in cli(*command).out
    assert "[conflict]" in cli(*command, "--write").err
    assert Path("a.etcs").read_text("utf-8") == written


def test_an_import_keeps_the_guard_of_a_transition_whose_priority_changes(amended, cli):
    sheet = cli("table", "mode", "--srs", "door", "--format", "csv").out
    Path("sheet.csv").write_text(sheet.replace("ajar,shut,1", "ajar,shut,4"), "utf-8")
    run = cli("import", "sheet.csv", "--table", "mode", "--srs", "door", "--amendment", "b.etcs")
    assert run.status == 0, run.err
    assert "p4 -> shut when (not push and not jam)" in Path("b.etcs").read_text("utf-8")


def test_check_warns_of_a_missing_column_or_row(amended, cli, expect):
    amended("add member wide to Mode outside all")
    run = cli("check", "a.etcs")
    assert run.status == 0
    expect(run.err)


@pytest.mark.parametrize("baseline", baselines())
def test_the_baselines_lack_no_column(baseline):
    assert missing_columns(load(baseline)) == []


def test_a_copy_with_a_new_mode_is_warned_of_every_table(copy):
    file = copy / "standard.etcs"
    file.write_text(file.read_text("utf-8").replace('"Reversing",', '"Reversing", DM,'), "utf-8")
    warned = {warning.message.split("`")[1] for warning in missing_columns(load(copy))}
    columns = {"accepted_in_mode", "active_in_mode", "brake_on_entry", "data_on_entry", "on_dmi"}
    assert warned == columns | {"infill_in_mode", "used_in_level"}
