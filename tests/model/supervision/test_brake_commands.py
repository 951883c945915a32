"""Undesirable movements, and how brake commands are held and released."""

import pytest

from etcs.model.contract import Level, Mode

from helpers.authorities import ma, track
from helpers.supervised import national, on_authority, running, towards


def reasons(out):
    return [str(reason) for reason in out.brake_reasons]


@pytest.mark.clause("3.14.2.2", "3.14.2.3", "3.14.2.4", "3.14.2.6", "3.6.7.2")
@pytest.mark.parametrize(
    ("cab", "controller", "way", "barred"),
    [
        ("A", "forward", 1, False),
        ("A", "forward", -1, True),
        ("A", "backward", 1, True),
        ("A", "backward", -1, False),
        ("A", "neutral", 1, True),
        ("A", "neutral", -1, True),
        ("B", "forward", 1, True),
        ("B", "forward", -1, False),
        ("A", None, -1, False),
    ],
)
def test_the_train_may_roll_two_metres_against_the_controller(cab, controller, way, barred):
    rig = running(Mode.SH)
    rig.driver("select_continue_sh")
    rig.set(cab=cab, controller=controller, passive_shunting_permitted=True)
    assert not rig.move(2 * way, 3).service_brake
    out = rig.move(2.1 * way)
    assert (out.service_brake, reasons(out)) == (barred, ["roll_away"] * barred)


def test_a_roll_is_forgotten_once_the_train_is_past_where_it_began():
    rig = running(Mode.SH)
    assert not any(rig.move(at, 3).service_brake for at in (-1.5, 10, 8.5, 9, 8))
    assert rig.move(7.9).service_brake


@pytest.mark.clause("3.14.1.5", "3.14.1.8", "3.14.1.9", "3.14.2.7")
def test_the_release_needs_standstill_and_an_acknowledgement_and_the_protection_starts_anew():
    rig = running(Mode.SH)
    assert not rig.move(-3, 3).brake_acknowledgement
    assert rig.driver("ack_roll_away").service_brake
    rig.move(-4.5)
    assert rig.wait(1).brake_acknowledgement
    assert rig.out.service_brake
    out = rig.driver("ack_roll_away")
    assert not (out.service_brake or out.brake_acknowledgement)
    assert [rig.move(at, 3).service_brake for at in (-6.5, -6.6)] == [False, True]


@pytest.mark.clause("3.14.3.1", "3.14.3.2", "3.14.3.4", "3.14.3.5", "4.4.14.1.3.1", "4.4.18.1.8")
@pytest.mark.parametrize(("mode", "barred"), [("FS", -1), ("SR", -1), ("PT", 1), ("RV", 1)])
def test_each_mode_bars_its_own_direction(mode, barred):
    rig = towards() if mode == "FS" else running(Mode(mode))
    rig.set(controller=None)
    assert reasons(rig.move(-barred * 10, 3)) == []
    assert reasons(rig.move(-barred * 8)) == []
    assert reasons(rig.move(-barred * 7.9)) == ["wrong_direction"]
    rig.wait(1)
    rig.driver("ack_wrong_direction")
    assert [rig.move(-barred * at, 3).service_brake for at in (6, 5.8)] == [False, True]


@pytest.mark.clause("4.4.7.1.5", "4.4.7.1.5.1", "4.4.7.1.5.3", "4.4.7.1.5.4")
@pytest.mark.parametrize("way", [1, -1])
def test_a_train_in_stand_by_may_not_move(way):
    rig = running(Mode.SB)
    rig.set(cab=None)
    assert not rig.move(2 * way, 3).service_brake
    out = rig.move(2.1 * way)
    assert (out.service_brake, reasons(out)) == (True, [])
    rig.wait(1)
    assert reasons(rig.set(cab="A")) == ["standstill_supervision"]
    assert not rig.driver("ack_standstill").service_brake
    assert [rig.move(at * way, 3).service_brake for at in (4.1, 4.2)] == [False, True]


@pytest.mark.clause("3.14.1.10", "3.14.1.10.1", "3.14.1.7.2")
def test_there_is_one_acknowledgement_for_each_clause():
    rig = towards()
    rig.move(-3, 3)
    out = rig.set(train_data={"M_AXLELOADCAT": 4})
    assert reasons(out) == ["roll_away", "train_data_change", "wrong_direction"]
    rig.wait(1)
    out = rig.driver("ack_roll_away")
    assert (reasons(out), out.service_brake) == (["train_data_change"], True)
    assert not rig.driver("ack_train_data_change").service_brake


@pytest.mark.clause("3.14.1.11", "3.14.1.11.1", "3.14.1.11.2")
def test_a_change_of_mode_revokes_some_reasons_and_keeps_the_brake_for_the_others():
    rig = running()
    rig.move(-3, 3)
    rig.wait(1)
    out = rig.driver("select_sh")
    assert (out.mode, reasons(out), out.service_brake) == (Mode.SH, ["roll_away"], True)
    out = rig.set(cab=None)
    assert (out.mode, out.service_brake) == (Mode.SB, False)


@pytest.mark.clause("3.14.1.2")
@pytest.mark.parametrize(("to", "kmh"), [(-3, 3), (10, 46)])
def test_the_emergency_brake_follows_a_service_brake_that_fails(to, kmh):
    rig = running()
    assert not rig.set(service_brake_failed=True).emergency_brake
    rig.set(service_brake_failed=False)
    out = rig.move(to, kmh)
    assert (out.service_brake, out.emergency_brake) == (True, False)
    assert rig.set(service_brake_failed=True).emergency_brake
    assert rig.set(service_brake_failed=False).emergency_brake
    rig.wait(1)
    assert not rig.driver("ack_brake").emergency_brake


@pytest.mark.clause("3.13.10.2.3")
def test_without_a_service_brake_a_roll_away_gives_the_emergency_brake():
    assert running(interfaces={"service_brake": False}).move(-3, 3).emergency_brake


@pytest.mark.clause("3.14.1.3", "4.4.13.1.2")
@pytest.mark.parametrize("level", [Level.L1, Level.L2])
def test_a_trip_brakes_in_every_cycle_until_it_is_acknowledged_at_standstill(level):
    rig, tripped = towards(100, level=level), []
    rig.cycle = 0.5
    rig.watchers.append(lambda _, out: out.mode == Mode.TR and tripped.append(out.emergency_brake))
    out = rig.move(200, 72)
    assert (out.mode, out.requests, reasons(out)) == (Mode.TR, (), ["tripped"])
    assert "EOA" in out.desk.trip_reason
    assert rig.driver("ack_trip").mode == Mode.TR
    assert rig.wait(2).requests == ("train_trip",)
    assert len(tripped) > 10
    assert all(tripped)
    out = rig.driver("ack_trip")
    assert (out.mode, out.emergency_brake) == (Mode.PT, False)


@pytest.mark.clause("3.18.2.11")
def test_a_new_roll_away_distance_counts_from_where_the_roll_began():
    rig = on_authority(national(D_NVROLL=100), ma(2000), *track())
    rig.set(controller="neutral")
    assert not rig.move(50, 5).service_brake
    assert not rig.group(national(D_NVROLL=60)).service_brake
    assert [rig.move(at).service_brake for at in (63, 63.1)] == [False, True]
