"""The symbols for the track conditions that need no braking curve (5.18)."""

from etcs.model.conditions.condition import POWERLESS, Condition
from etcs.model.onboard.board import Board
from etcs.model.onboard.lineside import Indication, Kind, Stage

BRAKES = frozenset(
    {
        Kind.regenerative_brake,
        Kind.eddy_current_service,
        Kind.eddy_current_emergency,
        Kind.magnetic_shoe_brake,
    }
)


def indication(board: Board, condition: Condition) -> Indication | None:
    """Platforms and changes of current have none (3.12.1.5)."""
    kind = condition.kind
    stage = _STAGES[kind](board, condition) if kind in _STAGES else None
    if stage is None:
        return None
    return Indication(
        kind, stage, _automatic(board, kind, stage), details=condition.details or None
    )


def _automatic(board: Board, kind: Kind, stage: Stage) -> bool | None:
    """Who acts (5.18.2.2.2, 5.18.2.5.1, 5.18.3.2.2, 5.18.3.4.1, 5.18.6.2.2, 5.18.6.4.1, 5.18.7.3.1,
    5.18.10.4).
    """
    return None if stage == Stage.active else kind.name in board.equipment.automatic_conditions


def lingers(board: Board, condition: Condition) -> bool:
    """Until a fixed time after the rear has passed (5.18.2.6, 5.18.3.5, 5.18.6.5, 5.18.10.6)."""
    cleared_at = condition.cleared_at
    return cleared_at is None or board.time < cleared_at + board.standard.values.T_condition_shown


def _with_ending(board: Board, condition: Condition) -> Stage | None:
    """Powerless sections and air tightness."""
    if condition.left:  # 5.18.2.5, 5.18.3.4, 5.18.6.4
        return Stage.ended if lingers(board, condition) else None
    if condition.entered:  # 5.18.2.3, 5.18.3.3, 5.18.6.3
        return Stage.active
    return Stage.announced if condition.announced else None  # 5.18.2.2, 5.18.3.2, 5.18.6.2


def _brake(board: Board, condition: Condition) -> Stage | None:
    if condition.left:  # 5.18.7.5
        return None
    if condition.entered:  # 5.18.7.4
        return Stage.active
    return Stage.announced if condition.announced else None  # 5.18.7.3


def _traction(board: Board, condition: Condition) -> Stage | None:
    if condition.entered:  # 5.18.10.5
        return Stage.active if lingers(board, condition) else None
    return Stage.announced if condition.announced else None  # 5.18.10.2


def _radio_hole(board: Board, condition: Condition) -> Stage | None:
    """While the engine overlaps it (5.18.5.2, 5.18.5.3)."""
    return Stage.active if condition.entered and not condition.left else None


def _horn(board: Board, condition: Condition) -> Stage | None:
    """From point C to the end (5.18.9.2, 5.18.9.3)."""
    return Stage.active if condition.announced and not condition.left else None


_STAGES = {
    **dict.fromkeys((*POWERLESS, Kind.air_tightness), _with_ending),
    **dict.fromkeys(BRAKES, _brake),
    Kind.traction: _traction,
    Kind.radio_hole: _radio_hole,
    Kind.horn: _horn,
}


def without_contradictions(indications: list[Indication]) -> tuple[Indication, ...]:
    """Each symbol once, and no end of an area while the train is in another of its kind."""
    active = {each.kind for each in indications if each.stage == Stage.active}
    unique = {(each.kind, each.stage): each for each in indications}.values()
    return tuple(each for each in unique if each.stage != Stage.ended or each.kind not in active)
