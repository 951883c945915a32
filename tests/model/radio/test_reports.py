"""Position reports, train integrity, and Train Data (3.6.5, 3.18.3.4, 3.18.4.5.4)."""

import pytest

from etcs.model.contract import Level, Mode
from etcs.telegrams import packets

from helpers.authorities import ma, track
from helpers.radios import (
    UNKNOWN,
    Radio,
    level_order,
    lrbg,
    report_parameters,
    session_order,
    unconnected,
)

NOTHING, BY_DEVICE, BY_DRIVER, LOST = range(4)


def positions(rig):
    return [report[0]["D_LRBG"] / 10 for report in rig.every(136)]


def reported(rig, **inputs):
    rig.settle(**inputs)
    rig.general(report_parameters(when=0))
    return rig.last(136)[0]


@pytest.mark.clause("3.6.5.1.2")
def test_what_a_report_holds():
    rig = Radio(doubt=5)
    rig.move(123.4, kmh=38)
    rig.set(over_reading=2, under_reading=3)
    assert reported(rig) == {
        "Q_SCALE": 0, "NID_LRBG": lrbg(1), "D_LRBG": 1234, "Q_DIRLRBG": 1, "Q_DLRBG": 1,
        "L_DOUBTOVER": 70, "L_DOUBTUNDER": 80, "Q_INTEGRITY": 0, "V_TRAIN": 8, "Q_DIRTRAIN": 1,
        "M_MODE": 0, "M_LEVEL": 3,
    }  # fmt: skip


def test_a_coarser_scale_keeps_the_confidence_interval():
    rig = Radio()
    rig.move(3400.4, kmh=150)
    report = reported(rig)
    assert [report[n] for n in ("Q_SCALE", "D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER")] == [
        1,
        3400,
        1,
        1,
    ]


def test_an_unknown_position_and_a_national_system():
    rig = Radio(mode=Mode.SN, level=Level.NTC, nid_ntc=7, lrbg=None)
    report = reported(rig)
    names = ("NID_LRBG", "D_LRBG", "Q_DIRLRBG", "V_TRAIN", "M_MODE", "M_LEVEL", "NID_NTC")
    assert [report[name] for name in names] == [UNKNOWN, 32767, 2, 127, 13, 1, 7]


@pytest.mark.clause("3.6.5.1.2")
def test_a_single_balise_is_reported_with_the_group_before():
    rig = Radio()
    rig.move(50)
    rig.balises([rig.telegram(NID_BG=9, N_TOTAL=0)])
    assert (rig.last(136)[1]["NID_LRBG"], rig.last(136)[1]["NID_PRVLRBG"]) == (lrbg(9), lrbg(1))


@pytest.mark.clause("3.6.5.1.4")
def test_leaving_and_reaching_standstill_are_reported():
    rig = Radio()
    rig.move(100, kmh=36)
    rig.wait(5)
    assert [report[0]["V_TRAIN"] for report in rig.every(136)] == [8, 127]


@pytest.mark.clause("3.6.5.1.4", "3.6.5.1.4.1", "3.6.5.1.6", "3.6.5.1.8")
def test_a_group_is_reported_once_with_what_it_brought_about():
    rig = Radio()
    rig.move(50)
    rig.news()
    rig.group(level_order(2), NID_BG=9)
    assert rig.news() == [136]
    assert (rig.last(136)[0]["NID_LRBG"], rig.last(136)[0]["M_LEVEL"]) == (lrbg(9), 2)


@pytest.mark.clause("3.6.5.1.5")
@pytest.mark.parametrize(("when", "count"), [(None, 1), (1, 1), (2, 0)])
def test_groups_are_reported_unless_the_rbc_says_otherwise(when, count):
    rig = Radio()
    if when:
        rig.general(report_parameters(when=when))
    rig.move(50)
    rig.news()
    rig.group()
    assert rig.news() == [136] * count


@pytest.mark.clause("3.6.5.1.5", "3.6.5.1.7")
def test_reports_by_time_hold_until_new_parameters_come():
    rig = Radio()
    rig.general(report_parameters(seconds=6))
    rig.wait(20)
    rig.general(report_parameters())
    rig.wait(20)
    assert [report["T_TRAIN"] for report in rig.every(136)] == [600, 1200, 1800]


@pytest.mark.clause("3.6.5.1.5")
def test_reports_by_distance():
    rig = Radio()
    rig.general(report_parameters(metres=100))
    rig.move(350, kmh=36)
    assert positions(rig) == [10, 100, 200, 300]


@pytest.mark.clause("3.6.5.1.5")
def test_reports_where_the_front_or_the_rear_passes():
    rig = Radio(doubt=10)
    rig.general(report_parameters(locations=[(100, 0), (50, 1)]))
    rig.move(400, kmh=36)
    assert positions(rig) == [10, 140, 310]


@pytest.mark.clause("3.6.5.2.2", "3.6.5.2.3", "3.6.5.2.5")
def test_the_driver_confirms_integrity_at_standstill_for_one_report():
    rig = Radio(doubt=5)
    rig.move(20)
    rig.news()
    rig.driver("confirm_integrity")
    assert rig.news() == []
    rig.wait(1)
    rig.driver("confirm_integrity")
    assert (rig.last(136)[0]["Q_INTEGRITY"], rig.last(136)[0]["L_TRAININT"]) == (BY_DRIVER, 205)
    assert reported(rig)["Q_INTEGRITY"] == NOTHING


@pytest.mark.clause("3.6.5.2.4", "3.6.5.2.5")
def test_a_device_confirms_the_length_up_to_the_front_of_now():
    rig = Radio()
    rig.move(20)
    rig.news()
    rig.settle(integrity="confirmed")
    rig.move(50)
    assert rig.news() == []
    report = reported(rig)
    assert (report["Q_INTEGRITY"], report["L_TRAININT"]) == (BY_DEVICE, 230)


