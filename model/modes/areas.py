"""The areas of a mode profile (3.12.4)."""

import math
from dataclasses import dataclass

from etcs.model.contract import Area, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Place


@dataclass(eq=False)
class ModeArea:
    """An area without an `end` has none. Without a `speed`, the national value applies."""

    kind: Area
    start: Place
    end: Place | None
    ack_start: Place
    speed: float | None
    starts_with_svl: bool
    entered: bool = False
    """The max safe front end has reached it. Moving back does not undo that (A.3.5.1)."""
    neared: bool = False
    """The train has been in or beyond its acknowledgement area."""

    @property
    def end_min(self) -> float:
        return self.end.min if self.end else math.inf

    def reached(self, board: Board) -> bool:
        """3.12.4.5"""
        return self.entered or board.position.front_max >= self.start.max

    def left(self, board: Board) -> bool:
        """3.12.4.6, 5.9.6.1.1, 5.19.6.1.1"""
        return board.position.front_min > self.end_min

    def is_near(self, board: Board) -> bool:
        return self.neared or board.position.front > self.ack_start.est

    def approached(self, board: Board) -> bool:
        """The estimated front end is in the acknowledgement area (5.7.3.2, 5.9.3.2, 5.19.3.2)."""
        return self.ack_start.est < board.position.front < self.start.est

    def limit(self, board: Board) -> float:
        """A speed from trackside prevails over the national one (3.11.7.1.1)."""
        if self.speed is not None:
            return self.speed
        national = board.national
        if self.kind == Area.SH:
            return national.V_NVSHUNT
        return national.V_NVONSIGHT if self.kind == Area.OS else national.V_NVLIMSUPERV


def areas_in(board: Board, message: Message) -> list[ModeArea]:
    """Each start counts from the one before (3.6.3.2.4). Shunting has no length (3.12.4.2)."""
    standard, found = board.standard, []
    for packet in message.find(packets.ModeProfile) if message.anchor else ():
        distance, scale = 0.0, packet.Q_SCALE
        for each in packet.areas:
            assert message.anchor is not None
            distance += standard.number("D_MAMODE", each.D_MAMODE, scale)
            kind = Area(standard.label("M_MAMODE", each.M_MAMODE))
            length = None if kind == Area.SH else standard.amount("L_MAMODE", each.L_MAMODE, scale)
            start = message.anchor.at(distance)
            area = ModeArea(
                kind=kind,
                start=start,
                end=None if length is None else start + length,
                ack_start=start + -standard.number("L_ACKMAMODE", each.L_ACKMAMODE, scale),
                speed=standard.amount("V_MAMODE", each.V_MAMODE),
                starts_with_svl=bool(each.Q_MAMODE),
            )
            found.append(area)
    return found
