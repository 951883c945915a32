"""The state of one communication session (3.5.2.1)."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Literal, NamedTuple

from etcs.model.codec.records import Packet
from etcs.model.contract import Integrity
from etcs.model.radio.confirmation import Confirmation
from etcs.model.radio.indication import Indication

Peer = tuple[int, int]
SHORT_NUMBER = "short"
UNKNOWN_RBC: Peer = (0, 16383)
_MOST_ERRORS = 8


class Contact(NamedTuple):
    """How to reach an RBC or RIU. One without a number is reached by FRMCS only."""

    peer: Peer
    number: str = ""
    medium: Literal["rbc", "riu"] = "rbc"

    def __str__(self) -> str:
        if self.peer == UNKNOWN_RBC:
            return "the RBC of the short number"
        return f"{self.medium.upper()} {self.peer[0]}/{self.peer[1]}"


class Phase(Enum):
    waiting = auto()
    """For a terminal, for the end of a radio hole, or for an earlier session to end."""
    opening = auto()
    open = auto()
    closing = auto()
    ended = auto()


class Link(Enum):
    """The safe connection."""

    down = auto()
    requested = auto()
    up = auto()


class Awaited(Enum):
    """An answer for which a message is repeated."""

    session_ack = "the acknowledgement of the session"
    termination_order = "the order to terminate the session"
    termination_ack = "the acknowledgement of the termination"
    trip_exit = "the recognition of the exit from Trip"
    shunting = "the answer to the request for Shunting"
    manoeuvre = "the answer to the request for Supervised Manoeuvre"


class Draft(NamedTuple):
    """A message that lacks only its time stamp and its position report."""

    name: str
    values: Mapping[str, Any] = {}
    packets: tuple[Packet, ...] = ()


REPORT = Draft("TrainPositionReport")


@dataclass
class Repetition:
    draft: Draft
    clause: str
    due: float
    period: float
    left: int


@dataclass(eq=False)
class Session:
    contact: Contact
    attempts: float = math.inf
    """How often the set-up of the first connection is tried."""
    timed: bool = True
    """Whether the connection status timer runs for the first connection."""
    phase: Phase = Phase.waiting
    link: Link = Link.down
    failures: int = 0
    system: str = ""
    terminal: int | None = None
    deadline: float = math.inf
    """For the system version, or for a lost connection to come back."""
    version: str | None = None
    """That of the trackside, if it is compatible."""
    indication: Indication = field(default_factory=Indication)
    last_stamp: int | None = None
    heard: float | None = None
    """The time that the latest stamp stands for."""
    outbox: list[Draft] = field(default_factory=list)
    stamps: dict[str, int] = field(default_factory=dict)
    """When each kind of message was last sent, the latest last."""
    awaited: dict[Awaited, Repetition] = field(default_factory=dict)
    train_data_sent: Packet | None = None
    """Train Data that is still to be acknowledged."""
    train_data_acknowledged: Packet | None = None
    errors: deque[int] = field(default_factory=lambda: deque(maxlen=_MOST_ERRORS))
    """Values of M_ERROR that wait for the connection."""
    integrity: Integrity = Integrity.no_information
    confirmation: Confirmation | None = None

    @property
    def is_open(self) -> bool:
        return self.phase is Phase.open

    def older_than(self, version: str) -> bool:
        return self.version is not None and _key(self.version) < _key(version)

    def send(self, draft: Draft) -> None:
        """Nothing follows the termination (3.5.5.3)."""
        if self.is_open:
            self.outbox.append(draft)

    def report(self, packet: Packet | None = None) -> None:
        """Send a position report. One serves all that happens in a cycle, as far as it can."""
        added = (packet,) if packet else ()
        for index, draft in enumerate(self.outbox):
            if draft.name == REPORT.name and type(packet) not in map(type, draft.packets):
                packets = sorted((*draft.packets, *added), key=lambda p: p.LAYOUT.number)
                self.outbox[index] = draft._replace(packets=tuple(packets))
                return
        self.send(REPORT._replace(packets=added))


def _key(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]
