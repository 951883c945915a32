"""What a scenario can say, how it may be typed, and that nothing in it is silently ignored."""

import json
import re
import tomllib

import pytest

import etcs
from etcs.model.contract import Data
from etcs.model.dmi.driver_actions import ACTION_NAMES
from etcs.onboard import standard_of
from etcs.simulation.files import schema
from etcs.simulation.files.documents import ScenarioDocument
from etcs.simulation.files.expectation_schema import Expect
from etcs.simulation.files.scenarios import scenario_in
from etcs.simulation.files.stdio import StdioSession

from helpers.files import ROOT

STOP_IF_IN_SR = """\
initial = { mode = "SR" }
[[steps]]
at_m = 50
balise_group.packets = [{ packet = 137, Q_SRSTOP = "stop" }]
"""
IN_LEVEL_2 = {"mode": "FS", "level": "L2"}
EMERGENCY_STOP = {"message": 16, "NID_EM": 1}


def failures(initial, *steps, **more):
    record = etcs.run({"initial": initial, "steps": list(steps), **more})
    return [failure.text for failure in record.failures]


def read(data):
    return scenario_in(ScenarioDocument(data), standard_of())


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        (
            'initial = { mode = "FS", level = "L2" }\n[[steps]]\nwait_s = 30\nexpect.sent = []\n'
            'driver = "enter_running_number"',
            1,
            "expected no message to be sent, but sent is 136",
        ),
        (STOP_IF_IN_SR + "expect.events = []", 1, "expected no event"),
        (STOP_IF_IN_SR + 'expect.events = { clause = "4.6", count = 0 }', 1, "the count is 1"),
        (STOP_IF_IN_SR + '[notes]\nby = "me"\nexpect = { mode = "SR" }', 2, "s.toml:7:.*expect"),
        ('[source]\ninitial = { mode = "SR" }\n[[steps]]\nat_m = 5', 2, "s.toml:2:.*initial"),
        ('expected_mode = "TR"\n' + STOP_IF_IN_SR, 2, "s.toml:1:.*expected_mode"),
        (json.dumps({"steps": [{"expect": {"speed_kmh": 10**400}}]}), 2, "too large"),
        (json.dumps({"title": "a\ud83d", "steps": [{}]}), 2, "half of a character"),
        ("[[steps]]\nrepeat = 1000\nsteps = [{ repeat = 1000, steps = [{}] }]", 2, "100,000 steps"),
        ('equipment.radio_network = ["GSM-R", "x"]\n[[steps]]', 2, "up to 6 digits"),
        ('[[steps]]\ndriver = "ack_taf"', 2, "did you mean `confirm_track_ahead_free`"),
        ('[[steps]]\ndesk = "open"\ntogether = true', 2, "it needs two stimuli"),
        ('initial = { mode = "FS", eoa_m = 9, svl_m = 8 }\n[[steps]]', 2, "in rear of the EOA"),
    ],
)
def test_a_file_that_must_not_pass_does_not(cli, tmp_path, text, status, said):
    (tmp_path / "s.toml").write_text(text)
    done = cli("run", "s.toml", "--out", "out")
    assert done.status == status
    assert re.search(said, done.out + done.err)


