"""GSM-R and FRMCS, and the radio data that the driver enters (3.5.6, 3.18.4.3)."""

import pytest

from etcs.model.contract import Mode
from etcs.telegrams import packets

from helpers.radios import NEXT, RBC, Radio, session_order, unconnected

FRMCS, BOTH, GSMR = 0, 1, 2
BY_FRMCS = packets.SessionManagementFrmcs(Q_DIR=2, Q_RBC=1, NID_C=1, NID_RBC=1, Q_SLEEPSESSION=0)


def network(kind=GSMR, identity=0x204FFF):
    return packets.RadioNetworkOrder(Q_DIR=2, Q_NETWORKTYPE=kind, NID_MN=identity if kind else None)


@pytest.mark.clause("3.5.6.1", "3.5.6.2", "3.5.6.3", "3.5.6.4")
def test_the_default_network_holds_until_another_is_ordered_which_is_then_remembered():
    rig = unconnected(equipment={"radio_network": ("FRMCS+GSM-R", "99")})
    assert (rig.out.mobiles, rig.out.radio_display.network) == (("99", "99"), ("FRMCS+GSM-R", "99"))
    rig.group(network())
    assert rig.set(powered=False).mobiles == ()
    out = rig.set(powered=True)
    assert (out.mobiles, out.radio_display.network) == (("204", "204"), ("GSM-R", "204"))


@pytest.mark.clause("3.5.6.5", "3.5.6.6")
def test_a_terminal_in_use_changes_network_once_its_session_ends():
    rig = Radio()
    assert rig.general(network()).mobiles == ("1", "204")
    assert rig.dismiss().mobiles == ("204", "204")


@pytest.mark.clause("3.5.6.7")
@pytest.mark.parametrize(
    ("kind", "state", "calls"),
    [
        (GSMR, {"mobiles": (None, None)}, []),
        (GSMR, {"mobiles": (None, "204"), "frmcs": "failed"}, ["GSM-R"]),
        (FRMCS, {"frmcs": "unregistered"}, []),
        (FRMCS, {"mobiles": ()}, ["FRMCS"]),
        (BOTH, {"frmcs": "unregistered"}, []),
        (BOTH, {"mobiles": (None, None)}, []),
    ],
)
def test_no_call_without_the_networks_that_the_type_needs(kind, state, calls):
    rig = unconnected()
    rig.group(network(kind))
    rig.set(**state)
    rig.group(session_order())
    rig.set(mobiles=None, frmcs="registered")
    assert [call.system for call in rig.calls()] == calls


def test_an_order_that_comes_with_a_new_network_is_rejected():
    rig = unconnected()
    rig.group(network(), session_order())
    assert (rig.verdicts("session_management"), rig.news()) == (["rejected"], [])
    rig.group(network(), session_order())
    assert rig.news() == ["connect"]


@pytest.mark.clause("3.5.3.7.1")
def test_an_rbc_of_frmcs_only_is_called_by_frmcs():
    rig = Radio(equipment={"radio_network": ("GSM-R", "1")})
    rig.dismiss()
    rig.group(BY_FRMCS)
    assert [(call.system, call.number) for call in rig.calls()] == [("FRMCS", "")]


@pytest.mark.clause("3.5.3.7.1", "3.5.3.7.2", "3.5.4.2")
def test_the_system_that_succeeded_is_kept_and_then_preferred():
    rig = unconnected(equipment={"radio_network": ("FRMCS+GSM-R", "1")})
    rig.group(session_order())
    rig.indicate("failed")
    rig.accept()
    rig.indicate("lost")
    rig.indicate("failed")
    rig.indicate("connected")
    rig.dismiss()
    rig.group(session_order())
    assert [call.system for call in rig.calls()] == ["FRMCS", *["GSM-R"] * 4]


@pytest.mark.clause("3.18.4.3.6", "3.18.4.3.6.1", "3.18.4.3.6.3")
@pytest.mark.parametrize("entry", [{"type": "FRMCS"}, {"network": "7"}])
def test_a_new_network_ends_the_session_and_puts_the_contact_in_doubt(entry):
    rig = Radio()
    assert rig.out.radio_display.contact
    rig.driver("enter_radio_network", **entry)
    assert rig.news() == [156]
    assert rig.hear("TerminationAcknowledgement").radio_display.contact is None


@pytest.mark.clause("3.18.4.3.6.2")
def test_the_networks_are_listed_once_the_connection_is_released():
    rig = Radio()
    rig.set(gsmr_networks=("7",))
    assert rig.driver("enter_radio_network", search=True).radio_display.networks is None
    rig.set(gsmr_networks=("8", "9"))
    assert rig.hear("TerminationAcknowledgement").radio_display.networks == ("8", "9")
    assert rig.out.radio_display.contact
    out = rig.driver("enter_radio_network", network="9")
    assert (out.mobiles, out.radio_display.networks) == (("9", "9"), None)


@pytest.mark.clause("3.18.4.3.6.1")
def test_the_session_ends_even_if_the_wanted_network_is_not_found():
    rig = Radio()
    rig.set(gsmr_networks=("7",))
    rig.driver("enter_radio_network", network="8")
    assert rig.hear("TerminationAcknowledgement").mobiles == ("1", "1")
    assert (rig.news(), len(rig.logged("refused"))) == ([156, "disconnect"], 1)


@pytest.mark.clause("3.18.4.3.6.2")
def test_the_driver_chooses_from_the_networks_on_offer():
    rig = unconnected()
    rig.set(gsmr_networks=("7", "8"))
    assert rig.driver("enter_radio_network", network="9").mobiles == ("1", "1")
    assert rig.driver("enter_radio_network", network="8").mobiles == ("8", "8")


@pytest.mark.clause("3.18.4.3.2", "3.5.3.4")
def test_the_driver_turns_to_another_rbc():
    rig = Radio(mode=Mode.SR)
    rig.driver("enter_rbc_contact", rbc=NEXT, number="55")
    assert rig.news(RBC) == [156]
    assert [(call.peer, call.number) for call in rig.calls()] == [(NEXT, "55")]


@pytest.mark.clause("3.18.4.3.5")
@pytest.mark.parametrize(
    "entry",
    [
        {"rbc": (1024, 1), "number": "1"},
        {"rbc": (1, 16383), "number": "1"},
        {"rbc": "near", "number": "1"},
        {"rbc": (1, 2)},
        {"rbc": (1, 2), "number": "1" * 17},
        {"rbc": (1, 2), "number": "12x"},
    ],
)
def test_a_contact_out_of_range_is_refused(entry):
    rig = Radio(mode=Mode.SR)
    rig.driver("enter_rbc_contact", **entry)
    assert (len(rig.logged("refused")), rig.news()) == (1, [])


@pytest.mark.clause("3.5.3.11", "3.18.4.3.4")
def test_the_short_number_reaches_whichever_rbc_answers():
    rig = Radio(mode=Mode.SR)
    rig.dismiss()
    rig.driver("enter_rbc_contact", short=True)
    assert [(call.peer, call.number) for call in rig.calls()] == [((0, 16383), "short")]
    rig.accept(NEXT)
    assert rig.out.radio_display.contact == (NEXT, "short")
