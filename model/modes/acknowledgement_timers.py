"""The time that the driver has to acknowledge a change of mode or level."""

import math

from etcs.model.contract import AreaEntry, LevelAck, Sensed, Stage
from etcs.model.kernel.function import Function, Kernel


class AcknowledgementTimers(Function):
    """Tells the spec when T_ACK has passed since an unacknowledged change of mode or level."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._mode_due = self._level_due = math.inf

    def is_watching(self) -> bool:
        return min(self._mode_due, self._level_due) < math.inf

    def sense(self, sensed: Sensed) -> None:
        time = self.state.time
        # 5.7.2.4, 5.7.3.7, 5.9.2.4, 5.9.3.8, 5.19.2.4, 5.19.3.8
        sensed.mode_ack_time_over = time >= self._mode_due
        sensed.level_ack_time_over = time >= self._level_due  # 5.10.4.2

    def react(self) -> None:
        state, signals = self.state, self.state.signals
        due = state.time + self.standard.values.T_ACK
        entries = {
            Stage.on_sight: signals.on_sight,
            Stage.limited_supervision: signals.limited_supervision,
            Stage.shunting_order: signals.shunting_order,
        }
        waiting = [machine for machine, step in entries.items() if step == AreaEntry.unconfirmed]
        if not waiting:
            self._mode_due = math.inf
        elif any(name in state.moves for name in waiting):
            self._mode_due = due
        if signals.level_ack != LevelAck.unconfirmed:
            self._level_due = math.inf
        elif Stage.level_ack in state.moves:
            self._level_due = due
