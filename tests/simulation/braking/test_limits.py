"""Limits that can be worked out by hand: 1 m/s2, 0.5 m/s2, 2 s and 4 s, mostly at 20 m/s."""

import math

import numpy as np
import pytest

from etcs.braking import Curves, example_trains
from etcs.braking.shifts import limit_shifts
from etcs.spec.baselines import load
from etcs.spec.language.loader import load_text

from helpers.braking_cases import flat, model, simple
from helpers.files import edit

G = 9.81


def at_72(case, srs="4.0.0", target=-1):
    return {name: float(value) for name, value in Curves(case, srs).limits(72, target).items()}


@pytest.mark.clause("3.13.2.2.3.1.5", "3.13.6.2.2.1", "3.13.6.2.2.3", "3.13.6.3.1.3")
@pytest.mark.clause("3.13.6.3.1.4", "3.13.6.3.2.4", "3.13.8.1.2", "3.13.8.3.2", "3.13.8.4.1")
@pytest.mark.clause("3.13.9.3.2.6", "3.13.9.3.2.12", "3.13.9.3.3.1", "3.13.9.3.3.2", "3.13.9.3.3.3")
@pytest.mark.clause("3.13.9.3.4.1", "3.13.9.3.5.1", "3.13.9.3.6.1", "3.13.9.3.6.2")
def test_all_limits_of_an_eoa():
    expected = {"EBD": 200, "SBD": 400, "EBI": 240, "SBI1": 480, "SBI2": 320, "FLOI": 480}
    assert at_72(simple()) == pytest.approx(expected | {"W": 520, "P": 560, "I": 740})


@pytest.mark.clause("3.13.9.3.2.1", "3.13.9.3.2.2", "3.13.9.3.2.9", "3.13.9.3.2.10")
def test_inaccuracies_and_acceleration():
    """V_bec = 20 + 1 + 0.4 * 2 and D_bec = (21 + 0.4) * 2. The SBI1 goes by the estimated front."""
    assumptions = {"V_ura": 3.6, "position_inaccuracy_m": 30, "acceleration_ms2": 0.9}
    found = at_72(simple(assumptions=assumptions))
    assert (found["EBI"], found["SBI1"]) == pytest.approx((21.8**2 / 2 + 42.8 + 30, 480))


@pytest.mark.clause("3.13.8.3.3")
def test_the_sr_distance_is_an_ebd_that_ends_there():
    found = at_72(simple(target={"type": "SR_distance", "location_m": 10_000}))
    assert found == pytest.approx(
        {"EBD": 200, "EBI": 240, "SBI2": 320, "FLOI": 320, "W": 360, "P": 400, "I": 580}
    )


@pytest.mark.clause("3.13.8.3.1")
def test_arrays_keep_their_shape_and_have_no_limit_below_the_target_speed():
    curves = Curves(simple(target={"location_m": 10_000, "speed_kmh": 28.5}))
    ebd = curves.limits([[20, 36], [72, 108]])["EBD"]
    np.testing.assert_allclose(ebd, [[math.nan, 0], [150, 400]], atol=1e-9)
    assert curves.limits([])["P"].shape == (0,)


@pytest.mark.clause("3.13.2.2.9.1.1", "3.13.2.2.9.1.5", "3.13.2.3.7.5", "3.13.2.3.7.6")
@pytest.mark.clause("3.13.6.2.1.4", "3.13.6.2.1.7")
def test_wet_rail_and_confidence():
    by_confidence = [{"percent": p, "steps": flat(k, "value")} for p, k in ((99, 0.9), (99.9, 0.8))]
    brakes = model(Kdry_rst=None, Kdry_rst_by_confidence=by_confidence, Kwet_rst=flat(0.6, "value"))
    case = simple({"brake_model": brakes}, {"M_NVEBCL_percent": 99.9, "M_NVAVADH": 0.5})
    assert at_72(case)["EBD"] == pytest.approx(200 / (0.8 * 0.8))


