"""The ATO selector (3.15.11), and the ATO's request for Automatic Driving (4.4.16)."""

from etcs.model.contract import Dmi, Mode, Sensed
from etcs.model.dmi.desk import Desk
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel


class AtoSelector(Function):
    """Holds the position of the driver's ATO selector, which outlasts No Power (3.15.11.2)."""

    def __init__(self, kernel: Kernel, desk: Desk) -> None:
        super().__init__(kernel)
        self._desk = desk
        self.on = False

    def start(self, start: Start) -> None:
        self.on = start.mode == Mode.AD
        self.on_action(Dmi.set_ato_selector, self._set_selector)
        self.on_action(Dmi.select_ato_engage, self._engage)

    def _set_selector(self, values: Entered) -> str | None:
        if not isinstance(on := values.get("on"), bool):
            return "`on` must be true or false"
        self.on = on
        return None

    def _engage(self, values: Entered) -> str | None:
        if not self.on:
            return "the ATO selector is at Stand-by"
        return None if self.state.inputs.ato_requests_ad else "the ATO is not ready"

    def sense(self, sensed: Sensed) -> None:
        """Pass on the ATO's request while the selector is on, or the mode is AD (3.15.11.2).

        Setting the selector to Stand-by thus ends AD by condition [53], and is not mistaken for the
        ATO withdrawing its request, which is condition [33].
        """
        if self.on or self.state.mode == Mode.AD:
            sensed.ato_requests_ad = self.state.inputs.ato_requests_ad
        if not self.on and (action := self._desk.action):
            sensed.sets_ato_standby = action.name == Dmi.set_ato_selector
