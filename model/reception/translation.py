"""Translates what is received in an older system version into the newest one (6.6.3.2)."""

import re
from collections.abc import Sequence
from typing import Any

from etcs.model.codec.records import Packet, Unit, UnknownPacket
from etcs.model.codec.translation import to_newest
from etcs.model.contract import Level, Standard
from etcs.model.data.radio_networks import RadioNetworks
from etcs.model.kernel.function import Component, Kernel
from etcs.model.levels.transitions import LevelTransitions


class Translator(Component):
    """Applies the spec's translations, and supplies what they take from the on-board's state."""

    def __init__(self, kernel: Kernel, levels: LevelTransitions, networks: RadioNetworks) -> None:
        super().__init__(kernel)
        self._levels, self._networks = levels, networks

    def units(self, received: Sequence[tuple[Unit, str]]) -> list[Unit | None]:
        """Translate headers and packets, each given with its version. None means it is dropped."""
        return [each.result for each in to_newest(self.standard.language, received, self._known())]

    def packets(self, received: Sequence[tuple[Packet, str]]) -> list[Packet]:
        """Translate packets, and leave out the unknown ones of a later version (3.17.3.11)."""
        units = self.units(received)
        return [p for p in units if isinstance(p, Packet) and not isinstance(p, UnknownPacket)]

    def _known(self) -> dict[str, Any]:
        """Translation [23] of 6.6.3.2.3 goes by the supported levels and the stored network."""
        table = [choice.level for choice in self._levels.table] or [self.state.level]
        if Level.L2 in table:
            network = coded_digits(self.standard, "NID_MN", self._networks.network)
            return {"Q_NETWORKTYPE": 1, "NID_MN": network}
        return {"Q_NETWORKTYPE": 0, "NID_MN": None}


def coded_digits(standard: Standard, name: str, digits: str) -> int:
    return int(digits.ljust(standard.variable(name).width // 4, "F"), 16)


def fits(standard: Standard, name: str, digits: str) -> bool:
    """Whether a variable that holds decimal digits can hold these."""
    return re.fullmatch(f"[0-9]{{1,{standard.variable(name).width // 4}}}", digits) is not None
