"""What a run leaves behind. Times are in seconds, positions in metres and speeds in m/s."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from etcs.simulation.line import Line


class Sample(NamedTuple):
    """The train as it really is, and the on-board's outputs in that cycle."""

    time: float
    position: float
    speed: float
    outputs: Any


# The kinds of entry that an expectation can count.
KINDS = (
    *("accepted", "authority", "balise", "brake", "buffered", "condition", "data", "deleted"),
    *("drive", "driver", "emergency", "fault", "finding", "ignored", "incomplete", "inconsistent"),
    *("level", "mode", "national", "notice", "position", "procedure", "radio", "refused"),
    *("rejected", "release", "self_test", "sent", "shortened", "supervision", "text", "train"),
    *("version", "violation", "implausible", "overrun"),
)


class Entry(NamedTuple):
    """An event of the on-board, or something that the scenario did, at the true front end."""

    time: float
    position: float
    kind: str
    text: str
    clause: str = ""


class BaliseRead(NamedTuple):
    """A balise is read. `position` is where it lies, and `group` is as its telegram names it."""

    time: float
    position: float
    group: str


class Intervention(NamedTuple):
    """The on-board commands a brake. `expected` tells whether the scenario has asked for that."""

    time: float
    position: float
    speed: float
    reason: str
    emergency: bool
    text: str
    clause: str
    expected: bool = False


class SvlMargin(NamedTuple):
    """The train's nearest approach to the supervised location at `svl`, by its true front end.

    `margin` is negative if the train has passed the SvL.
    """

    svl: float
    margin: float
    time: float
    position: float
    speed: float


@dataclass(frozen=True)
class Failure:
    """Something that fails a run, or that it warns of. `step` counts from 1."""

    kind: str
    step: int
    time: float
    position: float
    text: str
    reasons: tuple[str, ...] = ()


@dataclass
class Record:
    """The result of running a scenario.

    `samples` has one a second, and one whenever the mode, level, brakes or events change.
    """

    title: str
    srs: str
    line: Line | None = None
    samples: list[Sample] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    passages: list[BaliseRead] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    """The first mode, and each one that was entered."""
    expectations: int = 0
    cycles: int = 0
    interventions: list[Intervention] = field(default_factory=list)
    margins: list[SvlMargin] = field(default_factory=list)
    warnings: list[Failure] = field(default_factory=list)
    """Of the kinds `intervention`, `overrun`, `implausible`, `unused` and `unchecked`. A strict
    run has them among its `failures` instead.
    """

    @property
    def ok(self) -> bool:
        """Whether the run had no failure."""
        return not self.failures
