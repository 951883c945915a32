"""The speed limit of Supervised Manoeuvre (4.4.21)."""

from etcs.model.contract import Data, Information, Mode, messages
from etcs.model.modes.ceiling import supervise_ceiling
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.plan import Plan


class ManoeuvreSpeed(Function):
    """It has no national value: each authorisation gives it (3.11.7.1.2)."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._speed: float | None = None

    def take(self, message: Message) -> None:
        if message.accepted(Information.sm_ma):
            for header in message.find(messages.ManoeuvreAuthorisation):
                self._speed = self.board.standard.number("V_SM", header.V_SM)

    def forget(self, data: Data) -> None:
        if data == Data.sm_ma:
            self._speed = None

    def plan(self, plan: Plan) -> None:
        if self.board.mode == Mode.SM:
            supervise_ceiling(self.board, plan, self._speed)
