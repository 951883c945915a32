"""The driver ID, the train running number (3.18.4) and the language."""

import re

from etcs.model.contract import Data, Dmi, Mode, Sensed, Status, packets
from etcs.model.data.national_values import NationalValues
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.messages import Message

FIXED_TEXTS = {
    "en": ("Level crossing not protected", "Acknowledgement"),
    "de": ("Bahnübergang nicht gesichert", "Quittierung"),
    "es": ("Paso a nivel sin protección", "Reconocimiento"),
    "fr": ("Passage à niveau non protégé", "Acquittement"),
    "it": ("Passaggio a livello non protetto", "Riconoscimento"),
    "nl": ("Overweg niet beveiligd", "Bevestiging"),
}
"""The fixed text messages in each language, in the order of Q_TEXT."""
_DRIVER_ID = re.compile("[0-9a-z]{1,16}")  # A.3.11


class DriverData(Function):
    """Keeps the driver ID, the train running number and the language of the DMI.

    If the driver enters an ID or a number without a value, the stored one is revalidated.
    """

    def __init__(self, kernel: Kernel, national: NationalValues) -> None:
        super().__init__(kernel)
        self._national = national
        self.driver_id: str | None = None
        self.running_number: int | None = None
        self.running_number_changes = 0
        """How often the running number has been given by a source other than the RBC."""
        self._supplied: int | None = None
        """The last number from `Inputs.running_number`, while that or a later number is valid."""
        self._gets_number = False
        self.language = "en"

    def start(self, start: Start) -> None:
        self.on_action(Dmi.enter_driver_id, self._enter_driver_id)
        self.on_action(Dmi.enter_running_number, self._enter_running_number)
        self.on_action(Dmi.enter_language, self._enter_language)
        if start.mode not in (Mode.NP, Mode.SB):
            self.driver_id, self.running_number = "1", 1
            for data in (Data.driver_id, Data.train_running_number):
                self.state.signals.status[data] = Status.valid

    def _enter_driver_id(self, values: Entered) -> str | None:
        """Store the driver ID. On the move it may change only if M_NVDERUN allows that (3.18.4.1.1,
        3.18.4.1.2, 3.18.4.1.3, 3.18.4.1.4).
        """
        entered = values.get("id", self.driver_id)
        if not (self.state.standstill or self._national.M_NVDERUN):
            return "M_NVDERUN forbids it while the train runs"
        if entered is None or not _DRIVER_ID.fullmatch(str(entered)):
            return "`id` must be 1 to 16 characters out of 0-9 and a-z"
        self.driver_id = str(entered)
        self.log("data", f"the driver ID is {entered}", "3.18.4.1.1", driver_id=self.driver_id)
        return None

    def _enter_running_number(self, values: Entered) -> str | None:
        """Store the running number that the driver enters (3.18.4.5.1, 3.18.4.5.2, 3.18.4.5.3)."""
        refused = self._set_running_number(str(values.get("number", self.running_number)))
        return refused and f"`number` {refused}"

    def _set_running_number(self, digits: str) -> str | None:
        """Store a running number, provided that NID_OPERATIONAL can hold it (3.18.4.5.5)."""
        variable = self.standard.variables.NID_OPERATIONAL
        if not variable.holds_digits(digits):
            return f"must be 1 to {variable.width // 4} digits"
        self.running_number_changes += 1
        self._note_running_number(digits)
        return None

    def update(self) -> None:
        self._gets_number = False
        if (number := self.state.inputs.running_number) is None:
            self._supplied = None
        elif number != self._supplied:
            self._take_supplied(number)

    def _take_supplied(self, number: int) -> None:
        """Take another source's number, in Start of Mission (3.18.4.5.1) or later (3.18.4.5.3)."""
        if self.standard.rules.takes_running_number(self.state.signals):
            self._supplied = number
            if refused := self._set_running_number(str(number)):
                self.log("ignored", f"the running number {number} {refused}", "3.18.4.5.5")
            self._gets_number = not refused

    def sense(self, sensed: Sensed) -> None:
        sensed.gets_running_number = self._gets_number

    def react(self) -> None:
        """Take the other source's number again if a move has left the stored one not valid."""
        if self.state.moves and not self.state.stored(Data.train_running_number):
            self._supplied = None

    def _enter_language(self, values: Entered) -> str | None:
        language = values.get("language")
        if not (isinstance(language, str) and language in FIXED_TEXTS):
            return f"`language` must be one of {', '.join(FIXED_TEXTS)}"
        self.language = language
        return None

    def take(self, message: Message) -> None:
        for packet in message.taken(packets.RunningNumberFromRbc):  # 3.18.4.5.3
            variable = self.standard.variables.NID_OPERATIONAL
            self._note_running_number(variable.digits(packet.NID_OPERATIONAL))

    def _note_running_number(self, digits: str) -> None:
        self.running_number = number = int(digits or 0)
        self.log("data", f"the running number is {number}", "3.18.4.5.3", number=number)

    def forget(self, data: Data) -> None:
        if data == Data.driver_id:
            self.driver_id = None
        elif data == Data.train_running_number:
            self.running_number = None
