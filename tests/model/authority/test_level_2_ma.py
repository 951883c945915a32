"""MAs, requests to shorten them and emergency stops from the RBC. Its LRBG lies at 0 m."""

from dataclasses import replace

import pytest

from etcs.model.braking.train_data import Consist
from etcs.model.contract import Level, Mode
from etcs.telegrams import packets

from helpers.authorities import (
    FOR_EVER,
    USUAL,
    end_of,
    gradient,
    gradients_of,
    linking,
    ma,
    speeds_of,
    ssp,
    track,
    tsr,
)
from helpers.radios import NEXT, Radio, handover, level_order


def given(*lengths, **ending):
    rig = Radio(mode=Mode.SR)
    rig.hear("MovementAuthority", ma(*lengths, level=2, **ending), *track())
    return rig


@pytest.mark.clause("3.8.3.9")
def test_an_ma_counts_from_the_lrbg_that_its_message_names():
    rig = given(1000)
    rig.move(300, 100)
    rig.group()
    rig.hear("MovementAuthority", ma(2000, level=2))
    assert end_of(rig) == (2000, 2000, None)


@pytest.mark.clause("3.8.4.2.1", "3.8.4.3.1")
def test_timers_start_at_the_time_stamp():
    rig = given(1000)
    rig.wait(10)
    timed = ma(500, 500, level=2, timers=[None, (30, 100)], loa=(60, 20))
    rig.hear("MovementAuthority", timed, T_TRAIN=400)
    found = []
    for time in (23.9, 24.1, 33.9, 34.1):
        rig.set(time=time)
        found.append(end_of(rig)[0])
    assert found == ["LOA", 1000, 1000, 500]


@pytest.mark.clause("3.7.2.3")
def test_an_ma_without_a_gradient_ends_in_a_trip_at_the_border_and_the_record_says_why():
    rig = Radio(mode=Mode.SN, level=Level.NTC, nid_ntc=7)
    rig.hear("MovementAuthority", ma(1000, level=2), ssp((0, 120)), level_order(3, 100))
    assert not rig.logged("incomplete")
    rig.move(110)
    assert (rig.out.mode, rig.out.level) == ("TR", "L2")
    assert rig.logged("mode")[-1].details["conditions"] == ["39"]
    [event] = rig.logged("incomplete")
    assert ("no gradient" in event.text, "no SSP" in event.text) == (True, False)


@pytest.mark.clause("3.11.6.3.1")
def test_a_signal_s_speed_outlasts_level_1_until_a_level_2_ma():
    rig = Radio(mode=Mode.SR, level=Level.L1)
    rig.group(ma(2000, main=60), *track(), level_order(3, 100))
    rig.move(110)
    assert (rig.out.level, speeds_of(rig)[0]) == ("L2", (0, 60))
    rig.hear("MovementAuthority", ma(3000, level=2))
    assert speeds_of(rig)[0] == (0, 120)


@pytest.mark.clause("3.8.6.1", "3.8.6.2")
def test_a_shortening_is_granted_in_rear_of_its_indication_limit():
    rig = given(4000)
    rig.move(100, 100)
    rig.hear("ShorteningRequest", ma(3000, level=2, dp=(50, 15)))
    assert (end_of(rig), gradients_of(rig)) == ((3000, 3050, 15), [(0, 0), (3050, None)])
    assert 137 in rig.news()


@pytest.mark.clause("3.8.6.1")
def test_a_shortening_that_would_need_braking_now_is_refused():
    rig = given(4000)
    rig.move(100, 100)
    rig.hear("ShorteningRequest", ma(400, level=2))
    assert (end_of(rig), gradients_of(rig)) == ((4000, 4000, None), [(0, 0), (5000, None)])
    assert 138 in rig.news()


def stop(rig, location, identifier=1):
    """Gives Q_EMERGENCYSTOP of the answer."""
    rig.hear("ConditionalEmergencyStop", NID_EM=identifier, D_EMERGENCYSTOP=location)
    return rig.last(147)["Q_EMERGENCYSTOP"]


def extends(rig):
    rig.hear("MovementAuthority", ma(4000, level=2), *track())
    return end_of(rig)[0] == 4000


@pytest.mark.clause("3.10.2.1", "3.10.2.2", "A.3.4.1.3")
@pytest.mark.parametrize(
    ("loa", "location", "end", "answer"),
    [
        (0, 800, (800, 800, None), 0),
        (0, 1000, (1000, 1000, None), 0),
        (0, 1020, (1000, 1020, None), 1),
        (0, 1200, (1000, 1200, None), 1),
        (0, 1201, (1000, 1200, 30), 1),
        (60, 800, (800, 800, None), 0),
        (60, 1020, (1000, 1000, None), 0),
    ],
)
def test_a_conditional_stop_against_eoa_svl_and_loa(loa, location, end, answer):
    rig = given(1000, loa=(loa, FOR_EVER), dp=(50, 15), overlap=(200, 30, 60, 100))
    assert (stop(rig, location), end_of(rig)) == (answer, end)
    assert gradients_of(rig) == [(0, 0), (location, None)]


