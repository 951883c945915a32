"""Displayed values and rarer rows of the tables, for the train that can be worked out by hand."""

import math

import pytest

from etcs.braking import Curves, Monitor
from etcs.braking.engines import engine_for
from etcs.model.generated.v4_0_0 import braking
from etcs.simulation.braking.documents import BrakingDocument
from etcs.simulation.braking.setting import Setting

from helpers.braking_cases import flat, model, simple

RELEASE = {"location_m": 10_000, "svl_location_m": 10_200, "release_speed_kmh": 18}
SR = {"type": "SR_distance", "location_m": 10_000}
LOA = {"location_m": 10_000, "speed_kmh": 72}


@pytest.mark.clause("3.13.10.3.2", "3.13.10.3.5")
def test_the_sbi_ceiling_is_shown_from_the_first_cycle_that_is_too_fast():
    slow, fast = (Monitor(simple({"max_speed_kmh": 100})).step(0, speed) for speed in (100, 101))
    assert (slow.status, slow.sbi_speed_kmh) == ("normal", None)
    assert (fast.status, fast.sbi_speed_kmh) == ("overspeed", pytest.approx(105.5))


@pytest.mark.clause("3.13.9.3.3.8", "3.13.9.3.5.7", "3.13.10.4.13.1")
def test_displayed_speeds_towards_the_end_of_the_sr_distance():
    """The EBD is read 6 s ahead for the SBI, and 10 s ahead for P: V = sqrt(2 * distance)."""
    now = Monitor(simple(target=SR)).step(9638, 72)
    assert now.status == "overspeed"
    assert (now.permitted_speed_kmh, now.sbi_speed_kmh) == pytest.approx((18 * 3.6, 22 * 3.6))


@pytest.mark.clause("3.13.9.3.5.6", "3.13.9.3.5.8")
@pytest.mark.parametrize("target", [{"location_m": 10_000}, SR])
def test_the_guidance_curve_lowers_the_displayed_speed(target):
    case = simple({"A_brake_normal_service": flat(0.2)}, {"Q_NVGUIPERM": True}, target=target)
    now = Monitor(case).step(8900, 72)
    assert now.permitted_speed_kmh == pytest.approx(math.sqrt(2 * 0.2 * 1100) * 3.6)


@pytest.mark.clause("3.13.2.2.9.2.4")
def test_kn_plus_corrects_the_guidance_curve_uphill():
    train = {"A_brake_normal_service": flat(0.2), "Kn_minus": flat(9), "Kn_plus": flat(4)}
    case = simple(train, {"Q_NVGUIPERM": True}, gradient=[{"from_m": 0, "permille": 5}])
    assert Curves(case).limits(72)["GUI"] == pytest.approx(200 / (0.2 + 9.81 * 5 / 1150 - 0.02))


@pytest.mark.clause("3.13.10.5.1", "3.13.10.5.2", "3.13.10.5.3", "3.13.9.4.3")
def test_displayed_values_in_release_speed_monitoring():
    """P is read off the SBD 8 s ahead."""
    now = Monitor(simple(target=RELEASE)).step(9976, 3.6)
    assert (now.monitoring, now.release_speed_kmh, now.target_distance_m) == ("RSM", 18, 24)
    assert now.permitted_speed_kmh == pytest.approx(4 * 3.6)


@pytest.mark.clause("3.13.10.5.3.1")
def test_the_permitted_speed_is_kept_from_rising_in_release_speed_monitoring():
    monitor = Monitor(simple({"brake_model": model(T_brake_service_react_s=1)}, target=RELEASE))
    before, after = (monitor.step(9976, speed) for speed in (7.2, 1))
    assert (after.monitoring, after.permitted_speed_kmh) == ("RSM", before.permitted_speed_kmh)


@pytest.mark.clause("3.13.9.4.4", "3.13.10.3.8.1", "3.13.10.4.13")
def test_without_a_release_speed_the_curves_are_supervised_down_to_standstill():
    """At 1 m/s, the I limit of the SvL lies 0.5 + 19 m in rear and its SBI2 0.5 + 6 m."""
    monitor = Monitor(simple())
    assert monitor.step(9900, 3.6).indication_distance_m == pytest.approx(80.5)
    now = monitor.step(9996, 3.6)
    assert (now.monitoring, now.service_brake, now.release_speed_kmh) == ("TSM", True, None)


@pytest.mark.clause("3.13.10.4.13")
@pytest.mark.parametrize(("mrsp", "in_tables"), [(6, 5), (5, 0)])
def test_a_release_speed_of_v_mrsp_or_more_counts_as_zero_in_the_tables(mrsp, in_tables):
    eoa = braking.Target(braking.Train(), "EOA")
    assert eoa.V_release_in_tables(braking.Moment(V_release=5, V_MRSP=mrsp)) == in_tables


