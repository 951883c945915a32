"""The remaining distances that the train's own functions are given (5.20)."""

from etcs.model.conditions.condition import LOCATIONS, POWERLESS, Condition
from etcs.model.conditions.indications import BRAKES
from etcs.model.onboard.board import Board
from etcs.model.onboard.lineside import Kind, Order


def order(board: Board, condition: Condition) -> Order | None:
    """The on-board keeps the other kinds to itself (3.12.1.5)."""
    kind = condition.kind
    # 5.20.2.2, 5.20.3.2, 5.20.4.2, 5.20.5.3, 5.20.6.2, 5.20.7.2, 5.20.8.2
    if not condition.announced:
        return None
    # 5.20.2.5, 5.20.3.5, 5.20.4.5, 5.20.5.6, 5.20.6.4, 5.20.7.5, 5.20.8.6
    if condition.cleared_at is not None:
        return None
    if kind in POWERLESS or kind == Kind.platform:
        return _by_vehicle(board, condition)
    if kind in BRAKES or kind == Kind.air_tightness:
        return _whole_train(board, condition)
    return _change(board, condition) if kind in LOCATIONS else None


def _to_start(board: Board, condition: Condition) -> float:
    """Negative once the train's end is in advance of it (5.20.1.2)."""
    return condition.start.max - board.position.front_max


def _by_vehicle(board: Board, condition: Condition) -> Order:
    """Both distances are the front end's (5.20.2.3, 5.20.3.3, 5.20.8.4)."""
    # 5.20.2.4, 5.20.3.4, 5.20.8.5
    to_start = None if condition.rear_entered else _to_start(board, condition)
    to_end = condition.end.min - board.position.front_min
    return Order(condition.kind, to_start, to_end, condition.details or None)


def _whole_train(board: Board, condition: Condition) -> Order:
    """From the front end to the start, and from the rear end to the end (5.20.4.3, 5.20.5.4)."""
    to_start = None if condition.entered else _to_start(board, condition)  # 5.20.4.4, 5.20.5.5
    return Order(condition.kind, to_start, condition.end.min - board.position.rear_min)


def _change(board: Board, condition: Condition) -> Order:
    """With the new traction system (5.20.6.3) or current (5.20.7.4)."""
    return Order(condition.kind, _to_start(board, condition), None, condition.details)
