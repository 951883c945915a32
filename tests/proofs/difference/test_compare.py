"""Each sort of edit to a small spec, and what the comparison makes of it."""

import gc
import itertools

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.proofs.difference import compare, equivalence
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.loader import load_text

GATE = """
standard "Gate" version "1"
enum Mode @1.1 { shut, ajar, stuck }
enum Level @1.2 { low, high }
enum Verdict @1.3 { yes as "A", no as "R" }
input push : bool "pushed" @1.4
input key : bool "unlocked" @1.4
input jam : bool "jammed" @1.4
input level : Level "height" @1.4
input V : speed "speed" @1.4
input curve(V: speed) : length "a curve" @1.4
state seen : bool = false "was pushed" @1.5
state lamp(level: Level) : bool = false "a lamp" @1.5
constant T : time = 4 s "reaction" @3.1
formula reach : length "distance" @3.2
    V * T + curve(V)
formula twice : length "twice as far" @3.3
    2 * reach
formula root : speed "a root" @3.4
    sqrt(V * V + V * V)
define may_open "may open" @2.2
    push and key
condition [1] "opens" @2.2
    may_open
condition [2] "jams" @2.2
    jam
condition [3] "shuts" @2.2
    not push and level != low
machine mode : Mode = shut "the gate" @2.1
    prefer stuck, shut, ajar "safe side"
    from shut
        p1 -> stuck if [2]
        p2 -> ajar if [1]
    from ajar
        p1 -> stuck if [2]
        p1 -> shut if [3]
table admits(mode: Mode, level: Level) : Verdict "who may pass" @2.3
    otherwise no
    | mode | low | high      |
    | shut | R   | R         |
    | ajar | A   | A [1] [2] |
exception [1] of admits "jammed" @2.3
    no if jam
exception [2] of admits "locked" @2.3
    no if not key
step note "remember" @2.4
    set seen to push
    set lamp(each l) to seen and admits(mode, l) == yes
cycle "order" @2.5
    run note, mode
assume calm "no push while jammed" belief
    not (push and jam)
"""


def edited(*edits):
    text = GATE
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return load_text(text)


def changes(*edits):
    return compare(edited(), edited(*edits))[0]


def summary(found):
    return [(c.kind, c.subject, c.name, c.behaviour) for c in found]


REWORDINGS = {
    "De Morgan": ("    may_open\n", "    not (not key or not push)\n"),
    "a helper turned round": (
        "push and key",
        "not push or not key",
        "    may_open\n",
        "    not may_open\n",
    ),
    "a helper renamed": ("may_open", "opening"),
    "a member for its complement": ("level != low", "level == high"),
    "rows reordered": (
        "    | shut | R   | R         |\n",
        "",
        "[2] |\n",
        "[2] |\n    | shut | R | R |\n",
    ),
    "marks reordered": ("A [1] [2]", "A [2] [1]"),
    "an exception": ("no if not key", "no if key == false"),
    "a parameter renamed": ("admits(mode: Mode, level:", "admits(mode: Mode, height:"),
    "a step": ("to seen and admits", "to push and admits"),
    "another unit": ("4 s", "4000 ms"),
    "algebra": ("2 * reach", "curve(V) + T * V + reach"),
    "algebra under a root": ("V * V + V * V", "2 * (V * V)"),
    "descriptions and clauses": ('"opens" @2.2', '"swings" @2.9'),
}


@pytest.mark.parametrize("edits", REWORDINGS.values(), ids=REWORDINGS)
def test_a_rewording_is_no_change(edits):
    assert compare(edited(), edited(*edits)) == ([], [])


