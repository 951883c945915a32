"""Answers `etcs conform` with the generated Python. Put your own calls in `answer`.

etcs conform -- python examples/adapters/adapter.py
etcs conform --srs 3.6.0 -- python examples/adapters/adapter.py etcs.model.generated.v3_6_0
"""

import importlib
import json
import sys

import supervision

srs = importlib.import_module(sys.argv[1] if sys.argv[1:] else "etcs.model.generated.v4_0_0")
machine = srs.ModeMachine()
TABLES = {
    "3.7.3.4": "data_on_turning",
    "3.8.2.5.1": "sequel_of",
    "3.8.4.6.4": "accepted_with_linking",
    "4.4": "used_in_level",
    "4.5.2": "active_in_mode",
    "4.7.2": "on_dmi",
    "4.8.2": "accepted_from_rbc",
    "4.8.3": "accepted_in_level",
    "4.8.3.2": "accepted_from_stm",
    "4.8.4": "accepted_in_mode",
    "4.8.4.1.1": "infill_in_mode",
    "4.9": "data_on_level_entry",
    "4.10": "data_on_entry",
    "4.11": "status_on_power_on",
    "4.12": "brake_on_entry",
}


def next_mode(request):
    machine.state = srs.Mode("NP" if request.get("reset") else request.get("mode", machine.state))
    if "conditions" in request:
        move = machine.decide_by_labels(set(map(str, request["conditions"])))
    else:
        move = machine.decide(srs.Signals.from_values(request["signals"]))
    machine.state = move.target if move else machine.state
    return machine.state


def answer(request):
    if request["table"] == "4.6.2":
        return {"mode": next_mode(request)}
    if request["table"].startswith("3.13."):
        return {"result": supervision.answer(srs, request)}
    name = TABLES.get(request["table"], request["table"])  # tables that share a clause go by name
    if not hasattr(srs.tables, name):
        return {"unsupported": "no such table"}
    keys = request["keys"]
    state = {name: keys[name] for name in ("mode", "level", "origin", "sender") if name in keys}
    signals = srs.Signals.from_values(request["signals"] | state)
    return {"result": getattr(srs.tables, name)(signals, *keys.values()).result}


for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps({"id": request["id"], **answer(request)}), flush=True)
