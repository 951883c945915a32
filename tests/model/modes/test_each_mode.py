"""The modes that store nothing of their own (4.4), and what they show and tell the train."""

import pytest

from etcs.model.interface.desk import DeskView
from etcs.model.interface.setup import Equipment
from etcs.simulation.rig import Rig
from etcs.telegrams import packets

from helpers.cabs import (
    NOW,
    area,
    authority,
    awake,
    brakes,
    order,
    ready,
    refusals,
    stop_if_in_sr,
    train,
)
from helpers.inside import Inside
from helpers.radios import Radio

clause = pytest.mark.clause


def sleeping():
    rig = train("SB")
    rig.set(cab=None, sleeping_requested=True)
    return rig


def non_leading():
    rig = train("FS")
    rig.set(non_leading_permitted=True)
    rig.driver("select_nl")
    return rig


def passive():
    rig = train("SH")
    rig.driver("select_continue_sh")
    rig.set(passive_shunting_permitted=True, cab=None)
    return rig


@clause("4.4.2.1", "4.7.2.1.1")
@pytest.mark.parametrize("mode", ["SB", "SH", "FS", "SR", "UN", "TR", "PT", "SN"])
def test_an_open_desk_shows_mode_and_level(mode):
    out = train(mode).out
    assert (out.desk.mode, out.desk.level.level) == (mode, out.level)


@clause("4.4.3.1.1", "4.4.3.1.2", "4.4.3.1.3")
def test_isolation_frees_the_brakes_is_shown_and_has_no_exit():
    rig = train("TR")
    rig.driver("select_isolation")
    rig.set(powered=False, cab=None)
    out = rig.set(powered=True)
    assert (out.desk, out.emergency_brake, out.service_brake) == (DeskView("IS"), False, False)


@clause("4.4.4.1.2", "4.5.1.4")
def test_without_power_the_brake_is_on_and_nothing_is_taken_or_shown():
    rig = train("FS")
    rig.set(powered=False)
    out = rig.group(order(NOW, "L0"))
    assert (out.emergency_brake, out.level, out.desk, out.local_time) == (
        True,
        "L1",
        DeskView(),
        None,
    )


@clause("4.5.1.4")
def test_without_power_nothing_is_supervised_entered_or_sent():
    rig = Radio()
    rig.set(powered=False)
    rig.news()
    logged, front = len(rig.events), Inside(rig).position.front
    rig.move(6000, 300)
    rig.driver("enter_language", language="en")
    assert (rig.news(), Inside(rig).position.front) == ([], front)
    [event] = rig.events[logged:]
    assert event.text == "enter_language: the on-board is not in service"


@clause("4.4.5.1.1", "4.4.5.1.2")
def test_a_safety_fault_brakes_for_good():
    rig = train("FS")
    rig.set(safety_fault=True)
    out = rig.set(safety_fault=False)
    assert (out.desk.mode, out.emergency_brake) == ("SF", True)


@clause("FRS-26", "FRS-27", "FRS-28")
@pytest.mark.parametrize(
    ("fault", "mode", "result"), [(False, "SB", "passed"), (True, "SF", "failed")]
)
def test_the_self_test_runs_unasked_at_power_on_and_shows_its_result(fault, mode, result):
    out = Rig().set(powered=True, safety_fault=fault)
    assert (out.mode, out.desk.self_test) == (mode, result)


@clause("4.4.6.1.6", "4.4.15.1.5", "4.4.20.1.10")
@pytest.mark.parametrize("slave", [sleeping, non_leading, passive])
def test_a_slave_engine_keeps_a_fault_until_it_leaves_its_mode(slave):
    rig = slave()
    rig.set(safety_fault=True)
    assert not rig.set(safety_fault=False).emergency_brake
    assert rig.set(cab="A", non_leading_permitted=False).mode == "SF"


@clause("4.4.6.1.3", "4.4.15.1.2", "4.4.20.1.3")
@pytest.mark.parametrize("slave", [sleeping, non_leading, passive])
def test_a_slave_engine_supervises_no_movement(slave):
    rig = slave()
    mode = rig.out.mode
    rig.move(500, 200)
    rig.group(stop_if_in_sr(), packets.DangerForShunting(Q_DIR=2, Q_ASPECT=0))
    assert (rig.move(0).mode, rig.logged("brake")) == (mode, [])


