"""Turns the `train` and `national_values` of a file into the values of the train model.

Braking files and scenarios describe a train with the same keys, and both are read here.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from etcs.model.braking.contract import Rules, TrainDataError
from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_checks import brake_faults
from etcs.model.braking.train_data import BrakeInterfaces, BrakeModel, NormalService, Steps, Train
from etcs.model.braking.train_model import beyond_conversion, read_as_inactive
from etcs.model.units import from_kmh, from_percent, to_round_kmh
from etcs.simulation.braking import schema
from etcs.support.diagnostics import InputError
from etcs.support.documents import Document

ANY_INHIBITION = SpecialBrake.regenerative
"""Stands for the brake that `brake_model_inhibited` lacks. Such a train names no special brake."""

# The keys of a file, where the train model has another name for the item.
_KEYS = {
    "T_brake_basic_sb": "T_brake_basic_sb_s",
    "T_emergency_react": "T_brake_emergency_react_s",
    "T_service_react": "T_brake_service_react_s",
    "Kdry": "Kdry_rst_by_confidence",
    "brake_models": "special_brakes",
}


class RollingStock(NamedTuple):
    """A file's train. `inactive` are its special brakes whose status is "not active"."""

    train: Train
    interfaces: BrakeInterfaces
    inactive: SpecialBrake


def rolling_stock(
    document: Document, rules: Rules, given: schema.TrainKeys, running: bool = False
) -> RollingStock:
    """Read and check the `train` table of a file."""
    is_lambda = _is_lambda(document, given)
    if not is_lambda:
        _check_gamma_keys(document, given)
    train, interfaces = _train(document, rules, given, is_lambda), _interfaces(given)
    if is_lambda:
        _check_conversion(document, rules, train)
    inactive = brake_bits(given.inactive_brakes)
    for fault in brake_faults(rules, train, interfaces, read_as_inactive(interfaces, inactive)):
        # The curves of a lambda train do not depend on the column of Table 3 that a brake has.
        if running or not is_lambda or fault.item not in SpecialBrake.__members__:
            raise train_refusal(document, fault)
    return RollingStock(train, interfaces, inactive)


def train_refusal(document: Document, fault: TrainDataError) -> InputError:
    """Turn a fault that the train model found into an error about the key that caused it."""
    key = _KEYS.get(fault.item, fault.item)
    path = ("special_brakes", key) if key in SpecialBrake.__members__ else (key,)
    return document.error(("train", *path), str(fault).replace(f"`{fault.item}`", f"`{key}`"))


def brake_bits(names: Iterable[str]) -> SpecialBrake:
    """Combine the special brakes that a file names."""
    return SpecialBrake(sum(SpecialBrake[name] for name in set(names)))


def national_values(given: schema.BrakingValueKeys) -> dict[str, Any]:
    """Give the national values that a file sets, by their names in the standard and in SI units."""
    values: dict[str, Any] = {}
    for key, value in given:
        name, _, unit = key.rpartition("_")
        if key == "Kr_int" and value:
            values[key] = Steps(tuple(s.value for s in value), tuple(s.above_m for s in value[1:]))
        elif isinstance(value, list):
            values[key] = _steps(value)
        elif value is not None and unit in ("kmh", "percent"):
            values[name] = from_kmh(value) if unit == "kmh" else from_percent(value)
        elif value is not None:
            values[name if unit in ("m", "s", "ms2") else key] = value
    if "Kv_int_passenger_a" in values:
        values.setdefault("Kv_int_passenger_b", values["Kv_int_passenger_a"])
    return values


def _is_lambda(document: Document, given: schema.TrainKeys) -> bool:
    if given.type is None and (given.brake_percentage is None) == (given.brake_model is None):
        message = "give either `brake_percentage` or `brake_model`, or a `type` (3.13.2.2.1.3)"
        raise document.error(("train",), message)
    is_lambda = given.type == "lambda" if given.type else given.brake_model is None
    if (given.brake_percentage if is_lambda else given.brake_model) is None:
        needed = "brake_percentage" if is_lambda else "brake_model"
        message = f"a {given.type} train needs `{needed}` (3.13.2.2.1.3)"
        raise document.error(("train", "type"), message)
    return is_lambda


def _check_gamma_keys(document: Document, given: schema.TrainKeys) -> None:
    if given.max_speed_kmh is None:
        raise document.error(("train",), "`train.max_speed_kmh` is missing (3.13.2.2.13.1)")
    if given.brake_model_inhibited and (given.brake_models or given.special_brakes):
        message = "give `brake_model_inhibited` or `special_brakes`, not both (3.13.2.2.3.1.7)"
        raise document.error(("train", "brake_model_inhibited"), message)
    for brake in (*given.inactive_brakes, *(b for m in given.brake_models for b in m.without)):
        if brake not in given.special_brakes:
            message = f"`special_brakes` must say what the {brake} brake affects (3.13.2.2.6.1)"
            raise document.error(("train",), message)


