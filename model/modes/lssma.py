"""The lowest supervised speed within the MA, which Limited Supervision may show (4.4.19.1.4)."""

import math

from etcs.model.contract import Area, Data, Dmi, Information, Mode, Sensed, packets
from etcs.model.modes.profile import ModeProfile
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Outputs
from etcs.model.onboard.message import Message


class Lssma(Function):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._on_after = math.inf
        """When the stored order toggles the display on."""
        self._marker_void = self._offered = False

    def take(self, message: Message) -> None:
        """Any order deletes the one before (4.4.19.1.4.4), and so what it shows (4.4.19.1.4.5)."""
        board = self.board
        for order in message.taken(packets.LssmaToggle):
            self._on_after = math.inf
            if order.T_LSSMA is not None:  # 4.4.19.1.4.2
                began = board.time if board.signals.releasing else message.time
                self._on_after = began + board.standard.number("T_LSSMA", order.T_LSSMA)
        if message.accepted(Information.ls_function_marker):
            self._marker_void = False
        elif message.medium == "balise" and self._brings_ls_area(message):  # 4.4.19.1.4.8
            self._marker_void = board.stored(Data.ls_function_marker)

    def _brings_ls_area(self, message: Message) -> bool:
        label = self.board.standard.label
        areas = (area for packet in message.taken(packets.ModeProfile) for area in packet.areas)
        brought = any(label("M_MAMODE", area.M_MAMODE) == Area.LS for area in areas)
        return brought and not message.find(packets.GenericLsMarker)

    def sense(self, sensed: Sensed) -> None:
        if self._marker_void:
            sensed.expires.add(Data.ls_function_marker)

    def forget(self, data: Data) -> None:
        if data == Data.lssma_on:
            self._on_after = math.inf
        elif data == Data.ls_function_marker:
            self._marker_void = False

    def react(self) -> None:
        """On entry, only an order that has just come can have it on (4.4.19.1.4.6)."""
        board = self.board
        self._offered = board.offered(Dmi.show_lssma)
        entered = "mode" in board.moves and board.mode == Mode.LS
        if entered and board.time > self._on_after and Data.lssma_on not in board.signals.arrived:
            self._on_after = math.inf

    def show(self, outputs: Outputs) -> None:
        """4.4.19.1.4"""
        board = self.board
        if not self._offered or (ma := board.authority.ma) is None:
            return
        lowest = board.monitoring.lowest_speed(board.position.front_min, ma.end.min)
        lssma = min(lowest, ma.target_speed)
        if board.stored(Data.ls_function_marker) and not self._marker_void:
            shown = board.time > self._on_after  # 4.4.19.1.4.3
        else:  # 4.4.19.1.4.7
            shown = ma.target_speed < self._mode_speed() and lssma < board.train.max_speed
        outputs.lssma = lssma if shown else None

    def _mode_speed(self) -> float:
        area = next((a for a in self.board[ModeProfile].areas if a.kind == Area.LS), None)
        return area.limit(self.board) if area else self.board.national.V_NVLIMSUPERV
