"""Infill by balise and by loop. The main signal's group, number 2, lies at 500 m."""

import pytest

from etcs.model.codec.bits import Bits
from etcs.model.contract import Data
from etcs.model.interface.cycle import Balise
from etcs.telegrams import messages, packets

from helpers.authorities import end_of, ma, track
from helpers.cabs import order
from helpers.groups import NOMINAL, REVERSE, Train, link, linking, probe

LINKS = linking(link(500, 2), link(300, 3))


def reference(group=2, way=NOMINAL):
    return packets.InfillLocationReference(Q_DIR=way, Q_NEWCOUNTRY=0, NID_BG=group)


def marker(loop=7, same=1):
    values = {"NID_LOOP": loop, "D_LOOP": 100, "L_LOOP": 450, "Q_LOOPDIR": same, "Q_SSCODE": 1}
    return packets.EndOfLoopMarker(Q_DIR=NOMINAL, Q_SCALE=1, **values)


def approaching(*given):
    train = Train("SR", "L1")
    train.pair(0, 1, ma(520), *track(), *given)
    return train


def from_loop(train, *given, loop=7, version=48):
    header = messages.LoopMessage(Q_UPDOWN=1, M_VERSION=48, Q_MEDIA=1, NID_C=1, NID_LOOP=loop)
    data = train.bits(header, *given)
    shift = data.size - 8
    return train.settle(loop=Bits(data.value & ~(127 << shift) | version << shift, data.size))


@pytest.mark.clause("3.6.2.3.1", "3.6.2.1.2", "8.4.1.3.1")
def test_what_follows_packet_136_counts_from_the_main_signal():
    train = approaching(LINKS)
    train.pair(100, 9, probe(), reference(), ma(1000), Q_LINK=0)
    assert [message.origin for message in train.seen[1:]] == ["non_infill", "infill"]
    assert (end_of(train)[:2], train.logged("rejected")) == ((1500, 1500), [])


@pytest.mark.clause("4.8.1.5")
def test_infill_may_refer_to_linking_in_its_own_message():
    train = approaching()
    train.pair(100, 9, linking(link(400, 2)), reference(), ma(1000))
    assert end_of(train)[0] == 1500


@pytest.mark.clause("3.6.2.3.1")
@pytest.mark.parametrize("links", [LINKS, linking(link(200, 16383), link(300, 8))])
def test_infill_is_ignored_unless_linking_places_its_reference(links):
    train = approaching(links)
    train.pair(100, 9, reference(8), ma(1000), Q_LINK=0)
    assert (end_of(train)[0], train.clauses("rejected")[0]) == (520, "3.8.4.6.4")


def test_what_may_be_infill_is_not_taken_from_a_balise_without_direction():
    train = approaching(LINKS)
    train.single(100, 9, probe(1), reference(), probe(2), Q_LINK=0)
    assert train.probes == [1]


@pytest.mark.clause("3.7.3.1")
def test_infill_linking_replaces_only_what_lies_beyond_the_main_signal():
    train = approaching(LINKS)
    train.pair(100, 9, reference(), ma(1000), linking(link(100, 4)), Q_LINK=0)
    train.pair(500, 2)
    train.pair(600, 4)
    assert (train.run(830).mode, train.errors, train.lrbg) == ("FS", [], 4)


@pytest.mark.clause("3.4.5.2.1", "3.4.5.2.2", "3.4.5.1.4")
def test_only_the_loop_of_the_last_marker_is_heard():
    train = approaching(LINKS, marker(6))
    train.pair(10, 9, marker(7), Q_LINK=0)
    from_loop(train, reference(), ma(1000), loop=6)
    assert end_of(train)[0] == 520
    from_loop(train, reference(), ma(1000), loop=7)
    assert end_of(train)[0] == 1500