@pytest.mark.clause("3.13.2.3.7.7", "3.13.6.2.1.1", "3.13.6.2.1.3", "3.13.6.2.1.6")
@pytest.mark.parametrize(("value", "deceleration"), [(None, 0.7), (0.4, 0.4), ("no_limit", 1)])
def test_slippery_rail(value, deceleration):
    case = simple(national={"A_NVMAXREDADH2_ms2": value}, slippery_rail=True)
    assert at_72(case)["EBD"] == pytest.approx(200 / deceleration)


SPECIAL = {
    "special_brakes": {"regenerative": "emergency_only", "ep": "service_only"},
    "brake_models": [
        model(0.5, 0.1, without=["regenerative"], T_brake_emergency_s=3),
        model(0.1, 0.1, without=["ep"], T_brake_service_s=6),
    ],
}


@pytest.mark.clause("3.13.2.2.3.1.7", "3.13.5.1", "3.13.6.2.1.5")
@pytest.mark.parametrize("brake", ["regenerative", "powerless_section"])
def test_an_inhibition_reaches_to_the_foot_and_leaves_the_times(brake):
    """The last 100 m at 0.5 m/s2 take 100 of the 400 m2/s2."""
    found = at_72(simple(SPECIAL, brake_inhibitions=[{"from_m": 9900, "brake": brake}]))
    assert (found["EBD"], found["EBI"], found["SBD"]) == pytest.approx((250, 290, 400))


@pytest.mark.clause("3.13.2.2.3.2.8", "3.13.2.2.6.2")
def test_an_inactive_brake_selects_what_table_4_says():
    found = at_72(simple(SPECIAL | {"inactive_brakes": ["regenerative", "ep"]}))
    assert (found["EBD"], found["EBI"], found["SBD"], found["SBI1"]) == pytest.approx(
        (400, 460, 400, 520)
    )


@pytest.mark.clause("3.13.2.2.3.1.10", "3.13.2.2.9.2.5", "3.13.2.3.7.3", "3.13.6.4.3", "3.13.6.4.4")
@pytest.mark.clause("3.13.8.5.2", "3.13.9.3.5.4")
@pytest.mark.parametrize(
    ("pivots", "normal"), [((0.5, 0.6), 0.1), ((0.4, 0.5), 0.2), ((0.3, 0.4), 0.3)]
)
def test_guidance_takes_its_model_by_the_pivots_and_corrects_it_by_kn(pivots, normal):
    models = dict(zip(("A_SB01_ms2", "A_SB12_ms2"), pivots, strict=True))
    train = {
        "normal_service_set": models | {"models": [flat(0.1), flat(0.2), flat(0.3)]},
        "Kn_minus": flat(4),
        "Kn_plus": flat(9),
    }
    found = at_72(simple(train, {"Q_NVGUIPERM": True}, gradient=[{"from_m": 0, "permille": -5}]))
    assert found["GUI"] == found["P"] == pytest.approx(200 / (normal - G * 5 / 1020 + 0.02))


@pytest.mark.clause("3.13.4.1.2", "3.13.4.1.3", "3.13.4.3.1", "3.13.4.3.2")
@pytest.mark.parametrize(("temporary", "deceleration"), [(True, 1 - G * 20 / 1020), (False, 1)])
def test_the_default_gradient_is_only_for_a_tsr(temporary, deceleration):
    restriction = {"from_m": 5000, "to_m": 5100, "speed_kmh": 28.5, "temporary": temporary}
    case = simple(speed_restrictions=[restriction], tsr_gradient_permille=-20)
    assert at_72(case, target=0)["EBD"] == pytest.approx(150 / deceleration)
    assert at_72(case)["EBD"] == pytest.approx(200)


