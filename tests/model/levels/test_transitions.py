"""Level transitions (5.10), and the level that the driver enters (3.18.4.2)."""

import pytest

from helpers.cabs import (
    NOW,
    authority,
    awake,
    brakes,
    conditional,
    conditions,
    order,
    refusals,
    train,
)

clause = pytest.mark.clause


def level_shown(rig):
    return str(rig.out.desk.level)


@clause("5.10.1.5", "5.10.1.3")
def test_an_announced_transition_is_shown_and_made_by_the_estimated_front_end():
    rig = train("FS", accuracy=12)
    rig.group(order(300, "L0"))
    assert str(rig.out.desk.announced_level) == "L0"
    assert rig.move(299, 60).level == "L1"
    out = rig.move(301)
    assert (out.level, out.mode, out.desk.announced_level) == ("L0", "UN", None)


@clause("5.10.1.3")
def test_an_announcement_of_the_current_level_is_not_shown():
    rig = train("FS")
    assert rig.group(order(300, "L1", "L0")).desk.announced_level is None


@clause("5.10.2.4", "5.10.2.4.1", "5.10.2.6")
@pytest.mark.parametrize(
    ("levels", "systems", "selected"),
    [(("L0", "L1", "NTC"), (7,), "NTC 7"), (("L0", "L1", "NTC"), (8,), "L1"), (("L2",), (), "L2")],
)
def test_the_examples_of_the_table_of_priority(levels, systems, selected):
    rig = train("UN", equipment={"levels": levels, "national_systems": systems})
    assert str(rig.group(order(300, "L2", 7, "L1", 8)).desk.announced_level) == selected


@clause("5.10.2.4.1")
def test_a_failed_national_system_is_passed_over():
    rig = train("UN")
    rig.set(national_systems={7: "failed"})
    assert str(rig.group(order(300, 7, 8)).desk.announced_level) == "NTC 8"


@clause("5.10.2.7")
def test_with_no_level_available_the_last_is_taken():
    rig = train("UN", equipment={"levels": ("L0", "L1")})
    rig.group(order(NOW, "L2", 7, 8))
    assert level_shown(rig) == "NTC 8"


@clause("5.10.1.6", "5.10.2.10")
def test_a_new_order_replaces_the_old_one_and_its_table():
    rig = train("UN")
    rig.group(order(100, 7))
    rig.group(order(200, 8))
    assert rig.move(150, 60).level == "L0"
    rig.move(210)
    rig.driver("ack_level")
    rig.wait(1)
    rig.driver("enter_level", level="NTC", nid_ntc=7)
    assert (level_shown(rig), len(refusals(rig))) == ("NTC 8", 1)


@clause("5.10.3.14.1", "5.10.3.14.2")
def test_a_conditional_order_that_lists_the_level_changes_nothing():
    rig = train("FS", "L2")
    out = rig.group(conditional(1, "L2"))
    assert (out.level, out.mode, out.requests) == ("L2", "FS", ())


@clause("5.10.3.14.1", "5.10.3.14.3")
@pytest.mark.parametrize(
    ("table", "level"), [((2, 1), "NTC 1"), ((2, 3), "NTC 2"), (("L0",), "L0")]
)
def test_a_conditional_order_tells_national_systems_apart(table, level):
    rig = train("SN")
    rig.group(conditional(*table))
    assert level_shown(rig) == level


@clause("5.10.1.6")
@pytest.mark.parametrize("level", ["L0", 7, "L2"])
def test_an_order_repeated_behind_the_border_asks_nothing(level):
    rig = train("FS")
    rig.group(order(50, level, ack=20))
    rig.move(60)
    rig.driver("ack_level")
    rig.group(order(0, level, ack=20))
    out = rig.wait(10)
    assert (out.requests, out.service_brake, len(rig.logged("level"))) == ((), False, 1)


@clause("5.10.4.1")
def test_the_request_comes_with_the_max_safe_front_end_and_stays_when_the_train_backs():
    rig = train("UN", accuracy=12)
    rig.group(order(300, 7, ack=100))
    assert rig.move(187, 60).requests == ()
    assert rig.move(189).requests == ("level_change",)
    assert rig.move(187.5).requests == ("level_change",)


@clause("5.10.4.1")
@pytest.mark.parametrize(
    ("mode", "level", "to", "asked"),
    [
        ("UN", "L0", 7, True),
        ("FS", "L1", "L0", True),
        ("FS", "L1", "L2", False),
        ("FS", "L2", "L1", False),
        ("FS", "L2", 7, True),
        ("SN", "NTC", "L0", True),
        ("SN", "NTC", 7, True),
        ("SN", "NTC", 1, False),
    ],
)
def test_which_transitions_are_acknowledged(mode, level, to, asked):
    rig = train(mode, level)
    assert bool(rig.group(order(NOW, to)).requests) == asked


