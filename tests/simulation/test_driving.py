"""The careful driver, the length of an MA, and runs that a train could make."""

import itertools
import json
import tomllib

import pytest

import etcs
from etcs.simulation import careful

from helpers.files import ROOT, shared

FREIGHT = {"brake_percentage": 70, "length_m": 700, "max_speed_kmh": 100}
EXAMPLES = sorted((ROOT / "examples/scenarios").glob("*.toml"))


def downhill(**national_values):
    """A long freight train, whose brakes build up slowly, runs down to a signal at stop."""
    last = {"position_m": 1740, "danger_point_m": 100, "release_speed_kmh": 15}
    return {
        "initial": {"mode": "SR", "national_values": national_values},
        "train": FREIGHT | {"brake_position": "freight_P"},
        "line": {
            "speed_profile_kmh": [[-800, 100], [6000, "end"]],
            "gradient_permille": [[-800, -13]],
            "signals": [{"position_m": 200}, last],
        },
    }


@pytest.mark.parametrize("service_brake", [True, False])
def test_the_careful_driver_takes_a_freight_train_downhill_with_no_intervention(service_brake):
    record = etcs.run(downhill(Q_NVSBTSMPERM=service_brake))
    assert (record.failures, record.interventions) == ([], [])
    assert record.samples[-1].position == pytest.approx(1740 - 25, abs=1)


@pytest.mark.clause("3.13.9.3.2.8", "3.13.9.3.2.9")
def test_a_handle_that_is_thrown_open_makes_the_service_brake_chatter(monkeypatch):
    """The limits go by the acceleration of the moment, and Table 11 revokes at once by r3."""
    monkeypatch.setattr(careful, "_GENTLE_JERK", 1000.0)
    scenario = downhill() | {"steps": [{"drive": "careful", "at_m": 700}]}
    times = [each.time for each in etcs.run(scenario).interventions]
    assert sum(later - time < 0.5 for time, later in itertools.pairwise(times)) > 10


@pytest.mark.parametrize(("reach", "end"), [(1000, 1700), (7000, 7700), (8000, 7700), (2e4, 7700)])
def test_an_ma_goes_to_the_farthest_signal_whose_way_fits_a_balise(reach, end):
    """Up to 7700 m the gradients take 54 + 24 x 26 bits (7.4.2.6). Up to 9200 m they would take
    54 + 24 x 31, which with the header and the end are more than a balise's 830.
    """
    line = {
        "speed_profile_kmh": [[-800, 100], [30000, "end"]],
        "gradient_permille": [[-800, 0], *([300 * n, n % 2] for n in range(1, 40))],
        "signals": [{"position_m": at} for at in range(200, 11000, 1500)],
    }
    steps = [{"speed_kmh": 30}, {"at_m": 220, "expect": {"to_end_m": end - 220}}]
    scenario = {"initial": {"mode": "SR"}, "line": line, "rbc": {"reach_m": reach}, "steps": steps}
    assert etcs.run(scenario).failures == []


@pytest.mark.clause("3.11.7.1.1")
def test_a_train_leaves_an_on_sight_area_above_the_national_speed_with_no_brake():
    line = {
        "speed_profile_kmh": [[-500, 100]],
        "signals": [{"position_m": 50}, {"position_m": 3000}],
        "mode_areas": [{"mode": "OS", "from_m": 400, "to_m": 700, "speed_kmh": 80}],
    }
    steps = [{"drive": "careful", "at_m": 800}]
    record = etcs.run({"initial": {"mode": "SR"}, "line": line, "steps": steps})
    assert (record.modes, record.interventions) == (["SR", "FS", "OS", "FS"], [])
    assert max(each.speed for each in record.samples if each.outputs.mode == "OS") > 50 / 3.6


