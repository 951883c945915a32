"""The system messages on display, and the clock (3.18.5)."""

from etcs.model.contract import Dmi
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Outputs

_SHOWN_FOR = 30.0  # s. SUBSET-026 leaves this to the DMI.


class Notices(Function):
    """What a function logs as a `notice` is shown for a while, if there is a display to show it.

    A notice may name its row of 4.7.2 as the detail `dmi`.
    """

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._shown: dict[str, tuple[float, Dmi]] = {}
        self._has_clock = False

    def react(self) -> None:
        board = self.board
        self._has_clock = board.signals.desk_open and board.offered(Dmi.show_local_time)

    def show(self, outputs: Outputs) -> None:
        board = self.board
        outputs.utc = utc = board.equipment.epoch + board.time  # 3.18.5.1
        if self._has_clock:
            outputs.local_time = utc + board.equipment.utc_offset  # 3.18.5.2
        for event in board.events:
            if event.kind == "notice":
                row = Dmi(event.details.get("dmi", Dmi.show_level))
                self._shown[event.text] = board.time + _SHOWN_FOR, row
        if self._shown:
            self._shown = {
                text: (until, row)
                for text, (until, row) in self._shown.items()
                if board.time < until and board.signals.desk_open and board.offered(row)
            }
            outputs.texts += self._shown
