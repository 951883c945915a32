"""Baseline 4.0.0 against the standard's text."""

import re

import pytest

from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.interpreter import Interpreter

from helpers.files import shared

TRACK = {"status(ma)": "valid", "status(ssp)": "valid", "status(gradient)": "valid"}
MA = {"received(ma)": True, "received(ssp)": True, "received(gradient)": True}
STANDING = {"standstill": True, "slow_for_override": True}


def test_the_conditions_are_those_of_4_6_3(spec):
    text = shared("srs/4.0.0/chapter-4.txt").read_text("utf-8")
    section = text[text.rindex("4.6.3 Transitions Conditions Table") : text.rindex("4.7 DMI")]
    numbers = re.findall(r"^\[(\d+)\] ", section, re.MULTILINE)
    machine = spec.machines["mode"]
    assert list(machine.conditions) == numbers
    assert (len(machine.type.names), len(machine.transitions), len(numbers)) == (19, 159, 81)


@pytest.mark.clause("4.6.3")
@pytest.mark.parametrize(
    ("label", "values", "holds"),
    [
        ("5", {"standstill": True, "selects_sh": True, "level": "L1"}, True),
        ("5", {"standstill": True, "selects_sh": True, "level": "L2"}, False),
        ("21", {"level": "L0", "previous level": "L1"}, True),
        ("21", {"level": "L0", "previous level": "L0"}, False),
        ("25", {**TRACK, "level": "L2", "previous level": "NTC"}, True),
        ("32", {**TRACK, "level": "L1", "trip_order": True}, False),
        ("39", {"level": "L1", "previous level": "L0"}, True),
        ("54", {"accepted(stop_if_in_sr)": True}, True),
        (
            "54",
            {"accepted(stop_if_in_sr)": True, "sr_list_stored": True, "group_in_sr_list": True},
            False,
        ),
        ("75", {"status(mode_profile)": "valid", "in_ack_area(OS)": True}, False),
        ("83", {"status(train_data)": "valid", "consist_in_front": True}, True),
    ],
)
def test_a_condition_follows_its_wording(spec, label, values, holds):
    assert Evaluator(spec, values).value(spec.machines["mode"].conditions[label].body) is holds


def drive(spec, start, *cycles):
    interpreter = Interpreter(spec)
    state = {**interpreter.initial, **start}
    for inputs in cycles:
        state = interpreter.run(state, inputs).end
    return state


@pytest.mark.parametrize(("level", "mode"), [("L0", "UN"), ("NTC", "SN"), ("L1", "SR")])
def test_start_of_mission_follows_5_4_3_2(spec, level, mode):
    steps = [
        {},
        {"enters_driver_id": True},
        {"enters_level": True, "entered_level": level},
        {"selects_train_data": True},
        {"validates_train_data": True},
        {"enters_running_number": True},
        {"selects_start": True},
    ]
    states = [drive(spec, {}, *steps[:n])["start_of_mission"] for n in range(1, 7)]
    assert states == ["S1", "S2", "S10", "S12", "S13", "S20"]
    assert drive(spec, {}, *steps)[f"requested({mode})"]
    end = drive(spec, {}, *steps, {f"acknowledges({mode})": True})
    assert (end["mode"], end["level"], end["mission"]) == (mode, level, "ongoing")


UNFITTED = {"mode": "UN", "status(train_data)": "valid"}
ANNOUNCED = {"received(level_order)": True, "ordered_level": "L2"}
RADIO = {"received_from": "rbc"}
BORDER = {"passes_level_border": True}


@pytest.mark.clause("4.8.5.1", "4.8.5.5")
def test_an_ma_waits_in_the_buffer_until_the_border(spec):
    """4.8.3 [2] and 4.8.5.5; without it the train is tripped (5.10.3.2.3)."""
    assert drive(spec, UNFITTED, ANNOUNCED, MA | RADIO)["status(ma)"] == "unknown"
    assert drive(spec, UNFITTED, ANNOUNCED, MA | RADIO, BORDER)["mode"] == "FS"
    assert drive(spec, UNFITTED, MA | RADIO, ANNOUNCED, BORDER)["mode"] == "TR"


@pytest.mark.clause("4.8.5.1", "4.8.5.3")
@pytest.mark.parametrize(("later_sets", "mode"), [(2, "FS"), (3, "TR")])
def test_a_fourth_set_replaces_the_oldest(spec, later_sets, mode):
    """4.8.5.3"""
    others = [{"received(linking)": True, **RADIO}] * later_sets
    assert drive(spec, UNFITTED, ANNOUNCED, MA | RADIO, *others, BORDER)["mode"] == mode


@pytest.mark.clause("4.8.5.4")
def test_an_order_for_another_level_empties_the_buffer(spec):
    """4.8.5.4 a)"""
    other = ANNOUNCED | {"ordered_level": "NTC"}
    assert drive(spec, UNFITTED, ANNOUNCED, MA | RADIO, other, ANNOUNCED, BORDER)["mode"] == "TR"


@pytest.mark.clause("4.8.1.3", "4.8.1.3.1")
def test_an_immediate_order_lets_its_own_message_in(spec):
    """4.8.1.3.1"""
    order = {"received(level_order)": True, "order_is_immediate": True, "ordered_level": "L1"}
    end = drive(spec, UNFITTED, order | MA)
    assert (end["mode"], end["level"]) == ("FS", "L1")