@pytest.mark.clause("3.6.4.2.4", "3.10.2.2")
@pytest.mark.parametrize(("location", "answer"), [(1019, 0), (1021, 1)])
def test_a_stop_that_may_lie_in_rear_of_the_eoa_is_the_new_eoa(location, answer):
    """After a group without linking, both locations have 10 m of doubt each way."""
    rig = given(1000, dp=(100, 15))
    rig.set(over_reading=10, under_reading=10)
    rig.move(200, 60)
    rig.group()
    assert (stop(rig, location), end_of(rig)[1]) == (answer, location - 10)


def test_after_a_stop_in_the_overlap_its_time_out_still_leads_to_the_danger_point():
    rig = given(1000, dp=(50, 15), overlap=(200, 30, 60, 990))
    stop(rig, 1100)
    rig.move(20)
    rig.wait(1)
    assert end_of(rig) == (1000, 1050, None)


@pytest.mark.clause("3.10.2.2", "3.10.2.4")
@pytest.mark.parametrize(("location", "passed"), [(89, True), (91, False)])
def test_only_a_stop_that_the_min_safe_front_end_has_not_passed_blocks_mas(location, passed):
    rig = given(1000)
    rig.set(over_reading=10)
    rig.move(100)
    rig.wait(1)
    assert stop(rig, location) == (3 if passed else 0)
    assert [e.details["accepted"] for e in rig.logged("emergency")] == [not passed]
    assert (extends(rig), rig.out.mode) == (passed, "FS")


@pytest.mark.clause("4.8.5.7")
def test_a_stop_that_waited_for_the_border_is_judged_by_where_the_train_was():
    rig = Radio(mode=Mode.UN, level=Level.L0)
    rig.hear("MovementAuthority", ma(1000, level=2), *track(), level_order(3, 100))
    rig.hear("ConditionalEmergencyStop", NID_EM=1, D_EMERGENCYSTOP=50)
    rig.move(110)
    assert [e.details["accepted"] for e in rig.logged("emergency")] == [True]
    assert rig.out.mode == "TR"


@pytest.mark.clause("3.10.3.1", "3.10.3.3", "3.10.2.4")
def test_each_stop_needs_its_own_revocation():
    rig = given(1000)
    stop(rig, 900, identifier=1)
    stop(rig, 800, identifier=2)
    for identifier, free in ((3, False), (2, False), (1, True)):
        rig.hear("EmergencyStopRevocation", NID_EM=identifier)
        assert end_of(rig)[0] == 800
        assert extends(rig) == free


@pytest.mark.clause("3.10.1.3.1")
def test_a_repeated_stop_needs_one_revocation_and_no_fewer():
    rig = given(1000)
    stop(rig, 900)
    stop(rig, 800)
    rig.hear("EmergencyStopRevocation", NID_EM=2)
    assert not extends(rig)
    rig.hear("EmergencyStopRevocation", NID_EM=1)
    assert extends(rig)


@pytest.mark.clause("3.10.2.3")
def test_an_unconditional_stop_trips_the_train():
    rig = given(1000)
    rig.hear("UnconditionalEmergencyStop", NID_EM=1)
    assert (rig.out.mode, rig.out.emergency_brake, end_of(rig)) == ("TR", True, None)


def inhibited():
    rig = given(4000)
    rig.group(tsr(300, 50, 80, 3))
    rig.general(packets.TsrInhibition(Q_DIR=1))
    return rig


@pytest.mark.clause("3.11.5.12", "3.11.5.13")
def test_the_inhibition_rejects_only_revocable_tsrs_that_come_from_balises_afterwards():
    rig = inhibited()
    rig.move(100)
    rig.group(tsr(400, 100, 40, 1), tsr(600, 100, 50, 255))
    rig.general(tsr(900, 100, 60, 2))
    assert [step for step in speeds_of(rig)[:-1] if step[1] < 120] == [
        (300, 80),
        (700, 50),
        (900, 60),
    ]
    assert [e.details["exception"] for e in rig.logged("rejected")] == ["[8]"]


@pytest.mark.clause("3.11.5.14")
def test_the_inhibition_ends_with_the_session():
    rig = inhibited()
    rig.dismiss()
    rig.move(100)
    rig.group(tsr(400, 100, 40, 1))
    assert (500, 40) in speeds_of(rig)


