"""The train position and its confidence interval (3.6.4)."""

from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.names import Data, Sensed, Status
from etcs.model.onboard.places import Anchor, GroupId
from etcs.model.onboard.start import Start


class Position(Function):
    """`board.position`. Its locations are on the axis of every `Place`."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        board.position = self
        self.front = self.front_min = self.front_max = 0.0
        self.moved = 0.0
        """The way of this cycle, positive along the train orientation."""
        self.speed = 0.0
        self.standstill = True
        self.lrbg: GroupId | None = None
        self._groups: dict[GroupId, float] = {}
        self._accuracy = 0.0

    def start(self, start: Start) -> None:
        self.front = self.front_min = self.front_max = start.odometer
        if start.lrbg:
            self.lrbg = GroupId(*start.lrbg)
            self._groups[self.lrbg] = start.odometer
            self.board.signals.status[Data.train_position] = Status.valid

    def update(self) -> None:
        inputs = self.board.inputs
        self.moved, self.front = inputs.odometer - self.front, inputs.odometer
        self.front_min, self.front_max = self.front - self._accuracy, self.front + self._accuracy
        self.speed, self.standstill = inputs.speed, inputs.speed == 0

    def sense(self, sensed: Sensed) -> None:
        sensed.standstill = self.standstill
        sensed.position_has_lrbg = self.lrbg is not None

    @property
    def rear_min(self) -> float:
        return self.front_min - self.board.train.length

    @property
    def antenna_min(self) -> float:
        return self.front_min - self.board.equipment.antenna_to_front

    @property
    def antenna_max(self) -> float:
        return self.front_max - self.board.equipment.antenna_to_front

    def here(self) -> Anchor:
        """An anchor at the front end: each item lies at the train's end of the same type."""
        return Anchor(self.front_min, self.front, self.front_max)

    def anchor_of(self, group: GroupId) -> Anchor | None:
        """A new anchor at a group that was passed or that linking announces, if it is known."""
        place = self._groups.get(group)
        return None if place is None else Anchor(place, place, place)

    def pass_group(self, group: GroupId, odometer: float) -> None:
        self.lrbg, self._accuracy = group, self.board.national.Q_NVLOCACC
        self._groups[group] = odometer - self.board.equipment.antenna_to_front
