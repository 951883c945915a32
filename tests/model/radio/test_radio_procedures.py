"""The radio side of chapter 5."""

from dataclasses import replace

import pytest

from etcs.model.braking.train_data import Consist
from etcs.model.contract import Level, Mode

from helpers.authorities import end_of, ma, track
from helpers.radios import RBC, UNKNOWN, Radio, level_order, session_order, unconnected

CONSIST = Consist(front=0, front_min=0, front_max=0, rear=100, rear_min=98.5, rear_max=101.5)


def step(rig):
    moves = [e for e in rig.logged("procedure") if e.details["procedure"] == "start_of_mission"]
    return moves[-1].details["target"]


def at_radio_data(**start):
    rig = Radio(**{"mode": Mode.NP, "rbc": None, "train_data_valid": False} | start)
    rig.set(powered=True)
    rig.driver("enter_driver_id", id="a")
    rig.driver("enter_level", level="L2")
    return rig


def calling(**start):
    rig = at_radio_data(**start)
    rig.driver("enter_rbc_contact", rbc=RBC, number="1")
    return rig


def awake(**options):
    """In Stand By with the desk just opened, and a valid position, level and contact."""
    rig = Radio(**options)
    rig.set(cab=None)
    rig.dismiss()
    rig.set(cab="A")
    rig.news()
    return rig


@pytest.mark.clause("5.4.3.2", "3.5.3.4", "3.8.2.3.1")
def test_a_whole_start_of_mission():
    rig = calling()
    rig.accept()
    assert (rig.news(), rig.last(157)["Q_STATUSLRBG"]) == (["connect", 155, 159, 157], 0)
    rig.hear("StartOfMissionConfirmed")
    rig.driver("enter_running_number", number=5)
    rig.driver("enter_train_data")
    assert (rig.news(), step(rig)) == ([136, 129], "S11")
    rig.ask(129, "TrainDataAcknowledgement")
    rig.driver("select_start")
    assert rig.hear("MovementAuthority", ma(900, level=2), *track()).mode == "FS"
    assert (rig.news(), rig.logged("violation")) == ([132, 136], [])


@pytest.mark.clause("5.4.3.2")
def test_with_no_position_the_train_is_accepted_or_rejected():
    rig = calling(lrbg=None)
    rig.accept()
    assert (rig.last(157)["Q_STATUSLRBG"], rig.last(157)[0]["NID_LRBG"]) == (2, UNKNOWN)
    rig.news()
    rig.hear("TrainRejected", NID_LRBG=UNKNOWN)
    assert (rig.news(), rig.notices()) == ([156], [])
    rig.hear("TerminationAcknowledgement", NID_LRBG=UNKNOWN)
    assert (step(rig), rig.notices()) == ("S10", ["the train is rejected"])


@pytest.mark.clause("5.4.3.2", "6.6.3.4.3.1")
@pytest.mark.parametrize(
    ("version", "news", "inside"), [("2.2", [157], True), ("2.1", [157, 129], False)]
)
def test_valid_train_data_goes_in_the_report_or_after_it(version, news, inside):
    rig = Radio(version=version, mode=Mode.SB)
    rig.dismiss()
    rig.driver("enter_rbc_contact")
    rig.accept()
    assert (rig.news()[5:], rig.last(157)["Q_STATUSLRBG"], 11 in rig.last(157)) == (news, 1, inside)


@pytest.mark.clause("3.5.3.7", "3.5.7.5", "5.4.3.2")
def test_three_attempts_and_one_more_call_once_the_mission_has_begun():
    rig = calling()
    for _ in range(3):
        rig.indicate("failed")
    assert (rig.news(), step(rig), rig.connection) == (["connect"] * 3, "S10", "connection_lost")
    rig.driver("enter_running_number", number=5)
    rig.driver("enter_train_data")
    rig.driver("select_start")
    assert rig.driver("ack_sr").mode == "SR"
    for _ in range(4):
        rig.indicate("failed")
    assert rig.news() == ["connect"] * 5


