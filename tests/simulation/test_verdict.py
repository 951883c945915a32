"""What a run owns up to: interventions, margins, warnings, and its limit on time."""

import json
from xml.etree import ElementTree

import pytest

import etcs
from etcs.onboard import standard_of
from etcs.simulation import time_limit
from etcs.simulation.files.documents import ScenarioDocument
from etcs.simulation.files.scenarios import scenario_in
from etcs.simulation.player import play

# A release speed of 40 km/h is far too high for 10 m beyond the signal.
PASSES_SVL = """\
train = "freight"
driver = "reckless"
initial = { mode = "SR" }
[line]
speed_profile_kmh = [[-800, 80], [4000, "end"]]
signals = [{ position_m = 50 }, { position_m = 3000, danger_point_m = 10, release_speed_kmh = 40 }]
"""
SPEEDS = [[-500, 100]]
SIGNALS = [{"position_m": 100}, {"position_m": 900}]
STOP_IF_IN_SR = {"packets": [{"packet": 137, "Q_SRSTOP": "stop"}]}


def warned(steps, mode="SR", **more):
    record = etcs.run({"initial": {"mode": mode} | more.pop("initial", {}), "steps": steps} | more)
    assert record.failures == []
    return [warning.kind for warning in record.warnings]


def test_a_passed_svl_is_told_in_every_output(cli, tmp_path):
    (tmp_path / "s.toml").write_text(PASSES_SVL)
    done = cli("run", "s.toml", "--out", "out")
    (run,) = json.loads((tmp_path / "out/results.json").read_text())["scenarios"]
    beyond = run["events"][-1]["position_m"] - 3010
    assert (done.status, run["ok"]) == (0, True)
    assert run["margins"][-1]["margin_m"] == pytest.approx(-beyond, abs=0.02)
    assert 50 < beyond < 54
    assert f"an SvL is PASSED by {beyond:.1f} m" in done.out
    assert {each["kind"] for each in run["warnings"]} == {"overrun", "intervention", "unchecked"}
    assert len(run["interventions"]) == sum(each["kind"] == "brake" for each in run["events"])
    told = ElementTree.parse(tmp_path / "out/results.xml").find(".//system-out").text
    assert f"passes the SvL at 3010 m by {beyond:.1f} m" in told


def test_strict_fails_on_a_warning(cli, tmp_path):
    (tmp_path / "s.toml").write_text('initial = { mode = "SR" }\nsteps = [{ wait_s = 1 }]')
    assert cli("run", "s.toml").status == 0
    done = cli("run", "s.toml", "--strict", "--format", "junit")
    assert done.status == 1
    assert "checks nothing" in ElementTree.fromstring(done.out).find(".//failure").get("message")
    record = etcs.run(tmp_path / "s.toml", strict=True)
    assert (record.ok, record.warnings) == (False, [])


@pytest.mark.parametrize("error", [0, -4, 4])
def test_the_margin_goes_by_the_true_position_whatever_the_odometer_says(error):
    record = etcs.run(
        {
            "initial": {"mode": "FS", "eoa_m": 1000},
            "physics": {"odometer_error_percent": error},
            "steps": [{"at_m": 700, "stop": True}],
        }
    )
    ((svl, margin, _, position, speed),) = record.margins
    assert (svl, margin, position, speed) == pytest.approx((1000, 300, 700, 0))


def test_the_svl_of_a_train_that_runs_from_cab_b_lies_towards_falling_positions():
    ma = {"packet": 12, "V_MAIN": 80, "V_EMA": 0, "T_EMA": "infinite", "L_ENDSECTION": 900}
    track = [
        {"packet": 21, "gradients": [{"D_GRADIENT": 0, "Q_GDIR": "uphill", "G_A": 0}]},
        {"packet": 27, "speeds": [{"D_STATIC": 0, "V_STATIC": 80, "Q_FRONT": "rear end"}]},
    ]
    steps = [
        {"at_m": -50, "balise_group": {"packets": [ma, *track]}, "expect": {"mode": "FS"}},
        {"at_m": -450, "stop": True},
    ]
    initial = {"mode": "SR", "inputs": {"cab": "B"}}
    record = etcs.run({"initial": initial, "steps": steps})
    (margin,) = record.margins
    assert (record.failures, margin.margin) == ([], pytest.approx(500, abs=25))
    assert margin.svl == pytest.approx(-450 - margin.margin)


