"""Unsuitable routes (3.12.2) and level crossings (3.12.5, 5.16), which both stop the train."""

import pytest

from etcs.model.braking.train_data import Train
from etcs.model.contract import Mode
from etcs.model.interface.setup import Equipment
from etcs.telegrams import packets

from helpers.authorities import ma
from helpers.cabs import area, profile
from helpers.lineside import NOMINAL, engage_ato, resume, shorter_authority, train
from helpers.supervised import brakes, towards

KMH = 1 / 3.6
LX_SPEED = 20 * KMH
STOCK = {"M_LOADINGGAUGE": 3, "M_AXLELOADCAT": 4, "traction": ((1, 2),)}  # GB, C2, 25 kV
GAUGE = {"Q_SUITABILITY": 0, "M_LINEGAUGE": 0b1011}
AXLE_LOAD = {"Q_SUITABILITY": 1, "M_LINEAXLELOADCAT": 0b101111}
TRACTION = {"Q_SUITABILITY": 2, "M_VOLTAGE": 1, "NID_CTRACTION": 3}


def suitability(*changes):
    elements = [{"D_SUITABILITY": increment} | values for increment, values in changes]
    return packets.RouteSuitability.of(NOMINAL | {"Q_TRACKINIT": 0, "changes": elements})


def engine(*told, **stock):
    return train(*told, equipment=Equipment(train=Train(**STOCK | stock)))


def eoa(rig, after=0):
    out = rig.wait(after) if after else rig.out
    return round(rig.inputs.odometer + out.limits.to_end)


def complaints(rig):
    return [text.partition(": ")[2] for text in rig.out.texts if text.startswith("Route")]


@pytest.mark.clause("3.12.2.3", "3.12.2.4")
@pytest.mark.parametrize(
    ("unsuitable", "suitable", "kind"),
    [
        (GAUGE, {"M_LINEGAUGE": 0b0100}, "loading gauge"),
        (AXLE_LOAD, {"M_LINEAXLELOADCAT": 0b010000}, "axle load"),
        (TRACTION, {"NID_CTRACTION": 2}, "traction system"),
    ],
)
def test_an_unsuitable_route_ends_the_authority(unsuitable, suitable, kind):
    rig = engine(suitability((500, unsuitable)))
    assert complaints(rig) == [kind]
    assert rig.move(480).service_brake
    assert [rig.move(at).mode for at in (511, 513)] == [Mode.FS, Mode.TR]
    rig = engine(suitability((500, unsuitable | suitable)))
    assert (complaints(rig), rig.move(600).mode, rig.logged("brake")) == ([], Mode.FS, [])


def test_increments_of_version_1_may_add_up_to_more_than_15_bits():
    changes = [
        {"D_SUITABILITY": 30000, "Q_SUITABILITY": 1, "M_AXLELOAD": 40},
        {"D_SUITABILITY": 10000, "Q_SUITABILITY": 2, "M_TRACTION": 1},
    ]
    in_decimetres = {"Q_DIR": 1, "Q_SCALE": 0, "Q_TRACKINIT": 0, "changes": changes}
    assert eoa(train(packets.RouteSuitabilityV1.of(in_decimetres), version="1.0")) == 4000


@pytest.mark.clause("3.12.2.3")
@pytest.mark.parametrize("category", range(13))
def test_each_axle_load_category_has_its_own_bit(category):
    told = [
        AXLE_LOAD | {"M_LINEAXLELOADCAT": bits} for bits in (1 << category, 8191 ^ 1 << category)
    ]
    found = [complaints(engine(suitability((500, each)), M_AXLELOADCAT=category)) for each in told]
    assert found == [[], ["axle load"]]


@pytest.mark.clause("3.12.2.10")
def test_without_route_suitability_data_even_a_train_of_no_known_gauge_may_run():
    rig = engine(M_LOADINGGAUGE=0)
    assert (complaints(rig), eoa(rig)) == ([], 9000)
    rig.group(suitability((500, GAUGE | {"M_LINEGAUGE": 0b1111})))
    assert complaints(rig) == ["loading gauge"]
    rig.group(resume(packets.RouteSuitability, 0))
    assert (complaints(rig), eoa(rig)) == ([], 9000)


@pytest.mark.clause("3.12.2.3.1")
def test_an_engine_that_needs_no_power_suits_any_traction_system():
    assert complaints(engine(suitability((500, TRACTION)), traction=((0, None),))) == []


@pytest.mark.clause("3.12.2.4", "3.7.3.1")
def test_the_closest_counts_all_are_shown_and_each_kind_replaces_its_own():
    rig = engine(suitability((500, GAUGE), (300, AXLE_LOAD)))
    assert (complaints(rig), eoa(rig)) == (["loading gauge", "axle load"], 500)
    rig.group(suitability((2000, GAUGE | {"M_LINEGAUGE": 0b1111})))
    assert (complaints(rig), eoa(rig)) == (["axle load"], 800)


@pytest.mark.clause("3.7.3.2", "A.3.4.1.3")
@pytest.mark.parametrize("told", [resume(packets.RouteSuitability, 600), shorter_authority(600)])
def test_suitability_is_deleted_beyond_a_location(told):
    rig = engine(suitability((500, GAUGE), (300, AXLE_LOAD)))
    rig.group(told)
    assert complaints(rig) == ["loading gauge"]


