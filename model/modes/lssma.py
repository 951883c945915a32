"""The lowest supervised speed within the MA, which Limited Supervision may show (4.4.19.1.4)."""

import math

from etcs.model.authority.authority import Authority
from etcs.model.contract import Area, Data, Dmi, Information, Mode, Sensed, Stage, codes, packets
from etcs.model.data.national_values import NationalValues
from etcs.model.data.train_data import TrainData
from etcs.model.interface.cycle import Outputs
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.modes.mode_profile import ModeProfile
from etcs.model.position.train_position import TrainPosition
from etcs.model.supervision.speed_monitoring import SpeedMonitoring


class Lssma(Function):
    """Shows the lowest supervised speed within the MA (LSSMA) in Limited Supervision."""

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        train: TrainData,
        national: NationalValues,
        authority: Authority,
        monitoring: SpeedMonitoring,
        mode_profile: ModeProfile,
    ) -> None:
        super().__init__(kernel)
        self._position, self._train, self._national = position, train, national
        self._authority, self._monitoring, self._mode_profile = authority, monitoring, mode_profile
        self._on_after = math.inf
        """When the stored order toggles the display on."""
        self._marker_void = self._offered = False

    def take(self, message: Message) -> None:
        """Store an order to toggle the display of the LSSMA.

        Any order deletes the one before (4.4.19.1.4.4), and so ends its display (4.4.19.1.4.5).
        """
        state = self.state
        for order in message.taken(packets.LssmaToggle):
            self._on_after = math.inf
            if order.T_LSSMA is not None:  # 4.4.19.1.4.2
                began = state.time if state.signals.releasing else message.time
                self._on_after = began + self.standard.read.T_LSSMA(order)
        if message.accepted(Information.ls_function_marker):
            self._marker_void = False
        elif message.medium == "balise" and self._brings_ls_area(message):  # 4.4.19.1.4.8
            self._marker_void = state.stored(Data.ls_function_marker)

    def _brings_ls_area(self, message: Message) -> bool:
        areas = (area for packet in message.taken(packets.ModeProfile) for area in packet.areas)
        brought = any(self.standard.read.M_MAMODE(area) == codes.M_MAMODE.LS for area in areas)
        return brought and not message.has(packets.GenericLsMarker)

    def is_watching(self) -> bool:
        return self._offered

    def sense(self, sensed: Sensed) -> None:
        if self._marker_void:
            sensed.expires.add(Data.ls_function_marker)

    def forget(self, data: Data) -> None:
        if data == Data.lssma_on:
            self._on_after = math.inf
        elif data == Data.ls_function_marker:
            self._marker_void = False

    def react(self) -> None:
        """Toggle the display off on entering LS, unless its order has just come (4.4.19.1.4.6)."""
        state = self.state
        self._offered = state.offered(Dmi.show_lssma)
        entered = Stage.mode in state.moves and state.mode == Mode.LS
        if entered and state.time > self._on_after and Data.lssma_on not in state.signals.arrived:
            self._on_after = math.inf

    def show(self, outputs: Outputs) -> None:
        """Show the LSSMA if trackside has toggled it on, or else if an LOA calls for it
        (4.4.19.1.4).
        """
        state = self.state
        if not self._offered or (ma := self._authority.ma) is None:
            return
        lowest = self._monitoring.lowest_speed(self._position.front_min, ma.end.min)
        lssma = min(lowest, ma.target_speed)
        if state.stored(Data.ls_function_marker) and not self._marker_void:
            shown = state.time > self._on_after  # 4.4.19.1.4.3
        else:  # 4.4.19.1.4.7
            shown = ma.target_speed < self._mode_speed() and lssma < self._train.data.max_speed
        outputs.lssma = lssma if shown else None

    def _mode_speed(self) -> float:
        area = next((a for a in self._mode_profile.areas if a.kind == Area.LS), None)
        return area.limit(self._national) if area else self._national.V_NVLIMSUPERV
