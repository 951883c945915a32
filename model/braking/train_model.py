"""Turns Train Data and national values into the train of the generated braking formulas."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from etcs.model.braking import contract
from etcs.model.braking.contract import BrakingError, Rules
from etcs.model.braking.decelerations import Brakes
from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import BrakeInterfaces, BrakeModel, NormalService, Steps, Train

SPECIAL_BRAKES = ("regenerative", "eddy_current", "magnetic_shoe", "ep")
NATIONAL = (
    *("V_NVREL", "Q_NVLOCACC", "Q_NVSBTSMPERM", "Q_NVEMRRLS", "Q_NVGUIPERM", "Q_NVSBFBPERM"),
    *("Q_NVINHSMICPERM", "M_NVAVADH", "M_NVEBCL", "A_NVP12", "A_NVP23", "Kt_int", "Kr_int"),
    *("Kv_int_freight", "Kv_int_passenger_a", "Kv_int_passenger_b"),
    *("A_NVMAXREDADH1", "A_NVMAXREDADH2", "A_NVMAXREDADH3"),
)


def converts(rules: Rules, train: Train) -> bool:
    """Whether the conversion model is used, and not the braking models (3.13.2.2.1.3,
    3.13.2.2.5.1, 3.13.3.2.1, 3.13.3.2.2).
    """
    return (
        train.brake_percentage is not None
        and rules.lambda_min <= train.brake_percentage <= rules.lambda_max
        and train.max_speed <= rules.V_conversion_max + 1e-9
        and train.length <= rules.Train(brake_position=train.brake_position).L_conversion_max
    )


def read_as_inactive(interfaces: BrakeInterfaces, inactive: int) -> int:
    """A brake without an interface has no status (3.13.2.2.6.2)."""
    unread = (brake for brake in SPECIAL_BRAKES if getattr(interfaces, brake) == "no_interface")
    return int(inactive) & ~sum(SpecialBrake[brake] for brake in unread)


@dataclass(frozen=True)
class Models:
    """A gamma train's models. `off` always holds the bits of the brakes that do not count."""

    rules: Rules
    train: Train
    interfaces: BrakeInterfaces

    def lacking(self, off: int, emergency: bool, timing: bool = False) -> int:
        """Those of them that bear on a deceleration or a time (3.13.2.2.6.2)."""
        if off & SpecialBrake.powerless and self.interfaces.regenerative_needs_line:
            off |= SpecialBrake.regenerative  # 3.13.2.3.4.1
        selects = self.rules.Train().status_selects
        matter = sum(
            SpecialBrake[brake]
            for brake in SPECIAL_BRAKES
            if selects(brake, self._effect(brake), emergency, timing)
        )
        other = "eddy_current_service" if emergency else "eddy_current_emergency"
        return off & matter & ~int(SpecialBrake[other])

    def _effect(self, brake: str) -> str:
        """Trackside inhibits a brake whether or not its status can be read (3.13.5.1)."""
        interface: str = getattr(self.interfaces, brake)
        modelled = any(model.without & SpecialBrake[brake] for model in self.train.brake_models)
        return "both_models" if modelled and interface == "no_interface" else interface

    def select(self, off: float, emergency: bool, timing: bool = False) -> BrakeModel:
        """The model for a combination (3.13.2.2.3.1.7, 3.13.2.2.3.2.8, 3.13.2.2.9.1.2), or else
        the next one that lacks more.
        """
        needed = self.lacking(int(off), emergency, timing)
        fitting = [model for model in self.train.brake_models if model.without & needed == needed]
        if not fitting:
            lacking = f" without {SpecialBrake(needed).name}" if needed else ""
            raise BrakingError(f"the Train Data has no braking model{lacking} (3.13.2.2.1.3)")
        return min(fitting, key=lambda m: (self.lacking(m.without, emergency, timing), m.without))

    def emergency(self, speed: float, off: float) -> float:
        """3.13.2.2.3.1.6"""
        return self.select(off, True).emergency(speed)

    def service(self, speed: float, off: float) -> float:
        return self.select(off, False).service(speed)

    def wet(self, speed: float, off: float) -> float:
        """3.13.2.2.9.1.5"""
        return self.select(off, True).Kwet(speed)

    def dry(self, speed: float, confidence: float, off: float) -> float:
        """That of the required confidence level, or of the next higher one (3.13.2.3.7.5)."""
        given = self.select(off, True).Kdry
        if isinstance(given, Steps):
            return given(speed)
        if enough := [pair for pair in given if pair[0] >= confidence - 1e-12]:
            return min(enough, key=lambda pair: pair[0])[1](speed)
        raise BrakingError(f"there is no Kdry_rst for {confidence * 100:.12g} % (3.13.6.2.1.7)")

    def inputs(self, inactive: int) -> dict[str, Any]:
        emergency, service = (self.select(inactive, kind, timing=True) for kind in (True, False))
        react = emergency.T_emergency_react, service.T_service_react
        return {
            "A_emergency_given": self.emergency,
            "A_service_given": self.service,
            "Kwet_rst": self.wet,
            "Kdry_rst": self.dry,
            "T_emergency_given": emergency.T_emergency,
            "T_service_given": service.T_service,
            "T_emergency_react_given": emergency.T_emergency if react[0] is None else react[0],
            "T_service_react_given": service.T_service if react[1] is None else react[1],
        }


