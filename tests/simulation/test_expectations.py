"""Every expectation can fail: a passing scenario fails once any of its values is made wrong."""

import copy
import re
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import etcs
from etcs.model.contract import Data, Level, Mode, Request, Standard
from etcs.simulation.expectations import CHECKS, CLAUSE
from etcs.simulation.files.expectation_schema import Expect, LoggedKeys
from etcs.simulation.files.idle_keys import WITHOUT_STATUS
from etcs.simulation.files.spec_names import citable_clauses

from helpers.files import ROOT

# A train at 36 km/h in level 2 is asked for an acknowledgement, 10 m into its MA.
RUNNING = """
initial = { mode = "FS", level = "L2", speed_kmh = 36, eoa_m = 5000, svl_m = 5100 }
[[steps]]
at_m = 10
radio = { message = 24, M_ACK = true }
[steps.expect]
mode = "FS"
level = "L2"
emergency_brake = false
service_brake = false
traction_cut_off = false
requests = []
override = false
procedure_step = "none"
session = true
monitoring = "CSM"
status = "normal"
permitted_kmh = 160
release_speed_kmh = "none"
to_end_m = [4980, 5000]
to_svl_m = [5080, 5100]
speed_kmh = 36
position_m = 10
time_s = 1
stored = ["ma", "ssp", "train_data"]
not_stored = ["tsr", "linking"]
signals = { desk_open = true, standstill = false }
text = []
sent = [{ message = 146, NID_ENGINE = 1, count = 1 }]
events = [{ kind = "sent", clause = "8.6", text = "146", count = 1 }]
"""
# A standing train is tripped by an emergency stop (3.10.2.3), which it acknowledges and reports.
TRIPPED = """
initial = { mode = "FS", level = "L2" }
[[steps]]
radio = { message = 16, NID_EM = 7 }
[steps.expect]
mode = "TR"
emergency_brake = true
requests = ["train_trip"]
monitoring = "none"
status = "none"
permitted_kmh = "none"
to_end_m = "none"
to_svl_m = "none"
stored = ["unconditional_stop"]
not_stored = ["ma"]
sent = [{ message = 147, NID_EM = 7 }, { message = 136, packet = 0, M_MODE = "TR" }]
events = [{ kind = "mode", clause = "4.6.2", text = "FS -> TR" }]
"""
# A balise group cannot be read in Staff Responsible (3.16.2.4.4).
BRAKED = """
initial = { mode = "SR", speed_kmh = 36 }
[[steps]]
balise_group = [{}, "unreadable"]
wait_s = 3
[steps.expect]
level = "L1"
session = false
service_brake = true
text = ["Balise read error"]
not_text = ["Odometer"]
sent = []
"""
ENTERING = """
[[steps]]
driver = "enter_driver_id"
expect = { mode = "SB", procedure_step = "S2", events = [{ kind = "driver", count = 1 }] }
[[steps]]
wait_s = 1
expect = { events = [] }
"""
APPROACHING = """
initial = { mode = "SR" }
[[steps]]
balise_group.packets = [
    { packet = 12, V_MAIN = 40, V_EMA = 0, T_EMA = 9, L_ENDSECTION = 20, D_DP = 50, V_RELEASEDP = 25 },
    { packet = 21, gradients = [{ D_GRADIENT = 0, Q_GDIR = "uphill", G_A = 0 }] },
    { packet = 27, speeds = [{ D_STATIC = 0, V_STATIC = 40, Q_FRONT = "front end" }] },
]
expect = { monitoring = "RSM", release_speed_kmh = 25 }
"""  # noqa: E501
OVERRIDING = """
initial = { mode = "SR" }
steps = [{ driver = "override", expect = { override = true } }]
"""
PASSING = list(map(tomllib.loads, (RUNNING, TRIPPED, BRAKED, ENTERING, APPROACHING, OVERRIDING)))


def other(*values):
    return lambda right, _: st.sampled_from([str(each) for each in values if each != right])


def opposite(right, _):
    return st.just(not right)


def elsewhere(right, _):
    """A number or a range that leaves out all of the right one."""
    if right == "none":
        return st.just([-1e9, 1e9]) | st.just(0)
    low, high = right if isinstance(right, list) else (right - 0.5, right + 0.5)
    gaps = st.floats(0.01, 1e4)
    return st.one_of(
        gaps.map(lambda gap: [high + gap, 1e9]),
        gaps.map(lambda gap: [-1e9, low - gap]),
        gaps.map(lambda gap: high + 0.5 + gap),
    )


