"""Staff Responsible (4.4.11) and Override (5.8)."""

import pytest

from etcs.model.contract import Origin
from etcs.model.interface.cycle import Balise
from etcs.model.kernel.messages import Message
from etcs.telegrams import messages, packets

from helpers.authorities import USUAL, ma, plan_of, track
from helpers.cabs import (
    NOW,
    area,
    authority,
    brakes,
    conditions,
    danger_for_sh,
    groups,
    limit_at,
    order,
    ready,
    refusals,
    stop_if_in_sr,
    train,
)
from helpers.inside import Inside

clause = pytest.mark.clause
KMH = 5 / 18


def deliver(rig, medium, origin, header=None, *content):
    """Hand the filters a message that has passed the checks of its medium."""
    inside = Inside(rig)
    lrbg = inside.position.lrbg
    message = Message(
        medium=medium,
        origin=origin,
        time=inside.state.time,
        header=header,
        packets=content,
        group=lrbg,
        anchor=inside.position.anchor_of(lrbg),
    )
    inside.inbox.append(message)
    return rig.settle()


def authorise(rig, distance, *content):
    values = {"T_TRAIN": 1, "M_ACK": 0, "NID_LRBG": 16385, "Q_SCALE": 1, "D_SR": distance}
    header = messages.StaffResponsibleAuthorisation.of(values)
    return deliver(rig, "rbc", Origin.rbc, header, *content)


def from_loop(rig, signal, **distances):
    listed = [{"Q_NEWCOUNTRY": 0, "NID_BG": int(n[1:]), "D_SR": d} for n, d in distances.items()]
    values = USUAL | {"Q_NEWCOUNTRY": 0, "NID_BG": signal, "references": listed}
    return deliver(
        rig, "loop", Origin.non_infill, None, packets.StaffResponsibleDistance.of(values)
    )


def sr_end(rig):
    end = plan_of(rig).end
    return end and (end.kind, round(end.location, 3))


def overridden(mode="FS", **options):
    rig = train(mode, **options)
    rig.driver("override")
    return rig


@clause("4.4.11.1.3", "4.4.11.1.3.1", "4.4.11.1.6.2")
def test_the_national_distance_counts_from_entry_and_trips_the_estimated_front_end():
    rig = train("FS", accuracy=12, nv={"D_NVSTFF": 300, "D_NVOVTRP": 10})
    rig.group()
    rig.move(50)
    rig.wait(1)
    rig.driver("override")
    assert sr_end(rig) == ("SR_end", 362)  # The max safe front end is 12 m ahead, and stays so.
    assert rig.move(349).mode == "SR"
    assert rig.move(351).mode == "TR"
    assert conditions(rig) == ["42"]


@clause("4.4.11.1.3")
@pytest.mark.parametrize(
    ("listed", "content", "mode"),
    [
        (None, [], "SR"),
        ((), [], "TR"),
        (((1, 8),), [], "SR"),
        (((2, 8),), [], "TR"),
        (None, [stop_if_in_sr()], "TR"),
        (None, [stop_if_in_sr(False)], "SR"),
        (((1, 8),), [stop_if_in_sr()], "SR"),
    ],
)
def test_which_groups_trip(listed, content, mode):
    assert train("SR", sr_balise_list=listed).group(*content, NID_BG=8).mode == mode


@clause("6.6.2.2.1", "6.6.2.2.2")
def test_in_system_version_1_the_list_does_not_excuse_stop_if_in_sr():
    rig = train("SR", sr_balise_list=((1, 8), (1, 9)), system_version="1.0")
    assert rig.group(NID_BG=9, version="1.0").mode == "SR"
    assert rig.group(stop_if_in_sr(), NID_BG=8, version="1.0").mode == "TR"


@clause("4.4.11.1.5", "4.4.11.1.6.3", "4.4.11.1.3.1", "3.11.7.1.3")
def test_the_driver_sets_speed_and_distance_at_standstill():
    rig = train("SR")
    rig.move(40)
    rig.driver("enter_sr_limits", speed=60 * KMH, distance=100)
    assert (sr_end(rig), limit_at(rig)) == (None, None)
    rig.wait(1)
    rig.driver("enter_sr_limits", speed=60 * KMH, distance=100)
    assert (sr_end(rig), limit_at(rig)) == (("SR_end", 140), 60)


@clause("4.4.11.1.5.2")
@pytest.mark.parametrize(
    ("values", "taken"),
    [
        ({"speed": 600 * KMH, "distance": 100_000}, True),
        ({"speed": 0, "distance": 0}, True),
        ({"speed": 605 * KMH}, False),
        ({"speed": 42 * KMH}, False),
        ({"speed": "fast"}, False),
        ({"distance": 100_001}, False),
        ({"distance": 1.5}, False),
        ({"distance": -1}, False),
        ({"distance": float("nan")}, False),
        ({}, False),
    ],
)
def test_range_and_resolution_of_the_limits(values, taken):
    rig = train("SR")
    rig.driver("enter_sr_limits", **values)
    assert (not refusals(rig)) == taken


