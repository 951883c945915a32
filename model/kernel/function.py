"""What a function of the on-board is, and what it is given."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from etcs.model.contract import Data, Sensed, Standard, codes
from etcs.model.interface.cycle import Inputs, Outputs
from etcs.model.interface.setup import Equipment, Start
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Inbox, Message
from etcs.model.kernel.plan import Plan
from etcs.model.kernel.services import BrakeDemands, EventLog, Planner, Shortenings
from etcs.model.kernel.state import CycleState

Entered = Mapping[str, Any]
"""What the driver enters with an action, by name."""
ActionHandler = Callable[[Entered], str | None]
"""Stores what the driver has entered, or gives the reason for refusing it."""
MOST_ERRORS = 8


class Kernel:
    """The state and the services that the functions of one on-board share."""

    def __init__(self, standard: Standard, equipment: Equipment, inputs: Inputs) -> None:
        self.standard, self.equipment = standard, equipment
        self.state = CycleState(standard, inputs)
        self.log = EventLog(self.state)
        self.brakes = BrakeDemands(self.state)
        self.planner = Planner(self.state)
        self.shortenings = Shortenings(self.state, self.planner)
        self.inbox = Inbox()
        self.errors: deque[codes.M_ERROR] = deque(maxlen=MOST_ERRORS)
        """The values of M_ERROR that are yet to be reported to the RBC (3.16.4)."""
        self.action_handlers: dict[str, list[ActionHandler]] = {}


class Component:
    """A part of the on-board that uses the kernel. Any other collaborator is handed to it."""

    def __init__(self, kernel: Kernel) -> None:
        self.standard, self.equipment = kernel.standard, kernel.equipment
        self.state, self.log, self.brakes = kernel.state, kernel.log, kernel.brakes
        self.planner, self.shortenings = kernel.planner, kernel.shortenings
        self.inbox, self.errors = kernel.inbox, kernel.errors
        self._action_handlers = kernel.action_handlers

    def on_action(self, name: str, handler: ActionHandler) -> None:
        """Have a handler called when the driver does something that the DMI offers."""
        self._action_handlers.setdefault(name, []).append(handler)


class Function(Component):
    """A component that the cycle calls. It holds stored data and computes the spec's inputs.

    The spec takes the decisions. A cycle calls `update`, `describe` and `sense`. It then runs the
    spec's steps, calling `forget`, `prepare` and `take` where they delete and store, and ends with
    `react` and `show`. Only the hooks that a function overrides are called.
    """

    def start(self, start: Start) -> None:
        """Set up the first state. This is the only hook that may write `state.signals`."""

    def is_watching(self) -> bool:
        """Whether time or the train's movement alone can change what this function does.

        In most cycles nothing else happens. A function that is not watching then rests: `update`,
        `sense` and `show` are not called, and what they last gave stands. It is asked again after
        each cycle in which something has happened.
        """
        return False

    def update(self) -> None:
        """Follow the time and the train's movement. Note here what happens only once."""

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Set the spec's inputs about a message, before it is filtered or leaves the buffer."""

    def sense(self, sensed: Sensed) -> None:
        """Set the spec's other inputs. Change nothing else, as a cycle may call this repeatedly.

        Stored data of which nothing is left belongs in `sensed.expires`.
        """

    def prepare(self, message: Message) -> None:
        """Delete what must go before any part of a filtered message is stored."""

    def take(self, message: Message) -> None:
        """Store the parts of a message that the filters have accepted, which may be none."""

    def forget(self, data: Data) -> None:
        """Drop data that the spec has deleted or reset. It may be another function's, or absent."""

    def cut(self, data: Data, beyond: Place | None) -> None:
        """Delete some data beyond a location, or all of it if none is given (A.3.4)."""

    def plan(self, plan: Plan) -> None:
        """Add what is to be supervised. It is asked for anew after `planner.replan()`."""

    def react(self) -> None:
        """Answer the spec's decisions, such as `state.moves`. Called when the spec has run."""

    def show(self, outputs: Outputs) -> None:
        """Fill in this function's part of the outputs."""
