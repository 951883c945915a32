"""Names the table, the conditions and the target behind a command."""

import re
from dataclasses import fields
from typing import Any, cast

from etcs.model.braking.monitor import RouteMonitor

_CLAUSES = {"CSM": "3.13.10.3.3", "TSM": "3.13.10.4.10.1", "RSM": "3.13.10.5.4"}
_TABLES = {"CSM": 5, "RSM": 13, "MRSP": 8, "LOA": 8}


def cause_of_cut_off(monitor: RouteMonitor) -> tuple[str, str]:
    return _cause(monitor, "traction cut-off", "triggers_TCO")


def cause_of_brake(monitor: RouteMonitor) -> tuple[str, str]:
    if monitor.commands.emergency:
        return _cause(monitor, "emergency brake", "triggers_EB")
    if monitor.commands.substitute:
        return _cause(monitor, "emergency brake in place of the service brake", "triggers_SB")
    return _cause(monitor, "service brake", "triggers_SB")


def _cause(monitor: RouteMonitor, command: str, trigger: str) -> tuple[str, str]:
    kind, now = monitor.monitoring, monitor.now
    text = f"{command} at {now.V_est * 3.6:.1f} km/h in {kind}"
    for index, row in enumerate(monitor.rows):
        if getattr(row, trigger):
            names = (field.name for field in fields(cast(Any, row)) if getattr(row, field.name))
            holding = ", ".join(re.findall(r"holds_(t\d+)", " ".join(names)))
            table, limit = _limit(monitor, index)
            return f"{text}, by {holding} of Table {table}: {limit}", _CLAUSES[kind]
    return f"{text}, as it is not yet revoked", "3.13.10.6.2"


def _limit(monitor: RouteMonitor, index: int) -> tuple[int, str]:
    kind, now = monitor.monitoring, monitor.now
    ceiling = f"V_MRSP is {now.V_MRSP * 3.6:.0f} km/h"
    if kind == "RSM":
        return _TABLES[kind], f"the release speed is {now.V_release * 3.6:.1f} km/h"
    if kind == "CSM":
        return _TABLES[kind], ceiling
    aim = monitor.judged[index]
    target = f"{aim.location - now.d_estfront:.0f} m ahead at {aim.speed * 3.6:.0f} km/h"
    return _TABLES.get(aim.kind, 9), f"{ceiling}, and the {aim.kind} target lies {target}"
