"""Brake command handling (3.14.1)."""

from etcs.model.contract import BrakeReason, Dmi
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel

_MOVEMENTS = (
    BrakeReason.roll_away,
    BrakeReason.wrong_direction,
    BrakeReason.standstill_supervision,
    BrakeReason.moved_in_data_entry,
    BrakeReason.moved_in_sr_entry,
)
_ACKNOWLEDGED = (
    *_MOVEMENTS,
    BrakeReason.train_data_change,
    BrakeReason.pt_distance,
    BrakeReason.rv_distance,
)


class BrakeCommands(Function):
    """Shows the driver why the brake is applied, and takes the acknowledgement of a movement.

    It also commands the emergency brake where the service brake is missing or has failed. The
    reasons for braking are held by the spec.
    """

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._shown: tuple[BrakeReason, ...] = ()
        self._asking = False

    def start(self, start: Start) -> None:
        for name in ("ack_roll_away", "ack_wrong_direction", "ack_standstill", "ack_movement"):
            self.on_action(name, self._acknowledge)

    def _acknowledge(self, _: Entered) -> str | None:
        """Release every brake for an undesirable movement at once (3.14.1.5, 3.14.1.10.1)."""
        for reason in _MOVEMENTS:
            self.brakes.release(reason)
        return None

    def update(self) -> None:
        state = self.state
        if state.signals.braking or self.brakes.triggered:
            if state.inputs.service_brake_failed:
                self._use_emergency_brake("the service brake has failed", "3.14.1.2")
            elif not self.equipment.brakes.service_brake:
                self._use_emergency_brake("there is no service brake", "3.13.10.2.3")

    def _use_emergency_brake(self, why: str, clause: str) -> None:
        """Use the emergency brake for as long as each reason for braking lasts (3.14.1.2)."""
        applying = (
            self.state.signals.braking - self.brakes.released
        ) | self.brakes.triggered.keys()
        for reason in sorted(applying - self.brakes.emergency - {BrakeReason.tripped}):
            self.brakes.use_emergency_brake(reason, True)
            text = f"{reason}: emergency brake, as {why}"
            self.log("brake", text, clause, reason=str(reason))

    def react(self) -> None:
        state = self.state
        braking, open_desk = state.signals.braking, state.inputs.cab is not None
        # 3.14.2.6, 3.14.3.4, 4.4.7.1.5.4
        shown = open_desk and state.offered(Dmi.show_brake_reason)
        self._shown = tuple(sorted(braking)) if shown else ()
        # 3.14.1.9
        due = state.standstill and not braking.isdisjoint(_ACKNOWLEDGED)
        self._asking = open_desk and due

    def show(self, outputs: Outputs) -> None:
        outputs.brake_reasons, outputs.brake_acknowledgement = self._shown, self._asking
