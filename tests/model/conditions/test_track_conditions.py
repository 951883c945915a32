"""Track conditions: what the driver sees (5.18), what the train is told (5.20), and storage."""

import copy
import pickle

import pytest

from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import BrakeInterfaces, BrakeModel, Steps, Train
from etcs.model.conditions.track_conditions import TrackConditions
from etcs.model.contract import Level, Mode
from etcs.model.interface.setup import Equipment
from etcs.model.interface.track_conditions import Conditions
from etcs.telegrams import messages, packets

from helpers.inside import Inside
from helpers.lineside import NOMINAL, conditions, resume, shorter_authority, train
from helpers.supervised import towards

NON_STOPPING, TUNNEL, HORN, PANTOGRAPH, RADIO_HOLE, AIR, REGENERATIVE = range(7)
EDDY_SERVICE, SHOE, MAIN_SWITCH, EDDY_EMERGENCY = range(7, 11)
TRACTION = packets.TractionChange(**NOMINAL, D_TRACTION=500, M_VOLTAGE=4, NID_CTRACTION=1)
CURRENT = packets.CurrentChange(**NOMINAL, D_CURRENT=500, M_CURRENT=60)


def platform(start, length):
    element = {"D_TRACKCOND": start, "L_TRACKCOND": length, "M_PLATFORM": 2, "Q_PLATFORM": 1}
    return packets.StationPlatforms.of(NOMINAL | {"Q_TRACKINIT": 0, "platforms": [element]})


def stages(rig, *places):
    return ["+".join(i.stage for i in rig.move(at).conditions.indications) for at in places]


def distances(rig, *places):
    return [[(o.to_start, o.to_end) for o in rig.move(at).conditions.orders] for at in places]


def areas(rig):
    """The stored areas that the planning shows, as distances from the first group."""
    here = rig.inputs.odometer
    return [(p.kind.name, round(here + 12 + p.to_start)) for p in rig.out.conditions.ahead]


@pytest.mark.clause("3.12.1.2.1.3", "5.18.2.2", "5.18.2.2.1", "5.18.2.3", "5.18.2.5", "5.18.2.6")
@pytest.mark.clause("5.18.3.2", "5.18.3.2.1", "5.18.3.3", "5.18.3.4", "5.18.3.5")
@pytest.mark.parametrize("kind", [PANTOGRAPH, MAIN_SWITCH])
def test_a_powerless_section_is_indicated(kind):
    rig = train(conditions((kind, 500, 600)))
    assert stages(rig, 387, 389, 487, 489) == ["", "announced", "announced", "active"]
    assert stages(rig, 611, 613, 811, 812, 861, 863) == ["active", *["ended"] * 4, ""]


@pytest.mark.clause("3.12.1.2.1", "5.18.6.2", "5.18.6.2.1", "5.18.6.3", "5.18.6.4", "5.18.6.5")
def test_air_tightness_is_indicated_until_the_rear_has_left():
    rig = train(conditions((AIR, 500, 600)))
    assert stages(rig, 387, 389, 487, 489) == ["", "announced", "announced", "active"]
    assert stages(rig, 811, 812, 861, 863) == ["active", "ended", "ended", ""]


@pytest.mark.clause("5.18.7.3", "5.18.7.3.2", "5.18.7.4", "5.18.7.5")
@pytest.mark.parametrize("kind", [REGENERATIVE, EDDY_SERVICE, EDDY_EMERGENCY, SHOE])
def test_the_inhibition_of_a_brake_is_indicated(kind):
    rig = train(conditions((kind, 500, 600)))
    assert stages(rig, 387, 389, 489, 811, 813) == ["", "announced", "active", "active", ""]


@pytest.mark.clause("5.18.10.2", "5.18.10.3", "5.18.10.5", "5.18.10.6")
def test_a_change_of_traction_is_indicated():
    rig = train(TRACTION)
    assert stages(rig, 387, 389, 489, 712, 761) == ["", "announced", *["active"] * 3]
    assert rig.out.conditions.indications[0].details["voltage"] == "DC 1.5 kV"
    assert stages(rig, 763) == [""]