@clause("4.4.6.1.12", "4.4.15.1.10", "4.4.20.1.15", "4.4.14.1.9")
@pytest.mark.parametrize("make", [sleeping, non_leading, passive, lambda: train("PT")])
def test_an_inconsistent_group_does_not_brake(make):
    rig = make()
    rig.set(controller="backward")
    rig.balises([rig.telegram(), None], at=[-3, -6])
    rig.move(-40)
    assert (len(rig.logged("inconsistent")), brakes(rig)) == (1, set())


@clause("4.4.6.1.2", "4.4.20.1.2", "4.4.6.1.5")
@pytest.mark.parametrize(("slave", "mode"), [(sleeping, "SL"), (passive, "PS")])
def test_an_engine_without_a_driver_shows_nothing(slave, mode):
    out = slave().out
    assert (out.mode, out.desk, out.local_time) == (mode, DeskView(), None)


@clause("4.4.6.1.7")
def test_opening_a_desk_wakes_a_running_engine():
    rig = sleeping()
    rig.move(5)
    assert rig.set(cab="A").mode == "SB"


@clause("4.4.6.1.8")
def test_a_split_engine_wakes_only_at_standstill():
    rig = sleeping()
    rig.move(5)
    assert rig.set(sleeping_requested=False).mode == "SL"
    assert rig.wait(1).mode == "SB"


@clause("5.10.1.5")
def test_an_engine_that_is_hauled_backwards_changes_level_at_the_border():
    rig = sleeping()
    telegrams = [rig.telegram(order(100, "L0"), NID_BG=7), rig.telegram(N_PIG=1, NID_BG=7)]
    rig.balises(telegrams, at=[-10, -13])
    assert (rig.move(-109, 60).level, rig.move(-111).level) == ("L1", "L0")


@clause("4.4.15.1.1.2")
def test_non_leading_needs_the_trains_permission():
    rig = train("FS")
    assert (rig.driver("select_nl").mode, refusals(rig)) == ("FS", [("select_nl", "4.4.15.1.1.2")])


@clause("4.4.15.1.1.3")
def test_the_driver_acknowledges_the_loss_of_that_permission():
    rig = non_leading()
    assert not rig.move(5).desk.non_leading_not_permitted
    assert rig.set(non_leading_permitted=False).desk.non_leading_not_permitted
    out = rig.driver("ack_nl_not_permitted")
    assert (out.mode, out.desk.non_leading_not_permitted) == ("NL", False)
    assert rig.wait(1).mode == "SB"


@clause("4.4.8.1.2", "4.4.8.1.4")
def test_shunting_needs_no_train_data_and_is_told_to_the_train():
    rig = awake()
    rig.driver("enter_driver_id", id="a")
    assert not rig.driver("enter_level", level="L1").train_status.remote_shunting
    out = rig.driver("shunting")
    assert (out.mode, out.train_status.remote_shunting) == ("SH", True)


@clause("4.4.20.1.5", "4.4.20.1.6")
@pytest.mark.parametrize("selected", [True, False])
@pytest.mark.parametrize("permitted", [True, False])
def test_passive_shunting_needs_both_the_driver_and_the_train(selected, permitted):
    rig = train("SH")
    if selected:
        rig.driver("select_continue_sh")
    out = rig.set(passive_shunting_permitted=permitted, cab=None)
    assert out.mode == ("PS" if selected and permitted else "SB")


@clause("4.4.20.1.7", "4.4.20.1.8", "5.12.4.2.1", "5.12.4.2.2")
def test_the_driver_changes_cab_in_shunting_once_for_each_selection():
    rig = passive()
    assert (rig.out.mode, rig.set(cab="B").mode, rig.set(cab=None).mode) == ("PS", "SH", "SB")


@clause("4.4.20.1.9")
def test_trackside_can_end_shunting_at_the_next_desk_opening():
    rig = passive()
    rig.group(packets.StopShuntingOnDeskOpening(Q_DIR=2))
    assert rig.set(cab="A").mode == "SB"


