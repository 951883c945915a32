"""Sequences that others wrote, and our own examples, run as they are."""

import json

import pytest

import etcs
from etcs.onboard import Mode

from support import ROOT, shared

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
    for number in given.get("v4_conditions", ()):
        assert any(f"[{number}]" in text for text in texts(record, "mode"))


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
