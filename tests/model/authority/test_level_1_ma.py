"""What a level 1 MA gives, when it is refused, and what a new one does to the old."""

import pickle

import pytest

from helpers.authorities import (
    CALCULATED,
    FOR_EVER,
    NATIONAL,
    end_of,
    gradient,
    gradients_of,
    in_level_1,
    ma,
    speeds_of,
    ssp,
    track,
    tsr,
)


@pytest.mark.clause("3.8.3.2", "3.8.3.6")
def test_sections_add_up_from_the_group():
    rig = in_level_1(ma(300, 400, 500), *track(), odometer=1000)
    assert (rig.out.mode, end_of(rig)) == ("FS", (2200, 2200, None))


@pytest.mark.clause("3.8.3.3", "3.8.4.5.1", "3.13.9.4.3", "3.13.9.4.4")
@pytest.mark.parametrize(
    ("ending", "expected"),
    [
        ({}, (1000, 1000, None)),
        ({"dp": (50, 15)}, (1000, 1050, 15)),
        ({"dp": (50, 0)}, (1000, 1050, 0)),
        ({"dp": (50, NATIONAL)}, (1000, 1050, 40)),
        ({"dp": (50, CALCULATED)}, (1000, 1050, "calculated")),
        ({"dp": (50, 15), "overlap": (200, 30, 60, 100)}, (1000, 1200, 30)),
    ],
)
def test_svl_and_release_speed(ending, expected):
    assert end_of(in_level_1(ma(1000, **ending), *track())) == expected


@pytest.mark.clause("3.8.4.5.2")
def test_an_loa_has_no_svl_that_a_new_one_could_be_compared_with():
    rig = in_level_1(ma(1000, loa=(60, FOR_EVER), dp=(50, 15)), *track())
    assert end_of(rig) == ("LOA", 1000, 60)
    rig.group(ma(2000))
    assert [e.clause for e in rig.logged("shortened")] == ["3.8.5.1.4"]


@pytest.mark.clause("3.7.2.3", "3.7.2.3.1")
@pytest.mark.parametrize(
    ("described", "missing"),
    [
        ([ssp((0, 120))], "no gradient from 3.0 m to 1050.0 m"),
        ([ssp((0, 120), (1049, None)), gradient((0, 0))], "no SSP from 1049.0 m to 1050.0 m"),
        ([ssp((0, 120)), gradient((4, 0))], "no gradient from 3.0 m"),
    ],
)
def test_an_ma_that_the_profiles_do_not_cover_is_refused_and_the_gap_named(described, missing):
    rig = in_level_1(ma(1000, dp=(50, 15)), *described)
    assert rig.out.mode == "SR"
    [event] = rig.logged("incomplete")
    assert missing in event.text


@pytest.mark.clause("3.7.2.3", "3.7.2.3.1")
def test_cover_from_the_front_end_to_the_svl_is_enough():
    rig = in_level_1(ma(1000, dp=(50, 15)), ssp((3, 120), (1050, None)), gradient((0, 0)))
    assert rig.out.mode == "FS"


@pytest.mark.clause("3.7.2.3")
@pytest.mark.parametrize(("start", "eoa"), [(900, 2100), (901, 1000)])
def test_stored_and_new_profiles_count_together_unless_they_leave_a_gap(start, eoa):
    rig = in_level_1(ma(1000), ssp((0, 120), (1000, None)), gradient((0, 0)))
    rig.move(100)
    rig.group(ma(2000), ssp((start, 80)))
    assert end_of(rig)[0] == eoa


@pytest.mark.parametrize(("seconds", "mode"), [(FOR_EVER, "FS"), (60, "SR")])
def test_the_danger_point_of_an_loa_needs_cover_only_if_it_can_become_the_svl(seconds, mode):
    assert in_level_1(ma(1000, loa=(60, seconds), dp=(50, 15)), *track(1000)).out.mode == mode


@pytest.mark.clause("3.8.5.1")
def test_a_new_ma_replaces_all_of_the_old_one():
    rig = in_level_1(ma(500, 500, timers=[None, (30, 100)], dp=(50, 15)), *track())
    rig.move(100, 60)
    rig.group(ma(1500))
    rig.wait(40)
    assert end_of(rig) == (1600, 1600, None)
    assert not rig.logged("shortened")


@pytest.mark.clause("3.8.5.1.3", "A.3.4.1.3", "3.7.3.3")
def test_a_closer_svl_deletes_the_description_beyond_it_but_no_tsr():
    rig = in_level_1(ma(1000, dp=(100, 15)), *track(), tsr(2000, 100, 40))
    rig.move(100)
    rig.group(ma(900, dp=(50, 15)))
    assert speeds_of(rig) == [(0, 120), (1050, 160), (2000, 40), (2100, 160)]
    assert gradients_of(rig) == [(0, 0), (1050, None)]


@pytest.mark.clause("3.8.5.1.4")
def test_an_eoa_after_an_loa_is_a_shortening_wherever_it_lies():
    rig = in_level_1(ma(1000, loa=(60, FOR_EVER)), *track())
    rig.move(100)
    rig.group(ma(2000))
    assert gradients_of(rig) == [(0, 0), (2100, None)]


@pytest.mark.clause("3.8.5.2.4")
def test_a_closer_loa_is_no_shortening():
    rig = in_level_1(ma(2000), *track())
    rig.move(100)
    rig.group(ma(500, loa=(60, FOR_EVER)))
    assert (end_of(rig), gradients_of(rig)) == (("LOA", 600, 60), [(0, 0), (5000, None)])


@pytest.mark.clause("3.8.5.1.5")
def test_what_comes_with_a_shortened_ma_is_stored_after_the_deletion():
    rig = in_level_1(ma(2000), *track())
    rig.move(100)
    rig.group(ma(500), gradient((1000, 5), (3000, None)))
    assert gradients_of(rig) == [(0, 0), (600, None), (1100, 5), (3100, None)]


def test_a_copy_keeps_the_ma_and_its_timers():
    rig = in_level_1(ma(500, 500, timers=[None, (30, 100)]), *track())
    rig.onboard = pickle.loads(pickle.dumps(rig.onboard))
    rig.wait(31)
    assert end_of(rig) == (500, 500, 40)
