"""Virtual balise covers, which make the on-board ignore marked balises (3.15.9)."""

from etcs.model.balises.group_passage import ReceivedTelegram
from etcs.model.contract import Data, Dmi, Information, Sensed, packets
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.messages import Message

_HOUR = 3600.0


class VirtualBaliseCovers(Function):
    """Holds the virtual balise covers that the trackside or the driver has set.

    No change of mode deletes them, not even that to No Power (3.15.9.5).
    """

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._until: dict[tuple[int, int], float] = {}
        """The time at which each cover ends, by NID_C and marker."""

    def start(self, start: Start) -> None:
        self.on_action("set_vbc", self._set_by_driver)
        self.on_action("remove_vbc", self._remove_by_driver)

    def hides(self, telegram: ReceivedTelegram) -> bool:
        """Whether a telegram is covered.

        It then counts as not received, whatever its faults (3.15.9.3, 4.8.2.3).
        """
        return (telegram.header.NID_C, telegram.marker) in self._until

    def is_watching(self) -> bool:
        return bool(self._until)

    def update(self) -> None:
        if self._until and min(self._until.values()) <= self.state.time:
            ended = [cover for cover, end in self._until.items() if end <= self.state.time]
            self._remove(ended, "its validity has run out")

    def sense(self, sensed: Sensed) -> None:
        if not self._until:
            sensed.expires.add(Data.virtual_balise_covers)

    def take(self, message: Message) -> None:
        if message.group and message.accepted(Information.location_identity):
            foreign = [cover for cover in self._until if cover[0] != message.group.nid_c]
            self._remove(foreign, f"{message} is of another country")
        for order in message.taken(packets.VirtualBaliseCoverOrder):
            if order.T_VBC is None:
                self._remove([(order.NID_C, order.NID_VBCMK)], f"ordered by {message}")
            else:
                self._set(order.NID_C, order.NID_VBCMK, order.T_VBC)

    def _set_by_driver(self, values: Entered) -> str | None:
        """In Start of Mission the driver may set a cover (3.15.9.2)."""
        if not (refusal := self._refusal(values, "nid_c", "marker", "days")):
            self._set(values["nid_c"], values["marker"], values["days"])
        return refusal

    def _remove_by_driver(self, values: Entered) -> str | None:
        """Remove the cover that the driver names (3.15.9.2)."""
        if not (refusal := self._refusal(values, "nid_c", "marker")):
            self._remove([(values["nid_c"], values["marker"])], "removed by the driver")
        return refusal

    def _refusal(self, values: Entered, *keys: str) -> str | None:
        if set(values) != set(keys):
            return f"it takes {', '.join(keys)}"
        variables = self.standard.variables
        ranges = {"nid_c": variables.NID_C, "marker": variables.NID_VBCMK, "days": variables.T_VBC}
        for key, value in values.items():
            most = ranges[key].mask
            if type(value) is not int or not 0 <= value <= most:
                return f"{key} is a whole number from 0 to {most}"
        return None

    def _set(self, country: int, marker: int, t_vbc: int) -> None:
        """Set a cover, valid from now (3.15.9.6), replacing one of the same identity (3.15.9.4)."""
        hours = self.standard.decode.T_VBC(t_vbc)
        self._until[country, marker] = self.state.time + hours * _HOUR

    def _remove(self, covers: list[tuple[int, int]], why: str) -> None:
        for cover in covers:
            if self._until.pop(cover, None) is not None:
                text = f"the virtual balise cover {cover[0]}/{cover[1]}: {why}"
                self.log("deleted", text, "3.15.9.5", data=str(Data.virtual_balise_covers))

    def show(self, outputs: Outputs) -> None:
        if self._until and self.state.offered(Dmi.show_vbc):
            outputs.covers = tuple(self._until)