@pytest.mark.parametrize(
    ("given", "key"),
    [
        ({"initial": {"mode": "FS", "level": "L0"}}, "initial.level"),
        ({"initial": {"mode": "UN", "level": "L1"}}, "initial.level"),
        ({"initial": {"mode": "SM", "level": "L1"}}, "initial.level"),
        ({"initial": {"nid_ntc": 3}}, "initial.nid_ntc"),
        ({"initial": {"mode": "SR", "line_speed_kmh": 30}}, "initial.line_speed_kmh"),
        ({"initial": {"mode": "NP", "session": True}}, "initial.session"),
        ({"physics": {"brake_force_percent": 50}}, "physics.brake_force_percent"),
        ({"rbc": {"max_delay_s": 9}}, "rbc.max_delay_s"),
        ({"baseline": "3.6.0"}, "baseline"),
        ({"tolerance_m": 5}, "tolerance_m"),
        ({"notes": {"driver": "careful"}}, "notes.driver"),
        ({"repaired": True}, "repaired"),
        ({"system_version": "2.1", "line": {"system_version": "2.0"}}, "system_version"),
        ({"expect": None}, "expect"),
        ({"expect": {"mode": "SB", "release_speed_kmh": None}}, "expect.release_speed_kmh"),
        ({"expect": {"not_stored": "language"}}, "expect.not_stored"),
        ({"steps": [{"expect": None}]}, "expect"),
        ({"steps": [{"desk": "closed", "inputs": {"cab": "B"}}]}, "inputs.cab"),
        ({"steps": [{"driver": "enter_level", "level": 1, "nid_ntc": 3}]}, "nid_ntc"),
    ],
)
def test_a_key_without_effect_is_a_warning_and_fails_a_strict_run(given, key):
    scenario = {"steps": [{}]} | given
    (warning,) = (each for each in etcs.run(scenario).warnings if f"`{key}`" in each.text)
    assert warning.kind == "unused"
    assert warning in etcs.run(scenario, strict=True).failures


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("train_data.traction = [[101, 0]]", "pairs of M_VOLTAGE"),
        ("equipment.national_systems = [256]", "NID_NTC from 0 to 255"),
        ('equipment.telephone_numbers = ["+49"]', "1 to 16 digits"),
        ('equipment.radio_network = ["GSMR", "1"]', "its type must be one of"),
        ('equipment.radio_network = ["GSM-R", "1234567"]', "up to 6 digits"),
    ],
)
def test_equipment_that_no_message_can_hold_runs_with_a_warning(cli, tmp_path, text, said):
    """The first release ran such files, so they must still open."""
    (tmp_path / "s.toml").write_text(f'{text}\n[[steps]]\nexpect = {{ mode = "SB" }}')
    done = cli("run", "s.toml")
    assert done.status == 0
    assert re.search(f"warning: s.toml:1: .*{said}", done.out)
    assert cli("run", "s.toml", "--strict").status == 1


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"train_data": {"traction": [[101, 0]]}}, "message 129 is not sent: M_VOLTAGE"),
        ({"equipment": {"national_systems": [256]}}, "message 129 is not sent: NID_NTC"),
        (
            {"equipment": {"telephone_numbers": ["4x9"]}, "system_version": "1.0"},
            "message 159 is not sent: NID_RADIO",
        ),
    ],
)
def test_a_message_that_cannot_hold_the_equipment_fails_the_run(given, said):
    line = {"level": "L2", "balise_groups": [{"position_m": 40}]}
    found = failures({"level": "L2"}, {"drive": "careful", "for_s": 15}, line=line, **given)
    assert found[0].startswith(said)


def test_an_empty_line_file_is_a_warning(cli, tmp_path):
    (tmp_path / "line.toml").write_text("")
    (tmp_path / "s.toml").write_text('line = "line.toml"\n[[steps]]\nexpect = { mode = "SB" }')
    assert "s.toml:1: `line`: line.toml describes no line" in cli("run", "s.toml").out
    assert cli("run", "s.toml", "--strict").status == 1


def test_a_warning_names_its_line(cli, tmp_path):
    (tmp_path / "s.toml").write_text('[initial]\nmode = "SR"\nlevel = 0\n[[steps]]')
    said = "s.toml:3: `initial.level`: SR is used only in L1 and L2, and not in L0 (4.4.11.2.1)"
    assert f"  warning: {said}\n" in cli("run", "s.toml").out


def test_no_example_has_a_key_without_effect():
    for path in (ROOT / "examples/scenarios").glob("*.toml"):
        assert scenario_in(ScenarioDocument.read(path), standard_of()).warnings == ()


def test_a_drive_to_a_place_behind_the_train_is_a_warning():
    steps = [{"at_m": 5}, {"drive": "careful", "at_m": 2}]
    warnings = etcs.run({"initial": {"mode": "SR"}, "steps": steps}).warnings
    assert [each.step for each in warnings if each.kind == "unused"] == [2]


def test_a_failure_quotes_the_ref_of_its_repeat():
    step = {"repeat": 1, "ref": "row 7", "steps": [{"expect": {"level": "L2"}}]}
    assert failures({}, step) == ["expected level L2, but it is L1 (row 7)"]


