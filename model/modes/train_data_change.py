"""Changes of Train Data during a mission, and the loss of the safe consist length.

The procedures are those of 5.17, 3.18.3.3.1 and 4.4.21.1.12.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

from etcs.model.contract import BrakeReason, Data, Dmi, Information, Mode, Situation
from etcs.model.data.train_data import TrainData, route_items
from etcs.model.data.train_data_checks import TRAIN_ITEMS, train_fault
from etcs.model.dmi.desk import Desk
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel

_ON_AUTHORITY = (Mode.FS, Mode.AD, Mode.LS, Mode.OS)
_TRIPPED = (Mode.TR, Mode.PT)
_MODES = (*_ON_AUTHORITY, *_TRIPPED, Mode.SR, Mode.SB, Mode.SN, Mode.UN)
_AHEAD = {Information.ma, Information.ssp, Information.gradient}


class TrainDataChange(Function):
    """Runs the procedure for Train Data that a source other than the driver changes.

    `step` is the step of the flowchart at which it waits. S2 also stands for S3, and S4 for S5.
    """

    def __init__(self, kernel: Kernel, train: TrainData, desk: Desk) -> None:
        super().__init__(kernel)
        self._train, self._desk = train, desk
        self.step: Literal["S0", "S1", "S2", "S4", "S6"] = "S0"
        self._seen: Mapping[str, Any] = {}
        self._new: dict[str, Any] = {}

    def start(self, start: Start) -> None:
        self.on_action(Dmi.ack_train_data_change, self._acknowledge)

    def is_watching(self) -> bool:
        return bool(self._new) or self.step != "S0"

    def update(self) -> None:
        state = self.state
        if state.inputs.train_data != self._seen and state.mode != Mode.NP:
            self._notice(state.inputs.train_data)
        if self._new or self.step != "S0":
            self._advance()
        if self.step == "S6" or self._desk.entry == "train_data":
            self._guard_entry()

    def _notice(self, given: Mapping[str, Any]) -> None:
        """Note the items that have changed (E0 of 5.17.2.2). Invalid data is logged and ignored."""
        seen, self._seen = self._seen, dict(given)
        new = {name: value for name, value in given.items() if (name, value) not in seen.items()}
        if unknown := sorted(new.keys() - set(TRAIN_ITEMS)):
            fault: str | None = f"there is no item `{unknown[0]}`"
        else:
            changed = replace(self._train.stored, **{**self._train.offered, **self._new, **new})
            fault = train_fault(self.standard, changed, self.equipment.brakes)
        if fault:
            self.log("ignored", f"Train Data from another source: {fault}", "3.18.3.2.1")
        else:
            self._new |= new

    def _advance(self) -> None:
        """Take the next step of 5.17.2.2. A brake revoked by a change of mode counts as
        acknowledged.
        """
        state = self.state
        # In the cycle of the acknowledgement, while the train is still held.
        released = BrakeReason.train_data_change not in state.signals.braking - self.brakes.released
        if not state.stored(Data.train_data):
            self._finish()
        elif self.step == "S0" and state.mode in _MODES:
            self._decide()
        elif self.step == "S2" and released:
            self._decide(stopped=True)
        elif (self.step == "S4" and released) or (self.step == "S1" and state.mode not in _TRIPPED):
            self._ask_for_validation()
        elif self.step == "S6" and not self._train.offered:
            self.step = "S0"

    def _decide(self, stopped: bool = False) -> None:
        """Decide whether to brake, ask for validation or just apply the change (3.18.3.6).

        These are the decisions D0 to D9 of 5.17.2.2.
        """
        state, stored = self.state, self._train.stored
        items = {
            name for name, value in self._new.items() if replace(stored, **{name: value}) != stored
        }
        other_route = route_items(replace(stored, **self._new)) != route_items(stored)
        moving = not (stopped or state.standstill)
        if items & self.equipment.validated_items:
            if state.mode in _TRIPPED:
                self.step = "S1"
            elif moving:
                self._brake("S4")
            else:
                self._ask_for_validation()
        elif moving and other_route and self._has_route():
            self._brake("S2")
        else:
            if items and not stopped:
                self.log("notice", "Train data changed", "5.17.2.2")
            self._finish()

    def _has_route(self) -> bool:
        """Whether the train runs on an MA, or has one in the buffer (D3, D5 of 5.17.2.2)."""
        mode, signals = self.state.mode, self.state.signals
        waiting = {kind for slot, kind in signals.buffered if slot in signals.slot_used}
        return mode in _ON_AUTHORITY or (mode not in (Mode.SB, Mode.PT) and waiting >= _AHEAD)

    def _brake(self, step: Literal["S2", "S4"]) -> None:
        self.step, why = step, "Train Data has changed on the move"
        self.brakes.trigger(BrakeReason.train_data_change, why, "5.17.2.2")

    def _acknowledge(self, values: Entered) -> None:
        """Release the brake, which the driver has acknowledged at standstill (3.14.1.7.2)."""
        self.brakes.release(BrakeReason.train_data_change)

    def _ask_for_validation(self) -> None:
        self._train.offer(self._new)
        self.step, self._new = "S6", {}
        self.log("notice", "Train data changed", "5.17.2.2")

    def _finish(self) -> None:
        """Put the changed Train Data into use, and end the procedure (A7 of 5.17.2.2)."""
        train = self._train
        new = replace(train.stored, **{**train.offered, **self._new})
        self.step, self._new = "S0", {}
        train.offer({})
        if new != train.stored:
            train.change(new)

    def _guard_entry(self) -> None:
        """The train may not move while its data is being modified or revalidated (3.18.3.3.1)."""
        state = self.state
        if not state.standstill and state.mode != Mode.SB:
            why = "the train moves while its data is entered"
            self.brakes.trigger(BrakeReason.moved_in_data_entry, why, "3.18.3.3.1")

    def forget(self, data: Data) -> None:
        if data == Data.train_data:
            self.step, self._seen, self._new = "S0", {}, {}

    def show(self, outputs: Outputs) -> None:
        if self.step == "S6":
            outputs.train_data_requested = True


class ConsistLoss(Function):
    """Stops a train in Supervised Manoeuvre when the safe consist length is no longer available."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._known = self._stopping = False

    def update(self) -> None:
        known = self.state.inputs.consist is not None
        if self._known and not known and self.state.mode == Mode.SM:
            self._lose()
        self._known = known
        if self._stopping and self.state.standstill:
            self._stop()

    def _lose(self) -> None:
        """Tell the driver of the loss, and brake if the train is moving (4.4.21.1.12)."""
        self._stopping = True
        why = "Safe consist length no longer available"
        self.log("notice", why, "4.4.21.1.12")
        if not self.state.standstill:
            self.brakes.trigger(BrakeReason.consist_length_lost, why.lower(), "4.4.21.1.12")

    def _stop(self) -> None:
        """At standstill the brake is released (3.14.1.7.6), and the authority ends there."""
        self._stopping = False
        self.brakes.release(BrakeReason.consist_length_lost)
        if self.state.mode == Mode.SM:
            self.shortenings.report(Situation.consist_length_lost)