@clause("4.4.11.1.5.1")
@pytest.mark.parametrize(("then", "braked"), [([], True), (["cancel_entry"], False)])
def test_moving_during_the_entry_brakes(then, braked):
    rig = train("SR")
    for action in ["select_sr_limits", *then]:
        rig.driver(action)
    rig.move(1)
    assert ("moved_in_sr_entry" in brakes(rig)) == braked


@clause("4.4.11.1.6.4", "4.4.11.1.3.1", "3.6.7.5")
def test_the_last_distance_counts_from_where_it_is_given():
    rig = train("SR", "L2")
    rig.driver("enter_sr_limits", distance=1000)
    rig.move(30)
    authorise(rig, 100)
    assert sr_end(rig) == ("SR_end", 130)
    authorise(rig, 32767)
    assert sr_end(rig) is None


@clause("4.4.11.1.6.2")
def test_a_distance_from_the_rbc_outlasts_the_entry_into_sr():
    rig = train("PT", "L2", rbc=(1, 1), nv={"D_NVSTFF": 300})
    rig.driver("start")
    authorise(rig, 100)
    assert rig.driver("ack_mode").mode == "SR"
    assert sr_end(rig) == ("SR_end", 100)


@clause("4.4.11.1.6.6")
@pytest.mark.parametrize(("listed", "mode"), [(None, "SR"), ((8,), "SR"), ((9,), "TR")])
def test_a_new_distance_replaces_or_deletes_the_list(listed, mode):
    rig = train("SR", "L2", sr_balise_list=((1, 9),) if mode == "SR" else ((1, 8),))
    authorise(rig, 1000, *([groups(packets.StaffResponsibleBalises, *listed)] if listed else []))
    assert rig.group(NID_BG=8).mode == mode


@clause("4.4.11.1.3.1")
def test_a_loop_gives_the_distance_from_the_lrbg():
    rig = train("SR")
    rig.move(30)
    from_loop(rig, 9, g5=700)
    assert sr_end(rig) is None
    from_loop(rig, 9, g5=700, g1=400)
    assert sr_end(rig) == ("SR_end", 400)


@clause("4.4.11.1.6.7")
def test_a_loop_is_ignored_behind_its_main_signal():
    rig = train("SR")
    from_loop(rig, 9, g1=400)
    rig.group(NID_BG=9)
    from_loop(rig, 9, g9=50)
    assert sr_end(rig) == ("SR_end", 400)
    from_loop(rig, 10, g9=50)
    assert sr_end(rig) == ("SR_end", 50)


@clause("5.8.3.8")
def test_override_rejects_a_loops_distance():
    rig = overridden("SR")
    from_loop(rig, 9, g1=400)
    assert sr_end(rig) is None


@clause("4.4.11.1.6.5", "3.6.7.5")
def test_override_brings_back_the_national_values():
    rig = train("SR", nv={"D_NVSTFF": 300})
    rig.driver("enter_sr_limits", speed=10 * KMH, distance=50)
    rig.move(20, 10)
    rig.wait(1)
    rig.driver("override")
    assert (sr_end(rig), plan_of(rig).mode_speed) == (("SR_end", 320), None)


@clause("5.8.2.1")
@pytest.mark.parametrize(("speed", "mode"), [(20, "SR"), (21, "FS")])
def test_override_needs_a_low_speed(speed, mode):
    rig = train("FS", nv={"V_NVALLOWOVTRP": 20 * KMH})
    rig.move(5, speed)
    assert rig.driver("override").mode == mode


@clause("5.8.2.1")
def test_override_needs_level_2_in_stand_by_and_train_data_outside_shunting():
    for rig in (ready("L1"), train("PT", train_data_valid=False)):
        rig.driver("override")
        assert refusals(rig) == [("select_override", "5.8.2.1")]
    assert overridden("SH", train_data_valid=False).out.desk.override


@clause("5.8.3.1", "5.8.2.3")
@pytest.mark.parametrize(
    ("mode", "after"), [("FS", "SR"), ("PT", "SR"), ("SH", "SH"), ("UN", "UN"), ("SN", "SN")]
)
def test_the_mode_after_override(mode, after):
    out = overridden(mode).out
    assert (out.mode, out.desk.override) == (after, True)


@clause("3.11.10.1", "5.8.3.6", "5.8.3.7", "5.8.4.1", "4.4.11.1.7")
def test_override_and_its_speed_last_for_the_national_time():
    rig = overridden()
    assert (rig.wait(59.5).desk.override, limit_at(rig)) == (True, 30)
    assert (rig.wait(1).desk.override, limit_at(rig)) == (False, None)


