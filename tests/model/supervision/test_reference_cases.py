"""The running on-board against the reference cases of the braking engine, sent as telegrams.

Nothing but the outputs is read: a limit lies where the status or the brake command changes.
"""

import json

import pytest

from etcs.braking import Curves
from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import BrakeInterfaces, BrakeModel, NormalService, Steps, Train
from etcs.model.contract import Level, Mode
from etcs.model.interface.setup import Equipment, Start
from etcs.simulation.rig import Rig
from etcs.telegrams import packets

from helpers.authorities import CALCULATED, gradient, ma, ssp
from helpers.cabs import order
from helpers.files import shared
from helpers.lineside import NOMINAL, conditions
from helpers.supervised import KMH, national

ERA = ("gamma-fring", "lambda-fring-100", "lambda-pasinp-200")
ERA += ("lambda-pasinp-nommass-40-distantenna-10", "lambda-pasinp-tractcutoff-2-sb-tco")
PORT = ("published-gamma", "published-lambda", "run-gamma-eoa-brake-inhibition-adhesion")
PORT += ("run-gamma-eoa-gui-onboard-release-l1", "run-lambda-freight-g-long-downhill")
PORT += ("run-lambda-freight-p-40kmh", "run-lambda-passenger-100kmh-kv-steps-accelerating")
PORT += ("run-lambda-passenger-eoa-onboard-release-l2",)
CASES = [*(f"era30-{name}" for name in ERA), *(f"port51-{name}" for name in PORT)]
STATUSES = ("normal", "indication", "overspeed", "warning", "intervention")
LIMITS = ("I", "P", "W", "FLOI", "EBI")
KR_LENGTHS = (0, 25, 50, 75, 100, 150, 200, 300)
REGENERATIVE = 6


def read(name):
    return json.loads(shared(f"braking/cases/{name}.json").read_text("utf-8"))


def steps(given):
    values = tuple(step.get("ms2", step.get("value")) for step in given)
    return Steps(values, tuple(step["above_kmh"] / 3.6 for step in given[1:]))


def model(given, without=0):
    return BrakeModel(
        without=SpecialBrake(without),
        emergency=steps(given["A_brake_emergency"]),
        service=steps(given["A_brake_service"]),
        Kdry=steps(given["Kdry_rst"]),
        Kwet=steps(given["Kwet_rst"]),
        T_emergency=given["T_brake_emergency_s"],
        T_service=given["T_brake_service_s"],
        T_emergency_react=given["T_brake_emergency_react_s"],
        T_service_react=given["T_brake_service_react_s"],
    )


def equipment(given):
    models = (given["brake_model"], 0), (given["brake_model_inhibited"], SpecialBrake.regenerative)
    more = {name: steps(given[name]) for name in ("Kn_plus", "Kn_minus") if given[name]}
    if given["A_brake_normal_service"]:
        more["normal_service"] = NormalService((steps(given["A_brake_normal_service"]),) * 3)
    train = Train(
        length=given["length_m"],
        max_speed=given["max_speed_kmh"] * KMH,
        brake_position=given["brake_position"],
        brake_percentage=given["brake_percentage"],
        brake_models=tuple(model(*pair) for pair in models if pair[0]),
        rotating_mass=given["rotating_mass_percent"] and given["rotating_mass_percent"] / 100,
        T_traction_cut_off=given["T_traction_cut_off_s"],
        **more,
    )
    free = SpecialBrake.magnetic_shoe * given["special_brake_independent_of_adhesion"]
    brakes = BrakeInterfaces(
        service_brake=given["service_brake_interface"],
        traction_cut_off=given["traction_cut_off_interface"],
        adhesion_free=SpecialBrake(free),
    )
    return Equipment(train=train, brakes=brakes, antenna_to_front=given["antenna_to_front_m"])


def national_values(given):
    raw = {name: int(value) for name, value in given.items() if name.startswith("Q_")}
    raw |= {name[:-4]: round(v / 0.05) for name, v in given.items() if name.startswith("A_NVMAX")}
    if "M_NVEBCL_percent" in given:
        raw["M_NVEBCL"] = {99.99: 4}[given["M_NVEBCL_percent"]]
    if "Kt_int" in given:
        raw |= {"Q_NVKINT": 1, "M_NVKTINT": round(given["Kt_int"] / 0.05), "kv_sets": [kv(given)]}
        raw["kr_steps"] = [
            {"L_NVKRINT": KR_LENGTHS.index(s["above_m"]), "M_NVKRINT": round(s["value"] / 0.05)}
            for s in given["Kr_int"]
        ]
    return national(**raw)


