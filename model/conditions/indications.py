"""What the driver (5.18) and the train's own functions (5.20) are told of a track condition."""

from etcs.model.conditions.stored_condition import LOCATIONS, StoredCondition
from etcs.model.interface.setup import Equipment
from etcs.model.interface.track_conditions import (
    POWERLESS,
    ConditionKind,
    ConditionOrder,
    ConditionSymbol,
    SymbolStage,
)
from etcs.model.position.train_position import TrainPosition

BRAKES = frozenset(
    {
        ConditionKind.regenerative_brake,
        ConditionKind.eddy_current_service,
        ConditionKind.eddy_current_emergency,
        ConditionKind.magnetic_shoe_brake,
    }
)


def indication(
    condition: StoredCondition, lingers: bool, equipment: Equipment
) -> ConditionSymbol | None:
    """Give the symbol that the driver is shown for a track condition at present, if any.

    Platforms and changes of the allowed current have no symbol (3.12.1.5). `lingers` is true until
    the symbol's display time after the passage of the rear end has run out.
    """
    kind = condition.kind
    stage = _STAGES[kind](condition, lingers) if kind in _STAGES else None
    if stage is None:
        return None
    return ConditionSymbol(
        kind, stage, _automatic(equipment, kind, stage), details=condition.details or None
    )


def _automatic(equipment: Equipment, kind: ConditionKind, stage: SymbolStage) -> bool | None:
    """Whether the train acts by itself rather than the driver, or None if no action is due.

    The symbol tells the two cases apart (5.18.2.2.2, 5.18.2.5.1, 5.18.3.2.2, 5.18.3.4.1,
    5.18.6.2.2, 5.18.6.4.1, 5.18.7.3.1, 5.18.10.4).
    """
    return None if stage == SymbolStage.active else kind.name in equipment.automatic_conditions


def _with_ending(condition: StoredCondition, lingers: bool) -> SymbolStage | None:
    """Give the stage of a powerless section or air tightness area, whose end is shown too."""
    if condition.left:  # 5.18.2.5, 5.18.3.4, 5.18.6.4
        return SymbolStage.ended if lingers else None
    if condition.entered:  # 5.18.2.3, 5.18.3.3, 5.18.6.3
        return SymbolStage.active
    return SymbolStage.announced if condition.announced else None  # 5.18.2.2, 5.18.3.2, 5.18.6.2


def _brake(condition: StoredCondition, lingers: bool) -> SymbolStage | None:
    if condition.left:  # 5.18.7.5
        return None
    if condition.entered:  # 5.18.7.4
        return SymbolStage.active
    return SymbolStage.announced if condition.announced else None  # 5.18.7.3


def _traction(condition: StoredCondition, lingers: bool) -> SymbolStage | None:
    if condition.entered:  # 5.18.10.5
        return SymbolStage.active if lingers else None
    return SymbolStage.announced if condition.announced else None  # 5.18.10.2


def _radio_hole(condition: StoredCondition, lingers: bool) -> SymbolStage | None:
    """Show a radio hole while the engine overlaps it (5.18.5.2, 5.18.5.3)."""
    return SymbolStage.active if condition.entered and not condition.left else None


def _horn(condition: StoredCondition, lingers: bool) -> SymbolStage | None:
    """Show the order to sound the horn from point C to the end of its area (5.18.9.2, 5.18.9.3)."""
    return SymbolStage.active if condition.announced and not condition.left else None


_STAGES = {
    **dict.fromkeys((*POWERLESS, ConditionKind.air_tightness), _with_ending),
    **dict.fromkeys(BRAKES, _brake),
    ConditionKind.traction: _traction,
    ConditionKind.radio_hole: _radio_hole,
    ConditionKind.horn: _horn,
}


def without_contradictions(indications: list[ConditionSymbol]) -> tuple[ConditionSymbol, ...]:
    """Keep each symbol once, and hide an area's end while the train is in another of its kind."""
    active = {each.kind for each in indications if each.stage == SymbolStage.active}
    unique = {(each.kind, each.stage): each for each in indications}.values()
    return tuple(
        each for each in unique if each.stage != SymbolStage.ended or each.kind not in active
    )


def order(position: TrainPosition, condition: StoredCondition) -> ConditionOrder | None:
    """Give what the train's own functions are told of a track condition at present, if anything.

    Some kinds, such as radio holes, are never passed to the train (3.12.1.5).
    """
    kind = condition.kind
    # 5.20.2.2, 5.20.3.2, 5.20.4.2, 5.20.5.3, 5.20.6.2, 5.20.7.2, 5.20.8.2
    if not condition.announced:
        return None
    # 5.20.2.5, 5.20.3.5, 5.20.4.5, 5.20.5.6, 5.20.6.4, 5.20.7.5, 5.20.8.6
    if condition.cleared_at is not None:
        return None
    if kind in POWERLESS or kind == ConditionKind.platform:
        return _by_vehicle(position, condition)
    if kind in BRAKES or kind == ConditionKind.air_tightness:
        return _whole_train(position, condition)
    return _change(position, condition) if kind in LOCATIONS else None


def _to_start(position: TrainPosition, condition: StoredCondition) -> float:
    """Give the distance to the start, which is negative once the front has passed it (5.20.1.2)."""
    return condition.start.max - position.front_max


def _by_vehicle(position: TrainPosition, condition: StoredCondition) -> ConditionOrder:
    """Give the distances from the front end to the start and end (5.20.2.3, 5.20.3.3, 5.20.8.4)."""
    # 5.20.2.4, 5.20.3.4, 5.20.8.5
    to_start = None if condition.rear_entered else _to_start(position, condition)
    to_end = condition.end.min - position.front_min
    return ConditionOrder(condition.kind, to_start, to_end, condition.details or None)


def _whole_train(position: TrainPosition, condition: StoredCondition) -> ConditionOrder:
    """Measure from the front to the start, and from the rear to the end (5.20.4.3, 5.20.5.4)."""
    to_start = None if condition.entered else _to_start(position, condition)  # 5.20.4.4, 5.20.5.5
    return ConditionOrder(condition.kind, to_start, condition.end.min - position.rear_min)


def _change(position: TrainPosition, condition: StoredCondition) -> ConditionOrder:
    """Give the distance to a change, with the new traction (5.20.6.3) or current (5.20.7.4)."""
    return ConditionOrder(condition.kind, _to_start(position, condition), None, condition.details)
