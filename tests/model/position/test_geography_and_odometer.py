"""The geographical position and the monitoring of odometer accuracy."""

import pytest

from etcs.model.contract import Data, Status
from etcs.telegrams import packets

from helpers.authorities import ma, track
from helpers.cabs import order
from helpers.groups import BOTH, NOMINAL, REVERSE, Train, supervised

NO_MORE = 16777215


def kilometres(*references):
    """Each is (group, offset, value, counts up in the nominal direction)."""
    names = "NID_BG", "D_POSOFF", "M_POSITION", "Q_MPOSITION"
    found = [dict(zip(names, each, strict=True), Q_NEWCOUNTRY=0) for each in references]
    return packets.GeographicalPosition.of({"Q_DIR": BOTH, "Q_SCALE": 1, "references": found})


def asking(train):
    train.driver("show_position")
    return train


def shown(train, at):
    return train.run(at).geographical_position


@pytest.mark.clause("3.6.6.1", "3.6.6.2")
def test_it_is_shown_to_the_metre_on_request_only():
    train = Train()
    train.pair(0, 1, kilometres((1, 0, 5000, 1)))
    assert shown(train, 10.7) is None
    assert train.driver("show_position").geographical_position == 5011
    assert train.driver("hide_position").geographical_position is None


@pytest.mark.clause("3.6.6.4.2", "3.6.6.5", "3.6.6.4", "3.6.6.10", "3.6.1.6")
@pytest.mark.parametrize(
    ("way", "same", "value"), [(NOMINAL, 1, 5030), (NOMINAL, 0, 4970), (REVERSE, 1, 4970)]
)
def test_a_reference_applies_from_its_offset(way, same, value):
    train = asking(Train())
    train.pair(0, 1, kilometres((2, 20, 5000, same)))
    train.pair(50, 2, way=way)
    assert [shown(train, 69), shown(train, 100)] == [None, value]


@pytest.mark.clause("3.6.6.3", "3.6.6.9")
def test_new_information_replaces_what_is_announced_and_the_count_goes_on():
    train = asking(Train())
    train.pair(0, 1, kilometres((1, 0, 100, 1), (3, 0, 7000, 1)))
    train.pair(20, 2, kilometres((4, 0, 900, 1), (4, 30, NO_MORE, 1)))
    train.pair(40, 3)
    assert shown(train, 50) == 150
    train.pair(60, 4)
    assert [shown(train, 70), shown(train, 91)] == [910, None]


@pytest.mark.clause("3.6.6.9", "3.6.6.9.1")
def test_it_ends_for_good_when_it_turns_negative():
    train = asking(Train())
    train.pair(0, 1, kilometres((1, 0, 20, 0)))
    assert [shown(train, at) for at in (15, 21, 15)] == [5, None, None]


@pytest.mark.clause("3.6.6.7")
def test_a_single_balise_without_orientation_gives_none():
    train = asking(Train())
    train.single(0, 1, kilometres((1, 0, 100, 1)))
    assert shown(train, 10) is None


@pytest.mark.clause("3.6.6.4.1")
def test_of_the_groups_that_the_rbc_names_the_last_reported_counts():
    train = asking(supervised(level="L2"))
    train.position.report()
    train.pair(20, 2)
    train.position.report()
    train.from_rbc(2, kilometres((2, 0, 700, 1), (1, 25, 100, 1)))
    assert shown(train, 30) == 710


@pytest.mark.clause("3.6.6.4.3")
def test_a_change_of_cab_deletes_only_what_does_not_apply_yet():
    train = asking(Train())
    train.pair(0, 1, kilometres((1, 0, 100, 1), (1, 50, 900, 1)))
    train.set(cab="B")
    assert shown(train, -10) == 90


def measured(mode, doubt):
    train = Train(mode, "L0" if mode == "UN" else "L1", doubt=doubt)
    train.cycle = 20.0
    return train


@pytest.mark.clause("3.6.8.2", "3.6.8.5")
def test_five_per_cent_each_way_is_never_too_much():
    train = measured("SR", (0.05, 0.05))
    assert not train.run(6000).odometer_impaired


@pytest.mark.clause("3.6.8.3", "3.6.8.4", "3.6.8.5", "3.6.8.6", "3.6.8.6.2", "3.6.8.8")
@pytest.mark.parametrize("doubt", [(0.3, 0), (0, 0.3)])
def test_an_impaired_odometer_must_measure_5000_m_well(doubt):
    train = measured("SR", doubt)
    assert [train.run(at).odometer_impaired for at in (899, 901)] == [False, True]
    train.doubt = (0, 0)  # The sum stays above 250 m up to the check at 5000 m.
    assert [train.run(at).odometer_impaired for at in (9999, 10001)] == [True, False]


@pytest.mark.clause("3.6.8.7", "3.6.8.8")
@pytest.mark.parametrize(("mode", "then"), [("SR", "SF"), ("UN", "UN")])
def test_over_the_safety_threshold_the_on_board_fails_unless_unfitted(mode, then):
    train = measured(mode, (0.5, 0))
    assert [train.run(at).mode for at in (3099, 3101)] == [mode, then]


@pytest.mark.clause("3.6.6.4.2")
def test_a_group_that_is_its_own_reference_counts_when_the_buffer_is_released():
    train = Train("SN", "NTC", nid_ntc=1)
    train.pair(0, 1, order(100, "L1"), ma(900), *track(), kilometres((1, 0, 5000, 1)))
    train.run(110)
    assert shown(asking(train), 120) == 5120


def test_the_request_does_not_outlast_the_power():
    train = asking(Train())
    train.set(powered=False)
    train.set(powered=True)
    train.driver("enter_driver_id", id="a")
    train.inside.signals.status[Data.train_data] = Status.valid
    train.pair(0, 1, kilometres((1, 0, 5000, 1)))
    assert train.out.geographical_position is None
    assert asking(train).out.geographical_position == 5003