def elsewhere_or_absent(right, expect):
    return elsewhere(right, expect) | (st.nothing() if right == "none" else st.just("none"))


def with_one_of(key):
    """The right list, and one item of the key that says the opposite."""
    return lambda right, expect: st.sampled_from([[*right, each] for each in expect[key]])


def changed(anything, **wrong):
    """A list of tables with one wrong value, or with an item too many, or with none."""

    def lists(right, _):
        found = [[]] if right else []
        for index, table in enumerate(right):
            tables = [table | {key: wrong[key](table[key])} for key in table]
            tables = [each for each in tables if None not in each.values()]
            tables.append(table | {"count": 0})
            found += [[*right[:index], each, *right[index + 1 :]] for each in tables]
        return st.sampled_from([*found, [*right, anything]])

    return lists


def more(number):
    return number + 1


WRONG_EVENT = {
    "kind": lambda _: "fault",
    "clause": lambda _: "4.8",
    "text": lambda text: text + "?",
    "count": more,
}
WRONG_MESSAGE = {
    "message": lambda number: 147 if number == 146 else None,
    "packet": more,
    "M_MODE": lambda _: "FS",
    **dict.fromkeys(("NID_ENGINE", "NID_EM", "count"), more),
}
FLAGS = ("emergency_brake", "service_brake", "traction_cut_off", "override", "session")
LIMITS = ("permitted_kmh", "release_speed_kmh", "to_end_m", "to_svl_m")
WRONG = {
    **dict.fromkeys(FLAGS, opposite),
    "signals": lambda right, _: st.sampled_from([right | {n: not right[n]} for n in right]),
    **dict.fromkeys(LIMITS, elsewhere_or_absent),
    **dict.fromkeys(("speed_kmh", "position_m", "time_s"), elsewhere),
    "mode": other(*Mode),
    "level": other(*Level),
    "procedure_step": other("none", "S1", "S2", "S120"),
    "monitoring": other("none", "CSM", "TSM", "RSM"),
    "status": other("none", "normal", "indication", "overspeed", "warning", "intervention"),
    "requests": lambda right, _: st.sampled_from(
        [each for each in ([], *([str(request)] for request in Request)) if each != right]
    ),
    "stored": with_one_of("not_stored"),
    "not_stored": with_one_of("stored"),
    "text": lambda right, _: st.sampled_from([[*right, "Odometer"], *[[]] * bool(right)]),
    "not_text": with_one_of("text"),
    "sent": changed(159, **WRONG_MESSAGE),
    "events": changed({"kind": "fault"}, **WRONG_EVENT),
}


def places(key):
    return [
        (scenario, index)
        for scenario in PASSING
        for index, step in enumerate(scenario["steps"])
        if key in step["expect"]
    ]


def test_every_key_of_an_expectation_is_covered():
    assert set(WRONG) == set(Expect.model_fields) == set(CHECKS)
    assert set(WRONG_EVENT) == set(LoggedKeys.model_fields)
    assert [key for key in WRONG if not places(key)] == []


@pytest.mark.parametrize("scenario", PASSING)
def test_the_scenarios_pass_as_they_are(scenario):
    record = etcs.run(scenario)
    assert (record.failures, record.expectations) == ([], len(scenario["steps"]))


@pytest.mark.parametrize("key", WRONG)
@settings(max_examples=12)
@given(data=st.data())
def test_a_wrong_value_makes_a_passing_scenario_fail(key, data):
    scenario, index = copy.deepcopy(data.draw(st.sampled_from(places(key))))
    step = scenario["steps"][index]
    step["expect"][key] = data.draw(WRONG[key](step["expect"][key], step["expect"]))
    kind = data.draw(st.sampled_from(["expect", "until"]))
    if kind == "until":
        step |= {"until": step.pop("expect"), "wait_s": step.get("wait_s", 1e-3)}
    failures = etcs.run(scenario).failures
    assert (kind, index + 1) in [(failure.kind, failure.step) for failure in failures]


