"""Data for applications outside ETCS, which the on-board only passes on."""

from etcs.model.contract import packets
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.track_conditions import OutsideData
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message


class OutsideApplications(Function):
    """Puts out each accepted packet 44 in the cycle that accepts it, and stores nothing."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._received: list[OutsideData] = []

    def take(self, message: Message) -> None:
        for packet in message.taken(packets.OutsideData):
            self._received.append(OutsideData(packet.NID_XUSER, packet.NID_NTC, packet.OTHER_DATA))

    def show(self, outputs: Outputs) -> None:
        if self._received:
            outputs.outside_data, self._received = tuple(self._received), []