@pytest.mark.clause("3.13.2.2.11.1", "3.13.2.2.13.1", "3.13.7.2", "3.13.8.2.1")
def test_the_mrsp_is_the_lowest_of_all_restrictions():
    restrictions = [
        {"from_m": 1000, "to_m": 3000, "speed_kmh": 100},
        {"from_m": 2000, "to_m": 2500, "speed_kmh": 120},
        {"from_m": 3100, "to_m": 4000, "speed_kmh": 60, "train_length_delay": False},
        {"from_m": 4050, "to_m": 5000, "speed_kmh": 80},
        {"from_m": 11_000, "to_m": 12_000, "speed_kmh": 40},
    ]
    targets = Curves(simple(speed_restrictions=restrictions)).targets
    assert [(t.location_m, t.approach_speed_kmh, t.speed_kmh) for t in targets] == [
        (1000, 144, 100),
        (3100, 100, 60),
        (4050, 144, 80),
        (10_000, 144, 0),
    ]


@pytest.mark.clause("3.11.11.4", "3.11.11.6", "3.11.11.7", "3.11.11.9")
@pytest.mark.parametrize(
    ("brake", "distance", "speed"),
    [("emergency", 310, 70), ("emergency", 295, 65), ("service", 560, 70), ("service", 540, 65)],
)
def test_permitted_braking_distance(brake, distance, speed):
    """At 70 km/h the EBI speed needs 3 V + V^2 / 2 = 296 m, and the SBI's 5 V + V^2 = 545 m."""
    order = {"from_m": 2000, "to_m": 3000, "distance_m": distance, "brake": brake}
    assert Curves(simple(braking_distances=[order])).targets[0].speed_kmh == speed


@pytest.mark.clause("3.13.9.4.8", "3.13.9.4.8.2")
@pytest.mark.parametrize(
    ("level", "srs", "time", "room"),
    [(2, "4.0.0", 2, 156), (1, "4.0.0", 3, 146), (1, "3.6.0", 2, 146)],
)
def test_calculated_release_speed(level, srs, time, room):
    """The trip lies 2 * 12 + 10 + 10 m past the EOA, and in level 1 the antenna's 10 m more."""
    target = {"location_m": 10_000, "svl_location_m": 10_200, "release_speed_mode": "onboard"}
    case = simple({"antenna_to_front_m": 10}, target=target, level=level, reference_balise_m=9900)
    exact = (math.sqrt(time**2 + 2 * room) - time) * 3.6
    assert exact - 0.1 < Curves(case, srs).release_speed_kmh <= exact


def test_doubt_about_the_consist_length_lowers_the_release_speed():
    target = {"location_m": 10_000, "svl_location_m": 10_200, "release_speed_mode": "onboard"}
    case = simple({"consist_length_doubt_m": 86}, target=target, level=2, reference_balise_m=9900)
    assert Curves(case).release_speed_kmh == pytest.approx(36, abs=0.101)


def test_the_inhibited_model_serves_for_any_inhibition():
    inhibitions = [{"from_m": 9900, "brake": "eddy_current"}]
    case = simple({"brake_model_inhibited": model(0.5)}, brake_inhibitions=inhibitions)
    assert at_72(case)["EBD"] == pytest.approx(250)


@pytest.mark.clause("3.13.9.4.8")
def test_a_restriction_past_the_trip_location_lowers_the_release_speed():
    """Its EBD has 10 m/s at 10,060 m, which is 16 m past the trip: V^2 = 100 + 2 (16 - 2 V)."""
    target = {"location_m": 10_000, "svl_location_m": 10_900, "release_speed_mode": "onboard"}
    restriction = {"from_m": 10_060, "to_m": 10_500, "speed_kmh": 28.5}
    case = simple(target=target, level=2, reference_balise_m=9900, speed_restrictions=[restriction])
    assert Curves(case).release_speed_kmh == pytest.approx((math.sqrt(136) - 2) * 3.6, abs=0.1)