def crossing(identity=1, start=1000, stopping=None, protected=False):
    values = {"NID_LX": identity, "D_LX": start, "L_LX": 30, "Q_LXSTATUS": int(not protected)}
    if not protected:
        values |= {"V_LX": 4, "Q_STOPLX": int(stopping is not None), "L_STOPLX": stopping}
    return packets.LevelCrossing.of(NOMINAL | values)


def ceiling(rig, *places):
    return [round(rig.move(at, kmh=15).limits.mrsp / KMH) for at in places]


@pytest.mark.clause("3.12.5.8", "5.16.1.1", "5.16.3.1")
@pytest.mark.parametrize(("stopping", "kmh"), [(100, 15), (None, 25)])
def test_a_train_that_does_not_stop_or_slow_down_is_tripped(stopping, kmh):
    rig = train(crossing(stopping=stopping))
    assert [rig.move(at, kmh).mode for at in (1011, 1013)] == [Mode.FS, Mode.TR]


@pytest.mark.clause("3.11.9.1", "5.16.1.2", "5.16.1.3", "5.16.1.4", "5.16.2.1")
def test_after_a_stop_in_the_stopping_area_the_crossing_is_passed_at_its_speed():
    rig = train(crossing(stopping=400))
    rig.move(599)
    assert (eoa(rig, after=1), rig.out.open_crossing) == (1000, False)
    rig.move(601)
    assert (eoa(rig, after=1), rig.out.open_crossing) == (9000, True)
    assert ceiling(rig, 602, 1041, 1043) == [20, 20, 160]
    assert not rig.logged("brake")


@pytest.mark.clause("5.16.1.2", "5.16.3.1", "5.16.3.2", "3.13.9.3.5.11", "3.13.9.3.5.12")
@pytest.mark.parametrize(
    ("model", "in_rear"),
    [
        (brakes(1.0, 0.25), 2 * LX_SPEED**2 + 8 * LX_SPEED),
        (brakes(0.25, 0.5), 2 * LX_SPEED**2 + 10 * LX_SPEED + 12),
    ],
)
def test_a_slow_train_need_not_stop(model, in_rear):
    """The P limit for 20 km/h is that of the EOA, or of the SvL and then for the max safe front."""
    rig = towards(9000, train={"brake_models": (model,)}, values={"Q_NVLOCACC": 12})
    rig.group(crossing())
    limit = 1000 - in_rear
    assert ceiling(rig, limit - 0.1, limit + 0.1, 1041, 1043) == [140, 20, 20, 140]
    assert (rig.out.mode, rig.logged("brake")) == (Mode.FS, [])


@pytest.mark.clause("5.16.2.1")
@pytest.mark.parametrize(("stop", "end"), [(990, 9000), (1001, 1000)])
def test_the_stopping_area_ends_at_the_estimated_item_of_the_crossing(stop, end):
    """A second group, without linking, puts the max item 50 m in rear of the estimated one."""
    rig = train(crossing(stopping=100))
    rig.move(500, kmh=5)
    rig.set(under_reading=50.0)
    rig.group()
    rig.move(stop)
    assert eoa(rig, after=1) == end


@pytest.mark.clause("5.16.1.4")
def test_a_crossing_is_shown_when_an_on_sight_area_starts_with_it():
    rig = train(ma(5000), profile(area("OS", 1000, 500, svl=True)), crossing(stopping=100))
    out = rig.move(800, kmh=60)
    assert (out.speed.target_speed, out.open_crossing) == (0, True)


@pytest.mark.clause("5.16.1.4", "5.16.1.5")
def test_the_crossing_is_shown_from_when_it_is_the_target_until_it_is_left():
    rig = train(crossing(stopping=100))
    assert not rig.move(100, kmh=60).open_crossing
    assert rig.move(800).open_crossing
    rig.move(950, kmh=5)
    rig.wait(1)
    assert [rig.move(at, kmh=15).open_crossing for at in (1041, 1042.5, 1041.5)] == [1, 0, 1]


@pytest.mark.clause("3.12.5.2", "3.12.5.3", "5.16.1.5")
def test_each_crossing_is_replaced_alone():
    rig = train(crossing(1, 300), crossing(2, 2000))
    assert rig.move(100, kmh=60).open_crossing
    rig.group(crossing(1, 200, protected=True))
    assert (eoa(rig), rig.out.open_crossing) == (2000, False)


@pytest.mark.clause("A.3.6.2.1")
def test_a_crossing_is_kept_for_300_m_behind_the_train():
    rig = train(crossing())
    ceiling(rig, 978, 1541)
    assert not rig.logged("deleted")
    ceiling(rig, 1543)
    assert [event.details["data"] for event in rig.logged("deleted")] == ["level_crossing"]


@pytest.mark.clause("5.16.1.4")
def test_each_crossing_that_comes_up_ends_automatic_driving():
    rig = train(crossing(1, 1000), crossing(2, 1100))
    engage_ato(rig)
    rig.move(100, kmh=15)
    while not rig.out.open_crossing:
        rig.move(rig.inputs.odometer + 5)
    assert rig.out.mode == Mode.FS
    rig.move(1000)
    rig.move(1080)
    assert [e.details["crossing"] for e in rig.logged("condition") if e.clause == "5.16.1.4"] == [
        "level crossing 1",
        "level crossing 2",
    ]
