"""Three versions of a small spec are merged by declaration, and within one by its parts."""

from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.spec.copies import origins
from etcs.spec.copies.folders import FolderMerge, entries_of
from etcs.spec.copies.parts import STRUCTURED, is_layout_only
from etcs.spec.copies.three_way import Three, words
from etcs.spec.copies.upgrade import checked
from etcs.spec.editing.grids import grid_of
from etcs.spec.editing.transitions import entries_of as transitions_of

ORIGINAL = """# A small spec.
standard "S" version "1"
enum Mode { SB "Stand By", SH "Shunting", IS "Isolation" }
enum Item { ma, ssp, tsr }
enum Answer { accept as "A", reject as "R" }
input stop : bool "standstill" @1.1
input key : bool "the key" @1.2
constant T_ACK : time = 5 s "to acknowledge" @1.3

# The driver asks.
condition [5] "shunting" @2.1
    stop
    and key
condition [1] "isolation" @2.2
    not key

machine mode : Mode = SB "modes" @3.1
    from SB
        p1 -> IS if [1]
        p7 -> SH if [5]
    from SH
        p1 -> IS if [1]

table accepted(item: Item, mode: Mode) : Answer "accepted" @4.1
    otherwise reject
    | item    | SB | SH |
    | ma, ssp | A  | R  |
    | tsr     | A  | R  |
"""
VARIABLE = 'variable Q_SRSTOP 2 bits "stop" @7.1\n    0 "stop"\n    1 "go"\n'
NAMED = VARIABLE.replace('0 "', '0 stop "').replace('1 "', '1 go "')


def edited(*pairs, text=ORIGINAL):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def merge(yours, todays, original=ORIGINAL):
    files = (it if isinstance(it, dict) else {"a.etcs": it} for it in (original, yours, todays))
    return FolderMerge(Three(*files))


def said(text):
    """What each declaration says, however a table or machine is laid out."""
    found = {}
    for entry in entries_of({"a.etcs": text}).values():
        kind = entry.name.partition(" ")[0]
        parts = STRUCTURED[kind][0](entry.text) if kind in STRUCTURED else {(): entry.text}
        found[entry.name] = {k: words(it) for k, it in parts.items() if not is_layout_only(k)}
    return found


TSR = "| tsr     | A  | R  |"
EDITS = {
    "a value": ("5 s", "6 s"),
    "its description": ("to acknowledge", "to confirm"),
    "a formula": ("and key", "or key"),
    "its clauses": ("@2.1", "@2.1 @ACME-1"),
    "a new input": ("input key", 'input fog : bool "fog" @1.9\ninput key'),
    "a new claim": ("\nmachine", '\npossible moves "it moves" @1.1\n    not stop\n\nmachine'),
    "a member": ('"Shunting"', '"Shunt"'),
    "a new member": ('"Isolation"', '"Isolation", DM'),
    "another new member": ("{ SB", "{ NP, SB"),
    "a priority": ("p7 ->", "p8 ->"),
    "a new transition": ("    from SH\n", "    from SH\n        p5 -> SB when not stop\n"),
    "a lost transition": ("    from SB\n        p1 -> IS if [1]\n", "    from SB\n"),
    "a cell": ("| tsr     | A ", "| tsr     | R "),
    "a cell of a shared row": ("| ma, ssp | A  | R  |", "| ma | A | A |\n    | ssp | A | R |"),
    "the default": ("otherwise reject", "otherwise accept"),
}


@settings(max_examples=60)
@given(st.dictionaries(st.sampled_from(list(EDITS)), st.sampled_from(["yours", "todays", "both"])))
def test_edits_of_different_parts_give_what_making_them_all_gives(sides):
    def made(*left_out):
        return edited(*(it for name in sides if sides[name] not in left_out for it in EDITS[name]))

    merged = merge(made("todays"), made("yours"))
    assert merged.conflicts == []
    assert said(merged.files["a.etcs"]) == said(made())
    checked(Path(), merged.files)


@pytest.mark.parametrize("name", EDITS)
def test_what_only_one_side_changed_is_taken_letter_for_letter(name):
    text = edited(*EDITS[name])
    assert merge(text, ORIGINAL).files == merge(ORIGINAL, text).files == {"a.etcs": text}


NEW = 'condition [9] "new" @2.9\n    {}\ncondition [1]'
CLASHES = {
    "constant T_ACK": (("5 s", "6 s"), ("5 s", "7 s")),
    "condition [5]": (("    stop\n", "    not stop\n"), ("and key", "or key")),
    "condition [9]": (("condition [1]", NEW.format("stop")), ("condition [1]", NEW.format("key"))),
    "input key": (('input key : bool "the key" @1.2\n', ""), ("the key", "a key")),
    "enum Mode, the member SH": (("Shunting", "Shunt"), ("Shunting", "Yard")),
    "machine mode, the transition SB -> SH": (("p7", "p8"), ("SH if [5]", "SH if [5] [1]")),
    "table accepted, the cell of tsr in SH": ((TSR, "| tsr | A | A |"), (TSR, "| tsr | A | |")),
    "table accepted, the cell of tsr in SB": ((TSR, "| tsr | R | R |"), (f"    {TSR}\n", "")),
}


@pytest.mark.parametrize("what", CLASHES)
def test_a_conflict_is_named_and_your_side_is_kept(what):
    yours, todays = (edited(*pair) for pair in CLASHES[what])
    for mine, theirs in ((yours, todays), (todays, yours)):
        merged = merge(mine, theirs)
        assert [conflict.what for conflict in merged.conflicts] == [what]
        assert said(merged.files["a.etcs"]) == said(mine)


