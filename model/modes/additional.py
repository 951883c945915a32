"""The driver ID, the train running number (3.18.4) and the language."""

import re

from etcs.model.contract import Data, Dmi, Mode, Sensed, Status, packets
from etcs.model.modes.desk import Desk, Values
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.languages import FIXED_TEXTS
from etcs.model.onboard.message import Message
from etcs.model.onboard.start import Start

_DRIVER_ID = re.compile("[0-9a-z]{1,16}")  # A.3.11


class AdditionalData(Function):
    """An entry without a value revalidates the stored one."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.driver_id: str | None = None
        self.running_number: int | None = None
        self.running_number_changes = 0
        """How often the driver or another source than the RBC has given it."""
        self._supplied: int | None = None
        """What the other source gave last, for as long as that or a later number is valid."""
        self._gets_number = False
        self.language = "en"

    def start(self, start: Start) -> None:
        desk = self.board[Desk]
        desk.handle(Dmi.enter_driver_id, self._enter_driver_id)
        desk.handle(Dmi.enter_running_number, self._enter_running_number)
        desk.handle(Dmi.enter_language, self._enter_language)
        if start.mode not in (Mode.NP, Mode.SB):
            self.driver_id, self.running_number = "1", 1
            for data in (Data.driver_id, Data.train_running_number):
                self.board.signals.status[data] = Status.valid

    def _enter_driver_id(self, values: Values) -> str | None:
        """3.18.4.1.1, 3.18.4.1.2, 3.18.4.1.3, 3.18.4.1.4"""
        board, entered = self.board, values.get("id", self.driver_id)
        if not (board.position.standstill or board.national.M_NVDERUN):
            return "M_NVDERUN forbids it while the train runs"
        if entered is None or not _DRIVER_ID.fullmatch(str(entered)):
            return "`id` must be 1 to 16 characters out of 0-9 and a-z"
        self.driver_id = str(entered)
        board.log("data", f"the driver ID is {entered}", "3.18.4.1.1", driver_id=self.driver_id)
        return None

    def _enter_running_number(self, values: Values) -> str | None:
        """3.18.4.5.1, 3.18.4.5.2, 3.18.4.5.3"""
        refused = self._set_running_number(str(values.get("number", self.running_number)))
        return refused and f"`number` {refused}"

    def _set_running_number(self, digits: str) -> str | None:
        """Only NID_OPERATIONAL limits it (3.18.4.5.5)."""
        most = self.board.standard.variable("NID_OPERATIONAL").width // 4
        if not re.fullmatch(f"[0-9]{{1,{most}}}", digits):
            return f"must be 1 to {most} digits"
        self.running_number_changes += 1
        self._note_running_number(digits)
        return None

    def update(self) -> None:
        self._gets_number = False
        if (number := self.board.inputs.running_number) is None:
            self._supplied = None
        elif number != self._supplied:
            self._take_supplied(number)

    def _take_supplied(self, number: int) -> None:
        """Another source gives it in Start of Mission (3.18.4.5.1) or later (3.18.4.5.3)."""
        board = self.board
        if board.standard.rules.takes_running_number(board.signals):
            self._supplied = number
            if refused := self._set_running_number(str(number)):
                board.log("ignored", f"the running number {number} {refused}", "3.18.4.5.5")
            self._gets_number = not refused

    def sense(self, sensed: Sensed) -> None:
        sensed.gets_running_number = self._gets_number

    def react(self) -> None:
        """A change of mode or a closed desk may have put the number in doubt."""
        if self.board.moves and not self.board.stored(Data.train_running_number):
            self._supplied = None

    def _enter_language(self, values: Values) -> str | None:
        language = values.get("language")
        if not (isinstance(language, str) and language in FIXED_TEXTS):
            return f"`language` must be one of {', '.join(FIXED_TEXTS)}"
        self.language = language
        return None

    def take(self, message: Message) -> None:
        for packet in message.taken(packets.RunningNumberFromRbc):  # 3.18.4.5.3
            variable = self.board.standard.variable("NID_OPERATIONAL")
            self._note_running_number(variable.digits(packet.NID_OPERATIONAL))

    def _note_running_number(self, digits: str) -> None:
        self.running_number = number = int(digits or 0)
        self.board.log("data", f"the running number is {number}", "3.18.4.5.3", number=number)

    def forget(self, data: Data) -> None:
        if data == Data.driver_id:
            self.driver_id = None
        elif data == Data.train_running_number:
            self.running_number = None
