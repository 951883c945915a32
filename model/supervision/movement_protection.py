"""Protection against undesirable movements (3.14.2, 3.14.3, 4.4.7.1.5)."""

from typing import NamedTuple

from etcs.model.contract import BrakeReason, Mode, Stage, Task
from etcs.model.data.national_values import NationalValues
from etcs.model.data.train_data import TrainData
from etcs.model.kernel.function import Function, Kernel
from etcs.model.position.train_position import TrainPosition

_CAB = {"A": 1, "B": -1}


class _Barred(NamedTuple):
    """The directions in which a protection does not allow the train to move."""

    forwards: bool
    backwards: bool


_NONE, _BOTH = _Barred(False, False), _Barred(True, True)
_BY_CONTROLLER = {"forward": _Barred(False, True), "backward": _Barred(True, False)}
_WHY = {
    BrakeReason.roll_away: ("against the direction controller", "3.14.2.4"),
    BrakeReason.wrong_direction: ("against its authorised direction", "3.14.3.2"),
    BrakeReason.standstill_supervision: ("in Stand By", "4.4.7.1.5.1"),
}


class MovementProtection(Function):
    """Brakes a train that rolls away, moves against its authorised direction or moves in Stand By.

    Each of the three protections measures the distance from where the forbidden movement began.
    """

    def __init__(
        self, kernel: Kernel, position: TrainPosition, train: TrainData, national: NationalValues
    ) -> None:
        super().__init__(kernel)
        self._position, self._train, self._national = position, train, national
        self._rolled: dict[BrakeReason, float] = {}
        """For each protection that has detected a barred movement, the distance moved so far."""

    def is_watching(self) -> bool:
        return True

    def update(self) -> None:
        state, position = self.state, self._position
        moved = position.moved
        if position.turned:
            self._rolled.clear()
        if not moved:
            return
        usual = moved > 0 and state.inputs.controller == "forward" and not self._train.manoeuvring
        if usual and not self._rolled and state.mode not in (Mode.SB, Mode.PT, Mode.RV):
            return
        direction = state.authorised_direction()
        self._watch(BrakeReason.wrong_direction, moved, _Barred(direction < 0, direction > 0))
        self._watch_controller(moved * position.sign)
        # 4.4.7.1.5
        standing = _BOTH if state.mode == Mode.SB else _NONE
        self._watch(BrakeReason.standstill_supervision, moved, standing)

    def _watch_controller(self, towards_cab_a: float) -> None:
        """Protect against rolling away.

        The direction controller of the active desk bars the opposite direction (3.14.2.2), and in
        neutral it bars both (3.14.2.3).
        """
        cab, controller = self.state.inputs.cab, self.state.inputs.controller
        if cab and controller and self.state.active(Task.roll_away_protection):
            barred = _BY_CONTROLLER.get(controller, _BOTH)
            self._watch(BrakeReason.roll_away, towards_cab_a * _CAB[cab], barred)
        else:
            self._rolled.pop(BrakeReason.roll_away, None)

    def _watch(self, reason: BrakeReason, moved: float, barred: _Barred) -> None:
        """Add up a barred movement, and command the brake once it exceeds D_NVROLL.

        The distance counts from where the movement began (3.14.2.4, 3.14.3.2, 4.4.7.1.5.1,
        3.6.7.2), and starts anew once the brake is released (3.14.2.7, 3.14.3.5, 4.4.7.1.5.3).
        """
        rolled = self._rolled.pop(reason, 0.0)
        rolled = moved + (rolled if barred[rolled < 0] else 0.0)
        if not barred[rolled < 0] or reason in self.state.signals.braking:
            return
        if abs(rolled) > self._national.D_NVROLL + 1e-9:
            why, clause = _WHY[reason]
            self.brakes.trigger(reason, f"the train has moved {abs(rolled):.1f} m {why}", clause)
        else:
            self._rolled[reason] = rolled

    def react(self) -> None:
        """Forget the distance rolled when a change of mode ends its protection."""
        if self._rolled and Stage.mode in self.state.moves:
            self._rolled.pop(BrakeReason.standstill_supervision, None)
            if not self.state.active(Task.roll_away_protection):
                self._rolled.clear()