@pytest.mark.parametrize(("override", "overruns"), [(False, [110]), (True, [])])
def test_a_signal_at_stop_has_its_svl_unless_the_driver_overrides(override, overruns):
    signals = [{"position_m": 100, "clears_at_s": "never", "danger_point_m": 10}, SIGNALS[1]]
    steps = [{"at_m": 50, "stop": True} | ({"driver": "override"} if override else {})]
    line = {"speed_profile_kmh": SPEEDS, "signals": signals}
    record = etcs.run({"initial": {"mode": "SR"}, "line": line, "steps": [*steps, {"at_m": 150}]})
    assert [each.svl for each in record.margins if each.margin < 0] == overruns


@pytest.mark.parametrize(
    ("expect", "warnings"),
    [
        ({"level": "L1"}, ["intervention"]),
        ({"service_brake": False}, ["intervention"]),
        ({"events": {"kind": "mode"}}, ["intervention"]),
        ({"mode": "TR"}, []),
        ({"emergency_brake": True}, []),
        ({"events": {"kind": "brake", "text": "tripped"}}, []),
    ],
)
def test_an_intervention_is_a_warning_unless_the_scenario_expects_it(expect, warnings):
    assert warned([{"at_m": 20, "balise_group": STOP_IF_IN_SR, "expect": expect}]) == warnings


def test_an_expected_trip_does_not_excuse_an_earlier_intervention():
    steps = [
        {"speed_kmh": 46, "wait_s": 1},
        {"stop": True},
        {"balise_group": STOP_IF_IN_SR, "expect": {"mode": "TR"}},
    ]
    record = etcs.run({"initial": {"mode": "SR", "speed_kmh": 46}, "steps": steps})
    assert [(each.reason, each.expected) for each in record.interventions] == [
        ("speed_and_distance", False),
        ("tripped", True),
    ]


def test_a_passed_svl_is_a_warning_even_if_the_trip_is_expected():
    initial = {"eoa_m": 20, "speed_kmh": 4}
    step = {"at_m": 24, "expect": {"emergency_brake": True}}
    assert "overrun" in warned([step], "FS", initial=initial)
    step["expect"]["events"] = {"kind": "overrun"}
    assert "overrun" not in warned([step], "FS", initial=initial)


@pytest.mark.parametrize(
    ("steps", "possible"),
    [
        ([{"at_m": 100}, {"wait_s": 1}], False),
        ([{"at_m": 100, "stop": True}, {"wait_s": 1}], True),
        ([{"at_m": 100}, {"stop": True}], True),
        ([{"at_m": 100}, {"at_m": 50}], False),
        ([{"at_m": 100, "stop": True}, {"at_m": 99}], True),
        ([{"at_m": 100}, {"at_m": 110, "stop": True}], False),
        ([{"speed_kmh": 30}, {"at_m": 100}], False),
        ([{"speed_kmh": 5}, {"at_m": 10, "speed_kmh": 0}], True),
        ([{"at_m": 50, "balise_group": STOP_IF_IN_SR, "speed_kmh": 36}, {"at_m": 300}], False),
        ([{"at_m": 50, "balise_group": STOP_IF_IN_SR}, {"drive": "careful"}], True),
    ],
)
def test_a_script_that_no_train_could_follow_is_warned_of(steps, possible):
    assert ("implausible" not in warned(steps)) == possible


