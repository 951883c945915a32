"""A line: what stands along the track.

Positions are metres along the run, which goes towards rising positions. Speeds are in m/s and
gradients are fractions, uphill positive.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from etcs.model.codec.bits import Bits


class Change(NamedTuple):
    """A change in a profile, which has `value` from `position` on. None ends the profile."""

    position: float
    value: float | None


Profile = Sequence[Change]
_position = itemgetter(0)


def value_at(profile: Profile, position: float) -> float | None:
    """The value of a profile at a position, or None outside the profile."""
    index = bisect_right(profile, position, key=_position)
    return profile[index - 1].value if index else None


@dataclass(frozen=True)
class InstalledBalise:
    """A balise on the track. Its `data` is user data or a shaped telegram, and may be faulty."""

    position: float
    data: Bits


@dataclass(frozen=True)
class Group:
    """A balise group as it is installed, whatever its telegrams and the linking claim.

    `position` is that of the balise with N_PIG 0, and `balises` are in the order of the run.
    `nominal` tells whether the run passes the group in its nominal direction.
    """

    nid_c: int
    nid_bg: int
    position: float
    balises: tuple[InstalledBalise, ...]
    nominal: bool = True
    linked: bool = True


@dataclass(frozen=True)
class Signal:
    """A place where an authority may end. It shows stop until the time `clears_at`.

    `danger_point` is a distance beyond it. With no `release_speed`, the on-board calculates one.
    """

    position: float
    clears_at: float = 0.0
    danger_point: float = 0.0
    release_speed: float | None = None


@dataclass(frozen=True)
class ModeStretch:
    """A stretch to be passed in OS, LS or SH. With no `speed`, the national value holds."""

    start: float
    end: float
    mode: str
    speed: float | None = None
    ack_length: float = 0.0


@dataclass(frozen=True)
class RecordedMessage:
    """A message that an RBC sent when the train was at `position`."""

    position: float
    data: Bits
    name: str = ""


@dataclass(frozen=True)
class Line:
    """The track that a train runs along, with its profiles, balises and signals.

    Everything is sorted by position. `version` is the trackside's system version.

    In level 1 the signals give authorities through balise groups of their own, and in level 2 the
    RBC gives them. No authority goes beyond the last signal. At each of `rbc_borders` the next RBC
    takes over.
    """

    name: str = ""
    version: str = "3.0"
    level: str = "L1"
    speeds: Profile = ()
    gradients: Profile = ()
    groups: tuple[Group, ...] = ()
    signals: tuple[Signal, ...] = ()
    messages: tuple[RecordedMessage, ...] = ()
    modes: tuple[ModeStretch, ...] = ()
    rbc_borders: tuple[float, ...] = ()
