"""The system messages on display, and the clock (3.18.5)."""

from etcs.model.contract import Dmi
from etcs.model.interface.cycle import Outputs
from etcs.model.kernel.function import Function, Kernel

_SHOWN_FOR = 30.0  # s. SUBSET-026 leaves this to the DMI.


class SystemMessages(Function):
    """Shows the driver the time, and for a while each event that a function logs as a `notice`.

    A notice is shown only at an open desk. It may name its row of 4.7.2 in the detail `dmi`.
    """

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._shown: dict[str, tuple[float, Dmi]] = {}
        self._has_clock = False

    def react(self) -> None:
        state = self.state
        self._has_clock = state.signals.desk_open and state.offered(Dmi.show_local_time)

    def is_watching(self) -> bool:
        return True

    def show(self, outputs: Outputs) -> None:
        state = self.state
        outputs.utc = utc = self.equipment.epoch + state.time  # 3.18.5.1
        if self._has_clock:
            outputs.local_time = utc + self.equipment.utc_offset  # 3.18.5.2
        for text, row in self.log.notices() if self.log.events else ():
            self._shown[text] = state.time + _SHOWN_FOR, row
        if self._shown:
            self._shown = {
                text: (until, row)
                for text, (until, row) in self._shown.items()
                if state.time < until and state.signals.desk_open and state.offered(row)
            }
            outputs.texts += self._shown
