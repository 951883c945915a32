"""Every value on the way to a target's limits, with its clause."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from etcs.model.braking.targets import Aim
from etcs.simulation.braking.setting import Setting
from etcs.spec.language.tree import Definition
from etcs.spec.language.types import ACCELERATION, LENGTH, SPEED, TIME, Type

_UNITS: dict[Type, tuple[float, str]] = {
    LENGTH: (1, "m"),
    TIME: (1, "s"),
    SPEED: (3.6, "km/h"),
    ACCELERATION: (1, "m/s2"),
}


@dataclass(frozen=True)
class Intermediate:
    """One formula's value. `target` is EOA, SvL, LOA, MRSP or SR_end; `name` shows arguments."""

    target: str
    name: str
    value: float | bool | str
    unit: str
    description: str
    clauses: tuple[str, ...]


def explain(setting: Setting, aim: Aim, speed: float, front: float) -> Iterator[Intermediate]:
    """The decelerations where the train is, and then the formulas in the order of their use."""
    from etcs.simulation.braking.plain import Recorder

    spec, train = setting.engine.spec(), setting.train
    now = setting.moment(speed, front, setting.under_reading(speed, train.f41))
    recorder = Recorder(spec, train, aim.rules, now)
    gradient, slippery, brakes, _ = aim.terrain.ground_at(front)
    if aim.kind == "EOA":
        recorder.use("A_expected", recorder.use("A_brake_service", speed, brakes), gradient)
    else:
        recorder.use("A_safe", recorder.use("A_brake_safe", speed, brakes), gradient, slippery)
        recorder.use("V_EBD_at_target")
    for name in ("d_EBI_or_SBD", "d_SBI", "d_W", "d_P", "d_I"):
        recorder.use(name)
    for (name, *arguments), value in recorder.found.items():
        rule = spec.definitions[name]
        shown, unit = _shown(rule.type, value)
        yield Intermediate(
            aim.kind, _call(rule, arguments), shown, unit, rule.description, rule.clauses
        )


def _shown(kind: Type, value: Any) -> tuple[Any, str]:
    scale, unit = _UNITS.get(kind, (1, ""))
    return value if isinstance(value, bool | str) else float(value * scale), unit


def _call(rule: Definition, arguments: list[Any]) -> str:
    shown = (_shown(kind, a) for (_, kind), a in zip(rule.parameters, arguments, strict=True))
    texts = [
        f"{v:.5g} {unit}".strip() if isinstance(v, float) else str(v).lower() for v, unit in shown
    ]
    return f"{rule.name}({', '.join(texts)})" if texts else rule.name