@pytest.mark.clause("3.6.3.1.1")
@pytest.mark.parametrize(("same", "way"), [(1, NOMINAL), (0, REVERSE)])
def test_the_marker_gives_the_loop_its_direction(same, way):
    train = approaching(marker(same=same))
    from_loop(train, probe(REVERSE, REVERSE), probe(NOMINAL, NOMINAL))
    assert train.probes == [way]


@pytest.mark.clause("3.9.2.11")
def test_after_the_main_signal_the_loop_gives_no_infill():
    train = approaching(LINKS, marker())
    train.pair(500, 2)
    from_loop(train, reference(), ma(1000))
    assert (end_of(train)[0], train.inside.stored(Data.eolm)) == (520, True)
    assert train.clauses("rejected")[0] == "3.8.4.6.4"


@pytest.mark.clause("3.17.3.6")
def test_a_loop_of_too_high_a_version_is_ignored_without_reaction():
    train = approaching(marker())
    assert from_loop(train, probe(), version=64).mode == "FS"
    assert (train.probes, train.clauses("ignored")) == ([], ["3.17.3.6"])


@pytest.mark.clause("3.4.5.1.6", "3.4.5.1.5")
@pytest.mark.parametrize(
    ("moves", "kept"),
    [((562,), True), ((563,), False), ((-20,), True), ((20, -12), True), ((20, -13), False)],
)
def test_the_marker_is_deleted_on_leaving_the_loop_area(moves, kept):
    train = Train()
    train.pair(0, 1, marker())
    for to in moves:
        train.run(to)
    assert train.inside.stored(Data.eolm) == kept


def into_level_1(distance, *given):
    """In level 2, group 1 orders level 1 and gives an MA that ends just past the main signal."""
    train = Train("FS", "L2", eoa=520)
    train.pair(0, 1, order(distance, "L1"), ma(520), *track(), *given)
    return train


@pytest.mark.clause("3.8.4.6.4", "4.8.5.5")
@pytest.mark.parametrize(("links", "end"), [((LINKS,), 1500), ((), 520)])
def test_infill_waits_in_the_buffer_with_the_linking_to_its_reference(links, end):
    train = into_level_1(200, *links)
    train.pair(100, 9, reference(), ma(1000), Q_LINK=0)
    assert (train.run(210).level, end_of(train)[0]) == ("L1", end)


@pytest.mark.clause("3.8.4.6.4")
def test_buffered_infill_is_void_once_the_main_signal_is_passed():
    train = Train("FS", "L2", eoa=520)
    train.pair(0, 1, order(510, "L1"), ma(520), *track())
    train.from_rbc(1, LINKS)
    train.pair(100, 9, reference(), ma(1000), Q_LINK=0)
    train.pair(500, 2)
    assert (train.run(512).level, end_of(train)[0]) == ("L1", 520)


@pytest.mark.clause("4.8.1.3.1")
@pytest.mark.parametrize(("mode", "level", "end"), [("FS", "L2", 1500), ("UN", "L0", 520)])
def test_infill_beside_an_immediate_order_is_first_judged_in_the_former_level(mode, level, end):
    train = Train(mode, level, eoa=520 if mode == "FS" else None)
    first = train.telegram(order(32767, "L1"), ma(520), *track(), LINKS)
    train.balises([first, train.telegram(reference(), ma(1000), N_PIG=1)])
    assert (train.out.mode, train.out.level, end_of(train)[0]) == ("FS", "L1", end)


@pytest.mark.clause("3.9.2.11")
def test_loop_infill_that_comes_with_the_main_signal_does_not_undo_its_ma():
    train = approaching(LINKS, marker())
    train.balises([train.telegram(ma(100), NID_BG=2)], [500])
    train.run(503)
    header = messages.LoopMessage(Q_UPDOWN=1, M_VERSION=48, Q_MEDIA=1, NID_C=1, NID_LOOP=7)
    train.step(loop=train.bits(header, probe(), reference(), ma(1000)))
    train.settle(balises=(Balise(train.telegram(NID_BG=2, N_PIG=1), 503),))
    assert end_of(train)[0] == 600
