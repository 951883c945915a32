"""Statuses, commands and displayed values, for the train that can be worked out by hand.

At 72 km/h its limits lie in rear of the EOA by: I 740 m, P 560, W 520, SBI1 480 and EBI 240.
"""

import dataclasses
import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.braking import Monitor
from etcs.braking.engines import engine_for, plain_engine
from etcs.model.braking.search import Search
from etcs.model.generated.v4_0_0 import braking
from etcs.spec.language.evaluator import decide
from etcs.support.diagnostics import InputError

from helpers.braking_cases import cases, model, simple

RELEASE = {"location_m": 10_000, "svl_location_m": 10_200, "release_speed_kmh": 18}


def brief(now):
    flags = {"TCO": now.traction_cut_off, "SB": now.service_brake, "EB": now.emergency_brake}
    return " ".join([now.monitoring, now.status, *(name for name, on in flags.items() if on)])


def run(case, *steps, srs="4.0.0"):
    monitor = Monitor(case, srs)
    return [brief(monitor.step(*step)) for step in steps]


@pytest.mark.clause(
    "A.3.1", "3.13.2.2.12.1", "3.13.9.2.3", "3.13.9.2.5", "3.13.9.2.6", "3.13.10.2.2"
)
@pytest.mark.clause("3.13.10.2.5", "3.13.10.3.3", "3.13.10.3.4")
@pytest.mark.parametrize("srs", ["4.0.0", "3.6.0"])
def test_ceiling_speed_monitoring(srs):
    """At 100 km/h the margins are 4, 5.5 and 7.5 km/h."""
    speeds = [100, 100.1, 104.1, 103, 105.6, 101, 100, 107.6, 50, 0]
    assert run(simple({"max_speed_kmh": 100}), *((0, v) for v in speeds), srs=srs) == [
        "CSM normal",
        "CSM overspeed",
        "CSM warning",
        "CSM warning",
        "CSM intervention SB",
        "CSM intervention SB",
        "CSM normal",
        "CSM intervention SB EB",
        "CSM intervention EB",
        "CSM normal",
    ]


@pytest.mark.clause("3.13.10.4.10", "3.13.10.4.10.1", "3.13.10.4.15", "3.13.10.4.17", "3.13.10.6.1")
@pytest.mark.clause("3.13.10.6.5")
@pytest.mark.parametrize("srs", ["4.0.0", "3.6.0"])
def test_target_speed_monitoring(srs):
    places = [9259, 9261, 9441, 9481, 9521, 9761]
    assert run(simple(), *((at, 72) for at in places), (9770, 10), (9771, 0), srs=srs) == [
        "CSM normal",
        "TSM indication",
        "TSM overspeed",
        "TSM warning TCO",
        "TSM intervention TCO SB",
        "TSM intervention TCO SB EB",
        "TSM intervention EB",
        "TSM indication",
    ]


@pytest.mark.clause("3.13.2.3.7.2")
def test_the_national_value_releases_the_emergency_brake_on_the_move():
    case = simple(national={"Q_NVEMRRLS": True})
    assert run(case, (9761, 72), (9770, 10))[1] == "TSM indication"


@pytest.mark.clause("3.13.2.2.7.1", "3.13.2.3.7.1", "3.13.9.3.3.5", "3.13.10.2.3", "3.13.10.2.4")
@pytest.mark.clause("3.13.10.4.9")
def test_the_emergency_brake_stands_in_for_the_service_brake_and_is_revoked_like_it():
    """Without the service brake, the SBI1 is the SBD, 400 m in rear."""
    case = simple(national={"Q_NVSBTSMPERM": False})
    assert run(case, (9601, 72), (9610, 30)) == ["TSM intervention TCO EB", "TSM indication"]
    assert run(case, (0, 153)) == ["CSM intervention SB"]
    assert run(simple({"service_brake_interface": False}), (0, 153), (9, 140)) == [
        "CSM intervention EB",
        "CSM normal",
    ]


@pytest.mark.clause("3.13.10.5.4", "3.13.10.5.5", "3.13.10.5.7")
def test_release_speed_monitoring():
    """At 5 m/s the SBI1 lies 25 + 20 m in rear."""
    steps = [(9954, 17), (9956, 17), (9960, 18.1), (9965, 10), (9966, 0)]
    assert run(simple(target=RELEASE), *steps) == [
        "CSM normal",
        "RSM indication",
        "RSM intervention EB",
        "RSM intervention EB",
        "RSM indication",
    ]


