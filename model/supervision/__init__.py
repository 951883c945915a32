"""Speed supervision and the brake (3.13, 3.14)."""

from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = ()
