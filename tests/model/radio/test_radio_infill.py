"""Infill by radio (3.9.3)."""

import pytest

from etcs.model.contract import Level
from etcs.telegrams import packets

from helpers.authorities import end_of, ma, track
from helpers.radios import Radio, level_order, lrbg

RIU, SECOND, THIRD = (1, 11), (1, 12), (1, 13)
NUMBER = {"Q_DIR": 1, "NID_C": 1, "NID_RADIO": 0x5FFFFFFFFFFFFFFF}
LINK = {"Q_NEWCOUNTRY": 0, "Q_LINKORIENTATION": 1, "Q_LINKREACTION": 2, "Q_LOCACC": 1}


def area(distance, unit=RIU, establish=1):
    values = {"Q_RIU": establish, "NID_RIU": unit[1], "D_INFILL": distance, "Q_SCALE": 1}
    return packets.RadioInfillArea(**NUMBER, **values, NID_C_signal=1, NID_BG=3)


def neighbour(unit, establish=1):
    return packets.InfillSessionManagement(**NUMBER, Q_RIU=establish, NID_RIU=unit[1])


def approaching(**options):
    """Group 2 at 0 m begins an area at 100 m. Group 3, at 500 m, is that of the main signal."""
    rig = Radio(level=Level.L1, rbc=None, **options)
    links = [LINK | {"D_LINK": 500, "NID_BG": 3}, LINK | {"D_LINK": 2000, "NID_BG": 4}]
    linking = packets.Linking.of({"Q_DIR": 1, "Q_SCALE": 1, "links": links})
    rig.group(area(100), linking, ma(510), NID_BG=2)
    return rig


def entered(**options):
    rig = approaching(**options)
    rig.move(100, kmh=20)
    rig.accept(RIU, "riu")
    return rig


def from_unit(rig, name, *contents, unit=RIU):
    return rig.hear(name, *contents, peer=unit, medium="riu", NID_LRBG=lrbg(2))


def infill(rig, length):
    reference = packets.InfillLocationReference(Q_DIR=1, Q_NEWCOUNTRY=0, NID_BG=3)
    return from_unit(rig, "InfillMovementAuthority", reference, ma(length), *track())


def told(rig):
    return [(each["NID_BG"], each["Q_INFILL"]) for each in rig.every(153)]


@pytest.mark.clause("3.9.3.5", "3.9.3.4", "3.9.3.10", "3.9.3.11", "3.5.7.7")
def test_the_unit_is_called_at_the_start_of_its_area():
    rig = approaching()
    rig.move(99)
    assert rig.news() == []
    rig.move(100)
    assert [(c.peer, c.medium, c.system) for c in rig.calls()] == [(RIU, "riu", "GSM-R")]
    rig.accept(RIU, "riu")
    assert (rig.news(), told(rig)) == (["connect", 155, 159, 153], [(3, 0)])
    assert (rig.last(153)[0]["D_LRBG"], rig.out.level, rig.connection) == (
        1000,
        "L1",
        "connection_up",
    )


@pytest.mark.clause("3.9.3.10", "3.9.3.15")
@pytest.mark.parametrize("read", [True, False])
def test_infill_counts_until_the_main_signal_is_read_or_missed(read):
    rig = entered()
    infill(rig, 1000)
    assert end_of(rig)[0] == 1500
    rig.move(500, kmh=72)
    if read:
        rig.group(NID_BG=3)
    rig.move(560)
    infill(rig, 2000)
    assert (told(rig), end_of(rig)[0]) == ([(3, 0), (3, 1)], 1500)


@pytest.mark.clause("3.9.3.3")
def test_without_gsm_r_the_order_is_ignored():
    rig = approaching(equipment={"gsmr_terminals": 0})
    rig.move(200)
    assert (rig.news(), rig.logged("radio")) == ([], [])


@pytest.mark.clause("3.5.6.8")
def test_without_a_registered_terminal_no_unit_is_called():
    rig = approaching()
    rig.set(mobiles=(None, None))
    rig.move(200)
    rig.set(mobiles=None)
    assert rig.news() == []


@pytest.mark.clause("3.9.3.5")
def test_a_new_area_ends_the_session_with_another_unit():
    rig = entered()
    rig.group(area(10, SECOND), Q_LINK=0)
    rig.news()
    rig.move(120)
    assert rig.news() == [156, "connect"]


@pytest.mark.clause("3.9.3.6")
def test_a_unit_names_its_neighbours_and_stays_connected():
    rig = entered()
    from_unit(rig, "GeneralMessage", neighbour(SECOND))
    rig.accept(SECOND, "riu")
    from_unit(rig, "GeneralMessage", neighbour(THIRD))
    from_unit(rig, "TerminationAcknowledgement", unit=SECOND)
    assert [call.peer for call in rig.calls()] == [RIU, SECOND, THIRD]
    assert (len(rig.every(156, SECOND)), rig.every(156, RIU)) == (1, [])


@pytest.mark.clause("3.9.3.6.1")
def test_with_one_terminal_a_neighbour_is_not_called():
    rig = entered(equipment={"gsmr_terminals": 1})
    from_unit(rig, "GeneralMessage", neighbour(SECOND))
    from_unit(rig, "GeneralMessage", neighbour(RIU, establish=0))
    from_unit(rig, "TerminationAcknowledgement")
    assert [call.peer for call in rig.calls()] == [RIU]


@pytest.mark.clause("3.9.3.16", "5.5.3.1.2")
@pytest.mark.parametrize("cause", ["balise", "unit", "level", "mission"])
def test_what_ends_the_session(cause):
    rig = entered()
    rig.news()
    if cause == "balise":
        rig.group(area(20, establish=0), Q_LINK=0)
        assert rig.news() == []
        rig.move(125)
    elif cause == "unit":
        from_unit(rig, "GeneralMessage", neighbour(RIU, establish=0))
    elif cause == "level":
        rig.group(level_order(0), Q_LINK=0)
    else:
        rig.set(cab=None)
    assert rig.news() == [156]


@pytest.mark.clause("3.5.4.3")
def test_a_lost_unit_is_no_longer_called_beyond_the_end_of_its_session():
    rig = entered()
    rig.group(area(20, establish=0), Q_LINK=0)
    rig.news()
    rig.indicate("lost", RIU, medium="riu")
    rig.move(125)
    rig.indicate("failed", RIU, medium="riu")
    assert rig.news() == ["connect", "disconnect"]


@pytest.mark.clause("3.9.3.14")
def test_a_unit_cannot_send_what_only_an_rbc_may():
    rig = entered()
    from_unit(rig, "MovementAuthority", ma(2000, level=2))
    assert (end_of(rig)[0], rig.logged("ignored")[-1].clause) == (510, "3.16.3.1.1")


@pytest.mark.clause("3.9.3.9")
def test_the_level_stays_and_the_rest_of_the_group_counts():
    rig = entered()
    assert (rig.out.level, end_of(rig)[0], rig.connection) == ("L1", 510, "connection_up")


def test_an_isolated_on_board_calls_no_unit():
    rig = approaching()
    rig.driver("select_isolation")
    rig.move(120)
    assert rig.calls() == []
