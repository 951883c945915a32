"""System versions, virtual balise covers and the alarm of the antenna."""

import pytest

from etcs.model.codec.bits import Bits
from etcs.model.codec.records import UnknownPacket
from etcs.model.data.system_version import OperatedVersion
from etcs.telegrams import packets

from helpers.groups import BOTH, Train, link, probe, supervised

DAY = 24 * 3600
MARKER = packets.VirtualBaliseCoverMarker(NID_VBCMK=9)


def order(x):
    return packets.SystemVersionOrder(Q_DIR=1, M_VERSION=x << 4)


def of_version(data, x):
    """M_VERSION follows the first bit (8.4.2.1)."""
    shift = data.size - 8
    return Bits(data.value & ~(127 << shift) | x << 4 << shift, data.size)


def national(train, country, distance=0):
    """A packet 3 of version 1 for one country."""
    layout = packets.NationalValuesV1
    values = dict.fromkeys((slot.name for slot in layout.SLOTS), 1)
    return layout.of(values | {"D_VALIDNV": distance, "countries": [country]})


def cover(days=None, country=1):
    values = {"Q_DIR": BOTH, "NID_VBCMK": 9, "NID_C": country, "T_VBC": days}
    return packets.VirtualBaliseCoverOrder(Q_VBCO=int(days is not None), **values)


@pytest.mark.clause("3.17.2.3", "3.17.2.1", "3.17.2.1.1", "3.17.2.2")
def test_the_version_rises_to_the_highest_of_a_group_and_does_not_fall():
    train = Train(system_version="1.0")
    assert train.out.system_version == "1.1"
    train.balises([train.telegram(version="1.0"), train.telegram(version="2.0", N_PIG=1)])
    assert train.out.system_version == "2.3"
    assert train.pair(20, 2, version="1.1").system_version == "2.3"


@pytest.mark.clause("3.17.2.5", "3.17.2.4", "3.17.2.7", "3.17.2.9", "3.17.2.9.1")
def test_an_order_sets_a_supported_version_which_outlasts_no_power():
    train = Train()
    assert train.pair(0, 1, order(4)).system_version == "3.0"
    assert train.pair(10, 2, order(1)).system_version == "1.1"
    train.set(powered=False, speed=0)
    assert train.set(powered=True).system_version == "1.1"


@pytest.mark.clause("3.17.2.6")
def test_a_group_outside_the_area_of_the_national_values_sets_its_version():
    train = Train()
    assert train.pair(0, 1, national(train, 1), version="1.0").system_version == "3.0"
    assert train.pair(20, 2, national(train, 2), version="1.0", NID_C=2).system_version == "3.0"
    assert train.pair(40, 3, version="2.0", NID_C=3).system_version == "2.3"


@pytest.mark.clause("3.17.2.8")
def test_in_level_2_the_version_of_the_rbc_prevails():
    train = supervised(level="L2", rbc=(1, 1), system_version="2.1")
    assert train.pair(50, 2).system_version == "2.3"
    assert train.pair(90, 3, order(1)).system_version == "2.3"


@pytest.mark.clause("3.17.2.8.1", "3.17.2.8.2", "3.17.2.8")
@pytest.mark.parametrize(("level", "to", "x"), [("L1", 3, 2), ("L2", 2, 1)])
def test_a_group_that_orders_a_level_counts_under_the_version_of_that_level(level, to, x):
    train, versions = supervised(level=level, rbc=(1, 1), system_version="2.1"), []
    assert train.out.system_version == {"L1": "3.0", "L2": "2.3"}[level]
    train.inside.hooks.take.insert(0, lambda _: versions.append(train.inside[OperatedVersion].x))
    now = {"D_LEVELTR": 32767, "levels": [{"M_LEVELTR": to, "L_ACKLEVELTR": 0}]}
    train.pair(50, 2, order(1), packets.LevelTransitionOrder.of({"Q_DIR": 1, "Q_SCALE": 1} | now))
    assert (versions[0], train.out.level != level) == (x, True)


@pytest.mark.clause("3.17.3.4")
def test_a_rejected_message_leaves_the_version():
    train = supervised(link(500, 2))
    assert train.pair(50, 9, order(1)).system_version == "3.0"
    assert train.pair(70, 9, order(1), Q_LINK=0).system_version == "1.1"


