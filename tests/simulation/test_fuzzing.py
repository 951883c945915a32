"""Damaged scenarios and lines of JSON give a result or a located error, and nothing else."""

import copy
import json
import random
import tomllib

import pytest

import etcs
from etcs.model.dmi.driver_actions import ACTION_NAMES
from etcs.model.interface.cycle import Inputs
from etcs.model.interface.setup import Equipment, Start
from etcs.onboard import Mode, standard_of
from etcs.simulation.files import driver_values, expectation_schema, line_schema, schema
from etcs.simulation.files.stdio import StdioSession
from etcs.simulation.keys import Keys
from etcs.simulation.world import World

from helpers import manual
from helpers.files import ROOT

SECONDS, MOST_CYCLES = 10, 5000
EVERYTHING = """
system_version = "2.1"
cycle_s = 0.5
train = { brake_position = "passenger_P", brake_percentage = 120, length_m = 200 }
train_data = { M_AXLELOADCAT = "C2", traction = [[1, 0]] }
equipment = { antenna_to_rear = 5, levels = [1, 2], radio_network = ["GSM-R", "1"], stms = [1] }
physics = { odometer_error_percent = 1 }
rbc = { delay = 0.1, silences_s = [[50, 60]] }
[initial]
mode = "FS"
level = 2
svl_m = 6000
lrbg = [1, 2]
national_values = { V_NVSTFF_kmh = 30, M_NVCONTACT = "trip", Kt_int = 1, M_NVEBCL_percent = 99 }
[[steps]]
inputs = { consist = [0, 0, 0, 9, 9, 9], train_data = { length = 100 }, brake_pressure = 500 }
radio = { message = 24, T_TRAIN = 0, packets = [{ packet = 3, V_NVSHUNT = 20 }] }
together = true
expect.sent = [{ message = 136, packet = 0, V_TRAIN = [0, 5], M_MODE = "FS", count = 0 }]
[[steps]]
balise_group = [{ NID_C = 1, packets = [{ packet = 3, D_NVROLL = 5 }] }, "unreadable"]
balise_positions_m = [0, 0.5]
expect = { events = { clause = "4.8", count = 0 }, not_text = "x", to_svl_m = "none" }
[[steps]]
repeat = 2
steps = [{ driver = "enter_train_data", values = { length_m = 100 }, loop = "A000" }]
[[steps]]
drive = "careful"
for_s = 1
until = { stored = "ma" }
"""
TEXTS = [EVERYTHING] * 5 + manual.blocks("docs/running.md", "toml")
TEXTS += [path.read_text("utf-8") for path in sorted((ROOT / "examples/scenarios").glob("*.toml"))]
LINES = [
    {"start": {"mode": "FS", "level": "L2", "train_data_valid": True, "eoa": 900, "rbc": [1, 1]}},
    {"start": {"mode": "SB", "national_values": {"V_NVSTFF": 5}}, "equipment": {"train": {}}},
    {"time": 1, "odometer": 1, "speed": 5, "balises": [{"data": "A000008A0080", "odometer": 1}]},
    {"time": 2, "speed": 0, "driver": [{"name": "enter_driver_id", "values": {"id": "7"}}]},
    {"time": 3, "radio": [{"kind": "data", "peer": [1, 1], "data": "18028000"}]},
    {"time": 4, "driver": [{"name": "enter_sr_limits", "values": {"speed": 5}}]},
]
MODELS = [
    each
    for module in (schema, expectation_schema, line_schema, driver_values)
    for each in vars(module).values()
    if isinstance(each, type) and issubclass(each, Keys)
]
KEYS = sorted(
    {key for model in MODELS for key in model.model_fields}
    | {key for kind in (Inputs, Equipment, Start) for key in kind.__dataclass_fields__}
)
VALUES = [
    *(None, True, False, 0, 1, 2, 3, -1, 255, 4096, 2**31, 2**64, 10**300, 10**400),
    *(0.5, -0.0, 1e-300, 1e7, 1e308, float("nan"), float("inf")),
    *("", " ", "none", "A", "0", "FF", "1e99 km", "40 km/h", "1,5", "\ud83d", "\0", "é" * 300),
    *([], [[]], [0], [1, 2], [2, 1], [None], ["a", "b"], [[0, 1]], [{}], {}, {"raw": -1}, {"": 1}),
]


