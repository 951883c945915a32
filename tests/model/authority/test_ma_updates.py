"""Infill and repositioning. The main signal's group, number 7, lies at 990 m."""

import pytest

from etcs.model.interface.setup import Equipment
from etcs.telegrams import messages, packets

from helpers.authorities import (
    USUAL,
    end_of,
    gradient,
    gradients_of,
    in_level_1,
    linking,
    ma,
    speeds_of,
    ssp,
    track,
)

INFILL = packets.InfillLocationReference(Q_DIR=1, Q_NEWCOUNTRY=0, NID_BG=7)
STOP_AT_SIGNAL = ma(1000, dp=(50, 15))


def approaching(first=STOP_AT_SIGNAL, described=None, **start):
    rig = in_level_1(first, *(described or track()), linking((990, 7)), **start)
    rig.move(500, 100)
    return rig


def infill(rig, *given):
    rig.group(INFILL, *given, Q_LINK=0)
    return end_of(rig)


@pytest.mark.clause("3.8.5.1", "3.9.1.1")
def test_an_infill_ma_counts_from_the_main_signal():
    assert infill(approaching(), ma(800, dp=(20, 10))) == (1790, 1810, 10)


@pytest.mark.clause("3.8.5.1")
def test_the_timers_in_rear_of_the_main_signal_outlast_an_infill_ma():
    rig = approaching(ma(700, 300, timers=[None, (60, 100)]))
    infill(rig, ma(800))
    rig.set(time=61)
    assert end_of(rig) == (700, 700, 40)


@pytest.mark.clause("3.8.5.1", "3.8.5.1.3")
def test_an_infill_ma_replaces_the_sections_beyond_the_main_signal():
    rig = approaching(ma(1000, 1000, timers=[None, (60, 100)]))
    assert infill(rig, ma(10)) == (1000, 1000, None)
    rig.set(time=61)
    assert (end_of(rig), gradients_of(rig)) == ((1000, 1000, None), [(0, 0), (1000, None)])


@pytest.mark.clause("3.8.5.1.2", "3.8.4.6.5")
def test_a_section_starts_at_the_main_signal_and_its_timer_at_the_first_infill_balise():
    rig = approaching()
    passed = rig.inputs.time
    infill(rig, ma(800, timers=[(30, 100)]))
    rig.set(time=passed + 29.95)
    assert end_of(rig)[0] == 1790
    rig.set(time=passed + 30.05)
    assert end_of(rig) == (990, 990, 40)


@pytest.mark.clause("3.7.2.3.1")
@pytest.mark.parametrize(("start", "eoa"), [(0, 1790), (1, 990)])
def test_an_infill_ma_needs_cover_from_the_main_signal_on(start, eoa):
    rig = approaching(ma(990, dp=(0, 0)), track(990))
    assert infill(rig, ma(800), ssp((0, 80)), gradient((start, 0)))[0] == eoa


def test_an_infill_ma_does_not_bridge_a_gap_in_rear_of_the_main_signal():
    rig = approaching(ma(900))
    assert infill(rig, ma(800)) == (900, 900, None)
    assert "ends in rear of the infill location" in rig.logged("incomplete")[0].text


def test_doubt_alone_makes_no_gap():
    rig = in_level_1(ma(1000), *track())
    rig.set(over_reading=20, under_reading=20)
    rig.move(200, 100)
    rig.group(linking((790, 7)))
    assert end_of(rig) == (1000, 980, None)
    rig.move(500)
    assert infill(rig, ma(800))[0] == 1790


@pytest.mark.clause("3.8.4.6.4")
@pytest.mark.parametrize(("announced", "eoa"), [(7, 1790), (8, 1000)])
def test_infill_is_used_only_for_a_group_that_linking_announces(announced, eoa):
    rig = in_level_1(STOP_AT_SIGNAL, *track(), linking((990, announced)))
    rig.move(500, 100)
    assert infill(rig, ma(800))[0] == eoa


@pytest.mark.clause("3.8.4.6.2")
def test_infill_is_not_used_in_on_sight():
    area = {"D_MAMODE": 0, "M_MAMODE": 0, "V_MAMODE": 24, "L_MAMODE": 1000, "L_ACKMAMODE": 0}
    on_sight = packets.ModeProfile.of(USUAL | {"areas": [area | {"Q_MAMODE": 0}]})
    rig = approaching(described=(*track(), on_sight))
    assert (infill(rig, ma(800))[0], rig.out.mode) == (1000, "OS")


