"""The rules of 4.4 that need an RBC: Supervised Manoeuvre, and two of other modes."""

from dataclasses import replace

import pytest

from etcs.model.braking.train_data import Consist, Train
from etcs.model.contract import Mode
from etcs.telegrams import packets

from helpers.authorities import USUAL, kmh, ma, track
from helpers.cabs import NOW, area, brakes, order, profile, refusals
from helpers.radios import Radio

clause = pytest.mark.clause
CONSIST = Consist(front=0, front_min=0, front_max=0, rear=100, rear_min=100, rear_max=100)


def manoeuvring(direction=1, rig=None):
    """It may run at 30 km/h for 900 m from the group at which it stands."""
    rig = rig or Radio(mode=Mode.SR)
    rig.set(consist=CONSIST)
    rig.driver("select_sm")
    held = [replace(packet, Q_DIR=direction) for packet in (ma(900, level=2), *track())]
    rig.ask(131, "ManoeuvreAuthorisation", *held, V_SM=6)
    return rig


@clause("4.4.21.1.3")
def test_it_cannot_be_selected_without_the_consist_length():
    rig = Radio(mode=Mode.SR)
    rig.driver("select_sm")
    assert (refusals(rig), rig.every(131)) == ([("select_sm", "4.4.21.1.3")], [])


@clause("6.6.2.3.7", "6.6.4.3.1")
@pytest.mark.parametrize(("version", "offered"), [("1.1", False), ("2.2", False), ("2.3", True)])
def test_older_system_versions_do_not_offer_it(version, offered):
    rig = Radio(version, mode=Mode.SR)
    rig.set(consist=CONSIST)
    rig.driver("select_sm")
    assert (not refusals(rig)) == offered


@clause("4.4.21.1.4")
def test_it_runs_on_the_default_train_data():
    rig = Radio(mode=Mode.SR, equipment={"train": Train(max_speed=25 / 3.6)})
    rig.driver("enter_train_data", max_speed=10 / 3.6)
    rig.ask(129, "TrainDataAcknowledgement")
    assert kmh(rig.out.limits.mrsp) == 10
    assert kmh(manoeuvring(rig=rig).out.limits.mrsp) == 25


@clause("4.4.21.1.5", "4.4.21.1.6")
def test_entering_is_shown_until_the_consist_is_on_known_track():
    rig = manoeuvring()
    out = rig.move(99)
    assert (out.mode, out.desk.entering, rig.move(101).desk.entering) == ("SM", True, False)


@clause("4.4.21.1.8", "4.4.21.1.9", "3.11.7.1.2")
def test_it_is_supervised_up_to_its_eoa():
    rig = manoeuvring()
    assert (kmh(rig.move(500, 30).speed.permitted), brakes(rig)) == (30, set())
    out = rig.move(895, 30)
    assert (out.speed.target_speed, brakes(rig)) == (0, {"speed_and_distance"})


@clause("4.4.21.1.9", "4.4.21.1.13")
@pytest.mark.parametrize(("direction", "controller"), [(1, "forward"), (0, "backward")])
def test_driver_and_train_are_told_the_way_of_the_ma(direction, controller):
    out = manoeuvring(direction).out
    assert out.desk.authorised_direction == controller
    assert out.train_status == (True, False, bool(direction))


@clause("4.4.21.1.10")
def test_a_new_authorisation_is_asked_for_at_standstill():
    rig = manoeuvring()
    rig.move(5)
    rig.driver("select_sm")
    assert len(rig.every(131)) == 1
    rig.wait(1)
    rig.driver("select_sm")
    assert len(rig.every(131)) == 2


@clause("4.4.21.1.11")
def test_a_level_order_waits_for_the_end_of_the_manoeuvre():
    rig = manoeuvring()
    rig.group(order(NOW, "L0"))
    rig.group(order(5, 7))
    assert rig.move(20).level == "L2"
    rig.wait(1)
    assert rig.driver("select_exit_sm").level == "L0"


@clause("4.4.12.1.5")
def test_on_sight_asks_whether_the_track_ahead_is_free():
    rig = Radio()
    rig.hear("MovementAuthority", ma(900, level=2), *track(), profile(area("OS", 0, 900)))
    rig.hear("TrackAheadFreeRequest", D_TAFDISPLAY=0, L_TAFDISPLAY=100)
    out = rig.move(1)
    assert (out.mode, out.radio_display.track_ahead_free) == ("OS", True)


@clause("4.4.18.1.7")
def test_a_reversing_train_reports_its_driving_cab():
    rig = Radio()
    rig.general(
        packets.ReversingArea(**USUAL, D_STARTREVERSE=0, L_REVERSEAREA=100),
        packets.ReversingSupervision(**USUAL, D_REVERSE=100, V_REVERSE=4),
    )
    rig.move(50)
    rig.wait(1)
    rig.set(controller="backward")
    rig.driver("ack_rv")
    rig.move(30)
    rig.wait(1)
    report = rig.last(136)[0]
    distance = rig.standard.decode.D_LRBG(report["D_LRBG"], report["Q_SCALE"])
    assert (report["M_MODE"], report["Q_DIRLRBG"], distance) == (14, 1, pytest.approx(30))


@clause("3.18.4.5.4")
def test_a_running_number_from_another_source_is_sent_to_the_rbc_once():
    rig = Radio()
    rig.set(running_number=12)
    rig.wait(2)
    assert [sent[5]["NID_OPERATIONAL"] for sent in rig.every(136) if 5 in sent] == [0x12FFFFFF]
