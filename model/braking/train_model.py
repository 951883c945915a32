"""Turns Train Data and national values into the train of the generated braking formulas.

The running on-board and `etcs curves` both get their train from here.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from etcs.model.braking.contract import Rules, TrainDataError, TrainFormulas, with_declared
from etcs.model.braking.decelerations import Brakes
from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import BrakeInterfaces, BrakeModel, NormalService, Steps, Train
from etcs.model.units import to_percent

NATIONAL = (
    *("V_NVREL", "Q_NVLOCACC", "Q_NVSBTSMPERM", "Q_NVEMRRLS", "Q_NVGUIPERM", "Q_NVSBFBPERM"),
    *("Q_NVINHSMICPERM", "M_NVAVADH", "M_NVEBCL", "A_NVP12", "A_NVP23", "Kt_int", "Kr_int"),
    *("Kv_int_freight", "Kv_int_passenger_a", "Kv_int_passenger_b"),
    *("A_NVMAXREDADH1", "A_NVMAXREDADH2", "A_NVMAXREDADH3"),
)
"""The national values that the braking formulas read."""


class Configured(NamedTuple):
    """A special brake, by its name in the spec and its bits, with its column of Table 3."""

    name: str
    bits: SpecialBrake
    interface: str


def special_brakes(interfaces: BrakeInterfaces) -> tuple[Configured, ...]:
    """List the four special brakes with their interfaces (3.13.2.2.6.1)."""
    return (
        Configured("regenerative", SpecialBrake.regenerative, interfaces.regenerative),
        Configured("eddy_current", SpecialBrake.eddy_current, interfaces.eddy_current),
        Configured("magnetic_shoe", SpecialBrake.magnetic_shoe, interfaces.magnetic_shoe),
        Configured("ep", SpecialBrake.ep, interfaces.ep),
    )


def read_as_inactive(interfaces: BrakeInterfaces, inactive: int) -> int:
    """Keep those inactive brakes whose status an interface reports (3.13.2.2.6.2)."""
    if not inactive:
        return 0
    unread = (each.bits for each in special_brakes(interfaces) if each.interface == "no_interface")
    return int(inactive) & ~sum(unread)


def beyond_conversion(rules: Rules, train: Train) -> Iterator[tuple[str, float, float]]:
    """Name each item outside the conversion model's limits, with those limits (3.13.3.2.1)."""
    percentage = train.brake_percentage
    if percentage is None or not rules.lambda_min <= percentage <= rules.lambda_max:
        yield "brake_percentage", rules.lambda_min, rules.lambda_max
    if not train.max_speed <= rules.V_conversion_max + 1e-9:
        yield "max_speed", 0.0, rules.V_conversion_max
    longest = rules.Train(brake_position=train.brake_position).L_conversion_max
    if not train.length <= longest:
        yield "length", 0.0, longest


def converts(rules: Rules, train: Train) -> bool:
    """Tell whether the conversion model is used in place of the braking models (3.13.2.2.1.3,
    3.13.2.2.5.1, 3.13.3.2.2).
    """
    return not any(beyond_conversion(rules, train))


