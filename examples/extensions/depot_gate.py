"""Computes the input `depot_key`: it counts as turned for as long as the engine is in the depot."""

from pathlib import Path

import etcs
from etcs.onboard import Equipment, Inputs, Mode, OnBoard, Start, standard_of

AMENDMENT = Path(__file__).parents[1] / "amendments/depot-mode.etcs"
GATE = 100.0


def in_depot(inputs, signals):
    return inputs.odometer < GATE


computed = {"depot_key": in_depot}

onboard = OnBoard(Start(mode=Mode.SB), Equipment(computed_inputs=computed), standard_of(AMENDMENT))
for time, odometer, speed in ((0, 0, 0), (20, 99, 5), (21, 104, 5), (25, 110, 0)):
    outputs = onboard.step(Inputs(time=time, odometer=odometer, speed=speed))
    print(f"{odometer} m: {outputs.mode}")

steps = [
    {"expect": {"mode": "DM"}},
    {"speed_kmh": 20},
    {"at_m": 150, "speed_kmh": 0, "expect": {"mode": "SB"}},
]
print(etcs.run({"steps": steps}, AMENDMENT, computed_inputs=computed).ok)