@pytest.mark.clause("3.13.9.4.6", "3.13.9.4.7")
def test_a_speed_increase_in_the_overlap_does_not_move_the_start_of_release_speed_monitoring():
    def start_of_rsm(*increase):
        signals = [{"position_m": 50}, {"position_m": 700, "danger_point_m": 150}]
        line = {"speed_profile_kmh": [[-500, 30], *increase], "signals": signals}
        train = FREIGHT | {"brake_position": "freight_G", "length_m": 20}
        steps = [{"drive": "careful", "at_m": 300}, {"at_m": 700, "until": {"monitoring": "RSM"}}]
        record = etcs.run({"initial": {"mode": "SR"}, "train": train, "line": line, "steps": steps})
        assert record.failures == []
        return record.samples[-1].position

    assert start_of_rsm([790, 100]) == pytest.approx(start_of_rsm(), abs=1)


def hardest_change(samples):
    """In m/s², over two samples at least 0.5 s apart. A script starts at walking pace."""
    walking = 5 / 3.6 + 1e-6
    changes = [0.0]
    for index, before in enumerate(samples):
        after = next((s for s in samples[index:] if s.time >= before.time + 0.5), samples[-1])
        gain = after.speed - before.speed
        change = gain - walking if gain > 0 else -gain
        changes.append(change / max(after.time - before.time, 0.5))
    return max(changes)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_is_a_run_that_a_train_could_make(path):
    record = etcs.run(path, strict=True)
    assert record.failures == []
    assert hardest_change(record.samples) < 1.4
    assert not [e for e in record.entries if e.kind in ("implausible", "overrun", "inconsistent")]
    assert not any("read error" in text for each in record.samples for text in each.outputs.texts)


def test_an_example_without_its_stop_is_no_such_run():
    scenario = tomllib.loads((ROOT / "examples/scenarios/yard.toml").read_text("utf-8"))
    del scenario["steps"][3]["stop"]
    record = etcs.run(scenario)
    assert hardest_change(record.samples) > 5
    assert [(each.kind, each.step) for each in record.warnings] == [("implausible", 4)]


def swiss_line(name, level):
    """The real speeds and gradients, with invented signals about 1.5 km apart."""
    data = json.loads(shared(f"lines/{name}.json").read_text("utf-8"))
    length = int(data["stops"]["values"][-1])
    places = [*range(100, length - 1000, 1500), length]
    speeds, gradients = (data[key]["values"] for key in ("speed limits", "gradients"))
    return {
        "level": level,
        "speed_profile_kmh": [[-1000, speeds[0][1]], *speeds[1:]],
        "gradient_permille": [[-1000, gradients[0][1]], *gradients[1:]],
        "signals": [{"position_m": at, "danger_point_m": 150} for at in places],
        "balise_groups": [{"position_m": 20}, *({"position_m": at - 250} for at in places[1:])],
    }


SWISS_TRAINS = {
    "freight": (FREIGHT | {"brake_position": "freight_G"}, 0.25),
    "high-speed": ("high-speed", 0.5),
}
QUICK = ("CH_StGallen_Wil", "high-speed", "L2")
SWISS_RUNS = [
    pytest.param(*run, marks=() if run == QUICK else pytest.mark.exhaustive)
    for run in itertools.product(("CH_Fribourg_Bern", QUICK[0]), SWISS_TRAINS, ("L1", "L2"))
]


@pytest.mark.parametrize(("name", "kind", "level"), SWISS_RUNS)
def test_a_train_runs_to_the_end_of_a_swiss_line_with_no_intervention(name, kind, level):
    line, (train, acceleration) = swiss_line(name, level), SWISS_TRAINS[kind]
    end = line["signals"][-1]["position_m"]
    physics = {"acceleration_ms2": acceleration, "odometer_error_percent": 1}
    expect = {"mode": "FS", "level": level, "speed_kmh": 0, "position_m": [end - 30, end]}
    scenario = {"line": line, "train": train, "physics": physics, "expect": expect}
    record = etcs.run(scenario, strict=True)
    assert (record.failures, record.interventions) == ([], [])
    assert record.modes == ["SB", "SR", "FS"]
    assert end / record.samples[-1].time > 50 / 3.6, "the driver dawdles"
