"""The driver's desk and the train interface."""

from collections import deque

from etcs.model.contract import Dmi, Mode, Request, Sensed, Situation, Stage, StartOfMission
from etcs.model.data.national_values import NationalValues
from etcs.model.data.system_version import OperatedVersion
from etcs.model.dmi.driver_actions import (
    BRAKE_ACKS,
    BUTTONS,
    MODE_ACKS,
    OPENERS,
    SHORT_FORMS,
    ActionAvailability,
    Button,
    Refusal,
    sense_action,
)
from etcs.model.interface.cycle import Action
from etcs.model.kernel.function import Entered, Function, Kernel

_WINDOWS = {"train_data": Dmi.enter_train_data, "sr_limits": Dmi.enter_sr_limits}


class Desk(Function):
    """Takes the driver's actions, one in each cycle, and reads the train interface for the spec.

    `action` is what the driver does in this cycle. An action that the DMI does not offer is logged
    as refused instead.
    """

    def __init__(self, kernel: Kernel, national: NationalValues, version: OperatedVersion) -> None:
        super().__init__(kernel)
        self._national = national
        self._availability = ActionAvailability(kernel, national, version)
        self.action: Action | None = None
        self.entry: str | None = None
        """The entry that is open: `train_data` or `sr_limits`."""
        self.speed_info_requested = False
        """The driver has asked to see the permitted speed, the target and the release speed."""
        self._waiting: deque[Action] = deque()
        self._fault = False

    def is_watching(self) -> bool:
        """Whether the train is slow enough for Override can depend on its exact speed."""
        return bool(self._waiting) or self._national.V_NVALLOWOVTRP > 0

    def update(self) -> None:
        inputs = self.state.inputs
        # A fault is remembered while the mode ignores it (4.4.6.1.6, 4.4.15.1.5, 4.4.20.1.10).
        self._fault = inputs.powered and (self._fault or inputs.safety_fault)
        self.action = None
        if inputs.driver or self._waiting:
            self._waiting.extend(inputs.driver)
            self._act(self._waiting.popleft())

    def sense(self, sensed: Sensed) -> None:
        """Read the driver's action and the train interface (4.4.5.1.1, 4.4.6.1.5, 4.4.15.1.1.2)."""
        inputs = self.state.inputs
        sensed.powered, sensed.desk_open = inputs.powered, inputs.cab is not None
        sensed.safety_fault = self._fault
        sensed.sleeping_requested = inputs.sleeping_requested
        sensed.non_leading_permitted = inputs.non_leading_permitted
        sensed.passive_shunting_permitted = inputs.passive_shunting_permitted
        sensed.slow_for_override = self._availability.slow_for_override()
        if self.action:
            sense_action(self.action.name, sensed)

    def react(self) -> None:
        state = self.state
        if Stage.mode in state.moves:
            self.speed_info_requested = False
        if state.mode == Mode.SB:
            asked = state.signals.start_of_mission == StartOfMission.S12
            self.entry = "train_data" if asked else None
            move = state.moves.get(Stage.start_of_mission)
            if move and move.target == StartOfMission.S0:
                self.shortenings.report(Situation.desk_closure)  # A.3.4.1.2
        elif self.entry and not state.offered(_WINDOWS[self.entry]):
            self.entry = None

    def _act(self, action: Action) -> None:
        if action.name == "ack_level_if_requested" and not self._requested(Request.level_change):
            return
        name = self._resolved(action.name)
        opener = OPENERS.get(name) if self.state.mode == Mode.SB else None
        if opener and not self._availability.refusal(BUTTONS[opener]):
            self._waiting.appendleft(action)
            name, action = opener, Action(opener)
        if refused := self._refusal(name, action.values):
            self.log("refused", f"{name}: {refused[0]}", refused[1], action=name)
        else:
            self.action = Action(name, action.values)
            self._operate(name, BUTTONS[name])
            self.log("driver", name, "4.7.2", action=name)

    def _refusal(self, name: str, values: Entered) -> Refusal | None:
        if name in ("ack_mode", "ack_brake"):
            return "there is nothing to acknowledge", "5.3.2.4"
        if name not in BUTTONS:
            return "the DMI has no such input", "4.7.2"
        if name == "cancel_entry" and (not self.entry or self.state.mode == Mode.SB):
            return "no entry is open that can be left", "4.7.2.1.2"
        if refused := self._availability.refusal(BUTTONS[name]):
            return refused
        for handler in self._action_handlers.get(name, ()):
            if reason := handler(values):
                return reason, "4.7.2.1.2"
        return None

    def _operate(self, name: str, button: Button) -> None:
        if button.opens in _WINDOWS:
            self.entry = button.opens
        elif name == "cancel_entry" or (self.entry and name == _WINDOWS[self.entry]):
            self.entry = None
        elif name == "toggle_speed_info":  # 4.4.8.1.10, 4.4.11.1.7, 4.4.12.1.4
            self.speed_info_requested = not self.speed_info_requested

    def _requested(self, request: Request) -> bool:
        return request in self.state.signals.requested

    def _resolved(self, name: str) -> str:
        """Give the action that a short form or a general acknowledgement stands for.

        Of two requests to acknowledge a mode, that for the mode already entered is answered first.
        """
        state = self.state
        found: list[str] = []
        if name == "ack_mode":
            asked = [item for item, request in MODE_ACKS.items() if self._requested(request)]
            found += sorted(asked, key=lambda item: str(MODE_ACKS[item]) != str(state.mode))
        elif name == "ack_brake":
            braking = state.signals.braking
            found += [i for i, why in BRAKE_ACKS.items() if why in braking and state.offered(i)]
            found += ["ack_movement"] * (not braking.isdisjoint(BUTTONS["ack_movement"].reasons))
        return str(found[0] if found else SHORT_FORMS.get(name, name))
