"""A speed limit that is given for the whole of a mode (3.11.7)."""

import math

from etcs.model.braking.track import Restriction
from etcs.model.contract import Task
from etcs.model.onboard.board import Board
from etcs.model.onboard.plan import Plan


def supervise_ceiling(board: Board, plan: Plan, speed: float | None) -> None:
    """Put a speed of trackside or of the driver in the place of the mode's national one."""
    if speed is not None and board.active(Task.mrsp_mode):
        plan.mode_speed = speed
        plan.restrictions.append(Restriction(-math.inf, math.inf, speed))
