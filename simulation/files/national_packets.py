"""Completes a packet 3 that gives only the national values that change."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from etcs.model.units import to_kmh

NUMBER = 3
_LABELS = {
    "trip_reaction": "trip",
    "apply_brake": "service brake",
    "no_reaction": "no reaction",
    "show_target": "no cap, show the target",
    "show_time": "no cap, show the time to indication",
    "no_limit": "no cap",
}


class NationalPackets:
    """Follows the packets 3 of a file. A value that one leaves out is as in the one before it.

    `first` has the values, by name and in SI units, that hold before any packet.
    """

    def __init__(self, first: Mapping[str, Any]) -> None:
        self._values = {name: _as_written(name, value) for name, value in first.items()}

    def completed(self, packet: dict[str, Any], names: Collection[str], country: Any) -> Any:
        """Fill in a packet whose layout has these `names`. By default it applies at once."""
        self._values |= {name: packet[name] for name in self._values.keys() & packet.keys()}
        usual = {name: value for name, value in self._values.items() if name in names}
        # Version 1, which has no Q_NVLOCACC, has no value for "now" either.
        start = "now" if "Q_NVLOCACC" in names else 0
        return {"D_VALIDNV": start, "countries": [country]} | usual | packet


def _as_written(name: str, value: Any) -> Any:
    """Give a national value as a telegram's table has it."""
    if name == "Q_NVEMRRLS":
        return "at permitted speed" if value else "at standstill"
    if isinstance(value, str):
        return _LABELS[value]
    if type(value) not in (int, float):
        return value
    if name == "M_NVEBCL":
        return f"{100 * value:.10g} %"
    if math.isinf(value):
        return "infinite"
    return round(to_kmh(value) if name.startswith("V_") else value, 6)
