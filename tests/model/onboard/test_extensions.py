"""The inputs, modes, states and data that an amendment adds are run."""

import json
import pickle
from copy import deepcopy

import pytest

import etcs
from etcs.onboard import Equipment, Inputs, Mode, OnBoard, Start, standard_of
from etcs.simulation.files.documents import ScenarioDocument
from etcs.simulation.files.scenarios import scenario_in
from etcs.simulation.files.stdio import StdioSession
from etcs.simulation.player import play

from helpers.files import ROOT, shared

DEPOT = ROOT / "examples/amendments/depot-mode.etcs"
MORE = f"""amends {json.dumps(str(DEPOT))}
enum Side {{ left, right }}
input door_open(side: Side) : bool "a door is open" @90.1.1
input platform : Side = right "the side of the platform" @90.1.1
state wrong_door : bool = false "a door is open on the wrong side" @90.1.1
add member depot_pass "the permission to enter" to Data like language
    outside all others
step watch_doors "Watch the doors" @90.1.1
    set wrong_door to any(side in Side: door_open(side) and side != platform)
    set status(depot_pass) to valid when depot_key
"""


@pytest.fixture(scope="module")
def standard(tmp_path_factory, spec):
    path = tmp_path_factory.mktemp("more") / "more.etcs"
    order = ", ".join((*spec.order, "watch_doors"))
    path.write_text(f'{MORE}replace cycle "One cycle" @90.1.1\n    run {order}\n')
    return standard_of(path)


def played(standard, computed=None, **scenario):
    return play(scenario_in(ScenarioDocument(scenario), standard, computed), standard)


def standing(standard, **equipment):
    """An on-board in Stand By whose cycles have become quiet."""
    onboard = OnBoard(Start(mode=Mode.SB), Equipment(**equipment), standard)
    assert [onboard.step(Inputs(time=time)).mode for time in range(10)] == ["SB"] * 10
    return onboard


def after_a_minute(inputs, signals):
    return inputs.time >= 60


def test_the_listed_case_passes_and_its_page_and_record_name_the_mode(cli, tmp_path):
    done = cli("run", shared("cases/specs/new-mode.toml"), "--srs", DEPOT, "--out", "out")
    assert (done.status, done.err) == (0, "")
    record = (tmp_path / "out/new-mode.jsonl").read_text("utf-8").splitlines()
    assert "DM" in {json.loads(line).get("mode") for line in record}
    assert '"DM"' in (tmp_path / "out/new-mode.html").read_text("utf-8")


def test_a_change_ends_a_quiet_spell_even_in_a_mapping_that_is_used_again(standard):
    onboard, given = OnBoard(Start(mode=Mode.SB), standard=standard), {"depot_key": False}
    for time in range(10):
        assert onboard.step(Inputs(time=time, extensions=given)).mode == "SB"
    given["depot_key"] = True
    assert onboard.step(Inputs(time=10, extensions=given)).mode == "DM"
    assert onboard.step(Inputs(time=11)).mode == "SB"


def test_a_function_is_heard_in_quiet_cycles_and_in_copies(standard):
    onboard = standing(standard, computed_inputs={"depot_key": after_a_minute})
    for each in (deepcopy(onboard), pickle.loads(pickle.dumps(onboard)), onboard):
        assert [each.step(Inputs(time=time)).mode for time in (59, 60)] == ["SB", "DM"]


def test_a_function_is_called_once_in_each_cycle(standard):
    times = []
    standing(standard, computed_inputs={"depot_key": lambda i, _: bool(times.append(i.time))})
    assert times == list(range(10))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"depot_kee": True}, "`depot_kee` is not an input that the spec adds: it adds depot_key"),
        ({"desk_open": True}, "`desk_open` is not an input that the spec adds"),
        ({"depot_key": 1}, "`depot_key` is 1, and must be true or false"),
        ({"platform": "up"}, "`platform` is 'up', and must be one of left, right"),
    ],
)
def test_a_wrong_input_raises_and_changes_nothing(standard, given, message):
    onboard = standing(standard)
    with pytest.raises(ValueError, match=message):
        onboard.step(Inputs(time=99, extensions=given))
    assert onboard.step(Inputs(time=10)).mode == "SB"


def test_the_baseline_takes_no_added_input_or_mode():
    with pytest.raises(ValueError, match="it adds none"):
        OnBoard().step(Inputs(time=0, extensions={"depot_key": True}))
    with pytest.raises(ValueError, match="it adds none"):
        OnBoard(equipment=Equipment(computed_inputs={"depot_key": after_a_minute}))
    with pytest.raises(ValueError, match="the spec has no mode `DM`"):
        OnBoard(Start(mode="DM"))


def test_a_computed_input_must_have_its_type_and_cannot_also_be_given(standard):
    with pytest.raises(ValueError, match="`depot_key` is None, and must be true or false"):
        standing(standard, computed_inputs={"depot_key": lambda *_: None})
    with pytest.raises(etcs.InputError, match="a function computes it"):
        played(standard, {"depot_key": after_a_minute}, steps=[{"inputs": {"depot_key": True}}])