@pytest.mark.clause("5.18.2.2.2", "5.18.2.5.1", "5.18.3.2.2", "5.18.3.4.1", "5.18.6.2.2")
@pytest.mark.clause("5.18.6.4.1", "5.18.7.3.1", "5.18.10.4")
@pytest.mark.parametrize("automatic", [True, False])
def test_the_driver_is_told_who_acts(automatic):
    names = ("pantograph", "main_switch", "air_tightness", "regenerative_brake", "traction")
    told = conditions(*((kind, 500, 600) for kind in (PANTOGRAPH, MAIN_SWITCH, AIR, REGENERATIVE)))
    rig = train(told, TRACTION, equipment=Equipment(automatic_conditions=names * automatic))
    assert [i.automatic for i in rig.move(400).conditions.indications] == [automatic] * 5
    rig.move(712)
    assert [i.automatic for i in rig.move(812).conditions.indications] == [automatic] * 3


@pytest.mark.clause("3.12.1.2.1.4", "5.18.9.2", "5.18.9.2.1", "5.18.9.3")
def test_the_horn_is_asked_for_four_seconds_ahead():
    rig = train(conditions((HORN, 500, 600)))
    assert stages(rig, 459, 461, 599, 601) == ["", "active", "active", ""]


@pytest.mark.clause("3.12.1.2.1.5", "5.18.5.2", "5.18.5.3")
def test_a_radio_hole_lasts_while_the_engine_overlaps_it():
    rig = train(conditions((RADIO_HOLE, 500, 600)), equipment=Equipment(antenna_to_rear=20))
    assert stages(rig, 499, 501, 619, 621) == ["", "active", "active", ""]


def test_a_train_that_stands_in_a_non_stopping_area_is_told_so():
    rig = train(conditions((NON_STOPPING, 1000, 1500)))
    rig.move(1695)
    assert rig.wait(1).conditions.indications[0].stage == "active"


@pytest.mark.clause("5.18.4.2", "5.18.4.3", "5.18.4.4")
def test_a_non_stopping_area_is_indicated_between_its_two_virtual_sbi_limits():
    """At 20 m/s an SBI lies 480 m in rear of its foot: here at 1520 m, and 2600 - 480 m."""
    rig = towards(9000, values={"Q_NVLOCACC": 12})
    rig.inputs.speed = 20.0
    rig.group(conditions((NON_STOPPING, 2000, 2500)))
    assert stages(rig, 1507.9, 1508.1, 1987.9, 1988.1) == ["", "announced", "announced", "active"]
    assert stages(rig, 2131.9, 2132.1, 2599, 2605, 2613) == ["active", "", "", "", ""]


@pytest.mark.clause("5.18.8.3")
def test_a_tunnel_stopping_area_is_given_up_at_its_virtual_permitted_limit():
    """At 20 m/s that lies 560 m in rear of the area's end, and the estimated front end counts."""
    rig = towards(9000, values={"Q_NVLOCACC": 12})
    rig.inputs.speed = 20.0
    rig.group(conditions((TUNNEL, 1000, 2000)))
    rig.driver("toggle_tunnel_stopping")
    assert stages(rig, 1439.9, 1440.1, 2001) == ["active", "", ""]


@pytest.mark.clause("5.18.8.2", "5.18.8.3", "5.18.8.4", "5.18.8.5")
def test_the_closest_tunnel_stopping_area_within_reach_is_shown_on_request():
    rig = train(conditions((TUNNEL, 500, 900), (TUNNEL, 2000, 2400)))
    assert stages(rig, 100) == [""]
    (shown,) = rig.driver("toggle_tunnel_stopping").conditions.indications
    assert (shown.stage, shown.distance) == ("announced", 400)
    assert stages(rig, 499, 501, 850) == ["announced", "active", "announced"]
    assert rig.out.conditions.indications[0].distance == 1150
    assert not rig.driver("toggle_tunnel_stopping").conditions.indications


@pytest.mark.clause("5.20.1.2", "5.20.2.2", "5.20.2.3", "5.20.2.4", "5.20.2.5", "5.20.3.2")
@pytest.mark.clause("5.20.3.3", "5.20.3.4", "5.20.3.5", "5.20.8.2", "5.20.8.3", "5.20.8.4")
@pytest.mark.clause("5.20.8.5", "5.20.8.6")
@pytest.mark.parametrize(
    "told",
    [conditions((PANTOGRAPH, 500, 600)), conditions((MAIN_SWITCH, 500, 600)), platform(500, 100)],
)
def test_the_train_is_given_the_distances_of_its_front_end(told):
    rig = train(told)
    assert distances(rig, 387, 389, 711) == [[], [(99, 223)], [(-223, -99)]]
    assert distances(rig, 713, 811, 813) == [[(None, -101)], [(None, -199)], []]


