"""Establishing, maintaining and terminating sessions, and what the driver sees of it (3.5)."""

import copy
import pickle

import pytest

from etcs.model.contract import Level, Mode

from helpers.radios import NEXT, RBC, UNKNOWN, Radio, session_order, unconnected


def called(**start):
    rig = unconnected(**start)
    rig.group(session_order())
    return rig


@pytest.mark.clause("3.5.3.4", "3.5.3.7", "3.6.5.1.4", "3.18.3.4", "3.18.4.3.1")
def test_an_order_leads_to_a_session():
    rig = called()
    assert rig.news() == ["connect"]
    assert (rig.calls()[0].system, rig.calls()[0].number) == ("GSM-R", "123")
    rig.indicate("connected")
    assert rig.news() == [155]
    rig.hear("SystemVersion", M_VERSION=48)
    assert rig.news() == [159, 136, 129]
    assert rig.last(159)[2]["versions"] == [48, 35, 34, 33, 32, 17, 16]
    assert rig.out.radio_display.contact == (RBC, "123")


def test_message_155_is_ten_bytes_with_no_packet():
    """The bits that fill the last byte are not a position report."""
    rig = called(equipment={"nid_engine": 0x123456})
    rig.indicate("connected")
    stamp = int(rig.inputs.time * 100)
    assert rig.sent[-1].data.value == (((155 << 10 | 10) << 32 | stamp) << 24 | 0x123456) << 6
    assert set(rig.last(155)) == {"T_TRAIN", "NID_ENGINE"}


@pytest.mark.clause("3.5.3.4.1")
def test_a_repeated_order_opens_no_second_session():
    rig = called()
    rig.group(session_order())
    rig.accept()
    rig.group(session_order())
    assert len(rig.calls()) == 1
    assert 156 not in rig.news()


@pytest.mark.clause("3.5.3.4.2")
def test_an_order_waits_for_the_termination_with_the_same_rbc():
    rig = Radio()
    rig.general(session_order(establish=False))
    rig.group(session_order())
    assert rig.news() == [156]
    rig.hear("TerminationAcknowledgement")
    assert rig.news() == ["disconnect", "connect"]


@pytest.mark.clause("3.5.3.5.2", "3.5.2.4")
def test_another_rbc_ends_the_session():
    rig = Radio()
    rig.general(session_order(NEXT))
    assert [(e.kind, e.peer) for e in rig.sent] == [("data", RBC), ("connect", NEXT)]
    assert rig.news(RBC) == [156]


@pytest.mark.clause("3.5.3.7")
def test_an_ordered_call_is_repeated_at_once_and_without_end():
    rig = called()
    for _ in range(6):
        rig.indicate("failed")
    assert rig.news() == ["connect"] * 7


@pytest.mark.clause("3.5.3.7", "3.17.3.7")
@pytest.mark.parametrize("version", [5, 64])
def test_an_incompatible_version_ends_the_session(version):
    rig = called()
    rig.indicate("connected")
    rig.hear("SystemVersion", M_VERSION=version)
    rig.hear("TerminationAcknowledgement")
    assert rig.news() == ["connect", 155, 154, 156, "disconnect"]
    assert "not compatible" in rig.notices()[0]


@pytest.mark.clause("4.4.6.1.13", "4.4.6.1.10")
def test_a_sleeping_engine_obeys_only_orders_for_it_and_tells_no_driver():
    rig = unconnected(mode=Mode.SB)
    rig.set(cab=None, sleeping_requested=True)
    rig.group(session_order())
    assert (rig.out.mode, rig.news()) == ("SL", [])
    rig.group(session_order(sleeping=1))
    rig.indicate("connected")
    rig.hear("SystemVersion", M_VERSION=64)
    assert (rig.news(), rig.notices()) == (["connect", 155, 154, 156], [])


@pytest.mark.clause("3.5.3.7.3")
def test_without_a_system_version_the_set_up_begins_again_after_15_s():
    rig = called()
    rig.indicate("connected")
    rig.wait(14)
    assert rig.news() == ["connect", 155]
    rig.wait(1.1)
    assert rig.news() == ["disconnect", "connect"]


@pytest.mark.clause("3.5.3.7.4", "3.5.3.7.4.1")
def test_an_unacknowledged_session_is_reported_twice_and_then_renewed():
    rig = called()
    rig.indicate("connected")
    rig.hear("SystemVersion", M_VERSION=48)
    rig.news()
    rig.wait(16)
    assert rig.news() == [159]
    rig.wait(15)
    rig.hear("TerminationAcknowledgement")
    assert rig.news() == [156, "disconnect", "connect"]


@pytest.mark.clause("6.6.3.4.1.2", "6.6.3.4.4", "6.6.3.4.1.1")
def test_an_rbc_of_version_1_gets_its_own_layouts_and_need_not_acknowledge():
    rig = unconnected(version="1.0", equipment={"telephone_numbers": ("42",)})
    rig.driver("enter_running_number", number=77)
    rig.group(session_order(), version="1.0")
    rig.wait(1)
    rig.accept()
    rig.wait(40)
    assert rig.news() == ["connect", 155, 159, 136, 129]
    assert rig.last(159)[3] == {"numbers": [0x42FFFFFFFFFFFFFF]}
    assert rig.last(129)[11]["NID_OPERATIONAL"] == 0x77FFFFFF
    assert rig.last(136)[0]["V_TRAIN"] == 0


@pytest.mark.clause("3.5.3.8")
def test_an_order_to_terminate_aborts_the_establishment():
    rig = called()
    rig.group(session_order(establish=False))
    rig.indicate("connected")
    assert rig.news() == ["connect", "disconnect"]