@pytest.mark.clause("3.13.10.6.3", "3.13.10.6.4")
def test_entering_rsm_from_tsm_revokes_the_service_brake_and_the_cut_off():
    steps = [(9481, 72), (9521, 72), (9956, 19)]
    assert run(simple(target=RELEASE), *steps)[1:] == [
        "TSM intervention TCO SB",
        "RSM intervention EB",
    ]


@pytest.mark.clause("3.13.10.4.16", "3.13.10.5.6")
def test_the_recorded_choices():
    assert run(simple(target=RELEASE), (9990, 30)) == ["RSM intervention EB"]
    at_release_speed = run(simple(target=RELEASE), *[(9950, 18)] * 3)
    assert at_release_speed == ["TSM warning TCO"] * 3
    assert run(simple(target=RELEASE), (9950, 18), srs="3.6.0") == ["TSM indication"]


@pytest.mark.clause("3.13.8.2.2", "3.13.10.3.6")
def test_a_longer_authority_ends_target_and_release_speed_monitoring():
    for front, speed, kind in ((9500, 72, "TSM"), (9990, 10, "RSM")):
        monitor = Monitor(simple(target=RELEASE))
        assert monitor.step(front, speed).monitoring == kind
        monitor.update(simple(target={"location_m": 20_000}))
        assert brief(monitor.step(front, speed)) == "CSM normal"


@pytest.mark.clause("3.13.9.3.3.7", "3.13.9.3.5.5", "3.13.10.3.1", "3.13.10.3.8", "3.13.10.4.3")
@pytest.mark.clause("3.13.10.4.4", "3.13.10.4.6", "3.13.10.4.8")
def test_displayed_values_towards_an_eoa():
    """P is read off the SBD 8 s ahead, and the SBI 4 s ahead: V = sqrt(distance)."""
    monitor = Monitor(simple(target=RELEASE))
    far = monitor.step(9000, 72)
    assert (far.permitted_speed_kmh, far.indication_distance_m) == pytest.approx((144, 260))
    assert far.target_distance_m is far.sbi_speed_kmh is far.time_to_indication_s is None
    near = monitor.step(9479, 72)
    assert (near.permitted_speed_kmh, near.sbi_speed_kmh) == pytest.approx((19 * 3.6, 21 * 3.6))
    assert (near.target_speed_kmh, near.target_distance_m, near.release_speed_kmh) == (0, 521, 18)


@pytest.mark.clause("3.13.10.3.9", "3.13.10.3.10")
def test_supplementary_information_in_ceiling_speed_monitoring():
    timed = Monitor(simple(national={"A_NVMAXREDADH2_ms2": "show_time"}))
    assert timed.step(8970, 72).time_to_indication_s is None
    assert timed.step(9000, 72).time_to_indication_s == pytest.approx(13)
    shown = Monitor(simple(national={"A_NVMAXREDADH2_ms2": "show_target"})).step(5000, 72)
    assert (shown.monitoring, shown.target_speed_kmh, shown.target_distance_m) == ("CSM", 0, 5000)


@pytest.mark.clause("3.13.7.2", "3.13.8.2.3", "3.13.9.3.5.9", "3.13.9.3.5.10", "3.13.10.4.5")
@pytest.mark.clause("3.13.10.4.7")
def test_a_speed_target_is_displayed_until_the_front_passes_it():
    """The EBD has 10 m/s at the target; P at 28.5 km/h lies 10 s in rear of its foot."""
    restriction = {"from_m": 5000, "to_m": 5500, "speed_kmh": 28.5}
    monitor, v = Monitor(simple(speed_restrictions=[restriction])), 28.5 / 3.6
    now = monitor.step(4500, 72)
    assert now.target_distance_m == pytest.approx(500 + (100 - v**2) / 2 - 10 * v)
    assert brief(monitor.step(4999, 28)) == "TSM indication"
    speeds = [monitor.step(front, 28).permitted_speed_kmh for front in (5001, 5599, 5601)]
    assert speeds == pytest.approx([28.5, 28.5, 144])
    assert monitor.step(5610, 28, position_inaccuracy_m=20).permitted_speed_kmh == pytest.approx(
        28.5
    )