# What a scenario can say


@pytest.mark.clause("3.16.3.3.3")
@pytest.mark.parametrize(("stamp", "mode"), [(0.5, "FS"), ("2500 ms", "TR")])
def test_a_message_keeps_the_time_stamp_that_it_is_given(stamp, mode):
    first = {"wait_s": 2}, {"radio": {"message": 24}, "wait_s": 1}
    stop = {"radio": EMERGENCY_STOP | {"T_TRAIN": stamp}, "expect": {"mode": mode}}
    assert failures(IN_LEVEL_2, *first, stop) == []


def test_an_answer_keeps_the_time_stamp_that_it_quotes():
    """The on-board takes no notice of an answer to a request that it has not made."""
    request = {"wait_s": 1}, {"driver": "shunting"}
    for quoted, mode in (({}, "SH"), ({"T_TRAIN_request": 0.5}, "FS")):
        answer = {"radio": {"message": 28} | quoted, "expect": {"mode": mode}}
        assert failures(IN_LEVEL_2, *request, answer) == []


def test_a_desk_that_closes_with_an_emergency_stop_hides_the_trip():
    """In 4.6.2, the transition from SM to SB has priority over that to TR."""
    accepted = {"kind": "accepted", "text": "unconditional_stop"}
    step = {"desk": "closed", "radio": EMERGENCY_STOP, "expect": {"mode": "SB", "events": accepted}}
    assert failures({"mode": "SM"}, step | {"together": True}) == []
    assert failures({"mode": "SM"}, step) != []


@pytest.mark.parametrize(("together", "modes"), [(True, "SR IS"), (False, "SR TR IS")])
def test_a_balise_group_and_the_driver_can_act_in_one_cycle(together, modes):
    """Isolation has priority over a trip (4.6.2)."""
    scenario = tomllib.loads(STOP_IF_IN_SR + 'driver = "select_isolation"')
    scenario["steps"][0]["together"] = together
    assert etcs.run(scenario).modes == modes.split()


def national_values(**values):
    return {"balise_group": {"packets": [{"packet": 3, **values}]}}


@pytest.mark.parametrize("version", ["1.0", "2.1", "3.0"])
def test_a_packet_3_changes_only_the_values_that_it_gives(version):
    initial = {"mode": "SR", "national_values": {"V_NVSHUNT_kmh": 15}}
    steps = [
        national_values(V_NVSTFF=25) | {"expect": {"permitted_kmh": 25}},
        national_values(D_NVROLL=5) | {"expect": {"permitted_kmh": 25}},
        {"driver": "shunting", "expect": {"permitted_kmh": 15}},
    ]
    assert failures(initial, *steps, system_version=version) == []


def test_the_values_that_a_packet_3_leaves_out_are_those_of_a_3_2():
    whole = tomllib.loads("""packet = { D_VALIDNV = "now", countries = [1], V_NVSHUNT = 30, \
        V_NVSTFF = 20, V_NVONSIGHT = 30, V_NVLIMSUPERV = 100, V_NVUNFIT = 100, V_NVREL = 40, \
        D_NVROLL = 2, Q_NVSBTSMPERM = true, Q_NVEMRRLS = "at standstill", Q_NVGUIPERM = false, \
        Q_NVSBFBPERM = false, Q_NVINHSMICPERM = false, V_NVALLOWOVTRP = 0, V_NVSUPOVTRP = 30, \
        D_NVOVTRP = 200, T_NVOVTRP = 60, D_NVPOTRP = 200, M_NVCONTACT = "no reaction", \
        T_NVCONTACT = "infinite", M_NVDERUN = true, D_NVSTFF = "infinite", \
        Q_NVDRIVER_ADHES = false, A_NVMAXREDADH1 = 1.0, A_NVMAXREDADH2 = 0.7, \
        A_NVMAXREDADH3 = 0.7, Q_NVLOCACC = 12, M_NVAVADH = 0, M_NVEBCL = "99.9999999 %" }""")
    partial = read({"steps": [national_values(V_NVSTFF=20)]})
    assert partial.steps == read({"steps": [national_values(**whole["packet"])]}).steps


