"""The driver's desk and the train interface."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from etcs.model.contract import Dmi, Mode, Request, Sensed, StartOfMission
from etcs.model.modes import offer
from etcs.model.modes.actions import BRAKE_ACKS, BUTTONS, MODE_ACKS, OPENERS, SHORT_FORMS, Button
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Action

Values = Mapping[str, Any]
Handler = Callable[[Values], str | None]
_WINDOWS = {"train_data": Dmi.enter_train_data, "sr_limits": Dmi.enter_sr_limits}


class Desk(Function):
    """`action` is the one thing that the driver does in this cycle, if the DMI has offered it."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        board.desk = self
        self.action: Action | None = None
        self.entry: str | None = None
        """The entry that is open: `train_data` or `sr_limits`."""
        self.speed_info_requested = False
        """The driver has asked to see the permitted speed, the target and the release speed."""
        self._waiting: deque[Action] = deque()
        self._handlers: dict[str, list[Handler]] = {}
        self._fault = False

    def handle(self, name: str, handler: Handler) -> None:
        """The handler stores what an offered action enters, or gives the reason for refusing it."""
        self._handlers.setdefault(name, []).append(handler)

    def update(self) -> None:
        inputs = self.board.inputs
        # A fault is remembered while the mode ignores it (4.4.6.1.6, 4.4.15.1.5, 4.4.20.1.10).
        self._fault = inputs.powered and (self._fault or inputs.safety_fault)
        self.action = None
        if inputs.driver or self._waiting:
            self._waiting.extend(inputs.driver)
            self._act(self._waiting.popleft())

    def sense(self, sensed: Sensed) -> None:
        """The train interface (4.4.5.1.1, 4.4.6.1.5, 4.4.15.1.1.2), and the driver's action."""
        inputs = self.board.inputs
        sensed.powered, sensed.desk_open = inputs.powered, inputs.cab is not None
        sensed.safety_fault = self._fault
        sensed.sleeping_requested = inputs.sleeping_requested
        sensed.non_leading_permitted = inputs.non_leading_permitted
        sensed.passive_shunting_permitted = inputs.passive_shunting_permitted
        sensed.slow_for_override = offer.slow_for_override(self.board)
        if self.action:
            button = BUTTONS[self.action.name]
            if button.signal:
                setattr(sensed, button.signal, True)
            if button.request:
                sensed.acknowledges.add(button.request)

    def react(self) -> None:
        board = self.board
        if "mode" in board.moves:
            self.speed_info_requested = False
        if board.mode == Mode.SB:
            asked = board.signals.start_of_mission == StartOfMission.S12
            self.entry = "train_data" if asked else None
            move = board.moves.get("start_of_mission")
            if move and move.target == StartOfMission.S0:
                board.shorten("k")  # A.3.4.1.2
        elif self.entry and not board.offered(_WINDOWS[self.entry]):
            self.entry = None

    def _act(self, action: Action) -> None:
        board = self.board
        if action.name == "ack_level_if_requested" and not self._requested(Request.level_change):
            return
        name = self._resolved(action.name)
        opener = OPENERS.get(name) if board.mode == Mode.SB else None
        if opener and not offer.refusal(board, BUTTONS[opener]):
            self._waiting.appendleft(action)
            name, action = opener, Action(opener)
        if refused := self._refusal(name, action.values):
            board.log("refused", f"{name}: {refused[0]}", refused[1], action=name)
        else:
            self.action = Action(name, action.values)
            self._operate(name, BUTTONS[name])
            board.log("driver", name, "4.7.2", action=name)

    def _refusal(self, name: str, values: Values) -> offer.Refusal | None:
        if name in ("ack_mode", "ack_brake"):
            return "there is nothing to acknowledge", "5.3.2.4"
        if name not in BUTTONS:
            return "the DMI has no such input", "4.7.2"
        if name == "cancel_entry" and (not self.entry or self.board.mode == Mode.SB):
            return "no entry is open that can be left", "4.7.2.1.2"
        if refused := offer.refusal(self.board, BUTTONS[name]):
            return refused
        for handler in self._handlers.get(name, ()):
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
        return request in self.board.signals.requested

    def _resolved(self, name: str) -> str:
        """Of two requests, that for the mode already entered is answered first."""
        board = self.board
        found: list[str] = []
        if name == "ack_mode":
            asked = [item for item, request in MODE_ACKS.items() if self._requested(request)]
            found += sorted(asked, key=lambda item: str(MODE_ACKS[item]) != str(board.mode))
        elif name == "ack_brake":
            braking = board.signals.braking
            found += [i for i, why in BRAKE_ACKS.items() if why in braking and board.offered(i)]
            found += ["ack_movement"] * (not braking.isdisjoint(BUTTONS["ack_movement"].reasons))
        return str(found[0] if found else SHORT_FORMS.get(name, name))