@pytest.mark.clause("3.17.3.5", "3.17.3.3")
@pytest.mark.parametrize(
    ("mode", "level", "x", "then"),
    [("SR", "L1", 4, "TR"), ("SR", "L2", 7, "TR"), ("UN", "L0", 4, "UN"), ("SR", "L1", 0, "SR")],
)
def test_a_version_that_is_not_supported_is_ignored_and_if_higher_trips(mode, level, x, then):
    train = Train(mode, level)
    train.balises([of_version(train.telegram(probe(), N_TOTAL=0), x)])
    assert (train.run(20).mode, train.probes, train.errors, train.lrbg) == (then, [], [], None)


@pytest.mark.clause("3.17.3.11")
def test_an_unknown_packet_is_skipped_in_a_later_version_only():
    train = Train()
    unknown = UnknownPacket(NID_PACKET=222, Q_DIR=BOTH, OTHER_DATA=Bits(5, 9))
    data = train.telegram(unknown, probe(), version="3.1", N_TOTAL=0)
    train.balises([data, of_version(data, 3)], [0, 30])
    assert (train.probes, train.errors) == ([1], [1])


@pytest.mark.clause("3.15.9.3", "3.15.9.3.1", "3.15.9.1", "4.8.2.3")
def test_a_covered_balise_is_as_good_as_absent():
    train = Train("SR", "L1")
    train.pair(0, 1, cover(1))
    train.pair(10, 2, probe(2))
    covered = train.telegram(MARKER, probe(3), NID_BG=3)
    old = packets.VirtualBaliseCoverMarkerV1(Q_DIR=BOTH, NID_VBCMK=9)
    cut_short = covered.resized(70, 0)
    train.balises([covered, of_version(covered, 5), cut_short, train.telegram(old, version="1.1")])
    assert (train.run(60).mode, train.probes, train.errors, train.lrbg) == ("SR", [2], [], 2)
    train.single(70, 4, MARKER, probe(4), NID_C=2)
    assert train.probes == [2, 4]


@pytest.mark.clause("3.15.9.5")
@pytest.mark.parametrize(("given", "header"), [((cover(),), {}), ((), {"NID_C": 2})])
def test_a_cover_is_removed_by_order_or_in_another_country(given, header):
    train = Train()
    assert train.pair(0, 1, cover(1)).covers == ((1, 9),)
    assert train.pair(10, 2, *given, **header).covers == ()


@pytest.mark.clause("3.15.9.4", "3.15.9.5", "3.15.9.6")
def test_a_cover_outlasts_no_power_until_its_latest_validity_ends():
    train = Train()
    train.pair(0, 1, cover(9))
    train.cycle = DAY
    train.wait(DAY)
    train.pair(10, 2, cover(2))
    train.set(powered=False, speed=0)
    train.wait(2 * DAY - 10)
    assert train.set(powered=True).covers == ((1, 9),)
    assert train.wait(20).covers == ()


@pytest.mark.clause("3.15.9.2")
def test_the_driver_sets_and_removes_a_cover_in_start_of_mission():
    train = Train("SB")
    assert train.driver("set_vbc", nid_c=1, marker=64, days=1).covers == ()
    assert "from 0 to 63" in train.logged("refused")[0].text
    assert train.driver("set_vbc", nid_c=1, marker=9, days=1).covers == ((1, 9),)
    assert train.driver("remove_vbc", nid_c=1, marker=9).covers == ()


def masses(*areas):
    found = [{"D_TRACKCOND": start, "L_TRACKCOND": length} for start, length in areas]
    return packets.BigMetalMasses.of({"Q_DIR": 1, "Q_SCALE": 1, "areas": found})


@pytest.mark.clause("3.15.7.2")
def test_in_level_0_an_alarm_is_ignored_for_300_m():
    train = Train()
    train.set(btm_alarm=True)
    train.run(200)
    train.set(btm_alarm=False)
    train.set(btm_alarm=True)
    assert [train.run(at).mode for at in (500, 501)] == ["UN", "SF"]


@pytest.mark.clause("3.15.7.4", "3.15.7.6")
@pytest.mark.parametrize(("mode", "then"), [("SB", "SB"), ("SR", "SF")])
def test_in_level_1_an_alarm_is_a_fault_except_in_stand_by(mode, then):
    assert Train(mode, "L1").set(btm_alarm=True).mode == then