def test_a_line_and_an_rbc_can_change_one_national_value():
    packets, expect = [{"packet": 3, "V_NVSTFF": 25}], {"permitted_kmh": 25}
    line = {"balise_groups": [{"position_m": 5, "nid_c": 7, "packets": packets}]}
    assert failures({"mode": "SR"}, {"at_m": 20, "expect": expect}, line=line) == []
    step = {"radio": {"message": 24, "packets": packets}, "expect": expect}
    assert failures({"mode": "SR", "level": "L2"}, step) == []


def test_the_release_speed_is_compared_while_it_is_not_shown():
    ma = {"packet": 12, "V_MAIN": 160, "V_EMA": 0, "T_EMA": 9, "L_ENDSECTION": 3000, "D_DP": 100}
    step = {"balise_group": {"packets": [ma | {"V_RELEASEDP": 25}]}}
    expect = {"monitoring": "CSM", "release_speed_kmh": 25}
    assert failures({"mode": "FS"}, step | {"expect": expect}) == []


# How it may be typed


@pytest.mark.parametrize("level", [2, "2", "Level 2", "l2"])
def test_modes_levels_categories_and_quantities_are_read_as_people_type_them(level):
    def scenario(mode, level, category, speed, distance, time, si_speed):
        expect = {"mode": mode, "level": level, "speed_kmh": speed, "to_end_m": [0, distance]}
        entered = {"M_AXLELOADCAT": category, "length_m": distance}
        return {
            "initial": {"mode": mode, "level": level, "speed_kmh": speed},
            "train_data": {"M_AXLELOADCAT": category},
            "equipment": {"antenna_to_rear": distance, "levels": [level]},
            "rbc": {"silences_s": [[0, time]]},
            "line": {"level": level, "speed_profile_kmh": [[distance, speed]]},
            "steps": [
                {"by_m": distance, "wait_s": time, "inputs": {"set_speed": si_speed}},
                {"driver": "enter_level", "level": level, "expect": expect},
                {"driver": "enter_train_data", "values": entered},
            ],
        }

    typed = scenario("sr", level, "C2", "36 km/h", "0.4 km", "2 min", "36 km/h")
    assert read(typed) == read(scenario("SR", "L2", 4, 36, 400, 120, 10))


def answers(*lines):
    texts = (line if isinstance(line, str) else json.dumps(line) for line in lines)
    return list(map(json.loads, StdioSession(standard_of()).answers(t.encode() for t in texts)))


def test_another_simulator_may_type_them_so_too():
    start = {"mode": "Staff Responsible", "level": 1, "train_data_valid": True}
    ready, moving = answers({"start": start}, {"time": "1 s", "speed": "18 km/h"})
    assert ready == {"format": 1, "ready": True}
    assert (moving["mode"], moving["level"], moving["speed"]["speed"]) == ("SR", "L1", 5)


def test_another_simulator_is_told_of_what_it_says_in_vain():
    action = {"name": "enter_sr_limits", "values": {"speed": 5, "distanse": 100}}
    start, entry, twice = answers(
        {"start": {"mode": "SR"}}, {"time": 1, "driver": [action]}, '{"time": 2, "time": 3}'
    )
    assert [each["key"] for each in start["warnings"]] == ["start.level"]
    assert [each["key"] for each in entry["warnings"]] == ["driver.0.values.distanse"]
    assert (twice["error"]["key"], twice["error"]["message"]) == ("time", "it is given twice")


# The manual


def section(title):
    manual = (ROOT / "docs/running.md").read_text("utf-8")
    return re.search(rf"(?ms)^#+ {title}\n(.*?)(?=^#|\Z)", manual)[1]


@pytest.mark.parametrize(
    ("title", "names"),
    [
        ("Steps", schema.StepKeys.model_fields),
        ("The initial state", schema.Initial.model_fields),
        ("Driver actions", ACTION_NAMES),
        ("Expectations", Expect.model_fields),
        ("Kinds of stored data", list(Data)),
    ],
)
def test_the_manual_lists_every_name(title, names):
    assert [name for name in names if f"`{name}`" not in section(title)] == []
