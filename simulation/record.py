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
    *("version", "violation"),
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


@dataclass(frozen=True)
class Failure:
    """An expectation, assumption or invariant that did not hold. `step` counts from 1."""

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

    @property
    def ok(self) -> bool:
        """Whether the run had no failure."""
        return not self.failures