def _check_conversion(document: Document, rules: Rules, train: Train) -> None:
    """A file's lambda train has no braking models to fall back on."""
    for item, low, limit in beyond_conversion(rules, train):
        key, value, high = {
            "brake_percentage": ("brake_percentage", train.brake_percentage, limit),
            "max_speed": ("max_speed_kmh", to_round_kmh(train.max_speed), to_round_kmh(limit)),
            "length": ("length_m", train.length, limit),
        }[item]
        message = (
            f"`{key}` = {value:g} is outside the conversion model's range "
            f"of {low:g} to {high:g} (3.13.3.2.1)"
        )
        raise document.error(("train", key), message, "such a train needs a `brake_model`")


def _interfaces(given: schema.TrainKeys) -> BrakeInterfaces:
    special: dict[str, Any] = {str(brake): how for brake, how in given.special_brakes.items()}
    free = SpecialBrake.magnetic_shoe if given.special_brake_independent_of_adhesion else 0
    return BrakeInterfaces(
        service_brake=given.service_brake_interface,
        traction_cut_off=given.traction_cut_off_interface,
        k1_cylinder=given.brake_cylinder_k1,
        adhesion_free=SpecialBrake(free),
        **special,
    )


def _train(document: Document, rules: Rules, given: schema.TrainKeys, is_lambda: bool) -> Train:
    mass, normal = given.rotating_mass_percent, _normal_service(document, given)
    return Train(
        length=given.length_m,
        max_speed=from_kmh(given.max_speed_kmh) if given.max_speed_kmh else rules.V_conversion_max,
        brake_position=given.brake_position,
        brake_percentage=given.brake_percentage if is_lambda else None,
        brake_models=() if is_lambda else _models(document, given),
        rotating_mass=None if mass is None else from_percent(mass),
        T_traction_cut_off=given.T_traction_cut_off_s,
        T_brake_basic_sb=given.T_brake_basic_sb_s,
        normal_service=normal,
        normal_service_G=normal,
        Kn_plus=_steps(given.Kn_plus or ()),
        Kn_minus=_steps(given.Kn_minus or ()),
    )


def _models(document: Document, given: schema.TrainKeys) -> tuple[BrakeModel, ...]:
    models = [_model(document, m) for m in (given.brake_model, *given.brake_models) if m]
    if given.brake_model_inhibited is None:
        return tuple(models)
    inhibited = _model(document, given.brake_model_inhibited)
    return replace(models[0], without=SpecialBrake(0)), replace(inhibited, without=ANY_INHIBITION)


def _model(document: Document, given: schema.BrakeModelKeys) -> BrakeModel:
    levels = tuple((from_percent(c.percent), _steps(c.steps)) for c in given.Kdry_rst_by_confidence)
    if (given.Kdry_rst is None) == (not levels):
        message = "give one of `Kdry_rst` and `Kdry_rst_by_confidence` (3.13.2.2.9.1.2)"
        raise document.error(("train", "brake_model"), message)
    return BrakeModel(
        without=brake_bits(given.without),
        emergency=_steps(given.A_brake_emergency),
        service=_steps(given.A_brake_service),
        Kdry=_steps(given.Kdry_rst) if given.Kdry_rst else levels,
        Kwet=_steps(given.Kwet_rst),
        T_emergency=given.T_brake_emergency_s,
        T_service=given.T_brake_service_s,
        T_emergency_react=given.T_brake_emergency_react_s,
        T_service_react=given.T_brake_service_react_s,
    )


def _normal_service(document: Document, given: schema.TrainKeys) -> NormalService | None:
    single, several = given.A_brake_normal_service, given.normal_service_set
    if several is None:
        return NormalService((_steps(single),) * 3) if single else None
    if single:
        message = "give `A_brake_normal_service` or `normal_service_set`, not both (3.13.6.4.4)"
        raise document.error(("train", "normal_service_set"), message)
    if several.A_SB01_ms2 > several.A_SB12_ms2:
        message = f"A_SB01_ms2 = {several.A_SB01_ms2:g} is above A_SB12_ms2 (3.13.2.2.3.1.10)"
        raise document.error(("train", "normal_service_set"), message)
    low, middle, high = map(_steps, several.models)
    return NormalService((low, middle, high), (several.A_SB01_ms2, several.A_SB12_ms2))


def _steps(steps: Sequence[schema.DecelerationStep | schema.FactorStep]) -> Steps:
    """A step includes its upper end (3.13.2.2.3.1.3)."""
    values = tuple(s.ms2 if isinstance(s, schema.DecelerationStep) else s.value for s in steps)
    return Steps(values or (0.0,), tuple(from_kmh(step.above_kmh) for step in steps[1:]))
