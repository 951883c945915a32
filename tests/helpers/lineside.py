"""A train in level 1 that is told of track conditions, texts and crossings by a group at 0 m.

The group's location is known to 12 m (A.3.2) and the train is 200 m long. With the estimated front
end at x, the max safe front end is at x + 12, the min safe one at x - 12, and the min safe rear end
at x - 212. It runs at 10 m/s, and needs 10 s to act on a track condition.
"""

from etcs.model.contract import Level, Mode
from etcs.model.interface.setup import Start
from etcs.simulation.rig import Rig
from etcs.telegrams import packets

NOMINAL = {"Q_DIR": 1, "Q_SCALE": 1}


def train(*told, equipment=None, version="3.0", **start):
    usual = {"mode": Mode.FS, "level": Level.L1, "train_data_valid": True, "eoa": 9000.0}
    rig = Rig(Start(**usual | start), equipment, cycle=5.0)
    rig.inputs.speed = 10.0
    rig.group(*told, version=version)
    return rig


def conditions(*areas):
    """Packet 68 for (M_TRACKCOND, start, end)."""
    starts = [0, *(start for _, start, _ in areas)]
    elements = [
        {"D_TRACKCOND": start - before, "L_TRACKCOND": end - start, "M_TRACKCOND": kind}
        for (kind, start, end), before in zip(areas, starts, strict=False)
    ]
    return packets.TrackCondition.of(NOMINAL | {"Q_TRACKINIT": 0, "conditions": elements})


def resume(layout, distance):
    return layout.of(NOMINAL | {"Q_TRACKINIT": 1, "D_TRACKINIT": distance})


def shorter_authority(length):
    flags = dict.fromkeys(("Q_SECTIONTIMER", "Q_ENDTIMER", "Q_DANGERPOINT", "Q_OVERLAP"), 0)
    values = {"V_MAIN": 32, "V_EMA": 0, "T_EMA": 1023, "L_ENDSECTION": length}
    return packets.Level1MovementAuthority.of(NOMINAL | flags | values)


def engage_ato(rig):
    rig.driver("set_ato_selector", on=True)
    rig.set(ato_requests_ad=True)
    assert rig.driver("select_ato_engage").mode == Mode.AD
