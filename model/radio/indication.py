"""The status of a safe connection as the driver sees it (3.5.7)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from etcs.model.contract import Answer, ConnectionEvent, ConnectionStatus, Rank, Signals
from etcs.model.onboard.board import Board

Event = TypeVar("Event")
State = TypeVar("State")
_RANKS = list(Rank)


def winner(
    board: Board,
    table: Callable[[Signals, Event, State], Answer[Rank]],
    events: Iterable[Event],
    state: State,
) -> Event | None:
    """The condition whose transition has the highest priority, if any has one."""
    ranks = {event: table(board.signals, event, state).result for event in events}
    allowed = [event for event, rank in ranks.items() if rank != Rank.barred]
    return min(allowed, key=lambda event: _RANKS.index(ranks[event]), default=None)


@dataclass
class Indication:
    status: ConnectionStatus = ConnectionStatus.no_connection
    expiry: float = math.inf

    def start_timer(self, board: Board) -> None:
        """The first of a series of requests for a connection is sent (3.5.7.2, 3.5.7.3)."""
        self.expiry = min(self.expiry, board.time + board.standard.values.T_connection_status)

    def note(self, board: Board, *events: ConnectionEvent) -> None:
        """Follow Table 1 (3.5.7.5). Each of its conditions also stops the timer (3.5.7.4)."""
        tables, self.expiry = board.standard.tables, math.inf
        if event := winner(board, tables.connection_rank, events, self.status):
            self.status = tables.connection_target(board.signals, event).result
