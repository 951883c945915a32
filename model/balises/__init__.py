"""Balise groups and loops (3.4, 3.16.2)."""

from etcs.model.balises.covers import Covers
from etcs.model.balises.expectation import Expectation
from etcs.model.balises.loop import Loop
from etcs.model.balises.metal import MetalMasses
from etcs.model.balises.reactions import Reactions
from etcs.model.balises.reader import Reader
from etcs.model.balises.version import OperatedVersion
from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = (
    OperatedVersion,
    Covers,
    Reactions,
    Reader,
    Expectation,
    Loop,
    MetalMasses,
)
