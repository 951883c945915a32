"""What the rail and the special brakes do to the curves. The SvL's EBD decides in these tests."""

import pytest

from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import NormalService, Steps
from etcs.telegrams import packets

from helpers.authorities import gradient
from helpers.inside import Inside
from helpers.supervised import brakes, braking_distance, flat, national, towards

STRONG = {"brake_models": (brakes(1, 2),)}
PERMITTED = {"Q_NVDRIVER_ADHES": True, "A_NVMAXREDADH2": 0.5}


def ebd(rig, at=500):
    """At 20 m/s the I limit lies 2 + 4 + 4 + 9 s in rear of the EBD."""
    return braking_distance(rig, at=at) - 19 * 20


def adhesion(start, length, slippery=True):
    values = {"D_ADHESION": start, "L_ADHESION": length, "M_ADHESION": int(not slippery)}
    return packets.AdhesionFactor(Q_DIR=1, Q_SCALE=1, **values)


@pytest.mark.clause("3.13.5.4", "3.13.5.5", "3.13.2.3.5.1", "3.18.4.6.2.3", "3.18.4.6.4")
def test_the_driver_makes_the_whole_line_slippery_whatever_trackside_says():
    rig = towards(train=STRONG, values=PERMITTED)
    rig.group(adhesion(0, 3000, slippery=False))
    assert (ebd(rig), rig.out.slippery_rail) == (pytest.approx(200), False)
    assert rig.driver("enter_adhesion", slippery=True).slippery_rail
    assert ebd(rig) == pytest.approx(400)
    assert not rig.driver("enter_adhesion", slippery=False).slippery_rail


@pytest.mark.clause("3.18.4.6.2.1", "3.18.4.6.3")
def test_the_driver_needs_the_national_value_and_loses_the_choice_with_it():
    rig = towards(values=PERMITTED)
    assert not rig.driver("enter_adhesion", slippery=0.3).slippery_rail
    assert rig.driver("enter_adhesion", slippery=True).slippery_rail
    assert not rig.group(national(Q_NVDRIVER_ADHES=0)).slippery_rail
    assert not rig.driver("enter_adhesion", slippery=True).slippery_rail
    assert len(rig.logged("refused")) == 2


@pytest.mark.clause("3.13.5.3", "3.13.2.3.5.1", "3.18.4.6.2", "3.18.4.6.2.1", "3.18.4.6.2.3")
def test_a_slippery_area_lasts_for_the_whole_train_and_is_replaced_from_a_new_start():
    """Over 50 m and the train's 100 m, 0.5 m/s2 are missing: the curve grows by 75 m."""
    rig = towards(train=STRONG, values=PERMITTED)
    rig.group(adhesion(1800, 50))
    assert ebd(rig) == pytest.approx(275)
    rig.group(adhesion(1320, 500, slippery=False))
    assert ebd(rig, 600) == pytest.approx(260)
    shown = [rig.move(at, 5).slippery_rail for at in (1799, 1801, 1919, 1921)]
    assert shown == [False, True, True, False]


@pytest.mark.clause("3.13.2.2.6.4", "3.13.2.2.6.6", "3.13.2.3.7.7")
@pytest.mark.parametrize(
    ("allowed", "inactive", "limit"), [(8, 0, 0.8), (8, 8, 0.5), (0, 0, 0.5), (0, 0, "no_limit")]
)
def test_a_brake_that_needs_no_adhesion_counts_if_allowed_and_active(allowed, inactive, limit):
    values = PERMITTED | {"A_NVMAXREDADH1": 0.8} | ({} if allowed else {"A_NVMAXREDADH2": limit})
    rig = towards(train=STRONG, interfaces={"adhesion_free": allowed}, values=values)
    rig.driver("enter_adhesion", slippery=True)
    rig.set(inactive_brakes=inactive)
    assert ebd(rig) == pytest.approx(200 / (1 if limit == "no_limit" else limit))


SPECIAL = {
    "brake_models": (
        brakes(1, 2),
        brakes(0.5, 2, without=SpecialBrake.regenerative, T_emergency=3),
        brakes(0.8, 2, without=SpecialBrake.eddy_current),
        brakes(0.4, 2, without=SpecialBrake.regenerative | SpecialBrake.eddy_current),
    )
}
FITTED = {"regenerative": "both_models", "eddy_current": "both_models"}


