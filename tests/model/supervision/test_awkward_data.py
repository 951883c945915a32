"""Legal but unusual trains and locations. The limits are those of `supervised`."""

import pytest

from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import Steps
from etcs.model.contract import Level, Mode
from etcs.model.interface.cycle import Action

from helpers.authorities import gradient, linking, ma, ssp, track
from helpers.inside import Inside
from helpers.lineside import conditions
from helpers.supervised import (
    KMH,
    brakes,
    braking_distance,
    national,
    on_authority,
    running,
    towards,
)

PANTOGRAPH, REGENERATIVE, SHOE = 3, 6, 8


def without(brake):
    return {"brake_models": (brakes(1, 2), brakes(0.5, 2, without=brake, T_emergency=3))}


@pytest.mark.clause("3.13.5.1", "3.13.6.2.1.5")
@pytest.mark.parametrize(
    ("condition", "brake", "ebd"),
    [
        (REGENERATIVE, SpecialBrake.regenerative, 250),
        (PANTOGRAPH, SpecialBrake.regenerative, 250),
        (SHOE, SpecialBrake.magnetic_shoe, 250),
        (SHOE, SpecialBrake.regenerative, 200),
    ],
)
def test_trackside_inhibits_a_brake_whose_status_cannot_be_read(condition, brake, ebd):
    """The last 100 m at 0.5 m/s2 take 100 of the 400 m2/s2. The I limit is 19 s in rear."""
    rig = towards(train=without(brake))
    rig.group(conditions((condition, 1900, 1910)))
    assert braking_distance(rig, at=500) == pytest.approx(ebd + 19 * 20)


def test_two_speed_steps_that_differ_by_a_rounding_error_are_one():
    """The national step and the train's are both at 65 km/h."""
    assert 65 / 3.6 != 65 * 5 / 18
    rig = towards(train={"brake_models": (brakes(Steps((1, 0.5), (65 / 3.6,)), 2),)})
    steps = [{"V_NVKVINT": speed, "M_NVKVINT": 50} for speed in (0, 13)]
    factors = {"kv_sets": [{"Q_NVKVINTSET": 0, "steps": steps}], "M_NVKTINT": 20}
    factors["kr_steps"] = [{"L_NVKRINT": 0, "M_NVKRINT": 20}]
    assert not rig.group(national(Q_NVKINT=1, Q_NVINHSMICPERM=1, **factors)).emergency_brake
    assert braking_distance(rig, at=500) == pytest.approx(400 - (65 * KMH) ** 2 / 2 + 19 * 20)


@pytest.mark.parametrize(
    ("train", "words"),
    [
        ({"brake_models": (brakes(T_emergency=-2),)}, "T_emergency"),
        ({"brake_models": (brakes(T_service=float("nan")),)}, "T_service"),
        ({"brake_models": (brakes(T_emergency_react=3),)}, "T_emergency_react"),
        ({"brake_models": (brakes(Kdry=()),)}, "Kdry"),
        (
            {"brake_models": (brakes(), brakes(without=1), brakes(without=8))},
            "without regenerative|magnetic_shoe",
        ),
    ],
)
def test_a_braking_model_that_would_give_wrong_curves_is_refused(train, words):
    with pytest.raises(ValueError, match=words):
        running(train=train)


@pytest.mark.clause("5.17.2.2", "3.18.3.7")
def test_another_category_ends_the_authority_even_if_the_train_rolls_off_at_once():
    rig = towards()
    rig.move(10)
    rig.set(train_data={"NC_CDTRAIN": 5})
    rig.wait(1)
    rig.step(driver=(Action("ack_train_data_change"),))
    out = rig.move(10.01, kmh=1)
    assert out.train_data.NC_CDTRAIN == 5
    assert out.mode == Mode.TR or out.limits.to_end < 1


def relocated(*given, **options):
    """A group at 500 m, unannounced, leaves min items 30 m on and max items 50 m in rear."""
    rig = on_authority(*given, **options)
    rig.move(500, kmh=20)
    rig.set(over_reading=30.0, under_reading=50.0)
    return rig


@pytest.mark.clause("3.6.4.2.4", "3.13.8.2.1", "3.13.10.2.7")
def test_each_item_of_the_end_of_authority_has_its_own_use():
    rig = relocated(ma(2000, dp=(100, 20)), *track())
    rig.group()
    limits = rig.move(1000, kmh=15).limits
    assert (limits.to_end, limits.to_svl) == pytest.approx((1000, 1050))
    assert [rig.move(at).mode for at in (2029.9, 2030.1)] == [Mode.FS, Mode.TR]


@pytest.mark.clause("3.13.10.2.6")
@pytest.mark.parametrize(("group", "mode"), [(1940, Mode.FS), (1960, Mode.TR)])
def test_a_linked_group_trips_the_train_from_the_max_item_of_the_eoa_on(group, mode):
    rig = relocated(ma(2000, dp=(100, 40)), *track())
    rig.group(linking((group - 500, 7)))
    Inside(rig).signals.level = Level.L2
    assert rig.move(group, kmh=10).limits.monitoring == "RSM"
    assert rig.group(NID_BG=7).mode == mode


@pytest.mark.clause("3.13.4.2.1")
def test_the_emergency_brake_meets_a_fall_at_its_max_item():
    """100 permille take 0.981 / 1.02 m/s2 from 1450 m on, and the SvL's max item is at 1550 m."""
    slope = gradient((0, 0), (1500, -100), (5000, None))
    rig = relocated(
        ma(1600), ssp((0, 140), (5000, None)), slope, train={"brake_models": (brakes(1.5, 9),)}
    )
    rig.group()
    ebd = 100 + (400 - 200 * (1.5 - 0.981 / 1.02)) / 3
    assert braking_distance(rig, eoa=1550, at=600) == pytest.approx(ebd + 19 * 20)
