"""Where two things coincide, fail, or point the other way."""

from dataclasses import replace

import pytest

from etcs.model.contract import Level, Mode, Reaction
from etcs.model.interface.cycle import Action, RadioEvent

from helpers.authorities import end_of, ma, track
from helpers.radios import (
    NEXT,
    RBC,
    Radio,
    handover,
    level_order,
    lrbg,
    report_parameters,
    session_order,
)

NOTHING, BY_DEVICE, LOST = 0, 1, 3
IMPATIENT = {"T_NVCONTACT": 10, "M_NVCONTACT": Reaction.trip_reaction}


def reported(rig):
    rig.general(report_parameters(when=0))
    return rig.last(136)[0]


@pytest.mark.clause("3.16.3.4.3")
def test_the_connection_is_renewed_after_a_trip_too():
    rig = Radio(national=IMPATIENT)
    assert rig.wait(69).mode == "TR"
    assert rig.news() == [136]
    rig.wait(200)
    assert rig.news() == ["disconnect", "connect"]


@pytest.mark.clause("3.16.3.4.3")
def test_a_message_after_the_trip_keeps_the_connection():
    rig = Radio(national=IMPATIENT)
    rig.wait(60)
    rig.general()
    rig.wait(100)
    assert (rig.out.mode, rig.calls(), rig.last(136)[4]) == ("TR", [], {"M_ERROR": 5})


@pytest.mark.clause("3.6.5.2.4")
def test_a_new_lrbg_does_not_pull_the_confirmed_rear_end_forward():
    """The train may have run 8 m further than counted, so its rear end was further back."""
    rig = Radio(doubt=1)
    rig.general(report_parameters())
    rig.move(20, kmh=72)
    rig.settle(integrity="confirmed")
    rig.inputs.under_reading = 8
    rig.move(100, kmh=72)
    rig.group()
    report = reported(rig)
    assert (report["Q_INTEGRITY"], report["L_TRAININT"]) == (BY_DEVICE, 200 + 83 + 8 + 1)


@pytest.mark.clause("3.6.5.2.4", "3.6.5.2.4.1")
def test_a_slow_device_confirms_where_the_rear_end_was():
    rig = Radio(equipment={"integrity_delay": 3})
    rig.move(100, kmh=36)
    rig.settle(integrity="confirmed")
    assert reported(rig)["L_TRAININT"] == 200 + 30


@pytest.mark.clause("3.6.5.2.5")
@pytest.mark.parametrize(("seconds", "status"), [(2, NOTHING), (4, BY_DEVICE)])
def test_a_slow_device_cannot_vouch_for_a_train_that_has_since_reversed(seconds, status):
    rig = Radio(equipment={"integrity_delay": 3})
    rig.wait(5)
    rig.move(-1)
    rig.wait(seconds)
    rig.settle(integrity="confirmed")
    assert reported(rig)["Q_INTEGRITY"] == status


@pytest.mark.clause("3.6.5.2.6")
@pytest.mark.parametrize(("confirmed", "status"), [(False, LOST), (True, NOTHING)])
def test_a_loss_that_the_driver_has_overruled_is_not_told_to_the_next_rbc(confirmed, status):
    rig = Radio()
    rig.settle(integrity="lost")
    if confirmed:
        rig.driver("confirm_integrity")
    rig.general(handover(500))
    rig.accept(NEXT)
    assert rig.every(136, NEXT)[0][0]["Q_INTEGRITY"] == status


def test_an_acknowledgement_that_crosses_newer_train_data_does_not_count_for_it():
    rig = Radio()
    rig.driver("enter_train_data", M_AXLELOADCAT=4)
    late = rig.message("TrainDataAcknowledgement", T_TRAIN_request=rig.last(129)["T_TRAIN"])
    entry = Action("enter_train_data", {"M_AXLELOADCAT": 5})
    rig.settle(driver=(entry,), radio=(RadioEvent("data", RBC, late),))
    rig.hear("MovementAuthority", ma(900, level=2), *track())
    rig.ask(129, "TrainDataAcknowledgement")
    rig.hear("MovementAuthority", ma(900, level=2), *track())
    assert rig.verdicts("ma") == ["rejected", "accepted"]


@pytest.mark.clause("3.15.1.3.5", "3.5.4.5")
def test_a_lost_connection_does_not_put_off_the_handover():
    rig = Radio()
    rig.general(handover(100))
    rig.accept(NEXT)
    rig.ask(129, "TrainDataAcknowledgement", peer=NEXT)
    rig.hear("MovementAuthority", ma(4000, level=2), peer=NEXT)
    rig.indicate("lost", NEXT)
    rig.move(110, kmh=72)
    assert end_of(rig)[0] == 4000


@pytest.mark.clause("3.15.1.3.2")
def test_the_one_terminal_stays_with_the_supervising_rbc_when_its_session_times_out():
    rig = Radio(equipment={"gsmr_terminals": 1})
    rig.general(handover(500))
    rig.indicate("lost")
    rig.wait(301)
    assert [call.peer for call in rig.calls()] == [RBC, RBC]


@pytest.mark.clause("3.15.1.3.7")
def test_a_border_at_a_shifted_reference_is_not_an_order_to_switch_at_once():
    rig = Radio()
    rig.hear("ShiftedMovementAuthority", ma(900, level=2), handover(0), D_REF=100)
    assert rig.move(99, kmh=72).radio_display.contact[0] == RBC
    assert rig.move(100).radio_display.contact[0] == NEXT


@pytest.mark.clause("3.5.3.4", "3.5.3.4.2")
def test_a_session_that_is_ending_at_the_end_of_a_radio_hole_is_followed_by_another():
    rig = Radio()
    rig.in_hole(50)
    rig.move(20, kmh=72)
    rig.general(session_order(establish=False))
    rig.move(100)
    rig.news()
    rig.hear("TerminationAcknowledgement")
    assert rig.news() == ["disconnect", "connect"]


def hauled_backwards():
    """A sleeping engine, 20 m long, has crossed group 1/2 in its nominal direction, cab B first."""
    engine = {"antenna_to_front": 20}
    rig = Radio(mode=Mode.SB, train_data_valid=False, equipment=engine)
    rig.set(cab=None, sleeping_requested=True)
    rig.hear("TerminationAcknowledgement")
    rig.accept()
    telegrams = [rig.telegram(NID_BG=2, N_PIG=n) for n in (0, 1)]
    rig.balises(telegrams, at=(-10, -13))
    rig.news()
    return rig


@pytest.mark.clause("3.6.3.1.3.1", "3.6.5.1.4")
@pytest.mark.parametrize(("way", "reports"), [(1, [0, 1, 1, 2]), (0, [0, 0, 0, 0])])
def test_for_a_sleeping_engine_the_rbc_refers_to_the_way_it_is_hauled(way, reports):
    rig = hauled_backwards()
    rig.general(replace(handover(100), Q_DIR=way), NID_LRBG=lrbg(2))
    before, counts = len(rig.every(136)), []
    for place in (-109, -110, -129, -130):
        rig.move(place, kmh=72)
        counts.append(len(rig.every(136)) - before)
    assert counts == reports


@pytest.mark.clause("3.6.5.1.4")
def test_a_sleeping_engine_reports_a_level_border_with_the_end_that_trails():
    rig = hauled_backwards()
    rig.general(level_order(2, 100), NID_LRBG=lrbg(2))
    assert rig.move(-131, kmh=72).level == Level.L1
    assert rig.news() == [136, 136]