def kv(given):
    low = given.get("Kv_int_freight") or given["Kv_int_passenger_a"]
    found = [{"V_NVKVINT": s["above_kmh"] // 5, "M_NVKVINT": round(s["value"] * 50)} for s in low]
    if "Kv_int_freight" in given:
        return {"Q_NVKVINTSET": 0, "steps": found}
    for step, high in zip(found, given["Kv_int_passenger_b"], strict=True):
        step["M_NVKVINT_high"] = round(high["value"] * 50)
    pivots = {name: round(given[f"{name}_ms2"] / 0.05) for name in ("A_NVP12", "A_NVP23")}
    return {"Q_NVKVINTSET": 1, "steps": found} | pivots


def description(track):
    target, top = track["target"], track["mrsp"][0]["speed_kmh"]
    end = target["location_m"]
    if target["type"] == "LOA_MRSP":
        authority = ma(end, main=top, loa=(target["speed_kmh"], 1023))
    else:
        release = target["release_speed_kmh"] or CALCULATED
        authority = ma(end, main=top, dp=(target["svl_location_m"] - end, release))
    slopes = [(step["from_m"], step["permille"]) for step in track["gradient"]]
    told = [authority, ssp((0, top), (20_000, None)), gradient(*slopes, (20_000, None))]
    for area in track["reduced_adhesion"]:
        extent = {"D_ADHESION": area["from_m"], "L_ADHESION": area["to_m"] - area["from_m"]}
        told.append(packets.AdhesionFactor(**NOMINAL, **extent, M_ADHESION=0))
    if start := track["special_brake_inhibited_from_m"]:
        told.append(conditions((REGENERATIVE, start, start + 10)))
    return told


def set_off(case):
    """The group lies at 0 m, and the odometer reads where the antenna is."""
    given, preset = case["national_values"], {}
    told = [national_values(given)]
    if given.get("Kv_int_freight") == [{"above_kmh": 0, "value": 0.97}]:  # No packet can say so.
        told, preset = [], {"Kv_int_freight": 0.97, "Kr_int": 1, "Kt_int": 1, "Q_NVLOCACC": 0}
        preset["Q_NVINHSMICPERM"] = True
    start = Start(mode=Mode.SR, level=Level.L1, train_data_valid=True, national_values=preset)
    rig = Rig(start, equipment(case["train"]), cycle=1e6)
    rig.balises([rig.telegram(*told), rig.telegram(*description(case["track"]), N_PIG=1)])
    assert rig.out.mode == Mode.FS
    return rig


def run_to(rig, case, kmh, distance):
    """With the front end at a distance from the target, and a speed inaccuracy of f41."""
    rig.inputs.acceleration = case["assumptions"]["acceleration_ms2"]
    rig.inputs.speed_error = (2 + 10 * max(0, kmh - 30) / 470) * KMH
    front = case["track"]["target"]["location_m"] - distance
    return rig.move(front - case["train"]["antenna_to_front_m"], kmh)


def marks(case, curves, kmh):
    """(limit, distance, tolerance), by `Curves` and by the reference where that holds in 4.0.0.

    Both put the train on its P limit. Where A.3.12 moves a limit once the train is elsewhere, only
    `Curves` can say where to.
    """
    rows = [r for r in case["expected"] if r["speed_kmh"] == kmh and r["valid_in_4_0_0"]]
    theirs = {row["limit"]: row["distance_to_target_m"] for row in rows}
    service = ("SBI2",) if case["track"]["target"]["type"] == "LOA_MRSP" else ("SBI1", "SBI2")
    if theirs.keys() >= set(service):
        theirs.setdefault("FLOI", max(theirs[name] for name in service))
    tabulated = curves.limits(kmh)
    for limit in LIMITS:
        front = case["track"]["target"]["location_m"] - float(tabulated[limit])
        placed = case | {"assumptions": case["assumptions"] | {"train_front": front}}
        met = float(Curves(placed, "4.0.0").limits(kmh)[limit])
        yield limit, met, 0.01
        if limit in theirs and met == pytest.approx(tabulated[limit], abs=0.01):
            yield limit, theirs[limit], case["tolerance_m"]


@pytest.mark.clause("3.13.2.2.2.1", "3.13.2.2.7.1", "3.13.2.3.4.1", "3.13.2.3.5.1", "3.13.5.1")
@pytest.mark.parametrize("stride", [5, pytest.param(1, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("name", CASES)
def test_each_limit_is_passed_where_the_reference_and_the_curves_put_it(name, stride):
    case = read(name)
    curves = Curves(case, "4.0.0")
    release_starts = curves.locations.get("RSM_START", 0) + 1
    speeds = {r["speed_kmh"] for r in case["expected"]}
    above = sorted(v for v in speeds if v > (curves.release_speed_kmh or 0))
    assert above
    for kmh in above[::-stride]:
        rig = set_off(case)
        probes = [
            (distance + side * tolerance, limit, side < 0)
            for limit, distance, tolerance in marks(case, curves, kmh)
            for side in (1, -1)
        ]
        for distance, limit, beyond in sorted(probes, reverse=True):
            if distance > release_starts:
                out = run_to(rig, case, kmh, distance)
                passed = STATUSES.index(out.limits.status) + out.emergency_brake
                assert (passed > LIMITS.index(limit)) == beyond, (kmh, limit, distance)


def extras(case, limit):
    return [r for r in case["expected_extra"] if r["limit"] == limit and r["valid_in_4_0_0"]]


@pytest.mark.clause("3.13.9.4.6", "3.13.9.4.8.2")
@pytest.mark.parametrize("name", [CASES[n] for n in (0, 1, 3, 7, 8, 9, 12)])
def test_release_speed_monitoring_starts_where_the_reference_puts_it(name):
    case = read(name)
    rig, track, (row,) = set_off(case), case["track"], extras(case, "RSM_START")
    if group := track["reference_balise_m"]:
        rig.move(group, kmh=10)
        border = order(track["target"]["location_m"] - group - 1, "L2")  # It makes alpha zero.
        rig.group(*[border] if track["level"] == 2 else [])
    rear, ahead = (row["distance_to_target_m"] + side * row["tolerance_m"] for side in (1, -1))
    found = [run_to(rig, case, 10, distance).limits for distance in (rear, ahead)]
    assert [limits.monitoring == "RSM" for limits in found] == [False, True]
    assert found[1].release_speed / KMH == pytest.approx(row["speed_kmh"], abs=0.1)
