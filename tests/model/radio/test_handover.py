"""From one RBC to the next (3.15.1.3, 5.15)."""

import pytest

from etcs.model.contract import Mode
from etcs.model.radio.rbc_contacts import RbcContacts
from etcs.telegrams import packets

from helpers.authorities import end_of, ma, track
from helpers.inside import Inside
from helpers.radios import NEXT, RBC, THIRD, Radio, handover, report_parameters, session_order


def announced(accepted=True, **options):
    """The border is at 500 m, the position 10 m in doubt, and the train 200 m long."""
    rig = Radio(doubt=10, **options)
    rig.general(handover(500))
    if accepted:
        rig.accept(NEXT)
        rig.ask(129, "TrainDataAcknowledgement", peer=NEXT)
    rig.move(10, kmh=36)
    return rig


def positions(rig, peer):
    return [report[0]["D_LRBG"] // 10 for report in rig.every(136, peer)]


@pytest.mark.clause("3.15.1.3.1", "3.15.1.3.3", "3.5.3.5.2.1", "3.5.2.4")
def test_the_accepting_rbc_is_called_beside_the_other():
    rig = announced()
    assert rig.news(NEXT)[:5] == ["connect", 155, 159, 136, 129]
    assert rig.every(156) == []


@pytest.mark.clause("3.15.1.3.1", "3.15.1.3.4", "5.15.1.4", "3.6.5.1.4")
def test_both_are_told_of_the_front_and_the_rear_at_the_border():
    rig = announced()
    rig.general(report_parameters(locations=[(100, 1)]))
    rig.move(800)
    assert positions(rig, RBC) == positions(rig, NEXT)[1:] == [10, 90, 490, 710]


@pytest.mark.clause("3.15.1.3.5", "3.15.1.3.6")
def test_the_accepting_rbc_counts_from_the_border_and_the_other_no_longer():
    rig = announced()
    rig.hear("MovementAuthority", ma(4000, level=2), peer=NEXT)
    rig.move(480)
    assert end_of(rig)[0] == 5000
    rig.move(490)
    assert end_of(rig)[0] == 4000
    rig.hear("MovementAuthority", ma(3000, level=2))
    assert (rig.hear("UnconditionalEmergencyStop", NID_EM=1).mode, end_of(rig)[0]) == ("FS", 4000)
    rig.news()
    rig.dismiss(RBC)
    assert (rig.news(), rig.connection) == ([156, "disconnect"], "connection_up")


@pytest.mark.clause("3.15.1.3.7")
def test_the_contact_changes_with_the_estimated_front_end():
    rig = announced(accepted=False)
    assert rig.move(499).radio_display.contact[0] == RBC
    assert rig.move(500).radio_display.contact == (NEXT, "2")


@pytest.mark.clause("3.15.1.3.7", "3.15.1.3.2.2")
def test_the_group_at_the_border_executes_the_handover():
    rig = announced()
    rig.hear("MovementAuthority", ma(4000, level=2), peer=NEXT)
    rig.move(300)
    assert rig.group(handover(0)).radio_display.contact[0] == NEXT
    assert (end_of(rig)[0], len(rig.calls()), rig.every(156)) == (4000, 1, [])


def test_the_group_at_the_border_changes_nothing_once_the_handover_is_made():
    rig = announced()
    rig.move(500)
    rig.group(handover(0))
    rig.hear("MovementAuthority", ma(4000, level=2), peer=NEXT)
    rig.move(800)
    assert (end_of(rig)[0], len(rig.calls()), rig.every(156)) == (4000, 1, [])
    assert rig.last(136, RBC)[0]["D_LRBG"] // 100 == 21


@pytest.mark.clause("3.15.1.3.8")
def test_the_handing_over_rbc_is_still_called_beyond_the_border():
    rig = announced()
    rig.move(520)
    rig.indicate("lost")
    rig.wait(301)
    assert [call.peer for call in rig.calls()] == [NEXT, RBC, RBC]
    rig.accept(RBC)
    rig.move(720, kmh=72)
    assert rig.wait(61).radio_display.contact[0] == NEXT
    assert (len(rig.every(156, RBC)), rig.every(156, NEXT)) == (1, [])


@pytest.mark.clause("3.15.1.3.9", "5.15.4.3")
def test_the_rear_end_is_reported_four_times_and_the_session_then_ended():
    rig = announced()
    rig.move(700)
    rig.news()
    rig.move(1300)
    assert rig.news(RBC) == [136] * 4
    rig.move(1320)
    assert rig.news() == [156]


@pytest.mark.clause("3.15.1.3.2", "3.5.6.6", "3.5.7.6")
def test_with_one_terminal_the_accepting_rbc_waits_for_it():
    rig = Radio(equipment={"gsmr_terminals": 1})
    rig.general(packets.RadioNetworkOrder(Q_DIR=2, Q_NETWORKTYPE=2, NID_MN=0x204FFF))
    rig.set(mobiles=("1",))
    rig.general(handover(500))
    rig.move(720, kmh=72)
    assert rig.dismiss().mobiles == ("204",)
    assert rig.calls() == []
    rig.set(mobiles=("204",))
    rig.indicate("connected", NEXT)
    assert rig.connection == "connection_up"
    rig.hear("SystemVersion", M_VERSION=48, peer=NEXT)
    assert rig.hear("UnconditionalEmergencyStop", NID_EM=1, peer=NEXT).mode == "TR"


@pytest.mark.clause("3.15.1.3.2.2", "3.15.1.3.2.3", "4.8.5.4")
def test_a_new_order_drops_the_accepting_rbc_and_what_it_sent():
    rig = announced()
    rig.hear("MovementAuthority", ma(4000, level=2), peer=NEXT)
    rig.news()
    rig.general(handover(600, THIRD))
    assert rig.news(NEXT) == [156]
    rig.hear("TerminationAcknowledgement", peer=NEXT)
    rig.accept(THIRD)
    assert rig.move(650).radio_display.contact[0] == THIRD
    assert (end_of(rig)[0], rig.every(156, RBC)) == (5000, [])


@pytest.mark.clause("4.8.5.4")
def test_what_the_accepting_rbc_sent_goes_with_its_session():
    rig = announced()
    rig.hear("MovementAuthority", ma(4000, level=2), peer=NEXT)
    rig.dismiss(NEXT)
    rig.general(handover(500))
    rig.accept(NEXT)
    rig.ask(129, "TrainDataAcknowledgement", peer=NEXT)
    rig.move(550)
    assert end_of(rig)[0] == 5000


@pytest.mark.clause("3.15.1.3.2.3")
def test_beyond_the_border_a_new_order_drops_the_first_rbc():
    rig = announced()
    rig.move(520)
    rig.general(handover(900, THIRD), peer=NEXT)
    assert (len(rig.every(156, RBC)), rig.every(156, NEXT)) == (1, [])


@pytest.mark.clause("3.15.1.3.2.4")
def test_with_one_terminal_a_new_order_beyond_the_border_turns_to_the_rbc_in_between():
    rig = announced(accepted=False, equipment={"gsmr_terminals": 1})
    rig.move(520)
    rig.group(handover(400, THIRD))
    rig.hear("TerminationAcknowledgement")
    assert (len(rig.every(156, RBC)), [call.peer for call in rig.calls()]) == (1, [NEXT])


@pytest.mark.clause("3.15.1.3.4.1")
def test_the_end_of_mission_goes_to_both():
    rig = announced()
    rig.wait(1)
    rig.set(cab=None)
    assert len(rig.every(150, RBC)) == len(rig.every(150, NEXT)) == 1


@pytest.mark.clause("3.16.3.4.1.2")
@pytest.mark.parametrize(("talker", "tripped_at"), [(NEXT, 400), (RBC, 490)])
def test_silence_is_that_of_the_supervising_rbc(talker, tripped_at):
    rig = announced(national={"T_NVCONTACT": 39.5, "M_NVCONTACT": "trip_reaction"})
    while rig.out.mode == "FS" and rig.inputs.odometer < 700:
        rig.general(peer=talker)
        rig.move(rig.inputs.odometer + 10)
    assert rig.inputs.odometer == pytest.approx(tripped_at)


@pytest.mark.clause("3.5.7.6")
def test_the_driver_sees_the_connection_with_the_supervising_rbc():
    rig = announced()
    rig.indicate("lost")
    rig.move(480)
    assert rig.connection == "connection_lost"
    rig.move(490)
    assert rig.connection == "connection_up"


@pytest.mark.clause("3.17.2.8")
def test_the_accepting_version_is_operated_from_the_max_safe_front_end():
    rig = announced(accepted=False)
    rig.version = "2.1"
    rig.accept(NEXT)
    assert (rig.move(480).system_version, rig.move(490).system_version) == ("3.0", "2.3")


def test_a_balise_cannot_open_the_session_with_the_accepting_rbc():
    rig = announced()
    rig.group(session_order(NEXT))
    assert (rig.verdicts("session_management"), rig.every(156)) == (["rejected"], [])


def test_once_the_order_is_deleted_the_accepting_rbc_is_not_obeyed():
    rig = announced()
    rig.hear("MovementAuthority", ma(300, level=2))
    rig.hear("MovementAuthority", ma(4000, level=2), *track(), peer=NEXT)
    assert end_of(rig)[0] == 300


@pytest.mark.clause("4.4.8.1.5.3")
def test_in_shunting_only_the_contact_at_the_border_is_stored():
    rig = Radio(mode=Mode.SH, rbc=None)
    assert rig.group(handover(0)).radio_display.contact == (NEXT, "2")
    assert rig.calls() == []


@pytest.mark.clause("4.4.20.1.13")
def test_in_passive_shunting_only_the_contact_at_the_border_is_stored():
    rig = Radio(mode=Mode.SH, rbc=None)
    rig.driver("select_continue_sh")
    assert rig.set(cab=None, passive_shunting_permitted=True).mode == "PS"
    rig.group(handover(0))
    assert (rig.set(cab="A").radio_display.contact, rig.calls()) == ((NEXT, "2"), [])


@pytest.mark.clause("3.16.3.4.1.2.1")
def test_silence_counts_from_the_last_message_when_the_handing_over_rbc_changes():
    national = {"T_NVCONTACT": 60, "M_NVCONTACT": "trip_reaction"}
    rig = announced(accepted=False, equipment={"gsmr_terminals": 1}, national=national)
    rig.move(520)
    rig.general(handover(900, THIRD))
    assert (rig.wait(59).mode, rig.wait(2).mode) == ("FS", "TR")


def test_a_sleeping_engine_that_is_hauled_backwards_passes_the_border_too():
    rig = Radio(mode=Mode.SB, rbc=None)
    rig.set(cab=None, sleeping_requested=True)
    group = [rig.telegram(handover(300), NID_BG=9), rig.telegram(NID_BG=9, N_PIG=1)]
    rig.balises(group, at=[-10, -13])
    contacts = Inside(rig)[RbcContacts]
    rig.move(-300)
    assert contacts.contact is None
    rig.move(-320)
    assert contacts.contact.peer == NEXT