@clause("4.4.20.1.11")
def test_passive_shunting_keeps_a_level_order_until_shunting_ends():
    rig = passive()
    assert rig.group(order(NOW, "L0")).level == "L1"
    rig.wait(1)
    assert rig.set(cab="A").level == "L1"
    assert rig.driver("exit_shunting").level == "L0"


@clause("4.4.9.1.1", "4.4.9.1.4", "4.4.12.1.7", "4.4.19.1.6")
@pytest.mark.parametrize(("mode", "shown"), [("FS", True), ("OS", True), ("LS", False)])
def test_entering_is_shown_until_the_rear_is_on_known_track(mode, shown):
    rig = train("SR")
    rig.group(*authority(*([] if mode == "FS" else [area(mode, 0, 1000)])))
    rig.driver("ack_mode")
    out = rig.move(199, 30)
    assert (out.mode, out.desk.entering) == (mode, shown)
    assert not rig.move(201).desk.entering


@clause("4.4.13.1.2", "4.4.13.1.3", "4.4.13.1.4", "4.4.14.1.1", "4.4.14.1.2", "4.4.14.1.2.1")
def test_a_trip_brakes_shows_its_reason_and_is_acknowledged_at_standstill():
    rig = train("SR")
    out = rig.group(stop_if_in_sr())
    reason = out.desk.trip_reason
    assert (out.emergency_brake, out.requests, "stop if in Staff" in reason) == (True, (), True)
    assert rig.driver("ack_trip").mode == "TR"
    assert rig.wait(1).requests == ("train_trip",)
    out = rig.driver("ack_trip")
    assert (out.mode, out.emergency_brake, out.desk.trip_reason) == ("PT", False, reason)
    rig.driver("start")
    assert rig.driver("ack_mode").desk.trip_reason is None


@clause("4.4.17.1.2")
def test_a_national_system_takes_only_some_data():
    rig = train("SN")
    assert rig.group(*authority(), order(500, "L0")).desk.announced_level.level == "L0"
    assert not Inside(rig).stored("ma")


def engaged(selector=True, ready_to_drive=True):
    rig = train("FS")
    rig.driver("set_ato_selector", on=selector)
    rig.set(ato_requests_ad=ready_to_drive)
    rig.driver("select_ato_engage")
    return rig


@clause("3.15.11.2", "4.4.16.1.6")
@pytest.mark.parametrize(("selector", "requested"), [(True, True), (True, False), (False, True)])
def test_automatic_driving_needs_the_selector_and_the_ato(selector, requested):
    out = engaged(selector, requested).out
    driven = selector and requested
    assert (out.mode == "AD", out.train_status.automatic_driving) == (driven, driven)


@clause("3.15.11.2")
def test_the_ways_out_of_automatic_driving():
    assert engaged().driver("select_ato_disengage").mode == "FS"
    assert engaged().driver("set_ato_selector", on=False).mode == "FS"
    assert engaged().set(ato_requests_ad=False).mode == "FS"


@clause("3.15.11.2")
def test_the_selector_outlasts_no_power():
    rig = engaged()
    rig.set(powered=False)
    assert rig.set(powered=True).desk.ato_selector == "on"


@clause("3.18.5.1", "3.18.5.2")
def test_the_driver_sees_local_time():
    rig = Rig(equipment=Equipment(epoch=1e9, utc_offset=7200), cycle=5)
    rig.set(powered=True)
    out = rig.wait(10)
    assert (out.utc, out.local_time) == (1e9 + 10, 1e9 + 7210)


def test_a_notice_stays_for_half_a_minute_in_the_modes_of_its_row():
    rig = ready()
    Inside(rig).kernel.log("notice", "Rejected", "5.4.3.2", dmi="show_train_rejected")
    Inside(rig).kernel.log("notice", "Anywhere", "4.7.2")
    assert rig.wait(1).texts == ["Rejected", "Anywhere"]
    assert rig.driver("shunting").texts == ["Anywhere"]
    assert rig.wait(31).texts == []
