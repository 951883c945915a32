"""Expectation windows and linking reactions. Group 1 at 0 m has the default accuracy of 12 m."""

import pytest

from etcs.model.contract import Data, Mode
from etcs.model.interface.cycle import Balise
from etcs.model.kernel.locations import GroupId
from etcs.telegrams import packets

from helpers.authorities import end_of, ma, track
from helpers.groups import BRAKE, NOTHING, REVERSE, UNKNOWN, Train, link, linking, probe, supervised

REPOSITION = packets.Repositioning(Q_DIR=1, Q_SCALE=1, L_SECTION=2000)


@pytest.mark.clause("3.4.4.4.3", "3.4.4.4.3.1", "3.4.4.4.3.2", "3.16.2.3.1", "3.4.4.2.1")
@pytest.mark.parametrize(("at", "taken"), [(82.9, False), (83, True), (117, True), (117.1, False)])
def test_the_window_is_as_wide_as_both_accuracies(at, taken):
    train = supervised(link(100, 2, accuracy=5))
    train.pair(at, 2, probe())
    assert (train.probes, train.lrbg) == (([1], 2) if taken else ([], 1))
    assert (train.out.mode, train.errors) == (("FS", []) if taken else ("TR", [0]))


@pytest.mark.clause("3.4.4.4.3")
def test_the_window_grows_with_the_odometry_doubt_and_counts_from_the_antenna():
    options = {"doubt": (0.1, 0), "equipment": {"antenna_to_front": 8}}
    for at, mode in [(130, "FS"), (130.2, "TR")]:  # 130 m less 10 % is 117 m
        assert supervised(link(100, 2), **options).pair(at, 2).mode == mode


@pytest.mark.clause("3.16.2.3.1.1", "3.16.2.3.1", "3.16.2.6.1")
def test_a_missed_group_is_noticed_after_its_reach_and_100_ms():
    train = supervised(link(100, 2))
    train.run(118.3)
    assert train.wait(1).mode == "FS"
    train.cycle = 0.05
    train.move(118.35)
    assert train.wait(0.05).mode == "FS"
    assert train.wait(0.05).mode == "TR"
    assert (train.conditions, train.clauses("notice")[:1]) == (["17"], ["3.16.2.6.1"])


@pytest.mark.clause("3.16.2.6.2", "3.14.1.6", "3.16.2.6.1", "3.4.4.2.3")
def test_the_service_brake_lasts_until_standstill_and_shortens_the_ma():
    train = supervised(link(100, 2, BRAKE))
    assert train.run(150).service_brake
    assert (train.brakes, train.clauses("notice")) == (["linking_error"], ["3.16.2.6.1"])
    assert end_of(train)[0] == 3000
    train.wait(1)
    assert end_of(train)[:2] == (150, 162)
    assert "linking_error" not in train.inside.signals.braking


@pytest.mark.clause("3.16.4.2", "3.4.4.4.6", "3.4.4.4.5", "3.6.3.2.6", "3.6.3.2.3")
def test_without_a_reaction_the_error_is_reported_and_the_next_group_expected():
    train = supervised(link(100, 2, NOTHING), link(100, 3))
    train.pair(200, 3)
    assert (train.out.mode, train.brakes, train.errors, train.lrbg) == ("FS", [], [0], 3)


@pytest.mark.clause("3.4.4.4.6.1", "3.16.2.3.1")
@pytest.mark.parametrize(("next_one", "lrbg", "errors"), [(10, 3, [0]), (60, 1, [0, 0])])
def test_a_later_group_in_the_window_is_an_error_and_is_then_checked(next_one, lrbg, errors):
    train = supervised(link(100, 2, BRAKE), link(next_one, 3, NOTHING), link(500, 4))
    train.pair(105, 3)
    assert (train.brakes, train.lrbg, train.errors) == (["linking_error"], lrbg, errors)


@pytest.mark.clause("3.4.4.4.5", "3.4.4.4.3.2")
def test_a_later_group_before_the_window_is_only_rejected():
    train = supervised(link(100, 2), link(10, 3))
    train.pair(50, 3, probe())
    assert (train.out.mode, train.probes, train.errors) == ("FS", [], [])


@pytest.mark.clause("3.4.4.4.2", "3.16.2.4.3", "3.16.4.3", "A.3.3.2")
def test_a_linked_group_that_is_not_announced_has_no_effect_even_if_faulty():
    train = supervised(link(100, 2))
    train.pair(30, 9, probe())
    train.balises([train.telegram(NID_BG=8), None], [50, 53])
    assert (train.probes, train.lrbg, train.brakes, train.errors) == ([], 1, [], [])
    assert train.clauses("ignored") == ["3.4.4.4.2"] * 2