LEVEL_2 = {"level": "L2", "speed_profile_kmh": SPEEDS, "signals": SIGNALS}
AREA = {"mode": "OS", "from_m": 1000, "to_m": 1100}
MESSAGE = {"train_position_m": 5000, "hex": "18028000000000000000"}


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"line": LEVEL_2, "rbc": {"loss": 0.1, "seed": 1, "silences_s": [[0, 1]]}}, None),
        ({"line": {"mode_areas": [AREA]}}, "`mode_areas` has no effect, since"),
        ({"line": LEVEL_2 | {"mode_areas": [AREA]}}, "`mode_areas` has no effect at 1000 m"),
        ({"line": LEVEL_2 | {"level": "L1", "rbc_borders_m": [500]}}, "`rbc_borders_m`"),
        ({"line": LEVEL_2 | {"rbc_borders_m": [950]}}, "`rbc_borders_m` has no effect at 950 m"),
        ({"line": LEVEL_2 | {"signals": [{"position_m": 900, "clears_at_s": 9}]}}, "`clears_at_s`"),
        ({"line": {"radio_messages": [MESSAGE]}}, "1 of the `radio_messages`"),
        ({"line": {"radio_messages": [MESSAGE | {"train_position_m": -1}]}}, "`radio_messages`"),
        ({"line": {"balise_groups": [{"position_m": -30}]}, "initial": {"lrbg": [1, 1]}}, "-30 m"),
        ({"rbc": {"reach_m": 100}}, "`rbc.reach_m`"),
        ({"rbc": {"loss": 0.5}}, "never calls an RBC"),
        ({"rbc": {"allows_shunting": False}}, "never calls an RBC"),
        ({"line": LEVEL_2, "rbc": {"max_delay_s": 9}}, "without `delay`"),
        ({"line": LEVEL_2, "rbc": {"seed": 9}}, "`rbc.seed`"),
        ({"line": LEVEL_2, "rbc": {"outages_s": [[60, 90]]}}, "begins after the run's 1 s"),
        ({"line": LEVEL_2, "rbc": {"silences_s": [[0, 0]]}}, "is empty"),
    ],
)
def test_a_setting_that_has_no_effect_is_warned_of(more, said):
    record = etcs.run({"initial": {"mode": "FS"}, "steps": [{"wait_s": 1}]} | more)
    texts = [each.text for each in record.warnings if each.kind == "unused"]
    assert [said in text for text in texts] == ([True] if said else [])


def test_a_run_that_cannot_end_in_time_is_refused_before_it_starts(cli, tmp_path):
    text = 'initial = { mode = "SR" }\n[[steps]]\nspeed_kmh = 0.0001\n[[steps]]\nat_m = 1000\n'
    (tmp_path / "s.toml").write_text(text)
    done = cli("run", "s.toml")
    assert (done.status, done.err[:9]) == (2, "s.toml:4:")
    assert "after 36,000,000 s of simulated time, but the limit is 86,400 s" in done.err


@pytest.mark.parametrize(
    "steps",
    [
        [{"drive": "careful", "at_m": 1e6}],
        [{"speed_kmh": 0.0001}, {"at_m": 1000, "until": {"mode": "TR"}}],
        [{"wait_s": 1e6, "until": {"mode": "TR"}}],
    ],
)
def test_a_run_fails_at_its_time_limit(steps):
    record = etcs.run({"initial": {"mode": "UN"}, "time_limit_s": 20, "steps": steps})
    assert [(each.kind, round(each.time)) for each in record.failures] == [("time_limit", 20)]


def read(data):
    return scenario_in(ScenarioDocument(data), standard_of())


def test_the_usual_limit_leaves_room_for_the_waits_that_are_written_but_has_an_end():
    assert time_limit.time_limit(read({"steps": [{"wait_s": 200_000}]})) == 286_400
    with pytest.raises(etcs.InputError, match="the limit is 2,592,000 s"):
        read({"steps": [{"repeat": 3, "steps": [{"wait_s": 1e6}]}]})


def test_a_long_run_reports_its_progress():
    shares, scenario = [], read({"steps": [{"wait_s": 200}, {"wait_s": 200}]})
    play(scenario, standard_of(), progress=lambda done, total: shares.append(done / total))
    assert shares == pytest.approx([0, 0.25, 0.5, 0.75, 1], abs=0.011)
