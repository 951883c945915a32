"""An on-board whose limits can be worked out by hand: 1 m/s2 and 0.5 m/s2, after 2 s and 4 s.

At 72 km/h they lie in rear of an EOA by: I 740 m, P 560, W 520, SBI1 480 and EBI 240.
"""

from dataclasses import replace

from etcs.model.braking.train_data import BrakeInterfaces, BrakeModel, Steps, Train
from etcs.model.contract import Level, Mode
from etcs.model.interface.setup import Equipment, Start
from etcs.simulation.rig import Rig
from etcs.telegrams import packets

KMH = 5 / 18
DEFAULTS = {
    **{"Q_DIR": 1, "Q_SCALE": 1, "D_VALIDNV": 32767, "countries": [1], "V_NVSHUNT": 6},
    **{"V_NVSTFF": 8, "V_NVONSIGHT": 6, "V_NVLIMSUPERV": 20, "V_NVUNFIT": 20, "V_NVREL": 8},
    **{"D_NVROLL": 2, "Q_NVSBTSMPERM": 1, "Q_NVEMRRLS": 0, "Q_NVGUIPERM": 0, "Q_NVSBFBPERM": 0},
    **{"Q_NVINHSMICPERM": 0, "V_NVALLOWOVTRP": 0, "V_NVSUPOVTRP": 6, "D_NVOVTRP": 200},
    **{"T_NVOVTRP": 60, "D_NVPOTRP": 200, "M_NVCONTACT": 2, "T_NVCONTACT": 255, "M_NVDERUN": 1},
    **{"D_NVSTFF": 32767, "Q_NVDRIVER_ADHES": 0, "A_NVMAXREDADH1": 20, "A_NVMAXREDADH2": 14},
    **{"A_NVMAXREDADH3": 14, "Q_NVLOCACC": 0, "M_NVAVADH": 0, "M_NVEBCL": 9, "Q_NVKINT": 0},
}


def national(layout=packets.NationalValues, **raw):
    """Packet 3 with the default values, but exact balises."""
    return layout.of(DEFAULTS | raw)


def flat(value):
    return Steps((value,))


def brakes(emergency=1.0, service=0.5, **more):
    steps = [value if isinstance(value, Steps) else flat(value) for value in (emergency, service)]
    usual = {"Kdry": flat(1), "Kwet": flat(1), "T_emergency": 2, "T_service": 4}
    return BrakeModel(emergency=steps[0], service=steps[1], **usual | more)


TRAIN = Train(length=100, max_speed=140 * KMH, brake_percentage=None, brake_models=(brakes(),))


def running(mode=Mode.SR, level=Level.L1, train=None, interfaces=None, values=None, **more):
    """Keywords are those of `Equipment` or of `Start`. Each `move` is one cycle."""
    fitted = {name: more.pop(name) for name in list(more) if name in Equipment.__annotations__}
    equipment = Equipment(
        train=replace(TRAIN, **train or {}),
        brakes=BrakeInterfaces(**{"traction_cut_off": True} | (interfaces or {})),
        **fitted,
    )
    values = {"Q_NVLOCACC": 0, "Q_NVINHSMICPERM": True} | (values or {})
    more.setdefault("train_data_valid", mode not in (Mode.SH, Mode.SM, Mode.SB))
    return Rig(Start(mode=mode, level=level, national_values=values, **more), equipment, cycle=1e6)


def on_authority(*given, **options):
    """A group at 0 m gives the packets. The train is then at 3 m."""
    rig = running(**options)
    rig.group(*given)
    assert rig.out.mode != Mode.SR, rig.events
    return rig


def towards(eoa=2000, **options):
    return running(Mode.FS, eoa=eoa, **options)


def brief(out):
    flags = {"TCO": out.traction_cut_off, "EB": out.emergency_brake}
    flags["SB"] = out.service_brake and not out.emergency_brake
    shown = (name for name, on in flags.items() if on)
    return " ".join([out.limits.monitoring, out.limits.status, *shown])


def braking_distance(rig, eoa=2000, at=1000, kmh=72):
    """From where the train then is to the first Indication location, in rear of the EOA."""
    return eoa - at - rig.move(at, kmh).planning.indication