@pytest.mark.clause("3.5.3.13", "3.5.3.13.1")
def test_the_last_known_rbc():
    rig, last_known = unconnected(), session_order((0, 16383), number=0x9FFFFFFFFFFFFFFF)
    rig.group(last_known)
    assert rig.news() == []
    rig.group(session_order(NEXT))
    rig.group(session_order(NEXT, establish=False))
    rig.group(last_known)
    assert [(call.peer, call.number) for call in rig.calls()] == [(NEXT, "123")] * 2


@pytest.mark.clause("3.5.3.15")
def test_an_order_may_ask_for_the_short_number():
    rig = unconnected()
    rig.group(session_order(number=2**64 - 1))
    assert [(call.peer, call.number) for call in rig.calls()] == [(RBC, "short")]


@pytest.mark.clause("4.4.8.1.5.2")
def test_in_shunting_the_contact_is_only_stored():
    rig = called(mode=Mode.SH)
    assert (rig.news(), rig.out.radio_display.contact) == ([], (RBC, "123"))


@pytest.mark.clause("4.4.20.1.12")
def test_in_passive_shunting_the_contact_is_only_stored():
    rig = unconnected(mode=Mode.SH)
    rig.driver("select_continue_sh")
    assert rig.set(cab=None, passive_shunting_permitted=True).mode == "PS"
    rig.group(session_order())
    assert rig.set(cab="A").radio_display.contact == (RBC, "123")
    assert rig.news() == []


@pytest.mark.clause("3.5.4.1", "3.5.4.2", "3.5.4.3", "3.5.4.5")
def test_a_session_outlives_its_connection():
    rig = Radio()
    rig.indicate("lost")
    rig.indicate("failed")
    rig.move(10)
    rig.wait(280)
    rig.indicate("connected")
    assert rig.news() == ["connect", "connect"]
    rig.general(M_ACK=1)
    assert rig.news() == [146]


@pytest.mark.clause("3.5.4.2.1", "3.5.3.4")
def test_after_five_minutes_a_new_session_is_needed():
    rig = Radio()
    rig.indicate("lost")
    rig.wait(301)
    rig.indicate("connected")
    assert rig.news() == ["connect", "disconnect", "connect", 155]


@pytest.mark.clause("3.5.4.4", "3.5.7.5")
def test_no_call_is_made_in_a_radio_hole():
    rig = Radio()
    rig.in_hole(300)
    rig.move(50, kmh=72)
    rig.news()
    rig.indicate("lost")
    rig.move(290)
    assert (rig.news(), rig.connection) == ([], "no_connection")
    rig.move(400)
    assert rig.news() == ["connect"]


@pytest.mark.clause("3.5.3.8", "3.5.3.4")
def test_a_radio_hole_interrupts_the_establishment():
    rig = Radio()
    rig.in_hole(300)
    rig.general(session_order(NEXT))
    rig.move(50, kmh=72)
    assert rig.news(NEXT) == ["connect", "disconnect"]
    rig.move(400)
    assert rig.news(NEXT) == ["connect"]


@pytest.mark.clause("3.5.4.7")
def test_a_repeated_system_version_is_answered_again():
    rig = Radio()
    rig.hear("SystemVersion", M_VERSION=48, NID_LRBG=UNKNOWN)
    assert rig.news() == [159]


@pytest.mark.clause("3.5.5.1", "3.5.5.2", "3.5.5.3", "3.5.5.6")
def test_after_the_termination_nothing_is_sent_or_heard():
    rig = Radio()
    rig.general(session_order(establish=False))
    rig.move(10)
    assert rig.hear("UnconditionalEmergencyStop", NID_EM=1, M_ACK=1).mode == "FS"
    assert rig.news() == [156]
    rig.hear("TerminationAcknowledgement")
    assert (rig.news(), rig.connection) == (["disconnect"], "no_connection")


@pytest.mark.clause("3.5.5.3.1", "3.5.5.3.2")
def test_an_unacknowledged_termination_is_repeated_three_times():
    rig = Radio()
    rig.general(session_order(establish=False))
    rig.wait(59)
    assert [message["T_TRAIN"] for message in rig.every(156)] == [0, 1500, 3000, 4500]
    rig.news()
    rig.wait(1)
    assert rig.news() == ["disconnect"]


@pytest.mark.clause("3.5.7.1", "3.5.7.2", "3.5.7.3", "3.5.7.5")
def test_a_lost_connection_is_shown_after_45_s():
    rig = Radio()
    rig.indicate("lost")
    rig.wait(30)
    rig.indicate("failed")
    rig.wait(14)
    assert rig.connection == "connection_up"
    rig.wait(1)
    assert rig.connection == "connection_lost"
    rig.indicate("connected")
    assert rig.connection == "connection_up"


@pytest.mark.clause("3.5.7.3", "3.5.7.4")
@pytest.mark.parametrize(
    ("stopped", "shown"), [(False, "connection_lost"), (True, "no_connection")]
)
def test_the_timer_stops_with_the_attempts(stopped, shown):
    rig = called()
    if stopped:
        rig.group(session_order(establish=False))
    rig.wait(46)
    assert rig.connection == shown


@pytest.mark.clause("3.5.2.5")
def test_trackside_cannot_open_a_session():
    rig = unconnected()
    rig.accept()
    assert (rig.news(), rig.connection) == ([], "no_connection")


def test_losing_power_drops_the_connection():
    rig = Radio()
    rig.set(powered=False)
    assert rig.news() == ["disconnect"]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_session_survives_copying(clone):
    rig = Radio(level=Level.L2)
    rig.general(session_order(establish=False))
    rig.onboard = clone(rig.onboard)
    rig.wait(16)
    assert rig.news() == [156, 156]
