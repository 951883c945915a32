"""What the braking feature is handed of a spec. `etcs.braking.engines` loads it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from etcs.model.braking.contract import Moment, Rules
from etcs.model.braking.targets import Aim


@dataclass(frozen=True)
class Intermediate:
    """One formula's value. `target` is EOA, SvL, LOA, MRSP or SR_end; `name` shows arguments."""

    target: str
    name: str
    value: float | bool | str
    unit: str
    description: str
    clauses: tuple[str, ...]


@dataclass(frozen=True)
class BrakingCode:
    """The generated braking module of a spec, and its class `TargetArrays`.

    `explain` lists the values on the way to a target's limits, for which it needs the spec itself.
    """

    name: str
    rules: Rules
    arrays: Any
    explain: Callable[[Aim, Moment], Iterable[Intermediate]]