@pytest.mark.clause("3.13.10.4.2")
@pytest.mark.parametrize(("second", "displayed"), [(5650, 20), (5700, 100)])
def test_a_lower_target_close_behind_is_not_masked(second, displayed):
    """At 4300 m and 40 m/s both I limits are passed, and the first target has the lower P.

    At 100 km/h the second target's I lies 884 m in rear of it, and the first one's P at 4780 m.
    """
    mrsp = [(0, 144), (5000, 100), (second, 20)]
    case = simple(mrsp=[{"from_m": at, "speed_kmh": speed} for at, speed in mrsp])
    assert Monitor(case).step(4300, 144).target_speed_kmh == pytest.approx(displayed)


@pytest.mark.clause("3.13.10.4.8.1", "A.3.13.2")
def test_reduced_build_up_times_keep_the_permitted_speed_from_rising():
    def shown(brakes):
        monitor = Monitor(simple({"brake_model": brakes}))
        return [monitor.step(9900, speed).permitted_speed_kmh for speed in (20, 5)]

    before, after = shown(model(T_brake_service_react_s=1))
    assert after == before
    assert shown(model()) == pytest.approx([math.sqrt(100 - 8 * v / 3.6) * 3.6 for v in (20, 5)])


def feedback_monitor(**train):
    monitor = Monitor(simple(train, {"Q_NVSBFBPERM": True}, {"service_brake_feedback": True}))
    for second in range(4):
        monitor.step(0, 72, time_s=second, pressure_kpa=0 if train else 500)
    return monitor


@pytest.mark.clause("3.13.2.2.7.2", "3.13.2.2.7.3", "3.13.2.3.7.4", "3.13.9.3.3.4", "A.3.10.2")
@pytest.mark.clause("A.3.10.4")
@pytest.mark.parametrize(("pressure", "seconds"), [(480, 4), (455, 2.8), (440, 0)])
def test_feedback_shortens_the_service_brake_time(pressure, seconds):
    for offset, status in ((-1, "warning"), (1, "intervention")):
        monitor = feedback_monitor()
        monitor.step(9300, 72, time_s=3.1, pressure_kpa=pressure)
        assert monitor.step(9600 - 20 * seconds + offset, 72).status == status


@pytest.mark.clause("3.13.10.4.8.1", "A.3.10.3")
def test_feedback_locks_the_display_and_stays_locked():
    monitor = feedback_monitor(brake_cylinder_k1=2.5)
    before = monitor.step(9400, 72, time_s=3.1, pressure_kpa=0).permitted_speed_kmh
    assert monitor.step(9401, 72, time_s=3.2, pressure_kpa=150).permitted_speed_kmh == before
    released = monitor.step(9520, 72, time_s=3.3, pressure_kpa=0)
    assert released.permitted_speed_kmh == pytest.approx(72)


@pytest.mark.clause("A.3.10.4")
def test_the_reference_pressure_follows_a_slow_fall():
    """After 20 s at 480 kPa the reference is 490, so 465 is not yet braking."""
    monitor = feedback_monitor()
    for second in range(4, 24):
        monitor.step(0, 72, time_s=second, pressure_kpa=480)
    assert monitor.step(9521, 72, time_s=23.5, pressure_kpa=465).status == "intervention"


@pytest.mark.clause("3.13.10.2.6", "3.13.10.2.7", "3.13.11.8")
@pytest.mark.parametrize(("level", "trip"), [(2, 10_005), (1, 10_015)])
def test_overrun_and_the_request_for_a_new_authority(level, trip):
    """The perturbation lies 1600 + 17 * 40 m in rear, and 10 s at 149 km/h are 413.9 m."""
    monitor = Monitor(simple({"antenna_to_front_m": 10}, level=level))
    due = [monitor.step(front, 50) and monitor.ma_request_due(10) for front in (7306, 7307)]
    assert due == [False, True]
    overruns = [monitor.step(trip + d, 5, position_inaccuracy_m=5).overrun for d in (0, 0.1)]
    assert overruns == [False, True]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ((math.nan, 50), "front_m = nan"),
        ((0, -1), "speed_kmh = -1"),
        ((0, 5, math.inf), "ms2 = inf"),
    ],
)
def test_a_measurement_that_is_no_number_is_refused(step, words):
    with pytest.raises(InputError, match=words):
        Monitor(simple()).step(*step)


