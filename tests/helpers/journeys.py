"""A run from power-on into each mode and level, by the on-board's real inputs alone."""

import pickle
from functools import cache, partial

from etcs.model.braking.train_data import Consist
from etcs.model.interface.setup import Equipment
from etcs.simulation.rig import Rig
from etcs.telegrams import packets

from helpers.authorities import USUAL, ma, track
from helpers.cabs import NOW, area, danger_for_sh, groups, order, profile, stop_if_in_sr
from helpers.radios import RBC, UNKNOWN, Radio, lrbg, session_order

NTC = 7
_ACKNOWLEDGEMENTS = {129: "TrainDataAcknowledgement", 133: "ConsistLengthAcknowledgement"}
CONSIST = Consist(front=0, front_min=0, front_max=0, rear=100, rear_min=100, rear_max=100)


class Journey(Radio):
    """It begins switched off, with nothing stored and the default national values."""

    def __init__(self):
        self.version, self._ticks, self._read, self.last_group = "3.0", -1, 0, UNKNOWN
        Rig.__init__(self, equipment=Equipment(stms=(NTC,)), cycle=3.0)

    @property
    def in_level_2(self):
        return self.out.level == "L2"

    @property
    def next_group(self):
        return self._nid_bg + 1

    def message(self, name, *contents, **values):
        return super().message(name, *contents, **{"NID_LRBG": self.last_group} | values)

    def group(self, *contents, **header):
        super().group(*contents, **header)
        self.last_group = lrbg(self._nid_bg)

    def run(self, metres):
        self.move(self.inputs.odometer + metres, 20)

    def leap(self, metres, **inputs):
        """The odometer jumps, in one cycle."""
        self.set(odometer=self.inputs.odometer + metres, time=self.inputs.time + 1, **inputs)

    def stop(self):
        self.wait(1)

    def do(self, *actions):
        for action in actions:
            self.driver(action)

    def tell(self, *contents):
        """By the medium of the level, with distances from a group that is passed now."""
        if self.in_level_2:
            self.group()
            self.general(*contents)
        else:
            self.group(*contents)

    def authorise(self, *areas, length=3000, more=(), **ends):
        """As `tell`, but a train that may not move counts from its last group."""
        contents = [*track(), *([profile(*areas)] if areas else []), *more]
        if not self.in_level_2:
            return self.group(ma(length, **ends), *contents)
        if self.out.mode not in ("SB", "PT"):
            self.group()
        if self.out.mode == "SM":
            return self.manoeuvre(ma(length, level=2, **ends), *contents)
        return self.hear("MovementAuthority", ma(length, level=2, **ends), *contents)

    def manoeuvre(self, *contents):
        self.stop()
        self.news()
        self.set(consist=CONSIST)
        for number in self.news():
            self.ask(number, _ACKNOWLEDGEMENTS[number])
        self.do("select_sm")
        contents = contents or (ma(3000, level=2), *track())
        self.ask(131, "ManoeuvreAuthorisation", *contents, V_SM=6)

    def shunt(self, *contents):
        self.stop()
        self.do("select_sh")
        if self.in_level_2:
            self.ask(130, "ShuntingAuthorised", *contents)

    def propose_sr(self, distance=32767, *contents):
        self.do("select_start")
        if self.in_level_2:
            self.hear("StaffResponsibleAuthorisation", *contents, D_SR=distance)

    def enter_train_data(self):
        self.do("enter_train_data")
        self.driver("enter_running_number", number=4711)
        if self.in_level_2:
            self.ask(129, "TrainDataAcknowledgement")

    def announce_level_2(self):
        """The border lies 50 m on, and the RBC has acknowledged the Train Data."""
        self.group(session_order())
        self.accept()
        self.ask(129, "TrainDataAcknowledgement")
        self.group(order(50, "L2"))


def entry(level):
    """A level as `order` takes it."""
    return NTC if level == "NTC" else level


def reach(route, level):
    """A copy of the train at the end of a route, with the whole record since it was built."""
    return pickle.loads(_driven(route, level))


@cache
def _driven(route, level):
    source, drive = ROUTES[route]
    train = reach(source(level) if callable(source) else source, level) if source else Journey()
    drive(train, level)
    train.stop()
    return pickle.dumps(train)


ROUTES = {}