def test_a_cell_in_your_column_and_a_new_row_is_filled_in_and_noted():
    yours = edited("SH |\n", "SH | IS |\n", "R  |\n", "R | A |\n", "R  |\n", "R | A |\n")
    todays = edited("tsr }", "tsr, lx }", TSR, f"{TSR}\n    | lx | R | A |")
    alike = merge(yours.replace('"Isolation"', '"Isolation" like SH'), todays)
    assert alike.files["a.etcs"].endswith("| lx      | R  | A  | A  |\n")
    merged = merge(yours, todays)
    assert merged.notes == [
        "table accepted: neither side has the cell of lx in IS, "
        "so it takes the table's `otherwise`, reject"
    ]
    assert merged.files["a.etcs"].endswith(
        "    | item    | SB | SH | IS |\n    | ma, ssp | A  | R  | A  |\n"
        "    | tsr     | A  | R  | A  |\n    | lx      | R  | A  | R  |\n"
    )
    checked(Path(), merged.files)


def test_changes_by_both_to_the_exits_of_one_state_are_noted():
    merged = merge(edited(*EDITS["a priority"]), edited(*EDITS["a lost transition"]))
    assert "both sides changed transitions from SB" in merged.notes[0]


def test_every_comment_of_yours_survives_where_it_was_or_nearby():
    yours = edited(
        *("# The driver asks.", "# The driver asks. Ours too.", "@1.3", "@1.3  # agreed"),
        *(TSR, f"# see minutes\n    {TSR}  # checked", "input key", "# a switch\ninput key"),
    )
    todays = edited(
        *(*EDITS["a value"], *EDITS["a cell"], "# The driver asks.", "# The driver selects."),
        *('input key : bool "the key" @1.2\n', ""),
    )
    merged = merge(f"{yours}# the end\n", todays)
    assert merged.conflicts == []
    text = merged.files["a.etcs"]
    assert '# a switch\nconstant T_ACK : time = 6 s "to acknowledge" @1.3  # agreed\n' in text
    assert "# The driver asks. Ours too.\n# The driver selects.\ncondition [5]" in text
    assert text.endswith("    # see minutes\n    | tsr     | R  | R  |  # checked\n# the end\n")


def test_a_declaration_is_followed_to_another_file_whichever_side_moved_it():
    line = 'constant T_ACK : time = 5 s "to acknowledge" @1.3\n'
    moved = {"a.etcs": edited(line, ""), "b.etcs": line}
    wanted = moved | {"b.etcs": line.replace("5 s", "6 s")}
    assert merge(moved, edited("5 s", "6 s")).files == wanted
    assert merge(edited("5 s", "6 s"), moved).files == wanted
    assert merge(wanted, ORIGINAL, moved).files == {"a.etcs": edited("5 s", "6 s")}


def test_lists_of_clauses_keep_the_numbers_of_both():
    three = (
        {"a.etcs": ORIGINAL, "c.clauses": text} for text in ("1.1 9.9\n", "1.1 1.2\n", "1.1\n")
    )
    assert merge(*three).files["c.clauses"].split() == ["1.1", "9.9", "1.1", "1.2"]


@pytest.mark.parametrize(
    ("yours", "wanted"),
    [
        ('0 "Halt"\n    1 "go"', '0 stop "Halt"\n    1 go "go"'),
        ('0 "go"\n    1 "stop"', '0 go "go"\n    1 stop "stop"'),
        ('0 "stop"\n    1 "go"\n    2 "creep"', '0 stop "stop"\n    1 go "go"\n    2 "creep"'),
    ],
)
def test_a_name_that_the_baseline_gives_follows_the_coded_value(yours, wanted):
    head = VARIABLE.split("\n")[0]
    merged = merge(f"{head}\n    {yours}\n", NAMED, VARIABLE)
    assert (merged.conflicts, merged.files) == ([], {"a.etcs": f"{head}\n    {wanted}\n"})


def test_the_fields_of_a_packet_are_merged_by_line_and_never_doubled():
    def packet(fields):
        return "packet 9 P from balise\n" + "".join(f"    {each}\n" for each in fields)

    assert merge(packet("XABC"), packet("ABY"), packet("ABC")).files == {"a.etcs": packet("XABY")}
    clashing = merge(packet("AXYC"), packet("AXBC"), packet("ABC"))
    assert [each.what for each in clashing.conflicts] == ["packet P, the rows"]


def test_a_coded_value_that_you_made_spare_stays_so():
    merged = merge(VARIABLE.replace('    1 "go"\n', ""), NAMED, VARIABLE)
    assert merged.files == {"a.etcs": NAMED.replace('    1 go "go"\n', "")}


def cells_of(table):
    return {key: row for lists, row in grid_of(table).items() for key in product(*lists)}


@pytest.mark.parametrize("baseline", ["3.3.0", pytest.param("4.0.0", marks=pytest.mark.exhaustive)])
def test_each_table_machine_and_enumeration_says_the_same_when_put_together_again(baseline):
    files = origins.todays(baseline)
    again = dict(files)
    for entry in entries_of(files).values():
        if (kind := entry.name.partition(" ")[0]) in STRUCTURED:
            apart, together = STRUCTURED[kind]
            again[entry.file] = again[entry.file].replace(entry.text, together(apart(entry.text)))
    old, new = (checked(Path(), each) for each in (files, again))
    assert again != files
    for name, table in old.tables.items():
        assert cells_of(new.tables[name]) == cells_of(table)
    for name, machine in old.machines.items():
        assert transitions_of(new.machines[name]) == transitions_of(machine)
    assert [e.members for e in new.enums.values()] == [e.members for e in old.enums.values()]
