"""Checks Train Data against its ranges and resolutions, and says in words what is wrong."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any, get_args

from etcs.model.braking.train_checks import LONGEST_TIME, brake_faults, is_within
from etcs.model.braking.train_data import BrakeInterfaces, BrakePosition, Train
from etcs.model.contract import Standard

_CODED = ("NC_CDTRAIN", "NC_TRAIN", "M_AXLELOADCAT", "M_LOADINGGAUGE", "M_AIRTIGHT")
_OPTIONAL = ("brake_percentage", "rotating_mass", "T_brake_basic_sb")
TRAIN_ITEMS = tuple(field.name for field in fields(Train))
_FOR_THE_DRIVER = ("length", "max_speed", "brake_percentage", "brake_position", *_CODED)


def entry_fault(standard: Standard, entered: Mapping[str, Any]) -> str | None:
    """Give the reason for refusing a driver's entry of Train Data, or None if there is none.

    The driver may enter only some items (3.18.3.2.2), each at its resolution (3.18.3.2.3).
    """
    values = standard.values
    steps = {"length": values.L_entered_step, "max_speed": values.V_entered_step}
    steps["brake_percentage"] = 1.0
    for name, value in entered.items():
        if name not in _FOR_THE_DRIVER:
            return f"the driver cannot enter `{name}`"
        count = value / steps[name] if name in steps and is_within(value, 0, 1e6) else 0
        if abs(count - round(count)) > 1e-6:
            return f"`{name}` = {value:g} is finer than its resolution (A.3.11)"
    return None


def train_fault(standard: Standard, train: Train, interfaces: BrakeInterfaces) -> str | None:
    """Give the first reason why a train cannot be supervised with this data, or None."""
    faults = map(str, brake_faults(standard.braking, train, interfaces))
    return next(_ranges(standard, train), None) or next(faults, None)


def _ranges(standard: Standard, train: Train) -> Iterator[str]:
    """Name each item that is outside its range (3.18.3.2.3, 3.13.2.2.9.2.1)."""
    values, variables = standard.values, standard.variables
    for name, value, low, high in (
        ("length", train.length, 0.0, values.L_entered_max),
        ("max_speed", train.max_speed, 0.0, values.V_entered_max),
        (
            "brake_percentage",
            train.brake_percentage,
            values.lambda_entered_min,
            values.lambda_entered_max,
        ),
        ("rotating_mass", train.rotating_mass, 0.0, 1.0),
        ("T_traction_cut_off", train.T_traction_cut_off, 0.0, LONGEST_TIME),
        ("T_brake_basic_sb", train.T_brake_basic_sb, 0.0, LONGEST_TIME),
    ):
        if not (is_within(value, low, high) or (name in _OPTIONAL and value is None)):
            yield f"`{name}` = {value!r} is not within {low:g} to {high:g}"
    for name, raw, variable in (
        ("NC_CDTRAIN", train.NC_CDTRAIN, variables.NC_CDTRAIN),
        ("NC_TRAIN", train.NC_TRAIN, variables.NC_TRAIN),
        ("M_AXLELOADCAT", train.M_AXLELOADCAT, variables.M_AXLELOADCAT),
        ("M_LOADINGGAUGE", train.M_LOADINGGAUGE, variables.M_LOADINGGAUGE),
        ("M_AIRTIGHT", train.M_AIRTIGHT, variables.M_AIRTIGHT),
        ("N_AXLE", train.N_AXLE, variables.N_AXLE),
    ):
        if type(raw) is not int or not 0 <= raw <= variable.mask or not variable.allows(raw):
            yield f"`{name}` = {raw!r} is no value of that variable"
    if train.brake_position not in get_args(BrakePosition):
        yield f"`brake_position` = {train.brake_position!r} is none of the three"
    for value in train.Kn_plus.values + train.Kn_minus.values:
        if not is_within(value, 0, values.Kn_max):
            yield f"Kn = {value!r} is not within 0 to {values.Kn_max:g}"
