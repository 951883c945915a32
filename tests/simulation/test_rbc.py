"""The RBC against a scripted train. Expected distances are worked out from the line by hand."""

import json
import pickle
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest

from etcs.model.codec.bits import Bits
from etcs.model.contract import Standard
from etcs.model.interface.cycle import RadioEvent
from etcs.model.interface.setup import Start
from etcs.simulation.line import Change, Group, Line, ModeStretch, Signal
from etcs.simulation.rbc import Faults, Policy, Rbc, authority_packets
from etcs.simulation.rbc.vocabulary import Vocabulary

from helpers.files import shared

STANDARD = Standard()
PEER = (1, 7)
UNKNOWN = 16777215
LINE = Line(
    level="L2",
    speeds=(Change(0, 100 / 3.6), Change(900.5, 62 / 3.6), Change(1500.5, 120 / 3.6)),
    gradients=(Change(0, 0.0025), Change(700.5, -0.0041)),
    groups=(
        Group(1, 10, 100, ()),
        Group(1, 11, 600, (), nominal=False),
        Group(1, 12, 800, (), linked=False),
        Group(2, 13, 1600, ()),
    ),
    signals=(Signal(1000, clears_at=60, danger_point=50), Signal(3000, release_speed=20 / 3.6)),
    modes=(ModeStretch(2000, 2400, "OS", ack_length=200),),
)


class Train:
    def __init__(self, line=LINE, version=None, **options):
        self.rbc = Rbc(STANDARD, line, **options)
        self.words = Vocabulary(STANDARD, version or line.version)
        self.time, self.peer = 10.0, PEER

    def step(self, *events):
        self.time += 0.1
        self.events = self.rbc.step(self.time, SimpleNamespace(radio=events))
        readings = [self.words.read(event.data) for event in self.events if event.data]
        assert not any(reading.faults for reading in readings)
        return readings

    def wait(self, seconds):
        return [reading for _ in range(round(seconds * 10)) for reading in self.step()]

    def send(self, number, *packets, **values):
        self.stamp = round(self.time * 100)
        header = self.words.header(number, T_TRAIN=self.stamp, NID_ENGINE=1, **values)
        return self.step(RadioEvent("data", self.peer, self.words.write(header, *packets)))

    def packet(self, number, **values):
        return self.words.dialect.to_track[number].of(values)

    def open(self):
        self.step(RadioEvent("connect", self.peer))
        answers = self.send(155)
        number = 2 if 2 in self.words.dialect.to_track else 3
        return answers + self.send(159, self.packet(number, versions=[48]))

    def at(self, nid_bg=10, way=20, mode=0, number=0, **values):
        usual = {"Q_SCALE": 1, "NID_LRBG": 1 << 14 | nid_bg, "D_LRBG": way, "Q_DIRLRBG": 1}
        usual |= {"Q_DLRBG": 1, "L_DOUBTOVER": 5, "L_DOUBTUNDER": 5, "Q_INTEGRITY": 0}
        usual |= {"V_TRAIN": 0, "Q_DIRTRAIN": 1, "M_MODE": mode, "M_LEVEL": 3}
        return self.packet(number, **usual | values)

    def data(self):
        names = "NC_CDTRAIN NC_TRAIN V_MAXTRAIN M_LOADINGGAUGE M_AXLELOADCAT M_AXLELOAD M_AIRTIGHT"
        zeros = dict.fromkeys([*names.split(), "N_AXLE", "NID_OPERATIONAL"], 0)
        return self.packet(11, L_TRAIN=200, **zeros)

    def request(self, **where):
        return self.send(132, self.at(**{"mode": 6} | where), Q_MARQSTREASON=1, Q_TRACKDEL=0)


def numbers(readings):
    return [reading.header.LAYOUT.number for reading in readings]


def packet(reading, number):
    return next(p for p in reading.packets if p.LAYOUT.number == number)


def opened(*arguments, **options):
    train = Train(*arguments, **options)
    train.open()
    return train


@pytest.mark.parametrize(
    ("version", "m_version", "answers"),
    [("1.0", 16, [32]), ("1.1", 17, [32]), ("2.0", 32, [32]), ("2.1", 33, [32]),
     ("2.2", 34, [32]), ("2.3", 35, [32, 38]), ("3.0", 48, [32, 38])],
)  # fmt: skip
def test_a_mission_in_every_version(version, m_version, answers):
    train = Train(replace(LINE, version=version))
    opening = train.open()
    assert (numbers(opening), opening[0].header.M_VERSION) == (answers, m_version)
    (acknowledgement,) = train.send(129, train.at(mode=6), train.data())
    assert acknowledgement.header.T_TRAIN_request == train.stamp
    (authority,) = train.request()
    assert packet(authority, 15).L_ENDSECTION == 900
    (order,) = train.send(150, train.at(mode=6), Q_DESK=0)
    assert packet(order, 42).Q_RBC == 0
    assert numbers(train.send(156)) == [39]
    assert train.wait(20) == []


