"""Train Data from the driver and from other sources, and the safe consist length."""

import pytest

from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import Consist, Steps
from etcs.model.contract import Data, Level, Mode
from etcs.model.supervision.speed_monitoring import SpeedMonitoring

from helpers.authorities import ma, track
from helpers.inside import Inside
from helpers.supervised import KMH, brakes, flat, on_authority, running, towards

BEHIND = Consist(0, 0, 0, 300, 290, 310)
AROUND = Consist(50, 45, 55, 300, 290, 310)


def notices(rig):
    return [event.text for event in rig.logged("notice")]


@pytest.mark.clause("3.18.3.2", "3.18.3.3")
def test_the_driver_changes_it_at_standstill_only():
    rig = towards()
    out = rig.driver("enter_train_data", max_speed=80 * KMH, length=350)
    assert (out.limits.mrsp, out.train_data.length) == (80 * KMH, 350)
    rig.move(10)
    assert rig.driver("enter_train_data", max_speed=60 * KMH).limits.mrsp == 80 * KMH
    assert Inside(rig).train.changes == 1


@pytest.mark.clause("3.18.3.2.2", "3.18.3.2.3", "A.3.11")
@pytest.mark.parametrize(
    ("entered", "words"),
    [
        ({"N_AXLE": 4}, "cannot enter"),
        ({"traction": ()}, "cannot enter"),
        ({"length": 4096}, "not within"),
        ({"length": 100.5}, "resolution"),
        ({"length": "long"}, "not within"),
        ({"length": float("nan")}, "not within"),
        ({"max_speed": 82 * KMH}, "resolution"),
        ({"max_speed": 605 * KMH}, "not within"),
        ({"brake_percentage": 9}, "not within"),
        ({"M_AXLELOADCAT": 13}, "no value"),
        ({"brake_position": "R"}, "none of"),
    ],
)
def test_what_the_driver_may_not_enter_is_refused(entered, words):
    rig = towards()
    before = rig.out.train_data
    assert rig.driver("enter_train_data", **entered).train_data == before
    assert words in rig.logged("refused")[0].text


@pytest.mark.clause("3.13.2.2.1.3", "3.13.2.2.5.1", "3.13.3.2.1", "3.13.3.2.2")
@pytest.mark.parametrize(
    ("train", "converted"),
    [
        ({"length": 900, "max_speed": 200 * KMH}, True),
        ({"length": 901}, False),
        ({"length": 1500, "brake_position": "freight_G"}, True),
        ({"max_speed": 205 * KMH}, False),
        ({"brake_percentage": 29}, False),
    ],
)
def test_the_conversion_model_is_used_within_its_limits(train, converted):
    """It gives 0.826 * 0.7 * 0.9 m/s2, and the braking model 1 m/s2."""
    rig = towards(train={"brake_percentage": 100} | train)
    svl = Inside(rig)[SpeedMonitoring].monitor.route.ends[1]
    assert 2000 - svl.ebd.location(20) == pytest.approx(200 / (0.826 * 0.63 if converted else 1))


@pytest.mark.clause("3.13.2.2.6.1", "3.13.2.2.9.2.1")
@pytest.mark.parametrize(
    ("train", "interfaces", "words"),
    [
        ({"brake_models": ()}, {}, "no braking models"),
        ({"brake_models": (brakes(Steps((1, 1), ())),)}, {}, "no step function"),
        ({"Kn_plus": flat(10.1)}, {}, "Kn"),
        ({}, {"ep": "emergency_only"}, "Table 3"),
        ({}, {"regenerative": "both_models"}, "without regenerative"),
        ({"brake_percentage": 100, "T_brake_basic_sb": 9}, {}, "above 4.6 s"),
    ],
)
def test_a_train_that_cannot_be_supervised_is_refused(train, interfaces, words):
    with pytest.raises(ValueError, match=words):
        running(train=train, interfaces=interfaces)


@pytest.mark.parametrize(("inactive", "time"), [(0, 3), (SpecialBrake.ep, 4.6)])
def test_a_lambda_train_has_its_shorter_service_time_only_with_its_special_brakes(inactive, time):
    train = {"brake_percentage": 100, "T_brake_basic_sb": 3}
    rig = towards(train=train, interfaces={"ep": "service_only"})
    rig.set(inactive_brakes=inactive)
    assert Inside(rig)[SpeedMonitoring].monitor.route.ends[0].rules.T_bs == pytest.approx(time)


@pytest.mark.clause("3.18.3.3.1")
def test_moving_during_the_entry_brakes():
    rig = towards()
    rig.driver("select_train_data")
    assert rig.move(0.5, 3).brake_reasons == ("moved_in_data_entry",)
    rig.wait(1)
    assert not rig.driver("ack_brake").service_brake


@pytest.mark.clause("3.18.3.7")
@pytest.mark.parametrize(
    ("entered", "left"),
    [({"M_LOADINGGAUGE": 3}, 0), ({"NC_CDTRAIN": 5}, 0), ({"M_AIRTIGHT": 1}, 2000), ({}, 2000)],
)
def test_another_category_or_gauge_ends_the_authority_at_the_train(entered, left):
    assert towards().driver("enter_train_data", **entered).limits.to_end == left


