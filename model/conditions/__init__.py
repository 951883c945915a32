"""Track conditions, route suitability, text and level crossings (3.12)."""

from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = ()
