"""The driver's desk and the train interface."""

from collections import deque

from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Action
from etcs.model.onboard.names import Data, Mode, Sensed, Status
from etcs.model.onboard.start import Start


class Desk(Function):
    """`action` is the one thing that the driver does in this cycle, for every function to see."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.action: Action | None = None
        self._waiting: deque[Action] = deque()

    def start(self, start: Start) -> None:
        if start.mode not in (Mode.NP, Mode.SB):
            for data in (Data.driver_id, Data.train_running_number):
                self.board.signals.status[data] = Status.valid

    def update(self) -> None:
        self._waiting.extend(self.board.inputs.driver)
        self.action = self._waiting.popleft() if self._waiting else None

    def sense(self, sensed: Sensed) -> None:
        inputs = self.board.inputs
        sensed.powered, sensed.desk_open = inputs.powered, inputs.cab is not None
        sensed.safety_fault = inputs.safety_fault
        sensed.sleeping_requested = inputs.sleeping_requested
        sensed.non_leading_permitted = inputs.non_leading_permitted
        sensed.passive_shunting_permitted = inputs.passive_shunting_permitted
        sensed.slow_for_override = inputs.speed <= self.board.national.V_NVALLOWOVTRP
