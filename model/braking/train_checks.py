"""Finds what keeps the brakes of some Train Data from being supervised."""

import math
from collections.abc import Iterator
from itertools import pairwise

from etcs.model.braking.contract import Rules, TrainDataError
from etcs.model.braking.train_data import BrakeInterfaces, BrakeModel, Train
from etcs.model.braking.train_model import ModelChoice, converts, special_brakes, steps_of

LONGEST_TIME = 600.0


def is_within(value: object, low: float, high: float) -> bool:
    """Tell whether a value is a number, and lies in a range."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return low <= value <= high + 1e-9


def brake_faults(
    rules: Rules, train: Train, interfaces: BrakeInterfaces, inactive: int | None = None
) -> Iterator[TrainDataError]:
    """List the faults of a train's brakes.

    `inactive` are the special brakes whose status is "not active". An on-board cannot know that in
    advance, so by default there must be a model for the loss of them all.
    """
    for steps in steps_of(train):
        rising = all(a < b for a, b in pairwise((0.0, *steps.edges, math.inf)))
        sound = all(is_within(value, 0, 100) for value in steps.values)
        if not (rising and sound and len(steps.values) == len(steps.edges) + 1):
            message = f"{steps} is no step function with rising edges and no negative value"
            yield TrainDataError("brake_models", message)
    for model in train.brake_models:
        yield from _model_faults(model)
    allowed, brakes = rules.Train().interface_allowed, special_brakes(interfaces)
    for name, _, interface in brakes:
        if not allowed(name, interface):
            message = f"the {name} brake cannot be `{interface}` (3.13.2.2.6.1, Table 3)"
            yield TrainDataError(name, message)
    if converts(rules, train):
        yield from _own_time_faults(rules, train)
    elif not train.brake_models:
        message = "the conversion model does not apply, and there are no braking models"
        yield TrainDataError("brake_models", f"{message} (3.13.3.2.2)")
    else:
        off = sum(brake.bits for brake in brakes) if inactive is None else inactive
        try:
            ModelChoice(rules, train, interfaces).inputs(off)
        except TrainDataError as error:
            yield error


def _model_faults(model: BrakeModel) -> Iterator[TrainDataError]:
    """A brake reacts before it has built up."""
    for name, full, react in (
        ("T_emergency", model.T_emergency, model.T_emergency_react),
        ("T_service", model.T_service, model.T_service_react),
    ):
        if not is_within(full, 0, LONGEST_TIME):
            yield TrainDataError(name, f"`{name}` = {full!r} is not within 0 to {LONGEST_TIME:g}")
        elif react is not None and not is_within(react, 0, full):
            shown = f"{react:g}" if isinstance(react, float) else repr(react)
            message = f"`{name}_react` = {shown} is not within 0 to the build-up time of {full:g} s"
            yield TrainDataError(f"{name}_react", f"{message} (3.13.2.2.3.2.4)")
    if not model.Kdry:
        yield TrainDataError("Kdry", "`Kdry` is given for no confidence level (3.13.2.2.9.1.2)")


def _own_time_faults(rules: Rules, train: Train) -> Iterator[TrainDataError]:
    """A lambda train's own service build-up time may only be shorter than the reference."""
    limit = rules.Train(brake_position=train.brake_position, L_TRAIN=train.length).T_reference_sb
    if (own := train.T_brake_basic_sb or 0) > limit:
        message = f"`T_brake_basic_sb` = {own:g} is above {limit:g} s (A.3.9.6)"
        yield TrainDataError("T_brake_basic_sb", message)
