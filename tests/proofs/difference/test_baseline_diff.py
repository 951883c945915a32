"""The differences between the shipped baselines, against tables made from the standard."""

import csv
import re

import pytest

from etcs.difference import diff
from etcs.spec.language.evaluator import Evaluator

from helpers.files import shared

# Where our reading departs from the word-by-word comparison; docs/baselines.md gives the reasons.
SAME_MEANING = {"10", "12", "43", "51"}


@pytest.fixture(scope="module")
def latest():
    return diff("3.6.0", "4.0.0", findings=False)


@pytest.fixture(scope="module")
def earlier():
    return diff("3.3.0", "3.6.0", findings=False)


def named(difference, subject, kind, owner="mode"):
    found = (
        c for c in difference.changes if (c.subject, c.kind, c.owner) == (subject, kind, owner)
    )
    return {change.name.strip("[]"): change for change in found}


def rows(baseline, name):
    with shared(f"tables/{baseline}/{name}.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_new_modes_and_the_lost_level(latest):
    assert set(named(latest, "mode", "added", "Mode")) == {"SM", "AD"}
    assert set(named(latest, "member", "removed", "Level")) == {"L3"}
    assert latest.differs


def test_transitions_are_those_by_which_the_tables_differ(latest):
    old, new = (
        {f"{r['from']} -> {r['to']}": r for r in rows(baseline, "4.6.2-transitions")}
        for baseline in ("3.6.0", "4.0.0")
    )

    def cell(row):
        return row["priority"], set(row["conditions"].split(","))

    assert set(named(latest, "transition", "removed")) == old.keys() - new.keys() == {"PS -> SF"}
    assert set(named(latest, "transition", "added")) == new.keys() - old.keys()
    assert {"PT -> UN", "PT -> SN"} <= new.keys() - old.keys()
    changed = {key for key in old.keys() & new.keys() if cell(old[key]) != cell(new[key])}
    assert set(named(latest, "transition", "changed")) == changed


def delta(baseline):
    """The notes on the conditions that changed, and the numbers of those that are new."""
    text = shared(f"tables/{baseline}/conditions-delta.md").read_text("utf-8")
    changed, absent = (
        dict(re.findall(r"^\| (\d+) \| (.*) \|$", part, re.MULTILINE))
        for part in text.split("## Changed")[1].split("## Absent")
    )
    return {n: note for n, note in changed.items() if "Same logic" not in note}, set(absent)


def test_conditions_agree_with_the_word_by_word_comparison(latest):
    notes, absent = delta("3.6.0")
    changed = named(latest, "condition", "changed")
    assert set(named(latest, "condition", "added")) == absent
    assert not named(latest, "condition", "removed")
    assert set(changed) == notes.keys() - SAME_MEANING
    for number, change in changed.items():
        level_3 = any(example.inputs.get("level") == "L3" for example in change.examples)
        wider_area = "Triggered by the max safe front end" in notes[number]
        assert level_3 == ("level 3" in notes[number])
        wider_area |= "Also serves LS→FS" in notes[number]
        assert change.relation == (
            ("neither" if level_3 else "weaker") if wider_area else "stronger"
        )


def test_3_6_0_changed_only_the_former_loa_in_the_mode_table(earlier):
    (before, _), (after, _) = delta("3.3.0"), delta("3.6.0")
    mode_table = [c for c in earlier.changes if c.owner == "mode"]
    assert [(c.name, c.relation) for c in mode_table] == [("[43]", "weaker")]
    assert {number for number in before if before[number] != after[number]} == {"43"}


@pytest.mark.parametrize(
    ("name", "owner"),
    [("4.8.4-accept-by-mode", "accepted_in_mode"), ("4.10-data-on-mode-entry", "data_on_entry")],
)
def test_cells_are_those_by_which_the_tables_differ(earlier, name, owner):
    old, new = ({next(iter(r.values())): r for r in rows(b, name)} for b in ("3.3.0", "3.6.0"))
    expected = [
        (mode, old[title][mode], new[title][mode])
        for title in old.keys() & new.keys()
        for mode in old[title]
        if old[title][mode] != new[title][mode]
    ]
    cells = named(earlier, "cell", "changed", owner).values()
    assert sorted((c.details["column"], c.old, c.new) for c in cells) == sorted(expected)
    assert len(named(earlier, "row", "added", owner)) == len(new.keys() - old.keys())


def test_what_a_baseline_leaves_out_is_not_specified(latest):
    for clause in ("4.5.2", "4.7.2", "4.11", "4.12", "5.4"):
        assert {c.kind for c in latest.changes if c.table == clause} == {"not_specified"}


def test_each_way_is_the_one_that_the_evaluator_takes(latest):
    ways = [way for way in latest.divergences if way.machine == "mode"]
    assert {way.state for way in ways} >= {"SB", "PS", "FS", "LS", "SR", "OS", "UN", "PT", "SN"}
    for way in ways:
        for spec, expected in (latest.old, way.old), (latest.new, way.new):
            evaluator = Evaluator(spec, {**way.inputs, "mode": way.state})
            taken = evaluator.decide(spec.machines["mode"]).taken
            assert (taken and taken.target) == expected.to


@pytest.mark.parametrize("baseline", ["3.3.0", "3.6.0", "4.0.0"])
def test_a_baseline_against_itself(baseline):
    found = diff(baseline, baseline)
    assert (found.changes, found.divergences, found.limits) == ((), (), ())
    assert not found.differs


def reversed_runs(text, line):
    """Each run of such lines, backwards."""
    run = rf"(?:^{line}.*\n)+"
    return re.sub(run, lambda m: "".join(m[0].splitlines(True)[::-1]), text, flags=re.MULTILINE)


def test_a_copy_with_rows_reordered_and_every_condition_rewritten(copy):
    def rewrite(name, change):
        text = (copy / name).read_text("utf-8")
        assert change(text) != text
        (copy / name).write_text(change(text), "utf-8")

    rewrite("modes/transitions.etcs", lambda text: reversed_runs(text, r" +p\d"))
    for name in "by_level", "by_mode", "stored_data":
        rewrite(
            f"information/{name}.etcs", lambda text: reversed_runs(text, r" +\|(?=.*\| [ARUD] )")
        )
    split = r"\1    ((\2) and standstill) or not (standstill or not (\2))\n"
    body = r"(^condition .*\n)((?: .*\n)+)"
    rewrite("modes/conditions.etcs", lambda text: re.sub(body, split, text, flags=re.MULTILINE))
    found = diff("4.0.0", copy, findings=False)
    assert (found.changes, found.divergences, found.limits) == ((), (), ())


def test_a_second_more_for_the_driver_moves_p_by_a_second_of_travel(copy):
    values = copy / "braking/values.etcs"
    text, count = re.subn(r"(T_driver +: time += )4 s", r"\g<1>5 s", values.read_text("utf-8"))
    assert count == 1
    values.write_text(text, "utf-8")
    found = diff("4.0.0", copy, findings=False)
    assert [(c.name, c.old, c.new) for c in found.changes] == [("T_driver", "4 s", "5 s")]
    assert not {row["limit"] for row in found.limits} & {"EBD", "EBI", "SBI", "W"}
    permitted = [row for row in found.limits if row["limit"] == "P"]
    assert permitted
    for row in permitted:  # 3.13.9.3.5.1
        assert row["new_m"] - row["old_m"] == pytest.approx(row["speed_kmh"] / 3.6, abs=0.002)


@pytest.mark.exhaustive
def test_4_0_0_opens_the_tie_of_fs_and_un_at_the_end_of_an_on_sight_area():
    appeared = diff("3.6.0", "4.0.0").findings.appeared
    assert {c.check.name: c.other for c in appeared}["priority OS FS/UN"] == "proved"