@pytest.mark.clause("3.11.5.14")
@pytest.mark.parametrize(("reached", "accepted"), [(90, False), (110, True)])
def test_the_inhibition_ends_at_the_rbc_border(reached, accepted):
    rig = inhibited()
    rig.general(handover(100))
    rig.accept(NEXT)
    rig.move(reached)
    rig.group(tsr(400, 100, 40, 1))
    assert ((reached + 400, 40) in speeds_of(rig)) == accepted


def manoeuvre(rig, direction, *contents, shift=0):
    """A consist of 100 m behind the engine is authorised for 900 m."""
    rig.set(
        consist=Consist(front=0, front_min=0, front_max=0, rear=100, rear_min=100, rear_max=100)
    )
    rig.driver("select_sm")
    held = [replace(packet, Q_DIR=direction) for packet in (ma(900, level=2), *contents)]
    return rig.ask(131, "ManoeuvreAuthorisation", *held, V_SM=32, D_REF=shift).mode


def with_tsr_at_500_m():
    rig = Radio(mode=Mode.SR)
    rig.general(tsr(500, 100, 20))
    rig.move(200)
    rig.wait(1)
    return rig


@pytest.mark.clause("3.7.3.4")
@pytest.mark.parametrize(("direction", "shift", "eoa"), [(1, 0, 900), (0, 150, 750)])
def test_an_authorisation_the_other_way_deletes_all_location_based_data(direction, shift, eoa):
    rig = with_tsr_at_500_m()
    assert manoeuvre(rig, direction, *track(), shift=shift) == "SM"
    assert end_of(rig) == (eoa, eoa, None)
    assert any(speed == 20 for _, speed in speeds_of(rig, -1000)) == bool(direction)


@pytest.mark.clause("3.7.3.4")
def test_a_text_without_a_location_outlasts_the_turn():
    unused = {"Q_TEXTCLASS": 0, "Q_TEXTDISPLAY": 0, "Q_TEXTCONFIRM": 0, "T_TEXTDISPLAY": 1023}
    unused |= {"D_TEXTDISPLAY": 32767, "L_TEXTDISPLAY": 32767}
    for end in ("", "_end"):
        unused |= {f"M_MODETEXTDISPLAY{end}": 15, f"M_LEVELTEXTDISPLAY{end}": 4}
    rig = with_tsr_at_500_m()
    for each in ({"text": b"anywhere"}, {"text": b"here", "D_TEXTDISPLAY": 0}):
        rig.general(packets.PlainText.of(USUAL | unused | each))
    assert len(rig.out.track_texts) == 2
    assert manoeuvre(rig, 0, *track(), shift=150) == "SM"
    assert [each.text for each in rig.out.track_texts] == ["anywhere"]


@pytest.mark.clause("3.7.2.3.2")
@pytest.mark.parametrize(("start", "mode"), [(50, "SM"), (51, "SR")])
def test_the_other_way_cover_is_needed_from_the_other_end_of_the_consist(start, mode):
    """That end lies at 100 m, which is 50 m from a reference at 150 m."""
    rig = with_tsr_at_500_m()
    assert manoeuvre(rig, 0, ssp((0, 40)), gradient((start, 0)), shift=150) == mode


@pytest.mark.clause("3.18.3.7")
@pytest.mark.parametrize(("change", "mode"), [({"M_AXLELOADCAT": 3}, "TR"), ({}, "FS")])
def test_new_train_data_voids_the_ma_that_waits_for_level_2(change, mode):
    rig = Radio(mode=Mode.UN, level=Level.L0)
    rig.hear("MovementAuthority", ma(1000, level=2), *track(), level_order(3, 100))
    rig.driver("enter_train_data", **change)
    if rig.every(129):
        rig.ask(129, "TrainDataAcknowledgement")
    assert rig.move(110).mode == mode


@pytest.mark.clause("3.10.2.2")
@pytest.mark.parametrize(("stop", "end"), [(800, (800, 800)), (1020, (1000, 1020))])
def test_repositioning_in_level_1_does_not_lift_an_emergency_stop(stop, end):
    rig = given(1000, dp=(50, 15))
    rig.general(linking((700, 16383)), level_order(2, 100))
    rig.hear("ConditionalEmergencyStop", NID_EM=1, D_EMERGENCYSTOP=stop)
    rig.move(600, 40)
    rig.group(packets.Repositioning(**USUAL, L_SECTION=800), NID_BG=9)
    assert (rig.out.level, end_of(rig)[:2]) == ("L1", end)
