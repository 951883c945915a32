"""National systems behind an STM (3.15.6). The expected speeds are those of SUBSET-035 10.12."""

import pytest

from etcs.model.codec.bits import Bits
from etcs.model.interface.desk import StmData, StmSpeed
from etcs.telegrams import packets

from helpers.cabs import NOW, conditions, limit_at, order, train

clause = pytest.mark.clause
KMH = 5 / 18


def approaching(mode="UN", to=7):
    rig = train(mode, equipment={"stms": (1, 7, 8)})
    rig.group(order(1000, to, ack=1000))
    rig.driver("ack_level")
    rig.settle(stm_speeds=(StmSpeed(7, 60 * KMH), StmSpeed(7, 40 * KMH, 200)))
    return rig


@clause("3.11.2.2", "4.8.3.2")
@pytest.mark.parametrize(
    ("mode", "to", "limits"),
    [("UN", 7, [None, 40, 60]), ("UN", 8, [None] * 3), ("SN", 7, [None, None, 60])],
)
def test_the_speeds_of_the_ordered_stm_lie_around_the_border(mode, to, limits):
    rig = approaching(mode, to)
    assert [limit_at(rig, at) for at in (799, 801, 1001)] == limits


@pytest.mark.parametrize("state", ["active", "failed"])
def test_the_max_speed_lasts_until_the_stm_takes_over_or_fails(state):
    rig = approaching()
    assert (rig.move(1010, 40).mode, limit_at(rig)) == ("SN", 60)
    rig.set(national_systems={7: state})
    assert limit_at(rig) is None


def test_the_speeds_move_with_their_order_and_go_with_it():
    rig = approaching()
    rig.group(order(497, 7))
    assert (limit_at(rig, 301), limit_at(rig, 501)) == (40, 60)
    rig.group(order(500, 8))
    rig.group(order(500, 7))
    assert (limit_at(rig, 400), limit_at(rig, 600)) == (None, None)


def test_the_train_is_kept_out_of_the_area_of_a_failed_stm():
    rig = approaching()
    rig.set(national_systems={7: "failed"})
    assert limit_at(rig, 1001) == 0


@clause("4.6.3")
def test_a_national_trip_carries_over():
    for leave, condition in [
        (lambda rig: rig.group(order(NOW, "L0")), "38"),
        (lambda rig: rig.driver("shunting"), "35"),
    ]:
        rig = train("SN", equipment={"stms": (1,)})
        rig.set(national_systems={1: "tripped"})
        assert (leave(rig).mode, conditions(rig)) == ("TR", [condition])


@clause("3.15.6.5")
def test_data_is_forwarded_to_the_stm_that_it_names():
    rig, data, forwarded = train("UN", equipment={"stms": (7,)}), Bits(0b101, 3), []
    rig.watchers.append(lambda _, out: forwarded.extend(out.stm_data))
    sent = [packets.OutsideData(Q_DIR=1, NID_XUSER=102, NID_NTC=n, OTHER_DATA=data) for n in (7, 8)]
    rig.group(*sent)
    assert forwarded == [StmData(7, data)]
