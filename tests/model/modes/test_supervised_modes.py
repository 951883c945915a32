"""What each mode supervises and shows (4.4). The margins are those of A.3.1."""

import pytest

from etcs.model.codec.bits import Bits
from etcs.telegrams import packets

from helpers.authorities import USUAL, kmh, tsr
from helpers.cabs import area, authority, brakes, train
from helpers.inside import Inside

clause = pytest.mark.clause


def running(mode, *more, length=1000):
    """Under an MA with a line speed of 120 km/h, and in an area that allows 100 km/h."""
    rig = train("SR")
    areas = [area(mode, 0, length, speed=100)] if mode in ("OS", "LS") else []
    rig.group(*authority(*areas, length=length), *more)
    rig.driver("ack_mode")
    if mode == "AD":
        rig.move(210, 40)
        rig.driver("set_ato_selector", on=True)
        rig.set(ato_requests_ad=True)
        rig.driver("select_ato_engage")
    assert rig.out.mode == mode
    return rig


def run_until_braked(rig, speed, step=5):
    while not (rig.out.service_brake or rig.out.emergency_brake):
        rig.move(rig.inputs.odometer + step, speed)
    return rig.inputs.odometer


@clause("4.4.9.1.5", "4.4.12.1.3", "4.4.19.1.3")
@pytest.mark.parametrize("mode", ["FS", "OS", "LS"])
def test_a_train_below_the_ceiling_is_braked_ahead_of_its_eoa(mode):
    rig = running(mode)
    assert 100 < run_until_braked(rig, 80, step=50) < 1000
    assert (rig.out.mode, brakes(rig)) == (mode, {"speed_and_distance"})


@clause("4.4.9.1.6")
def test_full_supervision_shows_the_speeds_and_the_target():
    shown = running("FS").move(990, 2).speed
    assert (kmh(shown.speed), shown.target_speed, shown.target_distance) == (
        2,
        0,
        pytest.approx(10),
    )
    assert 0 < kmh(shown.permitted) < 120


@clause("4.4.8.1.10", "4.4.11.1.7", "4.4.12.1.4")
@pytest.mark.parametrize(("mode", "limit"), [("SH", 30), ("SR", 40), ("OS", 100)])
def test_the_permitted_speed_is_shown_on_request(mode, limit):
    rig = running(mode) if mode == "OS" else train(mode)
    shown = [rig.out.speed, *(rig.driver("toggle_speed_info").speed for _ in range(2))]
    assert [kmh(each.permitted) for each in shown] == [None, limit, None]


@clause("4.4.10.1.2", "3.11.7.1")
@pytest.mark.parametrize(("national", "ceiling"), [(100, 100), (200, 160)])
def test_unfitted_has_the_lower_of_its_own_and_the_trains_speed(national, ceiling):
    rig = train("UN", nv={"V_NVUNFIT": national / 3.6})
    assert not rig.move(50, ceiling).service_brake
    assert rig.move(100, ceiling + 10).service_brake


@clause("4.4.10.1.3")
def test_unfitted_obeys_a_temporary_restriction():
    rig = train("UN")
    rig.group(tsr(0, 200, 40))
    assert rig.move(10, 46).service_brake


@clause("4.4.10.1.4", "4.4.15.1.6")
def test_unfitted_and_non_leading_show_the_train_speed_alone():
    slave = train("FS")
    slave.set(non_leading_permitted=True)
    slave.driver("select_nl")
    for rig in (train("UN"), slave):
        shown = rig.move(5, 20).speed
        assert (kmh(shown.speed), shown.permitted) == (20, None)


@clause("4.4.16.1.4")
def test_automatic_driving_passes_the_sbi_of_a_target_but_not_its_ebi():
    manual, automatic = running("FS"), running("AD")
    manual.move(210, 40)
    sbi = run_until_braked(manual, 80)
    out = automatic.move(sbi, 80)
    assert (out.mode, out.service_brake, out.speed.status) == ("AD", False, "warning")
    assert run_until_braked(automatic, 80) < 1000
    assert (automatic.out.emergency_brake, automatic.out.mode) == (True, "FS")


@clause("4.4.16.1.4", "4.4.16.1.5")
def test_automatic_driving_shows_the_sbi_and_is_braked_at_that_of_the_ceiling():
    rig = running("AD", length=4900)
    shown = rig.move(250, 122).speed
    assert [kmh(shown.speed), kmh(shown.permitted), kmh(shown.sbi)] == [122, 120, 125.95]
    assert rig.move(300, 127).service_brake


def reversing():
    rig = running(
        "FS",
        packets.ReversingArea(**USUAL, D_STARTREVERSE=0, L_REVERSEAREA=100),
        packets.ReversingSupervision(**USUAL, D_REVERSE=1000, V_REVERSE=4),
    )
    rig.wait(1)
    rig.set(controller="backward")
    rig.driver("ack_rv")
    return rig


@clause("4.4.18.1.6", "4.4.18.1.5")
def test_reversing_has_the_emergency_brake_in_place_of_the_service_brake():
    rig = reversing()
    out = rig.move(-10, 25)
    assert (out.emergency_brake, kmh(out.speed.permitted)) == (False, 20)
    assert rig.move(-20, 26).emergency_brake
    assert not rig.move(-30, 19).emergency_brake


@clause("4.4.18.1.8", "4.4.14.1.3.1")
@pytest.mark.parametrize("make", [reversing, lambda: train("PT")])
def test_a_train_that_may_only_back_is_braked_when_it_runs_forwards(make):
    rig = make()
    rig.set(controller="forward")
    rig.move(rig.inputs.odometer + 3, 5)
    assert brakes(rig) == {"wrong_direction"}


@clause("4.4.18.1.12")
def test_reversing_ignores_a_telegram_of_too_high_a_version():
    rig = reversing()
    known = [rig.telegram(N_PIG=n, NID_BG=7) for n in (1, 0)]
    # M_VERSION begins at the second bit. Setting that turns 3.0 into 7.0.
    future = [Bits(bits.value | 1 << len(bits) - 2, len(bits)) for bits in known]
    out = rig.balises(future, at=[0, -3])
    assert (out.mode, out.texts, out.emergency_brake) == ("RV", [], False)
    assert [event.clause for event in rig.logged("ignored")] == ["3.17.3.5"] * 2


@clause("4.4.6.1.4", "4.4.7.1.6", "4.4.8.1.3", "4.4.15.1.3", "4.4.20.1.4")
@pytest.mark.parametrize(
    ("mode", "valid", "length"),
    [*((mode, False, 18) for mode in ("SB", "SH", "PS", "SL", "NL")), ("SB", True, 200)],
)
def test_without_a_train_the_rear_is_that_of_the_engine(mode, valid, length):
    engine = {"antenna_to_front": 5, "antenna_to_rear": 13}
    lasting = {
        "PS": {"cab": None},
        "SL": {"cab": None, "sleeping_requested": True},
        "NL": {"non_leading_permitted": True},
    }
    rig = train(
        "SH" if mode in ("PS", "NL") else mode.replace("SL", "SB"),
        equipment=engine,
        train_data_valid=valid,
    )
    rig.driver("select_continue_sh")
    rig.set(passive_shunting_permitted=True, **lasting.get(mode, {}))
    rig.driver("select_nl")
    position = Inside(rig).position
    assert (rig.out.mode, position.front_min - position.rear_min) == (mode, length)
