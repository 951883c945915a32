"""What must hold for any train on any line."""

import copy
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.braking import Curves
from etcs.braking.engines import engine_for, plain_engine
from etcs.simulation.braking.documents import BrakingDocument
from etcs.simulation.braking.setting import Setting

from helpers.braking_cases import cases, flat, gamma_models, model, simple, tenths

SPEEDS = np.linspace(0, 170, 86)
NAMES = ("d_EBI_or_SBD", "d_SBI", "d_W", "d_P", "d_I")


@settings(max_examples=50)
@given(cases())
def test_curves_are_monotonic_and_limits_are_ordered(case):
    limits = Curves(case).limits(SPEEDS[case["track"]["target"].get("speed_kmh", 0) <= SPEEDS])
    for name in {"EBD", "SBD", "GUI"} & limits.keys():
        assert (np.diff(limits[name]) > 0).all()
    chains = [("EBD", "EBI", "SBI2", "FLOI", "W", "P", "I"), ("SBD", "SBI1", "FLOI"), ("GUI", "P")]
    for chain in (chain for chain in chains if chain[0] in limits):
        assert (np.diff([limits[name] for name in chain], axis=0) >= -1e-9).all(), chain


@settings(max_examples=50)
@given(cases(), st.sampled_from(["3.3.0", "3.6.0", "4.0.0"]))
def test_a_faster_train_meets_every_limit_earlier(case, srs):
    case["assumptions"]["train_front"] = 0
    case["assumptions"]["acceleration_ms2"] = 0
    limits = Curves(case, srs).limits(SPEEDS[case["track"]["target"].get("speed_kmh", 0) <= SPEEDS])
    for name, distances in limits.items():
        assert (np.diff(distances) >= -1e-9).all(), name


@settings(max_examples=50)
@given(cases(), gamma_models(), st.data())
def test_a_deceleration_that_is_nowhere_higher_never_moves_the_ebd_later(case, brakes, data):
    case["train"] |= {"type": "gamma", "brake_model": brakes}
    worse = copy.deepcopy(case)
    for step in worse["train"]["brake_model"]["A_brake_emergency"]:
        step["ms2"] -= data.draw(tenths(0, 0.2))
    for step in worse["track"]["gradient"]:
        step["permille"] -= data.draw(st.integers(0, 4))
    target = case["track"]["target"].get("speed_kmh", 0)
    # Below its speed at the target, the EBD lies beyond it, where weaker brakes need more room.
    speeds = SPEEDS[(target + 7.5 if "type" in case["track"]["target"] else 0) <= SPEEDS]
    assert (Curves(worse).limits(speeds)["EBD"] >= Curves(case).limits(speeds)["EBD"] - 1e-9).all()


@pytest.mark.clause("3.13.2.3.7.11.5", "3.13.2.3.7.11.6", "3.13.6.2.1.8.1", "3.13.6.2.1.8.2")
def test_a_lower_brake_percentage_can_move_the_ebd_later_through_kv():
    """By A.3.7.4, 120 % gives 0.976 m/s2, which takes Kv = 0.9; 130 % gives 1.051 and takes 0.7."""
    national = {
        "Kv_int_passenger_a": flat(0.9, "value"),
        "Kv_int_passenger_b": flat(0.7, "value"),
        "A_NVP12_ms2": 1.0,
        "A_NVP23_ms2": 1.05,
    }
    for percentage, deceleration in ((120, 0.976 * 0.9 * 0.9), (130, 1.051 * 0.7 * 0.9)):
        case = simple({"brake_model": None, "brake_percentage": percentage}, national)
        assert Curves(case).limits(72)["EBD"] == pytest.approx(20**2 / 2 / deceleration)


def safe_deceleration(case, speeds, places):
    """3.13.4 to 3.13.6 for a gamma train, straight from the file and with none of the engine."""
    train, track = case["train"], case["track"]

    def stepped(steps, key):
        return np.select(
            [speeds > step["above_kmh"] / 3.6 for step in steps[::-1]],
            [step[key] for step in steps[::-1]],
            steps[0][key],
        )

    brakes = train["brake_model"]
    brake = stepped(brakes["A_brake_emergency"], "ms2") * stepped(brakes["Kdry_rst"], "value")
    brake *= stepped(brakes["Kwet_rst"], "value")
    for area in track["reduced_adhesion"]:
        wet = (places > area["from_m"]) & (places <= area["to_m"] + train["length_m"])
        brake = np.where(wet, np.minimum(brake, 0.7), brake)
    starts = [-math.inf, *(step["from_m"] for step in track["gradient"]), math.inf]
    grade = np.full(len(places), math.inf)
    for n, value in enumerate([0, *(step["permille"] for step in track["gradient"])]):
        under = (places > starts[n]) & (places - train["length_m"] < starts[n + 1])
        grade = np.where(under, np.minimum(grade, value), grade)
    mass = train["rotating_mass_percent"]
    return brake + 9.81 * grade / (
        1000 + 10 * (np.where(grade > 0, 15, 2) if mass is None else mass)
    )


