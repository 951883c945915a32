"""Speed restrictions and gradients (3.11)."""

from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = ()
