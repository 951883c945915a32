"""The confidence interval, the SOLR and relocation. Expected values are worked out from 3.6.4."""

import copy
import pickle
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.model.kernel.locations import GroupId
from etcs.telegrams import packets

from helpers.authorities import end_of, ma, track
from helpers.groups import NOTHING, Train, link, linking, supervised

DOUBT = {"doubt": (0.02, 0.04)}


def located(train, distance):
    """A location given in the last message."""
    return train.seen[-1].anchor.at(distance)


@pytest.mark.clause("3.6.4.1.5", "3.6.4.1.3", "3.6.1.7")
def test_the_interval_is_the_accuracy_and_the_doubt_since_the_group():
    train = Train(**DOUBT, equipment={"balise_error": 1}, national_values={"Q_NVLOCACC": 7})
    train.pair(100, 1)
    train.run(200)
    assert train.interval == (7 + 1 + 2, 7 + 1 + 4)
    assert train.position.rear_min == pytest.approx(200 - 10 - train.inside.train.length)


@pytest.mark.clause("3.6.4.1.5")
def test_over_reading_backwards_leaves_the_train_further_ahead():
    train = Train(**DOUBT)
    train.pair(0, 1)
    train.run(100)
    train.run(50)
    assert train.interval == (12 + 2 + 2, 12 + 4 + 1)


@pytest.mark.clause("3.6.4.1.3", "3.6.4.1.4")
def test_the_accuracy_is_the_one_first_announced():
    train = supervised(link(50, 2, accuracy=1), link(50, 3, accuracy=4))
    train.pair(50, 2, linking(link(50, 3, accuracy=9)))
    assert train.interval == (1, 1)
    train.pair(100, 3)
    assert train.interval == (4, 4)


@pytest.mark.clause("3.6.4.1.3", "3.6.4.1.4")
@pytest.mark.parametrize("links", [(), (link(900, 3),)])
def test_a_group_has_the_accuracy_of_the_national_values_that_it_brings_or_ends(links):
    train = supervised()
    values = dict.fromkeys((slot.name for slot in packets.NationalValues.SLOTS), 1)
    values |= {"D_VALIDNV": 32767, "countries": [1], "Q_NVLOCACC": 2, "M_NVCONTACT": 2}
    values |= {"Q_NVKINT": 0, "kv_sets": [], "kr_steps": [], "M_NVKTINT": None}
    before = located(train, 1000)
    train.pair(97, 2, packets.NationalValues.of(values), *[linking(*links)] if links else [])
    assert (train.interval, train.left(before)) == ((2, 2), (912, 900, 888))
    train.pair(197, 9, NID_C=2, Q_LINK=0)
    assert train.left(located(train, 100)) == (109, 97, 85)


@pytest.mark.clause("3.6.4.2.5", "3.6.4.2.2", "3.6.4.2.3", "3.6.2.1.1")
def test_linking_distance_replaces_the_measured_one():
    """Figure 13b."""
    train = supervised(link(200, 2), **DOUBT)
    place = located(train, 1000)
    train.pair(206, 2)
    assert train.left(place) == (797 + 5.06, 797, 797 - 5.12)


@pytest.mark.clause("3.6.4.2.5", "3.6.4.2.2", "3.6.4.2.4")
def test_without_linking_a_new_solr_changes_no_remaining_distance():
    """3.6.4.2.5.4."""
    train = supervised(**DOUBT)
    place = located(train, 1000)
    train.pair(197, 2)
    assert (train.solr, train.interval) == (2, (12.06, 12.12))
    assert train.left(place) == (800 + 12 + 4, 800, 800 - 12 - 8)


@pytest.mark.clause("3.6.4.2.5", "3.6.4.2.2")
def test_the_four_relocations_of_figure_13d():
    train = supervised(link(200, 2, accuracy=3), link(200, 3, accuracy=2), link(200, 4), **DOUBT)
    train.pair(100, 9, Q_LINK=0)
    place = located(train, 900)
    assert train.solr == 1
    assert train.left(place) == (897 + 12.06, 897, 897 - 12.12)
    train.pair(202, 2)  # By travelled distance, although linking gives one.
    assert train.left(place) == (795 + 14.1, 795, 795 - 16.2)
    low, high = 798 + 12 + 2.04 - 3, 798 - 12 - 4.08 + 3  # From group 2.
    train.pair(404, 3)  # By linking, less and plus twice the accuracy of group 2.
    low, high = low - (200 - 6), high - (200 + 6)
    assert train.left(place) == pytest.approx((low - 3 + 2.06, 595, high - 3 - 2.12))
    train.pair(606, 4)
    assert train.left(place) == pytest.approx((low - 203 + 5.06, 395, high - 203 - 5.12))


