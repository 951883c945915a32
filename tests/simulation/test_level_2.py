"""The on-board and the RBC together, over a sound air gap and over a faulty one."""

from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from etcs.model.braking.train_data import Consist
from etcs.model.contract import Level, Mode, Reaction
from etcs.model.interface.cycle import Balise
from etcs.model.interface.setup import Start
from etcs.simulation.line import Change, Group, Line, ModeStretch, Signal
from etcs.simulation.rbc import Faults, Policy, Rbc
from etcs.simulation.rig import Rig

VERSIONS = ["1.0", "1.1", "2.0", "2.1", "2.2", "2.3", "3.0"]
LINE = Line(
    level="L2",
    speeds=(Change(-500, 100 / 3.6), Change(900, 80 / 3.6)),
    gradients=(Change(-500, 0.002), Change(700, -0.003)),
    groups=tuple(Group(1, n, 400.0 * n - 380, (), nominal=n != 3) for n in range(1, 7)),
    signals=(Signal(1000, clears_at=90, danger_point=50), Signal(2200, danger_point=50)),
    rbc_borders=(1220.0,),
)
UNDER_WAY = Start(mode=Mode.SR, level=Level.L2, train_data_valid=True, rbc=(1, 1))
ASLEEP = Start(mode=Mode.SB, level=Level.L2)
START_OF_MISSION = (
    ("enter_driver_id", {"id": "1"}),
    ("enter_level", {"level": "L2"}),
    ("enter_rbc_contact", {"rbc": (1, 1), "number": "1"}),
    ("enter_train_data", {}),
    ("enter_running_number", {"number": 1}),
    ("select_start", {}),
)


class Journey:
    """A driver who keeps just below the permitted speed and acknowledges what is asked."""

    def __init__(self, line=LINE, start=UNDER_WAY, **options):
        self.line, start = line, replace(start, system_version=line.version)
        self.rig = rig = Rig(start)
        self.rbc = Rbc(rig.standard, line, start=start, **options)
        self._unheard = list(rig.sent)
        rig.watchers.append(lambda _, out: self._unheard.extend(out.radio))

    def run(self, seconds, drives=True):
        rig = self.rig
        for _ in range(seconds):
            out, inputs = rig.out, rig.inputs
            free = drives and out.limits and not (out.service_brake or out.emergency_brake)
            wanted = min(0.9 * out.limits.permitted, inputs.speed + 1) if free else 0.0
            inputs.speed = max(wanted if wanted > 0.5 else 0.0, inputs.speed - 1.2, 0.0)
            inputs.time, before = inputs.time + 1, inputs.odometer
            inputs.odometer += inputs.speed
            heard = replace(out, radio=tuple(self._unheard))
            self._unheard.clear()
            radio = self.rbc.step(inputs.time, heard)
            rig.step(radio=radio, balises=tuple(self._balises(before, inputs.odometer)))
            while rig.onboard.busy and radio:
                radio = rig.step().events
            if rig.out.requests:
                rig.driver("ack_trip" if rig.out.mode == Mode.TR else "ack_mode")
        return rig.out

    def _balises(self, before, now):
        for group in self.line.groups:
            for n_pig in (0, 1) if group.nominal else (1, 0):
                place = group.position + (3 if group.nominal else -3) * n_pig
                if before < place <= now:
                    header = {"NID_BG": group.nid_bg, "N_PIG": n_pig, "version": self.line.version}
                    yield Balise(self.rig.telegram(**header), place)

    def start_mission(self):
        for action, values in START_OF_MISSION:
            self.rig.driver(action, **values)
            self.run(5, drives=False)

    @property
    def modes(self):
        return [event.details["target"] for event in self.rig.logged("mode")]

    @property
    def violations(self):
        return [event.text for event in self.rig.logged("violation")]


