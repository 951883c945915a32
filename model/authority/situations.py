"""Deletes stored data in the situations of A.3.4."""

import math

from etcs.model.contract import Data, Effect, Extent, Sequel, Situation
from etcs.model.onboard.board import Board
from etcs.model.onboard.places import Place
from etcs.model.profiles.description import TrackDescription

BY_LETTER = dict(zip("abcdefghijklmno", Situation, strict=True))
_LETTERS = {situation: letter for letter, situation in BY_LETTER.items()}
_TEXTS = (Data.plain_text, Data.fixed_text)


def extent(board: Board, situation: Situation) -> Extent:
    column: Extent = board.standard.tables.extent_of(board.signals, situation).result
    return column


def apply(board: Board, situation: Situation, beyond: Place | None, clause: str) -> None:
    """Have each function delete what the situation's column says (A.3.4.1.3)."""
    letter = _LETTERS[situation]
    # 3.8.2.5.1
    if (
        beyond
        and board.standard.tables.sequel_of(board.signals, situation).result == Sequel.ask_for_ma
    ):
        board.track_deleted |= board[TrackDescription].reaches_beyond(beyond)
    affected = []
    for data, effect in _effects(board, extent(board, situation)).items():
        if effect in (Effect.cut_off, Effect.deleted, Effect.initial_state):
            board.cut(data, beyond if effect == Effect.cut_off else None)
            affected += [str(data)] if board.stored(data) else []
    text = f"{situation} (A.3.4.1.2 {letter}): data is deleted"
    if beyond:
        text += f" beyond {beyond.max - board.position.front:.1f} m from the front end"
    if affected:
        board.log("shortened", text, clause, situation=letter, data=affected)


def turn_round(board: Board) -> None:
    """An authorisation against the train orientation deletes all location based data (3.7.3.4)."""
    anywhere = board.position.here().at(-math.inf)  # It spares the texts that have no location.
    for data in Data:
        if board.standard.tables.data_on_turning(board.signals, data).result == Effect.deleted:
            board.cut(data, anywhere if data in _TEXTS else None)
    board.log("shortened", "the train is turned: all location based data is deleted", "3.7.3.4")


def _effects(board: Board, column: Extent) -> dict[Data, Effect]:
    table = board.standard.tables.data_in_situation
    return {data: table(board.signals, data, column).result for data in Data}