@pytest.mark.clause("3.15.7.5", "3.12.1.2.1.2")
@pytest.mark.parametrize(("at", "mode"), [(87, "SF"), (88, "FS"), (162, "FS"), (163, "SF")])
def test_an_announced_mass_excuses_an_alarm(at, mode):
    train = supervised(given=[masses((40, 10), (60, 50))])
    train.run(at)
    assert train.set(btm_alarm=True).mode == mode


@pytest.mark.clause("3.6.3.1.3.1")
@pytest.mark.parametrize(("at", "mode"), [(-87, "SF"), (-88, "SH"), (-162, "SH"), (-163, "SF")])
def test_shunting_backwards_a_mass_lies_the_way_of_the_movement(at, mode):
    train = Train("SH", "L1")
    train.inputs.controller = "backward"
    train.pair(-10, 1, masses((90, 50)))
    train.run(at)
    assert train.set(btm_alarm=True).mode == mode


@pytest.mark.clause("3.7.3.1")
def test_new_masses_replace_the_stored_ones_from_their_start():
    train = supervised(given=[masses((100, 200))])
    train.pair(10, 2, masses((140, 10)))
    train.run(120)
    assert train.set(btm_alarm=True).mode == "FS"
    assert train.run(200).mode == "SF"


@pytest.mark.clause("5.22.2.1", "5.22.2.2", "5.22.4.1", "5.22.4.2", "5.22.5.1", "5.22.5.2")
def test_the_driver_inhibits_the_reaction_for_300_m():
    train = Train("SR", "L1")
    train.run(10)
    assert not train.driver("inhibit_btm_alarm").btm_alarm_inhibited
    train.set(speed=0)
    assert train.driver("inhibit_btm_alarm").btm_alarm_inhibited
    train.set(btm_alarm=True)
    assert [train.run(at).mode for at in (310, 311)] == ["SR", "SF"]


@pytest.mark.clause("5.22.5.1", "5.22.5.2.1")
def test_the_inhibition_ends_by_revocation_or_at_an_announced_mass():
    train = Train("SR", "L1")
    train.driver("inhibit_btm_alarm")
    assert not train.driver("revoke_btm_inhibition").btm_alarm_inhibited
    train.driver("inhibit_btm_alarm")
    train.pair(0, 1, masses((100, 10)))
    assert [train.run(at).btm_alarm_inhibited for at in (87, 89)] == [True, False]


@pytest.mark.clause("5.22.3.1")
@pytest.mark.parametrize(("at", "inhibited"), [(50, False), (110, True)])
def test_a_reset_over_a_mass_starts_the_inhibition(at, inhibited):
    train = supervised(given=[masses((100, 50))])
    train.run(at)
    train.set(speed=0)
    out = train.driver("select_override")
    assert (out.mode, out.btm_alarm_inhibited) == ("SR", inhibited)


@pytest.mark.clause("3.17.3.3")
@pytest.mark.parametrize(("was", "version", "mode"), [("1.1", "2.0", "SR"), ("2.0", "1.1", "TR")])
def test_a_message_is_evaluated_under_the_version_that_it_brings(was, version, mode):
    """Only with X = 1 does a listed group trip the train (6.6.2.2.1)."""
    train = Train("SR", "L1", system_version=was, sr_balise_list=((1, 1),))
    stop = packets.StopIfInStaffResponsible(Q_DIR=1, Q_SRSTOP=0)
    assert train.pair(0, 1, stop, order(int(version[0])), version=version).mode == mode


@pytest.mark.clause("3.17.2.3")
def test_the_version_of_the_earlier_duplicate_counts_too():
    train = Train(system_version="1.1")
    first = train.telegram(M_DUP=1, version="2.0")
    out = train.balises([first, train.telegram(N_PIG=1, M_DUP=2, version="1.1")])
    assert out.system_version == "2.3"


@pytest.mark.parametrize(("level", "kind"), [("L1", "FRMCS"), ("L2", "FRMCS+GSM-R")])
def test_an_frmcs_order_of_version_1_keeps_gsmr_in_level_2(level, kind):
    """Translation [23] of 6.6.3.2.3."""
    train = Train("SR", level)
    train.pair(0, 1, packets.RadioNetworkOrderV2(Q_DIR=1, NID_MN=0x901999), version="1.1")
    [order] = train.seen[-1].find(packets.RadioNetworkOrder)
    assert train.standard.variables.Q_NETWORKTYPE.label(order.Q_NETWORKTYPE) == kind