@pytest.mark.clause("5.20.4.2", "5.20.4.3", "5.20.4.4", "5.20.4.5", "5.20.5.3", "5.20.5.4")
@pytest.mark.clause("5.20.5.5", "5.20.5.6")
@pytest.mark.parametrize("kind", [AIR, REGENERATIVE, EDDY_SERVICE, EDDY_EMERGENCY, SHOE])
def test_the_train_is_given_the_distances_of_both_its_ends(kind):
    rig = train(conditions((kind, 500, 600)))
    assert distances(rig, 387, 389, 489) == [[], [(99, 423)], [(None, 323)]]
    assert distances(rig, 811, 813) == [[(None, 1)], []]


@pytest.mark.clause("5.20.6.2", "5.20.6.3", "5.20.6.4", "5.20.7.2", "5.20.7.3", "5.20.7.4")
@pytest.mark.clause("5.20.7.5")
@pytest.mark.parametrize(
    ("told", "details"),
    [(TRACTION, {"voltage": "DC 1.5 kV", "NID_CTRACTION": 1}), (CURRENT, {"amperes": 600})],
)
def test_the_train_is_given_a_change(told, details):
    rig = train(told)
    assert distances(rig, 387, 389, 711) == [[], [(99, None)], [(-223, None)]]
    assert rig.out.conditions.orders[0].details == details
    assert distances(rig, 713) == [[]]


@pytest.mark.clause("3.12.1.5")
def test_what_is_for_the_driver_and_what_for_the_train():
    rig = train(conditions((HORN, 500, 600), (RADIO_HOLE, 500, 600)), CURRENT, platform(500, 100))
    shown = rig.move(550).conditions
    assert {each.kind.name for each in shown.indications} == {"horn", "radio_hole"}
    orders = {each.kind.name: each.details for each in shown.orders}
    assert orders == {
        "current": {"amperes": 600},
        "platform": {"height": "550 mm", "side": "right"},
    }


@pytest.mark.clause("A.3.5.1")
def test_moving_back_undoes_nothing():
    rig = train(conditions((PANTOGRAPH, 500, 600)))
    assert stages(rig, 489, 487.5, 613, 611.5) == ["active", "active", "ended", "ended"]


@pytest.mark.clause("3.7.3.1")
def test_new_conditions_replace_all_listed_kinds_from_their_first_element():
    rig = train(
        conditions((AIR, 500, 2000), (PANTOGRAPH, 1500, 1600)), platform(1200, 50), TRACTION
    )
    rig.move(100)
    later = packets.TractionChange(**NOMINAL, D_TRACTION=2900, M_VOLTAGE=0, NID_CTRACTION=None)
    rig.group(conditions((SHOE, 900, 950)), later)
    assert areas(rig) == [("air_tightness", 500), ("magnetic_shoe_brake", 1000), ("traction", 3000)]
    assert distances(rig, 600) == [[(None, 612)]]
    assert "platform" in [order.kind.name for order in rig.move(1200).conditions.orders]


def test_a_repeated_section_does_not_raise_the_pantograph():
    rig = train(conditions((PANTOGRAPH, 500, 900)))
    rig.move(600)
    rig.group(conditions((PANTOGRAPH, 0, 300)))
    assert stages(rig, 650, 880, 913) == ["active", "active", "ended"]


@pytest.mark.clause("3.7.3.2")
def test_the_initial_state_is_resumed_beyond_a_location():
    rig = train(conditions((PANTOGRAPH, 500, 900), (AIR, 800, 900)), platform(850, 50))
    rig.move(100)
    rig.group(resume(packets.TrackCondition, 500), resume(packets.StationPlatforms, 500))
    assert distances(rig, 400, 800) == [[(88, 212)], [(None, -188)]]


@pytest.mark.clause("A.3.4.1.3")
def test_a_shortened_authority_resets_what_lies_beyond_it():
    rig = train(conditions((PANTOGRAPH, 500, 2000), (HORN, 1500, 1600)))
    rig.move(100)
    rig.group(shorter_authority(900))
    assert distances(rig, 400) == [[(88, 612)]]
    rig.group(shorter_authority(3000))
    assert areas(rig) == [("pantograph", 500)]


@pytest.mark.clause("5.20.2.8", "5.20.3.8", "5.20.4.7", "5.20.5.8", "5.20.6.6", "5.20.7.7")
@pytest.mark.clause("5.20.8.9")
def test_nothing_is_generated_once_the_conditions_are_deleted():
    told = conditions(*((kind, 500, 600) for kind in (PANTOGRAPH, MAIN_SWITCH, AIR, SHOE)))
    rig = train(told, TRACTION, CURRENT, platform(500, 100))
    assert len(rig.move(400).conditions.orders) == 7
    assert rig.set(speed=0, cab=None).conditions.orders == ()


