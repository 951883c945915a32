"""MA requests (3.8.2), and the answers to shortening, emergency stops and "track ahead free"."""

import pytest

from etcs.model.contract import Level, Mode
from etcs.telegrams import packets

from helpers.authorities import end_of, ma, track
from helpers.radios import Radio, level_order, lrbg

START, PERTURBATION, TIMER, DELETION, TRACK_FREE = (1 << bit for bit in range(5))


def parameters(ahead=255, timer=1023, cycle=255):
    values = {"T_MAR": ahead, "T_TIMEOUTRQST": timer, "T_CYCRQST": cycle}
    return packets.AuthorityRequestParameters(Q_DIR=2, **values)


def requests(rig):
    return [(each["T_TRAIN"] // 100, each["Q_MARQSTREASON"]) for each in rig.every(132)]


@pytest.mark.clause("3.8.2.3.1", "3.8.2.1.5", "4.4.11.1.6")
def test_start_is_repeated_every_minute():
    rig = Radio(mode=Mode.SR)
    rig.driver("select_start")
    rig.wait(130)
    assert requests(rig) == [(0, START), (60, START), (120, START)]


@pytest.mark.clause("3.8.2.3.2")
@pytest.mark.parametrize("end", ["ma", "sr", "desk"])
def test_what_ends_the_reason_start(end):
    rig = Radio(mode=Mode.SR)
    rig.driver("select_start")
    if end == "ma":
        rig.hear("MovementAuthority", ma(900, level=2), *track())
        rig.driver("select_override")
    elif end == "sr":
        rig.hear("StaffResponsibleAuthorisation", D_SR=500)
    else:
        rig.set(cab=None)
    rig.wait(70)
    assert requests(rig) == [(0, START)]


@pytest.mark.clause("3.8.2.1.2", "3.8.2.1.4", "3.8.2.1.5")
def test_the_rbc_sets_the_cycle():
    rig = Radio(mode=Mode.SR)
    rig.general(parameters(cycle=255))
    rig.driver("select_start")
    rig.wait(100)
    rig.general(parameters(cycle=10))
    rig.wait(25)
    assert [time for time, _ in requests(rig)] == [0, 100, 110, 120]


@pytest.mark.clause("3.8.2.2.2", "3.8.2.2.4")
def test_a_request_before_a_section_timer_runs_out():
    rig = Radio()
    rig.hear(
        "MovementAuthority",
        ma(2000, 2000, level=2, timers=[None, (100, 50)]),
        parameters(timer=30, cycle=10),
    )
    rig.wait(85)
    rig.hear("MovementAuthority", ma(4000, level=2))
    rig.wait(30)
    assert requests(rig) == [(70, TIMER), (80, TIMER)]


@pytest.mark.clause("3.8.2.2.2", "3.8.2.2.3")
def test_a_request_before_the_perturbation_location_until_the_ma_is_extended():
    rig = Radio(eoa=None, track_known=True, mode=Mode.SR, line_speed=40 / 3.6)
    rig.hear("MovementAuthority", ma(1500, level=2), parameters(ahead=30, cycle=5))
    rig.move(500, kmh=36)
    assert requests(rig) == []
    rig.move(1200)
    count = len(requests(rig))
    assert count > 1
    assert {reason for _, reason in requests(rig)} == {PERTURBATION}
    rig.hear("MovementAuthority", ma(4000, level=2))
    rig.move(1400)
    assert len(requests(rig)) == count


@pytest.mark.clause("3.8.2.5.1", "3.8.2.5.2", "3.8.2.1.6", "3.8.2.1.7")
def test_a_deletion_is_a_new_reason_which_restarts_the_cycle():
    rig = Radio()
    sections = ma(2000, 1000, 1000, level=2, timers=[None, (40, 50), (25, 50)])
    rig.hear("MovementAuthority", sections, parameters(timer=20, cycle=12))
    rig.wait(39)
    rig.hear("MovementAuthority", ma(2000, level=2))
    rig.wait(30)
    both = TIMER | DELETION
    assert [reason for _, reason in requests(rig)] == [TIMER, TIMER, both, both]
    first, second, third, fourth = (time for time, _ in requests(rig))
    assert (first, second, fourth - third) == (5, 17, 12)
    assert 25 <= third < 29


@pytest.mark.clause("6.6.3.4.1.4")
def test_version_1_is_told_only_of_a_deletion():
    rig = Radio(version="1.0")
    rig.hear(
        "MovementAuthority", ma(2000, 1000, level=2, timers=[None, (25, 50)]), parameters(timer=20)
    )
    rig.wait(30)
    assert [request["Q_TRACKDEL"] for request in rig.every(132)] == [0, 1]


@pytest.mark.clause("3.8.2.4.1", "3.8.2.4.2", "3.8.2.4.3")
def test_track_ahead_free_up_to_the_border_is_one_request():
    rig = Radio(level=Level.L1)
    free = packets.TrackAheadFreeToBorder(Q_DIR=1, Q_NEWCOUNTRY=0, NID_BG=55)
    rig.group(free)
    rig.group(free, level_order(3, 1000))
    rig.wait(70)
    [request] = rig.every(132)
    assert (request["Q_MARQSTREASON"], request[9]) == (TRACK_FREE, {"NID_LTRBG": lrbg(55)})


@pytest.mark.clause("3.8.6.1")
@pytest.mark.parametrize(("length", "answer", "end"), [(3000, 137, 3000), (150, 138, 5000)])
def test_the_rbc_is_told_the_decision_on_shortening(length, answer, end):
    rig = Radio()
    rig.move(100, kmh=100)
    rig.news()
    rig.hear("ShorteningRequest", ma(length, level=2), T_TRAIN=321)
    assert (rig.news(), rig.last(answer)["T_TRAIN_request"], end_of(rig)[0]) == ([answer], 321, end)


@pytest.mark.clause("3.10.1.4")
@pytest.mark.parametrize(("distance", "use"), [(3000, 0), (6000, 1), (50, 3)])
def test_a_conditional_stop_is_acknowledged_with_its_use(distance, use):
    rig = Radio()
    rig.move(100)
    rig.hear("ConditionalEmergencyStop", NID_EM=9, D_EMERGENCYSTOP=distance)
    assert (rig.last(147)["NID_EM"], rig.last(147)["Q_EMERGENCYSTOP"]) == (9, use)


@pytest.mark.clause("3.10.1.4")
def test_an_unconditional_stop_is_acknowledged_from_trip():
    rig = Radio()
    rig.hear("UnconditionalEmergencyStop", NID_EM=4)
    answer = rig.last(147)
    assert (answer["NID_EM"], answer["Q_EMERGENCYSTOP"], answer[0]["M_MODE"]) == (4, 2, 7)


@pytest.mark.clause("3.10.2.2", "3.10.2.4")
def test_a_stop_for_a_place_that_is_passed_neither_trips_nor_blocks_an_ma():
    """In system version 1.0, a stop that the train has passed is answered with 1, for rejected."""
    rig = Radio(version="1.0")
    rig.move(100)
    rig.hear("ConditionalEmergencyStopV1", NID_EM=1, D_EMERGENCYSTOP=50)
    assert rig.hear("MovementAuthority", ma(4000, level=2)).mode == "FS"
    assert (rig.last(147)["Q_EMERGENCYSTOP"], end_of(rig)[0]) == (1, 4000)


def asked(rig):
    return rig.out.radio_display.track_ahead_free


def questioned(start=100, length=100):
    rig = Radio(mode=Mode.SR)
    rig.hear("TrackAheadFreeRequest", D_TAFDISPLAY=start, L_TAFDISPLAY=length)
    return rig


@pytest.mark.clause("3.15.5.2", "4.4.11.1.9")
def test_track_ahead_free_is_asked_between_two_locations():
    rig = questioned()
    shown = [bool(rig.move(place)) and asked(rig) for place in (99, 101, 99.5, 199, 201, 199.5)]
    assert shown == [False, True, True, True, False, False]
    assert (rig.out.mode, rig.every(149)) == ("SR", [])


@pytest.mark.clause("3.15.5.3", "3.15.5.4")
def test_the_driver_confirms_only_what_is_shown():
    rig = questioned()
    rig.driver("confirm_track_ahead_free")
    assert rig.every(149) == []
    rig.move(150)
    rig.driver("confirm_track_ahead_free")
    assert (len(rig.every(149)), asked(rig)) == (1, False)


@pytest.mark.clause("3.15.5.6")
def test_a_new_request_replaces_the_old():
    rig = questioned(0)
    assert asked(rig)
    rig.hear("TrackAheadFreeRequest", D_TAFDISPLAY=200, L_TAFDISPLAY=100)
    assert not asked(rig)
    rig.move(250)
    assert asked(rig)


@pytest.mark.clause("4.4.11.1.9", "4.4.12.1.5", "4.4.19.1.5")
@pytest.mark.parametrize(("mode", "code"), [("SR", None), ("OS", 0), ("LS", 2), ("FS", None)])
def test_the_modes_that_ask_the_driver(mode, code):
    rig = Radio(mode=Mode.SR if mode == "SR" else Mode.FS)
    if code is not None:
        area = {"D_MAMODE": 0, "M_MAMODE": code, "V_MAMODE": 127, "L_MAMODE": 500}
        values = {"Q_DIR": 1, "Q_SCALE": 1, "areas": [area | {"L_ACKMAMODE": 0, "Q_MAMODE": 0}]}
        rig.hear("MovementAuthority", ma(900, level=2), packets.ModeProfile.of(values))
    rig.hear("TrackAheadFreeRequest", D_TAFDISPLAY=0, L_TAFDISPLAY=100)
    assert (rig.out.mode, asked(rig)) == (mode, mode != "FS")
