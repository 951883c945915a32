"""Speeds and gradients as the on-board stores them. By default, signals allow 160 km/h."""

import pytest

from etcs.model.braking.train_data import Train
from etcs.model.contract import Level, Mode
from etcs.model.interface.setup import Equipment
from etcs.telegrams import packets

from helpers.authorities import (
    USUAL,
    gradient,
    gradients_of,
    in_level_1,
    kmh,
    ma,
    plan_of,
    speeds_of,
    ssp,
    track,
    tsr,
)
from helpers.inside import Inside

LEVEL = gradient((0, 0))


def with_ssp(*changes, **options):
    return in_level_1(ma(3000), ssp(*changes, **options), LEVEL)


@pytest.mark.clause("3.11.3.1.3", "3.11.2.4", "3.6.3.2.2", "3.11.1.1")
@pytest.mark.parametrize(("rear", "increase"), [(False, 800), (True, 1000)])
def test_an_increase_may_wait_for_the_rear_of_a_200_m_train(rear, increase):
    rig = with_ssp((0, 120), (500, 60), (800, 100), rear=rear)
    assert speeds_of(rig) == [(0, 120), (500, 60), (increase, 100)]


@pytest.mark.clause("3.6.3.2.2")
def test_an_element_without_length_still_counts():
    assert speeds_of(with_ssp((0, 120), (500, 40), (500, 120))) == [(0, 120), (500, 40), (500, 120)]


@pytest.mark.clause("3.7.3.1")
def test_new_profiles_replace_the_stored_ones_from_their_start_even_beyond_their_end():
    rig = in_level_1(ma(900), ssp((0, 60), (800, 40)), gradient((0, 3), (800, -8)))
    rig.move(100)
    rig.group(ssp((400, 100), (900, None)), gradient((500, 6), (900, None)))
    assert speeds_of(rig) == [(0, 60), (500, 100), (1000, 160)]
    assert gradients_of(rig) == [(0, 3), (600, 6), (1000, None)]


@pytest.mark.clause("3.6.3.2.2")
def test_a_replaced_element_keeps_its_train_length_delay():
    rig = with_ssp((0, 60), rear=True)
    rig.move(100)
    rig.group(ssp((400, 100)))
    assert speeds_of(rig) == [(0, 60), (700, 100)]


