"""Random lines, trains and drivers; and seeded faults, which the same check must find."""

import itertools
import math
from collections import Counter, deque

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import etcs
from etcs.model.contract import Request
from etcs.model.dmi.desk import Desk
from etcs.onboard import OnBoard
from etcs.simulation.rig import Rig

from helpers.authorities import FOR_EVER, gradient, ma, ssp
from helpers.files import edit
from helpers.overruns import Target, passes, speed_target, supervised_locations

# A driver who sleeps at a steady speed gets nearest, since the EBI of a train that speeds up
# allows for more traction than the train has left.
NO_TRACTION = {"acceleration_ms2": 0.01}
COAST = {"drive": "reckless", "until": {"speed_kmh": [0, 0]}}
FITTINGS = {
    "antenna_to_front_m": st.integers(0, 12),
    "T_traction_cut_off_s": st.integers(0, 3),
    "traction_cut_off_interface": st.booleans(),
    "service_brake_interface": st.booleans(),
}


def trains(position, longest, fastest, **brakes):
    body = {"brake_position": st.just(position), "length_m": st.integers(20, longest)}
    body["max_speed_kmh"] = st.sampled_from(range(fastest, 59, -20))
    return st.fixed_dictionaries(
        body | FITTINGS | (brakes or {"brake_percentage": st.integers(70, 200)})
    )


@st.composite
def brake_models(draw):
    low, high = (draw(st.sampled_from([0.7, 1.0, 1.3])) for _ in range(2))
    build_up = draw(st.integers(2, 6))
    return {
        "A_brake_emergency": [{"above_kmh": 0, "ms2": low}, {"above_kmh": 70, "ms2": high}],
        "A_brake_service": [{"above_kmh": 0, "ms2": 0.6}],
        "Kdry_rst": [{"above_kmh": 0, "value": 0.8}],
        "Kwet_rst": [{"above_kmh": 0, "value": 0.9}],
        "T_brake_emergency_s": build_up,
        "T_brake_emergency_react_s": 1,
        "T_brake_service_s": build_up + 1,
        "T_brake_service_react_s": 1,
    }


TRAINS = st.one_of(
    trains("passenger_P", 400, 200),
    trains("passenger_P", 400, 200, brake_model=brake_models()),
    trains("freight_P", 700, 120),
    trains("freight_G", 700, 100),
    st.just("high-speed"),
)


