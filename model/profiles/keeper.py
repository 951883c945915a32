"""What the functions that hold profiles have in common."""

from typing import Any

from etcs.model.balises.version import OperatedVersion
from etcs.model.contract import Data, Sensed
from etcs.model.onboard.function import Function
from etcs.model.onboard.places import Place
from etcs.model.profiles.elements import Elements


class Keeper(Function):
    """Deletes the profiles in `held` as the spec, a shortening and the train's progress demand."""

    held: dict[Data, Elements[Any]]

    def update(self) -> None:
        """Profiles are kept for a fixed distance behind the train (A.3.6.2.1)."""
        board = self.board
        if board.position.moved > 0:
            limit = board.position.rear_min - board.standard.values.D_keep
            for profile in self.held.values():
                if profile.elements:
                    profile.drop_in_rear(limit)

    def sense(self, sensed: Sensed) -> None:
        for data, profile in self.held.items():
            if not profile.elements:
                sensed.expires.add(data)

    def forget(self, data: Data) -> None:
        self.cut(data, None)

    def cut(self, data: Data, beyond: Place | None) -> None:
        if data in self.held:
            self.held[data].cut(beyond)

    @property
    def older_version(self) -> bool:
        """Whether the operated system version is 1 or 2."""
        return self.board[OperatedVersion].x < 3
