"""Each kind of change does what it says, and what it leaves points into the amendment."""

from fractions import Fraction
from pathlib import Path

import pytest

from etcs.spec.baselines import load
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.layouts.description import describe


def place(rule):
    return rule.excerpt.file, rule.excerpt.line


def cells(spec, name="entry"):
    table = spec.tables[name]
    return {" ".join(key): table.cell_text(cell) for key, (_, cell) in table.entries.items()}


def moves(spec):
    return {f"{t.source} {t.target}": t.priority for t in spec.machines["mode"].transitions}


def test_whole_declarations_are_replaced_removed_and_added(amended):
    spec = amended(
        'format 1\nclauses 9.1\nreplace condition [2] of mode "iced" @9.1\n    ice\n'
        'input ice : bool\nremove recover closes\nreplace define jam "never" false\n'
        'replace standard "Gate" version "2"'
    )
    condition = spec.machines["mode"].conditions["2"]
    assert (condition.clauses, place(condition)) == (("9.1",), ("a.etcs", 4))
    assert place(spec.variables["ice"]) == ("a.etcs", 6)
    assert place(spec.machines["mode"]) == place(load("door").machines["mode"])
    assert (spec.recoveries, spec.standard) == ({}, "Gate")
    assert "jam" in spec.definitions


def test_a_constant_keeps_what_is_not_restated(amended):
    gust = amended("replace constant V_GUST = 36 km/h").definitions["V_GUST"]
    assert (gust.body.value, gust.description, gust.clauses) == (Fraction(10), "a gust", ("1.2",))
    assert place(gust) == ("a.etcs", 2)
    gust = amended("replace constant V_GUST = (1 m/s) @1.5").definitions["V_GUST"]
    assert (gust.description, gust.clauses) == ("a gust", ("1.5",))


def test_one_transition_changes_though_it_shares_its_line(amended):
    spec = amended(
        "replace transitions of mode @1.1\n    from stuck\n        p3 -> shut if [1]\n"
        "remove transitions of mode from shut -> stuck\n"
        "add transitions to mode from ajar p2 -> stuck if [2]"
    )
    assert moves(spec) == {"shut ajar": 2, "ajar shut": 1, "stuck shut": 3, "ajar stuck": 2}
    found = spec.machines["mode"].cells
    assert (place(found["stuck", "shut"]), found["stuck", "shut"].clause) == (("a.etcs", 4), "1.1")
    assert found["ajar", "stuck"].clause == "1.4"
    assert place(found["ajar", "shut"]) == ("door.etcs", 26)


def test_one_cell_changes_though_it_shares_its_row(amended):
    spec = amended("replace cells of entry @1.1\n    | who | ajar |\n    | thief | R |")
    assert cells(spec) == cells(load("door")) | {"thief ajar": "R"}
    table = spec.tables["entry"]
    assert place(table.entries["thief", "ajar"][0]) == ("a.etcs", 4)
    assert place(table.entries["guest", "ajar"][0]) == ("door.etcs", 30)
    assert table.clauses == ("1.5", "1.1")


def test_rows_columns_and_members_come_and_go(amended):
    spec = amended(
        "add rows to entry\n    | who | stuck | shut | ajar | gone |\n    | cat | R | A | R | A\n"
        "add member cat to Who\nremove member thief of Who\n"
        "remove rows of entry\n    | who |\n    | thief |\n"
        "add member gone to Mode\n    outside all\n"
        "add columns to entry\n    | who | gone |\n    | guest, owner | A [1] |"
    )
    assert spec.enums["Who"].names == ("guest", "owner", "cat")
    kept = {key: cell for key, cell in cells(load("door")).items() if "thief" not in key}
    new = {"cat shut": "A", "cat ajar": "R", "cat stuck": "R", "cat gone": "A"}
    assert cells(spec) == kept | new | {"guest gone": "A [1]", "owner gone": "A [1]"}
    assert amended("remove columns ajar of entry").tables["entry"].columns == ("shut", "stuck")


def test_a_member_like_another_takes_its_cells_which_can_then_be_changed(amended):
    spec = amended(
        "replace cells of entry\n    | who | wide |\n    | owner | R |\n"
        'add member wide "wide open" to Mode like ajar\n    outside all'
    )
    new = {"guest wide": "A [1]", "thief wide": "A [1]", "owner wide": "R"}
    assert cells(spec) == cells(load("door")) | new
    assert cells(spec, "lit")["wide"] == "A"
    assert spec.enums["Mode"].by_name["wide"].like == "ajar"