@pytest.mark.clause("3.4.4.4.2.2", "3.6.2.2.2")
def test_an_unlinked_group_is_taken_but_is_no_lrbg():
    train = supervised(link(100, 2))
    train.pair(30, 9, probe(), Q_LINK=0)
    assert (train.probes, train.lrbg, train.solr) == ([1], 1, 1)


@pytest.mark.clause("3.4.4.5.1", "3.4.4.2.1.1")
def test_after_the_last_announced_group_all_are_taken():
    train = supervised(link(100, 2))
    train.pair(100, 2)
    assert not train.inside.stored(Data.linking)
    train.pair(130, 9, probe())
    assert (train.probes, train.lrbg) == ([1], 9)


@pytest.mark.clause("3.4.4.2.1.1")
def test_linking_is_not_checked_in_staff_responsible():
    train = Train("SR", "L1")
    train.pair(0, 1, linking(link(50, 2), link(100, 3)))
    assert train.inside.stored(Data.linking)
    train.pair(30, 9, probe())
    train.pair(150, 3)
    assert (train.out.mode, train.probes, train.errors, train.interval) == ("SR", [1], [], (5, 5))


@pytest.mark.clause("3.4.4.4.7")
@pytest.mark.parametrize(("announced", "mode"), [(1, "TR"), (REVERSE, "FS")])
def test_a_group_in_the_unexpected_direction_trips_whatever_the_reaction(announced, mode):
    train = supervised(link(100, 2, NOTHING, way=announced))
    assert train.pair(100, 2, probe(), way=REVERSE).mode == mode
    assert (train.conditions, train.probes) == ((["66"], []) if mode == "TR" else ([], [1]))


@pytest.mark.clause("3.4.2.3.2.2")
@pytest.mark.parametrize("way", [0, 1])
def test_linking_orients_a_single_balise(way):
    train = supervised(link(100, 2, way=way))
    train.single(100, 2, probe(0, way=0), probe(1, way=1))
    assert train.probes == [way]
    assert train.position.report().faces_nominal == way


def test_a_group_is_in_the_country_of_the_one_before():
    train = supervised(link(50, 2, country=7), link(50, 3))
    train.pair(50, 2, NID_C=7)
    train.pair(100, 3, NID_C=7)
    assert (train.position.lrbg, train.errors) == (GroupId(7, 3), [])


@pytest.mark.clause("3.16.2.4.1", "3.16.2.4.4.4", "3.4.4.4.6")
@pytest.mark.parametrize("fault", ["missed", "undecoded", "counter"])
def test_an_inconsistent_announced_group_gets_the_linking_reaction(fault):
    train = supervised(link(100, 2))
    second = {"undecoded": [None], "counter": [train.telegram(NID_BG=2, N_PIG=1, M_MCOUNT=2)]}
    train.run(100)
    train.balises([train.telegram(probe(), NID_BG=2, M_MCOUNT=1), *second.get(fault, [])])
    train.run(115)
    assert (train.conditions, train.errors, train.probes) == (["17"], [1], [])


@pytest.mark.clause("3.16.2.4.2", "3.16.2.3.4", "3.4.2.2.1.1", "3.4.2.4.1")
def test_a_duplicate_stands_in_as_location_reference():
    train = supervised(link(100, 2), link(500, 3))
    train.balises([train.telegram(probe(way=1), NID_BG=2, N_PIG=1, M_DUP=2)], [115])
    train.run(135)
    assert (train.errors, train.probes, train.position.report().distance) == ([], [1], 20)


@pytest.mark.clause("3.16.2.3.4", "3.4.2.2.1.1")
def test_the_duplicate_is_judged_by_the_window_and_not_the_first_balise_read():
    train = supervised(link(100, 2, accuracy=1, way=0), link(500, 3))
    third = train.telegram(NID_BG=2, N_PIG=2, N_TOTAL=2)
    train.balises(
        [third, train.telegram(NID_BG=2, N_PIG=1, N_TOTAL=2, M_DUP=2), None], [82, 92, 95]
    )
    assert (train.errors, train.lrbg, train.position.report().distance) == ([], 2, 3)


@pytest.mark.clause("3.16.2.7.1.1")
@pytest.mark.parametrize(("balise_at", "braked"), [(None, 1), (50, 1), (90, 0), (150, 0), (190, 0)])
def test_two_windows_without_any_balise_brake_the_train(balise_at, braked):
    train = supervised(link(100, 2, NOTHING), link(100, 3, NOTHING))
    if balise_at:
        train.pair(balise_at, 9)
    train.run(240)
    assert (train.brakes, train.errors) == (["rams"] * braked, [0, 7, 0] if braked else [0, 0])
    train.wait(1)
    assert (end_of(train)[0] < 3000) == braked