def test_losing_the_network_while_calling_leads_to_the_selection():
    rig = calling()
    rig.set(mobiles=(None, None))
    rig.indicate("failed")
    assert (step(rig), rig.notices()) == ("S10", ["no session with the RBC"])


def test_an_incompatible_rbc_leads_to_the_selection():
    rig = calling()
    rig.indicate("connected")
    rig.hear("SystemVersion", M_VERSION=64)
    assert (step(rig), rig.every(157)) == ("S10", [])


@pytest.mark.clause("5.4.3.2")
@pytest.mark.parametrize(("comes", "then"), [(True, "A31"), (False, "S10")])
def test_the_registration_is_awaited_for_40_s(comes, then):
    rig = awake()
    rig.set(mobiles=(None, None))
    rig.driver("enter_driver_id", id="a")
    rig.wait(39)
    assert step(rig) == "S4"
    rig.set(mobiles=None if comes else (None, None))
    rig.wait(2)
    assert (step(rig), rig.notices()) == (
        then,
        [] if comes else ["GSM-R network registration failed"],
    )


@pytest.mark.clause("5.4.3.2", "3.5.3.7.1")
def test_a_mission_with_one_radio_system():
    rig = awake(equipment={"radio_network": ("FRMCS+GSM-R", "1")})
    rig.set(frmcs="unregistered")
    rig.driver("enter_driver_id", id="a")
    rig.wait(41)
    assert (step(rig), rig.notices()) == ("S5", ["FRMCS network registration failed"])
    rig.driver("select_one_radio")
    rig.indicate("failed")
    assert [call.system for call in rig.calls()] == ["GSM-R", "GSM-R"]


@pytest.mark.clause("5.4.3.2.2", "3.5.3.8")
@pytest.mark.parametrize(("established", "last"), [(True, 156), (False, "disconnect")])
def test_closing_the_desk_ends_the_session(established, last):
    rig = calling()
    if established:
        rig.accept()
    rig.set(cab=None)
    assert rig.news()[-1] == last


@pytest.mark.clause("5.5.3.1.3", "5.4.1.4")
def test_a_closed_desk_reports_the_end_of_mission_once_and_an_open_one_ends_the_session():
    rig = Radio()
    rig.set(cab=None)
    rig.wait(70)
    assert (rig.news(), rig.last(150)["Q_DESK"], rig.last(150)[0]["M_MODE"]) == ([150], 0, 6)
    rig.set(cab="A")
    assert rig.news() == [156]
    rig.hear("TerminationAcknowledgement")
    assert step(rig) == "S1"


@pytest.mark.clause("5.4.3.2")
def test_start_of_mission_waits_for_a_session_that_is_being_established():
    rig = sleeping()
    rig.set(sleeping_requested=False)
    rig.set(cab="A")
    assert step(rig) == "S0"
    rig.accept()
    assert rig.news()[-3:] == [159, 136, 156]
    rig.hear("TerminationAcknowledgement")
    assert step(rig) == "S1"


@pytest.mark.clause("6.6.2.3.3", "6.6.2.3.5")
def test_an_older_rbc_is_to_end_the_session_even_with_the_desk_closed():
    rig = Radio(version="2.1")
    rig.set(cab=None)
    rig.wait(61)
    assert rig.news() == [150] * 4 + [156]


@pytest.mark.clause("5.5.4.1.2")
def test_no_session_is_opened_for_an_end_of_mission():
    rig = Radio()
    rig.dismiss()
    rig.news()
    assert (rig.set(cab=None).mode, rig.news()) == ("SB", [])


@pytest.mark.clause("5.6.2.2", "5.5.3.1.4", "5.5.4.1.1")
def test_shunting_is_granted_and_ends_the_mission():
    rig = Radio()
    rig.driver("select_sh")
    assert rig.hear("ShuntingAuthorised", T_TRAIN_request=999).mode == "FS"
    assert rig.ask(130, "ShuntingAuthorised").mode == "SH"
    rig.wait(61)
    assert (rig.news(), rig.last(150)["Q_DESK"]) == ([130, *[150] * 4, 156], 1)


