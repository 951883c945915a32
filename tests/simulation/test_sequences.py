"""Sequences that others wrote, and our own examples, run as they are."""

import json
import re

import pytest

import etcs
from etcs.onboard import Mode

from helpers.files import ROOT, shared

SEQUENCES = [
    "efs-desk-closed-in-fs",
    "efs-desk-closed-in-tr",
    "efs-l1-to-l2-announced",
    "efs-override-passes-eoa",
    "efs-sh-profile-ahead",
    "efs-sn-to-l1-without-ma",
    "efs-sn-to-l2-without-ma",
    "efs-sr-to-fs",
    "efs-sr-to-os-by-profile",
    "efs-sr-to-sh-by-profile",
    "efs-stop-if-sr-no-list",
    "subset076-063",
]
# Each brake command has a test below, or is that of a trip that the sequence expects.
BRAKES = {
    "efs-desk-closed-in-tr": ["tripped"],
    "efs-sh-profile-ahead": ["speed_and_distance", "speed_and_distance", "sh_unacknowledged"],
    "efs-sn-to-l1-without-ma": ["tripped"],
    "efs-sn-to-l2-without-ma": ["tripped"],
    "efs-stop-if-sr-no-list": ["tripped"],
    "subset076-063": ["speed_and_distance"],
}
# It names none: power on, Staff Responsible accepted, an MA in level 1, power off (4.6.3).
CONDITIONS_OF_063 = [4, 8, 32, 29]
SETBACKS = ("rejected", "ignored", "inconsistent", "incomplete", "refused", "finding")
AMSTERDAM = "openetcs-amsterdam-utrecht"


def sequence(name):
    return json.loads(shared(f"trackside/sequences/{name}.json").read_text("utf-8"))


def texts(record, kind):
    return [entry.text for entry in record.entries if entry.kind == kind]


def test_no_sequence_is_left_out():
    found = {path.stem for path in shared("trackside/sequences").glob("*.json")}
    assert found == {*SEQUENCES, AMSTERDAM}


@pytest.mark.parametrize("name", SEQUENCES)
def test_a_sequence_passes_by_the_conditions_that_it_names(name):
    given = sequence(name)
    record = etcs.run(shared(f"trackside/sequences/{name}.json"))
    assert record.failures == []
    assert record.expectations == sum("expect" in step for step in given["steps"])
    taken = re.findall(r"\[(\d+)\]", " ".join(texts(record, "mode")))
    assert list(map(int, taken)) == given.get("v4_conditions", CONDITIONS_OF_063)
    assert [text.partition(":")[0] for text in texts(record, "brake")] == BRAKES.get(name, [])
    assert [entry.text for entry in record.entries if entry.kind in SETBACKS] == []


def test_063_is_braked_only_because_its_tsr_at_20_km_comes_too_late_for_our_pace():
    """100 km/h is announced 300 m ahead. The source asks to drive below the permitted speed."""
    given = sequence("subset076-063") | {"cycle_s": 1}
    index = [step["at_m"] for step in given["steps"]].index(20000)
    given["steps"].insert(index, {"at_m": 19900, "speed_kmh": 100})
    given["steps"].insert(index + 2, {"speed_kmh": 0})
    record = etcs.run(given)
    assert (record.failures, texts(record, "brake")) == ([], [])


def test_the_shunting_area_draws_no_brake_once_it_is_acknowledged():
    """The source jumps past the area's start, which is an SvL until then (3.12.4.7 a)."""
    given = sequence("efs-sh-profile-ahead")
    given["steps"].insert(2, {"at_m": 500, "driver": "ack_mode", "expect": {"mode": "SH"}})
    record = etcs.run(given)
    assert (record.failures, texts(record, "brake")) == ([], [])


@pytest.mark.clause("4.4.13.1.2")
def test_a_train_that_enters_level_2_at_speed_with_no_ma_is_braked_to_a_stop():
    given = sequence("efs-sn-to-l2-without-ma")
    given["initial"]["speed_kmh"] = 100
    given["steps"][1]["expect"] |= {"requests": [], "speed_kmh": 100}
    expect = {"mode": "TR", "speed_kmh": 0, "requests": ["train_trip"]}
    given["steps"].append({"drive": "reckless", "expect": expect})
    record = etcs.run(given)
    tripped = [sample.outputs for sample in record.samples if sample.outputs.mode == "TR"]
    assert (record.failures, len(tripped) > 20) == ([], True)
    assert all(out.emergency_brake and out.desk.trip_reason for out in tripped)


@pytest.mark.clause("5.8.4.1")
def test_at_12_kmh_override_runs_out_before_the_former_eoa_is_passed():
    """The source lets no time pass. If that speed is held, T_NVOVTRP ends Override (5.8.4.1 a)."""
    given = sequence("efs-override-passes-eoa")
    given["steps"][1:] = [{"speed_kmh": 12}, {"at_m": 4520, "expect": {"mode": "TR"}}]
    assert etcs.run(given).failures == []


@pytest.mark.clause("3.10.2.2")
def test_amsterdam_to_utrecht_rejects_all_36_stale_emergency_stops():
    record = etcs.run(sequence(AMSTERDAM))
    assert record.failures == []
    assert record.modes == ["SN", "FS", "SN"]
    assert ["rejected" in text for text in texts(record, "emergency")] == [True] * 36
    assert sum(text.startswith("message 147 ") for text in texts(record, "sent")) == 36
    assert texts(record, "brake") == []
    # Four packets for the other direction, and one "stop if in SR" in FS.
    setbacks = [entry.clause for entry in record.entries if entry.kind in SETBACKS]
    assert setbacks == ["3.6.3.1.3"] * 4 + ["4.8.4"]


@pytest.mark.clause("3.16.2.3.1")
def test_the_line_as_published_trips_a_driven_train_at_group_360():
    line = shared("trackside/line-amsterdam-utrecht.json")
    groups = json.loads(line.read_text("utf-8"))["balise_groups"]
    place = next(group["position_m"] for group in groups if group["nid_bg"] == 360)
    until = {"mode": "TR"}
    scenario = {"line": str(line), "initial": {"mode": "SN"}, "cycle_s": 0.5}
    step = {"drive": "careful", "until": until, "expect": {"position_m": [place - 3, place + 25]}}
    assert etcs.run(scenario | {"steps": [step]}).failures == []
    step = {"drive": "careful", "at_m": place + 100, "expect": {"mode": "FS", "level": "L2"}}
    assert etcs.run(scenario | {"steps": [step], "repaired": True}).failures == []


def test_the_examples_pass_and_between_them_enter_every_mode():
    records = [etcs.run(path) for path in (ROOT / "examples/scenarios").glob("*.toml")]
    assert [record.failures for record in records] == [[]] * len(records)
    assert all(record.expectations for record in records)
    assert {mode for record in records for mode in record.modes[1:]} == set(Mode)
    assert len(Mode) == 19
