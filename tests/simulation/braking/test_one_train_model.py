"""`etcs curves` and `etcs run` give one answer for one train.

The trains run at 20 m/s, and their service brake is so strong that the P limit comes from the EBD.
It lies 200 / A metres in rear of the EOA, and 20 m more for each second of the emergency brake
(2 s), the service brake (4 s) and the driver (4 s).
"""

import json
import re

import pytest

from etcs.braking import Curves

from helpers.braking_cases import flat, model, simple

EOA = 10_000
LAMBDA = {"brake_model": None, "brake_percentage": 100}
BY_STATUS = {"regenerative": "both_models", "ep": "both_models"}


def brakes(emergency, *without, **more):
    return model(emergency, 5, without=list(without), **more)


def by_confidence(*levels):
    listed = [{"percent": percent, "steps": flat(factor, "value")} for percent, factor in levels]
    return {"brake_model": brakes(1, Kdry_rst=None, Kdry_rst_by_confidence=listed)}


def given(table):
    return {
        key: given(v) if isinstance(v, dict) else v for key, v in table.items() if v is not None
    }


def message_of(done):
    return re.search(r" error: (.*) \[\w+\]", done.err)[1]


@pytest.fixture
def run(cli, tmp_path):
    """Run the train of a braking case at 72 km/h up to a position, and check an expectation."""

    def run_to(case, position, expect):
        national = case["national_values"] | {"Q_NVINHSMICPERM": True, "Q_NVDRIVER_ADHES": True}
        initial = {"mode": "FS", "eoa_m": EOA, "position_m": position, "national_values": national}
        steps = [{"driver": "enter_adhesion"}] if case["track"].get("slippery_rail") else []
        steps.append({"speed_kmh": 72, "expect": expect})
        scenario = {"train": given(case["train"]), "initial": initial, "steps": steps}
        (path := tmp_path / "scenario.json").write_text(json.dumps(scenario))
        return cli("run", path)

    return run_to


@pytest.fixture
def permitted(run):
    """Give the P limit of `etcs curves`, having checked that a run is permitted 72 km/h there."""

    def distance_in(case):
        distance = float(Curves(case).limits(72)["P"])
        done = run(case, EOA - distance, {"permitted_kmh": [71.99, 72.01]})
        assert done.status == 0, done.out + done.err
        return distance

    return distance_in


@pytest.mark.clause("3.13.2.2.9.1.4", "3.13.2.3.7.5", "3.13.6.2.1.7")
@pytest.mark.parametrize(
    ("levels", "factor"),
    [
        ([(99.9999999, 0.5)], 0.5),
        ([(99.9999999, 0.5), (90, 1), (99.9, 0.8)], 0.8),
        ([(99.9, 0.8), (99, 0.9)], 0.9),
    ],
)
def test_kdry_is_that_of_the_required_confidence_or_the_next_higher(permitted, levels, factor):
    case = simple(by_confidence(*levels), {"M_NVEBCL_percent": 99})
    assert permitted(case) == pytest.approx(200 / factor + 200)


@pytest.mark.clause("3.13.6.2.1.7")
def test_kdry_for_too_low_a_confidence_is_never_used(cli, run, tmp_path):
    case = simple(by_confidence((90, 1)), {"M_NVEBCL_percent": 99})
    (path := tmp_path / "case.json").write_text(json.dumps(case))
    cause = "there is no Kdry_rst for M_NVEBCL = 99 % or above (3.13.6.2.1.7)"
    assert message_of(cli("curves", path)) == cause
    braked = run(case, 0, {"emergency_brake": True})
    assert (braked.status, cause in braked.out) == (0, True), braked.out


@pytest.mark.clause("3.13.2.2.3.1.7", "3.13.2.2.6.2")
def test_a_combination_without_a_model_takes_one_that_lacks_more(permitted):
    special = {"regenerative": "emergency_only", "magnetic_shoe": "emergency_only"}
    train = {"brake_model": brakes(1), "special_brakes": special}
    train["brake_models"] = [brakes(0.5, "regenerative", "magnetic_shoe")]
    assert permitted(simple(train | {"inactive_brakes": ["regenerative"]})) == pytest.approx(600)


@pytest.mark.clause("3.13.2.2.6.2")
@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_the_models_does_not_matter(permitted, order):
    models = [brakes(0.5, "regenerative", "ep"), brakes(0.8, "regenerative")][::order]
    train = {"brake_model": brakes(1), "brake_models": models, "special_brakes": BY_STATUS}
    assert permitted(simple(train | {"inactive_brakes": ["regenerative"]})) == pytest.approx(450)


@pytest.mark.clause("3.13.2.2.6.3", "A.3.9.6")
def test_a_lambda_train_loses_its_own_service_time_with_a_special_brake(permitted):
    own = LAMBDA | {"T_brake_basic_sb_s": 3, "special_brakes": BY_STATUS}
    reference = permitted(simple(LAMBDA))
    assert permitted(simple(own)) < reference
    assert permitted(simple(own | {"inactive_brakes": ["ep"]})) == reference


@pytest.mark.clause("3.13.2.2.6.6", "3.13.6.2.1.6")
@pytest.mark.parametrize(("inactive", "limit"), [([], 0.8), (["magnetic_shoe"], 0.5)])
def test_a_brake_that_needs_no_adhesion_counts_only_while_active(permitted, inactive, limit):
    train = {"brake_model": brakes(1), "brake_models": [brakes(1, "magnetic_shoe")]}
    train |= {"special_brakes": {"magnetic_shoe": "emergency_only"}, "inactive_brakes": inactive}
    train["special_brake_independent_of_adhesion"] = True
    case = simple(train, {"A_NVMAXREDADH1_ms2": 0.8, "A_NVMAXREDADH2_ms2": 0.5}, slippery_rail=True)
    assert permitted(case) == pytest.approx(200 / limit + 200)


@pytest.mark.parametrize(
    ("train", "message"),
    [
        (
            {"special_brakes": {"ep": "emergency_only"}},
            "the ep brake cannot be `emergency_only` (3.13.2.2.6.1, Table 3)",
        ),
        (
            LAMBDA | {"T_brake_basic_sb_s": 9},
            "`T_brake_basic_sb_s` = 9 is above 4.6 s (A.3.9.6)",
        ),
        (
            {"brake_model": model(T_brake_service_react_s=5)},
            "`T_brake_service_react_s` = 5 is not within 0 to the build-up time of 4 s "
            "(3.13.2.2.3.2.4)",
        ),
        (
            {"special_brakes": {"ep": "both_models"}, "inactive_brakes": ["ep"]},
            "the Train Data has no braking model without ep (3.13.2.2.1.3, 3.13.2.2.6.2)",
        ),
    ],
)
def test_both_refuse_a_train_in_the_same_words(cli, run, tmp_path, train, message):
    (path := tmp_path / "case.json").write_text(json.dumps(case := simple(train)))
    for done in (cli("curves", path), run(case, 0, {"mode": "FS"})):
        assert (done.status, message_of(done)) == (2, message)


def test_what_has_no_bearing_on_the_curves_does_not_keep_a_braking_file_from_opening():
    def limits(case):
        return {name: list(at) for name, at in Curves(case).limits([40, 120]).items()}

    assert limits(simple(LAMBDA | {"special_brakes": {"ep": "emergency_only"}})) == limits(
        simple(LAMBDA)
    )
    assert limits(simple({}, special_brake_inhibited_from_m=90_000)) == limits(simple({}))