@pytest.mark.clause("5.6.2.2")
def test_shunting_is_refused():
    rig = Radio()
    rig.driver("select_sh")
    rig.ask(130, "ShuntingRefused")
    rig.wait(70)
    assert (rig.out.mode, rig.news(), rig.notices()) == ("FS", [130], ["Shunting refused"])


@pytest.mark.clause("5.6.4.1.1", "5.6.4.1.2")
def test_shunting_is_not_answered():
    rig = Radio()
    rig.driver("select_sh")
    rig.wait(61)
    assert (rig.news(), rig.notices()) == ([130] * 4 + [156], ["Shunting request not answered"])


@pytest.mark.clause("5.6.4.2", "5.6.4.3")
def test_shunting_without_a_mission_is_reported_until_the_session_ends():
    rig = Radio(mode=Mode.SB)
    rig.driver("select_sh")
    rig.ask(130, "ShuntingAuthorised")
    rig.wait(61)
    assert rig.news() == [130, *[136] * 4, 156]


def tripped():
    rig = Radio()
    rig.hear("UnconditionalEmergencyStop", NID_EM=1)
    rig.news()
    assert rig.driver("ack_trip").mode == "PT"
    return rig


@pytest.mark.clause("5.11.4.1.1", "5.11.4.1.2")
def test_post_trip_is_reported_four_times():
    rig = tripped()
    rig.wait(61)
    assert (rig.news(), rig.last(136)[0]["M_MODE"]) == ([136] * 4 + [156], 8)


@pytest.mark.clause("5.11.2.2", "4.4.14.1.6")
def test_from_post_trip_to_a_new_authority():
    rig = tripped()
    rig.hear("TripExitRecognition")
    rig.hear("EmergencyStopRevocation", NID_EM=1)
    rig.wait(20)
    rig.driver("select_start")
    assert rig.hear("MovementAuthority", ma(900, level=2), *track()).mode == "FS"
    assert rig.news() == [136, 132, 136]


@pytest.mark.clause("3.5.3.4", "3.5.3.7")
def test_a_change_of_mode_calls_the_rbc_three_times():
    rig = Radio()
    rig.dismiss()
    rig.news()
    assert rig.driver("select_override").mode == "SR"
    for _ in range(4):
        rig.indicate("failed")
    assert rig.news() == ["connect"] * 3


@pytest.mark.clause(
    "5.10.3.3.3", "5.10.3.3.5", "5.10.3.6.2", "5.10.3.6.5", "5.10.3.10.3", "5.10.3.10.6"
)
@pytest.mark.parametrize("level", [0, 1, 2])
def test_the_rear_end_leaves_level_2(level):
    rig = Radio(doubt=10)
    rig.general(level_order(level, 100))
    rig.move(100, kmh=36)
    rig.driver("ack_level_if_requested")
    assert rig.last(136)[0]["M_LEVEL"] == level
    rig.move(300)
    rig.news()
    rig.move(310)
    assert rig.news() == [136]
    rig.move(920)
    assert rig.news() == [136] * 3 + [156]


@pytest.mark.clause("3.5.3.8")
def test_leaving_level_2_gives_up_a_call():
    rig = Radio(rbc=None)
    rig.group(session_order(), level_order(2, 100))
    rig.move(290, kmh=36)
    assert rig.news() == ["connect"]
    rig.move(310)
    assert rig.news() == ["disconnect"]


@pytest.mark.clause(
    "5.10.3.1.3", "5.10.3.1.5", "5.10.3.2.2", "5.10.3.2.5", "5.10.3.7.2", "5.10.3.7.5"
)
@pytest.mark.parametrize(("mode", "level"), [("FS", "L1"), ("UN", "L0"), ("SN", "NTC")])
def test_entering_level_2(mode, level):
    rig = unconnected(mode=Mode(mode), level=Level(level), nid_ntc=7 if mode == "SN" else None)
    rig.group(session_order())
    rig.accept()
    rig.ask(129, "TrainDataAcknowledgement")
    rig.hear("MovementAuthority", ma(900, level=2), *track(), level_order(3, 100))
    rig.move(90, kmh=36)
    rig.news()
    assert (rig.move(100).mode, end_of(rig)[0]) == ("FS", 900)
    assert (rig.news(), rig.last(136)[0]["M_LEVEL"]) == ([136], 3)


