"""The table of priority of a level transition order, and the level chosen from it (5.10.2)."""

from collections.abc import Sequence
from typing import NamedTuple

from etcs.model.contract import Information, Level, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Place
from etcs.model.onboard.views import Choice

_LEVELS = {"level 0": Level.L0, "level NTC": Level.NTC, "level 1": Level.L1, "level 2": Level.L2}


class Order(NamedTuple):
    """Only the chosen level counts from here on (5.10.2.5). An immediate order has no border."""

    choice: Choice
    table: tuple[Choice, ...]
    message: Message
    border: Place | None = None
    ack_start: Place | None = None


def available(board: Board, choice: Choice) -> bool:
    """5.10.2.4.1"""
    equipment = board.equipment
    if choice.level == Level.NTC:
        systems = equipment.national_systems
        fitted = Level.NTC in equipment.levels and (systems is None or choice.nid_ntc in systems)
        return fitted and board.inputs.national_systems.get(choice.nid_ntc or 0) != "failed"
    if choice.level == Level.L2:
        return Level.L2 in equipment.levels and board.radio_available
    return True


def select(board: Board, table: Sequence[Choice]) -> Choice:
    """The first that is available (5.10.2.4), or else the last (5.10.2.7)."""
    return next((choice for choice in table if available(board, choice)), table[-1])


def order_in(board: Board, message: Message, current: Choice) -> Order | None:
    """A conditional order beside a plain one is left aside, as the filters reject it."""
    if message.holds(Information.level_order):
        return _plain(board, message, message.find(packets.LevelTransitionOrder)[0])
    if message.holds(Information.conditional_level_order):
        levels = message.find(packets.ConditionalLevelTransition)[0].levels
        table = tuple(_choice(board, each.M_LEVELTR, each.NID_NTC) for each in levels)
        # 5.10.3.14.1, 5.10.3.14.2, 5.10.3.14.3
        return Order(current if current in table else select(board, table), table, message)
    return None


def _plain(board: Board, message: Message, packet: packets.LevelTransitionOrder) -> Order:
    standard = board.standard
    table = tuple(_choice(board, each.M_LEVELTR, each.NID_NTC) for each in packet.levels)
    choice = select(board, table)
    distance = standard.amount("D_LEVELTR", packet.D_LEVELTR, packet.Q_SCALE)
    if distance is None or message.anchor is None:
        return Order(choice, table, message)
    raw = packet.levels[table.index(choice)].L_ACKLEVELTR
    ack_length = standard.number("L_ACKLEVELTR", raw, packet.Q_SCALE)
    border = message.anchor.at(distance)
    return Order(choice, table, message, border, border + -ack_length)


def _choice(board: Board, m_leveltr: int, nid_ntc: int | None) -> Choice:
    return Choice(_LEVELS[board.standard.label("M_LEVELTR", m_leveltr)], nid_ntc)