@pytest.mark.clause("3.13.5.2", "3.13.2.2.6.2", "3.13.2.2.3.1.7", "3.13.2.2.3.2.8")
@pytest.mark.parametrize(
    ("inactive", "interfaces", "distance"),
    [(0, FITTED, 200), (1, FITTED, 420), (6, FITTED, 250), (7, FITTED, 500), (1, {}, 200)],
)
def test_the_status_of_a_special_brake_selects_the_model(inactive, interfaces, distance):
    rig = towards(train=SPECIAL, interfaces=interfaces)
    rig.set(inactive_brakes=inactive)
    assert ebd(rig) == pytest.approx(distance)


@pytest.mark.clause("3.13.2.3.4.1")
@pytest.mark.parametrize(
    ("brake", "needs_line", "distance"),
    [
        (SpecialBrake.powerless, True, 250),
        (SpecialBrake.powerless, False, 200),
        (SpecialBrake.eddy_current_emergency, True, 220),
        (SpecialBrake.eddy_current_service, True, 200),
    ],
)
def test_a_track_condition_takes_a_brake_from_the_last_100_metres(brake, needs_line, distance):
    rig = towards(train=SPECIAL, interfaces=FITTED | {"regenerative_needs_line": needs_line})
    Inside(rig).hooks.plan.append(lambda plan: plan.brakes_off.append((1900, brake)))
    Inside(rig).kernel.planner.replan()
    assert ebd(rig) == pytest.approx(distance)


@pytest.mark.clause("3.13.2.2.9.1.2", "3.13.2.2.9.1.3", "3.13.2.2.9.1.5", "3.13.2.3.7.5")
@pytest.mark.parametrize(("level", "dry"), [(2, 0.9), (3, 0.8), (9, 0.8)])
def test_the_confidence_level_selects_the_dry_factor(level, dry):
    """Above 10 m/s the dry factor is halved. Half of the wet rail's loss counts."""
    factors = ((0.99, Steps((0.9, 0.45), (10,))), (1, Steps((0.8, 0.4), (10,))))
    rig = towards(train={"brake_models": (brakes(1, 2, Kdry=factors, Kwet=flat(0.8)),)})
    rig.group(national(M_NVEBCL=level, M_NVAVADH=10))
    assert ebd(rig, 100) == pytest.approx((50 + 2 * 150) / dry / 0.9)


@pytest.mark.clause("3.13.2.2.3.1.1", "3.13.2.2.3.1.2", "3.13.2.2.3.1.4")
def test_a_deceleration_in_seven_steps_whose_last_has_no_end():
    values, edges = (1.4, 1.3, 1.2, 1.1, 1.0, 0.9, 0.8), (2, 4, 6, 8, 10, 12)
    rig = towards(train={"brake_models": (brakes(Steps(values, edges), 2),)})
    bands = zip((0, *edges), (*edges, 20), values, strict=True)
    assert ebd(rig) == pytest.approx(sum((b * b - a * a) / 2 / value for a, b, value in bands))


@pytest.mark.clause("3.13.2.2.9.2.2", "3.13.2.2.9.2.6", "3.13.2.2.3.1.9", "3.13.2.2.10.1")
@pytest.mark.parametrize(("position", "normal"), [("freight_P", 0.3), ("freight_G", 0.25)])
def test_the_normal_service_brake_by_position_and_kn_in_five_steps(position, normal):
    kn = Steps((1, 2, 3, 4, 5), (2, 4, 6, 8))
    train = {"brake_position": position, "Kn_minus": kn, "rotating_mass": 0.1}
    train |= {"normal_service": NormalService((flat(0.3),) * 3)}
    train |= {"normal_service_G": NormalService((flat(0.25),) * 3)}
    rig = towards(train=train, values={"Q_NVGUIPERM": True})
    rig.group(gradient((0, -5), (3000, None)))
    bands = zip((0, *kn.edges), (*kn.edges, 20), kn.values, strict=True)
    gui = sum((b * b - a * a) / 2 / (normal - 9.81 * 5 / 1100 + k * 0.005) for a, b, k in bands)
    assert braking_distance(rig, at=500) == pytest.approx(gui + 9 * 20)


@pytest.mark.clause("3.13.2.2.2.1")
def test_traction_that_outlasts_the_build_up_moves_the_limits():
    train = STRONG | {"T_traction_cut_off": 5}
    assert ebd(towards(train=train, interfaces={"traction_cut_off": False})) == pytest.approx(260)
