"""The checks of a radio message, acknowledgements, and T_NVCONTACT (3.16.3, 3.16.4)."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.model.codec.bits import Bits
from etcs.model.contract import Level, Mode
from etcs.model.interface.cycle import RadioEvent
from etcs.onboard import Inputs, OnBoard, Start
from etcs.telegrams import packets

from helpers.authorities import end_of, ma, track, tsr
from helpers.radios import (
    RBC,
    UNKNOWN,
    Radio,
    level_order,
    lrbg,
    report_parameters,
    session_order,
    unconnected,
)

STOP = {"name": "UnconditionalEmergencyStop", "NID_EM": 1}


def errors(rig):
    return [report[4]["M_ERROR"] for report in rig.every(136) if 4 in report]


def silent(reaction, **start):
    return Radio(national={"T_NVCONTACT": 20, "M_NVCONTACT": reaction}, **start)


@pytest.mark.clause("3.16.3.5.1", "3.16.3.5.3", "3.10.3.2")
def test_a_message_is_acknowledged_by_its_stamp_even_if_the_filters_reject_it():
    rig = Radio(mode=Mode.SR)
    rig.wait(5)
    rig.hear("EmergencyStopRevocation", NID_EM=1, M_ACK=1, T_TRAIN=432)
    assert rig.verdicts("stop_revocation") == ["rejected"]
    assert (rig.news(), rig.last(146)["T_TRAIN_request"]) == ([146], 432)


@pytest.mark.clause("3.16.3.3.3", "3.16.3.1.1.2", "3.16.1.4")
@pytest.mark.parametrize("stamp", [99, 100, 2**32 - 1])
def test_a_message_out_of_sequence_is_rejected_and_reported(stamp):
    rig = Radio(time=2)
    rig.general(T_TRAIN=100)
    assert rig.hear(**STOP, T_TRAIN=stamp, M_ACK=1).mode == "FS"
    assert (rig.news(), errors(rig)) == ([136], [4])


@pytest.mark.clause("3.16.3.1.1", "3.16.3.1.1.2", "3.16.1.1")
@pytest.mark.parametrize("fault", ["long", "short", "unknown", "misplaced", "from the train"])
def test_an_inconsistent_message_is_rejected_and_reported(fault):
    rig = Radio()
    stop = rig.message(**STOP, M_ACK=1)
    data = {
        "long": stop + Bits(0, 8),
        "short": stop.resized(stop.size - 8, 0),
        "unknown": Bits(stop.value | 100 << stop.size - 8, stop.size),
        "misplaced": rig.message("GeneralMessage", ma(100, level=2), M_ACK=1),
        "from the train": rig.message("SessionInitiation", NID_ENGINE=1),
    }[fault]
    assert rig.indicate("data", data=data).mode == "FS"
    assert (rig.news(), errors(rig), end_of(rig)[0]) == ([136], [3], 5000)


@pytest.mark.clause("3.17.3.11")
def test_an_unknown_message_of_a_later_version_is_no_error():
    rig = unconnected()
    rig.group(session_order())
    rig.indicate("connected")
    rig.hear("SystemVersion", M_VERSION=49)
    rig.news()
    stop = rig.message(**STOP)
    rig.indicate("data", data=Bits(stop.value | 100 << stop.size - 8, stop.size))
    assert (rig.news(), rig.logged("ignored")[-1].clause) == ([], "3.17.3.11")


@pytest.mark.clause("3.16.3.2.3")
def test_the_clock_wraps_around_without_effect():
    rig = silent("trip_reaction", time=(2**32 - 1) / 100 - 25)
    for _ in range(5):
        rig.wait(10)
        rig.general(M_ACK=1)
    assert (rig.out.mode, rig.news()) == ("FS", [146] * 5)
    assert [message["T_TRAIN"] for message in rig.every(146)][2:] == [500, 1500, 2500]
    assert rig.wait(21).mode == "TR"


@pytest.mark.clause("3.16.3.3.2")
def test_messages_of_one_cycle_have_rising_stamps():
    rig = Radio()
    rig.hear(**STOP, M_ACK=1)
    stamps = [rig.last(number)["T_TRAIN"] for number in rig.news()]
    assert len(stamps) == 3
    assert stamps == sorted(set(stamps))


@pytest.mark.clause("3.16.3.4.1", "3.16.3.4.2", "3.16.3.4.4")
def test_silence_counts_from_the_stamp_and_can_trip():
    rig = silent("trip_reaction")
    rig.wait(10)
    rig.general(T_TRAIN=500)
    assert rig.wait(15).mode == "FS"
    assert rig.wait(0.1).mode == "TR"
    assert any("no radio message" in text for text in rig.notices())


@pytest.mark.clause("3.16.3.4.4")
def test_the_driver_is_told_of_the_silence_that_ends_automatic_driving():
    values = {"T_NVCONTACT": 20, "M_NVCONTACT": "apply_brake"}
    start = Start(
        mode=Mode.AD,
        level=Level.L2,
        train_data_valid=True,
        eoa=5000,
        lrbg=(1, 1),
        rbc=(1, 1),
        national_values=values,
    )
    onboard = OnBoard(start)
    cycles = (Inputs(time=t, odometer=t, speed=1, ato_requests_ad=True) for t in range(22))
    *_, before, after = map(onboard.step, cycles)
    assert (before.mode, after.mode, after.service_brake) == ("AD", "FS", True)
    assert after.texts == ["communication error: no radio message for 20 s"]


def test_a_stamp_from_the_future_does_not_put_off_the_reaction():
    rig = silent("trip_reaction")
    rig.general(T_TRAIN=100_000)
    assert rig.wait(21).mode == "TR"


@pytest.mark.clause("3.16.3.4.2", "3.14.1.7", "3.16.4.1")
def test_a_new_message_releases_the_brake_and_the_error_is_reported():
    rig = silent("apply_brake")
    assert rig.move(220, kmh=36).service_brake
    assert errors(rig) == []
    assert not rig.general().service_brake
    assert (errors(rig), end_of(rig)[0]) == ([5], 5000)


@pytest.mark.clause("3.16.3.4.5", "3.14.1.7")
def test_at_standstill_the_brake_is_released_and_the_authority_ends():
    rig = silent("apply_brake")
    rig.move(220, kmh=36)
    rig.wait(1)
    assert rig.logged("release")[0].details["reason"] == "radio_silence"
    assert end_of(rig)[0] == 220


@pytest.mark.clause("3.16.3.4.3")
def test_a_minute_later_the_connection_is_set_up_again():
    rig = silent("no_reaction")
    out = rig.wait(80)
    assert (out.mode, out.service_brake, rig.notices(), rig.news()) == ("FS", False, [], [])
    rig.wait(1)
    rig.indicate("connected")
    assert rig.news() == ["disconnect", "connect"]


@pytest.mark.clause("3.16.3.4.1.1")
def test_with_no_session_silence_counts_from_the_change_of_level():
    rig = silent("trip_reaction", level=Level.L1, rbc=None)
    rig.wait(100)
    rig.group(level_order(3))
    assert (rig.out.level, rig.wait(19).mode, rig.wait(2).mode) == ("L2", "FS", "TR")


@pytest.mark.clause("3.16.3.4.1.3")
def test_silence_in_a_radio_hole_counts_from_its_end():
    rig = silent("trip_reaction")
    rig.in_hole(500)
    assert rig.move(680, kmh=36).mode == "FS"
    assert rig.move(780).mode == "TR"


@pytest.mark.clause("3.16.4.1", "3.6.5.1.4")
def test_an_error_waits_for_the_connection():
    rig = Radio()
    rig.indicate("lost")
    rig.balises([rig.telegram(NID_BG=9, Q_LINK=0), None])
    rig.move(40)
    assert errors(rig) == []
    rig.indicate("connected")
    assert errors(rig) == [2]


@pytest.mark.clause("3.6.3.1.3", "3.6.3.1.1")
def test_information_for_the_other_direction_is_ignored():
    rig = Radio()
    profile = {"D_MAMODE": 0, "M_MAMODE": 0, "V_MAMODE": 127, "L_MAMODE": 99, "L_ACKMAMODE": 0}
    on_sight = packets.ModeProfile.of(
        {"Q_DIR": 1, "Q_SCALE": 1, "areas": [profile | {"Q_MAMODE": 0}]}
    )
    rig.hear("MovementAuthority", replace(ma(900, level=2), Q_DIR=0), on_sight)
    rig.hear("ShorteningRequest", replace(ma(900, level=2), Q_DIR=0))
    rig.hear("ConditionalEmergencyStop", NID_EM=1, Q_DIR=0, D_EMERGENCYSTOP=50)
    assert (rig.out.mode, end_of(rig)[0], rig.news(), rig.logged("accepted")) == (
        "FS",
        5000,
        [],
        [],
    )


@pytest.mark.clause("3.6.3.1.4")
def test_against_a_single_balise_only_information_for_both_directions_counts():
    rig = Radio()
    rig.balises([rig.telegram(NID_BG=9, N_TOTAL=0)])
    rig.move(30)
    rig.general(tsr(100, 10, 40), NID_LRBG=lrbg(9))
    rig.general(replace(tsr(100, 10, 40), Q_DIR=2), NID_LRBG=lrbg(9))
    assert rig.verdicts("tsr") == ["accepted"]


@pytest.mark.clause("3.6.2.2.1", "7.5.1.22")
@pytest.mark.parametrize("shift", [-40, 40])
def test_distances_count_from_the_named_lrbg_and_its_shift(shift):
    rig = Radio()
    rig.move(100)
    rig.group()
    rig.hear("ShiftedMovementAuthority", ma(900, level=2), D_REF=shift)
    assert end_of(rig)[0] == 900 + shift


@pytest.mark.clause("3.6.2.2.2")
@pytest.mark.parametrize("group", [lrbg(77), UNKNOWN])
def test_without_a_known_lrbg_only_what_has_no_location_counts(group):
    rig = Radio()
    both_ways = [replace(packet, Q_DIR=2) for packet in (ma(900, level=2), *track())]
    rig.hear("MovementAuthority", *both_ways, report_parameters(when=0), NID_LRBG=group)
    assert (end_of(rig)[0], rig.news()) == (5000, [136])
    assert rig.hear(**STOP, NID_LRBG=group).mode == "TR"


def test_a_grant_of_shunting_of_version_1_breaks_no_assumption():
    rig = Radio(version="1.0")
    rig.driver("select_sh")
    assert rig.ask(130, "ShuntingAuthorised", tsr(10, 10, 20), report_parameters()).mode == "SH"
    assert (rig.verdicts("tsr"), rig.logged("violation")) == (["accepted"], [])


def test_messages_that_arrive_together_are_taken_in_order():
    rig = Radio()
    queue = [rig.message("MovementAuthority", ma(end, level=2)) for end in (900, 800, 700)]
    rig.settle(radio=tuple(RadioEvent("data", RBC, data) for data in queue))
    assert end_of(rig)[0] == 700


@settings(max_examples=60, deadline=None)
@given(st.data(), st.sampled_from(["2.0", "3.0"]))
def test_no_corruption_raises_or_breaks_a_claim(data, version):
    rig = Radio(version=version)
    contents = [ma(900, level=2), *track(), level_order(2, 500), report_parameters(1, 5, 0)]
    for name, *held in (["MovementAuthority", *contents], ["GeneralMessage", session_order()]):
        bits = rig.message(name, *held)
        flips = data.draw(st.sets(st.integers(0, bits.size - 1), max_size=3))
        rig.indicate("data", data=Bits(bits.value ^ sum(1 << n for n in flips), bits.size))
        rig.move(rig.inputs.odometer + 10)
    assert not rig.logged("violation")
