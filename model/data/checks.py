"""What is wrong with some Train Data, in words."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import fields
from itertools import pairwise
from typing import Any, get_args

from etcs.model.braking.contract import BrakingError
from etcs.model.braking.track import SpecialBrake
from etcs.model.braking.train_data import BrakeInterfaces, BrakeModel, BrakePosition, Train
from etcs.model.braking.train_model import SPECIAL_BRAKES, Models, converts, steps_of
from etcs.model.contract import Standard

_CODED = ("NC_CDTRAIN", "NC_TRAIN", "M_AXLELOADCAT", "M_LOADINGGAUGE", "M_AIRTIGHT", "N_AXLE")
_LONGEST = 600.0
ITEMS = tuple(field.name for field in fields(Train))
_FOR_THE_DRIVER = ("length", "max_speed", "brake_percentage", "brake_position", *_CODED[:-1])


def entry_fault(standard: Standard, entered: Mapping[str, Any]) -> str | None:
    """The driver enters only some items (3.18.3.2.2), at their resolution (3.18.3.2.3)."""
    values = standard.values
    steps = {"length": values.L_entered_step, "max_speed": values.V_entered_step}
    steps["brake_percentage"] = 1.0
    for name, value in entered.items():
        if name not in _FOR_THE_DRIVER:
            return f"the driver cannot enter `{name}`"
        count = value / steps[name] if name in steps and _within(value, 0, 1e6) else 0
        if abs(count - round(count)) > 1e-6:
            return f"`{name}` = {value:g} is finer than its resolution (A.3.11)"
    return None


def fault(standard: Standard, train: Train, interfaces: BrakeInterfaces) -> str | None:
    """None if the train can be supervised."""
    return next(_ranges(standard, train), None) or next(_brakes(standard, train, interfaces), None)


def _within(value: object, low: float, high: float) -> bool:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return is_number and low <= value <= high + 1e-9  # type: ignore[operator]


def _ranges(standard: Standard, train: Train) -> Iterator[str]:
    """3.18.3.2.3"""
    values = standard.values
    ranges = {
        "length": (0.0, values.L_entered_max),
        "max_speed": (0.0, values.V_entered_max),
        "brake_percentage": (values.lambda_entered_min, values.lambda_entered_max),
        "rotating_mass": (0.0, 1.0),
        "T_traction_cut_off": (0.0, _LONGEST),
        "T_brake_basic_sb": (0.0, _LONGEST),
    }
    for name, (low, high) in ranges.items():
        value = getattr(train, name)
        optional = name in ("brake_percentage", "rotating_mass", "T_brake_basic_sb")
        if not (_within(value, low, high) or (optional and value is None)):
            yield f"`{name}` = {value!r} is not within {low:g} to {high:g}"
    for name in _CODED:
        value, variable = getattr(train, name), standard.variable(name)
        if type(value) is not int or variable.unsigned(value) is None or not variable.allows(value):
            yield f"`{name}` = {value!r} is no value of that variable"
    if train.brake_position not in get_args(BrakePosition):
        yield f"`brake_position` = {train.brake_position!r} is none of the three"


def _brakes(standard: Standard, train: Train, interfaces: BrakeInterfaces) -> Iterator[str]:
    rules = standard.braking
    # 3.13.2.2.9.2.1
    for value in train.Kn_plus.values + train.Kn_minus.values:
        if not _within(value, 0, standard.values.Kn_max):
            yield f"Kn = {value!r} is not within 0 to {standard.values.Kn_max:g}"
    for steps in steps_of(train):
        rising = all(a < b for a, b in pairwise((0.0, *steps.edges, math.inf)))
        sound = all(_within(value, 0, 100) for value in steps.values)
        if not (rising and sound and len(steps.values) == len(steps.edges) + 1):
            yield f"{steps} is no step function with rising edges and no negative value"
    for model in train.brake_models:
        yield from _model_faults(model)
    # 3.13.2.2.6.1
    for brake in SPECIAL_BRAKES:
        if not rules.Train().interface_allowed(brake, interface := getattr(interfaces, brake)):
            yield f"the {brake} brake cannot be `{interface}` (Table 3)"
    if converts(rules, train):
        reference = rules.Train(brake_position=train.brake_position, L_TRAIN=train.length)
        if (train.T_brake_basic_sb or 0) > reference.T_reference_sb:
            yield f"`T_brake_basic_sb` is above {reference.T_reference_sb:g} s"
    elif not train.brake_models:
        yield "the conversion model does not apply, and there are no braking models (3.13.3.2.2)"
    else:
        yield from _missing_models(Models(rules, train, interfaces))


def _model_faults(model: BrakeModel) -> Iterator[str]:
    """A brake reacts before it has built up."""
    for name in ("T_emergency", "T_service"):
        full, react = getattr(model, name), getattr(model, f"{name}_react")
        if not _within(full, 0, _LONGEST):
            yield f"`{name}` = {full!r} is not within 0 to {_LONGEST:g}"
        elif react is not None and not _within(react, 0, full):
            yield f"`{name}_react` = {react!r} is not within 0 to {full:g} (3.13.2.2.3.2.4)"
    if not model.Kdry:
        yield "`Kdry` is given for no confidence level (3.13.2.2.9.1.2)"


def _missing_models(models: Models) -> Iterator[str]:
    try:
        models.inputs(sum(SpecialBrake[brake] for brake in SPECIAL_BRAKES))
    except BrakingError as error:
        yield str(error)