@pytest.mark.clause("3.6.4.2.2", "3.6.4.2.2.2", "3.6.2.2.1", "4.8.1.6")
def test_linking_from_the_rbc_can_make_an_earlier_group_the_solr():
    """Figure 13e: group 9 is not announced."""
    train = supervised(level="L2", **DOUBT)
    train.pair(104, 2)
    train.pair(150, 9)
    train.from_rbc(1, linking(link(100, 2), link(400, 3)))
    assert (train.solr, train.lrbg) == (2, 9)
    assert train.left(located(train, 1000)) == (851 + 12.98, 851, 851 - 13.96)


@pytest.mark.clause("3.6.4.2.5", "3.6.4.2.2.2")
def test_a_buffered_ma_is_relocated_by_the_linking_that_waited_with_it():
    """Figure 13c."""
    order = {"Q_DIR": 1, "Q_SCALE": 1, "D_LEVELTR": 250}
    order = packets.LevelTransitionOrder.of(
        order | {"levels": [{"M_LEVELTR": 2, "L_ACKLEVELTR": 0}]}
    )
    train = Train(**DOUBT)
    train.pair(0, 1, order, linking(link(200, 2), link(400, 3)), ma(1000), *track())
    train.pair(206, 2)
    assert train.run(260).mode == "FS"
    assert end_of(train)[0] - train.position.front == pytest.approx(800 - 54)


@pytest.mark.clause("3.6.4.2.2")
def test_when_linking_runs_out_the_last_group_becomes_the_solr():
    train = supervised(link(100, 2, NOTHING))
    train.pair(50, 9, Q_LINK=0)
    train.run(140)
    assert train.solr == 9


@pytest.mark.clause("3.6.4.2.2.1")
def test_after_power_on_the_solr_is_the_lrbg():
    train = Train()
    train.pair(0, 1)
    train.pair(50, 9, Q_LINK=0)
    assert train.solr == 9
    train.set(powered=False, speed=0)
    train.set(powered=True)
    assert train.solr == 1


@pytest.mark.clause("3.6.7.3", "3.6.7.1")
def test_no_group_bears_on_a_virtual_position():
    train = supervised(link(200, 2), link(200, 3), **DOUBT)
    train.run(100)
    place = train.position.virtual().at(500)
    train.pair(206, 2)
    train.pair(397, 3)
    assert train.left(place) == (200 + 6, 200, 200 - 12)


@pytest.mark.clause("3.6.7.4")
def test_a_virtual_position_is_followed_until_it_is_let_go():
    train = Train()
    anchors = train.position.frame.anchors
    before, held = len(anchors.all()), train.position.virtual()
    assert len(anchors.all()) == before + 1
    del held
    assert len(anchors.all()) == before


def test_memory_does_not_grow_with_the_line():
    train, sizes = Train(), []
    train.inside.hooks.take.pop()
    for group in range(1, 61):
        train.single(10 * group, group)
        train.position.virtual()
        train.position.report()
        sizes.append(len(pickle.dumps(train.onboard)))
    assert sizes[-1] < sizes[29] + 100


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_relocates_its_own_anchors(clone):
    train = supervised(**DOUBT)
    twin, svl = clone(train), end_of(train)[1]
    twin.pair(200, 2)
    assert end_of(twin)[1] == pytest.approx(svl - 8)
    assert end_of(train)[1] == svl
    assert train.onboard.step(replace(train.inputs, time=1000)).mode == "FS"


@settings(max_examples=20, deadline=None)
@given(
    st.lists(
        st.tuples(st.sampled_from(["announced", "unlinked", "missing"]), st.floats(-1, 1)),
        min_size=2,
        max_size=6,
    ),
    st.floats(0.97, 1.03),
    st.booleans(),
)
def test_the_true_distance_always_lies_between_the_items(groups, scale, linked):
    """Groups lie within 4 m of where they should be, and the odometer errs by up to 3 %."""
    places = [60 * (n + 1) for n in range(len(groups))]
    named = [at for at, (kind, _) in zip(places, groups, strict=True) if kind != "unlinked"]
    links = [link(b - a, b, NOTHING, 4) for a, b in zip([0, *named], named, strict=False)]
    options = {"doubt": (0.031, 0.031), "national_values": {"Q_NVLOCACC": 4}}
    train = supervised(*links * linked, **options)
    ends = [located(train, 1000)]
    for at, (kind, error) in zip(places, groups, strict=True):
        if kind != "missing":
            train.pair((at + 4 * error) * scale, at, Q_LINK=int(kind == "announced"))
            assert train.seen[-1].group == GroupId(1, at)
            ends.append(located(train, 1000 - at))
        for most, _, least in map(train.left, ends):
            assert least - 1e-5 <= 1000 - train.inputs.odometer / scale <= most + 1e-5