@pytest.mark.parametrize("version", VERSIONS)
def test_from_start_of_mission_over_a_border_to_the_last_signal(version):
    journey = Journey(replace(LINE, version=version), ASLEEP)
    journey.start_mission()
    journey.run(220)
    rig = journey.rig
    assert (journey.modes, journey.violations, rig.logged("brake")) == (["SR", "FS"], [], [])
    assert 2150 < rig.inputs.odometer <= 2200
    calls = [(event.kind, event.peer[1]) for event in rig.sent if event.kind != "data"]
    assert calls == [("connect", 1), ("connect", 2), ("disconnect", 1)]


def test_a_mode_area():
    journey = Journey(replace(LINE, modes=(ModeStretch(500, 600, "OS", ack_length=200),)))
    journey.run(150)
    assert journey.modes == ["FS", "OS", "FS"]


@pytest.mark.parametrize(("allowed", "mode"), [(True, Mode.SH), (False, Mode.SR)])
def test_shunting(allowed, mode):
    journey = Journey(policy=Policy(allows_shunting=allowed))
    journey.rig.driver("select_sh")
    assert journey.run(10, drives=False).mode == mode
    assert (journey.rig.sent[-1].kind == "disconnect") == allowed


@pytest.mark.parametrize("cab", ["A", "B"])
def test_a_supervised_manoeuvre_leads_along_the_run_from_either_cab(cab):
    journey = Journey()
    rig = journey.rig
    rig.set(consist=Consist(0, 0, 0, 200, 200, 200))
    journey.run(20)
    journey.run(20, drives=False)
    if cab == "B":
        rig.set(cab=None)
        journey.run(5, drives=False)
        rig.set(cab="B")
        rig.driver("enter_driver_id", id="1")
        journey.run(5, drives=False)
    rig.driver("select_sm")
    out = journey.run(3, drives=False)
    assert (out.mode, journey.violations) == (Mode.SM, [])
    ahead_of_engine = 200 if cab == "B" else 0
    assert rig.inputs.odometer + ahead_of_engine + out.limits.to_end == pytest.approx(1000)


def test_silence_trips_the_train_and_the_rbc_lets_it_go_on():
    start = replace(
        UNDER_WAY, national_values={"T_NVCONTACT": 15.0, "M_NVCONTACT": "trip_reaction"}
    )
    journey = Journey(start=start, faults=Faults(silences=((20, 40),)))
    journey.run(70)
    journey.rig.driver("select_start")
    journey.run(5)
    assert (journey.modes, journey.violations) == (["FS", "TR", "PT", "FS"], [])


def test_the_session_outlasts_an_outage():
    journey = Journey(faults=Faults(outages=((30, 100),)))
    journey.run(220)
    assert (journey.modes, journey.violations) == (["FS"], [])
    assert journey.rig.inputs.odometer > 2150


chances = st.sampled_from([0.0, 0.05, 0.2, 0.5])
faults = st.builds(
    Faults,
    loss=chances,
    delay=chances,
    repetition=chances,
    corruption=chances,
    max_delay=st.sampled_from([1.0, 8.0, 40.0]),
    seed=st.integers(0, 10**6),
    outages=st.sampled_from([(), ((50, 70),)]),
)
journeys = {
    "faults": faults,
    "version": st.sampled_from(VERSIONS),
    "start": st.sampled_from([UNDER_WAY, ASLEEP]),
    "reaction": st.sampled_from(list(Reaction)),
    "action": st.sampled_from(["select_start", "select_sh", "select_override"]),
}


def survives(faults, version, start, reaction, action):
    start = replace(start, national_values={"T_NVCONTACT": 20.0, "M_NVCONTACT": reaction})
    journey = Journey(replace(LINE, version=version), start, faults=faults)
    if start.mode == Mode.SB:
        journey.start_mission()
    journey.run(130)
    journey.run(25, drives=False)
    journey.rig.driver(action)
    journey.run(30)
    assert journey.violations == []


@settings(max_examples=8, phases=[Phase.generate])
@given(**journeys)
def test_no_fault_of_the_air_gap_breaks_a_claim_or_raises(**journey):
    survives(**journey)


@pytest.mark.exhaustive
@settings(max_examples=500, phases=[Phase.generate])
@given(**journeys)
def test_no_fault_of_the_air_gap_breaks_a_claim_in_many_journeys(**journey):
    survives(**journey)
