"""Message consistency of a group that linking does not announce (3.16.2.4.4, 3.16.2.5)."""

from etcs.model.balises.content import translated, valid
from etcs.model.balises.passage import Passage
from etcs.model.balises.reactions import Reactions
from etcs.model.contract import BrakeReason, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.message import of_layout
from etcs.model.position.errors import Error


def consistent(board: Board, passage: Passage, nominal: bool | None) -> bool:
    """An inconsistent message is rejected (3.16.1.4), and as a rule the train is braked."""
    fault = passage.fault()
    problem = fault or passage.gap() or _direction_lost(board, passage)
    if problem:
        braked = bool(fault) or not _inhibited(passage, nominal)
        react = _linked if passage.linked else _unlinked
        react(board[Reactions], f"{passage}: {problem}", braked)
    return not problem


def _linked(reactions: Reactions, text: str, braked: bool) -> None:
    reactions.report(Error.linked_message, text, "3.16.2.4.4")
    if braked:
        reactions.brake(BrakeReason.message_error, "m", text, "3.16.2.4.4", "3.16.2.4.4.3")


def _unlinked(reactions: Reactions, text: str, braked: bool) -> None:
    reactions.report(Error.unlinked_message, text, "3.16.2.5.1")
    if braked:
        reactions.brake(BrakeReason.message_error, "g", text, "3.16.2.5.1", "3.16.2.5.3")


def _direction_lost(board: Board, passage: Passage) -> str:
    """A duplicate makes up for a balise only if its information for ETCS can still be given a
    direction (3.16.2.4.4.1, 3.16.2.5.1.1).
    """
    if not passage.lacking or passage.nominal is not None:
        return ""
    [telegram] = passage.read.values()
    outside = packets.OutsideData.LAYOUT.number
    directed = [p for p in telegram.packets if not valid(p, None) and p.LAYOUT.number != outside]
    directed = [p for p in directed if not of_layout([p], packets.ConsistencyReactionInhibition)]
    lost = translated(board, [(packet, telegram.version) for packet in directed])
    return "only one duplicate is read, and its information needs a direction" if lost else ""


def _inhibited(passage: Passage, nominal: bool | None) -> bool:
    """Packet 145 spares the brake for a lacking balise (3.16.2.4.4.1, 3.16.2.5.1.1, 4.8.2.2)."""
    found = [packet for telegram in passage.used() for packet in telegram.packets]
    return any(valid(p, nominal) for p in of_layout(found, packets.ConsistencyReactionInhibition))
