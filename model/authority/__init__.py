"""Movement authority and emergency stops (3.8 to 3.10)."""

from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = ()
