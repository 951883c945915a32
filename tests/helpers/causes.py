"""For each condition of 4.6.3, what the track, the train or the driver does to make it hold."""

from collections import defaultdict, namedtuple
from functools import partial

from etcs.model.codec.bits import Bits
from etcs.telegrams import packets

from helpers.authorities import USUAL, ma, track
from helpers.cabs import NOW, area, danger_for_sh, groups, order, profile, stop_if_in_sr
from helpers.groups import NOTHING, REVERSE, TRIP, link, linking
from helpers.journeys import CONSIST, NTC, engage_ato, entry, lead_no_more, reverse, shunt_passively
from helpers.supervised import national

Cause = namedtuple("Cause", "name act levels modes route")
CAUSES = defaultdict(list)
ANY, FITTED, UNFITTED = "L0 NTC L1 L2", "L1 L2", "L0 NTC"


def cause(label, levels=ANY, modes="", route=None, each=(), name=""):
    """`levels` and `modes` are where it can begin. `each` has a value for each way of doing it.

    It begins at the end of the route that bears the mode's name, unless another is given.
    """

    def register(act):
        ways = {str(value): partial(act, way=value) for value in each} or {name: act}
        for title, way in ways.items():
            CAUSES[str(label)].append(Cause(title, way, levels.split(), modes.split(), route))
        return act

    return register


def setting(**inputs):
    return lambda train: train.set(**inputs)


def doing(*actions):
    return lambda train: train.do(*actions)


# The train interface

cause(2)(setting(cab="A"))
cause(3)(setting(sleeping_requested=False))
cause(4)(setting(powered=True))
cause(13)(setting(safety_fault=True))
cause(14)(setting(cab=None, sleeping_requested=True))
cause(23)(setting(cab="A"))
cause(26)(shunt_passively)
cause(27)(setting(cab=None, passive_shunting_permitted=True))
cause(28)(setting(cab=None))
cause(29)(setting(powered=False))
cause(47)(setting(non_leading_permitted=False))
cause(83)(setting(consist=CONSIST._replace(front=20, front_min=20, front_max=20)))


@cause(22)
def _(train):
    train.group(packets.StopShuntingOnDeskOpening(Q_DIR=2))
    train.set(cab="A")


@cause(30)
def _(train):
    train.do("select_continue_sh")
    train.set(cab=None)


@cause(84)
def _(train):
    """A.3.1 allows errors of 1500 m in all, and has them checked every 100 m."""
    train.leap(200, over_reading=4000)


# The driver

cause(1)(doing("select_isolation"))
cause(5, "L0 NTC L1")(doing("select_sh"))
cause(6, "L2")(lambda train: train.shunt())
cause(7, FITTED)(doing("ack_trip"))
cause(19)(doing("select_exit_sh"))
cause(37, FITTED, "FS AD LS OS PT")(doing("select_override"))
cause(37, "L2", "SB")(doing("select_override"))
cause(46)(lead_no_more)
cause(58, "NTC")(doing("select_start", "ack_sn"))
cause(59)(reverse)
cause(60, "L0")(doing("select_start", "ack_un"))
cause(62, "L0")(doing("ack_trip"))
cause(63, "NTC")(doing("ack_trip"))
cause(81, "L2")(lambda train: train.manoeuvre())
cause(82)(doing("select_exit_sm"))


@cause(8, FITTED)
def _(train):
    train.propose_sr()
    train.do("ack_sr")


@cause(68, "L1", route="TR without Train Data", each=("L0", "NTC"))
def _(train, way):
    train.group(order(NOW, entry(way)))
    train.stop()
    train.do("ack_level", "ack_trip")


# Automatic Driving

cause(33)(setting(ato_requests_ad=False))
cause(80)(engage_ato)


@cause(9)
def _(train):
    crossing = {"NID_LX": 1, "D_LX": 150, "L_LX": 30, "Q_LXSTATUS": 1, "V_LX": 2, "Q_STOPLX": 0}
    train.tell(packets.LevelCrossing.of(USUAL | crossing))
    train.run(100)


@cause(24)
def _(train):
    """The line speed is 120 km/h."""
    train.move(train.inputs.odometer + 100, 150)


@cause(48)
def _(train):
    train.driver("enter_train_data", length=600)


@cause(53, each=("disengage", "stand-by"))
def _(train, way):
    if way == "disengage":
        train.do("select_ato_disengage")
    else:
        train.driver("set_ato_selector", on=False)


# Authorities and mode profiles

cause(31, "L2", "SR")(lambda train: train.authorise())
cause(32, "L1")(lambda train: train.authorise())


@cause(10, "L2")
@cause(31, "L2", "PT")
def _(train):
    train.do("select_start")
    train.authorise()


def own_area(train, length):
    """The area that keeps a train in OS or LS."""
    return [area(train.out.mode, 0, length, speed=30)] if train.out.mode in ("OS", "LS") else []


def accept_ahead(mode, train):
    train.authorise(*own_area(train, 300), area(mode, 300, 500, speed=30, ack=250))
    train.run(60)
    train.do(f"ack_{mode.lower()}")


def accept_at_start(mode, train):
    train.do("select_start")
    train.authorise(area(mode, 0, 500, speed=30))
    train.do(f"ack_{mode.lower()}")


def run_into(mode, train):
    train.authorise(*own_area(train, 50), area(mode, 50, 500, speed=30))
    train.run(50)


def find_itself_in(mode, train):
    train.authorise(area(mode, 0, 500, speed=30))


