"""Cold movement detection (3.15.8)."""

from etcs.model.contract import ColdMovement, Sensed
from etcs.model.kernel.function import Function, Kernel


class ColdMovementDetector(Function):
    """If one is fitted, it follows the odometer input while the on-board has no power."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._parked_at = self.state.inputs.odometer
        self._unmoved = self.equipment.cold_movement_detector
        self._off = False

    def is_watching(self) -> bool:
        return self.equipment.cold_movement_detector

    def update(self) -> None:
        inputs = self.state.inputs
        if not (inputs.powered or self._off):
            self._unmoved = self.equipment.cold_movement_detector
        if self._off or not inputs.powered:
            self._watch()
        if inputs.powered:
            self._parked_at = inputs.odometer
        self._off = not inputs.powered

    def _watch(self) -> None:
        """Any movement of more than 2 m from where it was switched off (3.15.8.1, 3.15.8.1.1)."""
        inputs = self.state.inputs
        away = abs(inputs.odometer - self._parked_at)
        if away > self.standard.values.D_cold_movement or inputs.cold_detector_failed:
            self._unmoved = False

    def sense(self, sensed: Sensed) -> None:
        """The table of 4.11 reads this on power-on (3.15.8.2)."""
        if self._unmoved:
            sensed.cold_movement = ColdMovement.no_movement
