"""A.3.12, worked out by hand: 1 m/s2 and 0.5 m/s2, on ramps that last from 1 s to 11 s and 15 s."""

import math

import pytest

from etcs.braking import Curves

from helpers.braking_cases import flat, model, simple

RAMPS = {
    "T_brake_emergency_react_s": 1,
    "T_brake_emergency_s": 6,
    "T_brake_service_react_s": 1,
    "T_brake_service_s": 8,
}
LOA = {"location_m": 10_000, "speed_kmh": 36}


def values(speed, train=None, national=None, assumptions=None, **track):
    """The intermediate values of the last target, at a speed in m/s."""
    case = simple({"brake_model": model(**RAMPS)} | (train or {}), national, assumptions, **track)
    return {value.name: value.value for value in Curves(case).explain(speed * 3.6)}


@pytest.mark.clause("A.3.12.4.1", "A.3.12.4.3", "A.3.12.4.4", "A.3.12.4.6")
@pytest.mark.parametrize(
    ("name", "speed", "whole"), [("T_be_reduced", 5, 6), ("T_bs_reduced", 3.5, 8)]
)
def test_a_time_shrinks_only_if_the_ramp_alone_stops_the_train(name, speed, whole):
    """The ramps take 1 * 10 / 2 and 0.5 * 14 / 2 m/s off."""
    assert values(speed + 0.1)[name] == whole
    assert values(speed - 1)[name] < whole


@pytest.mark.clause("A.3.12.4.2", "A.3.12.4.5")
@pytest.mark.parametrize(
    ("name", "speed", "whole"), [("T_be_reduced", 15, 6), ("T_bs_reduced", 13.5, 8)]
)
def test_a_time_shrinks_only_if_the_ramp_reaches_the_target_speed(name, speed, whole):
    assert values(speed + 0.1, target=LOA)[name] == whole
    assert values(speed - 1, target=LOA)[name] < whole


@pytest.mark.clause("A.3.12.3.2", "A.3.12.3.3", "A.3.12.3.4", "A.3.12.3.5")
@pytest.mark.parametrize(("speed", "track"), [(0, {}), (10, {"target": LOA})])
def test_at_the_target_speed_only_the_reaction_times_are_left(speed, track):
    found = values(speed, **track)
    assert (found["T_be_reduced"], found["T_bs_reduced"]) == pytest.approx((1, 1))


@pytest.mark.clause("3.13.6.3.2.5", "A.3.12.2.4", "A.3.12.2.5", "A.3.12.5.2", "A.3.12.6.2")
@pytest.mark.clause("A.3.12.7.2", "A.3.12.8.1")
def test_the_reduced_service_time_takes_the_extremes_of_the_deceleration():
    """From 2 m/s: A_SB = 0.5 and A_expected_max = 0.8, on a ramp of 14 s."""
    steps = [*flat(0.8), {"above_kmh": 3, "ms2": 0.5}]
    enough = 1 + math.sqrt(2 * 14 / 0.5 * 2)
    run = 2 * enough - 0.5 / (6 * 14) * (enough - 1) ** 3
    found = values(2, {"brake_model": model(A_brake_service=steps, **RAMPS)})
    assert found["T_bs_reduced"] == pytest.approx(run / 2 - 2 / (2 * 0.8))


@pytest.mark.clause("A.3.12.2.2", "A.3.12.2.3")
def test_the_reduced_emergency_time_takes_the_extremes_of_the_deceleration():
    """From 2 m/s: A_EB = 1 and A_safe_max = 1.5, on a ramp of 10 s."""
    steps = [*flat(1.5), {"above_kmh": 3, "ms2": 1}]
    enough = 1 + math.sqrt(2 * 10 * 2)
    run = 2 * enough - (enough - 1) ** 3 / (6 * 10)
    found = values(2, {"brake_model": model(A_brake_emergency=steps, **RAMPS)})
    assert found["T_be_reduced"] == pytest.approx(run / 2 - 2 / (2 * 1.5))


@pytest.mark.clause("A.3.12.2.6", "A.3.12.2.7", "A.3.12.2.8", "A.3.12.3.1", "3.13.9.3.2.8")
@pytest.mark.parametrize(("permitted", "least", "most"), [(True, 0, 0.5), (False, 1.5, 1.5)])
def test_the_traction_times_and_the_speed_at_the_start_of_the_ramp(permitted, least, most):
    """Of 3.5 s to cut traction off, T_warning takes 2 s and the service brake 1 s to 8 s."""
    national, accelerating = {"Q_NVSBTSMPERM": permitted}, {"acceleration_ms2": 0.6}
    found = values(0.2, {"T_traction_cut_off_s": 3.5}, national, accelerating)
    assert (found["T_traction_min"], found["T_traction_max"]) == pytest.approx((least, most))
    assert found["V_t1be"] == pytest.approx((0.2 + (0.5 if permitted else 0.6)) * 3.6)


@pytest.mark.clause("A.3.12.1.5")
def test_nothing_is_reduced_while_traction_outlasts_the_build_up():
    train = {"T_traction_cut_off_s": 6, "traction_cut_off_interface": False}
    assert values(1, train)["T_be_reduced"] == 6


@pytest.mark.clause("A.3.12.1.4")
def test_a_kt_of_zero_leaves_no_build_up_time():
    train = {"brake_model": None, "brake_percentage": 100}
    assert values(1, train, {"Kt_int": 0})["T_be_reduced"] == 0


@pytest.mark.clause("3.13.6.3.2.5", "3.13.9.3.6.4")
def test_feedback_keeps_the_whole_service_time_and_a_fixed_indication_time():
    found = values(1, None, {"Q_NVSBFBPERM": True}, {"service_brake_feedback": True})
    assert (found["T_bs1"], found["T_indication"]) == (8, 9)


@pytest.mark.clause("3.13.9.3.3.4.1")
def test_with_feedback_t_bs2_is_two_seconds_at_least():
    train = {"brake_model": model(T_brake_service_s=1)}
    found = values(20, train, {"Q_NVSBFBPERM": True}, {"service_brake_feedback": True})
    assert (found["T_bs1"], found["T_bs2"]) == (1, 2)


@pytest.mark.clause("A.3.9.6")
def test_a_lambda_train_may_have_a_shorter_service_time():
    """The reference for 100 m is 3 + 1.5 + 0.1 s."""
    train = {"brake_model": None, "brake_percentage": 100}
    assert values(20, train)["T_bs"] == pytest.approx(4.6)
    assert values(20, train | {"T_brake_basic_sb_s": 3})["T_bs"] == 3
