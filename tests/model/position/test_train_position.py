"""The LRBG, the orientation, and what is reported of them."""

from dataclasses import replace

import pytest

from etcs.model.braking.train_data import Consist
from etcs.model.contract import Data, Mode
from etcs.model.kernel.locations import GroupId
from etcs.model.position.train_position import ReportedPosition
from etcs.telegrams import messages

from helpers.authorities import end_of, ma, track
from helpers.groups import NOMINAL, REVERSE, Train, probe
from helpers.inside import Inside
from helpers.radios import Radio

CONSIST = Consist(50, 48, 53, 100, 99, 104)
ENGINE = {"antenna_to_front": 5, "antenna_to_rear": 15}


def status(train):
    return train.inside.signals.status[Data.train_position]


def directions(train):
    report = train.position.report()
    return report.faces_nominal, report.on_nominal_side, report.runs_nominal


def assign(train, group, way):
    header = {"T_TRAIN": 0, "M_ACK": 0, "NID_LRBG": 1 << 14 | group, "Q_ORIENTATION": way}
    train.from_rbc(group, header=messages.CoordinateSystemAssignment(**header))


def switch_off(train, *moves):
    train.set(powered=False, speed=0)
    for to in moves:
        train.run(to)
    train.set(powered=True, speed=0)


@pytest.mark.clause("3.6.2.2.2.1", "3.6.1.4")
def test_an_unlinked_group_gives_a_position_but_no_lrbg():
    train = Train()
    assert (status(train), train.position.report()) == ("unknown", ReportedPosition())
    train.pair(0, 1, Q_LINK=0)
    assert (status(train), train.position.report()) == ("valid", ReportedPosition())


@pytest.mark.clause("3.6.2.2.2", "3.4.2.2.1")
@pytest.mark.parametrize("way", [REVERSE, NOMINAL])
def test_a_report_counts_from_the_first_balise_to_the_front_end(way):
    train = Train(equipment=ENGINE, doubt=(0.1, 0.2))
    train.pair(10, 4, way=way)
    train.run(60)
    expected = ReportedPosition(GroupId(1, 4), False, None, 55, 17, 22, way, way, way)
    assert train.position.report()[:3] == expected[:3]
    assert train.position.report()[3:] == pytest.approx(expected[3:])


@pytest.mark.clause("3.6.5.1.8")
def test_a_group_is_reported_only_once_its_message_is_taken():
    train, during = Train(), []
    train.inside.hooks.describe.append(lambda *_: during.append(train.position.report().lrbg))
    train.pair(0, 1)
    assert (during, train.lrbg, train.position.passages) == ([None], 1, 1)


@pytest.mark.clause("3.6.1.5")
def test_the_last_active_cab_is_the_front():
    train = Train(equipment=ENGINE, doubt=(0.1, 0.2))
    train.pair(0, 1)
    place = train.seen[-1].anchor.at(500)
    train.run(100)
    for cab in (None, "B", None):
        train.set(cab=cab, speed=0)
    assert (train.position.report().distance, train.interval) == (85, (32, 22))
    assert directions(train) == (False, True, True)
    assert train.left(place)[1] == -415
    assert train.position.to_odometer(train.position.front + 10) == 90


@pytest.mark.clause("3.6.1.5", "3.6.3.1.3")
def test_from_the_other_cab_information_counts_along_the_new_orientation():
    train = Train()
    train.set(cab="B")
    train.pair(-10, 1, probe(0, REVERSE), probe(1, NOMINAL))
    assert train.probes == [NOMINAL]
    assert train.left(train.seen[-1].anchor.at(100))[1] == 97


@pytest.mark.clause("3.6.1.3.4", "3.6.4.1.5", "3.6.1.7", "6.6.2.1.2")
@pytest.mark.parametrize(
    ("version", "ends"), [("3.0", (48, 50, 53, 48 - 48 - 104)), ("1.0", (0, 0, 0, -48 - 104))]
)
def test_in_stand_by_the_front_end_is_that_of_the_consist(version, ends):
    train = Train("SB", lrbg=(1, 1), system_version=version)
    train.set(consist=CONSIST)
    position = train.position
    assert (position.front_min, position.front, position.front_max, position.rear_min) == ends


@pytest.mark.clause("3.6.1.5.1", "4.4.21.1.7")
def test_an_sm_authorisation_turns_the_train_until_the_mission_ends():
    rig = Radio(mode=Mode.SB, train_data_valid=False, equipment=ENGINE)
    rig.set(consist=CONSIST)
    rig.ask(133, "ConsistLengthAcknowledgement")
    rig.driver("select_sm")
    backwards = [replace(packet, Q_DIR=REVERSE) for packet in (ma(900, level=2), *track())]
    assert rig.ask(131, "ManoeuvreAuthorisation", *backwards, V_SM=6, D_REF=10).mode == "SM"
    position = Inside(rig).position
    assert position.report()[3:7] == (100, 1, 4, False)
    assert end_of(rig)[0] - position.front == 900 - 10 - 100
    rig.driver("select_exit_sm")
    assert position.report().faces_nominal


