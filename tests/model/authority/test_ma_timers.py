"""The timers of an MA. Where it matters which end starts or stops one, there is 10 m of doubt."""

import pytest

from etcs.model.radio.ma_requests import AuthorityRequests

from helpers.authorities import FOR_EVER, end_of, gradients_of, in_level_1, ma, track
from helpers.inside import Inside


def until(rig, time):
    """Time passes, with the speed as it is."""
    rig.set(time=time)
    return end_of(rig)


def with_timed_section(**start):
    """The second section runs from 500 m to 1000 m. Its timer of 60 s stops at 600 m."""
    timed = ma(500, 500, timers=[None, (60, 100)], dp=(50, 15), loa=start.pop("loa", (0, 0)))
    return in_level_1(timed, *track(), **start)


@pytest.mark.clause("3.8.4.2.1", "3.8.4.2.2")
@pytest.mark.parametrize("loa", [(0, 0), (60, FOR_EVER)])
def test_a_section_is_revoked_once_its_time_since_the_first_balise_is_over(loa):
    rig = with_timed_section(loa=loa, time=100, national_values={"V_NVREL": 25 / 3.6})
    assert 1000 in until(rig, 159.9)
    assert until(rig, 160.1) == (500, 500, 25)
    assert gradients_of(rig) == [(0, 0), (500, None)]


@pytest.mark.clause("3.8.4.2.3")
@pytest.mark.parametrize(("reached", "eoa"), [(609, 500), (611, 1000)])
def test_the_min_safe_front_end_stops_a_section_timer(reached, eoa):
    rig = with_timed_section(accuracy=10)
    rig.move(reached, 60)
    rig.set(time=61)
    assert [e.clause for e in rig.logged("shortened")] == ["3.8.4.2.2"] * (eoa == 500)


@pytest.mark.clause("3.8.4.2.4")
def test_backing_over_the_stop_location_revokes_the_section_at_standstill():
    rig = with_timed_section()
    rig.move(600.5, 60)
    rig.move(599.5, 2)
    assert not rig.logged("shortened")
    rig.wait(1)
    assert [e.clause for e in rig.logged("shortened")] == ["3.8.4.2.2"]


@pytest.mark.clause("3.8.4.2.5")
def test_a_timer_whose_stop_location_is_passed_counts_as_stopped_however_late():
    rig = in_level_1(ma(1000, timers=[(0, 2)]), *track())
    assert until(rig, 100) == (1000, 1000, None)


@pytest.mark.clause("3.8.4.3.1", "3.8.4.3.2")
def test_an_loa_becomes_an_eoa_with_an_svl():
    rig = in_level_1(ma(1000, loa=(60, 30), dp=(50, 15)), *track(), time=100)
    assert until(rig, 129.9) == ("LOA", 1000, 60)
    assert until(rig, 130.1) == (1000, 1050, 15)
    assert gradients_of(rig) == [(0, 0), (1050, None)]


def at_timer_start(reached, **ending):
    """The timer's start location is at 500 m."""
    rig = in_level_1(ma(1000, dp=(50, 15), **ending), *track(), accuracy=10)
    rig.move(reached, 60)
    return rig


@pytest.mark.clause("3.8.4.1.1", "3.8.4.1.2", "A.3.4.1.3")
@pytest.mark.parametrize("loa", [(0, 0), (60, FOR_EVER)])
def test_the_end_section_timer_withdraws_the_ma_to_the_train(loa):
    rig = at_timer_start(489, end=(20, 500), loa=loa)
    assert 1000 in until(rig, 100)
    rig.move(491)
    assert 1000 in until(rig, 120)
    assert until(rig, 120.2) == (491, 501, None)
    assert (rig.out.mode, gradients_of(rig)) == ("FS", [(0, 0), (501, None)])


@pytest.mark.clause("3.8.4.2.2")
def test_no_section_timer_acts_on_an_ma_that_was_withdrawn_to_the_train():
    rig = in_level_1(ma(100, 900, timers=[None, (60, 800)], end=(5, 800)), *track())
    rig.move(210, 60)
    assert until(rig, 30) == until(rig, 100) == (210, 210, None)


