"""Profiles whose location items have parted, after a relocation without linking."""

import math
import random

import pytest

from etcs.model.braking.profiles import lowest
from etcs.model.kernel.locations import Anchor
from etcs.model.profiles.stored_profile import (
    ContinuousProfile,
    ProfileElement,
    StoredProfile,
    chained,
    safe_stretches,
)

from helpers.authorities import gradient, gradients_of, in_level_1, ma, plan_of, speeds_of, ssp, tsr

SHARP, BLURRED = Anchor(0, 0, 0), Anchor(min=10, est=0, max=-10)


def read(anchor, *changes):
    increments = [b[0] - a[0] for a, b in zip([(0,), *changes], changes, strict=False)]
    return chained(anchor, [(d, v, False) for d, (_, v) in zip(increments, changes, strict=True)])


def steps(profile):
    stretches = safe_stretches(profile.elements, [e.value for e in profile])
    return [(s.start, s.value) for s in lowest(stretches, math.inf).stretches()][1:]


@pytest.mark.clause("3.6.4.2.6")
@pytest.mark.parametrize(
    ("changes", "recomposed"),
    [
        ([(100, 120), (200, 80)], [(110, 120), (190, 80)]),
        ([(100, 120), (115, 80)], [(110, 80)]),
        ([(100, 120), (115, 40)], [(105, 40)]),
        ([(100, 100), (102, 140), (105, 120)], [(110, 100), (112, 120)]),
    ],
)
def test_a_change_that_overtakes_another_leaves_the_lowest_parts(changes, recomposed):
    assert steps(ContinuousProfile(read(BLURRED, (0, 60), *changes)[1])) == [(-10, 60), *recomposed]


@pytest.mark.clause("3.6.4.2.6")
def test_items_that_part_the_other_way_leave_no_gap_and_lose_no_restriction():
    profile = ContinuousProfile(
        read(Anchor(-10, 0, 10), (0, 100), (100, 40), (105, 120), (200, 80))[1]
    )
    assert steps(profile) == [(10, 100), (95, 40), (110, 120), (210, 80)]


@pytest.mark.clause("3.6.4.2.4")
def test_the_end_of_a_profile_is_a_min_item():
    assert steps(ContinuousProfile(read(BLURRED, (0, 60), (100, None))[1])) == [
        (-10, 60),
        (110, math.inf),
    ]


@pytest.mark.clause("3.7.3.1.1", "3.7.3.1.2")
def test_where_a_new_profile_may_start_both_count():
    profile = ContinuousProfile(read(SHARP, (0, 100), (95, 40), (98, 70), (105, 120))[1])
    profile.replace(*read(BLURRED, (100, 80), (300, 50)))
    assert steps(profile) == [(0, 100), (90, 80), (95, 40), (98, 70), (105, 80), (290, 50)]


@pytest.mark.clause("3.7.3.1.3", "3.7.3.1.4")
def test_stored_areas_last_as_far_as_new_ones_may_start():
    areas = StoredProfile(
        [ProfileElement(SHARP.at(a), SHARP.at(a + 50), 40) for a in (80, 105, 111)]
    )
    areas.replace(BLURRED.at(100), [ProfileElement(BLURRED.at(100), BLURRED.at(200), 80)])
    assert [(e.start.max, e.end.min) for e in areas] == [(80, 110), (105, 110), (90, 210)]


def test_no_value_exceeds_one_that_may_truly_hold_at_a_location():
    chance = random.Random(26)
    for _ in range(40):
        places = sorted(chance.sample(range(200), 8))
        changes = [(place, chance.randrange(5)) for place in places]
        elements = read(BLURRED, *changes)[1]
        found = lowest(safe_stretches(elements, [e.value for e in elements]), math.inf)
        for x in (n + 0.5 for n in range(places[0] + 10, 220)):
            true = [[v for at, v in changes if at <= x + error][-1] for error in range(-10, 11)]
            assert found.at(x) == min(true)


def relocated(*given, version="3.0"):
    """The odometer gathers 10 m of doubt each way before an unannounced group at 200 m."""
    rig = in_level_1(system_version=version)
    rig.move(100)
    rig.group(ma(3000), *given, version=version)
    rig.set(over_reading=10, under_reading=10)
    rig.move(200)
    rig.group(version=version)
    return rig


@pytest.mark.clause("3.6.4.2.4")
def test_falls_come_early_and_rises_late():
    rig = relocated(ssp((0, 120), (400, 60), (600, 120)), gradient((0, 0), (400, -5), (600, 0)))
    assert speeds_of(rig, 200) == [(200, 120), (490, 60), (710, 120)]
    assert gradients_of(rig)[1:] == [(490, -5), (710, 0)]
    assert plan_of(rig).estimated_gradients[1] == (500, 700, -0.005)
    assert (plan_of(rig).end.location, plan_of(rig).end.svl) == (3100, 3090)


@pytest.mark.clause("6.6.2.1.3", "6.6.4.1.2")
@pytest.mark.parametrize(("version", "start", "end"), [("3.0", 490, 610), ("2.0", 500, 600)])
def test_in_an_older_version_a_tsr_lies_where_it_is_estimated(version, start, end):
    rig = relocated(ssp((0, 120)), gradient((0, 0)), tsr(400, 100, 40), version=version)
    assert speeds_of(rig, 200) == [(200, 120), (start, 40), (end, 120)]
