"""Packets in metres, km/h and seconds, and a look at what the on-board makes of them."""

import math
from itertools import pairwise

from etcs.model.braking.profiles import Stretch, lowest
from etcs.model.contract import Level, Mode
from etcs.model.interface.setup import Start
from etcs.simulation.rig import Rig
from etcs.telegrams import packets

from helpers.inside import Inside

CALCULATED, NATIONAL, FOR_EVER = 126 * 5, 127 * 5, 1023
USUAL = {"Q_DIR": 1, "Q_SCALE": 1}


def _timer(timer):
    seconds, stop = timer or (None, None)
    given = int(timer is not None)
    return {"Q_SECTIONTIMER": given, "T_SECTIONTIMER": seconds, "D_SECTIONTIMERSTOPLOC": stop}


def ma(*lengths, level=1, main=160, loa=(0, FOR_EVER), timers=(), end=None, dp=None, overlap=None):
    """`timers`: (seconds, stop) by section. `end`: (seconds, start in rear of the end).

    `dp`: (distance, release speed). `overlap`: (length, release speed, seconds, start).
    """
    timers = [*timers, *[None] * len(lengths)]
    values = USUAL | {"V_MAIN": main // 5, "V_EMA": loa[0] // 5, "T_EMA": loa[1]}
    values["sections"] = [{"L_SECTION": n} | _timer(timers[i]) for i, n in enumerate(lengths[:-1])]
    values |= {"L_ENDSECTION": lengths[-1]} | _timer(timers[len(lengths) - 1])
    values |= {"Q_ENDTIMER": int(bool(end)), "Q_DANGERPOINT": int(bool(dp))}
    values |= {"Q_OVERLAP": int(bool(overlap))}
    if end:
        values |= {"T_ENDTIMER": end[0], "D_ENDTIMERSTARTLOC": end[1]}
    if dp:
        values |= {"D_DP": dp[0], "V_RELEASEDP": dp[1] // 5}
    if overlap:
        length, speed, seconds, start = overlap
        values |= {"D_OL": length, "V_RELEASEOL": speed // 5, "T_OL": seconds, "D_STARTOL": start}
    kind = packets.Level1MovementAuthority if level == 1 else packets.Level2MovementAuthority
    return kind.of(values)


def _increments(changes):
    places = [0, *(change[0] for change in changes)]
    return [b - a for a, b in pairwise(places)]


def ssp(*changes, rear=False, categories=()):
    """Changes are (location, speed), and None ends the profile."""
    speeds = [
        {
            "D_STATIC": increment,
            "V_STATIC": 127 if speed is None else speed // 5,
            "Q_FRONT": int(not rear),
            "categories": list(categories),
        }
        for increment, (_, speed) in zip(_increments(changes), changes, strict=True)
    ]
    return packets.StaticSpeedProfile.of(USUAL | {"speeds": speeds})


def gradient(*changes):
    """Changes are (location, permille), and None ends the profile."""
    slopes = [
        {"D_GRADIENT": d, "Q_GDIR": int((g or 0) >= 0), "G_A": 255 if g is None else abs(g)}
        for d, (_, g) in zip(_increments(changes), changes, strict=True)
    ]
    return packets.GradientProfile.of(USUAL | {"gradients": slopes})


def track(length=5000, speed=120):
    return ssp((0, speed), (length, None)), gradient((0, 0), (length, None))


def tsr(start, length, speed, identity=1, rear=False):
    values = {"NID_TSR": identity, "D_TSR": start, "L_TSR": length, "V_TSR": speed // 5}
    return packets.TemporarySpeedRestriction(**USUAL, **values, Q_FRONT=int(not rear))


def linking(*links):
    """A link is (distance, NID_BG). The identity 16383 stands for a repositioning group."""
    usual = {"Q_NEWCOUNTRY": 0, "Q_LINKORIENTATION": 1, "Q_LINKREACTION": 2, "Q_LOCACC": 0}
    given = [usual | {"D_LINK": distance, "NID_BG": identity} for distance, identity in links]
    return packets.Linking.of(USUAL | {"links": given})


def in_level_1(*given, accuracy=0, equipment=None, **start):
    """In Staff Responsible, the train passes a group at 0 m, and is then at 3 m."""
    start = {"mode": Mode.SR, "level": Level.L1, "train_data_valid": True} | start
    national = {"Q_NVLOCACC": accuracy} | start.pop("national_values", {})
    rig = Rig(Start(**start, national_values=national), equipment, cycle=1.0)
    rig.group(*given, version=start.get("system_version", "3.0"))
    return rig


def plan_of(rig):
    return Inside(rig).kernel.planner.preview()


def kmh(speed):
    return None if speed is None else round(speed * 3.6, 6)


def end_of(rig):
    """EOA, SvL and release speed; or "LOA", its location and its speed."""
    end = plan_of(rig).end
    if end is None or end.kind == "LOA":
        return end and ("LOA", round(end.location, 3), kmh(end.speed))
    release = "calculated" if end.calculates_release_speed else kmh(end.release_speed)
    return round(end.location, 3), round(end.svl, 3), release


def _steps(stretches, unit):
    profile = lowest(stretches, math.inf)
    found = [(round(s.start, 3), s.value) for s in profile.stretches()]
    return [(at, None if value == math.inf else round(value * unit, 6)) for at, value in found]


def speeds_of(rig, first=0):
    """The changes of the lowest restriction for the front end, from a location on."""
    length = Inside(rig).train.length
    stretches = [
        Stretch(max(r.start, first), r.end + length * r.until_rear_passes, r.speed)
        for r in plan_of(rig).restrictions
    ]
    return _steps(stretches, 3.6)[1:]


def gradients_of(rig):
    return _steps(plan_of(rig).gradients, 1000)[1:]