@clause("5.8.3.6")
def test_level_ntc_has_no_override_speed():
    assert limit_at(overridden("SH", level="NTC")) is None
    assert limit_at(overridden("SH", level="L0")) == 30


@clause("5.8.4.1", "5.8.3.9")
def test_override_lasts_for_the_national_distance_from_its_last_selection():
    rig = overridden()
    rig.move(150, 25)
    rig.wait(30)
    rig.driver("override")
    assert rig.move(349, 25).desk.override
    assert not rig.move(351).desk.override


@clause("5.8.3.7.2")
def test_override_is_no_longer_shown_in_level_ntc():
    rig = overridden("UN")
    assert not rig.group(order(NOW, 7)).desk.override
    assert rig.group(order(NOW, "L1")).mode == "SR"


@clause("5.8.3.1.1", "5.8.4.1", "5.8.3.6")
def test_passing_the_former_eoa_with_the_min_safe_antenna_ends_override_without_a_trip():
    rig = train("SR", accuracy=12, equipment={"antenna_to_front": 5})
    rig.group(*authority(length=50))  # The antenna is over the group at 0 m.
    rig.wait(1)
    rig.driver("override")
    assert rig.move(61).desk.override
    assert not rig.move(63).desk.override
    assert rig.move(100).mode == "SR"


@clause("5.8.3.1.1")
def test_the_former_eoa_trips_once_override_has_ended():
    rig = overridden(eoa=50)
    rig.wait(61)
    assert rig.move(49).mode == "SR"
    assert rig.move(51).mode == "TR"
    assert (conditions(rig), "former EOA" in rig.out.desk.trip_reason) == (["43"], True)


@clause("5.8.1.9")
def test_a_closer_temporary_eoa_is_the_one_to_pass():
    rig = train("SR")
    rig.group(*authority(area("SH", 50)))
    rig.wait(1)
    rig.driver("override")
    rig.wait(61)
    assert rig.move(51).mode == "TR"


@clause("5.8.3.1.1", "4.4.11.1.8")
@pytest.mark.parametrize(("located", "passed_at"), [(True, 3 + 12 + 5), (False, 5)])
def test_from_post_trip_the_former_eoa_is_the_front_end(located, passed_at):
    fitted = {"antenna_to_front": 5}
    rig = train("SR" if located else "TR", lrbg=None, accuracy=12, equipment=fitted)
    if located:
        rig.group(stop_if_in_sr())
    rig.wait(1)
    rig.driver("ack_trip")
    rig.driver("override")
    assert rig.move(passed_at - 0.5).desk.override
    assert not rig.move(passed_at + 0.5).desk.override


@clause("5.8.3.1.3", "5.8.4.1", "5.8.4.2")
def test_stop_if_in_sr_ends_override_and_deletes_the_former_eoa():
    rig = overridden(eoa=50)
    out = rig.group(stop_if_in_sr())
    assert (out.mode, out.desk.override) == ("SR", False)
    assert rig.move(60).mode == "SR"


@clause("5.8.3.1.3")
def test_leaving_sr_deletes_the_former_eoa():
    rig = overridden(eoa=50)
    rig.group(order(NOW, "L0"))
    rig.driver("ack_level")
    rig.wait(1)
    rig.driver("override")
    rig.group(order(NOW, "L1"))
    rig.wait(61)
    assert rig.move(60).mode == "SR"


@clause("A.3.5.2")
def test_a_group_read_just_in_rear_of_the_former_eoa_is_taken_before_that_is_passed():
    rig = overridden(eoa=50)
    rig.wait(61)
    rig.move(46)
    first = rig.telegram(*authority(), NID_BG=7)
    rig.balises([first], at=[46])
    last = rig.telegram(N_PIG=1, NID_BG=7)
    rig.inputs.odometer, rig.inputs.time = 51, rig.inputs.time + 1
    assert rig.settle(balises=(Balise(last, 49),)).mode == "FS"


@clause("5.8.4.1")
@pytest.mark.parametrize(("main", "mode", "active"), [(0, "SR", True), (160, "FS", False)])
def test_only_a_proceed_aspect_ends_override(main, mode, active):
    rig = overridden()
    rig.group(ma(0 if main == 0 else 1000, main=main), *track())
    assert (rig.out.mode, Inside(rig).signals.override == "active") == (mode, active)


@clause("5.8.4.1", "5.8.4.2")
def test_override_passes_one_group_that_would_trip():
    for rig, content in [
        (overridden("SH"), [danger_for_sh()]),
        (overridden("SR", sr_balise_list=()), []),
    ]:
        assert not rig.group(*content).emergency_brake
        assert rig.group(*content).mode == "TR"


@clause("5.8.4.1")
def test_passing_the_former_sr_distance_ends_override():
    rig = train("SR")
    rig.driver("enter_sr_limits", distance=20)
    rig.driver("override")
    assert rig.move(19).desk.override
    out = rig.move(25)
    assert (out.mode, out.desk.override) == ("SR", False)