@pytest.mark.clause("3.13.2.3.7.8", "3.13.9.4.6", "3.13.9.4.7", "3.13.9.4.9")
@pytest.mark.parametrize(("end", "speed"), [(9000, 40), (9900, 18)])
def test_the_mrsp_near_the_eoa_limits_the_national_release_speed(end, speed):
    target = {"location_m": 10_000, "release_speed_mode": "national"}
    case = simple(
        target=target, speed_restrictions=[{"from_m": 8000, "to_m": end, "speed_kmh": 18}]
    )
    curves, v = Curves(case), speed / 3.6
    assert curves.release_speed_kmh == speed
    assert curves.locations["RSM_START"] == pytest.approx(v**2 + 4 * v)


@pytest.mark.clause("3.13.11.3", "3.13.11.5", "3.13.11.6", "3.13.11.7", "3.13.11.9")
@pytest.mark.parametrize(
    ("mrsp", "distance"),
    [
        ([(0, 72)], 740),
        ([(0, 72), (9000, 144)], 1000),
        ([(0, 144), (7000, 72)], 740),
        ([(9500, 72)], 500),
    ],
)
def test_perturbation_location(mrsp, distance):
    case = simple(mrsp=[{"from_m": at, "speed_kmh": speed} for at, speed in mrsp])
    assert Curves(case).locations["PERTURBATION"] == pytest.approx(distance)


@pytest.mark.clause("3.13.11.7.1", "3.13.11.7.1.1")
def test_an_loa_above_the_whole_mrsp_is_its_own_perturbation_location():
    case = simple(
        mrsp=[{"from_m": 0, "speed_kmh": 60}], target={"location_m": 900, "speed_kmh": 80}
    )
    assert Curves(case).locations == {"PERTURBATION": 0}


def test_each_intermediate_value_has_its_clause():
    values = {(v.target, v.name): v for v in Curves(simple()).explain(72)}
    d_bec = values["SvL", "D_bec"]
    assert (d_bec.value, d_bec.unit, d_bec.clauses) == (40, "m", ("3.13.9.3.2.10",))
    assert values["EOA", "d_I"].value == pytest.approx(10_000 - 740)
    assert all(value.clauses for value in values.values())


def test_an_edited_spec_gives_other_curves_and_shifts(copy, spec):
    edit(copy / "braking/values.etcs", "= 4 s", "= 5 s")
    added = 'input T_extra : time = 1 s "a new input" @3.13.9.3.4.1\n\nformula d_W'
    edit(copy / "braking/limits.etcs", "formula d_W", added)
    edit(copy / "braking/limits.etcs", "V_est * T_warning", "V_est * (T_warning + T_extra)")
    found = at_72(simple(), copy)
    assert (found["W"], found["P"], found["I"]) == pytest.approx((540, 580, 780))
    rows = limit_shifts(spec, load(copy))
    assert {row["train"] for row in rows} == set(example_trains())
    for row in rows:
        seconds = {"W": 1, "P": 1, "I": 2, "PERTURBATION": 2}.get(row["limit"], 0)
        shift = pytest.approx(seconds * row["speed_kmh"] / 3.6, abs=0.002)
        assert row["new_m"] - row["old_m"] == shift


def test_shifts_show_a_limit_that_one_spec_lacks(spec):
    rows = limit_shifts(load("3.3.0"), spec)
    assert {row["limit"] for row in rows if row["old_m"] is None} == {"PERTURBATION"}
    assert {row["limit"] for row in rows if row["new_m"] is None} == {"PRE_INDICATION"}
    assert limit_shifts(load_text("enum E { a }"), spec) == []


@pytest.mark.clause("3.13.5.1", "3.13.2.2.6.2")
def test_a_brake_without_an_interface_is_inhibited_by_trackside_but_has_no_status():
    train = {"special_brakes": {"regenerative": "no_interface"}}
    train["brake_models"] = [model(0.5, 0.5, without=["regenerative"])]
    inhibited = simple(train, brake_inhibitions=[{"from_m": 9900, "brake": "regenerative"}])
    inactive = simple(train | {"inactive_brakes": ["regenerative"]})
    assert [at_72(case)["EBD"] for case in (inhibited, inactive)] == pytest.approx([250, 200])