FAULTS = {
    "transition added": (
        ("if [3]\n", "if [3]\n    from stuck\n        p1 -> shut if [3]\n"),
        ("added", "transition", "stuck -> shut"),
    ),
    "transition removed": (
        ("        p1 -> stuck if [2]\n        p2", "        p2"),
        ("removed", "transition", "shut -> stuck"),
    ),
    "priority": (("p2 -> ajar", "p1 -> ajar"), ("changed", "transition", "shut -> ajar")),
    "conditions of a cell": (
        ("ajar if [1]", "ajar if [1] [3]"),
        ("changed", "transition", "shut -> ajar"),
    ),
    "tie": (
        ("prefer stuck, shut", "prefer shut, stuck"),
        ("changed", "tie", "ajar -> shut or stuck"),
    ),
    "helper": (("push and key", "push"), ("changed", "condition", "[1]")),
    "cell": (("| ajar | A  ", "| ajar | R  "), ("changed", "cell", "ajar, low")),
    "mark": (("A [1] [2]", "A [2]"), ("changed", "cell", "ajar, high")),
    "row": (("[2] |\n", "[2] |\n    | stuck | A | R |\n"), ("added", "row", "stuck")),
    "otherwise": (("otherwise no", "otherwise yes"), ("changed", "table", "admits")),
    "exception": (("no if jam", "no if jam and push"), ("changed", "exception", "[1]")),
    "result of an exception": (("no if jam", "yes if jam"), ("changed", "exception", "[1]")),
    "step": (("set seen to push", "set seen to push when key"), ("changed", "step", "note")),
    "order in a step": (
        ("    set seen to push\n", "", "== yes\n", "== yes\n    set seen to push\n"),
        ("changed", "step", "note"),
    ),
    "order of the cycle": (("note, mode", "mode, note"), ("changed", "cycle", "order")),
    "constant": (("4 s", "4.5 s"), ("changed", "constant", "T")),
    "constant, by very little": (("4 s", "4.000000000001 s"), ("changed", "constant", "T")),
    "formula": (("+ curve(V)", "+ curve(2 * V)"), ("changed", "formula", "reach")),
    "formula, at one speed": (
        ("2 * reach", "if V == 77.5 m/s then reach + 1 m else 2 * reach"),
        ("changed", "formula", "twice"),
    ),
    "formula under a root": (("V * V + V * V", "3 * V * V"), ("changed", "formula", "root")),
    "default": (("key : bool", "key : bool = true"), ("changed", "signal", "key")),
    "initial state": (("Mode = shut", "Mode = ajar"), ("changed", "signal", "mode")),
    "member": (("low, high }", "low, high, top }"), ("added", "member", "top")),
    "mode": (("ajar, stuck }", "ajar, stuck, gone }"), ("added", "mode", "gone")),
}


@pytest.mark.parametrize(("edits", "expected"), FAULTS.values(), ids=FAULTS)
def test_a_seeded_change_is_reported_once_at_its_root(edits, expected):
    assert summary(changes(*edits)) == [(*expected, True)]


@pytest.mark.parametrize(
    ("body", "relation"),
    [("push and key and jam", "stronger"), ("push", "weaker"), ("push and not key", "neither")],
)
def test_relation_of_a_condition(body, relation):
    (change,) = changes("push and key", body)
    assert (change.relation, change.through) == (relation, ("may_open",))
    assert len(change.examples) == 1 + (relation == "neither")


def test_an_example_shows_the_signals_that_decide_it_at_their_defaults_too():
    (change,) = changes("push and key", "push and key and (jam and level == high)")
    (example,) = change.examples
    assert example.inputs == {"push": True, "key": True}
    assert example.deciding == {"push": True, "key": True, "jam": False}


def test_a_formula_shows_a_default_only_if_the_gap_depends_on_it():
    (change,) = changes("2 * reach", "if jam then 2 * reach else 2 * reach + 1 m")
    assert change.examples[0].deciding == {"jam": False}


def test_what_uses_an_exception_or_a_constant_is_named():
    constant, exception = sorted(
        changes("4 s", "5 s", "no if jam", "no if push"), key=lambda change: change.subject
    )
    assert exception.details["used_by"] == [["ajar", "high"]]
    assert constant.details["read_by"] == ["reach"]


def test_examples_do_not_depend_on_the_terms_that_z3_has_seen_or_freed():
    edits = (
        *("    jam\n", "    jam or key != push or level == high\n"),
        *("2 * reach", "if V > 700 m/s and (jam or key) then reach else 2 * reach"),
    )
    results = []
    for seed in range(4):
        names = [f"${name}" for name in ("push", "key", "jam", "level=low", "level=high")]
        litter = [z3.Bool(name) for name in names[seed:] + names[:seed]]
        litter += [z3.FreshBool() for _ in range(200 * seed)][::3]
        results.append(compare(edited(), edited(*edits)))
        del litter
        gc.collect()
    assert all(change.examples for change in results[0][0])
    assert results == results[:1] * 4


def test_a_condition_that_drops_a_member_is_stronger_but_no_shared_input_shows_it():
    three = edited("low, high }", "low, high, top }")
    found, ways = compare(three, edited("level != low", "level == high"))
    (condition,) = [change for change in found if change.subject == "condition"]
    assert (condition.relation, condition.examples[0].inputs) == ("stronger", {"level": "top"})
    assert ways == []


def test_a_change_that_a_higher_priority_hides_is_not_one_of_behaviour():
    found, ways = compare(edited(), edited("push and key", "push and key and not jam"))
    assert (summary(found), ways) == ([("changed", "condition", "[1]", False)], [])


def test_renumbered_priorities_and_conditions_are_not_changes_of_behaviour():
    found, ways = compare(edited(), edited("p2", "p7", "[3]", "[9]"))
    assert len(found) == 4
    assert not ways and not any(change.behaviour for change in found)


def test_closing_a_tie_is_a_change_even_if_the_choice_stays():
    _, (way,) = compare(edited(), edited("p1 -> shut", "p2 -> shut"))
    assert (str(way.old), str(way.new)) == ("stuck [2] (tied with shut)", "stuck [2]")