def test_a_tripped_train_keeps_its_power_control_and_loses_the_horn():
    rig = train(conditions((PANTOGRAPH, 500, 600), (HORN, 500, 600)), eoa=450.0)
    assert rig.move(550).mode == Mode.TR
    assert "horn" not in [each.kind.name for each in rig.out.conditions.indications]


@pytest.mark.clause("A.3.6.1.1")
def test_what_is_passed_is_deleted():
    rig = train(conditions((AIR, 500, 600)))
    rig.move(812)
    rig.move(870)
    assert "track_conditions" in [event.details["data"] for event in rig.logged("deleted")]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_shows_the_same(clone):
    rig = train(conditions((NON_STOPPING, 500, 900), (AIR, 500, 600)))
    shown = rig.move(500).conditions
    assert len(shown.indications) == 2
    assert clone(rig.onboard).step(rig.inputs).conditions == shown


def indication_point(brake, *told):
    """For an EOA at 2 km. The train slows by 1 m/s2 with a special brake, and by 0.5 without."""
    one = Steps((1.0,))
    rest = {"Kdry": one, "Kwet": one, "T_emergency": 0.0, "T_service": 0.0}
    weak = BrakeModel(without=brake, emergency=Steps((0.5,)), service=Steps((0.5,)), **rest)
    models = BrakeModel(emergency=one, service=one, **rest), weak
    interface = "emergency_only" if brake == SpecialBrake.magnetic_shoe else "both_models"
    equipment = Equipment(
        train=Train(brake_percentage=None, brake_models=models),
        brakes=BrakeInterfaces(**{brake.name: interface}),
    )
    return train(*told, equipment=equipment, eoa=2000.0).move(100).planning.indication


@pytest.mark.clause("3.13.2.3.4.1", "3.13.5.1")
@pytest.mark.parametrize(
    ("kind", "brake"),
    [
        (REGENERATIVE, SpecialBrake.regenerative),
        (PANTOGRAPH, SpecialBrake.regenerative),
        (MAIN_SWITCH, SpecialBrake.regenerative),
        (EDDY_EMERGENCY, SpecialBrake.eddy_current),
        (SHOE, SpecialBrake.magnetic_shoe),
    ],
)
def test_an_inhibited_brake_does_not_count_from_its_area_to_the_target(kind, brake):
    """From 10 m/s the braking distance grows from 50 m to 100 m."""
    inhibited = indication_point(brake, conditions((kind, 500, 600)))
    assert indication_point(brake) - inhibited == pytest.approx(50, abs=0.01)
    assert indication_point(brake, conditions((AIR, 500, 600))) == indication_point(brake)


@pytest.mark.clause("3.15.10.1", "3.15.10.2", "3.15.10.4")
def test_the_planning_shows_the_conditions_within_the_authority():
    told = conditions((AIR, 500, 600), (TUNNEL, 500, 600), (HORN, 700, 800), (SHOE, 1100, 1200))
    rig = train(told, CURRENT, platform(500, 100), eoa=1000.0)
    ahead = [(each.kind.name, *each[1:]) for each in rig.move(100).conditions.ahead]
    assert ahead == [("air_tightness", 388, 712), ("horn", 600, 700)]


@pytest.mark.clause("3.16.3.4.1.3")
def test_silence_in_a_radio_hole_is_not_supervised():
    silence = {"T_NVCONTACT": 20.0, "M_NVCONTACT": "trip_reaction"}
    rig = train(level=Level.L2, rbc=(1, 1), lrbg=(1, 1), national_values=silence)
    header = messages.GeneralMessage(T_TRAIN=1, M_ACK=0, NID_LRBG=1 << 14 | 1)
    rig.radio((1, 1), header, conditions((RADIO_HOLE, 50, 1000)))
    assert [rig.move(at).mode for at in (1150, 1300)] == [Mode.FS, Mode.TR]


@pytest.mark.clause("3.12.1.6")
def test_the_initial_state_holds_until_a_condition_is_told_and_after_it_is_deleted():
    rig = train()
    assert (rig.move(600).conditions, Inside(rig)[TrackConditions].in_radio_hole) == (
        Conditions(),
        False,
    )
    rig.group(conditions((RADIO_HOLE, 0, 900), (PANTOGRAPH, 0, 900)))
    assert Inside(rig)[TrackConditions].in_radio_hole
    rig.wait(1)
    assert rig.driver("select_override").conditions == Conditions()
    assert not Inside(rig)[TrackConditions].in_radio_hole
