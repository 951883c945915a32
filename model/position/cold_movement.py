"""Cold movement detection (3.15.8)."""

from etcs.model.contract import ColdMovement, Sensed
from etcs.model.kernel.function import Function, Kernel


class ColdMovementDetector(Function):
    """Detects whether the engine was moved in No Power, if such a detector is fitted."""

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
        """Note a movement of over 2 m from where power was lost (3.15.8.1, 3.15.8.1.1)."""
        inputs = self.state.inputs
        away = abs(inputs.odometer - self._parked_at)
        if away > self.standard.values.D_cold_movement or inputs.cold_detector_failed:
            self._unmoved = False

    def sense(self, sensed: Sensed) -> None:
        """Tell the spec if the engine has not moved, which 4.11 asks on power-on (3.15.8.2)."""
        if self._unmoved:
            sensed.cold_movement = ColdMovement.no_movement
