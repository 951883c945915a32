"""Turns the `train` and national values of a file, which are as in a braking file, into the
on-board's types.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import BrakeInterfaces, BrakeModel, NormalService, Steps, Train
from etcs.model.contract import Reaction, Standard
from etcs.simulation.braking import schema as braking
from etcs.simulation.braking.rolling_stock import RollingStock, from_kmh
from etcs.simulation.files.documents import Document
from etcs.simulation.files.schema import NationalValues
from etcs.simulation.files.values import in_si

_REACTIONS = {
    "trip": Reaction.trip_reaction,
    "service_brake": Reaction.apply_brake,
    "no_reaction": Reaction.no_reaction,
}
_ONLY_FOR_CURVES = ("brake_model_inhibited", "consist_length_doubt_m")


def national_values(given: NationalValues) -> dict[str, Any]:
    values = in_si({key: value for key, value in given if value is not None})
    for name, value in values.items():
        if name == "Kr_int":
            values[name] = Steps(tuple(s.value for s in value), tuple(s.above_m for s in value[1:]))
        elif name == "M_NVCONTACT":
            values[name] = _REACTIONS[value]
        elif isinstance(value, list):
            values[name] = _steps(value)
    if "Kv_int_passenger_a" in values:
        values.setdefault("Kv_int_passenger_b", values["Kv_int_passenger_a"])
    return values


def fitted(document: Document, standard: Standard, given: braking.Train) -> dict[str, Any]:
    """The fields of `Equipment` that a train settles."""
    for key in (key for key in _ONLY_FOR_CURVES if getattr(given, key)):
        raise document.refusal(("train", key), "this key is only for `etcs curves`")
    stock = RollingStock(
        standard.braking, document, braking.Case(train=given, track=braking.Track())
    )
    special: dict[str, Any] = {str(brake): how for brake, how in given.special_brakes.items()}
    free = SpecialBrake.magnetic_shoe if given.special_brake_independent_of_adhesion else 0
    interfaces = BrakeInterfaces(
        service_brake=given.service_brake_interface,
        traction_cut_off=given.traction_cut_off_interface,
        k1_cylinder=given.brake_cylinder_k1,
        adhesion_free=SpecialBrake(free),
        **special,
    )
    train = _train(given, stock.is_lambda, stock.brakes.train.V_MAXTRAIN)
    return {"train": train, "brakes": interfaces, "antenna_to_front": given.antenna_to_front_m}


def special_brakes(names: Iterable[str]) -> SpecialBrake:
    return SpecialBrake(sum(SpecialBrake[name] for name in set(names)))


def _train(given: braking.Train, is_lambda: bool, max_speed: float) -> Train:
    mass, normal = given.rotating_mass_percent, _normal_service(given)
    models = [] if is_lambda else filter(None, (given.brake_model, *given.brake_models))
    return Train(
        length=given.length_m,
        max_speed=max_speed,
        brake_position=given.brake_position,
        brake_percentage=given.brake_percentage if is_lambda else None,
        brake_models=tuple(map(_model, models)),
        rotating_mass=None if mass is None else mass / 100,
        T_traction_cut_off=given.T_traction_cut_off_s,
        T_brake_basic_sb=given.T_brake_basic_sb_s,
        normal_service=normal,
        normal_service_G=normal,
        Kn_plus=_steps(given.Kn_plus or ()),
        Kn_minus=_steps(given.Kn_minus or ()),
    )


def _steps(steps: Sequence[braking.DecelerationStep | braking.FactorStep]) -> Steps:
    values = tuple(s.ms2 if isinstance(s, braking.DecelerationStep) else s.value for s in steps)
    return Steps(values or (0.0,), tuple(from_kmh(step.above_kmh) for step in steps[1:]))


def _model(given: braking.BrakeModel) -> BrakeModel:
    levels = tuple((c.percent / 100, _steps(c.steps)) for c in given.Kdry_rst_by_confidence)
    return BrakeModel(
        without=special_brakes(given.without),
        emergency=_steps(given.A_brake_emergency),
        service=_steps(given.A_brake_service),
        Kdry=_steps(given.Kdry_rst) if given.Kdry_rst else levels,
        Kwet=_steps(given.Kwet_rst),
        T_emergency=given.T_brake_emergency_s,
        T_service=given.T_brake_service_s,
        T_emergency_react=given.T_brake_emergency_react_s,
        T_service_react=given.T_brake_service_react_s,
    )


def _normal_service(given: braking.Train) -> NormalService | None:
    if several := given.normal_service_set:
        low, middle, high = map(_steps, several.models)
        return NormalService((low, middle, high), (several.A_SB01_ms2, several.A_SB12_ms2))
    single = _steps(given.A_brake_normal_service or ())
    return NormalService((single, single, single)) if given.A_brake_normal_service else None