@pytest.mark.clause("3.13.4.1.1", "3.13.4.2.1", "3.13.5.3", "3.13.8.1.3")
@settings(max_examples=10)
@given(cases(), gamma_models())
def test_a_small_step_integration_agrees_within_a_centimetre(case, brakes):
    """Rearwards from the target in 400,000 steps of speed; the locations are found by iteration."""
    case["train"] |= {"type": "gamma", "brake_model": brakes}
    case["national_values"] = {}
    target = case["track"]["target"]
    first = target["speed_kmh"] + 7.5 if "type" in target else 0
    edges = np.linspace(first, 160, round((160 - first) * 2500) + 1) / 3.6
    location, found = target.get("svl_location_m", 10_000), [[], []]
    for start in range(0, len(edges) - 1, 5000):
        part = edges[start : start + 5001]
        middles, places = (part[1:] + part[:-1]) / 2, np.full(len(part), float(location))
        for _ in range(4):
            slowing = safe_deceleration(case, middles, (places[1:] + places[:-1]) / 2)
            places[1:] = location - np.cumsum(np.diff(part**2) / 2 / slowing)
        location = places[-1]
        found[0].append(part[-1] * 3.6)
        found[1].append(10_000 - location)
    assert Curves(case).limits(found[0])["EBD"] == pytest.approx(found[1], abs=0.01)


@settings(max_examples=25)
@given(cases(), st.sampled_from(["3.3.0", "3.6.0", "4.0.0"]), st.integers(7000, 10_100))
def test_arrays_one_value_and_the_plain_evaluator_agree(case, srs, front):
    case["assumptions"] |= {"train_front": front, "position_inaccuracy_m": 0}
    speeds = case["track"]["target"].get("speed_kmh", 0) + np.array([0, 1, 7.5, 22, 60])
    arrays = Curves(case, srs).limits(speeds)
    generated, plain = (Setting(e, BrakingDocument(case)) for e in (engine_for(srs), PLAIN[srs]))
    for index, speed in enumerate((speeds * 5 / 18).tolist()):
        now = generated.moment(speed, front, generated.train.f41(speed))
        ours, slow = ([aim.rules.limits(now) for aim in s.route.ends] for s in (generated, plain))
        for name in NAMES:
            values = [getattr(limits, name) for limits in ours]
            assert values == pytest.approx([getattr(limits, name) for limits in slow], abs=1e-8)
            key = {"d_EBI_or_SBD": "EBI", "d_SBI": "FLOI"}.get(name, name[2:])
            location = values[-1] if key == "EBI" else min(values)
            assert arrays[key][index] == pytest.approx(10_000 - location, abs=1e-8)


class _Plain(dict):
    def __missing__(self, srs):
        return self.setdefault(srs, plain_engine(engine_for(srs)))


PLAIN = _Plain()


def printed_T_be_reduced(speed, target, a1, cut, react, t_be, brake):
    """A.3.12.4 to A.3.12.8 as the standard prints them, with one traction time and deceleration."""
    a2, incr = min(a1, 0.4), 2 * (t_be - react)
    if speed + a1 * cut + a2 * (react + incr - cut) - brake * incr / 2 >= target:
        return t_be
    gain = speed - target + (a1 - a2) * cut + a2 * react
    t = react + a2 / brake * incr + math.sqrt((a2 / brake * incr) ** 2 + 2 * incr / brake * gain)
    run = (a2 - a1) * cut**2 / 2 + brake * react**3 / (6 * incr)
    run += (speed + (a1 - a2) * cut - brake * react**2 / (2 * incr)) * t
    run += (a2 + brake * react / incr) * t**2 / 2 - brake / incr * t**3 / 6
    if a1 == 0:
        step = (run + target**2 / (2 * brake)) / speed - speed / (2 * brake)
    else:
        x = (speed + (a1 - a2) * cut) / -a2
        inner = brake / (brake + a2) * (x**2 + ((a1 - a2) * cut**2 + 2 * run) / a2)
        step = x + math.sqrt(inner + target**2 / (a2 * (brake + a2)))
    return max(react, min(max((react + t) / 2, step), t_be))


@pytest.mark.clause("3.13.2.2.3.2.2", "3.13.2.2.3.2.5", "3.13.6.2.2.4", "A.3.12.2.1", "A.3.12.4.1")
@pytest.mark.clause("A.3.12.4.2", "A.3.12.5.1", "A.3.12.6.1", "A.3.12.7.1", "A.3.12.8.1")
@pytest.mark.parametrize("acceleration", [0, 1e-15, 0.05, 0.3, 0.45, 0.7])
@pytest.mark.parametrize("speed", [37, 40, 50, 90])
def test_the_rearranged_formulas_of_a_3_12_equal_the_printed_ones(speed, acceleration):
    brakes = model(1.2, T_brake_emergency_s=12, T_brake_emergency_react_s=2)
    train = {"brake_model": brakes, "T_traction_cut_off_s": 3, "traction_cut_off_interface": False}
    target = {"location_m": 10_000, "speed_kmh": 36}
    curves = Curves(simple(train, assumptions={"acceleration_ms2": acceleration}, target=target))
    found = {value.name: value.value for value in curves.explain(speed)}["T_be_reduced"]
    expected = printed_T_be_reduced(speed / 3.6, 10, round(acceleration, 9), 3, 2, 12, 1.2)
    assert found == pytest.approx(expected, abs=1e-9)