@pytest.mark.clause("3.6.5.2.5")
@pytest.mark.parametrize("event", ["reverse", "length", "no position", "unacknowledged"])
def test_what_voids_a_confirmation(event):
    rig = Radio(mode=Mode.SR, lrbg=None if event == "no position" else (1, 1))
    if event == "unacknowledged":
        rig.driver("enter_train_data")
    rig.settle(integrity="confirmed")
    if event == "reverse":
        rig.move(-1)
    if event == "length":
        rig.driver("enter_train_data", length=300)
    reported(rig)
    sent = rig.every(136) + rig.every(129)[event == "unacknowledged" :]
    assert {message[0]["Q_INTEGRITY"] for message in sent} == {NOTHING}


@pytest.mark.clause("3.6.5.2.5", "3.6.5.1.4")
def test_a_loss_is_reported_at_once_and_until_it_is_in_doubt():
    rig = Radio()
    rig.settle(integrity="lost")
    assert (rig.news(), rig.last(136)[0]["Q_INTEGRITY"]) == ([136], LOST)
    assert reported(rig)["Q_INTEGRITY"] == LOST
    assert reported(rig, integrity="unknown")["Q_INTEGRITY"] == NOTHING


@pytest.mark.clause("3.6.5.2.6")
def test_the_first_report_of_a_session_tells_of_an_earlier_loss():
    rig = unconnected()
    rig.settle(integrity="lost")
    rig.group(session_order())
    rig.accept()
    assert rig.every(136)[0][0]["Q_INTEGRITY"] == LOST


@pytest.mark.clause("4.4.15.1.3", "4.4.15.1.4")
def test_a_non_leading_engine_reports_its_position_but_no_integrity():
    rig = Radio(mode=Mode.SB)
    rig.set(non_leading_permitted=True)
    assert rig.driver("select_nl").mode == "NL"
    report = reported(rig, integrity="lost")
    assert (report["M_MODE"], report["Q_INTEGRITY"], rig.news()) == (11, NOTHING, [136, 136])


@pytest.mark.clause("3.18.3.4")
def test_validated_train_data_goes_to_the_rbc():
    rig = Radio(equipment={"national_systems": (7,)})
    rig.driver("enter_train_data", length=413, max_speed=140 / 3.6)
    data = rig.last(129)[11]
    assert rig.news() == [129]
    assert (data["L_TRAIN"], data["V_MAXTRAIN"], data["national_systems"]) == (413, 28, [7])


@pytest.mark.clause("3.18.3.4.2")
@pytest.mark.parametrize(("answered", "news"), [(False, ["connect", 129]), (True, ["connect"])])
def test_unacknowledged_train_data_is_sent_again_after_a_loss(answered, news):
    rig = Radio()
    rig.driver("enter_train_data")
    if answered:
        rig.ask(129, "TrainDataAcknowledgement")
    rig.news()
    rig.indicate("lost")
    rig.indicate("connected")
    assert rig.news() == news


@pytest.mark.parametrize(
    ("change", "verdict"), [({"length": 300}, "accepted"), ({"M_AXLELOADCAT": 5}, "rejected")]
)
def test_only_train_data_that_bears_on_the_route_holds_back_an_ma(change, verdict):
    rig = Radio()
    rig.driver("enter_train_data", **change)
    rig.hear("TrainDataAcknowledgement", T_TRAIN_request=12345)
    rig.general(*track())
    rig.ask(129, "TrainDataAcknowledgement")
    rig.hear("MovementAuthority", ma(900, level=2), *track())
    assert (rig.verdicts("ssp"), rig.verdicts("ma")) == ([verdict, "accepted"], ["accepted"])


@pytest.mark.clause("3.18.4.5.4", "3.18.4.5.4.1")
def test_the_running_number_is_sent_unless_it_came_from_the_rbc():
    rig = Radio()
    rig.general(packets.RunningNumberFromRbc(Q_DIR=2, NID_OPERATIONAL=0x1FFFFFFF))
    assert rig.news() == []
    rig.driver("enter_running_number", number=4711)
    assert rig.last(136)[5] == {"NID_OPERATIONAL": 0x4711FFFF}


@pytest.mark.clause("6.6.3.4.2", "6.6.3.4.3")
def test_version_1_gets_the_running_number_in_the_train_data():
    rig = Radio(version="1.0")
    rig.general(packets.RunningNumberFromRbc(Q_DIR=2, NID_OPERATIONAL=0xFFFFFFF1))
    rig.driver("enter_running_number", number=4711)
    assert (rig.news(), rig.last(129)[11]["NID_OPERATIONAL"]) == ([129], 0x4711FFFF)


@pytest.mark.parametrize(("code", "reported_as"), [(3, 3), (4, 4)])
def test_an_older_rbc_is_told_the_level_that_it_ordered(code, reported_as):
    rig = Radio(version="2.1", level=Level.L1)
    rig.general(level_order(code))
    assert rig.last(136)[0]["M_LEVEL"] == reported_as


@pytest.mark.clause("4.4.18.1.7")
def test_in_reversing_the_report_still_refers_to_the_driving_cab():
    rig = Radio(mode=Mode.RV)
    rig.set(controller="backward")
    rig.move(-1)
    report = reported(rig)
    names = ("M_MODE", "D_LRBG", "Q_DIRLRBG", "Q_DLRBG", "Q_DIRTRAIN")
    assert [report[name] for name in names] == [14, 10, 1, 0, 0]