@pytest.mark.clause("3.8.4.1.3")
def test_an_end_section_timer_that_should_already_run_is_over():
    rig = in_level_1(ma(1000, end=(FOR_EVER, 998)), *track())
    assert end_of(rig) == (3, 3, None)


@pytest.mark.clause("3.8.4.1.4")
def test_a_repeated_ma_keeps_the_end_section_timer_running_with_the_new_value():
    rig = at_timer_start(491, end=(20, 500))
    started = rig.inputs.time
    rig.move(600)
    rig.group(ma(400, dp=(50, 15), end=(40, 500)))
    assert until(rig, started + 39)[0] == 1000
    assert until(rig, started + 41)[0] == 603


@pytest.mark.clause("A.3.5.1")
def test_passing_the_start_location_again_does_not_restart_a_timer():
    rig = at_timer_start(490.5, end=(20, 500))
    started = rig.inputs.time
    rig.set(time=started + 10)
    rig.move(489.5, 5)
    rig.move(491)
    assert until(rig, started + 21)[0] == 491


@pytest.mark.clause("3.8.4.4.1", "3.8.4.4.2")
@pytest.mark.parametrize("loa", [(0, 0), (60, FOR_EVER)])
def test_after_the_overlap_timer_the_danger_point_applies(loa):
    rig = at_timer_start(489, overlap=(200, 30, 20, 500), loa=loa)
    before = until(rig, 100)
    rig.move(491)
    assert until(rig, 120) == before == (("LOA", 1000, 60) if loa[0] else (1000, 1200, 30))
    assert until(rig, 120.2) == (1000, 1050, 15)
    assert gradients_of(rig) == [(0, 0), (1050, None)]


@pytest.mark.clause("3.8.4.4.1", "3.8.4.4.3")
@pytest.mark.parametrize(("reached", "svl"), [(489, 1200), (491, 1050)])
def test_a_standstill_ends_an_overlap_timer_that_runs_even_for_ever(reached, svl):
    rig = at_timer_start(reached, overlap=(200, 30, FOR_EVER, 500))
    rig.wait(1)
    assert end_of(rig)[1] == svl


@pytest.mark.clause("3.8.4.4.4")
def test_an_overlap_timer_that_should_already_run_is_over():
    rig = in_level_1(ma(1000, overlap=(200, 30, 60, 998)), *track())
    assert end_of(rig) == (1000, 1000, None)


@pytest.mark.clause("3.8.4.4.5")
def test_a_repeated_ma_keeps_the_overlap_timer_running_with_the_new_value():
    rig = at_timer_start(491, overlap=(200, 30, 20, 500))
    started = rig.inputs.time
    rig.move(600)
    rig.group(ma(400, overlap=(200, 30, 40, 500)))
    assert until(rig, started + 39)[2] == 30
    assert until(rig, started + 41)[2] is None


@pytest.mark.clause("3.8.2.5.1")
@pytest.mark.parametrize(("described", "reason"), [(5000, True), (1050, False)])
def test_a_time_out_is_a_reason_to_ask_for_an_ma_if_it_deletes_track_description(described, reason):
    rig = in_level_1(ma(1000, loa=(60, 30), dp=(50, 15)), *track(described))
    until(rig, 29)
    inside = Inside(rig)
    shortening = inside[AuthorityRequests]._shortening
    inside.hooks.update.remove(inside[AuthorityRequests].update)  # It would use the reason up.
    inside.hooks.functions.remove(inside[AuthorityRequests])
    until(rig, 31)
    assert shortening.pop_track_deleted() == reason


@pytest.mark.clause("3.8.4.1.1", "3.8.4.4.1")
@pytest.mark.parametrize("ending", [{"end": (20, 500)}, {"overlap": (200, 30, 20, 500)}])
def test_a_timer_starts_at_its_location_and_not_at_the_end_of_that_cycle(ending):
    rig = at_timer_start(488, **ending)
    passed = rig.inputs.time + 0.2  # At 10 m/s, the max safe front end has 2 m to go.
    rig.move(498, 36)
    until(rig, passed + 19.9)
    assert not rig.logged("shortened")
    until(rig, passed + 20.1)
    assert rig.logged("shortened")