@pytest.mark.clause("3.13.10.3.8.2", "3.13.10.3.9.1", "3.13.10.3.10.1")
@pytest.mark.parametrize("rule", ["show_target", "show_time"])
def test_an_loa_that_is_faster_than_the_train_shows_nothing(rule):
    now = Monitor(simple(national={"A_NVMAXREDADH2_ms2": rule}, target=LOA)).step(9900, 70)
    assert now.indication_distance_m is now.target_speed_kmh is now.time_to_indication_s is None


@pytest.mark.clause("3.13.9.2.7")
@pytest.mark.parametrize(
    ("speed", "status"), [(75.9, "overspeed"), (76.1, "warning"), (77.6, "intervention")]
)
def test_the_ceiling_margins_apply_to_the_speed_of_an_loa(speed, status):
    assert Monitor(simple(target=LOA)).step(9999, speed).status == status


@pytest.mark.clause("3.13.10.4.14")
def test_one_target_triggers_a_command_and_only_all_revoke_it():
    """Below the restriction's speed it would revoke, but the train is still past the EOA's P."""
    restriction = {"from_m": 9900, "to_m": 9950, "speed_kmh": 100}
    monitor = Monitor(simple(speed_restrictions=[restriction]))
    assert monitor.step(9521, 72).service_brake
    assert monitor.step(9530, 70).service_brake
    assert not monitor.step(9540, 30).service_brake


@pytest.mark.clause("3.13.10.6.2")
def test_a_service_brake_outlasts_the_change_to_target_speed_monitoring():
    monitor = Monitor(simple({"max_speed_kmh": 70}, {"Q_NVSBTSMPERM": False}))
    assert monitor.step(9000, 76).service_brake
    now = monitor.step(9400, 72)
    assert (now.monitoring, now.service_brake) == ("TSM", True)


@pytest.mark.clause("3.13.9.3.6.5")
def test_feedback_does_not_move_the_indication():
    """With T_bs1 locked at zero P moves by 80 m, but I stays 400 + 17 * 20 m in rear."""
    case = simple(None, {"Q_NVSBFBPERM": True}, {"service_brake_feedback": True})
    eoa = Setting(engine_for("4.0.0"), BrakingDocument(case)).route.ends[0]
    limits = eoa.rules.limits(braking.Moment(V_est=20, Q_Tbslocked=True))
    assert (limits.d_P, limits.d_I) == pytest.approx((9520, 9260))


@pytest.mark.clause("3.13.11.2", "3.13.11.4")
def test_the_svl_gives_the_perturbation_location_if_the_emergency_brake_is_the_weaker():
    """At 20 m/s: 800 m on the EBD, and 2 + 4 + 4 + 9 s before it."""
    case = simple({"brake_model": model(0.25), "max_speed_kmh": 72})
    assert Curves(case).locations["PERTURBATION"] == pytest.approx(800 + 19 * 20)


@pytest.mark.clause("3.11.11.8")
@pytest.mark.parametrize(("distance", "speed"), [(1030, 70), (1020, 65)])
def test_the_ebd_limits_a_braking_distance_for_the_service_brake_too(distance, speed):
    """At 75.5 km/h, with an emergency brake of 0.25 m/s2: 7 V + 2 V^2 = 1026.5 m."""
    order = {"from_m": 2000, "to_m": 3000, "distance_m": distance, "brake": "service"}
    case = simple({"brake_model": model(0.25)}, braking_distances=[order])
    assert Curves(case).targets[0].speed_kmh == speed


@pytest.mark.clause("3.13.2.3.7.9")
def test_a_national_value_inhibits_the_compensation_of_the_speed():
    case = simple(national={"Q_NVINHSMICPERM": True}, assumptions={"V_ura": 3.6})
    assert Curves(case).limits(72)["EBI"] == pytest.approx(240)


@pytest.mark.clause("3.13.9.4.8.1")
def test_the_calculated_release_speed_ignores_the_acceleration():
    target = RELEASE | {"release_speed_kmh": None, "release_speed_mode": "onboard"}
    case = simple(target=target, level=2, reference_balise_m=9900)
    shown = Monitor(case).step(9990, 10, 0.5).release_speed_kmh
    assert shown == pytest.approx((math.sqrt(4 + 2 * 156) - 2) * 3.6, abs=0.1)


@pytest.mark.clause("3.13.11.7.1.2")
def test_a_perturbation_location_is_never_beyond_the_loa(monkeypatch):
    """No shipped formula puts the I limit there, so one that does stands in."""
    route = Setting(engine_for("4.0.0"), BrakingDocument(simple(target=LOA))).route
    monkeypatch.setattr(route.ends[0].rules, "d_I_steady", lambda speed: 10_050)
    assert route.indication_on_mrsp(route.ends[0])[0] == 10_000