@pytest.mark.parametrize(
    ("expect", "said"),
    [
        ({"stored": []}, "an empty list here checks nothing"),
        ({"not_stored": []}, "an empty list here checks nothing"),
        ({"not_text": []}, "an empty list here checks nothing"),
        ({"text": ""}, "an empty text is part of every text"),
        ({"events": {"text": ""}}, "an empty text is part of every text"),
        ({"events": {"clause": "4.6.22", "count": 0}}, "no event cites 4.6.22"),
        ({"events": {"clause": "4.66", "count": 0}}, "no event cites 4.66"),
        ({"sent": {"message": 24, "count": 0}}, "the train sends no such message"),
        ({"sent": {"message": 146, "packet": 0, "count": 0}}, "this message has no such packet"),
        ({"sent": {"message": 146, "M_MODE": "TR", "count": 0}}, "`M_MODE` is not in this message"),
        ({"sent": {"message": 136, "M_MOD": "TR"}}, "did you mean `M_MODE`"),
        ({"sent": {"message": 136, "V_TRAIN": 37, "count": 0}}, "V_TRAIN cannot be 37"),
        ({"sent": {"message": 147, "NID_EM": 16, "count": 0}}, "NID_EM does not fit"),
        ({"speed_kmh": "none"}, "it must be a number, or a range"),
        ({"speed_kmh": [0, float("inf")]}, "it must be a number, or a range"),
        ({"speed_kmh": 10**400}, "the number is too large"),
    ],
)
def test_what_could_not_fail_or_not_hold_is_refused(expect, said):
    with pytest.raises(etcs.InputError, match=f"step 1: `expect.{next(iter(expect))}.*{said}"):
        etcs.run({"steps": [{"expect": expect}]})


def misses(scenario, **expect):
    scenario = tomllib.loads(scenario)
    scenario["steps"][-1]["expect"] = expect
    return [failure.text for failure in etcs.run(scenario).failures]


@pytest.mark.parametrize("section", ["4.6", "4.6.2", "4.6.3"])
def test_a_section_counts_the_clauses_below_it(section):
    assert misses(TRIPPED, events={"clause": section, "count": 1}) == []
    assert misses(TRIPPED, events={"clause": section, "count": 0})


def test_a_clause_is_not_below_one_whose_digits_it_begins_with():
    assert misses(TRIPPED, events={"clause": "4.10"}) == []
    assert misses(TRIPPED, events={"clause": "4.1"})


def test_each_clause_of_an_event_may_be_expected_to_be_absent():
    cited = {entry.clause for scenario in PASSING for entry in etcs.run(scenario).entries}
    clauses = set(CLAUSE.findall(" ".join(cited)))
    assert len(clauses) > 10
    assert clauses <= citable_clauses(Standard().package)


@pytest.mark.exhaustive
def test_an_edited_spec_has_clauses_too(copy):
    scenario = {"steps": [{"expect": {"events": {"clause": "4.8.4", "count": 0}}}]}
    assert etcs.run(scenario, copy).ok


def test_a_message_that_is_listed_twice_must_be_sent_twice():
    assert misses(RUNNING, sent=[146]) == []
    assert misses(RUNNING, sent=[146, 146])


def test_the_number_of_a_message_may_come_from_a_spreadsheet():
    assert misses(RUNNING, sent="146") == misses(RUNNING, sent={"message": 146.0}) == []


def test_a_sent_message_is_compared_in_engineering_units():
    moving = TRIPPED.replace('"L2"', '"L2", speed_kmh = 40')
    report = {"message": 136, "M_LEVEL": "L2", "V_TRAIN": ["30 km/h", 50], "D_LRBG": "0 m"}
    assert misses(moving, sent=report | {"NID_LRBG": {"NID_C": 1, "NID_BG": 0}}) == []
    (text,) = misses(moving, sent={"message": 136, "V_TRAIN": 45})
    assert text.startswith("expected message 136 with V_TRAIN = 45 to be sent, but sent is")
    assert text.endswith("; V_TRAIN was 40 km/h")


def test_the_kinds_of_data_without_a_status_are_known():
    steps = (ROOT / "model/generated/v4_0_0/steps.py").read_text("utf-8")
    stored = re.findall(r"(?:arrived\.add\(|status\[)Data\.(\w+)(?:\)|\] = (?!Status.unk))", steps)
    written = "".join(path.read_text("utf-8") for path in (ROOT / "model").glob("*/*.py"))
    stored += re.findall(r"status\[Data\.(\w+)\] = ", written)
    assert set(Data) - set(stored) == set(WITHOUT_STATUS)
