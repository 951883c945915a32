"""Translates what is received in an older system version into the newest one (6.6.3.2)."""

from collections.abc import Sequence
from typing import Any

from etcs.model.codec.records import Packet, Unit, UnknownPacket
from etcs.model.codec.translation import to_newest
from etcs.model.contract import Level, codes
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
        network_type = self.standard.encode.Q_NETWORKTYPE
        table = [choice.level for choice in self._levels.table] or [self.state.level]
        if Level.L2 in table:
            network = self.standard.variables.NID_MN.from_digits(self._networks.network)
            return {
                "Q_NETWORKTYPE": network_type(codes.Q_NETWORKTYPE.FRMCS_GSM_R),
                "NID_MN": network,
            }
        return {"Q_NETWORKTYPE": network_type(codes.Q_NETWORKTYPE.FRMCS), "NID_MN": None}
