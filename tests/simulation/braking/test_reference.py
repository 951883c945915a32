"""Against ERA's braking curves tool, a port of it, and the standard's tables."""

import csv
import json

import pytest

from etcs.braking import Curves
from etcs.model.generated.v4_0_0 import braking

from helpers.files import shared

TOOL = [
    f"{source}-{train}"
    for source in ("era30", "efs")
    for train in (
        "gamma-fring",
        "lambda-fring-100",
        "lambda-pasinp-200",
        "lambda-pasinp-nommass-40-distantenna-10",
        "lambda-pasinp-tractcutoff-2-sb-tco",
    )
]
PORT = [
    "port51-published-gamma",
    "port51-published-lambda",
    "port51-run-gamma-eoa-brake-inhibition-adhesion",
    "port51-run-gamma-eoa-gui-onboard-release-l1",
    "port51-run-lambda-freight-g-long-downhill",
    "port51-run-lambda-freight-p-40kmh",
    "port51-run-lambda-passenger-100kmh-kv-steps-accelerating",
    "port51-run-lambda-passenger-eoa-onboard-release-l2",
]


def reference(name):
    return json.loads(shared(f"braking/{name}.json").read_text("utf-8"))


def test_no_case_is_left_out():
    assert {path.stem for path in shared("braking/cases").iterdir()} == {*TOOL, *PORT}


@pytest.mark.clause("3.13.2.2.2.1", "3.13.2.2.4.1", "3.13.2.2.5.1", "3.13.2.2.8.1", "3.13.2.2.10.1")
@pytest.mark.clause("3.13.2.3.7.10", "3.13.2.3.7.14", "3.13.6.2.1.8", "3.13.9.3.2.3")
@pytest.mark.parametrize(
    ("name", "srs"), [*((n, "4.0.0") for n in TOOL + PORT), *((n, "3.3.0") for n in TOOL)]
)
def test_every_distance_is_within_tolerance(cli, name, srs):
    case = reference(f"cases/{name}")
    speeds = ",".join({str(row["speed_kmh"]): 0 for row in case["expected"]})
    file = shared(f"braking/cases/{name}.json")
    ours = json.loads(cli("curves", file, "--speeds", speeds, "--srs", srs, "--format", "json").out)
    limits = {row["speed_kmh"]: row for row in ours["limits"]}
    rows = [
        r for r in case["expected"] + case["expected_extra"] if r["valid_in_4_0_0"] or srs < "4"
    ]
    assert rows
    for row in rows:
        found = (ours["locations"] if "tolerance_m" in row else limits[row["speed_kmh"]])[
            row["limit"]
        ]
        tolerance = row.get("tolerance_m", case["tolerance_m"])
        assert found == pytest.approx(row["distance_to_target_m"], abs=tolerance), row
    if case["expected_release_speed_kmh"] is not None:
        assert ours["release_speed_kmh"] == pytest.approx(case["expected_release_speed_kmh"], abs=1)


@pytest.mark.parametrize("name", TOOL)
def test_3_6_0_is_3_3_0_with_the_indication_four_seconds_earlier(name):
    case = reference(f"cases/{name}")
    curves = Curves(case, "3.6.0")
    for row in case["expected"]:
        earlier = 4 * row["speed_kmh"] / 3.6 * (row["limit"] == "I")
        found = curves.limits(row["speed_kmh"])[row["limit"]]
        assert found == pytest.approx(
            row["distance_to_target_m"] + earlier, abs=case["tolerance_m"]
        )


@pytest.mark.clause("3.13.2.2.6.3", "3.13.3.3.1.1", "3.13.3.3.2.1", "3.13.3.3.3.1", "A.3.7.1")
@pytest.mark.clause("A.3.7.2", "A.3.7.3", "A.3.7.4", "A.3.7.5", "A.3.7.6")
def test_conversion_model_decelerations():
    for record in reference("conversion-model")["decelerations"]:
        train = braking.Train(lambda_train=True, brake_percentage=record["brake_percentage"])
        is_service = record["brake"] == "service"
        formula = train.A_brake_service if is_service else train.A_brake_emergency
        limit = train.V_lim(train.lambda_service if is_service else train.brake_percentage)
        assert limit * 3.6 == pytest.approx(record["V_lim_kmh"], abs=record["tolerance_kmh"])
        ends = [step["above_kmh"] for step in record["steps"][1:]] + [200]
        for step, end in zip(record["steps"], ends, strict=True):
            for speed in (step["above_kmh"] + 0.01, end - 0.01):
                expected = pytest.approx(step["ms2"], abs=record["tolerance_ms2"])
                assert formula(speed / 3.6, 0) == expected, record


@pytest.mark.clause("3.13.3.4.1.1", "3.13.3.4.2.1", "3.13.3.4.3.1", "3.13.3.4.4.1", "A.3.8.1")
@pytest.mark.clause("A.3.8.2", "A.3.8.3", "A.3.8.4", "A.3.8.5", "A.3.8.6", "A.3.9.1", "A.3.9.2")
@pytest.mark.clause("A.3.9.3", "A.3.9.4", "A.3.9.5", "A.3.9.8")
def test_conversion_model_times():
    given = reference("conversion-model")
    for record in given["build_up_times"] + given["reaction_times"]:
        train = braking.Train(
            lambda_train=True,
            brake_position=record["brake_position"],
            L_TRAIN=record.get("length_m", 0),
        )
        ours = {
            "kto": train.kto,
            "T_brake_emergency_cm0_s": train.T_brake_emergency(True),
            "T_brake_emergency_cmt_s": train.T_brake_emergency(False),
            "T_brake_service_cm0_s": train.T_brake_service(True),
            "T_brake_service_cmt_s": train.T_brake_service(False),
            "T_brake_emergency_react_s": train.T_brake_emergency_react,
            "T_brake_service_react_s": train.T_brake_service_react,
        }
        expected = {key: record[key] for key in ours if record.get(key) is not None}
        assert expected
        found = {key: ours[key] for key in expected}
        assert found == pytest.approx(expected, abs=given["build_up_time_tolerance_s"]), record


def test_the_four_machines_equal_the_standards_tables(spec):
    names = {
        "7": "ceiling_status",
        "12": "target_status",
        "15": "release_status",
        "16": "monitoring",
    }
    ours = {
        (
            table,
            *(machine.type.by_name[state].printed[0] for state in (t.source, t.target)),
            str(t.priority or ""),
            ",".join(t.conditions),
        )
        for table, machine in ((table, spec.machines[name]) for table, name in names.items())
        for t in machine.transitions
    }
    with shared("tables/4.0.0/3.13.10-status-transitions.tsv").open(encoding="utf-8") as file:
        assert ours == set(map(tuple, list(csv.reader(file, delimiter="\t"))[1:]))