@pytest.mark.clause("3.11.6.2")
def test_a_signal_s_speed_from_infill_holds_from_the_signal_on():
    rig = approaching(ma(1000, main=100))
    infill(rig, ma(800, main=40))
    assert speeds_of(rig, 500) == [(500, 100), (990, 40)]


@pytest.mark.clause("3.11.6.5")
def test_a_signal_at_danger_from_infill_is_only_an_eoa():
    rig = approaching(ma(2000, main=100))
    assert infill(rig, ma(10, main=0)) == (1000, 1000, None)
    assert (rig.out.mode, speeds_of(rig, 500)[0]) == ("FS", (500, 100))


def in_loop(**start):
    """A loop runs from 600 m to 1100 m."""
    rig = approaching(ma(1500), **start)
    marker = {"NID_LOOP": 5, "D_LOOP": 100, "L_LOOP": 500, "Q_LOOPDIR": 1, "Q_SSCODE": 1}
    rig.group(packets.EndOfLoopMarker(**USUAL, **marker), Q_LINK=0)
    rig.move(700)
    return rig


def from_loop(rig, *given):
    header = {"Q_UPDOWN": 1, "M_VERSION": 48, "Q_MEDIA": 1, "NID_C": 1, "NID_LOOP": 5}
    rig.settle(loop=rig.bits(messages.LoopMessage.of(header), INFILL, *given))
    return end_of(rig)


@pytest.mark.clause("3.9.1.1", "3.8.4.6.5")
def test_the_timer_of_an_ma_from_a_loop_starts_on_reception():
    rig = in_loop()
    received = rig.inputs.time
    assert from_loop(rig, ma(800, timers=[(30, 100)]))[0] == 1790
    rig.set(time=received + 29.95)
    assert end_of(rig)[0] == 1790
    rig.set(time=received + 30.05)
    assert end_of(rig)[0] == 990


@pytest.mark.clause("3.9.1.3")
def test_a_train_that_cannot_read_loops_goes_by_what_it_has():
    assert from_loop(in_loop(equipment=Equipment(euroloop=False)), ma(800))[0] == 1500


@pytest.mark.clause("3.9.2.11")
@pytest.mark.parametrize("read", [True, False])
def test_a_loop_counts_no_more_once_the_main_signal_is_read_or_missed(read):
    rig = in_loop()
    rig.move(990)
    if read:
        rig.group(NID_BG=7)
    rig.move(1050)
    assert from_loop(rig, ma(800))[0] == 1500


def repositioned(first, announced=16383):
    """The group lies at 600 m, and gives 800 m to the end of the section."""
    rig = in_level_1(first, *track(), linking((700 if announced == 16383 else 600, announced)))
    rig.move(600, 100)
    rig.group(packets.Repositioning(**USUAL, L_SECTION=800), NID_BG=9)
    return rig


@pytest.mark.clause("3.8.5.2", "3.8.5.2.2")
def test_repositioning_changes_the_current_section_and_moves_what_follows():
    rig = repositioned(ma(500, 700, 300, timers=[None, None, (60, 100)], dp=(50, 15)))
    assert end_of(rig) == (1700, 1750, 15)
    rig.set(time=61)
    assert end_of(rig) == (1400, 1400, 40)


@pytest.mark.clause("3.8.5.2.2")
def test_repositioning_that_linking_did_not_announce_is_not_used():
    assert end_of(repositioned(ma(1200), announced=9))[0] == 1200


@pytest.mark.clause("3.8.5.2.4")
def test_repositioning_is_no_shortening():
    rig = repositioned(ma(2000))
    assert (end_of(rig)[0], gradients_of(rig)) == (1400, [(0, 0), (5000, None)])


@pytest.mark.clause("3.8.5.2.2")
def test_repositioning_beyond_the_last_section_does_not_undo_a_time_out():
    timed = ma(500, 700, timers=[None, (5, 600)])
    equipment = Equipment(antenna_to_front=10)
    rig = in_level_1(timed, *track(), linking((499, 16383)), equipment=equipment)
    rig.wait(6)
    revoked = end_of(rig)
    rig.move(494, 10)
    rig.group(packets.Repositioning(**USUAL, L_SECTION=800), NID_BG=9)
    assert (rig.out.mode, end_of(rig)) == ("FS", revoked)