@st.composite
def profiles(draw, values, length):
    places = sorted(draw(st.sets(st.integers(6, length // 50), max_size=4)))
    return [[start, draw(values)] for start in (-1000, *(50 * place for place in places))]


@st.composite
def mode_areas(draw, modes, length):
    start = draw(st.integers(300, length))
    area = {"mode": draw(st.sampled_from(modes)), "speed_kmh": draw(st.sampled_from([30, 80]))}
    return area | {"from_m": start, "to_m": start + draw(st.integers(100, 1000))}


@st.composite
def lines(draw):
    """The first signal is clear, since a train in Staff Responsible is promised nothing."""
    gaps = draw(st.lists(st.integers(400, 1800), min_size=1, max_size=3))
    places = list(itertools.accumulate([80, *gaps]))
    signals = [{"position_m": places[0]}] + [
        {
            "position_m": place,
            "danger_point_m": draw(st.sampled_from([0, 30, 100, 250])),
            "clears_at_s": draw(st.sampled_from([0, 60, 150, "never"])),
        }
        for place in places[1:]
    ]
    version = draw(st.sampled_from(["3.0", "2.1", "1.0"]))
    areas = mode_areas(["OS"] if version == "1.0" else ["OS", "LS"], places[-1])
    return {
        "level": draw(st.sampled_from(["L1", "L2"])),
        "system_version": version,
        "speed_profile_kmh": draw(profiles(st.sampled_from(range(200, 39, -20)), places[-1])),
        "gradient_permille": draw(profiles(st.integers(-15, 15), places[-1])),
        "balise_groups": [{"position_m": 20}, *({"position_m": at - 200} for at in places[1:])],
        "signals": signals,
        "mode_areas": [draw(areas)] * draw(st.sampled_from([1, 1, 0])),
    }


@st.composite
def vehicles(draw):
    """The weakest brakes are just those that the on-board counts on.

    That is Kv_int x Kr_int = 63 % of a lambda train's (A.3.2), or Kdry_rst x Kwet_rst = 72 %.
    """
    train, doubt = draw(TRAINS), draw(st.integers(0, 2))
    weakest = 63 if "brake_percentage" in train else 72
    physics = {
        "acceleration_ms2": draw(st.sampled_from([1.0, 0.6, 0.3])),
        "brake_force_percent": draw(st.sampled_from([weakest, weakest, 100])),
        "odometer_doubt_percent": doubt,
        "odometer_error_percent": doubt * draw(st.sampled_from([-1, 0, 1])),
    }
    return {"train": train, "physics": physics}


@st.composite
def scenarios(draw):
    line, chances = draw(lines()), st.sampled_from([0, 0, 0.1])
    faults = {name: draw(chances) for name in ("loss", "delay", "repetition")}
    scenario = draw(vehicles()) | {
        "line": line,
        "initial": {"mode": "SR" if line["level"] == "L1" else "SB"},
    }
    if (driver := draw(st.sampled_from([None, "reckless", None, "careful"]))) is not None:
        return scenario | {"driver": driver, "rbc": faults | {"seed": draw(st.integers(0, 99))}}
    start = {"drive": "careful", "for_s": 300, "until": {"mode": "SR"}}
    steps = [start] * (line["level"] == "L2")
    steps += [{"at_m": draw(st.integers(250, line["signals"][1]["position_m"] - 150))}, COAST]
    physics = scenario["physics"] | NO_TRACTION
    return scenario | {"line": line | {"mode_areas": []}, "physics": physics, "steps": steps}


def verdicts(scenario, record):
    """On each supervised location, and each decrease of the line's speed."""
    doubt = scenario["physics"]["odometer_doubt_percent"] / 100
    changes = itertools.pairwise(scenario["line"]["speed_profile_kmh"])
    decreases = [speed_target(*new, doubt) for old, new in changes if new[1] < old[1]]
    targets = *supervised_locations(record.line), *decreases
    samples = list(
        itertools.dropwhile(lambda each: each.outputs.mode in ("SB", "SR"), record.samples)
    )
    return {target: passes(samples, target) for target in targets}


def overruns(scenario, srs="4.0.0"):
    found = verdicts(scenario, etcs.run(scenario, srs))
    return [target.position for target, verdict in found.items() if verdict == "overrun"]


def check(scenario):
    """Gives what the run has put to the test."""
    record = etcs.run(scenario)
    assert record.failures == []
    found = verdicts(scenario, record)
    assert "overrun" not in found.values()
    passed = {target.position for target, verdict in found.items() if verdict == "excused"}
    svls = {target.position for target in supervised_locations(record.line)}
    assert passed & svls <= {each.svl for each in record.margins if each.margin < 0} <= svls
    assert scenario.get("driver") != "careful" or record.interventions == []
    if scenario["line"]["level"] == "L1":
        assert "FS" in record.modes
        assert scenario.get("driver") != "careful" or "TR" not in record.modes
    met = {*record.modes, *found.values()}
    stops = (b for a, b in itertools.pairwise(record.samples) if a.speed and not b.speed)
    for stop, target in itertools.product(stops, supervised_locations(record.line)):
        if stop.time < target.until and 0 <= target.position - stop.position < 20:
            met.add("within 20 m")
    return met


@settings(max_examples=4, phases=[Phase.generate])
@given(scenarios())
def test_no_train_passes_its_supervised_location(scenario):
    check(scenario)


@pytest.mark.exhaustive
def test_no_train_of_many_passes_its_supervised_location_though_many_get_near():
    met = Counter()

    @settings(max_examples=200, phases=[Phase.generate])
    @given(scenarios())
    def run(scenario):
        met.update(check(scenario))

    run()
    assert min(met[each] for each in ("within 20 m", "kept", "OS", "LS")) >= 5, met


@st.composite
def careful_runs(draw):
    """With either brake as the first line of intervention, and with a sound radio."""
    line = draw(lines())
    initial = {"national_values": {"Q_NVSBTSMPERM": draw(st.booleans())}}
    return draw(vehicles()) | {"line": line, "initial": initial, "driver": "careful"}


@pytest.mark.parametrize("examples", [3, pytest.param(25, marks=pytest.mark.exhaustive)])
def test_the_careful_driver_draws_no_intervention_and_gets_to_the_signal_at_stop(examples):
    @settings(max_examples=examples, phases=[Phase.generate])
    @given(careful_runs())
    def run(scenario):
        record = etcs.run(scenario)
        assert (record.failures, record.interventions) == ([], [])
        *others, last = record.line.signals
        stop = next((each for each in others if each.clears_at == math.inf), last)
        end = record.samples[-1]
        if record.line.level == "L1" and not end.outputs.limits.release_speed:
            # With no release speed, a train that has stopped cannot get over a signal's balises.
            stop = next(each for each in record.line.signals if each.position > end.position)
        assert 0 < stop.position - end.position < 100

    run()


@st.composite
def limits_of_authority(draw):
    """A level 1 MA that ends in an LOA. Its group lies at 0 m, under the antenna or ahead."""
    length, kmh = draw(st.integers(600, 2500)), draw(st.sampled_from([20, 40, 55]))
    slope, rig = draw(st.integers(-15, 15)), Rig()
    track = ssp((0, 200), (5000, None)), gradient((0, slope), (5000, None))
    telegrams = (
        rig.telegram(ma(length, main=200, loa=(kmh, FOR_EVER)), *track),
        rig.telegram(N_PIG=1),
    )
    balises = [{"position_m": 3 * n, "hex": each.hex()} for n, each in enumerate(telegrams)]
    line = {
        "gradient_permille": [[-1000, slope]],
        "balise_groups": [{"position_m": 0, "balises": balises}],
    }
    step = {"drive": "reckless", "until": {"mode": "TR"}, "at_m": length + 500}
    scenario = draw(vehicles()) | {
        "line": line,
        "initial": {"mode": "SR", "position_m": -10},
        "steps": [step],
    }
    return scenario, speed_target(length, kmh, scenario["physics"]["odometer_doubt_percent"] / 100)


@pytest.mark.parametrize("examples", [2, pytest.param(30, marks=pytest.mark.exhaustive)])
def test_no_train_passes_its_limit_of_authority_too_fast(examples):
    @settings(max_examples=examples, phases=[Phase.generate])
    @given(limits_of_authority())
    def run(case):
        scenario, target = case
        record = etcs.run(scenario)
        assert (record.failures, record.modes) == ([], ["SR", "FS", "TR"])
        assert passes(record.samples, target) != "overrun"

    run()


# Seeded faults


def approach(target, **physics):
    """At a steady 100 km/h with no service brake, to a target at 1400 m."""
    train = {"brake_position": "passenger_P", "brake_percentage": 150, "length_m": 100}
    signals = [{"position_m": 20}, {"position_m": 1400 if target == "SvL" else 3000}]
    speeds = [[-500, 160], *([[1400, 40]] * (target == "decrease"))]
    usual = NO_TRACTION | {"brake_force_percent": 63, "odometer_doubt_percent": 0}
    return {
        "line": {"speed_profile_kmh": speeds, "signals": signals},
        "train": train | {"max_speed_kmh": 160, "service_brake_interface": False},
        "initial": {"mode": "SR", "speed_kmh": 100, "national_values": {"V_NVSTFF_kmh": 120}},
        "physics": usual | physics,
        "steps": [COAST],
    }


def brake_late(monkeypatch, cycles):
    step, commands = OnBoard.step, deque(maxlen=cycles + 1)

    def late(self, inputs):
        out = step(self, inputs)
        commands.append((out.emergency_brake, out.service_brake))
        out.emergency_brake, out.service_brake = map(all, zip(*commands, strict=True))
        return out

    monkeypatch.setattr(OnBoard, "step", late)


@pytest.mark.parametrize("target", ["SvL", "decrease"])
@pytest.mark.parametrize(
    ("physics", "late", "found"),
    [
        pytest.param({}, 0, [], id="no fault"),
        pytest.param({"brake_force_percent": 53}, 0, [1400], id="weaker brakes"),
        pytest.param({}, 25, [1400], id="commands 2.5 s late"),
        pytest.param({"odometer_error_percent": -4}, 0, [1400], id="odometer worse than it says"),
        pytest.param(
            {"odometer_error_percent": -4, "odometer_doubt_percent": 4}, 0, [], id="owned up to"
        ),
    ],
)
def test_a_seeded_fault_is_found(monkeypatch, target, physics, late, found):
    brake_late(monkeypatch, late)
    assert overruns(approach(target, **physics)) == found


@pytest.mark.exhaustive
def test_the_random_runs_find_a_spec_whose_ebi_forgets_the_build_up(copy):
    edit(copy / "braking/limits.etcs", "d_EBD(V_bec) - D_bec", "d_EBD(V_bec)")
    search = settings(max_examples=40, phases=[Phase.generate], database=None)
    found = find(scenarios(), lambda scenario: bool(overruns(scenario, copy)), settings=search)
    assert overruns(found) == []


@pytest.mark.parametrize(("late", "verdict"), [(0, "excused"), (3, "overrun")])
def test_a_driver_who_starts_again_after_every_brake_inches_past(monkeypatch, late, verdict):
    """The brake is released at standstill, and the trip waits for the min safe front end."""
    brake_late(monkeypatch, late)
    scenario = {
        "initial": {"mode": "FS", "level": "L2", "eoa_m": 30},
        "line": {"level": "L2"},
        "physics": {"acceleration_ms2": 1},
        "steps": [{"drive": "reckless", "expect": {"mode": "TR", "position_m": [30, 100]}}],
    }
    record = etcs.run(scenario)
    assert (record.failures, passes(record.samples, Target(30))) == ([], verdict)


def test_a_broken_invariant_fails_the_run():
    initial = {"mode": "SR", "train_data_valid": False}
    (failure,) = etcs.run({"initial": initial, "steps": [{"wait_s": 1}]}).failures
    assert failure.kind == "violation"
    assert "the invariant running_needs_train_data does not hold" in failure.text


def test_an_assumption_that_the_on_board_breaks_in_mid_run_fails_it(monkeypatch):
    sense = Desk.sense

    def faulty(self, sensed):
        sense(self, sensed)
        if self.state.time >= 2:
            sensed.acknowledges.add(Request.train_trip)

    monkeypatch.setattr(Desk, "sense", faulty)
    monkeypatch.setattr(Desk, "is_watching", lambda _: True)
    (failure,) = etcs.run({"initial": {"mode": "FS"}, "steps": [{"wait_s": 5}]}).failures
    assert (failure.kind, failure.time) == ("violation", 2)
    assert "the assumption only_requests_acknowledged does not hold" in failure.text
