"""Supervised Manoeuvre with an RBC (4.4.21)."""

from dataclasses import replace

import pytest

from etcs.model.braking.train_data import Consist
from etcs.model.contract import Level, Mode

from helpers.authorities import ma, track
from helpers.radios import Radio, level_order

# The engine is 20 m long. 30 m of wagons are before its cab, and 80 m behind its other end.
CONSIST = Consist(front=30, front_min=30, front_max=30, rear=100, rear_min=100, rear_max=100)
HAULED = CONSIST._replace(front=0, front_min=0, front_max=0)
ENGINE = {"antenna_to_front": 5, "antenna_to_rear": 15}


def authorise(rig, way, *profiles, **header):
    rig.driver("select_sm")
    held = [replace(packet, Q_DIR=way) for packet in (ma(900, level=2), *(profiles or track()))]
    return rig.ask(131, "ManoeuvreAuthorisation", *held, V_SM=6, **header)


def ready(consist=CONSIST, **start):
    """The cab is at the LRBG."""
    rig = Radio(**start or {"mode": Mode.SB, "train_data_valid": False}, equipment=ENGINE)
    rig.set(consist=consist)
    if rig.every(133):
        rig.ask(133, "ConsistLengthAcknowledgement")
    return rig


def front(rig):
    """As last reported, in the nominal direction of the LRBG."""
    report = rig.last(136)[0]
    return report["D_LRBG"] / 10 * (1 if report["Q_DLRBG"] else -1)


@pytest.mark.clause("4.4.21.1.3")
def test_it_is_offered_only_with_the_consist_length():
    rig = Radio(mode=Mode.SR)
    rig.driver("select_sm")
    assert rig.news() == []
    rig.set(consist=HAULED)
    rig.driver("select_sm")
    assert rig.news()[-1] == 131


@pytest.mark.clause("4.4.21.1.4")
def test_the_default_train_data_counts_in_place_of_what_was_entered():
    rig = ready(HAULED, mode=Mode.SR)
    rig.driver("enter_train_data", max_speed=10 / 3.6)
    rig.ask(129, "TrainDataAcknowledgement")
    assert authorise(rig, 1).limits.mrsp == pytest.approx(30 / 3.6)


@pytest.mark.clause("4.4.21.1.7", "4.4.21.1.9", "4.4.21.1.10", "4.4.21.1.13")
def test_each_authorisation_of_a_zigzag_puts_the_front_at_the_end_that_leads():
    rig, seen = ready(), []
    for way in (1, 0, 1):
        out = authorise(rig, way)
        seen.append((front(rig), out.desk.authorised_direction, out.train_status))
    assert [each[:2] for each in seen] == [(30, "forward"), (-100, "backward"), (30, "forward")]
    assert [each[2].engine_faces_authority for each in seen] == [True, False, True]
    assert all(each[2].remote_shunting for each in seen)


@pytest.mark.clause("3.7.2.3.2", "4.4.21.1.5")
@pytest.mark.parametrize(("ways", "end"), [((0,), -100), ((1, 0), -100), ((0, 1), 30)])
@pytest.mark.parametrize(("gap", "verdict"), [(0, "accepted"), (1, "rejected")])
def test_the_track_must_be_described_from_the_new_front_end(ways, end, gap, verdict):
    rig = ready()
    for way in ways[:-1]:
        authorise(rig, way)
    authorise(rig, ways[-1], D_REF=end + (gap if ways[-1] else -gap))
    assert rig.verdicts("sm_ma")[-1] == verdict


@pytest.mark.clause("4.4.21.1.6")
def test_entering_is_shown_until_the_whole_consist_is_on_described_track():
    rig = ready()
    assert authorise(rig, 1).desk.entering
    assert rig.move(99).desk.entering
    assert not rig.move(101).desk.entering


@pytest.mark.clause("4.4.21.1.8")
def test_the_front_of_the_consist_is_braked_for_the_end_of_the_authority():
    rig = ready()
    authorise(rig, 1)
    assert not rig.move(700, kmh=29).emergency_brake
    assert rig.move(865).emergency_brake


@pytest.mark.clause("4.4.21.1.11")
def test_a_level_order_waits_until_the_manoeuvre_is_over():
    rig = ready()
    authorise(rig, 1)
    assert rig.group(level_order(2)).level == Level.L2
    rig.wait(1)
    assert rig.driver("select_exit_sm").level == Level.L1