@pytest.mark.clause("3.6.2.2.2")
def test_the_last_eight_reported_groups_stay_known():
    train = Train()
    for group in range(1, 40):
        train.single(10 * group, group)
        if group <= 9:
            train.position.report()
    known = [n for n in range(1, 20) if train.position.knows(GroupId(1, n))]
    assert known == [2, 3, 4, 5, 6, 7, 8, 9]
    assert train.left(train.position.anchor_of(GroupId(1, 2), 5).at(0))[1] == 25 - 390


@pytest.mark.clause("3.6.2.2.2.3")
def test_the_rbc_may_name_no_group_only_after_a_report_that_named_none():
    train = Train()
    assert not train.position.knows(None)
    train.position.report()
    train.pair(0, 1)
    train.position.report()
    assert [train.position.knows(g) for g in (None, GroupId(1, 1), None)] == [True, True, False]


@pytest.mark.clause("3.4.2.3.3.1", "3.4.2.3.3.2", "3.4.2.3.3.3", "3.4.2.3.3.5")
def test_a_single_balise_is_reported_with_the_one_before():
    train = Train()
    train.single(10, 1)
    assert train.position.report()[:3] == (GroupId(1, 1), True, None)
    assert directions(train) == (None, None, None)
    train.single(50, 2)
    train.run(60)
    assert directions(train) == (True, True, True)
    train.single(50, 2)
    train.run(40)
    assert train.position.report()[:4] == (GroupId(1, 2), True, GroupId(1, 1), 10)
    assert directions(train) == (True, False, False)


@pytest.mark.clause("3.4.2.3.3.4")
def test_after_reversing_the_previous_lrbg_is_unknown():
    train = Train()
    train.pair(50, 1)
    train.single(20, 2)
    assert (train.position.report().previous, directions(train)) == (None, (None, None, None))


@pytest.mark.clause("3.4.2.3.3.6")
@pytest.mark.parametrize("way", [REVERSE, NOMINAL])
def test_the_rbc_assigns_a_coordinate_system(way):
    train = Train("SR", "L2")
    train.single(10, 1)
    train.single(50, 2)
    assert train.position.faces_nominal(GroupId(1, 2)) is None
    assign(train, 2, way)
    assert (train.position.report().two_groups, directions(train)) == (False, (way, way, way))


@pytest.mark.clause("3.4.2.3.3.7", "3.4.2.3.3.8")
def test_an_assignment_is_rejected_after_reports_with_different_previous_groups():
    train = Train("SR", "L2")
    for at, group in [(10, 1), (30, 2), (50, 3), (70, 2)]:
        train.single(at, group)
        train.position.report()
    assign(train, 2, NOMINAL)
    assert train.position.report().two_groups
    assert [event.details["exception"] for event in train.logged("rejected")] == ["[10]"]


@pytest.mark.clause("3.15.8.1", "3.15.8.1.1", "3.15.8.2")
@pytest.mark.parametrize(
    ("fitted", "failed", "moves", "expected"),
    [
        (True, False, (5, 1), "valid"),
        (True, False, (5.1, 3), "invalid"),
        (True, True, (), "invalid"),
        (False, False, (), "invalid"),
    ],
)
def test_cold_movement_decides_whether_the_position_is_valid(fitted, failed, moves, expected):
    train = Train(equipment={"cold_movement_detector": fitted})
    train.pair(0, 1)
    train.inputs.cold_detector_failed = failed
    switch_off(train, *moves)
    assert (status(train), train.position.report().distance) == (expected, 3)


@pytest.mark.clause("3.6.1.4")
def test_a_group_replaces_an_invalid_position():
    train = Train()
    train.pair(0, 1)
    switch_off(train, 100)
    train.pair(101, 2, Q_LINK=0)
    assert (status(train), train.lrbg, train.position.knows(GroupId(1, 1))) == (
        "valid",
        None,
        False,
    )


@pytest.mark.clause("3.15.8.1.1")
def test_cold_movement_counts_from_the_stored_position():
    train = Train(equipment={"cold_movement_detector": True})
    train.pair(0, 1)
    train.set(powered=False, odometer=4.5)
    train.set(odometer=6)
    train.set(powered=True)
    assert status(train) == "invalid"