def test_the_authority_is_rounded_to_the_safe_side():
    train = opened()
    train.time = 60
    (ma,) = train.request()
    assert (packet(ma, 15).L_ENDSECTION, packet(ma, 15).V_RELEASEDP) == (2900, 4)
    speeds = [(s.D_STATIC, s.V_STATIC) for s in packet(ma, 27).speeds]
    assert speeds == [(0, 20), (800, 12), (601, 24), (1500, 127)]
    gradients = [(g.D_GRADIENT, g.Q_GDIR, g.G_A) for g in packet(ma, 21).gradients]
    assert gradients == [(0, 1, 2), (600, 0, 5), (2301, 1, 255)]
    links = [(k.D_LINK, k.NID_C, k.NID_BG, k.Q_LINKORIENTATION) for k in packet(ma, 5).links]
    assert links == [(500, None, 11, 0), (1000, 2, 13, 1)]
    (area,) = packet(ma, 80).areas
    assert (area.D_MAMODE, area.L_MAMODE, area.M_MAMODE, area.L_ACKMAMODE) == (1900, 400, 0, 200)


def test_level_1_packets():
    proceed = authority_packets(STANDARD, LINE, 100, LINE.signals[0], main_speed=80 / 3.6)
    assert (proceed[0].LAYOUT.number, proceed[0].V_MAIN, proceed[0].D_DP) == (12, 16, 50)
    (stop,) = authority_packets(STANDARD, LINE, 100, LINE.signals[0], main_speed=0)
    assert stop.V_MAIN == 0


def test_an_authority_stops_where_one_message_runs_out_of_elements():
    speeds = tuple(Change(100.0 * n, (60 + n % 2 * 20) / 3.6) for n in range(100))
    train = opened(replace(LINE, speeds=speeds, signals=(Signal(7000),)))
    (ma,) = train.request()
    covered = sum(speed.D_STATIC for speed in packet(ma, 27).speeds)
    assert 2900 < packet(ma, 15).L_ENDSECTION < covered < 3200


def test_an_authority_is_repeated_until_acknowledged_and_extended_when_the_signal_clears():
    train = opened()
    train.send(136, train.at())
    again = [r for r in train.wait(6) if r.header.LAYOUT.number == 3]
    train.send(146, T_TRAIN_request=again[-1].header.T_TRAIN)
    assert set(numbers(train.wait(40))) == {24}
    extended = next(r for r in train.wait(5) if r.header.LAYOUT.number == 3)
    assert packet(extended, 15).L_ENDSECTION == 2900
    assert 5980 <= extended.header.T_TRAIN <= 6010


def test_a_group_passed_in_reverse_and_a_train_in_rear_of_it():
    train = opened()
    (ma,) = train.request(nid_bg=11, Q_DIRLRBG=0, Q_DLRBG=0)
    assert (packet(ma, 15).Q_DIR, packet(ma, 15).L_ENDSECTION) == (0, 400)
    (ma,) = train.request(nid_bg=11, Q_DIRLRBG=0, Q_DLRBG=1)
    assert (numbers([ma]), ma.header.D_REF, packet(ma, 15).L_ENDSECTION) == ([33], 25, 425)


def test_a_single_balise_is_assigned_its_orientation():
    train = opened()
    assignment, ma = train.request(nid_bg=11, number=1, NID_PRVLRBG=1 << 14 | 10)
    assert (assignment.header.Q_ORIENTATION, packet(ma, 15).Q_DIR) == (0, 0)


@pytest.mark.parametrize(
    ("status", "nid_bg", "accepts", "answers"),
    [(1, 10, True, []), (0, 10, True, [43]), (0, 99, True, [41]), (0, 99, False, [40])],
)
def test_start_of_mission(status, nid_bg, accepts, answers):
    train = opened(policy=Policy(accepts_trains=accepts))
    heard = train.send(157, train.at(nid_bg, mode=6), Q_STATUSLRBG=status)
    assert numbers(heard) == answers
    assert all((r.header.NID_LRBG == UNKNOWN) == (nid_bg == 99) for r in heard)


def test_a_train_in_an_unknown_place_starts_in_staff_responsible():
    assert numbers(opened().request(NID_LRBG=UNKNOWN)) == [2]
    assert opened(Line()).request(NID_LRBG=UNKNOWN) == []


@pytest.mark.parametrize(("allowed", "answers"), [(True, [28, 4]), (False, [27, 5])])
def test_shunting_and_supervised_manoeuvre(allowed, answers):
    train = opened(policy=Policy(allows_shunting=allowed, allows_manoeuvres=allowed))
    consist = train.packet(10, Q_SAFECONSISTLENGTH=0)
    heard = train.send(130, train.at(mode=6)) + train.send(131, train.at(mode=6), consist)
    assert numbers(heard) == answers
    assert heard[1].header.T_TRAIN_request == train.stamp
    assert numbers(train.send(133, train.at(mode=17), consist)) == [7]