def places(value):
    """Each table or list in a value, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def damage(data, chance):
    holder, key = chance.choice(list(places(data)))
    value, others = holder[key], [each[name] for each, name in places(data)]
    match chance.randrange(8):
        case 0:
            del holder[key]
        case 1 if isinstance(holder, dict):
            holder[chance.choice(KEYS)] = copy.deepcopy(chance.choice(VALUES))
        case 2:
            holder[key] = copy.deepcopy(chance.choice(others))
        case 3 | 4 | 5 if type(value) in (int, float) and abs(value) < 1e9:
            holder[key] = value * chance.choice([0, -1, 2, 100, 1e-9]) + chance.choice([0, 1])
        case 3 | 4 if value in (*ACTION_NAMES, *Mode):
            holder[key] = str(chance.choice(list(Mode) if value in list(Mode) else ACTION_NAMES))
        case _:
            holder[key] = copy.deepcopy(chance.choice(VALUES))


def damaged_file(chance):
    """The name and the bytes of a scenario with some wrong values, or with some wrong bytes."""
    text = chance.choice(TEXTS)
    if chance.random() < 0.15:
        data = bytearray(text.encode())
        at = chance.randrange(len(data))
        data[at : at + chance.randrange(9)] = chance.choice([b"", b"[", b'"', b"\xff", b"\n", b"9"])
        return "s.toml", f"time_limit_s = {SECONDS}\n".encode() + data
    data = tomllib.loads(text)
    data["steps"] = data.get("steps", [])[: chance.randint(1, 6)]
    for step in data["steps"]:  # The run must fit within its limit, or it is refused at once.
        step |= {
            key: min(step[key], 1) for key in ("at_m", "by_m", "wait_s", "for_s") if key in step
        }
    for _ in range(chance.randint(1, 2)):
        damage(data, chance)
    return "s.json", json.dumps(data | {"time_limit_s": SECONDS}, indent=1).encode()


@pytest.fixture(autouse=True)
def no_run_is_endless(monkeypatch):
    cycle = World.cycle

    def counted(world, **new):
        assert world.recorder.record.cycles < MOST_CYCLES
        return cycle(world, **new)

    monkeypatch.setattr(World, "cycle", counted)


SEEDS = [range(80), pytest.param(range(80, 800), marks=pytest.mark.exhaustive)]


@pytest.mark.parametrize("seeds", SEEDS, ids=["quick", "long"])
def test_a_damaged_scenario_gives_a_result_or_a_located_error(tmp_path, seeds):
    results = 0
    for seed in seeds:
        name, data = damaged_file(random.Random(seed))
        (path := tmp_path / name).write_bytes(data)
        try:
            results += bool(etcs.run(path).cycles)
        except etcs.InputError as error:
            places = [each.place for each in error.diagnostics]
            assert places, seed
            assert all(each.line and each.file == str(path) for each in places), (seed, str(error))
        except Exception as error:
            error.add_note(f"with seed {seed}")
            raise
    assert 0.1 < results / len(seeds) < 0.9


@pytest.mark.parametrize("seeds", SEEDS, ids=["quick", "long"])
def test_each_damaged_line_of_another_simulator_gets_an_answer(seeds):
    errors = 0
    for seed in seeds:
        chance = random.Random(seed)
        lines = copy.deepcopy([chance.choice(LINES[:2]), *LINES[2:]])
        damage(lines, chance)
        sent = [json.dumps(line).encode() for line in lines]
        answers = list(map(json.loads, StdioSession(standard_of()).answers(sent)))
        assert len(answers) == len(lines), seed
        errors += any("error" in answer for answer in answers)
    assert 0.1 < errors / len(seeds) < 0.9