@pytest.mark.clause("3.18.3.8")
def test_behind_a_train_that_has_grown_the_track_is_unknown():
    rig = on_authority(ma(2000), *track())
    rig.move(500)
    assert not rig.wait(1).desk.entering
    rig.driver("enter_train_data", length=200)
    assert [rig.move(at).desk.entering for at in (599, 601)] == [True, False]


@pytest.mark.clause("5.17.2.2", "3.18.3.6")
def test_another_source_changes_the_speed_on_the_move():
    rig = towards()
    rig.move(10)
    out = rig.set(train_data={"max_speed": 80 * KMH})
    assert (out.limits.mrsp, out.service_brake) == (80 * KMH, False)
    assert (notices(rig), Inside(rig).train.changes) == (["Train data changed"], 1)


@pytest.mark.clause("5.17.2.2", "3.14.1.7.2", "3.18.3.7")
def test_another_category_on_the_move_stops_the_train_first():
    rig = towards()
    rig.move(10)
    out = rig.set(train_data={"NC_CDTRAIN": 5})
    assert (out.brake_reasons, out.train_data.NC_CDTRAIN) == (("train_data_change",), 2)
    assert rig.wait(1).brake_acknowledgement
    out = rig.driver("ack_train_data_change")
    assert (out.service_brake, out.train_data.NC_CDTRAIN, out.limits.to_end) == (False, 5, 0)


@pytest.mark.clause("5.17.2.2")
def test_without_an_authority_another_category_needs_no_stop():
    rig = running()
    rig.move(10)
    out = rig.set(train_data={"NC_CDTRAIN": 5})
    assert (out.service_brake, out.train_data.NC_CDTRAIN) == (False, 5)


@pytest.mark.clause("5.17.2.2", "3.18.3.6")
def test_what_needs_validation_waits_for_the_driver():
    rig = towards(validated_items=frozenset({"length"}))
    rig.move(10)
    out = rig.set(train_data={"length": 150})
    assert (out.service_brake, out.train_data_requested) == (True, False)
    rig.wait(1)
    out = rig.driver("ack_train_data_change")
    assert (out.service_brake, out.train_data_requested, out.train_data.length) == (
        False,
        True,
        100,
    )
    out = rig.driver("enter_train_data")
    assert (out.train_data_requested, out.train_data.length) == (False, 150)


@pytest.mark.clause("5.17.2.2")
def test_validation_waits_for_the_end_of_a_trip():
    rig = running(Mode.PT, validated_items=frozenset({"length"}))
    assert not rig.set(train_data={"length": 150}).train_data_requested
    rig.driver("select_start")
    out = rig.driver("ack_sr")
    assert (out.mode, out.train_data_requested) == (Mode.SR, True)


def test_what_is_no_train_data_is_ignored():
    rig = towards()
    for given in ({"colour": 1}, {"length": -1}):
        assert rig.set(train_data=given).train_data.length == 100
    assert len(rig.logged("ignored")) == 2


@pytest.mark.clause("3.18.3.2.4", "3.18.3.2.5")
def test_the_train_length_follows_the_consist_and_stays_in_a_mission():
    waiting, started = running(Mode.SB), towards()
    waiting.set(consist=AROUND)
    started.set(consist=BEHIND)
    assert [Inside(rig).train.length for rig in (waiting, started)] == [365, 310]
    waiting.set(consist=None)
    started.set(consist=None)
    assert [Inside(rig).train.length for rig in (waiting, started)] == [100, 310]


@pytest.mark.clause("3.18.3.5")
def test_vehicles_in_front_of_the_engine_leave_no_valid_train_data():
    rig = running(Mode.SB, level=Level.L1, lrbg=(1, 1))
    rig.driver("enter_driver_id", id="a")
    rig.driver("enter_train_data")
    rig.driver("enter_running_number", number=1)
    assert rig.driver("select_start").requests == ("SR",)
    rig.set(consist=AROUND)
    assert rig.driver("ack_sr").mode == Mode.SB
    rig.driver("enter_driver_id", id="a")
    rig.driver("enter_train_data")
    assert not Inside(rig).stored(Data.train_data)
    assert "in front of the engine" in rig.logged("refused")[-1].text
    assert towards().set(consist=AROUND).mode == Mode.SB


def manoeuvring():
    rig = running(Mode.SM, Level.L2, eoa=1000, lrbg=(1, 1))
    rig.set(consist=AROUND)
    return rig


@pytest.mark.clause("3.18.3.9")
def test_a_manoeuvre_uses_the_default_train_data():
    rig = manoeuvring()
    assert rig.set(train_data={"max_speed": 20 * KMH}).limits.mrsp == 140 * KMH


@pytest.mark.clause("4.4.21.1.12", "3.14.1.7.6", "3.18.3.2.5.1")
def test_a_manoeuvre_stops_when_the_consist_length_is_lost():
    rig = manoeuvring()
    rig.move(100)
    out = rig.set(consist=None)
    assert (out.brake_reasons, out.limits.to_end) == (("consist_length_lost",), 1000 - 100 - 50)
    out = rig.wait(1)
    assert (out.service_brake, out.limits.to_end) == (False, 0)
    assert notices(rig) == ["Safe consist length no longer available"]