def test_an_order_received_in_shunting_waits_for_its_end(spec):
    """4.4.8.1.5"""
    order = {"received(level_order)": True, "order_is_immediate": True, "ordered_level": "L1"}
    assert drive(spec, {"mode": "SH"}, order, {})["level"] == "L0"
    assert (
        drive(spec, {"mode": "SH"}, order, {"selects_exit_sh": True, **STANDING}, {})["level"]
        == "L1"
    )


def test_a_trip_brakes_until_it_is_acknowledged_at_standstill(spec):
    """4.4.13 and 5.11.2.2"""
    full = {"mode": "FS", "level": "L1", "status(train_data)": "valid", **TRACK}
    tripped = drive(spec, full, {"antenna_passes_eoa": True})
    assert (tripped["mode"], tripped["status(ma)"]) == ("TR", "unknown")
    assert Evaluator(spec, tripped).use("emergency_brake")
    assert not tripped["requested(train_trip)"]
    after = drive(spec, tripped, STANDING, {"acknowledges(train_trip)": True, **STANDING})
    assert after["mode"] == "PT"
    assert not Evaluator(spec, after).use("emergency_brake")


def test_on_sight_brakes_when_it_is_not_acknowledged(spec):
    """5.9.2.4 and 3.14.1.7.3"""
    full = {"mode": "FS", "level": "L1", "status(mode_profile)": "valid", **TRACK}
    inside = {"overlaps(OS)": True}
    late = drive(spec, full, inside, {**inside, "mode_ack_time_over": True})
    assert (late["mode"], Evaluator(spec, late).use("service_brake")) == ("OS", True)
    released = drive(spec, late, {**inside, "acknowledges(OS)": True})
    assert not Evaluator(spec, released).use("service_brake")


@pytest.mark.clause("4.11.1.1", "4.11.1.3")
@pytest.mark.parametrize(
    ("movement", "position", "eolm"),
    [("no_movement", "valid", "valid"), ("movement_possible", "invalid", "unknown")],
)
def test_cold_movement_decides_what_survives_a_power_cycle(spec, movement, position, eolm):
    """4.10 and 4.11"""
    start = {"mode": "SB", "status(train_position)": "valid", "status(eolm)": "valid"}
    end = drive(spec, start, {"powered": False}, {"cold_movement": movement})
    assert (end["status(train_position)"], end["status(eolm)"]) == (position, eolm)


@pytest.mark.clause("4.9.1.3", "4.9.1.3.1")
@pytest.mark.parametrize(
    ("level", "kept"), [("L0", "UUUD"), ("NTC", "UUUD"), ("L1", "DDDD"), ("L2", "UUUU")]
)
def test_what_entering_a_level_deletes(spec, level, kept):
    data = ["ma_request_parameters", "position_report_parameters", "taf_request", "tsr_inhibition"]
    start = {"mode": "NL", "level": "L1" if level == "L2" else "L2"}
    start |= {f"status({name})": "valid" for name in data}
    entry = {"enters_level": True, "entered_level": level, "non_leading_permitted": True}
    end = drive(spec, start, STANDING | entry)
    assert "".join("U" if end[f"status({name})"] == "valid" else "D" for name in data) == kept


HANDING_OVER = {"mode": "SR", "level": "L2", "status(train_data)": "valid"}
HANDING_OVER |= {"status(rbc_transition_order)": "valid"}
ACCEPTING = RADIO | {"received_by": "accepting"}
TAKES_OVER = {"passes_rbc_border": True}


@pytest.mark.clause("4.8.2.1", "4.8.5.2", "4.8.5.5")
@pytest.mark.parametrize(("later_sets", "mode"), [(2, "FS"), (3, "SR")])
def test_three_sets_of_the_accepting_rbc_wait_until_it_takes_over(spec, later_sets, mode):
    sets = [MA | ACCEPTING, *[{"received(tsr)": True} | ACCEPTING] * later_sets]
    assert drive(spec, HANDING_OVER, *sets)["mode"] == "SR"
    assert drive(spec, HANDING_OVER, *sets, TAKES_OVER)["mode"] == mode


@pytest.mark.clause("4.8.5.6", "4.8.5.7")
@pytest.mark.parametrize("passed", [True, False])
def test_a_buffered_emergency_stop_bars_the_next_set_unless_it_came_too_late(spec, passed):
    stop = {"received(conditional_stop)": True, "stop_location_passed": passed}
    start = HANDING_OVER | TRACK | {"mode": "FS"}
    assert (
        drive(spec, start, stop | ACCEPTING, MA | ACCEPTING, TAKES_OVER)["accepted(ma)"] == passed
    )


@pytest.mark.clause("4.8.4.1.1")
@pytest.mark.parametrize(("mode", "accepted"), [("FS", True), ("LS", True), ("OS", False)])
def test_only_some_modes_take_infill(spec, mode, accepted):
    start = TRACK | {"mode": mode, "level": "L1", "status(train_data)": "valid"}
    assert drive(spec, start, MA | {"received_from": "infill"})["accepted(ma)"] == accepted
