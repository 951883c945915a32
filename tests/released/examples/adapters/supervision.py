"""The part of adapter.py that answers for speed and distance monitoring (3.13)."""

import importlib
from dataclasses import fields

MACHINES = {"3.13.10.3.4": "ceiling", "3.13.10.4.15": "target", "3.13.10.5.5": "release"}
MACHINES["3.13.10.6.1"] = "monitoring"
COMMANDS = {"CSM": "ceiling", "TSM": "target", "RSM": "release"}


def with_functions(signals):
    """`f[0]`, `f[1]` and `f[2]` are the coefficients of a function of its first argument."""

    def polynomial(name):
        return lambda x, *_: sum(signals[f"{name}[{n}]"] * x**n for n in range(3))

    return signals | {key[:-3]: polynomial(key[:-3]) for key in signals if key.endswith("[0]")}


def answer(srs, request):
    braking = importlib.import_module(f"{srs.__name__}.braking")
    signals = with_functions(request.get("signals", {}))

    def own(kind):
        return {field.name: signals[field.name] for field in fields(kind) if field.name in signals}

    train = braking.Train(**own(braking.Train))
    target = braking.Target(train, **own(braking.Target))
    now = braking.Moment(**own(braking.Moment))

    def row(name):
        return getattr(target if name == "target" else train, f"{name}_row")(now)

    if formula := request.get("formula"):
        if formula[:3] in COMMANDS:
            return getattr(row(COMMANDS[formula[:3]]), formula[4:])
        if formula.startswith("dV_"):
            return getattr(train, formula)(*request["keys"].values())
        return getattr(target.limits(now), formula)
    name = MACHINES[request["table"]]
    holds = row(name)
    if "conditions" in request:
        true = {f"holds_{label}" for label in request["conditions"]}
        holds = type(holds)(*(field.name in true for field in fields(holds)))
    step = getattr(braking, "next_monitoring" if name == "monitoring" else f"next_{name}_status")
    return step(request["state"], [holds] if name == "target" else holds)
