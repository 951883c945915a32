"""A scenario, checked and in SI units. Positions are those of the engine's end at cab A."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from etcs.model.codec.bits import Bits
from etcs.model.interface.cycle import Action
from etcs.model.interface.setup import Equipment, Start
from etcs.simulation.line import Line
from etcs.simulation.rbc import Faults, Policy

Style = Literal["careful", "reckless"]
# The inputs that count for one cycle, with their values in any other. The rest keep their values.
PASSING: dict[str, Any] = {
    **dict.fromkeys(("balises", "radio", "driver", "stm_speeds"), ()),
    **dict.fromkeys(("loop", "integrity")),
}


class Between(NamedTuple):
    """A range of values, with both of its ends."""

    low: float
    high: float


@dataclass(frozen=True)
class Logged:
    """Events of a kind or clause, or with some words. With no `count`, at least one."""

    kind: str | None = None
    clause: str | None = None
    text: str | None = None
    count: int | None = None


@dataclass(frozen=True)
class Sent:
    """Radio messages of a number, with a packet and some values. With no `count`, at least one.

    Each of `values` is a range, or is as the table of a telegram gives it.
    """

    message: int
    packet: int | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    count: int | None = None


# By the keys of `expectations.CHECKS`, and in the units that those name. None is for absent.
Expectation = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class ScenarioStep:
    """The train moves, then the stimuli come in the order of the fields, and `expect` is checked.

    With `drive`, a driver moves the train by its dynamics; else it is moved whatever its brakes
    do. `until` ends a drive, a move or a wait early.
    """

    number: int
    ref: str = ""
    drive: Style | None = None
    to: float | None = None
    by: float | None = None
    duration: float | None = None
    until: Expectation = field(default_factory=dict)
    stop: bool = False
    speed: float | None = None
    inputs: Mapping[str, Any] = field(default_factory=dict)
    balises: tuple[Bits | None, ...] = ()
    balise_positions: tuple[float, ...] = ()
    loop: Bits | None = None
    radio: Bits | None = None
    own_stamps: tuple[bool, ...] = ()
    """For each time stamp of `radio`, whether it is sent as it is rather than set by the RBC."""
    action: Action | None = None
    together: bool = False
    """The inputs, the last balise, the loop, the radio and the action come in one cycle."""
    wait: float = 0.0
    expect: Expectation = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Physics:
    """How the real train departs from what its on-board is told. All but the first are ratios."""

    acceleration: float = 0.5
    """At full traction on level track."""
    brake_force: float = 1.0
    """Of the declared, nominal deceleration."""
    odometer_error: float = 0.0
    """By which the odometer counts too far, or if negative too short."""
    odometer_doubt: float = 0.0
    """By which it says that it may be wrong, either way."""


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A train, a line and the steps to take.

    `inputs` are the lasting inputs at the outset that differ from their defaults.
    """

    title: str = ""
    start: Start = field(default_factory=Start)
    speed: float | None = None
    inputs: Mapping[str, Any] = field(default_factory=dict)
    equipment: Equipment = field(default_factory=Equipment)
    physics: Physics = field(default_factory=Physics)
    line: Line = field(default_factory=Line)
    faults: Faults = field(default_factory=Faults)
    policy: Policy = field(default_factory=Policy)
    cycle: float = 0.1
    time_limit: float | None = None
    steps: tuple[ScenarioStep, ...] = ()
    warnings: tuple[str, ...] = ()
    """A sentence for each thing that the file says in vain."""
