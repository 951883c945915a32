"""Random lines, trains and drivers."""

import itertools

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import etcs


def lambda_trains(position, longest, fastest):
    return st.fixed_dictionaries(
        {
            "brake_position": st.just(position),
            "brake_percentage": st.integers(70, 200),
            "length_m": st.integers(20, longest),
            "max_speed_kmh": st.sampled_from(range(60, fastest + 1, 20)),
            "antenna_to_front_m": st.integers(0, 12),
            "T_traction_cut_off_s": st.integers(0, 3),
            "traction_cut_off_interface": st.booleans(),
            "service_brake_interface": st.booleans(),
        }
    )


TRAINS = st.one_of(
    lambda_trains("passenger_P", 400, 200),
    lambda_trains("freight_P", 700, 120),
    lambda_trains("freight_G", 700, 100),
    st.just("high-speed"),
)


@st.composite
def profiles(draw, values, length):
    places = sorted(draw(st.sets(st.integers(1, length // 50), max_size=4)))
    return [[start, draw(values)] for start in (-1000, *(50 * place for place in places))]


@st.composite
def lines(draw):
    """The first signal is clear, since a train in Staff Responsible is promised nothing."""
    gaps = draw(st.lists(st.integers(400, 1800), min_size=1, max_size=3))
    places = list(itertools.accumulate([80, *gaps]))
    signals = [{"position_m": places[0]}] + [
        {
            "position_m": place,
            "danger_point_m": draw(st.sampled_from([0, 30, 100, 250])),
            "clears_at_s": draw(st.sampled_from([0, 60, 150, "never"])),
        }
        for place in places[1:]
    ]
    return {
        "level": draw(st.sampled_from(["L1", "L2"])),
        "system_version": draw(st.sampled_from(["3.0", "2.1", "1.0"])),
        "speed_profile_kmh": draw(profiles(st.sampled_from(range(40, 201, 20)), places[-1])),
        "gradient_permille": draw(profiles(st.integers(-15, 15), places[-1])),
        "balise_groups": [{"position_m": 20}, *({"position_m": at - 200} for at in places[1:])],
        "signals": signals,
    }


@st.composite
def scenarios(draw):
    """The brakes are as declared: no weaker than the 63 % or 72 % that the on-board counts on."""
    line, doubt = draw(lines()), draw(st.integers(0, 2))
    chances = st.sampled_from([0, 0, 0.1])
    faults = {name: draw(chances) for name in ("loss", "delay", "repetition")}
    return {
        "line": line,
        "train": draw(TRAINS),
        "initial": {"mode": "SR" if line["level"] == "L1" else "SB"},
        "driver": draw(st.sampled_from(["reckless", "careful"])),
        "rbc": faults | {"seed": draw(st.integers(0, 99))},
        "physics": {
            "acceleration_ms2": draw(st.sampled_from([0.3, 0.6, 1.0])),
            "brake_force_percent": draw(st.sampled_from([75, 100, 120])),
            "odometer_doubt_percent": doubt,
            "odometer_error_percent": doubt * draw(st.sampled_from([-1, 0, 1])),
        },
    }


def promised(samples):
    """Until the driver starts a train that already stands beyond the EBI, and so is braked at
    once. The standard releases that brake at each standstill, and lets the train inch on.
    """
    for before, sample in itertools.pairwise(samples):
        starts = before.speed == 0 and not before.outputs.emergency_brake
        if starts and sample.outputs.emergency_brake and sample.time - before.time < 0.15:
            return
        yield sample


def overruns(record):
    """The signals whose supervised location the train passed under an MA while they showed stop."""
    samples = list(itertools.dropwhile(lambda each: each.outputs.mode != "FS", record.samples))
    samples, signals = list(promised(samples)), record.line.signals
    return [
        signal
        for signal in signals
        if any(
            sample.position > signal.position + signal.danger_point > samples[0].position
            and (sample.time < signal.clears_at or signal is signals[-1])
            for sample in samples
        )
    ]


def check(scenario):
    record = etcs.run(scenario)
    assert record.failures == []
    assert overruns(record) == []
    if scenario["line"]["level"] == "L1":
        assert "FS" in record.modes
        assert scenario["driver"] == "reckless" or "TR" not in record.modes


@settings(max_examples=4, phases=[Phase.generate])
@given(scenarios())
def test_no_train_passes_its_supervised_location(scenario):
    check(scenario)


@pytest.mark.exhaustive
@settings(max_examples=100, phases=[Phase.generate])
@given(scenarios())
def test_no_train_of_many_passes_its_supervised_location(scenario):
    check(scenario)


def test_a_train_whose_brakes_are_worse_than_declared_does_pass_it():
    signals = [{"position_m": 80}, {"position_m": 1200, "danger_point_m": 50}]
    scenario = {
        "line": {"speed_profile_kmh": [[-500, 120]], "signals": signals},
        "initial": {"mode": "SR"},
        "driver": "reckless",
        "physics": {"brake_force_percent": 30},
    }
    assert [signal.position for signal in overruns(etcs.run(scenario))] == [1200]


def test_a_driver_who_starts_again_after_every_brake_inches_past_a_signal_with_no_danger_point():
    """The brake is released at standstill, and the trip waits for the min safe front end."""
    scenario = {
        "initial": {"mode": "FS", "level": "L2", "eoa_m": 30},
        "line": {"level": "L2"},
        "physics": {"acceleration_ms2": 1},
        "steps": [{"drive": "reckless", "expect": {"mode": "TR", "position_m": [30, 100]}}],
    }
    assert etcs.run(scenario).failures == []