def test_added_inputs_last_and_states_and_data_can_be_expected(standard):
    steps = [
        {"expect": {"signals": {"platform": "right", "wrong_door": True}}},
        {"inputs": {"platform": "left"}, "expect": {"signals": {"wrong_door": False}}},
        {"expect": {"signals": {"door_open(left)": True}, "not_stored": "depot_pass"}},
        {"inputs": {"depot_key": True}, "expect": {"mode": "DM", "stored": "depot_pass"}},
        {"expect": {"signals": {"platform": "right"}}},
    ]
    record = played(standard, initial={"inputs": {"door_open(left)": True}}, steps=steps)
    assert [each.text for each in record.failures] == ["expected platform right, but it is left"]


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ({"inputs": {"depot_kee": True}}, "did you mean `depot_key`"),
        ({"inputs": {"depot_key": "yes"}}, "it must be true or false"),
        ({"inputs": {"wrong_door": True}}, "works this signal of the spec out by itself"),
        ({"inputs": {"extensions": {}}}, "there is no such key"),
        ({"expect": {"signals": {"wrong_doors": True}}}, "did you mean `wrong_door`"),
        ({"expect": {"signals": {"platform": True}}}, "must be one of left, right"),
        ({"expect": {"signals": {}}}, "nothing to check"),
    ],
)
def test_a_scenario_with_a_wrong_name_or_type_is_refused(standard, step, message):
    with pytest.raises(etcs.InputError, match=message):
        played(standard, steps=[step])


def test_another_simulator_sets_an_added_input_which_lasts(standard):
    lines = [
        {"start": {"mode": "DM"}},
        {"time": 0, "depot_key": True},
        {"time": 1, "platform": "left"},
        {"time": 2, "depot_key": 0},
        {"time": 3, "depot_key": False},
    ]
    answers = StdioSession(standard).answers(json.dumps(line).encode() for line in lines)
    told = [it.get("mode") or it.get("error", {}).get("message") for it in map(json.loads, answers)]
    assert told == [None, "DM", "DM", "it must be true or false", "SB"]


IN_DEPOT = {"mode": "DM", "inputs": {"depot_key": True}}


def test_a_mode_like_shunting_has_its_ceiling_speed(standard):
    """V_NVSHUNT is 30 km/h (A.3.2)."""
    steps = [
        {"speed_kmh": 29, "wait_s": 2, "expect": {"permitted_kmh": 30, "emergency_brake": False}},
        {"speed_kmh": 45, "wait_s": 2, "expect": {"mode": "DM", "emergency_brake": True}},
    ]
    assert played(standard, initial=IN_DEPOT, steps=steps).failures == []


def test_the_simulated_driver_drives_in_a_mode_like_shunting(standard):
    steps = [{"drive": "careful", "at_m": 200, "expect": {"mode": "DM", "speed_kmh": [20, 30]}}]
    assert played(standard, initial=IN_DEPOT, steps=steps).failures == []


def reported(standard, code):
    step = {"inputs": {"depot_key": True}, "wait_s": 1, "expect": {"sent": {"M_MODE": code}}}
    step["expect"]["sent"]["message"] = 136
    initial = {"level": "L2", "session": True}
    return [each.text for each in played(standard, initial=initial, steps=[step]).failures]


def test_a_mode_is_reported_as_the_one_that_it_is_like(standard):
    assert reported(standard, "SH") == []


@pytest.mark.exhaustive
def test_a_mode_with_its_own_code_is_reported_by_it(tmp_path, spec):
    variable = next(v for v in spec.layouts.variables if v.name == "M_MODE" and "3.0" in v.versions)
    text = f'amends {json.dumps(str(DEPOT))}\nreplace {variable.excerpt.text}\n    18 DM "DM"\n'
    (tmp_path / "coded.etcs").write_text(text)
    assert reported(standard_of(tmp_path / "coded.etcs"), "DM") == []


def test_a_mode_that_no_report_can_tell_of_fails_the_run(tmp_path, spec):
    modes = ", ".join((*spec.enums["Mode"].names, "DM"))
    text = f"amends {json.dumps(str(DEPOT))}\nreplace enum Mode @4.3.2.1 {{ {modes} }}\n"
    (tmp_path / "unlike.etcs").write_text(text)
    failures = reported(standard_of(tmp_path / "unlike.etcs"), "SH")
    assert "message 136 is not sent, as M_MODE has no code for the mode DM" in failures[0]


def test_an_input_may_not_take_the_name_of_one_of_the_on_board(tmp_path):
    (tmp_path / "a.etcs").write_text(DEPOT.read_text("utf-8").replace("depot_key", "btm_alarm"))
    with pytest.raises(etcs.InputError, match=r"a.etcs:\d+:1: error: `btm_alarm` already has"):
        standard_of(tmp_path / "a.etcs")