def test_the_exit_from_trip_is_recognised():
    train = opened()
    assert train.send(136, train.at(mode=7)) == []
    assert numbers(train.send(136, train.at(mode=8))) == [6]


def test_handover():
    train = opened(replace(LINE, rbc_borders=(400.0,)))
    _, ma = train.send(129, train.at(), train.data())
    order = packet(ma, 131)
    assert (order.D_RBCTR, order.NID_C, order.NID_RBC) == (300, 1, 8)
    train.peer = (1, 8)
    train.open()
    assert train.send(136, train.at(way=200)) == []
    (ma,) = train.send(136, train.at(way=296))
    assert 131 not in [p.LAYOUT.number for p in ma.packets]
    train.peer = PEER
    assert train.send(136, train.at(way=400)) == []
    assert packet(*train.send(136, train.at(way=505)), 42).NID_RBC == 7


def test_the_link_is_kept_alive_with_rising_stamps_that_never_run_ahead():
    train = Train(Line())
    stamps = [reading.header.T_TRAIN for reading in train.open() + train.wait(30)]
    assert len(stamps) >= 7
    assert all(0 < later - earlier <= 511 for earlier, later in pairwise(stamps))
    assert stamps[-1] <= train.time * 100


def test_a_session_from_the_outset_asks_where_the_train_is():
    (message,) = Train(start=Start(rbc=PEER, lrbg=(1, 10))).step()
    assert (message.header.NID_LRBG, packet(message, 58).M_LOC) == (1 << 14 | 10, 0)


def test_the_short_number_reaches_an_rbc_with_an_identity():
    train = Train()
    train.step(RadioEvent("connect", (0, 16383), number="short"))
    assert train.events == (RadioEvent("connected", (1, 1)),)


def test_a_recording_keeps_its_answers_and_its_bits():
    steps = json.loads(shared("trackside/sequences/openetcs-amsterdam-utrecht.json").read_text())
    texts = [step["radio"] for step in steps["steps"] if "radio" in step]
    recording = [Bits(int(text, 16), 4 * len(text)) for text in texts]
    train = Train(Line(), "1.0", recording=recording)
    train.rbc.replay(recording[0])
    assert numbers(train.open())[0] == 32
    assert 8 not in numbers(train.send(129, train.at(), train.data()))
    train.rbc.replay(recording[1])
    assert train.step()[0].header.T_TRAIN_request == train.stamp
    for data in recording[2:]:
        train.rbc.replay(data)
    heard = train.step()
    assert all(a.header.T_TRAIN < b.header.T_TRAIN for a, b in pairwise(heard))
    originals = [train.words.read(data) for data in recording[2:]]
    assert [(replace(r.header, T_TRAIN=0), r.packets) for r in heard] == [
        (r.header, r.packets) for r in originals
    ]
    assert train.rbc.undelivered == 0


def test_a_recorded_message_without_a_connection_is_counted():
    train = Train()
    train.rbc.replay(Bits(0x18, 8))
    train.wait(6)
    assert (numbers(train.open()), train.rbc.undelivered) == ([32, 38], 1)


def keep_alives(**faults):
    start, policy = Start(rbc=PEER), Policy(keep_alive=1)
    rbc = Rbc(STANDARD, Line(), faults=Faults(**faults), policy=policy, start=start)
    rbc = pickle.loads(pickle.dumps(rbc))
    return [(time, event.data) for time in range(1, 101) for event in rbc.step(time, None)]


def test_faults_follow_their_seed():
    sound = keep_alives()
    assert len(sound) == 100
    assert keep_alives(loss=0.5, seed=1) == keep_alives(loss=0.5, seed=1)
    assert keep_alives(loss=0.5, seed=1) != keep_alives(loss=0.5, seed=2)
    assert 30 < len(keep_alives(loss=0.5)) < 70
    assert len(keep_alives(repetition=1, max_delay=0)) == 200
    assert not set(keep_alives(corruption=1)) & set(sound)
    sent = {data: time for time, data in sound}
    assert {time - sent[data] for time, data in keep_alives(delay=1, max_delay=3)} == {1, 2, 3}
    assert keep_alives(silences=((11, 101),)) == sound[:10]


def test_an_outage_loses_the_connection_and_keeps_the_session():
    train = opened(faults=Faults(outages=((11, 20),)))
    train.time = 11
    train.step()
    assert train.events == (RadioEvent("lost", PEER),)
    train.step(RadioEvent("connect", PEER))
    train.time += 1
    train.step()
    assert train.events == (RadioEvent("failed", PEER),)
    train.time = 20
    assert numbers(train.step(RadioEvent("connect", PEER))) == [24]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"loss": 1.5}, "loss is a chance, from 0 to 1"),
        ({"max_delay": -1}, "max_delay is a finite time, and not negative"),
        ({"outages": ((2, 1),)}, "a silence or an outage ends before it starts"),
    ],
)
def test_impossible_faults_are_refused(wrong, message):
    with pytest.raises(ValueError, match=f"^{message}$"):
        Faults(**wrong)
