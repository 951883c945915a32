"""The driver, the levels and each mode's own rules (4.4, chapter 5)."""

from etcs.model.modes.desk import Desk
from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = (Desk,)
