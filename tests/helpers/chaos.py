"""A seeded journey on which anything may happen. Bits are drawn from the spec's layouts.

Values lean towards what an on-board would accept, so that a journey gets past the filters.
"""

import copy
import functools
import json
import pickle
import random
from collections import Counter
from dataclasses import replace

import etcs.onboard
from etcs.model.braking.train_data import BrakeInterfaces, Consist
from etcs.model.contract import Level, Mode
from etcs.model.dmi.driver_actions import ACTION_NAMES
from etcs.model.interface.cycle import Action, Balise, Inputs, RadioEvent
from etcs.model.interface.desk import StmSpeed
from etcs.model.interface.setup import Equipment, Start
from etcs.simulation.files.json_values import plain
from etcs.spec.language.layout_tree import Field, Length, Repeat, Rest, When
from etcs.telegrams import Bits

from helpers.telegram_strategies import bits_of

VERSIONS = ["1.0", "1.1", "2.0", "2.1", "2.2", "2.3", "3.0"]
LEVELS = dict.fromkeys(Mode, tuple(Level))
LEVELS |= dict.fromkeys(map(Mode, ["FS", "AD", "LS", "OS", "SR", "PT", "RV"]), (Level.L1, Level.L2))
LEVELS |= {Mode.UN: (Level.L0,), Mode.SN: (Level.NTC,), Mode.SM: (Level.L2,)}
STATES = [(mode, level) for mode, levels in LEVELS.items() for level in levels]
UNDER_WAY_MODES = ("FS", "AD", "LS", "OS", "SR", "SM", "RV")
UNDER_WAY = [state for state in STATES if state[0] in UNDER_WAY_MODES]
CONSIST = Consist(20, 18, 22, 100, 95, 105)
LASTS = {
    Mode.NP: {"powered": False},
    Mode.SL: {"cab": None, "sleeping_requested": True},
    Mode.PS: {"cab": None, "passive_shunting_permitted": True},
    Mode.NL: {"non_leading_permitted": True},
    Mode.AD: {"ato_requests_ad": True},
    Mode.SM: {"consist": CONSIST},
}
SWITCHES = {
    "powered": [True, True, False],
    "cab": ["A", "A", "B", None],
    "controller": ["forward", "forward", "neutral", "backward", None],
    "consist": [None, CONSIST, Consist(0, 0, 0, 300, 250, 350)],
    "frmcs": ["registered", "registered", "unregistered", "failed"],
    "mobiles": [None, None, (), ("1",), ("2", None)],
    "national_systems": [{}, {1: "active"}, {1: "tripped"}, {1: "failed"}],
    "stm_speeds": [(), (StmSpeed(1, 10),), (StmSpeed(1, 20, 100),)],
    "train_data": [{}, {"length": 400.0}, {"max_speed": 25.0}, {"M_AXLELOADCAT": 5}],
    "brake_pressure": [None, 500.0, 420.0, 0.0],
    "running_number": [None, 7],
    "inactive_brakes": [0, 3, 15],
    **dict.fromkeys(("btm_alarm", "service_brake_failed"), (False, False, True)),
    **dict.fromkeys(("sleeping_requested", "non_leading_permitted"), (False, True)),
    **dict.fromkeys(("passive_shunting_permitted", "ato_requests_ad"), (False, True)),
}
ENTRIES = {
    "enter_driver_id": [{"id": "1"}],
    "enter_running_number": [{"number": 1}],
    "enter_level": [{"level": level, "nid_ntc": 1} for level in Level],
    "enter_train_data": [{}, {"length": 600.0}, {"brake_percentage": 40}],
    "enter_sr_limits": [{"distance": 100.0}, {"speed": 25.0}],
    "enter_adhesion": [{"slippery": True}, {"slippery": False}],
    "enter_language": [{"language": "de"}],
    "enter_rbc_contact": [{}, {"short": True}, *({"rbc": (1, n), "number": "1"} for n in (1, 2))],
    "enter_radio_network": [{"type": "FRMCS"}, {"type": "GSM-R"}, {"network": "2"}, {"search": 1}],
    "set_ato_selector": [{"on": True}, {"on": False}],
    "set_vbc": [{"nid_c": 1, "marker": 0, "days": 1}],
    "remove_vbc": [{"nid_c": 1, "marker": 0}],
}
ACTIONS = [name for name in ACTION_NAMES if name != "select_isolation"]
CHANGES_OF_MODE = [
    "select_sm",
    "select_sm",
    "select_sh",
    "select_nl",
    "select_ato_engage",
    "override",
]
NEXT_STEP = {"S1": "enter_driver_id", "S2": "enter_level", "S3": "enter_rbc_contact"}
NEXT_STEP |= {"S10": "enter_train_data", "S12": "enter_train_data"}
NEXT_STEP |= {"S13": "enter_running_number", "S20": "start"}
ACKS = {"train_trip": "ack_trip", "level_change": "ack_level"}
ANSWERS = {155: [32], 159: [38], 129: [8], 130: [27, 28], 131: [4, 4, 5], 132: [2, 3, 33]}
ANSWERS |= {133: [7], 153: [37], 156: [39], 157: [40, 41, 43]}
BUNDLES = [[], [], [], [5], [12], [12, 80], [138, 139]]
USUAL = {
    "Q_DIR": [1, 2, 2],
    "Q_SCALE": [1],
    "NID_C": [1],
    "NID_BG": range(1, 7),
    "NID_RBC": [1, 2],
    "NID_RIU": [3],
    "NID_NTC": [1],
    "NID_TSR": [0, 1, 255],
    "NID_EM": [0, 1],
    "Q_UPDOWN": [1],
    "M_MCOUNT": [255],
    "M_DUP": [0],
    "V_MAIN": [8, 32],
    "D_MAMODE": [0, 0, 50, 300],
    "D_LINK": [10, 30, 100],
    "D_REF": [0, 50, 2**16 - 50],
}