def test_a_difference_that_the_assumptions_exclude_is_still_shown():
    _, (way,) = compare(
        edited(), edited("p1 -> stuck if [2]\n        p2", "p3 -> stuck if [2]\n        p2")
    )
    assert (way.old.to, way.new.to, way.within_assumptions) == ("stuck", "ajar", False)
    assert way.inputs == {"jam": True, "push": True, "key": True}


def test_an_assumption_is_no_behaviour():
    (change,) = changes("not (push and jam)", "not jam")
    assert (change.subject, change.relation, change.behaviour) == ("assumption", "stronger", False)


def test_an_input_that_becomes_a_definition_is_one_change():
    edit = 'input key : bool "unlocked" @1.4', 'define key "unlocked" @1.4\n    level == high'
    for old, new in itertools.permutations([edited(), edited(*edit)]):
        found, ways = compare(old, new)
        assert (summary(found), ways) == ([("changed", "signal", "key", True)], [])


def test_inputs_that_each_side_defines_by_the_other_are_left_free():
    old = edited('input key : bool "unlocked" @1.4', 'define key "unlocked" @1.4\n    jam')
    new = edited('input jam : bool "jammed" @1.4', 'define jam "jammed" @1.4\n    key')
    assert {"key", "jam", "[1]"} <= {change.name for change in compare(old, new)[0]}


def test_a_signal_of_another_type_is_another_signal():
    found = changes("jam : bool", "jam : Level", "    jam\n", "    jam == high\n",
                    "if jam", "if jam == high", "and jam)", "and jam == high)")  # fmt: skip
    assert {("signal", None), ("condition", "neither")} <= {(c.subject, c.relation) for c in found}


def test_a_table_that_is_left_out_is_not_specified():
    table = GATE[GATE.index("table admits") : GATE.index("step note")]
    without = edited(table, "", " and admits(mode, l) == yes", "")
    for side, specs in {"new": (edited(), without), "old": (without, edited())}.items():
        (change,) = [c for c in compare(*specs)[0] if c.table == "2.3"]
        assert (change.kind, change.details) == ("not_specified", {"missing_from": side})


def test_a_constant_is_shown_in_its_own_unit():
    (change,) = changes("4 s", "4500 ms")
    assert (change.old, change.new) == ("4 s", "4500 ms")


def test_a_formula_comes_with_values_that_differ():
    (change,) = changes("2 * reach", "2 * reach + V * 1 s")
    (example,) = change.examples
    assert list(example.inputs) == ["V"]
    assert example.new["value"] - example.old["value"] == pytest.approx(example.inputs["V"])


def test_what_z3_cannot_settle_is_unknown_and_counts_as_behaviour():
    (change,) = changes("sqrt(V * V + V * V)", "sqrt(2) * abs(V)")
    assert (change.relation, change.behaviour) == ("unknown", True)


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(equivalence.Solver, "check", lambda *_: "unknown")
    found, ways = compare(edited(), edited(*REWORDINGS["De Morgan"]))
    assert [(c.relation, c.behaviour) for c in found] == [("unknown", True)]
    assert [(way.state, way.inputs) for way in ways] == [("shut", None)]


FORMULAS = st.recursive(
    st.sampled_from(["push", "key", "jam", "level == low"]),
    lambda parts: (
        parts.map("not ({})".format)
        | st.builds("({}) {} ({})".format, parts, st.sampled_from(["and", "or", "=="]), parts)
    ),
    max_leaves=4,
)
VALUATIONS = [
    dict(zip(("push", "key", "jam", "level"), values, strict=True))
    for values in itertools.product(*[(False, True)] * 3, ("low", "high"))
]


@settings(max_examples=40)
@given(FORMULAS, FORMULAS)
def test_verdicts_agree_with_trying_every_input(first, second):
    specs = [edited("push and key", body) for body in (first, second)]
    found, ways = compare(*specs)

    def goes(spec, inputs):
        taken = Evaluator(spec, inputs).decide(spec.machines["mode"]).taken
        return taken and taken.target

    old, new = (
        {i for i, v in enumerate(VALUATIONS) if Evaluator(s, v).use("may_open")} for s in specs
    )
    relation = "stronger" if new < old else "weaker" if new > old else "neither"
    assert [change.relation for change in found] == ([] if old == new else [relation])
    assert bool(ways) == any(goes(specs[0], v) != goes(specs[1], v) for v in VALUATIONS)
    for way in ways:
        for values in way.inputs, way.deciding:
            assert [goes(spec, values) for spec in specs] == [way.old.to, way.new.to]
    for example in (example for change in found for example in change.examples):

        def settled(values):
            fitting = (i for i, v in enumerate(VALUATIONS) if values.items() <= v.items())
            return len({(i in old, i in new) for i in fitting}) == 1

        assert settled(example.deciding)
        for key in example.deciding.keys() - example.inputs.keys():
            assert not settled({k: v for k, v in example.deciding.items() if k != key})