@pytest.mark.clause("3.13.10.2.6")
def test_a_linked_balise_group_at_the_eoa_trips_in_level_2_release_speed_monitoring():
    def trips(front, balise, level=2, srs="4.0.0"):
        monitor = Monitor(simple({"antenna_to_front_m": 10}, target=RELEASE, level=level), srs)
        monitor.step(front, 10)
        return monitor.trips_at_balise(balise)

    assert [trips(9990, balise) for balise in (9990, 9990.1, 10_000, 10_001)] == [
        False,
        *[True] * 3,
    ]
    assert not trips(9000, 10_000)
    assert not trips(9990, 10_000, level=1)
    assert not trips(9990, 10_000, srs="3.6.0")


def test_3_3_0_has_no_supervision():
    with pytest.raises(InputError, match="no supervision statuses"):
        Monitor(simple(), "3.3.0")


def journey(case, srs, habits, seconds):
    """A driver who aims at the permitted speed plus each habit in turn, from 4 km to the end."""
    monitor, front, speed, acceleration, log = Monitor(case, srs), 4000.0, 60.0, 0.0, []
    for cycle in range(round(500 / seconds)):
        pressure = 500 + 100 * min(acceleration, 0) * (cycle > 3)
        now = monitor.step(
            front, speed, acceleration, time_s=cycle * seconds, pressure_kpa=pressure
        )
        log.append(dataclasses.astuple(now))
        wanted = max(now.permitted_speed_kmh + habits[int(cycle * seconds) // 30 % len(habits)], 0)
        acceleration = min(max((wanted - speed) / 3.6 / seconds, -0.7), 0.6)
        speed = max(speed + acceleration * seconds * 3.6, 0)
        front += speed / 3.6 * seconds
        if front > 10_050:
            break
    return log


class Thorough(Search):
    """Looks at every target in every cycle."""

    def horizon(self, now, speed):
        return 0.0, math.inf

    def first_indication(self, now, top, reach):
        aims = [
            a
            for a in (*self.steps, *self.ends)
            if self.holds(now, a) and a.rules.gives_indication(now)
        ]
        gaps = ((aim.rules.D_to_indication(now), aim) for aim in aims)
        return min(gaps, key=lambda pair: pair[0], default=(math.inf, None))

    def most_reduced(self, now):
        return (aim for aim in (*self.steps, *self.ends) if self.holds(now, aim))


HABITS = st.lists(st.sampled_from([-30, -5, -1, 3, 6, 12]), min_size=1, max_size=4)


def check_search(case, srs, habits):
    quick = journey(case, srs, habits, 2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("etcs.model.braking.monitor.Search", Thorough)
        assert quick == journey(case, srs, habits, 2)


@settings(max_examples=25)
@given(cases(route=True), st.sampled_from(["4.0.0", "3.6.0"]), HABITS)
def test_passing_over_far_targets_changes_nothing(case, srs, habits):
    check_search(case, srs, habits)


@pytest.mark.exhaustive
@settings(max_examples=1000)
@given(cases(route=True), st.sampled_from(["4.0.0", "3.6.0"]), HABITS)
def test_passing_over_far_targets_changes_nothing_on_many_routes(case, srs, habits):
    check_search(case, srs, habits)


@settings(max_examples=4)
@given(cases(route=True), HABITS)
def test_the_plain_evaluator_supervises_alike(case, habits):
    plain = journey(case, plain_engine(engine_for("4.0.0")), habits, 12)
    for ours, theirs in zip(journey(case, "4.0.0", habits, 12), plain, strict=True):
        assert ours == pytest.approx(theirs)


@pytest.mark.parametrize("name", ["ceiling", "target", "release", "monitoring"])
def test_generated_transitions_equal_the_reference_semantics(spec, name):
    machine = spec.machines.get(name) or spec.machines[f"{name}_status"]
    kind, move = getattr(braking, f"{name.title()}Row"), getattr(braking, f"next_{machine.name}")
    entered = {transition.target for transition in machine.transitions}
    for state, holding in itertools.product(
        machine.type.names, [(), *itertools.combinations_with_replacement(machine.conditions, 2)]
    ):
        row = kind(
            **{f.name: f.name.removeprefix("holds_") in holding for f in dataclasses.fields(kind)}
        )
        decision = decide(machine, state, holding)
        allowed = [decision.taken] if decision.taken else decision.tied
        expected = {t.target for t in allowed} or {state if state in entered else machine.initial}
        assert move(state, [row] if name == "target" else row) in expected