def cant(category, speed):
    return {"Q_DIFF": 0, "NC_CDDIFF": category, "V_DIFF": speed // 5}


def other(category, speed, replaces):
    return {"Q_DIFF": 1 if replaces else 2, "NC_DIFF": category, "V_DIFF": speed // 5}


# The train is a passenger train (other category 2) for 130 mm (cant deficiency 2).
@pytest.mark.clause("3.11.3.2.1", "3.11.3.2.3")
@pytest.mark.parametrize(
    ("categories", "speed"),
    [
        ([cant(1, 110), cant(2, 130), cant(3, 150)], 130),
        ([cant(1, 110), cant(0, 105), cant(3, 150)], 110),
        ([cant(3, 150)], 100),
        ([cant(2, 80)], 80),
    ],
)
def test_the_speed_by_cant_deficiency(categories, speed):
    assert speeds_of(with_ssp((0, 100), categories=categories)) == [(0, speed)]


@pytest.mark.clause("3.11.3.2.5", "3.11.3.2.6")
@pytest.mark.parametrize(
    ("categories", "speed"),
    [
        ([other(0, 60, True), other(1, 50, False)], 100),
        ([other(2, 140, True), cant(2, 120)], 140),
        ([other(2, 140, False), cant(2, 120)], 120),
        ([other(2, 90, False), cant(2, 120)], 90),
    ],
)
def test_the_speed_by_other_categories(categories, speed):
    assert speeds_of(with_ssp((0, 100), categories=categories)) == [(0, speed)]


@pytest.mark.clause("3.11.3.3.2", "3.11.3.2.6")
@pytest.mark.parametrize(("nc_train", "speed"), [(0, 100), (0b001, 90), (0b011, 70)])
def test_a_train_may_be_of_no_other_category_or_of_several(nc_train, speed):
    speeds = ssp((0, 100), categories=[other(0, 90, True), other(1, 70, True)])
    rig = in_level_1(ma(3000), speeds, LEVEL, equipment=Equipment(train=Train(NC_TRAIN=nc_train)))
    assert speeds_of(rig) == [(0, speed)]


@pytest.mark.clause("6.6.3.2.3")
@pytest.mark.parametrize(("cant_deficiency", "speed"), [(3, 120), (4, 140)])
def test_a_version_1_category_replaces_only_the_basic_speed(cant_deficiency, speed):
    """NC_DIFF 3 is the train's 130 mm, 4 is 150 mm, and 11 is a passenger train."""
    categories = [{"NC_DIFF": cant_deficiency, "V_DIFF": 24}, {"NC_DIFF": 11, "V_DIFF": 28}]
    element = {"D_STATIC": 0, "V_STATIC": 20, "Q_FRONT": 1, "categories": categories}
    rig = in_level_1()
    old = packets.StaticSpeedProfileV1.of(USUAL | {"speeds": [element]})
    rig.group(ma(900), old, LEVEL, version="1.0")
    assert speeds_of(rig, 10) == [(10, speed)]


def axle_loads(*areas, rear=False):
    """An area is (increment, length, {category: speed})."""
    given = [
        {
            "D_AXLELOAD": increment,
            "L_AXLELOAD": length,
            "Q_FRONT": int(not rear),
            "categories": [{"M_AXLELOADCAT": c, "V_AXLELOAD": v // 5} for c, v in speeds.items()],
        }
        for increment, length, speeds in areas
    ]
    return packets.AxleLoadProfile.of(USUAL | {"Q_TRACKINIT": 0, "areas": given})


def loaded_train(*given, version="3.0"):
    """Its axle load category is B1 (2)."""
    rig = in_level_1(system_version=version, equipment=Equipment(train=Train(M_AXLELOADCAT=2)))
    rig.move(100)
    rig.group(ma(3000), *track(), *given, version=version)
    return rig


@pytest.mark.clause("3.11.4.1", "3.11.4.2", "3.11.4.3", "3.11.4.6", "3.6.3.2.4")
@pytest.mark.parametrize(("rear", "end"), [(False, 1100), (True, 1300)])
def test_only_the_train_s_own_axle_load_category_restricts_it(rear, end):
    rig = loaded_train(
        axle_loads((400, 100, {1: 30}), (500, 100, {0: 20, 2: 50, 3: 40}), rear=rear)
    )
    assert speeds_of(rig, 100) == [(100, 120), (1000, 50), (end, 120), (5100, 160)]


@pytest.mark.clause("6.6.2.1.4", "6.6.4.1.3")
@pytest.mark.parametrize("version", ["2.0", "2.3"])
def test_in_an_older_version_lighter_categories_restrict_it_too(version):
    rig = loaded_train(axle_loads((400, 100, {1: 30, 2: 50, 3: 20})), version=version)
    assert (500, 30) in speeds_of(rig)


@pytest.mark.clause("3.7.3.1", "3.7.3.2", "3.11.4.5")
@pytest.mark.parametrize(
    ("new", "then"),
    [
        (axle_loads((400, 100, {2: 80})), [(600, 80), (700, 120)]),
        (packets.AxleLoadProfile(**USUAL, Q_TRACKINIT=1, D_TRACKINIT=400), [(600, 120)]),
    ],
)
def test_axle_load_speeds_are_replaced_or_reset_from_a_location(new, then):
    rig = loaded_train(axle_loads((400, 500, {2: 50}), (900, 100, {2: 40})))
    rig.move(200)
    rig.group(new)
    assert speeds_of(rig, 100) == [(100, 120), (500, 50), *then, (5100, 160)]


def braking_distance(start, length, distance, permille=0, service=False):
    area = {"D_PBD": distance, "Q_GDIR": int(permille >= 0), "G_PBDSR": abs(permille)}
    area |= {"Q_PBDSR": int(service), "D_PBDSR": start, "L_PBDSR": length}
    return packets.PermittedBrakingDistance.of(USUAL | {"Q_TRACKINIT": 0, "areas": [area]})


def orders_of(rig):
    return [tuple(vars(order).values()) for order in plan_of(rig).braking_distances]


@pytest.mark.clause("3.11.11.1", "3.11.11.2", "3.11.11.11", "3.7.3.1", "3.7.3.2")
def test_permitted_braking_distances_are_stored_replaced_and_reset():
    rig = in_level_1(ma(3000), *track(), braking_distance(500, 1000, 400, -5, service=True))
    assert orders_of(rig) == [(500, 1500, 400, -0.005, True)]
    rig.move(100)
    rig.group(braking_distance(900, 200, 700))
    assert orders_of(rig) == [(500, 1000, 400, -0.005, True), (1000, 1200, 700, 0, False)]
    rig.move(200)
    rig.group(packets.PermittedBrakingDistance(**USUAL, Q_TRACKINIT=1, D_TRACKINIT=500))
    assert orders_of(rig) == [(500, 700, 400, -0.005, True)]


@pytest.mark.clause("3.11.11.1", "3.11.11.3")
def test_the_speed_for_a_braking_distance_follows_the_train_s_brakes():
    rig = in_level_1(ma(3000), *track(), braking_distance(0, 1000, 500))
    rig.wait(1)
    strong = kmh(rig.out.limits.mrsp)
    rig.driver("enter_train_data", brake_percentage=60)
    weak = kmh(rig.out.limits.mrsp)
    # At 150 % the brakes give 1.2 m/s2 (A.3.7), which could stop 125 km/h with no delay at all.
    assert 0 < weak < strong < 120
    assert weak % 5 == strong % 5 == 0


@pytest.mark.clause("3.11.8.1")
def test_a_slow_train_keeps_to_its_own_speed():
    rig = in_level_1(ma(3000), *track(), equipment=Equipment(train=Train(max_speed=25)))
    assert kmh(rig.out.limits.mrsp) == 90


@pytest.mark.clause("3.11.7.1")
@pytest.mark.parametrize(("national", "speed"), [({}, 40), ({"V_NVSTFF": 25 / 3.6}, 25)])
def test_a_mode_s_speed_is_the_national_one_or_else_the_default(national, speed):
    assert kmh(in_level_1(national_values=national).out.limits.mrsp) == speed


@pytest.mark.clause("3.11.1.2")
@pytest.mark.parametrize(("mode", "level"), [("UN", "L0"), ("SR", "L1"), ("SR", "L2")])
def test_a_tsr_restricts_the_train_in_any_level(mode, level):
    rig = in_level_1(tsr(0, 100, 20), mode=Mode(mode), level=Level(level))
    assert kmh(rig.out.limits.mrsp) == 20


@pytest.mark.clause("3.11.12.1", "3.11.12.2", "3.11.12.3", "3.11.12.4")
def test_gradients_have_a_sign_and_hold_up_to_the_next():
    rig = in_level_1(ma(900), ssp((0, 100)), gradient((0, 5), (300, -12), (700, 0), (900, None)))
    assert gradients_of(rig) == [(0, 5), (300, -12), (700, 0), (900, None)]


@pytest.mark.clause("3.11.12.5", "3.11.12.6")
def test_the_default_gradient_holds_until_the_next():
    rig = in_level_1(packets.TsrDefaultGradient(Q_DIR=1, Q_GDIR=0, G_TSR=12))
    rig.move(900)
    assert plan_of(rig).tsr_gradient == -0.012
    rig.group(packets.TsrDefaultGradient(Q_DIR=1, Q_GDIR=1, G_TSR=3))
    assert plan_of(rig).tsr_gradient == 0.003


def with_tsrs(*given):
    return in_level_1(ma(3000), ssp((0, 120)), LEVEL, *given)


def revocation(identity):
    return packets.TsrRevocation(Q_DIR=1, NID_TSR=identity)


@pytest.mark.clause("3.11.5.3", "3.11.5.4", "3.11.5.7")
def test_tsrs_stand_side_by_side():
    rig = with_tsrs(tsr(500, 500, 80, 1, rear=True), tsr(600, 100, 40, 2), tsr(800, 100, 100, 3))
    assert speeds_of(rig) == [(0, 120), (500, 80), (600, 40), (700, 80), (1200, 120)]


@pytest.mark.clause("3.11.5.6", "3.11.5.9")
@pytest.mark.parametrize(("identity", "first"), [(7, []), (255, [(500, 40), (600, 120)])])
def test_a_tsr_replaces_its_namesake_unless_it_cannot_be_revoked(identity, first):
    rig = with_tsrs(tsr(500, 100, 40, identity), tsr(900, 100, 60, identity))
    assert speeds_of(rig) == [(0, 120), *first, (900, 60), (1000, 120)]


@pytest.mark.clause("3.11.5.5", "3.11.5.6", "3.11.5.8")
def test_a_revocation_lifts_its_own_tsr_at_once_with_the_train_inside():
    rig = with_tsrs(tsr(0, 500, 40, 1, rear=True), tsr(0, 600, 60, 2), tsr(0, 700, 80, 255))
    rig.move(100)
    rig.group(revocation(1), revocation(255))
    assert speeds_of(rig) == [(0, 60), (600, 80), (700, 120)]


def test_a_revocation_does_not_lift_a_tsr_of_its_own_message():
    assert (500, 40) in speeds_of(with_tsrs(tsr(500, 100, 40), revocation(1)))


@pytest.mark.clause("3.11.5.10")
def test_a_change_of_cab_deletes_the_tsrs_even_where_the_mode_stays():
    rig = in_level_1(tsr(500, 100, 40), mode=Mode.TR)
    rig.wait(1)
    rig.set(cab=None)
    assert not rig.logged("deleted")
    assert rig.set(cab="B").mode == "TR"
    assert "tsr" in [e.details["data"] for e in rig.logged("deleted")]


@pytest.mark.clause("3.11.6.1", "3.11.6.2", "3.11.6.3")
def test_a_signal_s_speed_holds_at_once_and_until_the_next_signal():
    rig = in_level_1(ma(3000, main=60), ssp((0, 120)), LEVEL, accuracy=10)
    rig.move(900)
    assert speeds_of(rig, 800) == [(800, 60)]
    rig.group(ma(2100, main=100))
    assert speeds_of(rig, 800) == [(800, 100)]


@pytest.mark.clause("3.11.6.4")
def test_the_lowest_signalled_speed_is_a_limit_but_zero_trips_the_train():
    rig = in_level_1(ma(3000, main=5), *track())
    assert (rig.out.mode, speeds_of(rig)) == ("FS", [(0, 5)])
    rig.group(ma(10, main=0))
    assert (rig.out.mode, rig.logged("mode")[-1].details["conditions"]) == ("TR", ["18"])


def test_in_staff_responsible_only_tsrs_count():
    rig = in_level_1(ssp((0, 20)), tsr(500, 100, 30))
    assert (rig.out.mode, min(speed for _, speed in speeds_of(rig) if speed)) == ("SR", 30)


@pytest.mark.parametrize("late", [ssp((50, 120)), gradient((50, 0))])
def test_a_train_in_rear_of_a_profile_is_tripped(late):
    rig = in_level_1(late, mode=Mode.FS, eoa=1000, track_known=False)
    assert (rig.out.mode, rig.logged("mode")[-1].details["conditions"]) == ("TR", ["69"])


@pytest.mark.clause("4.4.9.1.4")
@pytest.mark.parametrize(("front", "covered"), [(209, False), (211, True)])
def test_the_profiles_cover_the_train_once_its_min_safe_rear_end_is_on_them(front, covered):
    rig = in_level_1(ma(3000), *track(), accuracy=10)
    rig.move(front)
    assert Inside(rig).signals.profiles_cover_train == covered


@pytest.mark.clause("A.3.6.1.1", "A.3.6.2.1")
@pytest.mark.parametrize(("front", "kept"), [(1099, True), (1101, False)])
def test_what_is_passed_is_kept_for_300_m_behind_the_train(front, kept):
    given = ssp((0, 100), (600, 120)), gradient((0, 4), (600, 0)), tsr(500, 100, 80)
    rig = in_level_1(ma(3000), *given)
    rig.move(front, 60)
    left = [(0, 100) in speeds_of(rig), (500, 80) in speeds_of(rig), (0, 4) in gradients_of(rig)]
    assert left == [kept] * 3
    assert ("tsr" in [e.details["data"] for e in rig.logged("deleted")]) != kept
