"""The state of one communication session (3.5.2.1), and the status shown for it (3.5.7)."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, TypeVar

from etcs.model.codec.records import Header, Packet
from etcs.model.contract import (
    Answer,
    ConnectionEvent,
    ConnectionStatus,
    Integrity,
    Rank,
    Signals,
    codes,
    packets,
)
from etcs.model.data.radio_networks import Contact
from etcs.model.kernel.function import MOST_ERRORS, Component
from etcs.model.position.odometry import OdometerMark
from etcs.model.position.train_position import TrainPosition

Trigger = TypeVar("Trigger")
Before = TypeVar("Before")
_RANKS = (Rank.first, Rank.second, Rank.third)


def prevailing(
    signals: Signals,
    table: Callable[[Signals, Trigger, Before], Answer[Rank]],
    events: Iterable[Trigger],
    state: Before,
) -> Trigger | None:
    """Give the event whose transition has the highest priority in a table, if any is allowed."""
    ranks = {event: table(signals, event, state).result for event in events}
    allowed = [event for event, rank in ranks.items() if rank != Rank.barred]
    return min(allowed, key=lambda event: _RANKS.index(ranks[event]), default=None)


class ConnectionIndication(Component):
    """The status of one safe connection as the driver sees it, and the connection status timer."""

    status = ConnectionStatus.no_connection
    expiry = math.inf

    def start_timer(self) -> None:
        """Start the timer at the first in a series of connection requests (3.5.7.2, 3.5.7.3)."""
        self.expiry = min(self.expiry, self.state.time + self.standard.values.T_connection_status)

    def note(self, *events: ConnectionEvent) -> None:
        """Change the status by Table 1 (3.5.7.5). Each event also stops the timer (3.5.7.4)."""
        tables, self.expiry = self.standard.tables, math.inf
        if event := prevailing(self.state.signals, tables.connection_rank, events, self.status):
            self.status = tables.connection_target(self.state.signals, event).result


class Confirmation(NamedTuple):
    """A confirmation of the train's integrity, with where the train was at that moment."""

    mark: OdometerMark
    behind: float
    """From the estimated front end back to the min safe rear end, without the odometer's doubt."""

    @classmethod
    def at(cls, position: TrainPosition, mark: OdometerMark) -> "Confirmation":
        """Record that the train was whole when the odometer was at a mark."""
        shortest, nominal, _ = position.frame.consist
        return cls(mark, nominal - shortest + position.front_min - position.rear_min)

    def length(self, position: TrainPosition) -> float:
        """Give the confirmed train length (3.6.5.2.4).

        It runs from the min safe rear end at the confirmation to the present estimated front end.
        Both refer to the present LRBG, which may have been passed in between.
        """
        frame, sign = position.frame, position.sign
        lrbg = position.groups.find(position.lrbg) if position.lrbg else None
        reference = lrbg or frame.solr
        accuracy, _ = frame.doubt(reference, reference.mark)
        over_since, _ = self.mark.doubt_since(reference.mark, sign)
        _, under_until = reference.mark.doubt_since(self.mark, sign)
        run = sign * (frame.odometry.way - self.mark.way)
        return self.behind + accuracy + max(over_since, under_until) + run


class SessionPhase(Enum):
    """How far a communication session has got, from being wanted to having ended."""

    waiting = auto()
    """The session waits for a terminal, or for the end of a radio hole or of an earlier session."""
    opening = auto()
    open = auto()
    closing = auto()
    ended = auto()


class SafeConnection(Enum):
    """The state of the safe radio connection that carries a session."""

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


class MessageDraft(NamedTuple):
    """A message that lacks only its time stamp and its position report."""

    layout: type[Header]
    values: Mapping[str, Any] = {}
    packets: tuple[Packet, ...] = ()


@dataclass
class Repetition:
    """A message that is repeated until it is answered, at most `left` more times."""

    draft: MessageDraft
    clause: str
    due: float
    period: float
    left: int


@dataclass(eq=False)
class Session:
    """One communication session with an RBC or an infill unit, and what was exchanged in it."""

    contact: Contact
    indication: ConnectionIndication
    plain_report: MessageDraft
    """A position report without further packets."""
    attempts: float = math.inf
    """How often the set-up of the first connection is tried."""
    timed: bool = True
    """Whether the connection status timer runs for the first connection."""
    phase: SessionPhase = SessionPhase.waiting
    link: SafeConnection = SafeConnection.down
    failures: int = 0
    system: str = ""
    terminal: int | None = None
    deadline: float = math.inf
    """The time by which the system version must come, or a lost connection come back."""
    version: str | None = None
    """The system version of the trackside, if it is compatible."""
    last_stamp: int | None = None
    heard: float | None = None
    """The time that the latest stamp stands for."""
    outbox: list[MessageDraft] = field(default_factory=list)
    stamps: dict[type[Header], int] = field(default_factory=dict)
    """When each kind of message was last sent, the latest last."""
    awaited: dict[Awaited, Repetition] = field(default_factory=dict)
    train_data_sent: packets.TrainData | None = None
    """Train Data that is still to be acknowledged."""
    train_data_acknowledged: packets.TrainData | None = None
    errors: deque[codes.M_ERROR] = field(default_factory=lambda: deque(maxlen=MOST_ERRORS))
    """Values of M_ERROR that wait for the connection."""
    integrity: Integrity = Integrity.no_information
    confirmation: Confirmation | None = None

    @property
    def is_open(self) -> bool:
        """Whether the session is established and is not being terminated."""
        return self.phase is SessionPhase.open

    def older_than(self, version: str) -> bool:
        """Whether the trackside is known to have a system version before the given one."""
        return self.version is not None and _version_parts(self.version) < _version_parts(version)

    def stop_awaiting(self, answer: Awaited) -> None:
        """Stop repeating the message that waits for this answer, if there is one."""
        self.awaited.pop(answer, None)

    def send(self, draft: MessageDraft) -> None:
        """Queue a message if the session is open: none follows its termination (3.5.5.3)."""
        if self.is_open:
            self.outbox.append(draft)

    def report(self, packet: Packet | None = None) -> None:
        """Queue a position report, with a further packet if one is given.

        The reports of a cycle are merged into one, unless it would then hold the same packet twice.
        """
        added = (packet,) if packet else ()
        for index, draft in enumerate(self.outbox):
            has_room = type(packet) not in map(type, draft.packets)
            if draft.layout is self.plain_report.layout and has_room:
                merged = sorted((*draft.packets, *added), key=lambda p: p.LAYOUT.number)
                self.outbox[index] = draft._replace(packets=tuple(merged))
                return
        self.send(self.plain_report._replace(packets=added))


def _version_parts(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]
