"""Packet 3: when and where its values apply."""

import math

import pytest

from etcs.model.contract import Level, Mode
from etcs.model.interface.setup import Start
from etcs.model.onboard.onboard import OnBoard
from etcs.model.supervision.speed_monitoring import SpeedMonitoring
from etcs.simulation.rig import Rig
from etcs.telegrams import packets

from helpers.authorities import ma, track
from helpers.inside import Inside
from helpers.supervised import KMH, national, on_authority, running, towards


def ceiling(out):
    return round(out.limits.mrsp / KMH)


@pytest.mark.clause("A.3.2")
def test_the_defaults_are_those_of_a_3_2():
    values = dict(
        Inside(running(values={"Q_NVLOCACC": 12, "Q_NVINHSMICPERM": False})).national.values
    )
    rig = running()
    rig.group(national(Q_NVLOCACC=12))
    received = dict(Inside(rig).national.values)
    assert received.pop("M_NVEBCL") == pytest.approx(values.pop("M_NVEBCL"), abs=1e-15)
    assert received == values
    assert values["T_NVCONTACT"] == values["D_NVSTFF"] == math.inf


@pytest.mark.clause("3.18.2.2", "3.18.2.3")
@pytest.mark.parametrize("distance", [32767, 0])
def test_values_may_apply_at_once(distance):
    assert ceiling(running().group(national(V_NVSTFF=12, D_VALIDNV=distance))) == 60


@pytest.mark.clause("3.18.2.3")
def test_values_apply_from_their_location_and_stay_if_the_train_rolls_back():
    rig = running(values={"Q_NVLOCACC": 12})
    rig.group(national(V_NVSTFF=12, D_VALIDNV=1000, Q_SCALE=0))
    assert [ceiling(rig.move(at)) for at in (99, 100, 99)] == [40, 60, 60]


@pytest.mark.clause("3.18.2.4", "3.18.2.5", "3.18.2.10")
def test_a_group_of_another_country_deletes_the_values():
    rig = running()
    rig.group(national(V_NVSTFF=12, countries=[1, 2]))
    assert [ceiling(rig.group(NID_C=country)) for country in (2, 3, 1)] == [60, 40, 40]


@pytest.mark.clause("3.18.2.3", "3.18.2.10")
def test_the_status_tells_values_that_wait_from_those_in_force():
    def status():
        return [Inside(rig).stored(data) for data in ("future_national_values", "national_values")]

    rig = running()
    rig.group(national(V_NVSTFF=12, D_VALIDNV=100))
    assert status() == [True, False]
    rig.move(150)
    assert status() == [False, True]
    rig.group(national(V_NVSTFF=10, D_VALIDNV=100))
    assert status() == [True, True]
    rig.group(national(V_NVSTFF=8))
    assert status() == [False, True]


@pytest.mark.clause("3.18.2.10")
def test_values_of_another_country_no_longer_count_as_stored():
    rig = Rig(Start(mode=Mode.SR, level=Level.L1, train_data_valid=True))
    rig.group(national(V_NVSTFF=12))
    assert Inside(rig).stored("national_values")
    rig.group(NID_C=3)
    assert not Inside(rig).stored("national_values")


@pytest.mark.clause("3.18.2.8.1")
def test_a_new_set_overwrites_one_for_other_countries():
    rig = running()
    rig.group(national(V_NVSTFF=12, countries=[1, 2]))
    rig.group(national(V_NVSTFF=4, countries=[3], D_VALIDNV=50))
    assert ceiling(rig.move(60)) == 20


@pytest.mark.clause("3.18.2.9")
def test_a_new_set_deletes_one_that_is_to_come():
    rig = running()
    rig.group(national(V_NVSTFF=12, D_VALIDNV=100))
    rig.group(national(V_NVSTFF=10, D_VALIDNV=200))
    assert [ceiling(rig.move(at)) for at in (150, 210)] == [40, 50]


@pytest.mark.clause("3.18.2.7", "3.18.2.9")
def test_no_power_keeps_the_values_in_use_and_deletes_those_to_come():
    rig = running()
    rig.group(national(D_NVROLL=500))
    rig.group(national(D_NVROLL=1, D_VALIDNV=100))
    rig.wait(1)
    rig.set(powered=False)
    assert rig.set(powered=True).mode == Mode.SB
    assert not rig.move(300, 10).service_brake


