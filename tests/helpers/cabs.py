"""Trains in a given mode, and the packets that order modes and levels, in metres and km/h."""

from etcs.model.contract import Level, Mode
from etcs.model.interface.setup import Equipment, Start
from etcs.simulation.rig import Rig
from etcs.telegrams import packets

from helpers.authorities import USUAL, kmh, ma, plan_of, track
from helpers.inside import Inside

NOW = 32767
_LEVELS = {"L0": 0, "NTC": 1, "L1": 2, "L2": 3}
_USUAL_LEVEL = {"UN": "L0", "SN": "NTC"}


def train(mode, level=None, equipment=None, accuracy=0, nv=None, **start):
    """A train at 0 m with valid Train Data. In a mode that needs one it has an MA to 5000 m."""
    level = Level(level or _USUAL_LEVEL.get(mode, "L1"))
    start = {"train_data_valid": True, "lrbg": (1, 1)} | start
    if mode in ("FS", "AD"):
        start.setdefault("eoa", 5000)
    if level == Level.NTC:
        start.setdefault("nid_ntc", 1)
    national = {"Q_NVLOCACC": accuracy} | (nv or {})
    start = Start(mode=Mode(mode), level=level, national_values=national, **start)
    return Rig(start, Equipment(**(equipment or {})), cycle=1.0)


def awake(**equipment):
    """Just switched on, with nothing stored."""
    rig = Rig(equipment=Equipment(**equipment), cycle=1.0)
    rig.set(powered=True)
    return rig


def ready(level="L1", **values):
    """At step S20 of Start of Mission."""
    rig = awake()
    rig.driver("enter_driver_id", id="a1")
    rig.driver("enter_level", level=level, **values)
    rig.driver("enter_train_data")
    rig.driver("enter_running_number", number=4711)
    return rig


def _table(levels, ack=0):
    """A number stands for level NTC with that national system."""
    rows = [("NTC", each) if isinstance(each, int) else (each, None) for each in levels]
    return [{"M_LEVELTR": _LEVELS[level], "NID_NTC": n, "L_ACKLEVELTR": ack} for level, n in rows]


def order(distance, *levels, ack=0):
    values = USUAL | {"D_LEVELTR": distance, "levels": _table(levels, ack)}
    return packets.LevelTransitionOrder.of(values)


def conditional(*levels):
    return packets.ConditionalLevelTransition.of({"Q_DIR": 1, "levels": _table(levels)})


def area(mode, increment, length=0, speed=None, ack=0, svl=False):
    return {
        "D_MAMODE": increment,
        "M_MAMODE": ["OS", "SH", "LS"].index(mode),
        "V_MAMODE": 127 if speed is None else speed // 5,
        "L_MAMODE": length,
        "L_ACKMAMODE": ack,
        "Q_MAMODE": int(svl),
    }


def profile(*areas):
    return packets.ModeProfile.of(USUAL | {"areas": list(areas)})


def authority(*areas, length=2000, **more):
    return ma(length, **more), *track(), *([profile(*areas)] if areas else [])


def groups(layout, *numbers):
    listed = [{"Q_NEWCOUNTRY": 0, "NID_BG": n} for n in numbers]
    return layout.of({"Q_DIR": 1, "groups": listed})


def stop_if_in_sr(stop=True):
    return packets.StopIfInStaffResponsible(Q_DIR=1, Q_SRSTOP=int(not stop))


def danger_for_sh(stop=True):
    return packets.DangerForShunting(Q_DIR=1, Q_ASPECT=int(not stop))


def limit_at(rig, location=None):
    """The lowest restriction that the functions give for a location, by default the front end."""
    location = Inside(rig).position.front if location is None else location
    found = [r.speed for r in plan_of(rig).restrictions if r.start <= location < r.end]
    return kmh(min(found, default=None))


def temporary_ends(rig):
    return [(round(e.location, 3), e.svl and round(e.svl, 3)) for e in plan_of(rig).temporary_ends]


def refusals(rig):
    return [(event.details["action"], event.clause) for event in rig.logged("refused")]


def conditions(rig):
    """Those of the last change of mode."""
    return rig.logged("mode")[-1].details["conditions"]


def brakes(rig):
    return set(Inside(rig).signals.braking)