@pytest.mark.clause("3.4.4.4.2.1", "3.4.4.4.4", "3.4.4.2.2")
def test_a_repositioning_group_may_lie_anywhere_and_later_groups_count_from_it():
    train = supervised(link(400, UNKNOWN), link(100, 3))
    train.pair(30, 7, probe(7))
    train.single(50, 8, REPOSITION, probe(8))
    train.pair(70, 9, REPOSITION, probe(9), way=REVERSE)
    train.pair(90, 2, REPOSITION, probe(2))
    assert (train.probes, train.position.front) == ([2], 93)
    train.pair(195, 3)
    assert (train.errors, train.lrbg, train.position.front) == ([], 3, 193)


@pytest.mark.clause("3.16.2.4.3.1")
@pytest.mark.parametrize(("numbers", "mode"), [((2, 1), "FS"), ((0, 1), "TR"), ((1,), "TR")])
def test_a_faulty_group_that_may_hold_repositioning_gets_the_reaction(numbers, mode):
    train = supervised(link(400, UNKNOWN))
    train.balises([train.telegram(NID_BG=9, N_PIG=n, N_TOTAL=2) for n in numbers])
    assert train.run(50).mode == mode


@pytest.mark.clause("3.16.2.7.2.1", "3.16.2.7.2.2")
@pytest.mark.parametrize(("known", "at", "braked"), [(0, 150, 1), (1, 150, 0), (0, 230, 0)])
def test_a_second_repositioning_group_brakes_the_train(known, at, braked):
    train = supervised(link(200, UNKNOWN))
    train.pair(50, 2, REPOSITION, linking(link(50 if known else 900, 3), link(900, 4)))
    if known:
        train.pair(100, 3)
    train.pair(at, 9, REPOSITION)
    assert (train.brakes, train.errors) == (["rams"] * braked, [8] * braked)


@pytest.mark.clause("3.4.4.4.5.1")
def test_new_linking_starts_with_the_first_group_ahead():
    train = supervised(level="L2")
    train.pair(200, 3)
    train.from_rbc(1, linking(link(100, 2), link(100, 3), link(100, 4)))
    train.pair(300, 4)
    assert (train.errors, train.lrbg) == ([], 4)
    train.run(400)
    train.from_rbc(4, linking(link(50, 5), link(100, 6)))
    train.pair(450, 6)
    assert (train.errors, train.lrbg) == ([], 6)


@pytest.mark.clause("3.4.4.4.5.1")
def test_new_linking_recognises_a_repositioning_group_already_passed():
    train = supervised(level="L2")
    train.pair(90, 2, REPOSITION)
    train.from_rbc(1, linking(link(200, UNKNOWN), link(300, 3)))
    train.pair(394, 3)
    assert (train.errors, train.lrbg, train.position.front) == ([], 3, 393)


@pytest.mark.clause("4.6.3")
@pytest.mark.parametrize(("announced", "conditions"), [(96, []), (98, ["11"])])
def test_a_group_that_linking_places_at_the_eoa_trips_in_level_2(announced, conditions):
    train = supervised(level="L2", equipment={"antenna_to_front": 3, "balise_error": 5})
    links = linking(link(announced, 2, accuracy=0))
    train.from_rbc(1, links, ma(100, level=2, dp=(200, 40)), *track())
    train.pair(90, 2)
    assert train.conditions == conditions


@pytest.mark.clause("3.7.3.1")
def test_new_linking_replaces_the_old():
    train = supervised(link(100, 2), link(50, 3))
    train.pair(100, 2, linking(link(100, 4)))
    train.pair(200, 4)
    assert (train.errors, train.lrbg) == ([], 4)


@pytest.mark.clause("A.3.5.2")
def test_two_groups_in_one_cycle_are_checked_one_after_the_other():
    train = supervised()
    first = [train.telegram(linking(link(500, 4)), NID_BG=2), train.telegram(NID_BG=2, N_PIG=1)]
    second = [train.telegram(NID_BG=3), train.telegram(NID_BG=3, N_PIG=1)]
    train.run(20)
    train.step(balises=tuple(Balise(data, 17 + n) for n, data in enumerate(first + second)))
    assert train.inside.inbox.group_unchecked
    train.settle()
    assert (train.lrbg, train.inside.inbox.group_unchecked) == (2, False)


def test_the_search_for_a_second_repositioning_group_ends_with_the_power():
    train = supervised(link(900, UNKNOWN))
    train.pair(50, 2, REPOSITION)
    train.wait(1)
    train.set(powered=False)
    train.set(powered=True)
    train.inside.signals.mode = Mode.OS
    train.inside.state.signals_changed()
    group = train.telegram(REPOSITION, NID_BG=9), train.telegram(NID_BG=9, N_PIG=1)
    train.step(odometer=63, balises=tuple(map(Balise, group, (60, 63))))
    assert train.errors == []
