"""The cases of the limits of a target (3.13.9.3), for a train with constant decelerations.

z3 has no exact form for the roots of A.3.12, so these inputs are laid out here: on both sides of
the target speed, of the cap on A_est2, and of the times at which a formula changes.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from etcs.conformance.cases import Case
from etcs.conformance.derivation.formulas import formula_case
from etcs.conformance.derivation.input_space import Valuation
from etcs.model.units import from_kmh
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition
from etcs.spec.language.types import Quantity

_KMH = from_kmh(1.0)
_LOCATION = 5_000.0
_A_SAFE, _A_EXPECTED = 0.7, 0.8

_TARGETS_KMH = {"EOA": 0, "SvL": 0, "MRSP": 80, "LOA": 160}
_ABOVE_TARGET_KMH = (0.1, 2, 10, 40, 120)
_ACCELERATIONS = (0.0, 0.39, 0.6)
_TRAIN: Valuation = {
    "service_brake_interface": True,
    "traction_cut_off_interface": True,
    "T_traction_cut_off": 1.0,
    "T_emergency_given": 5.0,
    "T_emergency_react_given": 1.0,
    "T_service_given": 4.0,
    "T_service_react_given": 1.0,
    "V_ura": 2 * _KMH,
}
_TRAINS: dict[str, Valuation] = {
    "plain": {},
    "slow service brake": {"T_service_given": 8.0},
    "no service brake": {"service_brake_interface": False},
    "no cut-off": {"traction_cut_off_interface": False},
    "long traction": {"T_traction_cut_off": 12.0},
    "no compensation": {"Q_NVINHSMICPERM": True},
}


def with_functions(signals: Mapping[str, Any]) -> dict[str, Any]:
    """A valuation in which `f[0]`, `f[1]` and `f[2]` make f a polynomial of its first argument."""

    def polynomial(name: str) -> Callable[..., float]:
        return lambda x, *_: float(sum(signals[f"{name}[{n}]"] * x**n for n in range(3)))

    return {**signals, **{key[:-3]: polynomial(key[:-3]) for key in signals if key.endswith("[0]")}}


def _curves(foot: float) -> Valuation:
    """A level line, on which the EBD passes the target at the speed `foot`."""
    polynomials = {
        "d_EBD": (_LOCATION + foot**2 / (2 * _A_SAFE), 0.0, -1 / (2 * _A_SAFE)),
        "d_SBD": (_LOCATION, 0.0, -1 / (2 * _A_EXPECTED)),
        **dict.fromkeys(("least_A_brake_safe", "most_A_safe"), (_A_SAFE, 0.0, 0.0)),
        **dict.fromkeys(("least_A_brake_service", "most_A_expected"), (_A_EXPECTED, 0.0, 0.0)),
    }
    return {f"{f}[{n}]": c for f, terms in polynomials.items() for n, c in enumerate(terms)}


class LimitCases:
    """Derives the cases of one supervision limit, such as `d_SBI`, from a fixed grid of inputs."""

    def __init__(self, spec: Spec, rule: Definition, table: str) -> None:
        self.spec, self.rule, self.table = spec, rule, table
        self.read = {signal.name for signal in analysis.signals_read(spec, [rule.body])}
        variables = (spec.variables[name] for name in sorted(self.read))
        self.usual = {
            v.name: v.default
            for v in variables
            if not v.parameters
            and v.default
            and (v.default is True or isinstance(v.type, Quantity))
        }

    def cases(self) -> Iterator[Case]:
        """A case for each kind of target, train, speed and acceleration."""
        for kind, train, above, acceleration in itertools.product(
            _TARGETS_KMH, _TRAINS, _ABOVE_TARGET_KMH, _ACCELERATIONS
        ):
            if kind != "EOA" or not acceleration:
                speed = _TARGETS_KMH[kind] + above
                title = f"{kind}/{train}/{speed:g} kmh/{acceleration:g} ms2"
                yield self.case(kind, _TRAINS[train], speed * _KMH, acceleration, title)

    def case(
        self, kind: str, train: Valuation, speed: float, acceleration: float, title: str
    ) -> Case:
        """The case for one kind of target and one train, at this speed and acceleration."""
        target: Valuation = {"target_kind": kind, "V_target": _TARGETS_KMH[kind] * _KMH}
        varied = target | train | {"V_est": speed, "A_est": acceleration}
        foot = Evaluator(self.spec, target).use("V_EBD_at_target")
        given = self.usual | _TRAIN | {"d_target": _LOCATION} | varied | _curves(foot)
        signals = {k: v for k, v in given.items() if k.partition("[")[0] in self.spec.variables}
        result = Evaluator(self.spec, with_functions(signals)).use(self.rule.name)
        case = formula_case(self.table, self.rule, title, {"keys": {}, "signals": signals}, result)
        return replace(case, unusual=varied)

    def drawn(self, choose: Callable[[list[Any]], Any], title: str) -> Case:
        """A case for any speed above the target's, and any acceleration."""
        kind, train = choose(list(_TARGETS_KMH)), choose(list(_TRAINS.values()))
        speed = _TARGETS_KMH[kind] + choose(list(range(1, 2_000))) / 10
        return self.case(kind, train, speed * _KMH, choose(list(range(100))) / 100, title)
