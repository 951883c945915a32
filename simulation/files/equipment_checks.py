"""Finds equipment that the on-board could not put into its radio messages.

A scenario with such equipment still runs, since it may never send the message. It gets a warning.
"""

import re
from collections.abc import Callable, Collection, Iterator
from typing import Any

from etcs.model.contract import Standard
from etcs.model.interface.setup import Equipment
from etcs.support.documents import KeyPath

_LONGEST_LIST = 31  # N_ITER has five bits.
_NETWORKS = ("FRMCS", "GSM-R", "FRMCS+GSM-R")


def unsendable(standard: Standard, equipment: Equipment) -> Iterator[tuple[KeyPath, str]]:
    """Give the place of each such value within `equipment`, and what it should be."""
    for name, systems in (
        ("national_systems", equipment.national_systems),
        ("stms", equipment.stms),
    ):
        if not _fit(systems, lambda each: 0 <= each <= standard.variables.NID_NTC.mask):
            yield (name,), f"it must be at most {_LONGEST_LIST} NID_NTC from 0 to 255"
    if not _fit(equipment.telephone_numbers, re.compile("[0-9]{1,16}").fullmatch):
        yield (
            ("telephone_numbers",),
            f"it must be at most {_LONGEST_LIST} numbers of 1 to 16 digits",
        )
    kind, identity = equipment.radio_network
    if kind not in _NETWORKS:
        yield ("radio_network",), f"its type must be one of {', '.join(_NETWORKS)}"
    if not re.fullmatch("[0-9]{0,6}", identity):
        yield ("radio_network",), "the identity of a GSM-R network has up to 6 digits"
    if not _fit(equipment.train.traction, lambda system: _is_traction_system(standard, system)):
        pairs = "pairs of M_VOLTAGE and NID_CTRACTION"
        yield ("train", "traction"), f"it must be at most {_LONGEST_LIST} {pairs}"


def _is_traction_system(standard: Standard, system: tuple[int, int]) -> bool:
    """Whether packet 11 can hold a traction system. One without voltage has no country."""
    voltage, country = system
    variables = standard.variables
    has_country = 0 <= country <= variables.NID_CTRACTION.mask
    return voltage in variables.M_VOLTAGE.valid_values() and (not voltage or has_country)


def _fit(values: Collection[Any] | None, fits: Callable[[Any], object]) -> bool:
    """Whether a radio message could hold a list of values."""
    return not values or (len(values) <= _LONGEST_LIST and all(map(fits, values)))
