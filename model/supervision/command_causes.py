"""Explains a brake or traction cut-off command by its table, its conditions and its target."""

import re
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, cast

from etcs.model.braking.contract import CommandRow
from etcs.model.braking.monitor import RouteMonitor
from etcs.model.units import to_kmh

_CLAUSES = {"CSM": "3.13.10.3.3", "TSM": "3.13.10.4.10.1", "RSM": "3.13.10.5.4"}
_TABLES = {"CSM": 5, "RSM": 13, "MRSP": 8, "LOA": 8}


def cause_of_cut_off(monitor: RouteMonitor) -> tuple[str, str]:
    """Say why traction is cut off, as a text for the record and the clause behind it."""
    return _cause(monitor, "traction cut-off", lambda row: row.triggers_TCO)


def cause_of_brake(monitor: RouteMonitor) -> tuple[str, str]:
    """Say why a brake is commanded, as a text for the record and the clause behind it."""
    if monitor.commands.emergency:
        return _cause(monitor, "emergency brake", lambda row: row.triggers_EB)
    if monitor.commands.substitute:
        return _cause(
            monitor, "emergency brake in place of the service brake", lambda row: row.triggers_SB
        )
    return _cause(monitor, "service brake", lambda row: row.triggers_SB)


def _cause(
    monitor: RouteMonitor, command: str, triggers: Callable[[CommandRow], bool]
) -> tuple[str, str]:
    kind, now = monitor.monitoring, monitor.now
    text = f"{command} at {to_kmh(now.V_est):.1f} km/h in {kind}"
    for index, row in enumerate(monitor.rows):
        if triggers(row):
            names = (name for name, holds in asdict(cast(Any, row)).items() if holds)
            holding = ", ".join(re.findall(r"holds_(t\d+)", " ".join(names)))
            table, limit = _limit(monitor, index)
            return f"{text}, by {holding} of Table {table}: {limit}", _CLAUSES[kind]
    return f"{text}, as it is not yet revoked", "3.13.10.6.2"


def _limit(monitor: RouteMonitor, index: int) -> tuple[int, str]:
    """Give the number of the table that applies, and the limit or target in words."""
    kind, now = monitor.monitoring, monitor.now
    ceiling = f"V_MRSP is {to_kmh(now.V_MRSP):.0f} km/h"
    if kind == "RSM":
        return _TABLES[kind], f"the release speed is {to_kmh(now.V_release):.1f} km/h"
    if kind == "CSM":
        return _TABLES[kind], ceiling
    aim = monitor.judged[index]
    target = f"{aim.location - now.d_estfront:.0f} m ahead at {to_kmh(aim.speed):.0f} km/h"
    return _TABLES.get(aim.kind, 9), f"{ceiling}, and the {aim.kind} target lies {target}"