for mode, accepted, entered in (("OS", 15, 40), ("SH", 50, 51), ("LS", 70, 72)):
    cause(accepted, FITTED, "FS AD LS OS")(partial(accept_ahead, mode))
    cause(accepted, "L2", "SB PT")(partial(accept_at_start, mode))
    cause(entered, FITTED, "FS AD LS OS")(partial(run_into, mode))
    cause(entered, FITTED, "SR")(partial(find_itself_in, mode))
cause(73)(partial(run_into, "OS"))
cause(74)(partial(run_into, "LS"))


@cause(75)
@cause(76)
def _(train):
    train.authorise(*own_area(train, 30))
    train.run(50)


# Trips on an authority


@cause(12, "L1")
@cause(16, "L2")
def _(train):
    """Within the release speed, so that no brake command ends AD first."""
    train.authorise(*own_area(train, 50), length=50, dp=(200, 40))
    train.run(70)


def expect(train, *links, **ends):
    train.authorise(*own_area(train, 50), more=[linking(*links)], **ends)


@cause(11, "L2")
def _(train):
    """Linking has the balise at the EOA, which the front end thus reaches but does not pass."""
    number = train.next_group + 1
    expect(train, link(50, number, accuracy=0), length=50, dp=(200, 40))
    train.run(42)
    train.balises([train.telegram(NID_BG=number, N_TOTAL=0)])


@cause(17)
def _(train):
    expect(train, link(20, 999, TRIP))
    train.run(70)


@cause(66)
def _(train):
    expect(train, link(20, train.next_group + 1, NOTHING, way=REVERSE))
    train.run(17)
    train.group()


@cause(18, "L1")
def _(train):
    train.authorise(*own_area(train, 50), main=0)


@cause(20, "L2")
def _(train):
    train.hear("UnconditionalEmergencyStop", NID_EM=1)


@cause(41, "L2")
def _(train):
    train.tell(national(T_NVCONTACT=10, M_NVCONTACT=0))
    train.wait(11)


@cause(65, FITTED)
def _(train):
    """The first bit of M_VERSION is set and the next two cleared, which turns 3.0 into 4.0."""
    bits = train.telegram(N_TOTAL=0)
    train.balises([Bits(bits.value ^ 0b111 << len(bits) - 4, len(bits))])


@cause(69, modes="AD")
def _(train):
    """A train that backs out of its profiles leaves AD by [48] before its front end is out."""
    train.leap(-train.inputs.odometer)


@cause(69, modes="SM FS LS OS")
def _(train):
    """The train backs out of a profile that begins at its last group."""
    train.set(controller="backward")
    train.run(-train.inputs.odometer - 1)


# Trips in Staff Responsible and Shunting

cause(49, FITTED)(lambda train: train.group(danger_for_sh()))
cause(54)(lambda train: train.group(stop_if_in_sr()))


@cause(36, "L2")
def _(train):
    train.propose_sr(32767, groups(packets.StaffResponsibleBalises, 999))
    train.group()


@cause(42)
def _(train):
    train.driver("enter_sr_limits", distance=20)
    train.run(21)


@cause(43, route="SR short of its former EOA")
def _(train):
    """A.3.2 lets Override last for 60 s."""
    train.wait(61)
    train.run(70)


@cause(52, FITTED, route="SH with a list")
def _(train):
    train.group()


# Borders


def cross(train, way, *areas, authority=True, **ends):
    """Into level 1 at a group, or into level 2 at a border that the RBC's MA has crossed."""
    contents = [*track(), *([profile(*areas)] if areas else [])]
    if way == "L1":
        train.group(order(NOW, "L1"), *([ma(3000, **ends), *contents] if authority else []))
        return
    train.announce_level_2()
    if authority:
        train.hear("MovementAuthority", ma(3000, level=2), *contents)
    train.run(50)


BOTH = {"levels": UNFITTED, "each": ("L1", "L2")}
cause(25, **BOTH)(cross)
cause(34, **BOTH)(lambda train, way: cross(train, way, area("OS", 0, 500)))
cause(39, **BOTH)(lambda train, way: cross(train, way, authority=False))
cause(61, **BOTH)(lambda train, way: cross(train, way, area("SH", 0)))
cause(71, **BOTH)(lambda train, way: cross(train, way, area("LS", 0, 500, speed=100)))
cause(67)(lambda train: cross(train, "L1", main=0))


@cause(21)
def _(train):
    train.tell(order(20, "L0"))
    train.run(20)


@cause(56)
def _(train):
    train.tell(order(20, NTC))
    train.run(20)


@cause(44, each=["L1"])
@cause(45, each=["L2"])
def _(train, way):
    train.do("select_override")
    cross(train, way, authority=False)


@cause(20, UNFITTED, "UN SN")
def _(train):
    """The stop waits in the transition buffer, behind an MA that rules out [39]."""
    train.announce_level_2()
    train.hear("MovementAuthority", ma(3000, level=2), *track())
    train.hear("UnconditionalEmergencyStop", NID_EM=1)
    train.run(50)


@cause(35)
def _(train):
    train.set(national_systems={NTC: "tripped"})
    train.do("select_sh")


@cause(38, each=("L0", "L1", "L2"))
def _(train, way):
    train.set(national_systems={NTC: "tripped"})
    if way == "L0":
        train.group(order(NOW, "L0"))
    else:
        cross(train, way)


def creep_on(train):
    train.run(20)


cause(77, route="PT short of L0")(creep_on)
cause(79, route="PT short of NTC")(creep_on)
cause(78, route="PT without Train Data short of L0", name="L0")(creep_on)
cause(78, route="PT without Train Data short of NTC", name="NTC")(creep_on)
