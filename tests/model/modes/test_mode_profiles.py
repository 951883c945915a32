"""Mode profiles (3.12.4), and entering their areas (5.7, 5.9, 5.19)."""

import pytest

from etcs.model.contract import Origin, Situation
from etcs.model.kernel.messages import Message
from etcs.telegrams import packets

from helpers.authorities import ma, plan_of
from helpers.cabs import (
    area,
    authority,
    brakes,
    conditions,
    danger_for_sh,
    groups,
    limit_at,
    refusals,
    temporary_ends,
    train,
)
from helpers.inside import Inside

clause = pytest.mark.clause


def given(*areas, mode="SR", accuracy=0, more=(), **options):
    rig = train(mode, accuracy=accuracy)
    rig.group(*authority(*areas, **options), *more)
    return rig


def infill(rig, reference, *content):
    inside = Inside(rig)
    anchor = inside.position.anchor_of(inside.position.lrbg, reference)
    message = Message(
        medium="loop", origin=Origin.infill, time=inside.state.time, packets=content, anchor=anchor
    )
    inside.inbox.append(message)
    return rig.settle()


@clause("3.12.4.6", "5.9.6.1.1", "5.19.6.1.1", "4.4.12.1.2", "4.4.19.1.2")
@pytest.mark.parametrize("mode", ["OS", "LS"])
def test_full_supervision_follows_once_the_min_safe_front_end_has_left(mode):
    rig = given(area(mode, 0, 200), accuracy=12, length=1000)
    assert rig.driver("ack_mode").mode == mode
    assert rig.move(211, 25).mode == mode
    assert rig.move(213).mode == "FS"
    assert conditions(rig) == [{"OS": "75", "LS": "76"}[mode]]


@clause("3.12.4.3")
def test_a_new_ma_deletes_the_profile():
    rig = given(area("OS", 0, 500))
    rig.driver("ack_mode")
    assert rig.group(*authority()).mode == "FS"


@clause("3.12.4.5", "5.7.3.6", "5.9.3.7", "5.19.3.7")
@pytest.mark.parametrize("mode", ["OS", "LS", "SH"])
def test_an_area_begins_for_the_max_safe_front_end(mode):
    rig = given(area(mode, 100, 200), accuracy=12)
    assert rig.move(87).mode == "FS"
    out = rig.move(89)
    assert (out.mode, out.requests) == (mode, (mode,))


@clause("5.7.2.3", "5.9.2.3", "5.19.2.3")
@clause("5.7.2.4", "5.7.3.7", "5.9.2.4", "5.9.3.8", "5.19.2.4", "5.19.3.8", "3.14.1.7.3")
@pytest.mark.parametrize("mode", ["OS", "LS", "SH"])
def test_five_seconds_without_acknowledgement_brake_until_it_comes(mode):
    rig = given(area(mode, 0, 200))
    assert (rig.out.mode, rig.out.requests) == (mode, (mode,))
    assert not rig.wait(4.9).service_brake
    assert rig.wait(0.2).service_brake
    assert brakes(rig) == {f"{mode.lower()}_unacknowledged"}
    assert not rig.driver("ack_mode").service_brake


@clause("5.7.3.2", "5.7.3.3", "5.7.3.5", "5.9.3.2", "5.9.3.4", "5.9.3.6")
@clause("5.19.3.2", "5.19.3.4", "5.19.3.6")
@pytest.mark.parametrize("mode", ["OS", "LS", "SH"])
def test_the_mode_is_proposed_in_the_rectangle_of_acknowledgement(mode):
    rig = given(area(mode, 1000, 200, speed=20, ack=900), accuracy=12)
    assert rig.move(99, 20).requests == ()
    assert rig.move(110, 25).requests == ()
    assert rig.move(115, 20).requests == (mode,)
    assert rig.move(120, 25).requests == (mode,)
    rig.move(125, 20)
    out = rig.driver("ack_mode")
    assert (out.mode, out.requests, limit_at(rig)) == (mode, (), 20)


@clause("3.12.4.3")
@pytest.mark.parametrize("mode", ["OS", "LS", "SH"])
def test_a_proposal_goes_with_its_area(mode):
    rig = given(area(mode, 500, 100, ack=499))
    rig.group(*authority(area(mode, 497, 100, ack=499)))
    assert [event.details["target"] for event in rig.logged("procedure")] == ["proposed"]
    assert rig.group(*authority(area(mode, 1500, 100, ack=100))).requests == ()


@clause("5.9.2.7", "5.19.2.7")
@pytest.mark.parametrize("mode", ["OS", "LS"])
def test_a_profile_for_the_current_mode_asks_nothing(mode):
    rig = given(area(mode, 0, 200))
    rig.driver("ack_mode")
    out = rig.group(*authority(area(mode, 0, 300)))
    assert (out.mode, out.requests) == (mode, ())


@clause("5.9.2.2", "5.19.2.2", "3.6.3.2.4")
@pytest.mark.parametrize(("first", "second"), [("OS", "LS"), ("LS", "OS")])
def test_the_furthest_overlapped_area_decides(first, second):
    rig = given(area(first, 50, 50), area(second, 50, 100), accuracy=12)
    assert rig.move(40).mode == first
    rig.driver("ack_mode")
    assert rig.move(87).mode == first
    assert rig.move(89).mode == second


@clause("A.3.5.1")
def test_backing_undoes_neither_entering_nor_leaving():
    rig = given(area("OS", 20, 20))
    rig.move(20.5)
    rig.driver("ack_mode")
    assert rig.move(19.5).mode == "OS"
    rig.move(40.5)
    assert rig.move(39.5).mode == "FS"


