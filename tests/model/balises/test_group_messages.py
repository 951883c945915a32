"""How telegrams become a message while linking is not checked."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.model.codec.bits import Bits
from etcs.telegrams import packets

from helpers.authorities import end_of
from helpers.groups import BOTH, NOMINAL, REVERSE, Train, probe, supervised

ALL_WAYS = probe(REVERSE, REVERSE), probe(NOMINAL, NOMINAL), probe(BOTH, BOTH)
DEFAULT = packets.DefaultInformation(Q_DIR=BOTH)
NO_REACTION = packets.ConsistencyReactionInhibition(Q_DIR=BOTH)
either_mark = pytest.mark.parametrize(("linked", "error"), [(1, 1), (0, 2)])


def outside(user, way=NOMINAL):
    ntc = 5 if user == 102 else None
    return packets.OutsideData(Q_DIR=way, NID_XUSER=user, NID_NTC=ntc, OTHER_DATA=Bits(1, 8))


def users(train):
    return [p.NID_XUSER for m in train.seen for p in m.find(packets.OutsideData)]


@pytest.mark.clause("3.4.2.2.2", "3.6.3.1.3", "3.6.3.1.1", "3.6.3.1.2")
@pytest.mark.parametrize("at", [(10, 13), (10, 10)])
def test_the_same_telegrams_in_both_orders_give_opposite_directions(at):
    """https://github.com/openETCS/modeling/issues/195"""
    for order, way in [(1, NOMINAL), (-1, REVERSE)]:
        train = Train()
        train.balises([train.telegram(*ALL_WAYS), train.telegram(N_PIG=1)][::order], at)
        assert train.probes == [way, BOTH]


@pytest.mark.clause("3.6.3.1.3", "3.6.3.1.3.1")
@pytest.mark.parametrize(("mode", "way"), [("UN", REVERSE), ("SH", NOMINAL)])
def test_moving_backwards_the_orientation_counts_except_in_shunting(mode, way):
    train = Train(mode)
    train.inputs.controller = "backward"
    train.pair(-10, 1, *ALL_WAYS)
    assert train.probes == [way, BOTH]


@pytest.mark.clause("3.6.3.1.4", "3.6.3.1.4.1")
def test_a_single_balise_gives_only_what_needs_no_direction():
    train = Train()
    train.single(10, 1, *ALL_WAYS, outside(102), outside(7))
    assert (train.probes, users(train), train.clauses("ignored")) == ([BOTH], [102], ["3.6.3.1.4"])


@pytest.mark.clause("3.14.3.6")
def test_balises_are_ignored_against_the_authorised_direction():
    train = supervised()
    train.pair(-10, 2, probe())
    assert (train.probes, train.lrbg, train.errors) == ([], 1, [])


@pytest.mark.clause("3.16.2.2.2")
@pytest.mark.parametrize(("doubt", "limit"), [(0, 12), (0.2, 15)])
def test_a_balise_is_missed_once_the_antenna_is_certainly_12_m_on(doubt, limit):
    train = Train(doubt=(doubt, 0))
    train.balises([train.telegram()], [0])
    assert not train.run(limit).service_brake
    assert train.run(limit + 0.1).service_brake


@pytest.mark.clause("3.16.2.2.2")
def test_a_balise_is_missed_when_a_following_one_or_another_group_comes():
    train = Train()
    train.balises([train.telegram(N_TOTAL=2), train.telegram(N_TOTAL=2, N_PIG=2)])
    assert train.errors == [1]
    train.balises([train.telegram(NID_BG=2), train.telegram(probe(), NID_BG=3, N_TOTAL=0)], [5, 6])
    assert (train.errors, train.probes) == ([1, 1], [1])


@pytest.mark.clause("3.16.2.4.4", "3.16.2.5.1", "3.16.1.4", "3.16.2.4.4.3", "3.16.2.5.3")
@pytest.mark.clause("3.16.2.4.4.2", "3.16.2.5.2")
@either_mark
def test_an_undecoded_balise_brakes_and_shortens_the_ma(linked, error):
    train = supervised()
    train.balises([train.telegram(probe(), NID_BG=2, Q_LINK=linked), None], [50, 53])
    assert (train.brakes, train.errors, train.probes) == (["message_error"], [error], [])
    assert train.clauses("notice") == ["3.16.2.4.4.3" if linked else "3.16.2.5.3"]
    train.wait(1)
    assert (train.lrbg, end_of(train)[:2]) == (1, (53, 65))


@pytest.mark.clause("3.16.2.2.1")
def test_an_unreadable_group_counts_as_unlinked():
    train = Train()
    train.balises([None, Bits(1, 5)])
    assert (train.run(20).service_brake, train.errors) == (True, [2])


@pytest.mark.clause("3.16.1.1", "3.16.1.1.1")
@pytest.mark.parametrize(
    "fault",
    [{"Q_UPDOWN": 0}, {"Q_MEDIA": 1}, {"N_TOTAL": 2}, {"Q_LINK": 0}, {"M_VERSION": 18}, "M_DUP"],
)
def test_a_telegram_that_breaks_the_standard_is_inconsistent(fault):
    train = Train()
    second = train.telegram(N_PIG=1)
    first = train.telegram(probe(), NO_REACTION)
    fields = {"Q_UPDOWN": (0, 1), "M_VERSION": (1, 7), "Q_MEDIA": (8, 1), "N_TOTAL": (12, 3)}
    fields |= {"M_DUP": (15, 2), "Q_LINK": (49, 1)}  # 8.4.2.1
    [(name, value)] = ({"M_DUP": 3} if fault == "M_DUP" else fault).items()
    (start, width), bits = fields[name], second.binary()
    bits = f"{bits[:start]}{value:0{width}b}{bits[start + width :]}"
    train.balises([first, Bits(int(bits, 2), len(bits))])
    assert (train.brakes, train.probes) == (["message_error"], [])