def engine_train(
    rules: Rules,
    train: Train,
    interfaces: BrakeInterfaces,
    national_values: Mapping[str, Any],
    inactive: int = 0,
    antenna_to_front: float = 0.0,
) -> contract.Train:
    """`inactive` are the special brakes whose status is "not active"."""
    values = _common(train) | _interfaces(interfaces, inactive) | _national(national_values)
    values |= _normal_service(train) | {"L_antenna_front": antenna_to_front}
    models, inactive = Models(rules, train, interfaces), read_as_inactive(interfaces, inactive)
    if not converts(rules, train):
        return rules.Train(**values | models.inputs(inactive))
    own = 0.0 if models.lacking(inactive, False, timing=True) else train.T_brake_basic_sb or 0.0
    values |= {"brake_percentage": train.brake_percentage, "T_basic_sb_own": own}
    return rules.Train(**values, lambda_train=True)


def brakes_of(built: contract.Train, train: Train, national_values: Mapping[str, Any]) -> Brakes:
    by_speed = [value for name, value in national_values.items() if name.startswith("Kv_int")]
    return Brakes(built, (edge for steps in (*by_speed, *steps_of(train)) for edge in steps.edges))


def steps_of(train: Train) -> Iterator[Steps]:
    yield from (train.Kn_plus, train.Kn_minus)
    for normal in filter(None, (train.normal_service, train.normal_service_G)):
        yield from normal.models
    for model in train.brake_models:
        yield from (model.emergency, model.service, model.Kwet)
        yield from [model.Kdry] if isinstance(model.Kdry, Steps) else (s for _, s in model.Kdry)


def _common(train: Train) -> dict[str, Any]:
    return {
        "brake_position": train.brake_position,  # 3.13.2.2.4.1
        "L_TRAIN": train.length,
        "V_MAXTRAIN": train.max_speed,
        "M_rotating_known": train.rotating_mass is not None,  # 3.13.2.2.10.1
        "M_rotating_nom": train.rotating_mass or 0.0,
        "T_traction_cut_off": train.T_traction_cut_off,  # 3.13.2.2.2.1
        "Kn_plus": train.Kn_plus,
        "Kn_minus": train.Kn_minus,
    }


def _interfaces(given: BrakeInterfaces, inactive: int) -> dict[str, Any]:
    return {
        "service_brake_interface": given.service_brake,  # 3.13.2.2.7.1
        "feedback_interface": given.feedback,  # 3.13.2.2.7.2
        "k1_cylinder": given.k1_cylinder or 0.0,
        "traction_cut_off_interface": given.traction_cut_off,  # 3.13.2.2.8.1
        # 3.13.2.2.6.4, 3.13.2.2.6.6
        "adhesion_free_brake": bool(given.adhesion_free & ~int(inactive)),
    }


def _national(given: Mapping[str, Any]) -> dict[str, Any]:
    """A limit under reduced adhesion is a deceleration, or the name of a rule (3.13.2.3.7.7)."""
    values = {name: given[name] for name in NATIONAL if name in given}
    for number in (1, 2, 3):
        if isinstance(values.get(f"A_NVMAXREDADH{number}"), str):
            values[f"adhesion_rule_{number}"] = values.pop(f"A_NVMAXREDADH{number}")
    return values


def _normal_service(train: Train) -> dict[str, Any]:
    """The set for the brake position (3.13.2.2.3.1.9). Without one there is no guidance curve."""
    chosen = train.normal_service_G if train.brake_position == "freight_G" else train.normal_service
    if chosen is None:
        return {"Q_NVGUIPERM": False}
    low, high = chosen.pivots
    return {"A_normal_given": _Numbered(chosen), "A_SB01": low, "A_SB12": high}


@dataclass(frozen=True)
class _Numbered:
    given: NormalService

    def __call__(self, speed: float, number: float) -> float:
        return self.given.models[int(number)](speed)