@functools.cache
def _of_version(air, version):
    variables = {each.name: each for each in air().variables if version in each.versions}
    layouts = [x for x in air().layouts.values() if version in x.versions and not x.to_track]
    return variables, {(each.kind, each.number): each for each in layouts}


class Author:
    """Well-formed telegrams and messages of one version. `air` gives the spec's layouts."""

    def __init__(self, air, version, rng):
        self.variables, self.layouts = _of_version(air, version)
        self.rng, (x, y) = rng, map(int, version.split("."))
        self.given = {"M_VERSION": 16 * x + y}

    def numbers(self, kind, medium=None):
        found = (x for x in self.layouts.values() if x.kind == kind and x.number != 255)
        return [x.number for x in found if medium is None or medium in x.media]

    def _raw(self, variable):
        rng = self.rng
        if variable.name in USUAL and rng.random() < 0.95:
            return rng.choice(USUAL[variable.name]) % 2**variable.width
        if variable.form == "bits":
            return 1 << rng.choice(variable.flags)[0]
        if variable.form == "digits":
            return int("12".ljust(variable.width // 4, "F"), 16)
        runs = [(run.low, run.high) for run in variable.values] or [(0, 2**variable.width - 1)]
        low, high = max(rng.choices(runs, k=2), key=lambda run: run[1] - run[0])
        near = [min(max(low, 0) + rng.randrange(most), high) for most in (3, 30, 300, 300, 2000)]
        return rng.choice([low, high, rng.randint(low, high), *near]) % 2**variable.width

    def _fields(self, items, given, seen):
        seen = dict(seen)
        for item in items:
            match item:
                case Field(name, variable):
                    raw = given.get(name)
                    raw = raw.pop(0) if isinstance(raw, list) else raw
                    seen[name] = self._raw(self.variables[variable]) if raw is None else raw
                    yield variable, seen[name], self.variables[variable].width
                case Length(variable):
                    yield variable, 0, self.variables[variable].width
                case Rest(name):
                    yield name, self.rng.getrandbits(16), 16
                case When(test, inner) if (seen[test.field] in test.values) != test.negated:
                    yield from self._fields(inner, given, seen)
                case Repeat(_, count, once, inner):
                    if once:
                        yield from self._fields(inner, given, seen)
                    number = given.get(count, self.rng.choice([0, 0, 1, 1, 2, 3]))
                    yield count, number, self.variables[count].width
                    for _ in range(number):
                        yield from self._fields(inner, given, seen)

    def _unit(self, kind, number, given):
        return list(self._fields(self.layouts[kind, number].items, self.given | given, {}))

    def _packets(self, numbers):
        """An MA mostly comes with profiles that cover it."""
        wanted = [(number, {}) for number in numbers]
        if {12, 15} & {*numbers} and self.rng.random() < 0.8:
            far = {"N_ITER": 1, "Q_DIR": 2, "Q_SCALE": 2}
            wanted = [each for each in wanted if each[0] not in (21, 27)]
            wanted += [(21, far | {"D_GRADIENT": [0, 30000], "G_A": [self.rng.randrange(40), 0]})]
            wanted += [(27, far | {"D_STATIC": [0, 30000], "V_STATIC": [20, 127]})]
        for number, given in wanted:
            fields = [("NID_PACKET", number, 8), *self._unit("packet", number, given)]
            yield from _with(fields, L_PACKET=sum(width for *_, width in fields))

    def telegram(self, medium, **given):
        kind, number = next(
            key for key, x in self.layouts.items() if x.kind == "telegram" and medium in x.media
        )
        held = self.numbers("packet", medium)
        while True:
            numbers = self.rng.sample(held, self.rng.randrange(3))
            numbers += [] if given.get("N_PIG") else self.rng.choice(BUNDLES)
            numbers = [136] * (medium == "loop") + numbers
            fields = self._unit(kind, number, given | {"Q_MEDIA": number})
            fields += self._packets(list(dict.fromkeys(numbers)))
            if len(bits := bits_of([*fields, ("NID_PACKET", 255, 8)])) <= 830:
                return bits

    def message(self, number, version, **given):
        layout = self.layouts["message", number]
        known = set(self.numbers("packet"))
        optional = sorted(known & {each for each, span in layout.optional if version in span})
        numbers = [self.rng.choice(sorted(known & {*choice})) for choice in layout.required]
        numbers += self.rng.sample(optional, min(len(optional), self.rng.randrange(4)))
        numbers += [80] * (80 in {*optional} - {*numbers} and self.rng.random() < 0.3)
        fields = [("NID_MESSAGE", number, 8), *self._unit("message", number, given)]
        fields += self._packets(numbers)
        size = sum(width for *_, width in fields)
        return bits_of(_with(fields, L_MESSAGE=(size + 7) // 8)) + Bits(0, -size % 8)


def _with(fields, **values):
    return [(name, values.get(name, raw), width) for name, raw, width in fields]


class Chaos:
    """`seen` counts the kinds of event, the information accepted and the modes entered."""

    def __init__(self, air, seed):
        self.air, self.rng = air, random.Random(seed)
        self.persists, self.saved = seed % 2, None
        states = UNDER_WAY if self.persists else STATES
        mode, level = states[seed // 2 % len(states)]
        self.version = "3.0" if mode == Mode.SM else self.rng.choice([*VERSIONS, "3.0", "3.0"])
        self.onboard = etcs.onboard.OnBoard(self._start(mode, level), self._equipment())
        self.inputs = Inputs(time=0.0, **LASTS.get(mode, {}))
        self.twin, self.heading, self.lrbg, self.peer = None, 1, 1, ((1, 1), "rbc")
        self.due, self.stamp, self.events, self.seen = [], 0, [], Counter()
        self.new, self.coincidence = {}, self.rng.choice([0, 0.2, 0.6])
        self.step()

    def _start(self, mode, level):
        idle = mode in ("NP", "SB", "SH", "PS", "SL", "SF", "IS")
        return Start(
            mode=mode,
            level=level,
            nid_ntc=1 if level == Level.NTC else None,
            lrbg=(1, 1),
            train_data_valid=not idle and mode not in (Mode.NL, Mode.SM),
            eoa=self.rng.choice([300, 5000]) if mode in ("FS", "AD", "OS", "LS", "SM") else None,
            rbc=(1, 1) if level == Level.L2 and not idle else None,
            system_version=self.version,
        )

    def _equipment(self):
        choose = self.rng.choice
        return Equipment(
            gsmr_terminals=choose([1, 2, 2]),
            brakes=BrakeInterfaces(
                service_brake=choose([True, False]), feedback=choose([False, True])
            ),
            stms=choose([(), (1,)]),
            antenna_to_front=choose([0, 5]),
            antenna_to_rear=choose([0, 15]),
            cold_movement_detector=choose([False, True]),
            validated_items=choose([frozenset(), frozenset({"length"})]),
        )

    def run(self, count=80):
        """Each journey has a mix of its own, so that some go far before they are tripped."""
        happenings = {self.move: 6, self.stand: 2, self.group: 4, self.loop: 1, self.radio: 5}
        happenings |= {self.act: 4, self.oblige: 5, self.switch: 1, self.clone: 0.1}
        weights = [weight * self.rng.choice([0.1, 1, 1, 3]) for weight in happenings.values()]
        for happen in self.rng.choices(list(happenings), weights, k=count):
            self._persist()
            happen()
            while self.due and self.rng.random() < 0.8:
                self.due.pop(0)()
            for _ in range(self.rng.choice([0, 0, 1, 3])):
                self.step()
        return self

    def _persist(self):
        """A journey that began under way mostly goes back to before a trip, so data pile up."""
        if not self.persists:
            return
        if self.out.mode in UNDER_WAY_MODES:
            if not self.saved or self.rng.random() < 0.3:
                self.saved = pickle.dumps((self.onboard, self.inputs, self.lrbg, self.peer))
        elif self.saved and self.rng.random() < 0.7:
            self.onboard, self.inputs, self.lrbg, self.peer = pickle.loads(self.saved)
            self.twin, self.due, self.new = None, [], {}
            self.stamp = round(self.inputs.time * 100) + 50
            self.step()

    def step(self, **new):
        """Now and then, what is new waits to coincide with what comes next."""
        for name, value in new.items():
            joins = name in ("balises", "radio", "driver")
            self.new[name] = self.new.get(name, ()) + value if joins else value
        if new and self.rng.random() < self.coincidence:
            return
        inputs, self.new = replace(self.inputs, **self.new), {}
        self.out = out = self.onboard.step(inputs)
        self.events += out.events
        if self.rng.random() < 0.1:
            json.dumps(plain(out), allow_nan=False)
        if self.twin:
            assert plain(self.twin.step(inputs)) == plain(out)
            self.seen["compared"] += 1
            self.twin = self.twin if self.rng.random() < 0.97 else None
        assert out.mode != Mode.TR or out.emergency_brake
        for event in out.events:
            assert event.kind != "violation", event.text
            self.seen[event.kind] += 1
            if event.kind in ("accepted", "mode"):
                self.seen[event.details.get("information") or event.details["target"]] += 1
        self.due += filter(None, map(self._answer, out.radio))

    def clone(self):
        pickled = self.rng.random() < 0.8
        self.twin = (
            pickle.loads(pickle.dumps(self.onboard)) if pickled else copy.deepcopy(self.onboard)
        )

    def _advance(self, way, seconds):
        inputs = self.inputs
        inputs.time, inputs.speed = inputs.time + seconds, abs(way) / seconds
        inputs.odometer += way * self.heading
        inputs.over_reading += way * 0.02
        inputs.under_reading += way * 0.02

    def move(self):
        if not self.inputs.speed:
            backwards = (self.inputs.cab == "B") != (self.inputs.controller == "backward")
            self.heading = -1 if backwards != (self.rng.random() < 0.1) else 1
        speed, seconds = self.rng.choice([1, 5, 10, 40]), self.rng.choice([0.1, 1, 3])
        for _ in range(self.rng.randint(1, 4)):
            self._advance(speed * seconds, seconds)
            self.step()

    def stand(self):
        self._advance(0, self.rng.choice([0.1, 2, 6, 70, 400]))
        self.step()

    def switch(self):
        name = self.rng.choice([*SWITCHES, "cab", "powered", "controller"])
        setattr(self.inputs, name, self.rng.choice(SWITCHES[name]))
        self.step(integrity=self.rng.choice([None, "confirmed", "lost", "unknown"]))

    def act(self, name=None):
        name = name or self.rng.choice(ACTIONS)
        self.step(driver=(Action(name, self.rng.choice(ENTRIES.get(name, [{}]))),))

    def oblige(self):
        """Do what gets the train going again."""
        out = self.out
        if out.mode == Mode.NP or (out.mode == Mode.SB and not self.inputs.cab):
            self.inputs.powered, self.inputs.cab = True, self.inputs.cab or "A"
        self.inputs.powered &= out.mode != Mode.SF
        if out.mode in ("SB", "TR", "PT") or out.brake_acknowledgement:
            self._advance(0, 1)
            self.step()
        if out.requests:
            self.act(ACKS.get(out.requests[0], "ack_mode"))
        elif out.brake_acknowledgement:
            self.act("ack_brake")
        elif out.mode in ("SB", "PT"):
            self.act(NEXT_STEP.get(out.desk.step, "start"))
        elif self.rng.random() < 0.3:
            self.stand()
            self.inputs.consist = self.inputs.consist or CONSIST
            self.act(self.rng.choice(CHANGES_OF_MODE))

    def _author(self, any_version=0.1):
        version = self.rng.choice(VERSIONS) if self.rng.random() < any_version else self.version
        return Author(self.air, version, self.rng)

    def _damaged(self, bits):
        """Now and then with bits flipped, or cut short."""
        rng, size = self.rng, len(bits)
        if rng.random() < 0.85:
            return bits
        self.seen["damaged"] += 1
        value = int.from_bytes(bytes(bits + Bits(0, -size % 8))) >> (-size % 8)
        for _ in range(rng.choice([1, 1, 2, 8])):
            value ^= 1 << rng.randrange(size)
        cut = rng.randrange(size + 1) if rng.random() < 0.15 else 0
        return Bits(value >> cut, size - cut)

    def group(self):
        rng, author = self.rng, self._author()
        total, number, linked = rng.choice([0, 1, 1, 1, 2]), rng.randint(1, 6), rng.random() < 0.8
        header = {"N_TOTAL": total, "NID_BG": number, "Q_LINK": int(linked)}
        for pig in range(total + 1)[:: rng.choice([1, 1, 1, -1])]:
            data = self._damaged(author.telegram("balise", N_PIG=pig, **header))
            self._advance(3, 0.5)
            self.step(
                balises=(Balise(data if rng.random() < 0.98 else None, self.inputs.odometer),)
            )
        self.lrbg = number if linked else self.lrbg

    def loop(self):
        self.step(loop=self._damaged(self._author().telegram("loop")))

    def radio(self, number=None, request=None):
        if self.rng.random() < 0.03:
            return self._indicate(self.rng.choice(["lost", "failed", "connected"]), self.peer)
        author = self._author(any_version=0)
        numbers = author.numbers("message")
        number = number if number in numbers else self.rng.choice([*numbers, *[3, 24] * 6])
        self.stamp = max(self.stamp + 1, round(self.inputs.time * 100))
        lrbg = self.rng.choice([*[1 << 14 | self.lrbg] * 8, 1 << 14 | 1, 2**24 - 1])
        given = {"T_TRAIN": self.stamp, "T_TRAIN_request": request, "NID_LRBG": lrbg}
        bits = author.message(number, self.version, **given)
        return self._indicate("data", self.peer, self._damaged(bits))

    def _indicate(self, kind, peer, data=None):
        self.step(radio=(RadioEvent(kind, peer[0], data, peer[1]),))

    def _answer(self, event):
        peer = event.peer, event.medium
        if event.kind == "connect":
            peer = ((1, 1), "rbc") if event.number == "short" else peer
            return functools.partial(self._indicate, "connected", peer)
        if event.kind == "data" and (answers := ANSWERS.get(bytes(event.data)[0])):
            stamp = int.from_bytes(bytes(event.data)[:7]) >> 6 & 2**32 - 1

            def answer():
                self.peer = peer
                self.radio(self.rng.choice(answers), stamp)

            return answer
        return None
