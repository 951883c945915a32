"""The driver's actions, Start of Mission at the desk, and additional data (3.18.4)."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.model.contract import Mode
from etcs.model.dmi.driver_actions import ACTION_NAMES
from etcs.model.interface.cycle import Action

from helpers.cabs import NOW, area, authority, awake, order, ready, refusals, stop_if_in_sr, train
from helpers.inside import Inside

clause = pytest.mark.clause


@clause("5.4.3.2")
@pytest.mark.parametrize(
    ("level", "values", "mode"), [("L0", {}, "UN"), ("L1", {}, "SR"), ("NTC", {"nid_ntc": 3}, "SN")]
)
def test_start_of_mission(level, values, mode):
    rig = ready(level, **values)
    assert rig.driver("start").requests == (mode,)
    assert (rig.driver("ack_mode").mode, refusals(rig)) == (mode, [])


@clause("5.4.3.2", "4.7.2.1.2")
@pytest.mark.parametrize("action", ["start", "shunting", "enter_train_data", "select_nl"])
def test_nothing_is_selected_before_the_driver_id(action):
    rig = awake()
    rig.set(non_leading_permitted=True)
    out = rig.driver(action)
    assert (out.desk.step, [clause for _, clause in refusals(rig)]) == ("S1", ["5.4.3.2"])


@clause("5.4.5.3")
def test_the_level_can_be_entered_again_at_s20():
    rig = ready("L1")
    out = rig.driver("enter_level", level="L0")
    assert (out.level, out.desk.step) == ("L0", "S10")
    assert rig.driver("start").requests == ("UN",)


def test_actions_of_one_cycle_are_taken_one_a_cycle_in_their_order():
    rig = awake()
    rig.settle(
        driver=(Action("enter_driver_id", {"id": "a"}), Action("enter_level", {"level": "L1"}))
    )
    assert (rig.out.desk.step, rig.logged("violation")) == ("S10", [])


@clause("4.7.2.1.2", "4.7.2")
@pytest.mark.parametrize(
    ("mode", "action", "why"),
    [
        ("FS", "exit_shunting", "FS does not offer it"),
        ("UN", "select_nl", "UN does not offer it"),
        ("FS", "ack_os", "it is not requested"),
        ("FS", "ack_mode", "there is nothing to acknowledge"),
        ("FS", "ack_roll_away", "no such brake is commanded"),
        ("FS", "sound_horn", "the DMI has no such input"),
    ],
)
def test_a_refusal_says_why(mode, action, why):
    rig = train(mode)
    rig.driver(action)
    assert [event.text.partition(": ")[2] for event in rig.logged("refused")] == [why]


@clause("4.4.11.1.6")
@pytest.mark.parametrize(("level", "rbc"), [("L1", None), ("L2", None), ("L2", (1, 1))])
def test_start_in_staff_responsible_needs_a_session_in_level_2(level, rbc):
    rig = train("SR", level, rbc=rbc)
    rig.driver("start")
    assert bool(refusals(rig)) == (rbc is None)


@clause("4.4.7.1.4", "4.4.13.1.6", "4.7.2.1.1")
@pytest.mark.parametrize(("mode", "action"), [("SB", "enter_language"), ("TR", "ack_trip")])
def test_a_closed_desk_allows_only_isolation(mode, action):
    rig = train(mode)
    rig.set(cab=None)
    assert rig.driver(action, language="de").mode == mode
    assert len(refusals(rig)) == 1
    assert rig.driver("select_isolation").mode == "IS"


@clause("A.3.4.1.2")
def test_closing_the_desk_undoes_start_of_mission():
    rig = ready()
    rig.set(cab=None)
    out = rig.set(cab="A")
    assert (out.desk.step, out.desk.driver_id, out.desk.running_number) == ("S1", None, None)


@clause("3.18.4.1.1", "3.18.4.1.4", "3.18.6.1")
@pytest.mark.parametrize(
    ("entered", "taken"),
    [("0", True), ("z" * 16, True), ("z" * 17, False), ("", False), ("A", False), (None, False)],
)
def test_the_driver_id(entered, taken):
    out = awake().driver("enter_driver_id", id=entered)
    assert (out.desk.driver_id, out.desk.step) == ((entered, "S2") if taken else (None, "S1"))


@clause("3.18.4.1.2")
@pytest.mark.parametrize(("allowed", "shown"), [(True, "b2"), (False, "1")])
def test_a_national_value_lets_the_driver_id_change_on_the_move(allowed, shown):
    rig = train("FS", nv={"M_NVDERUN": allowed})
    rig.move(5)
    assert rig.driver("enter_driver_id", id="b2").desk.driver_id == shown


@clause("3.18.4.1.3", "3.18.4.5.2")
def test_a_non_leading_engine_takes_a_driver_id_and_a_running_number():
    rig = train("FS")
    rig.set(non_leading_permitted=True)
    rig.driver("select_nl")
    rig.driver("enter_driver_id", id="b2")
    view = rig.driver("enter_running_number", number=99).desk
    assert (view.mode, view.driver_id, view.running_number) == ("NL", "b2", 99)


@clause("3.18.4.5.1", "3.18.4.5.3", "3.18.4.5.5")
@pytest.mark.parametrize(
    ("number", "shown"), [(99999999, 99999999), ("0", 0), (10**8, 4711), (-1, 4711), ("x", 4711)]
)
def test_the_running_number_changes_on_the_move(number, shown):
    rig = ready()
    rig.driver("start")
    rig.driver("ack_mode")
    rig.move(5)
    assert rig.driver("enter_running_number", number=number).desk.running_number == shown


@clause("3.18.6.2")
def test_data_to_be_revalidated_is_not_shown_but_needs_no_retyping():
    rig = train("SH")
    assert rig.driver("exit_shunting").desk.driver_id is None
    assert rig.driver("enter_driver_id").desk.driver_id == "1"


_VALUES = st.fixed_dictionaries(
    {"id": st.just("a"), "number": st.just(7), "on": st.booleans(), "nid_ntc": st.integers(1, 2)},
    optional={"level": st.sampled_from(["L0", "NTC", "L1", "L2"])},
)
_USEFUL = ["ack_mode", "ack_trip", "start", "override", "enter_level", "enter_driver_id"]
_ACTION = st.builds(Action, st.sampled_from(ACTION_NAMES) | st.sampled_from(_USEFUL), _VALUES)
_LASTING = st.one_of(
    st.fixed_dictionaries({"cab": st.sampled_from(["A", "A", "B", None])}),
    st.fixed_dictionaries({"speed": st.sampled_from([0.0, 0.0, 3.0])}),
    st.dictionaries(
        st.sampled_from(["non_leading_permitted", "passive_shunting_permitted", "powered"]),
        st.booleans(),
        max_size=1,
    ),
)
_GROUPS = [
    (stop_if_in_sr(),),
    (order(NOW, "L0"),),
    (order(20, 2, ack=20),),
    authority(area("OS", 0, 10), area("SH", 30, ack=30)),
]


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.sampled_from([Mode.SB, Mode.FS, Mode.SR, Mode.SH, Mode.TR, Mode.PT, Mode.UN, Mode.SN]),
    st.lists(
        st.tuples(st.lists(_ACTION, max_size=3), _LASTING, st.none() | st.sampled_from(_GROUPS)),
        min_size=10,
        max_size=25,
    ),
)
def test_no_driver_breaks_an_assumption_or_an_invariant(mode, steps):
    rig = train(mode)
    for actions, lasting, content in steps:
        if content:
            rig.group(*content)
        for name, value in lasting.items():
            setattr(rig.inputs, name, value)
        rig.step(
            driver=tuple(a._replace(values={} if "train" in a.name else a.values) for a in actions)
        )
    assert rig.logged("violation") == []
    assert pickle.loads(pickle.dumps(rig.onboard)).step(rig.inputs) == rig.step()


@clause("5.12.2.3", "5.12.2.4")
@pytest.mark.parametrize("mode", ["FS", "SR", "UN", "SN", "SH"])
def test_a_change_of_cab_closes_the_desk_however_fast_it_is(mode):
    rig = train(mode)
    desk = rig.set(cab="B").desk
    assert [event.details["target"] for event in rig.logged("mode")] == ["SB"]
    assert (desk.step, Inside(rig).position.sign) == ("S1", -1)


@clause("3.18.4.5.1")
def test_a_running_number_from_another_source_spares_the_driver_its_entry():
    rig = awake()
    rig.set(running_number=4711)
    rig.driver("enter_driver_id", id="a1")
    rig.driver("enter_level", level="L1")
    desk = rig.driver("enter_train_data").desk
    assert (desk.step, desk.running_number) == ("S20", 4711)


@clause("3.18.4.5.3")
def test_the_latest_running_number_counts_whoever_gave_it():
    rig = train("FS")
    rig.move(10)
    assert rig.set(running_number=5).desk.running_number == 5
    assert rig.driver("enter_running_number", number=6).desk.running_number == 6
    assert rig.set(running_number=7).desk.running_number == 7


@clause("3.18.4.5.5")
@pytest.mark.parametrize("number", [-1, 10**8])
def test_another_source_s_running_number_is_checked_too(number):
    rig = train("FS")
    assert rig.set(running_number=number).desk.running_number == 1
    assert [event.clause for event in rig.logged("ignored")] == ["3.18.4.5.5"]


@clause("4.7.2")
def test_the_set_speed_is_shown_at_an_open_desk_in_service():
    rig = train("FS")
    assert rig.set(set_speed=20.0).set_speed == 20.0
    assert rig.set(cab=None).set_speed is None
    assert rig.set(cab="A", safety_fault=True).set_speed is None