@pytest.mark.clause("3.16.2.4.7", "3.16.2.4.7.1", "3.16.2.4.6", "3.16.2.4.6.1")
@pytest.mark.parametrize(
    ("counters", "fit"),
    [((5, 5), 1), ((5, 255), 1), ((5, 6), 0), ((254, 254), 0), ((5, 255, 6), 0), ((254,), 0)],
)
def test_message_counters(counters, fit):
    train, total = Train(), len(counters) - 1
    train.balises(
        [train.telegram(N_PIG=n, N_TOTAL=total, M_MCOUNT=c) for n, c in enumerate(counters)]
    )
    assert (train.lrbg, train.out.service_brake) == ((1, False) if fit else (None, True))


@pytest.mark.clause("3.16.2.4.8.2", "3.16.2.4.8.2.1", "3.16.2.4.7")
@pytest.mark.parametrize(("order", "last"), [(1, 2), (-1, 1)])
def test_of_two_duplicates_the_last_counts(order, last):
    train = Train()
    one = train.telegram(probe(1), outside(102, BOTH), outside(1, BOTH), M_DUP=1, M_MCOUNT=1)
    two = train.telegram(probe(2), outside(102, BOTH), N_PIG=1, M_DUP=2, M_MCOUNT=2)
    train.balises([one, two][::order])
    assert (train.probes, sorted(users(train))) == ([last], [1] * (last == 1) + [102, 102])


@pytest.mark.clause("3.16.2.4.8.1", "3.16.2.4.9", "3.16.2.4.8")
@pytest.mark.parametrize("both", [False, True])
def test_a_default_telegram_gives_way_to_its_duplicate(both):
    train = Train()
    one = train.telegram(probe(1), *[DEFAULT] * both, M_DUP=1)
    train.balises([one, train.telegram(probe(2), DEFAULT, N_PIG=1, M_DUP=2)])
    assert (train.probes, train.clauses("notice")) == ([2] if both else [1], ["3.16.2.4.9"])


@pytest.mark.clause("3.16.2.4.4.1", "3.16.2.5.1.1", "3.4.2.4.1")
@pytest.mark.parametrize("linked", [0, 1])
@pytest.mark.parametrize(
    ("content", "taken"),
    [((), 1), ((probe(),), 1), ((probe(), outside(7)), 1), ((probe(way=NOMINAL),), 0)],
)
def test_one_duplicate_is_enough_unless_it_needs_a_direction(linked, content, taken):
    train = Train()
    train.balises([train.telegram(*content, M_DUP=1, Q_LINK=linked), None])
    assert (len(train.seen), train.out.service_brake) == (taken, not taken)


@pytest.mark.clause("3.16.2.4.4.1")
def test_a_third_balise_gives_a_duplicate_its_direction():
    train = Train()
    first = train.telegram(probe(way=NOMINAL), M_DUP=1, N_TOTAL=2)
    train.balises([first, train.telegram(N_PIG=2, N_TOTAL=2)], [0, 20])
    assert (train.probes, train.errors) == ([1], [])


@pytest.mark.clause("3.16.2.4.4.1", "3.16.2.5.1.1", "3.16.4.2", "4.8.2.2")
@either_mark
def test_packet_145_spares_the_brake_but_not_the_message(linked, error):
    train = Train()
    train.balises([train.telegram(probe(), NO_REACTION, Q_LINK=linked), None])
    assert (train.brakes, train.probes, train.errors) == ([], [], [error])


def test_a_train_that_backs_over_a_balise_reads_the_group_all_the_same():
    train = Train()
    one = train.telegram(*ALL_WAYS)
    train.balises([one], [0])
    for beyond in (1, -1):
        train.run(beyond)
        train.balises([one], [0])
    train.balises([train.telegram(N_PIG=1)], [3])
    assert (train.probes, train.errors) == ([NOMINAL, BOTH], [])


def test_a_shaped_telegram_is_read_and_a_damaged_one_is_not():
    train = Train()
    coding = train.standard.language.shaping
    form = min(coding.formats, key=lambda each: each.size)
    shaped = coding.shape(train.telegram(probe(), N_TOTAL=0), form, None)
    train.balises([shaped, Bits(shaped.value ^ 1 << 200, shaped.size)], [0, 50])
    train.run(70)
    assert (train.probes, train.errors) == ([1], [2])


@pytest.mark.clause("A.3.3.2")
def test_a_group_passed_with_the_desk_closed_is_no_lrbg():
    train = Train("SB")
    train.set(cab=None)
    train.pair(0, 1)
    assert train.lrbg is None


@settings(max_examples=25, deadline=None)
@given(st.lists(st.lists(st.integers(0, 140), max_size=3), min_size=1, max_size=6))
def test_corrupt_telegrams_raise_nothing_and_break_no_claim(flips):
    train = Train()
    for n, places in enumerate(flips):
        data = train.telegram(*ALL_WAYS, N_PIG=n % 2, NID_BG=n // 2)
        value = data.value
        for place in places:
            value ^= 1 << place % data.size
        train.balises([Bits(value, data.size)], [5 * n])
    assert train.logged("violation") == []