@pytest.mark.parametrize(("start", "roll"), [(900, 9), (1100, 2)])
def test_a_shortened_authority_deletes_values_that_start_beyond_it(start, roll):
    rig = on_authority(ma(2000), *track(), national(D_NVROLL=9, D_VALIDNV=start))
    rig.group(ma(1000))
    rig.group(ma(2000), *track())
    rig.move(1200)
    assert roll == Inside(rig).national.D_NVROLL


@pytest.mark.clause("6.6.3.2.3")
@pytest.mark.parametrize(("operated", "accuracy"), [("2.0", 3), ("1.0", 12)])
def test_an_older_packet_leaves_what_it_does_not_hold_with_its_own_countries(operated, accuracy):
    rig = running(system_version="2.0")
    rig.group(national(Q_NVLOCACC=3, Q_NVGUIPERM=1), version="2.0")
    order = packets.SystemVersionOrder(Q_DIR=1, M_VERSION=16 * int(operated[0]))
    rig.group(order, version="2.0")
    older = national(packets.NationalValuesV1, V_NVSTFF=12, D_VALIDNV=0, countries=[1, 2])
    assert ceiling(rig.group(older, version="1.0")) == 60
    values = Inside(rig).national
    assert (values.Q_NVLOCACC, values.values["Q_NVGUIPERM"]) == (accuracy, True)
    assert ceiling(rig.group(NID_C=2, version="1.0")) == 60
    assert (values.Q_NVLOCACC, values.values["Q_NVGUIPERM"]) == (12, False)


def factors(passenger=(40, 45)):
    speeds = [(0, 50), (2, 45), (4, 40), (6, 35), (8, 30)]
    freight = [{"V_NVKVINT": speed, "M_NVKVINT": factor} for speed, factor in speeds]
    pair = [{"V_NVKVINT": 0, "M_NVKVINT": passenger[0], "M_NVKVINT_high": passenger[1]}]
    sets = [{"Q_NVKVINTSET": 0, "steps": freight}]
    sets += [{"Q_NVKVINTSET": 1, "A_NVP12": 18, "A_NVP23": 22, "steps": pair}]
    lengths = [{"L_NVKRINT": n, "M_NVKRINT": 20 - n} for n in range(5)]
    return national(Q_NVKINT=1, kv_sets=sets, kr_steps=lengths, M_NVKTINT=30)


def svl_of(packet, **train):
    rig = towards(train={"brake_models": (), "brake_percentage": 100} | train)
    rig.group(packet)
    return Inside(rig)[SpeedMonitoring].monitor.route.ends[1]


@pytest.mark.clause("3.13.2.3.7.10", "3.13.2.3.7.11", "3.13.2.3.7.11.1", "3.13.2.3.7.11.3")
@pytest.mark.clause("3.13.2.3.7.12", "3.13.2.3.7.12.1", "3.13.2.3.7.13", "3.13.2.2.4.1")
@pytest.mark.parametrize(("length", "kr"), [(25, 1), (26, 0.95), (100, 0.85), (700, 0.8)])
def test_the_correction_factors_of_a_freight_train(length, kr):
    """By A.3.7.4, 100 % give 0.826 m/s2."""
    bands = [(0, 10, 1), (10, 20, 0.9), (20, 30, 0.8), (30, 40, 0.7), (40, 72, 0.6)]
    distance = sum((b * b - a * a) * KMH**2 / (2 * 0.826 * kv * kr) for a, b, kv in bands)
    svl = svl_of(factors(), brake_position="freight_P", length=length)
    assert 2000 - svl.ebd.location(20) == pytest.approx(distance)


@pytest.mark.clause("3.13.2.3.7.11.4", "3.13.2.3.7.14")
@pytest.mark.parametrize(("percentage", "kv"), [(100, 0.8), (150, 0.9)])
def test_the_correction_factors_of_a_passenger_train(percentage, kv):
    """By A.3.8.1, the basic build-up time is 2.3 + 0.17 * 16 s."""
    svl = svl_of(factors(), brake_percentage=percentage, length=20)
    deceleration = (0.0075 * percentage + 0.076) * kv
    assert 2000 - svl.ebd.location(20) == pytest.approx(200 / deceleration)
    assert svl.rules.T_be == pytest.approx(1.5 * 5.02)


@pytest.mark.clause("3.18.2.5")
def test_a_set_without_correction_factors_brings_their_defaults_back():
    rig = running()
    rig.group(factors())
    rig.group(national())
    assert Inside(rig).national.values["Kt_int"] == 1.1


def test_an_unknown_national_value_is_refused():
    with pytest.raises(ValueError, match="V_NVSTAFF"):
        OnBoard(Start(national_values={"V_NVSTAFF": 1}))
