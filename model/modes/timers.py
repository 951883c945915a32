"""The time that the driver has to acknowledge a change of mode or level."""

import math

from etcs.model.contract import AreaEntry, LevelAck, Sensed
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function

_AREAS = ("on_sight", "limited_supervision", "shunting_order")


class AckTimers(Function):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._mode_due = self._level_due = math.inf

    def sense(self, sensed: Sensed) -> None:
        time = self.board.time
        # 5.7.2.4, 5.7.3.7, 5.9.2.4, 5.9.3.8, 5.19.2.4, 5.19.3.8
        sensed.mode_ack_time_over = time >= self._mode_due
        sensed.level_ack_time_over = time >= self._level_due  # 5.10.4.2

    def react(self) -> None:
        board, signals = self.board, self.board.signals
        due = board.time + board.standard.values.T_ACK
        waiting = [name for name in _AREAS if getattr(signals, name) == AreaEntry.unconfirmed]
        if not waiting:
            self._mode_due = math.inf
        elif any(name in board.moves for name in waiting):
            self._mode_due = due
        if signals.level_ack != LevelAck.unconfirmed:
            self._level_due = math.inf
        elif "level_ack" in board.moves:
            self._level_due = due
