"""What the cycle asks of each function of the on-board."""

from typing import TYPE_CHECKING

from etcs.model.contract import Data, Sensed
from etcs.model.onboard.interface import Outputs
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Place
from etcs.model.onboard.plan import Plan
from etcs.model.onboard.start import Start

if TYPE_CHECKING:
    from etcs.model.onboard.board import Board


class Function:
    """It holds the content of some stored data and computes signals. The spec takes the decisions.

    A cycle calls `update`, `describe` and `sense`; runs the spec's steps, with `forget` and `take`
    where they delete and store; and ends with `react` and `show`. Only hooks that a function
    overrides are called.
    """

    def __init__(self, board: "Board") -> None:
        self.board = board

    def start(self, start: Start) -> None:
        """Set up the first state. Here alone, `board.signals` may be written."""

    def update(self) -> None:
        """Time has passed and the train has moved. What happens once is noted here, for `sense`."""

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Set the inputs that speak of a message, before it is filtered or leaves the buffer."""

    def sense(self, sensed: Sensed) -> None:
        """Set the other inputs, and change nothing else: it is called again once data has changed.

        Stored data of which nothing is left belongs in `sensed.expires`.
        """

    def prepare(self, message: Message) -> None:
        """The filters have judged a message. Delete what must go before any of it is stored."""

    def take(self, message: Message) -> None:
        """The filters have judged a message. Store what they passed, which may be nothing."""

    def forget(self, data: Data) -> None:
        """The spec has deleted or reset some data, which may be another function's, or absent."""

    def cut(self, data: Data, beyond: Place | None) -> None:
        """Delete some data beyond a location, or all of it (A.3.4)."""

    def plan(self, plan: Plan) -> None:
        """Add what is to be supervised. It is asked for anew after `board.replan()`."""

    def react(self) -> None:
        """The spec's cycle has run: see `board.moves`. Not called while nothing changes."""

    def show(self, outputs: Outputs) -> None:
        """Fill in the outputs."""