@pytest.mark.clause("5.10.3.15.3", "5.10.3.15.4", "5.10.3.15.2")
def test_the_driver_leaves_level_2_and_returns():
    rig = Radio(mode=Mode.SR)
    rig.driver("enter_level", level="L1")
    rig.wait(61)
    rig.hear("TerminationAcknowledgement")
    assert (rig.news(), rig.last(136)[0]["M_LEVEL"]) == ([136] * 4 + [156, "disconnect"], 2)
    rig.driver("enter_level", level="L2")
    assert rig.news() == ["connect"]


def sleeping():
    rig = awake()
    rig.set(cab=None)
    rig.set(sleeping_requested=True)
    rig.accept()
    assert (rig.news(), rig.last(136)[0]["M_MODE"]) == (["connect", 155, 159, 136], 5)
    rig.general(session_order(establish=False, sleeping=1))
    rig.hear("TerminationAcknowledgement")
    return rig


@pytest.mark.clause("4.4.6.1.10", "5.12.3.3.3")
def test_a_sleeping_engine_calls_on_entry_and_on_exit():
    rig = sleeping()
    rig.set(sleeping_requested=False)
    rig.accept()
    assert rig.last(136)[0]["M_MODE"] == 6


@pytest.mark.clause("4.4.6.1.10", "4.4.6.1.6")
def test_a_sleeping_engine_calls_to_report_a_fault():
    rig = sleeping()
    rig.set(safety_fault=True)
    rig.accept()
    assert rig.last(136)[4] == {"M_ERROR": 6}


def manoeuvring(direction=1, **options):
    rig = Radio(mode=Mode.SR, **options)
    rig.set(consist=CONSIST)
    rig.driver("select_sm")
    held = [replace(packet, Q_DIR=direction) for packet in (ma(900, level=2), *track())]
    rig.news()
    rig.ask(131, "ManoeuvreAuthorisation", *held, V_SM=6)
    return rig


@pytest.mark.clause("5.21.2.2", "3.6.3.1.3.2")
@pytest.mark.parametrize("direction", [0, 1])
def test_supervised_manoeuvre_in_either_direction(direction):
    rig = manoeuvring(direction)
    request, report = rig.last(131), rig.last(136)[0]
    assert [request[10][f"L_CONSISTREARENGINE{n}"] for n in ("MIN", "NOM", "MAX")] == [98, 100, 102]
    assert 12 in request
    assert (rig.out.mode, rig.news(), rig.logged("violation")) == ("SM", [136], [])
    assert (report["M_MODE"], report["Q_DIRLRBG"], report["D_LRBG"]) == (
        17,
        direction,
        1000 * (1 - direction),
    )
    rig.driver("select_sm")
    assert 12 not in rig.last(131)


@pytest.mark.clause("5.21.4.1", "5.21.2.2")
def test_a_manoeuvre_is_refused_or_not_answered_and_the_session_stays():
    rig = Radio(mode=Mode.SR)
    rig.set(consist=CONSIST)
    rig.news()
    rig.driver("select_sm")
    rig.ask(131, "ManoeuvreRefused")
    rig.driver("select_sm")
    rig.wait(70)
    assert rig.news() == [131] * 5
    assert rig.notices()[-2:] == ["Supervised Manoeuvre refused", "SM request not answered"]


@pytest.mark.clause("3.18.3.10", "3.18.3.10.2", "4.4.21.1.12")
def test_a_new_consist_length_is_sent_until_it_is_acknowledged():
    rig = manoeuvring()
    rig.news()
    rig.set(consist=None)
    rig.indicate("lost")
    rig.indicate("connected")
    assert [each[10] for each in rig.every(133)] == [{"Q_SAFECONSISTLENGTH": 0}] * 2
    rig.ask(133, "ConsistLengthAcknowledgement")
    rig.indicate("lost")
    rig.indicate("connected")
    assert len(rig.every(133)) == 2
