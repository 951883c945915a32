"""Speed and distance monitoring, through the running on-board."""

import copy
import math
import pickle
from itertools import pairwise

import pytest

from etcs.model.braking.track import End
from etcs.model.braking.train_data import NormalService
from etcs.model.contract import Level, Mode
from etcs.model.interface.cycle import Balise
from etcs.model.supervision.speed_monitoring import SpeedMonitoring
from etcs.telegrams import packets

from helpers.authorities import CALCULATED, gradient, ma, ssp, track, tsr
from helpers.inside import Inside
from helpers.supervised import KMH, brakes, brief, flat, national, on_authority, running, towards


def profile(kind, start, length=200, speed=None, svl=0):
    area = {"D_MAMODE": start, "M_MAMODE": kind, "V_MAMODE": 127 if speed is None else speed // 5}
    area |= {"L_MAMODE": length, "L_ACKMAMODE": 0, "Q_MAMODE": svl}
    slot = next(slot.name for slot in packets.ModeProfile.SLOTS if slot.counter)
    return packets.ModeProfile.of({"Q_DIR": 1, "Q_SCALE": 1, slot: [area]})


@pytest.mark.clause("3.13.2.3.6.1", "3.13.10.2.2", "3.13.2.2.3.1.6", "3.13.2.2.8.1")
def test_a_train_that_does_not_brake_meets_each_limit_and_the_log_says_which():
    rig = towards()
    assert [brief(rig.move(at, 72)) for at in (1259, 1261, 1441, 1481, 1521, 1761)] == [
        "CSM normal",
        "TSM indication",
        "TSM overspeed",
        "TSM warning TCO",
        "TSM intervention TCO SB",
        "TSM intervention TCO EB",
    ]
    service, emergency = rig.logged("brake")
    assert "t10 of Table 9" in service.text
    assert "emergency brake" in emergency.text
    assert "t13 of Table 9" in emergency.text
    assert service.clause == emergency.clause == "3.13.10.4.10.1"
    assert any("traction cut-off" in e.text and "t7" in e.text for e in rig.logged("supervision"))
    assert rig.move(1770, 10).emergency_brake
    assert brief(rig.wait(1)) == "TSM indication"


@pytest.mark.clause("3.13.10.2.1", "3.13.10.4.5")
def test_what_the_driver_sees_and_what_is_plotted():
    """P is read off the SBD 8 s ahead and the SBI 4 s ahead; the EBI off the EBD 2 s ahead."""
    rig = towards()
    out = rig.move(1479, 72)
    assert out.speed == pytest.approx((20, "TSM", "overspeed", 19, 21, 0, 521, None, None))
    assert out.limits[2:] == pytest.approx((140 * KMH, 19, 21, math.sqrt(2 * 481), None, 521, 521))
    assert [e.clause for e in rig.logged("supervision")] == ["3.13.10.6.1", "3.13.10.4.5"]


@pytest.mark.clause("3.11.7.1")
@pytest.mark.parametrize(
    ("mode", "level", "limit"),
    [(Mode.SH, Level.L1, 30), (Mode.SR, Level.L1, 40), (Mode.UN, Level.L0, 100)],
)
def test_the_ceiling_of_a_mode_is_its_national_value(mode, level, limit):
    rig = running(mode, level)
    assert brief(rig.move(10, limit)) == "CSM normal"
    assert brief(rig.move(20, limit + 5.6)) == "CSM intervention SB"
    assert "t4 of Table 5" in rig.logged("brake")[0].text
    assert brief(rig.move(30, limit)) == "CSM normal"


@pytest.mark.clause("3.11.7.1", "3.11.7.1.1")
@pytest.mark.parametrize(("kind", "speed", "limit"), [(0, None, 30), (0, 50, 50), (2, None, 100)])
def test_the_speed_of_a_mode_profile_prevails_even_if_it_is_higher(kind, speed, limit):
    rig = on_authority(ma(3000), *track(), profile(kind, 0, 1000, speed))
    assert rig.out.limits.mrsp == pytest.approx(limit * KMH)


@pytest.mark.clause("3.11.7.1.3")
def test_the_speed_that_the_driver_enters_for_staff_responsible_prevails():
    rig = running()
    assert rig.driver("enter_sr_limits", speed=60 * KMH).limits.mrsp == pytest.approx(60 * KMH)


@pytest.mark.clause("3.13.2.2.13.1")
@pytest.mark.parametrize(("mode", "limit"), [(Mode.SR, 20), (Mode.SH, 30)])
def test_the_maximum_train_speed_counts_where_the_mode_has_train_data(mode, limit):
    assert running(mode, train={"max_speed": 20 * KMH}).out.limits.mrsp == limit * KMH


@pytest.mark.clause("4.4.8.1.10", "4.4.11.1.7")
@pytest.mark.parametrize(("mode", "limit"), [(Mode.SH, 30), (Mode.SR, 40)])
def test_the_permitted_speed_is_shown_only_on_request(mode, limit):
    rig = running(mode)
    assert (rig.out.speed.status, rig.out.speed.permitted) == ("normal", None)
    assert rig.driver("toggle_speed_info").speed.permitted == pytest.approx(limit * KMH)


def test_nothing_is_monitored_in_trip_and_the_brake_is_the_trips():
    rig = towards(100)
    out = rig.move(101, 72)
    assert (out.mode, out.limits, out.speed.permitted) == (Mode.TR, None, None)
    assert (out.brake_reasons, out.traction_cut_off) == (("tripped",), False)


@pytest.mark.clause("3.13.2.3.2.1", "3.13.2.2.11.1", "3.13.8.2.2")
def test_a_restriction_that_arrives_on_the_way_is_braked_for_and_lasts_for_the_whole_train():
    rig = on_authority(ma(4000), *track())
    assert brief(rig.move(1000, 100)) == "CSM normal"
    out = rig.group(tsr(200, 100, 40, rear=True))
    assert (brief(out), out.speed.target_speed) == ("TSM intervention TCO EB", 40 * KMH)
    assert "Table 8" in rig.logged("brake")[0].text
    assert [rig.move(at, 30).limits.mrsp / KMH for at in (1399, 1401)] == pytest.approx([40, 120])


@pytest.mark.clause("3.13.2.3.3.1")
def test_the_gradient_moves_the_indication():
    rig = on_authority(ma(2000), ssp((0, 140), (3000, None)), gradient((0, -10), (3000, None)))
    expected = 200 / (0.5 - 9.81 * 10 / 1020) + 17 * 20
    assert rig.move(1000, 72).planning.indication == pytest.approx(1000 - expected)


def test_a_descent_that_the_brakes_cannot_hold_gives_the_emergency_brake_and_no_exception():
    steep = gradient((0, 0), (1500, -200), (3000, None))
    rig = on_authority(ma(2000), ssp((0, 140), (3000, None)), steep)
    assert rig.out.emergency_brake
    assert "cannot hold the train" in rig.logged("brake")[0].text
    assert not rig.group(ma(2000), *track()).emergency_brake


@pytest.mark.clause("3.13.10.2.3", "3.13.2.2.7.1")
def test_without_a_service_brake_the_emergency_brake_stands_in():
    rig = running(interfaces={"service_brake": False})
    assert brief(rig.move(10, 46)) == "CSM intervention EB"
    assert brief(rig.move(20, 40)) == "CSM normal"


@pytest.mark.clause("3.13.2.2.7.2")
def test_feedback_of_the_brake_pressure_moves_the_service_brake_intervention():
    rig = towards(interfaces={"feedback": True}, values={"Q_NVSBFBPERM": True})
    rig.set(brake_pressure=500)
    rig.wait(4)
    rig.move(1300, 72)
    rig.set(brake_pressure=440)
    assert [rig.move(at).service_brake for at in (1599, 1601)] == [False, True]


@pytest.mark.clause("3.13.10.2.6", "3.13.10.2.7")
@pytest.mark.parametrize(("level", "trip"), [(Level.L2, 100), (Level.L1, 110)])
def test_the_front_end_trips_in_level_2_and_the_antenna_in_level_1(level, trip):
    rig = towards(100, level=level, antenna_to_front=10)
    assert [rig.move(trip + way, 5).mode for way in (0, 0.1)] == [Mode.FS, Mode.TR]


@pytest.mark.clause("A.3.5.2")
def test_a_group_read_in_the_cycle_that_passes_the_eoa_comes_first():
    rig = on_authority(ma(100, dp=(200, 40)), *track())
    rig.move(95, 20)
    first, second = (
        rig.telegram(*given, NID_BG=9, N_PIG=n) for n, given in enumerate([[ma(900)], []])
    )
    rig.inputs.odometer, rig.inputs.time = 101, 100
    out = rig.settle(balises=(Balise(first, 96), Balise(second, 99)))
    assert out.mode == Mode.FS


@pytest.mark.clause("3.13.10.2.6")
@pytest.mark.parametrize(("distance", "mode"), [(980, Mode.FS), (995, Mode.TR)])
def test_in_level_2_a_group_that_linking_puts_at_the_eoa_trips_the_train(distance, mode):
    """The antenna is 10 m behind the front end, and the min safe front end 20 m."""
    rig = running(antenna_to_front=10, values={"Q_NVLOCACC": 20})
    link = {"D_LINK": distance + 20, "Q_NEWCOUNTRY": 0, "NID_BG": 7, "Q_LINKORIENTATION": 1}
    link |= {"Q_LINKREACTION": 2, "Q_LOCACC": 20}
    linking = packets.Linking.of({"Q_DIR": 1, "Q_SCALE": 1, "links": [link]})
    rig.group(ma(1000, dp=(200, 20)), *track(), linking)
    Inside(rig).signals.level = Level.L2
    assert rig.move(975, 10).limits.monitoring == "RSM"
    assert rig.group(NID_BG=7).mode == mode


@pytest.mark.clause("3.13.1.5", "3.15.10.5")
@pytest.mark.parametrize(("own_svl", "svl"), [(1, 1000), (0, 2100)])
def test_the_closest_eoa_and_the_closest_svl_are_supervised(own_svl, svl):
    rig = on_authority(ma(2000, dp=(100, 15)), *track(), profile(0, 1000, svl=own_svl))
    out = rig.move(900, 30)
    assert (out.limits.to_end, out.limits.to_svl, out.planning.end) == (100, svl - 900, (100, 0))
    assert (out.limits.monitoring, out.speed.release_speed) == ("TSM", None)
    assert rig.move(1001, 5).mode == Mode.OS


@pytest.mark.clause("3.13.1.5")
def test_an_loa_in_rear_of_a_temporary_eoa_stays_a_target():
    rig = on_authority(ma(1000, loa=(40, 1023)), *track(), profile(0, 3000))
    out = rig.move(800, 72)
    assert (out.speed.target_speed, out.planning.end) == (40 * KMH, (200, 40 * KMH))
    assert rig.move(1001, 30).mode == Mode.TR


def test_a_relocation_does_not_end_target_speed_monitoring():
    """A.3.5.1.1. The doubt of 50 m shrinks at a group that linking does not announce."""
    rig = on_authority(ma(4000), *track(), tsr(1000, 100, 40))
    rig.set(under_reading=50, over_reading=50)
    assert rig.move(600, 80).limits.monitoring == "TSM"
    rig.move(610, 45)
    assert rig.group().limits.monitoring == "TSM"
    assert sum(e.clause == "3.13.10.4.5" for e in rig.logged("supervision")) == 1


@pytest.mark.clause("3.8.6.1")
def test_a_shorter_authority_can_be_kept_only_from_in_rear_of_its_indication():
    rig = towards(5000)
    rig.move(1000, 72)
    judge = Inside(rig)[SpeedMonitoring].in_rear_of_indication
    assert [judge(End("EOA", at)) for at in (1741, 1739)] == [True, False]


@pytest.mark.clause("3.13.9.3.5.11", "3.13.9.3.5.12")
@pytest.mark.parametrize(("emergency", "limit"), [(1, 1820), (0.25, 1700)])
def test_where_a_crossing_may_be_passed_at_its_speed(emergency, limit):
    """At 10 m/s, P lies 100 + 80 m in rear by the SBD, or 200 + 100 m by a weak EBD."""
    rig = towards(5000, train={"brake_models": (brakes(emergency),)})
    reached = Inside(rig)[SpeedMonitoring].crossing_reached
    found = [rig.move(limit + way, 20) and reached(End("EOA", 2000), 10) for way in (-1, 1)]
    assert found == [None, pytest.approx(limit)]


@pytest.mark.clause("3.13.11.8")
def test_an_authority_is_due_t_mar_before_the_perturbation_location():
    """At 72 km/h that lies 740 m in rear, and 10 s at 76 km/h are 211.1 m."""
    rig = towards(line_speed=20)
    monitoring = Inside(rig)[SpeedMonitoring]
    monitoring.watch_perturbation(10)
    assert [rig.move(at, 30) and monitoring.ma_request_due for at in (1048, 1049)] == [False, True]


@pytest.mark.clause("3.15.10.1", "3.15.10.2", "3.15.10.3", "3.15.10.3.1")
def test_the_planning_area_measures_each_element_from_its_own_front_end():
    speeds = ssp((0, 120), (1500, 60), (2000, 100), (3500, 40), (4000, None))
    slopes = gradient((0, 0), (1200, 5), (3200, -5), (4000, None))
    rig = on_authority(ma(3000), speeds, slopes, values={"Q_NVLOCACC": 10})
    planning = rig.move(100, 50).planning
    assert [(d, round(v / KMH)) for d, v in planning.speeds] == [(0, 120), (1390, 60), (1910, 100)]
    assert (planning.gradients, planning.end) == ([(0, 0), (1100, 0.005)], (2900, 0))
    assert 0 < planning.indication < 2900
    assert rig.move(2900, 50).planning.indication is None


@pytest.mark.clause("3.15.10.4")
def test_the_planning_area_ends_at_the_first_stop():
    rig = on_authority(ma(3000), *track(), tsr(1003, 10, 0), tsr(2000, 10, 40, identity=2))
    assert (rig.out.planning.length, rig.out.planning.speeds[-1]) == (1000, (1000, 0))


@pytest.mark.clause("3.13.9.3.5.4", "3.13.2.2.3.1.9")
def test_a_weak_guidance_curve_gives_no_jump():
    """P is the nearer of the two curves at each speed, so it never rises on the way."""
    weak = {"normal_service": NormalService((flat(0.3),) * 3)}
    rig = on_authority(national(Q_NVGUIPERM=1), ma(3000), *track(speed=100), train=weak)
    firsts = [3 + rig.set(speed=kmh * KMH).planning.indication for kmh in range(5, 101, 5)]
    assert all(faster < slower for slower, faster in pairwise(firsts))
    assert firsts[-1] == pytest.approx(3000 - (100 * KMH) ** 2 / 0.6 - 9 * 100 * KMH)
    permitted = [rig.move(at, 50).speed.permitted for at in range(2560, 2800, 10)]
    assert all(0 < before - after < 0.6 for before, after in pairwise(permitted))
    assert permitted[0] == pytest.approx(math.sqrt(0.6 * 440))


@pytest.mark.clause("3.13.9.4.8.2", "3.13.9.4.9")
def test_a_farther_danger_point_never_lowers_the_release_speed():
    """The trip lies 10 m + 10 % of 200 m past the EOA; from there, 3 V + V^2 / 2 must fit."""

    def release(beyond):
        rig = on_authority(ma(200, dp=(beyond, CALCULATED)), *track(speed=60))
        return rig.move(199, 1).speed.release_speed

    found = [release(beyond) for beyond in (20, 50, 100, 200, 1000)]
    assert found == sorted(found)
    assert found[1] == pytest.approx(math.sqrt(9 + 2 * 20) - 3, abs=0.1 * KMH)
    assert (found[0], found[-1]) == pytest.approx((0, 60 * KMH))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_in_the_middle_of_an_intervention_goes_on_alike(clone):
    rig = on_authority(ma(2000, dp=(100, CALCULATED)), *track(), tsr(1500, 100, 40))
    rig.move(1300, 72)
    twin = clone(clone(rig))
    for at, kmh in ((1350, 60), (1400, 30), (1700, 30), (1990, 10)):
        assert twin.move(at, kmh) == rig.move(at, kmh)
    assert twin.events == rig.events


@pytest.mark.clause("3.11.11.3")
def test_the_speed_for_a_braking_distance_follows_the_train_and_nothing_else():
    """At 70 km/h the EBI speed needs 3 V + V^2 / 2 = 296 m, and 318 m with 3 s of traction."""
    area = {"D_PBD": 300, "Q_GDIR": 1, "G_PBDSR": 0, "Q_PBDSR": 0, "D_PBDSR": 0, "L_PBDSR": 900}
    slot = next(slot.name for slot in packets.PermittedBrakingDistance.SLOTS if slot.counter)
    order = {"Q_DIR": 1, "Q_SCALE": 1, "Q_TRACKINIT": 0, slot: [area]}
    rig = on_authority(ma(3000), *track(), packets.PermittedBrakingDistance.of(order))
    route = Inside(rig)[SpeedMonitoring].monitor.route
    assert rig.group().limits.mrsp == pytest.approx(70 * KMH)
    assert Inside(rig)[SpeedMonitoring].monitor.route is route
    assert rig.set(train_data={"T_traction_cut_off": 3}).limits.mrsp == pytest.approx(65 * KMH)
