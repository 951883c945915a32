"""Cold movement detection (3.15.8)."""

from etcs.model.contract import ColdMovement, Sensed
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function


class ColdMovementDetector(Function):
    """If one is fitted, it follows the odometer input while the on-board has no power."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._parked_at = board.inputs.odometer
        self._unmoved = board.equipment.cold_movement_detector
        self._off = False

    def update(self) -> None:
        inputs = self.board.inputs
        if not (inputs.powered or self._off):
            self._unmoved = self.board.equipment.cold_movement_detector
        if self._off or not inputs.powered:
            self._watch()
        if inputs.powered:
            self._parked_at = inputs.odometer
        self._off = not inputs.powered

    def _watch(self) -> None:
        """Any movement of more than 2 m from where it was switched off (3.15.8.1, 3.15.8.1.1)."""
        inputs = self.board.inputs
        away = abs(inputs.odometer - self._parked_at)
        if away > self.board.standard.values.D_cold_movement or inputs.cold_detector_failed:
            self._unmoved = False

    def sense(self, sensed: Sensed) -> None:
        """The table of 4.11 reads this on power-on (3.15.8.2)."""
        if self._unmoved:
            sensed.cold_movement = ColdMovement.no_movement