@clause("5.10.4.2", "3.14.1.7.3")
@pytest.mark.parametrize(
    ("mode", "reason"), [("UN", "ntc_unacknowledged"), ("SN", "ntc_unacknowledged")]
)
def test_five_seconds_without_acknowledgement_brake_until_it_comes(mode, reason):
    rig = train(mode)
    rig.group(order(NOW, 7))
    assert not rig.wait(4.9).service_brake
    assert rig.wait(0.2).service_brake
    assert brakes(rig) == {reason}
    assert not rig.driver("ack_level").service_brake


@clause("5.10.4.1.3", "5.10.4.1.4")
@pytest.mark.parametrize(
    ("again", "asked"),
    [
        (order(NOW, 7), False),
        (order(NOW, 8), True),
        (order(100, 7, ack=100), False),
        (order(100, 8, ack=100), True),
        (order(100, 7, ack=50), True),
    ],
)
def test_an_acknowledgement_counts_for_a_new_order_only_if_that_asks_the_same_at_once(again, asked):
    rig = train("UN")
    rig.group(order(500, 7, ack=500))
    rig.driver("ack_level")
    rig.group(again)
    assert bool(rig.move(70, 60).requests) == asked


@clause("5.10.4.1.1")
def test_a_non_leading_engine_changes_level_unasked():
    rig = train("FS")
    rig.set(non_leading_permitted=True)
    rig.driver("select_nl")
    out = rig.group(order(NOW, "L0"))
    assert (out.mode, out.level, out.requests) == ("NL", "L0", ())


@clause("4.8.1.3", "4.8.1.3.1", "4.8.5.5")
def test_an_ma_beside_the_order_is_used_in_the_new_level():
    rig = train("UN")
    assert rig.group(order(NOW, "L1"), *authority()).mode == "FS"
    assert conditions(rig) == ["25"]


@clause("5.10.1.7", "4.8.5.1", "4.8.5.5")
def test_an_ma_that_came_early_waits_for_the_border():
    rig = train("UN")
    rig.group(order(100, "L1"))
    assert rig.group(*authority()).mode == "UN"
    assert rig.move(101).mode == "FS"


@clause("4.4.8.1.5")
def test_shunting_keeps_an_immediate_order_for_later_and_rejects_an_announcement():
    rig = train("SH")
    rig.group(order(NOW, 7))
    rig.group(order(5, "L0"))
    assert rig.move(20).level == "L1"
    rig.wait(1)
    rig.driver("exit_shunting")
    assert level_shown(rig) == "NTC 7"


@clause("4.11.1.4")
def test_an_order_kept_in_shunting_is_obeyed_at_power_on_unasked():
    rig = train("SH", equipment={"cold_movement_detector": True})
    rig.group(order(NOW, 7, "L0"))
    rig.wait(1)
    rig.set(powered=False)
    out = rig.set(powered=True)
    assert (level_shown(rig), out.requests) == ("NTC 7", ())
    rig.driver("enter_driver_id", id="a")
    rig.driver("enter_level", level="L1")
    assert rig.out.level == "NTC"
    assert rig.driver("enter_level", level="L0").level == "L0"


@clause("3.18.4.2.4", "5.10.3.15.1")
def test_the_driver_changes_level_only_at_standstill():
    rig = train("FS")
    rig.move(5)
    assert rig.driver("enter_level", level="L0").level == "L1"
    rig.wait(1)
    out = rig.driver("enter_level", level="L0")
    assert (out.level, out.mode, out.requests) == ("L0", "UN", ())


@clause("5.10.1.6.1")
@pytest.mark.parametrize("values", [{"level": "L0"}, {"level": "NTC", "nid_ntc": 2}])
def test_the_drivers_change_deletes_the_order(values):
    rig = train("SN")
    rig.group(order(50, "L1"))
    rig.wait(1)
    rig.driver("enter_level", **values)
    assert rig.move(60).level == values["level"]


@clause("3.18.4.2.5", "5.10.2.8", "5.10.2.9")
def test_the_table_limits_the_driver_from_the_border_on():
    rig = train("UN")
    rig.group(order(50, "L0", 7))
    rig.move(51)
    rig.wait(1)
    assert rig.driver("enter_level", level="L1").level == "L0"
    assert rig.driver("enter_level", level="NTC", nid_ntc=7).level == "NTC"
    early = train("UN")
    early.group(order(50, "L0", 7))
    early.wait(1)
    assert early.driver("enter_level", level="L1").level == "L1"


@clause("5.10.3.14.4")
def test_a_conditional_order_limits_the_driver_too():
    rig = train("UN")
    rig.group(conditional(7, "L0"))
    rig.wait(1)
    assert rig.driver("enter_level", level="L1").level == "L0"


@clause("3.18.4.2.1", "3.18.4.2.5")
@pytest.mark.parametrize(
    "values",
    [{}, {"level": "L2"}, {"level": 1}, {"level": "NTC"}, {"level": "NTC", "nid_ntc": 8}],
)
def test_without_a_table_the_on_boards_own_list_counts(values):
    rig = awake(levels=("L0", "L1", "NTC"), national_systems=(7,))
    rig.driver("enter_driver_id", id="a")
    assert rig.driver("enter_level", **values).desk.step == "S2"
    assert rig.driver("enter_level", level="NTC", nid_ntc=7).desk.step == "S10"