@pytest.mark.parametrize(
    ("decisions", "moving", "closed", "exempt"),
    [
        ("inside all", True, False, True),
        ("outside all", False, False, False),
        ("inside recover closes outside define moving", False, False, True),
        ('inside define moving "ajar == mode" outside all others', True, False, False),
        ('inside define moving "!= ajar", define closed "stuck}" outside all', False, True, False),
    ],
)
def test_each_set_is_decided(amended, decisions, moving, closed, exempt):
    spec = amended(f"add member wide to Mode like ajar\n    {decisions}")
    value = Evaluator(spec, {"mode": "wide", "previous mode": "wide", "push": False}).value
    assert value(spec.definitions["moving"].body) == moving
    assert value(spec.definitions["closed"].body) == closed
    assert ("wide" in spec.recoveries["closes"].exempt) == exempt


def test_a_report_shows_the_decided_set_at_its_decision(amended):
    spec = amended("add member wide to Mode like ajar\n    inside all")
    excerpt = spec.definitions["moving"].excerpt
    assert (excerpt.file, excerpt.line) == ("a.etcs", 3)
    assert excerpt.text.split("\n")[1].strip() == (
        "mode in {ajar, wide} or (mode not in {ajar, wide} and push) or mode becomes {ajar, wide}"
    )


def test_a_set_that_was_written_with_the_member_in_view_needs_no_decision(amended):
    amended(
        "add member wide to Mode like ajar\n    outside define moving, recover closes\n"
        'define open "open" mode == ajar'
    )
    spec = amended('replace define moving "moves" mode == ajar', "b.etcs", ["a.etcs"])
    assert place(spec.definitions["moving"]) == ("b.etcs", 2)


def test_amendments_stack_and_the_digest_covers_them_all(amended):
    amended("replace constant V_GUST = 1 m/s\ninput ice : bool")
    top = amended("replace constant V_GUST = 2 m/s\nremove input ice", "up/b.etcs", ["../a.etcs"])
    assert top.definitions["V_GUST"].body.value == 2
    assert "ice" not in top.variables
    digests = {top.digest}
    for file in (Path("a.etcs"), Path("door/door.etcs")):
        file.write_text(file.read_text("utf-8") + "# a remark\n", "utf-8")
        digests.add(load("up/b.etcs").digest)
    assert len(digests) == 3


def test_a_new_member_can_be_taken_out_again(amended):
    amended("add member cat to Who like owner")
    undone = "remove member cat of Who\nremove rows of entry | who |\n | cat |"
    assert cells(amended(undone, "b.etcs", ["a.etcs"])) == cells(load("door"))


def test_amendments_combine_side_by_side_and_a_shared_one_applies_once(amended):
    amended("input ice : bool", "shared.etcs")
    amended("replace cells of entry | who | shut |\n | owner | R |", "a.etcs", ["shared.etcs"])
    amended("replace cells of entry | who | ajar |\n | owner | R |", "b.etcs", ["shared.etcs"])
    spec = amended("", "both.etcs", ["a.etcs", "b.etcs"])
    assert cells(spec) == cells(load("door")) | {"owner shut": "R", "owner ajar": "R"}


def test_an_amendment_may_have_the_name_of_a_file_of_its_base(amended):
    spec = amended("replace constant V_GUST = 1 m/s", "door.etcs")
    assert [source.name for source in spec.sources] == ["door.etcs", "./door.etcs"]
    assert place(spec.definitions["V_GUST"]) == ("./door.etcs", 2)


def test_bit_layouts_and_braking_formulas_change(amended, spec):
    form = next(
        c.text for s in spec.sources for c in s.chunks() if "M_ERROR 8 bits until" in c.text
    )
    name, formula = "dV_warning", spec.definitions["dV_warning"]
    changed = amended(
        f"replace {form.replace('8 bits', '9 bits')}\n"
        f"replace formula {name}(V: speed) : speed @3.13.9.2.5\n    1 km/h\n"
        'variable X_SPARE 3 bits "spare" @7.5.1',
        bases=["4.0.0"],
    )
    old, new = describe(spec.layouts), describe(changed.layouts)
    differing = {key for key in old | new if old.get(key) != new.get(key)}
    assert differing == {"variable M_ERROR in 1.0 to 1.1", "variable X_SPARE"}
    assert changed.definitions[name].body != formula.body
    assert place(changed.definitions[name])[0] == "a.etcs"