@dataclass(frozen=True)
class ModelChoice:
    """Chooses among a gamma train's braking models. `off` holds the brakes that do not count."""

    rules: Rules
    train: Train
    interfaces: BrakeInterfaces
    _chosen: dict[tuple[float, bool, bool], BrakeModel] = field(default_factory=dict, compare=False)

    @cached_property
    def _relevant(self) -> dict[tuple[bool, bool], int]:
        """Table 4: the brakes that select a model, by (emergency brake, build-up time)."""
        selects = self.rules.Train().status_selects
        brakes = [self._as_modelled(brake) for brake in special_brakes(self.interfaces)]
        return {
            (emergency, timing): ~int(other)
            & sum(b.bits for b in brakes if selects(b.name, b.interface, emergency, timing))
            for emergency, other in (
                (True, SpecialBrake.eddy_current_service),
                (False, SpecialBrake.eddy_current_emergency),
            )
            for timing in (True, False)
        }

    def _as_modelled(self, brake: Configured) -> Configured:
        """Trackside inhibits a brake whether or not its status can be read (3.13.5.1)."""
        modelled = any(model.without & brake.bits for model in self.train.brake_models)
        unread = brake.interface == "no_interface"
        return brake._replace(interface="both_models") if modelled and unread else brake

    def lacking(self, off: int, emergency: bool, timing: bool = False) -> int:
        """Keep those of the brakes that bear on a deceleration, or on a time (3.13.2.2.6.2)."""
        if off & SpecialBrake.powerless and self.interfaces.regenerative_needs_line:
            off |= SpecialBrake.regenerative  # 3.13.2.3.4.1
        return int(off) & self._relevant[emergency, timing]

    def select(self, off: float, emergency: bool, timing: bool = False) -> BrakeModel:
        """Find the model for a combination of special brakes (3.13.2.2.3.1.7, 3.13.2.2.3.2.8,
        3.13.2.2.9.1.2). If the train has none, take the next one that lacks more brakes.
        """
        if (key := (off, emergency, timing)) not in self._chosen:
            self._chosen[key] = self._closest(int(off), emergency, timing)
        return self._chosen[key]

    def _closest(self, off: int, emergency: bool, timing: bool) -> BrakeModel:
        needed = self.lacking(off, emergency, timing)
        fitting = [m for m in self.train.brake_models if int(m.without) & needed == needed]
        if not fitting:
            lacking = f" without {SpecialBrake(needed).name}" if needed else ""
            message = f"the Train Data has no braking model{lacking} (3.13.2.2.1.3, 3.13.2.2.6.2)"
            raise TrainDataError("brake_models", message)
        return min(fitting, key=lambda m: (self.lacking(m.without, emergency, timing), m.without))

    def emergency(self, speed: float, off: float) -> float:
        """Give the nominal deceleration of the emergency brake (3.13.2.2.3.1.6)."""
        return self.select(off, True).emergency(speed)

    def service(self, speed: float, off: float) -> float:
        """Give the deceleration of the full service brake (3.13.2.2.3.1.6)."""
        return self.select(off, False).service(speed)

    def wet(self, speed: float, off: float) -> float:
        """Give Kwet_rst, the correction factor for wet rails (3.13.2.2.9.1.5)."""
        return self.select(off, True).Kwet(speed)

    def dry(self, speed: float, confidence: float, off: float) -> float:
        """Give Kdry_rst for the required confidence level, or else the next higher (3.13.2.3.7.5).

        A deceleration that is ensured with a higher probability is also ensured with the required
        one (3.13.2.2.9.1.4).
        """
        given = self.select(off, True).Kdry
        if isinstance(given, Steps):
            return given(speed)
        if enough := [pair for pair in given if pair[0] >= confidence - 1e-12]:
            return min(enough, key=lambda pair: pair[0])[1](speed)
        level = f"M_NVEBCL = {to_percent(confidence):.12g} %"
        raise TrainDataError("Kdry", f"there is no Kdry_rst for {level} or above (3.13.6.2.1.7)")

    def inputs(self, inactive: int) -> dict[str, Any]:
        """Give the inputs of the generated train while these special brakes are not active."""
        emergency, service = (self.select(inactive, kind, timing=True) for kind in (True, False))
        react = emergency.T_emergency_react, service.T_service_react
        return {
            "A_emergency_given": self.emergency,
            "A_service_given": self.service,
            "Kwet_rst": self.wet,
            "Kdry_rst": self.dry,
            "T_emergency_given": emergency.T_emergency,
            "T_service_given": service.T_service,
            # With no reaction time there is no ramp, so A.3.12 reduces nothing.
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
) -> TrainFormulas:
    """Build the generated train. `inactive` are the special brakes whose status is "not active"."""
    values = _common(train) | _interfaces(interfaces, inactive) | _national(national_values)
    values |= _normal_service(train) | {"L_antenna_front": antenna_to_front}
    choice, inactive = ModelChoice(rules, train, interfaces), read_as_inactive(interfaces, inactive)
    if converts(rules, train):
        # 3.13.2.2.6.3
        slower = inactive and choice.lacking(inactive, False, timing=True)
        values["T_basic_sb_own"] = 0.0 if slower else train.T_brake_basic_sb or 0.0
        values |= {"brake_percentage": train.brake_percentage, "lambda_train": True}
    else:
        values |= choice.inputs(inactive)
    return with_declared(rules.Train, values)


def brakes_of(built: TrainFormulas, train: Train, national_values: Mapping[str, Any]) -> Brakes:
    """Tabulate the decelerations of a generated train, between the steps of all its inputs."""
    by_speed = [value for name, value in national_values.items() if name.startswith("Kv_int")]
    return Brakes(built, (edge for steps in (*by_speed, *steps_of(train)) for edge in steps.edges))


def steps_of(train: Train) -> Iterator[Steps]:
    """List each step function of the speed that the Train Data holds."""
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
