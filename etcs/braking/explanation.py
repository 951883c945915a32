"""Every value on the way to a target's limits, with its clause."""

from collections.abc import Iterator
from typing import Any

from etcs.model.braking.contract import Moment
from etcs.model.braking.targets import Aim
from etcs.model.units import to_kmh
from etcs.simulation.braking.setting import Intermediate
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition
from etcs.spec.language.types import ACCELERATION, LENGTH, SPEED, TIME, Type

_UNITS: dict[Type, tuple[float, str]] = {
    LENGTH: (1, "m"),
    TIME: (1, "s"),
    SPEED: (to_kmh(1.0), "km/h"),
    ACCELERATION: (1, "m/s2"),
}


def intermediates(spec: Spec, aim: Aim, now: Moment) -> Iterator[Intermediate]:
    """List the decelerations where the train is, and then the formulas in the order of use."""
    from etcs.codegen.python.braking.interpreted import FormulaRecorder

    recorder = FormulaRecorder(spec, aim.terrain.brakes.train, aim.rules, now)
    speed, (gradient, slippery, brakes, _) = now.V_est, aim.terrain.ground_at(now.d_estfront)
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
