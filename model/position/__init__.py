"""Where the train is (3.6)."""

from etcs.model.onboard.function import Function
from etcs.model.position.position import Position

FUNCTIONS: tuple[type[Function], ...] = (Position,)