@clause("3.12.4.2")
def test_the_length_of_a_shunting_area_is_ignored():
    rig = given(area("SH", 0, 1), accuracy=0)
    assert rig.out.mode == "SH"


@clause("3.12.4.7")
@pytest.mark.parametrize(
    ("svl", "options", "expected"),
    [
        (True, {"length": 2000}, 500),
        (False, {"length": 2000}, None),
        (False, {"length": 500, "loa": (40, 1023), "dp": (70, 0)}, 570),
        (False, {"length": 400, "loa": (40, 1023), "dp": (170, 0)}, 500),
    ],
)
def test_the_start_is_a_temporary_eoa(svl, options, expected):
    rig = given(area("OS", 500, 100, svl=svl), **options)
    assert temporary_ends(rig) == [(500, expected)]


@clause("3.12.4.7")
def test_the_temporary_eoa_goes_when_the_mode_is_entered():
    rig = given(area("OS", 500, 100, ack=499), area("SH", 300))
    rig.driver("ack_mode")
    assert temporary_ends(rig) == [(800, None)]


@clause("3.11.7.1.1")
def test_each_area_has_its_own_speed_even_above_the_national_one():
    rig = given(area("OS", 0, 100, speed=50), area("OS", 100, 100), area("OS", 100, 100, speed=10))
    assert [limit_at(rig, at) for at in (50, 150, 250)] == [50, 30, 10]
    assert plan_of(rig).mode_speed is not None


@clause("3.11.7.1.1")
def test_shunting_keeps_the_speed_of_its_order_only_for_that_movement():
    rig = given(area("SH", 0, speed=45))
    rig.driver("ack_mode")
    assert limit_at(rig) == 45
    rig.wait(1)
    for action, values in [("exit_shunting", {}), ("enter_driver_id", {}), ("shunting", {})]:
        rig.driver(action, **values)
    assert (rig.out.mode, plan_of(rig).mode_speed, refusals(rig)) == ("SH", None, [])


@clause("3.12.4.3.1")
def test_infill_replaces_the_profile_only_beyond_its_reference():
    rig = given(area("LS", 0, 900), area("OS", 900, 50))
    rig.driver("ack_mode")
    infill(rig, 100, *authority(area("SH", 500)))
    assert (rig.out.mode, temporary_ends(rig)) == ("LS", [(600, None)])
    assert rig.move(101).mode == "FS"


@clause("3.12.4.3.1")
@pytest.mark.parametrize(("reference", "ends"), [(300, [(400, None)]), (301, [(300, None)])])
def test_infill_deletes_a_shunting_area_only_from_in_rear_of_it(reference, ends):
    rig = given(area("SH", 300))
    infill(rig, reference, *authority(area("OS", 100, 50)))
    assert temporary_ends(rig) == ends


@clause("A.3.4.1.3")
def test_a_time_out_deletes_the_area_beyond_the_new_svl_with_its_acknowledgement_area():
    rig = train("SR")
    timed = ma(300, 1000, timers=[None, (5, 500)])
    rig.group(timed, *authority(area("OS", 400, 100, ack=350))[1:])
    rig.wait(6)
    assert (temporary_ends(rig), rig.move(60).requests) == ([], ())


@clause("A.3.4.1.3")
def test_shortening_to_the_train_leaves_it_in_its_area():
    rig = given(area("OS", 0, 500), accuracy=12)
    rig.driver("ack_mode")
    rig.wait(1)
    Inside(rig).kernel.shortenings.report(Situation.linking_brake)
    assert rig.settle().mode == "OS"
    assert rig.move(4, 1).mode == "OS"


@clause("4.4.8.1.1")
@pytest.mark.parametrize(
    ("listed", "mode"), [(None, "SH"), ((7, 8), "SH"), ((7,), "TR"), ((), "TR")]
)
def test_shunting_passes_only_listed_groups(listed, mode):
    more = [] if listed is None else [groups(packets.ShuntingBalises, *listed)]
    rig = given(area("SH", 0), more=more)
    rig.driver("ack_mode")
    assert rig.group(NID_BG=8).mode == mode


@clause("4.4.8.1.1")
@pytest.mark.parametrize(("stop", "mode"), [(True, "TR"), (False, "SH")])
def test_danger_for_shunting(stop, mode):
    assert train("SH").group(danger_for_sh(stop)).mode == mode


@clause("3.12.4.4")
def test_the_list_goes_with_its_profile():
    rig = given(area("SH", 300), more=[groups(packets.ShuntingBalises, 7)])
    assert Inside(rig).stored("sh_balise_list")
    infill(rig, 200, *authority())
    assert not Inside(rig).stored("sh_balise_list")


@clause("5.6.2.2")
def test_the_drivers_shunting_deletes_the_list_of_an_area_ahead():
    rig = given(area("SH", 300), more=[groups(packets.ShuntingBalises, 7)])
    rig.wait(1)
    rig.driver("shunting")
    assert rig.group(NID_BG=8).mode == "SH"


@clause("3.12.4.4", "3.12.4.3.1")
def test_a_shunting_area_that_infill_replaces_takes_its_list_with_it():
    rig = given(area("SH", 300), more=[groups(packets.ShuntingBalises, 7)])
    infill(rig, 200, *authority(area("SH", 200)))
    assert rig.move(401, 25).mode == "SH"
    assert rig.group(NID_BG=8).mode == "SH"
