"""Backing in Post Trip (4.4.14) and in Reversing (3.15.4, 4.4.18, 5.13)."""

import pytest

from etcs.telegrams import packets

from helpers.authorities import USUAL, ma
from helpers.cabs import authority, brakes, danger_for_sh, limit_at, stop_if_in_sr, train

clause = pytest.mark.clause


def reversing_area(start, length):
    return packets.ReversingArea(**USUAL, D_STARTREVERSE=start, L_REVERSEAREA=length)


def limits(distance, speed=20):
    return packets.ReversingSupervision(**USUAL, D_REVERSE=distance, V_REVERSE=speed // 5)


def stopped_at(location, *content):
    """By default the area reaches from 100 m to 200 m, and a train may back to 50 m."""
    rig = train("SR")
    rig.group(*authority(), *(content or (reversing_area(100, 100), limits(150))))
    rig.move(location, 60)
    rig.wait(1)
    return rig


def reverse(rig):
    rig.set(controller="backward")
    rig.driver("ack_rv")
    return rig


def pass_backwards(rig, *content):
    """The train backs 4 m, to the group's reference balise."""
    here = rig.inputs.odometer
    telegrams = [rig.telegram(N_PIG=1, NID_BG=7), rig.telegram(*content, NID_BG=7)]
    return rig.balises(telegrams, at=[here - 1, here - 4])


@clause("4.4.14.1.3", "4.4.14.1.3.2", "3.14.1.7.4", "3.6.7.2")
def test_post_trip_brakes_beyond_its_distance_and_for_any_further_backing():
    rig = train("PT", nv={"D_NVPOTRP": 50})
    rig.set(controller="backward")
    assert not rig.move(-49).service_brake
    out = rig.move(-51)
    assert (out.service_brake, out.emergency_brake, brakes(rig)) == (True, False, {"pt_distance"})
    assert rig.driver("ack_brake").service_brake
    assert rig.wait(1).service_brake
    assert not rig.driver("ack_brake").service_brake
    assert rig.move(-51.1).service_brake


@clause("4.4.14.1.3")
def test_the_distance_counts_from_the_entry_into_post_trip():
    rig = train("SR", nv={"D_NVPOTRP": 50})
    rig.group(stop_if_in_sr())
    rig.move(100)
    rig.wait(1)
    rig.driver("ack_trip")
    rig.set(controller="backward")
    assert (rig.move(51).service_brake, rig.move(49).service_brake) == (False, True)


@clause("4.4.14.1.4")
def test_nothing_trips_a_train_that_backs_in_post_trip():
    rig = train("PT")
    rig.set(controller="backward")
    assert pass_backwards(rig, stop_if_in_sr(), danger_for_sh(), ma(0, main=0)).mode == "PT"


@clause("3.15.4.4", "3.15.4.7", "5.13.1.3")
@pytest.mark.parametrize(
    ("location", "inside"), [(99, False), (101, True), (199, True), (201, False)]
)
def test_reversing_is_permitted_at_standstill_in_the_area(location, inside):
    rig = stopped_at(location)
    assert rig.out.desk.reversing_permitted == inside
    assert not rig.move(location + 0.5).desk.reversing_permitted


def test_an_area_without_its_distance_and_speed_permits_nothing():
    assert not stopped_at(150, reversing_area(100, 100)).out.desk.reversing_permitted


@clause("3.15.4.1.1")
def test_a_new_area_replaces_the_old_one():
    rig = stopped_at(150)
    rig.group(reversing_area(500, 100), limits(150))
    assert not rig.wait(1).desk.reversing_permitted


@clause("5.13.1.4", "5.13.1.5", "4.4.18.1.3", "4.4.18.1.5")
def test_the_direction_controller_brings_the_request():
    rig = stopped_at(150)
    assert rig.driver("ack_rv").mode == "FS"
    assert rig.set(controller="backward").requests == ("RV",)
    out = rig.driver("ack_rv")
    assert (out.mode, limit_at(rig), out.reversing_distance) == ("RV", 20, pytest.approx(100))


@clause("3.15.4.2.1", "3.15.4.5", "3.15.4.8", "4.4.18.1.3", "4.4.18.1.4", "3.14.1.7.1")
def test_the_emergency_brake_comes_beyond_the_distance_and_for_any_further_backing():
    rig = reverse(stopped_at(150))
    assert not rig.move(51, 20).emergency_brake
    assert rig.move(49).emergency_brake
    assert rig.wait(1).emergency_brake
    assert not rig.driver("ack_rv_distance").emergency_brake
    assert rig.move(48.9).emergency_brake


@clause("3.15.4.3", "3.14.1.7.1", "5.13.1.6", "3.15.4.2.1")
def test_a_longer_distance_releases_the_brake():
    rig = reverse(stopped_at(150))
    rig.move(49, 20)
    out = pass_backwards(rig, limits(180, 25))
    assert (out.emergency_brake, limit_at(rig)) == (False, 25)
    assert out.reversing_distance == pytest.approx(25)


@clause("5.13.1.7", "3.15.4.2.1")
def test_a_new_area_moves_the_reference():
    rig = reverse(stopped_at(150))
    out = pass_backwards(rig, reversing_area(0, 10), limits(40))
    assert out.reversing_distance == pytest.approx(30)


@clause("3.15.4.2.1", "A.3.4.1.3")
def test_a_shortened_ma_cuts_the_area_but_leaves_the_reference():
    rig = stopped_at(120)
    rig.group(ma(30))
    rig.wait(1)
    assert reverse(rig).out.reversing_distance == pytest.approx(73)
    rig = stopped_at(10)
    rig.group(ma(50))
    rig.group(*authority())
    rig.move(150)
    assert not rig.wait(1).desk.reversing_permitted


@clause("4.4.18.1.10", "4.4.18.1.11")
def test_reversing_ignores_faults_of_balises_and_of_their_antenna():
    rig = reverse(stopped_at(190, reversing_area(100, 100), limits(32767)))
    rig.balises([rig.telegram(NID_BG=7), None], at=[185, 182])
    rig.set(btm_alarm=True)
    assert (rig.move(-200, 20).mode, rig.logged("brake")) == ("RV", [])


@clause("4.4.14.1.3.2")
def test_once_the_post_trip_distance_was_exceeded_running_forward_wins_none_of_it_back():
    rig = train("PT", nv={"D_NVPOTRP": 10})
    rig.set(controller="backward")
    rig.move(-10.5, 5)
    rig.wait(1)
    rig.driver("ack_brake")
    assert not rig.move(-9, 2).service_brake
    rig.move(-9.5)
    assert brakes(rig) == {"pt_distance"}
