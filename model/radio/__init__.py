"""Communication with RBCs and infill units (3.5)."""

from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = ()