def route(name, after):
    def register(drive):
        ROUTES[name] = after, drive
        return drive

    return register


def on_mission(level):
    return {"L0": "UN", "NTC": "SN"}.get(level, "SR")


@route("first start", after=None)
def _(train, level):
    train.set(powered=True)
    train.driver("enter_driver_id", id="a1")
    train.driver("enter_level", level=level, **{"nid_ntc": NTC} if level == "NTC" else {})
    if level == "L2":
        train.driver("enter_rbc_contact", rbc=RBC, number="1")
        train.accept()
        train.hear("TrainAccepted")
    train.enter_train_data()


@route("SR", after="first start")
def _(train, level):
    train.propose_sr()
    train.do("ack_sr")
    train.group()


@route("UN", after="first start")
@route("SN", after="first start")
def _(train, level):
    train.do("select_start", "ack_mode")
    train.group()


@route("SB", after=on_mission)
def _(train, level):
    """The second Start of Mission has a position, and waits for Start."""
    train.set(cab=None)
    if level == "L2":
        train.dismiss()
    train.set(cab="A")
    train.driver("enter_driver_id", id="a1")
    if level == "L2":
        train.accept()
    train.enter_train_data()


@route("FS", after="SR")
def _(train, level):
    """The whole train is then on known track."""
    train.authorise()
    train.run(250)


@route("AD", after="FS")
def _(train, level):
    engage_ato(train)


@route("OS", after="SR")
def _(train, level):
    train.authorise(area("OS", 0, 2000))
    train.do("ack_os")


@route("LS", after="SR")
def _(train, level):
    train.authorise(area("LS", 0, 2000, speed=100))
    train.do("ack_ls")


@route("RV", after="FS")
def _(train, level):
    reverse(train)


@route("SM", after="SB")
def _(train, level):
    train.manoeuvre()


@route("SH", after="SB")
def _(train, level):
    train.shunt()


@route("PS", after="SH")
def _(train, level):
    shunt_passively(train)


@route("SL", after="SB")
def _(train, level):
    train.set(cab=None, sleeping_requested=True)


@route("NL", after="SB")
def _(train, level):
    lead_no_more(train)


@route("NP", after="SB")
def _(train, level):
    train.set(powered=False)


@route("SF", after="SB")
def _(train, level):
    train.set(safety_fault=True)


@route("TR", after=on_mission)
def _(train, level):
    """Levels 0 and NTC trip nothing, so that train is tripped by a border and sent back."""
    if level in ("L1", "L2"):
        train.group(stop_if_in_sr())
    else:
        train.group(order(NOW, "L1"))
        train.group(order(NOW, entry(level)))
        train.do("ack_level")


@route("PT", after="TR")
def _(train, level):
    train.do("ack_trip")
    if level == "L2":
        train.hear("TripExitRecognition")


@route("TR without Train Data", after="SH")
def _(train, level):
    train.group(danger_for_sh())


def engage_ato(train):
    train.driver("set_ato_selector", on=True)
    train.set(ato_requests_ad=True)
    train.do("select_ato_engage")


def reverse(train):
    train.tell(
        packets.ReversingArea(**USUAL, D_STARTREVERSE=0, L_REVERSEAREA=200),
        packets.ReversingSupervision(**USUAL, D_REVERSE=500, V_REVERSE=4),
    )
    train.run(30)
    train.stop()
    train.set(controller="backward")
    train.do("ack_rv")


def shunt_passively(train):
    train.set(passive_shunting_permitted=True)
    train.do("select_continue_sh")
    train.set(cab=None)


def lead_no_more(train):
    train.set(non_leading_permitted=True)
    train.do("select_nl")


@route("SR short of its former EOA", after="SR")
def _(train, level):
    train.authorise(length=50)
    train.stop()
    train.do("select_override")


@route("SH with a list", after="SR")
def _(train, level):
    train.authorise(area("SH", 0), more=[groups(packets.ShuntingBalises, 999)])
    train.do("ack_sh")


def _stop_short_of(border, train, level):
    """A border can be announced in Trip, though in level 1 not in Post Trip."""
    train.group(order(20, entry(border)))
    train.stop()
    train.do("ack_trip")


for _border in ("L0", "NTC"):
    for _data in ("", " without Train Data"):
        route(f"PT{_data} short of {_border}", after=f"TR{_data}")(partial(_stop_short_of, _border))
