"""Balise groups and loops (3.4, 3.16.2)."""

from etcs.model.balises.reader import Reader
from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = (Reader,)
